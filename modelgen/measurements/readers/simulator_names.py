"""Headings as circuit simulators write them: ngspice, Xyce, LTspice and Cadence ViVA."""

import re
from dataclasses import dataclass, replace

from modelgen.measurements.readers.quantities import NUMBER, parse_name

SWEEP = "v-sweep"  # the swept source, whichever terminal it drives
LEAF = re.compile(rf'(?i)leafValue\(\s*(?P<signal>\S+)(?P<steps>(?:\s+"?\w+"?\s+{NUMBER})*)\s*\)\s*(?:\(\w*\))?')
TRACE = re.compile(r"(?P<signal>\S+)(?: \((?P<steps>[^()]*=[^()]*)\))? (?P<axis>[XY])")
STEP = re.compile(rf'"?([A-Za-z_]\w*)"?(?:\s+|\s*=\s*)({NUMBER}[munp]?)')
WRAPPER = re.compile(r"(?i)\{(.*)\}|abs\((.*)\)|-(.*)")
DEVICE_CURRENTS = (
    r"i(?P<pin>[bce])\((?P<device>[qx][\w:.]*)\)",
    r"(?:i\()?@(?P<device>[\w.]+)\[i(?P<pin>[bce])\]\)?",
    r"ix\((?P<device>[\w:]+):(?P<pin>[bce])\)",
    r'(?:i(?:s|dc|t)?\("?)?/(?P<device>[\w/]+)/(?P<pin>[bce])(?:"?\))?',
    r"(?P<device>q\w*):(?P<pin>[bce])",
)
SOURCE_CURRENT = re.compile(r"(?i)i\(([vi]\w+)\)|(v\w+)#branch")
NODE_VOLTAGE = re.compile(r'(?i)v(?:s|dc|t)?\("?/?[nv]?_?([a-z]+)"?\)')
LABELLED = re.compile(r"(?i)(?<![a-z])(i[bce]|v[bc]e?)(?![a-z])")


@dataclass(frozen=True)
class Signal:
    heading: str  # in our spelling
    device: str = ""  # tells apart the transistors or Monte Carlo runs of one file
    simulated: bool = True  # False where a lab might write the same


def translate(heading: str) -> Signal | None:
    """Return None unless this is a simulator's name for a terminal's voltage or current."""
    if heading.lower() in (SWEEP, "i-sweep"):
        return Signal(SWEEP if heading.lower() == SWEEP else "Ib [A]")
    family = LEAF.fullmatch(heading) or TRACE.fullmatch(heading)
    if family is None:
        return _signal(heading)
    signal = _signal(family["signal"]) or _labelled(family["signal"])
    if signal is None:
        return None
    ours, device = SWEEP if family.groupdict().get("axis") == "X" else signal.heading, signal.device
    for name, value in STEP.findall(family["steps"] or ""):
        found = parse_name(name) or parse_name(name[:2] if re.fullmatch(r"(?i)ib\w*", name) else "")
        if found and found[0] == "temperature":
            ours += f" T={float(value.rstrip('munp').replace(',', '.')):g}C"
        elif found:
            ours += f" {'Ib' if found[0] == 'ib' else name}={value}{'A' if found[0][0] == 'i' else 'V'}"
        else:
            device += f" {name}={value}"
    return Signal(ours, device.strip())


def _signal(text: str) -> Signal | None:
    if wrapped := WRAPPER.fullmatch(text):
        inner = _signal(next(part for part in wrapped.groups() if part is not None))
        if inner and wrapped[3]:
            return replace(inner, heading=inner.heading[1:] if inner.heading[0] == "-" else f"-{inner.heading}")
        return inner and replace(inner, heading=inner.heading.lstrip("-") if wrapped[2] else inner.heading)
    for form in DEVICE_CURRENTS:
        if match := re.fullmatch(form, text, re.I):
            return Signal(f"I{match['pin']} [A]", match["device"], simulated=form != DEVICE_CURRENTS[0])
    if (match := SOURCE_CURRENT.fullmatch(text)) and (source := parse_name(match[1] or match[2])):
        pin = source[0][2 if source[1] < 0 else 1]
        # SPICE counts a voltage source's current into its positive end, so out of the transistor.
        return Signal(f"{'-' * (source[0][0] == 'v')}I{pin} [A]") if pin in "bce" else None
    if (match := NODE_VOLTAGE.fullmatch(text)) and parse_name(f"v{match[1]}"):
        return Signal(f"V{match[1]} [V]", simulated=False)
    return None


def _labelled(text: str) -> Signal | None:
    """Read a designer's own name for an output, such as `Q_IC1`."""
    found = LABELLED.findall(text)
    if len(found) != 1:
        return None
    return Signal(f"{found[0]} [{'A' if found[0][0] in 'iI' else 'V'}]", LABELLED.sub("", text).strip("_/"))


def step_title(title: str) -> str:
    """In LTspice's `Step Information: I1=10u`, the one current source of a transistor's bench drives the base."""
    return re.sub(r"\bI\d+=", "Ib=", title) if "Step Information:" in title else title
