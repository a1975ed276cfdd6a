"""Put a subcircuit into the decks of ngspice_decks/, and find out what it offers."""

import copy
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import jinja2

from modelgen.errors import InputError
from modelgen.physics import ROOM_TEMPERATURE, ZERO_CELSIUS
from modelgen.resources import resource_folder
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.ngspice import session as ngspice
from modelgen.simulators.ngspice.session import Job, NetlistError, Result
from modelgen.simulators.ngspice.workarounds import HEATED_AC_FIXED_IN, Transistor, Workarounds, find_transistors

FIRST = "xd0"  # what the benches call the transistor under test
LISTED_LINE = re.compile(r"\s*\d+ : (\S.*)")


class NoSubcircuitError(NetlistError):
    """The library loads, but lacks the subcircuit."""


@dataclass(frozen=True)
class Deck:
    """A netlist that is ready to run, with the corrections for its VBIC transistors."""

    netlist: str
    workarounds: Workarounds

    def run(self, jobs: Sequence[Job], first: Sequence[str] = ()) -> list[Result]:
        """Run the jobs, after the commands `first`."""
        if not jobs:
            return []
        opening = replace(jobs[0], commands=(*self.workarounds.at_ambient(), *first, *jobs[0].commands))
        return ngspice.run(self.netlist, [opening, *jobs[1:]])

    def run_steady(self, jobs: Sequence[Job]) -> list[Result]:
        """Run analyses that are quick against the thermal time constant.

        Where the release would lose a VBIC's temperature rise, that of the operating point is held.
        """
        vectors = self.workarounds.thermal_vectors
        if not vectors or self.workarounds.release >= HEATED_AC_FIXED_IN:
            return self.run(jobs)
        [point] = self.run([Job("op", vectors)])
        if not point.ok:
            return [point] * len(jobs)
        return self.run(jobs, self.workarounds.held_at({name: float(point[name][0]) for name in vectors}))


class Bench:
    """A subcircuit that ngspice has loaded once, to learn its pins and parameters.

    Attributes
    ----------
    parameters
        The names of its instance parameters.
    transistors
        Its VBIC instances.
    rise_node
        The node that carries the temperature rise of instance `FIRST`, if one is known.
    """

    def __init__(self, device: DeviceUnderTest) -> None:
        self.device = device
        self._decks: dict[tuple[str, bool], Deck] = {}
        netlist, header, self._elements = self._load()
        self.parameters = frozenset(re.findall(r"(\w+)\s*=", header))
        if unknown := sorted(device.params.keys() - self.parameters - {"m"}):  # ngspice would ignore them
            offered = ", ".join(sorted(self.parameters)) or "none"
            raise InputError(f"{device.subcircuit} has no parameter {unknown[0]} (it has: {offered})", device.library)
        self.transistors: list[Transistor] = find_transistors(netlist, self._elements)
        self._known = {(device.call, ROOM_TEMPERATURE): self.transistors}
        self.rise_node = self._find_rise_node()

    def with_params(self, **params: float) -> "Bench":
        other = copy.copy(self)
        other.device = self.device.with_params(**params)
        return other

    def thermal_variant(self) -> "Bench | None":
        name = self.device.thermal_subcircuit
        return None if name is None else Bench(replace(self.device, subcircuit=name, thermal_subcircuit=None))

    def instance(self, name: str, *nodes: str) -> str:
        """Return the line that connects the subcircuit to the nodes c, b, e and s."""
        return " ".join([name, *(*nodes, f"{name}_rise")[: self.pins], self.device.call])

    def render(self, template: str, temperature: float, **context: Any) -> str:
        context.setdefault("library", ngspice.include(self.device.library, self.device.section))
        page = templates().get_template(f"{template}.cir.j2")
        return page.render(instance=self.instance, celsius=temperature - ZERO_CELSIUS, **context)

    def deck(self, template: str, temperature: float, *, read_cards: bool = False, **context: Any) -> Deck:
        """Render a template. `read_cards` finds its VBIC transistors even if this release needs no correction."""
        netlist, release = self.render(template, temperature, **context), ngspice.version()
        read_cards = bool(self.transistors) and (read_cards or release < HEATED_AC_FIXED_IN)
        if (netlist, read_cards) not in self._decks:
            found: list[Transistor] = []
            key = (self.device.call, temperature)
            if read_cards:
                found = find_transistors(netlist, _listing(netlist, "expand")[0], self._known.get(key, ()))
                self._known[key] = found
            workarounds = Workarounds(found, release)
            body = netlist.rstrip().removesuffix(".end")
            self._decks[netlist, read_cards] = Deck("\n".join([body, *workarounds.lines(), ".end"]), workarounds)
        return self._decks[netlist, read_cards]

    def _load(self) -> tuple[str, str, list[list[str]]]:
        name, errors = self.device.subcircuit, []
        for pins in (4, 5, 3):
            self.pins = pins
            netlist = self.render("benches/unbiased", ROOM_TEMPERATURE)
            try:
                written, flattened = _listing(netlist, "logical", "expand")
            except NetlistError as error:
                errors.append(error)
                continue
            headers = (" ".join(words) for words in written if words[:2] == [".subckt", name.lower()])
            return netlist, next(headers, ""), flattened
        causes = [error.cause for error in errors if not re.search("too (few|many) param", error.cause, re.IGNORECASE)]
        cause = causes[0] if causes else f"{name} must have the pins c b e s"
        if re.search(rf"unknown subckt:? {FIRST} ", cause):
            hint = "" if self.device.section else "; if it lies in a .lib section, name the section"
            raise NoSubcircuitError(f"there is no subcircuit {name}{hint}", self.device.library)
        raise NetlistError(cause, self.device.library)

    def _find_rise_node(self) -> str | None:
        if self.pins == 5:
            return f"{FIRST}_rise"
        try:
            variant = self.thermal_variant()
        except NetlistError:  # the quality check of the thermal pin reports it
            variant = None
        if variant is not None:
            # The node that the five-pin variant brings out is private here, but the same elements hang on it.
            ours = {words[0].rpartition(".")[2]: words for words in self._elements}
            for words in variant._elements:
                twin = ours.get(words[0].rpartition(".")[2])
                if twin is not None and variant.rise_node in words[1:3]:
                    return twin[words.index(variant.rise_node)]
        return self.transistors[0].thermal_node if len(self.transistors) == 1 else None


def _listing(netlist: str, *kinds: str) -> list[list[list[str]]]:
    """Return the words of each line of the circuit, once for each kind of listing."""
    results = ngspice.run(netlist, [Job(f"listing {kind}", (), time_limit=20.0) for kind in kinds])
    return [[match[1].split() for match in map(LISTED_LINE.match, result.log) if match] for result in results]


@cache
def templates() -> jinja2.Environment:
    """Return the loader of ngspice_decks/."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resource_folder("ngspice_decks")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.filters["number"] = lambda value, digits=12: f"{value:.{digits}g}"
    environment.filters["real"] = lambda value: repr(float(value))  # VACASK wraps a long integer round
    return environment
