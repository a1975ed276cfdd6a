"""Take a vendor's model as it comes: a bare card, any order of pins, or one part of a library that does not load whole.

The result is a flat copy of the part with the pins c b e, which the benches can use like any other.
"""

import difflib
import re
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

from modelgen.errors import InputError
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.jobs import Job, NetlistError, NoSubcircuitError
from modelgen.simulators.ngspice import session
from modelgen.simulators.ngspice.library_text import Definition, LibraryText

ROLES = {"c": "collector", "b": "base", "e": "emitter", "s": "substrate"}
PROBE_CURRENT = 1e-5  # A into the base; any small transistor amplifies it, and none is harmed
PROBE_VCE = 1.0
CLEARLY = 2.0  # how much more gain another order must have than the usual one
TIE = 1e-6  # ohm, between two pins of one terminal


@dataclass(frozen=True)
class Adapted:
    device: DeviceUnderTest
    notes: tuple[str, ...] = ()  # what was done, for the user


def adapt(device: DeviceUnderTest, pins: str | None, scratch: Path) -> Adapted:
    """Return the device as the benches need it, with any new library in `scratch`. `pins` is an order such as "bce"."""
    text, name = LibraryText.read(device.library, device.section), device.subcircuit
    part = text.part(name)
    if part is None:
        if not text.parts:
            return Adapted(device)  # the simulator's own message says more
        near = difflib.get_close_matches(name.upper(), [found.upper() for found in text.parts], 5, 0.0)
        names = ", ".join(found for found in text.parts if found.upper() in near)
        hint = "" if device.section else "; if it lies in a .lib section, name the section"
        cause = f"there is no subcircuit {name}, nor such a transistor card{hint}. The nearest names are {names}"
        raise NoSubcircuitError(cause, device.library)

    def copy(statements: tuple[str, ...]) -> DeviceUnderTest:
        path = scratch / "part.lib"
        path.write_text(text.around(statements, None if part.is_card else part), encoding="utf-8")
        return replace(device, library=path, section=None)

    if part.is_card:
        return Adapted(copy(_around_card(part)), (f"{name} is a bare card, simulated as one transistor.",))
    count, notes = len(part.header[0]), list[str]()
    usual = "cbes"[:count]
    if pins is not None:
        pins = _checked(pins, part, device.library)
    if count not in (3, 4):
        return Adapted(device)
    try:
        gain = _gain(device, usual)
    except NetlistError as error:
        try:
            gain = _gain(cut := copy(part.statements), usual)
        except NetlistError:
            raise NetlistError(error.cause, device.library) from None
        device = cut
        notes.append(f"ngspice does not load the whole library, so {name} was cut out of it with what it needs.")
    named = pins or _by_name(part.header[0])
    order = named or _likeliest(device, usual, gain)
    if order != usual:
        device = copy(_reordered(part, order))
        found = ", ".join(f"{pin} {ROLES[role]}" for pin, role in zip(part.header[0], order, strict=True))
        notes.append(f"The pins of {name} are taken as {found}" + ("." if named else ", which gives the highest gain."))
    return Adapted(device, tuple(notes))


def _checked(pins: str, part: Definition, library: Path) -> str:
    order, count = re.sub(r"[\s,]", "", pins.lower()), len(part.header[0])
    if len(order) != count or count > 4 or not set("cbe") <= set(order) <= set(ROLES):
        cause = f"{part.name} has {count} pins. Name three or four in order with c, b, e and s, such as bce or bece"
        raise InputError(f"{cause}, not {pins!r}", library)
    return order


def _around_card(card: Definition) -> tuple[str, ...]:
    """VBIC heats itself only if it is given a thermal node."""
    heats = re.search(r"(?i)\blevel\s*=\s*[49]\b", card.statements[0]) and re.search(r"(?i)\brth\b", card.statements[0])
    body = (f"Q1 c b e s dt {card.name}", "Rdt dt 0 1e12 noisy=0") if heats else (f"Q1 c b e s {card.name}",)
    return f".subckt {card.name} c b e s", *body, ".ends"


def _reordered(part: Definition, order: str) -> tuple[str, ...]:
    names, parameters = part.header
    first = {role: names[order.index(role)] for role in ROLES if role in order}
    ties = [
        f"Rtied{k} {pin} {first[role]} {TIE}"
        for k, (pin, role) in enumerate(zip(names, order, strict=True))
        if pin != first[role]
    ]
    return f".subckt {part.name} {' '.join(first.values())} {parameters}", *ties, *part.statements[1:]


def _by_name(pins: list[str]) -> str | None:
    """Return the order that the pins' own names give. A model's reverse gain can exceed its forward one."""
    words = [re.sub(r"^n(?=[cbe])|[\d_]+$", "", pin.lower()) for pin in pins]
    order = "".join(next((role for role in "cbe" if word and ROLES[role].startswith(word)), "s") for word in words)
    return order if set("cbe") <= set(order) else None


def _likeliest(device: DeviceUnderTest, usual: str, gain: float) -> str:
    """Return the order of pins with the highest current gain. A fourth pin may be a second lead of any terminal."""
    if gain > 1 and CLEARLY * gain > _gain(device, "ebcs"[: len(usual)]) and not _two_emitters(device, usual, gain):
        return usual
    orders = ["".join(roles) for roles in product("ecb", repeat=len(usual)) if len(set(roles)) == 3]
    gains = {order: _gain(device, order) for order in orders}
    best = max(orders, key=lambda order: round(gains[order], 1))
    return best if gains[best] > max(1.0, CLEARLY * gain) or (gain > 1 and best[:3] == "cbe") else usual


def _two_emitters(device: DeviceUnderTest, usual: str, gain: float) -> bool:
    """Tell a second emitter lead from a substrate: the transistor works through it alone."""
    return len(usual) == 4 and CLEARLY * _gain(device, "cbne") > gain


def _gain(device: DeviceUnderTest, order: str) -> float:
    """Return dIc/dIb with the pins in these roles, as an npn or a pnp; zero if it does not act as a transistor."""
    nodes = " ".join("0" if role in "es" else role for role in order)
    lines = [
        "pins",
        session.include(device.library, device.section),
        "ib 0 b 0",
        "rb b 0 1e6",
        "rn n 0 1e9",
        "vc c 0 0",
    ]
    jobs = [
        Job(
            "op",
            ("i(vc)", "v(b)"),
            (f"alter ib dc={sign * share * PROBE_CURRENT}", f"alter vc dc={sign * PROBE_VCE}"),
            0.5,
        )
        for sign in (1, -1)
        for share in (1, 2)
    ]
    results = session.run("\n".join([*lines, f"x1 {nodes} {device.call}", ".end"]), jobs, device.compiled)
    gains = [0.0]
    for sign, (low, high) in zip((1, -1), (results[:2], results[2:]), strict=True):
        if low.ok and high.ok and abs(high["v(b)"][0]) < 3:
            weak, strong = (-sign * float(result["i(vc)"][0]) for result in (low, high))
            gains.append((strong - weak) / PROBE_CURRENT if strong > 1.2 * weak > 0 else 0.0)
    return max(gains)
