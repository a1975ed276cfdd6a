"""Express the macro-model's BJT where a card has one saturation current, as in Xyce, Spectre and ADS.

ngspice's `ibe` and `ibc` give each direction its own current, and divide each temperature law by its ideality. Here
one BJT conducts forward and a second in reverse, each with its own `is`, `eg` and `xti`. The recombination currents
follow neither law, so they become diodes, and the constant base resistance moves outside to give them its inner node.
The result is exact unless `ikf` is set: the reverse BJT cannot see the forward current, so it rolls off with its own.
"""

from dataclasses import replace

from modelgen.families.builtin import DIODE, GUMMEL_POON
from modelgen.families.macro.equations import DELAY
from modelgen.formulas.expressions import Expression, parse, substitute
from modelgen.formulas.extracted import Extracted
from modelgen.formulas.netlist import PARALLEL, Dialect, Element, Entry, Subcircuit

BLOCKED = 10.0  # an ideality at which a junction carries nothing
REVERSE_ONLY = ("br", "tr")
MOVED = ("ibe", "ibc", "rb", "rbm", "ise", "ne", "isc", "nc")
# Xyce leaves ptf out of AC analysis. These lines pass the forward current through a second-order all-pass instead.
# A noiseless conductance senses it: with an ammeter, Xyce's own m would count the current twice.
ALL_PASS = (
    "Gforward cx cxf cx cxf {sense}",
    "Gearly 0 early cx cxf {sense}",
    "Cearly early 0 {delay/2}",
    "Llate early late {delay/6}",
    "Glate late 0 late 0 1",
    "Gphase cx ei early late -6",
)


def needs_all_pass(extracted: Extracted, dialect: Dialect) -> bool:
    return dialect is Dialect.XYCE and bool(extracted.values["ptf"] * extracted.values["tf"])


def with_all_pass(subcircuit: Subcircuit, card: list[Entry], rc: Expression) -> Subcircuit:
    delay = substitute(parse(DELAY), {row.name: row.value for row in card})
    sense = substitute(parse(f"1e4 * {PARALLEL} / rc"), {"rc": rc})
    derived = (Entry("delay", delay, "s, excess phase"), Entry("sense", sense, "S, negligible in series with rc"))
    return replace(subcircuit, derived=(*subcircuit.derived, *derived), lines=ALL_PASS)


def plain_bjts(extracted: Extracted, dialect: Dialect, nodes: tuple[str, ...], card: list[Entry]) -> list[Element]:
    """Return the elements that stand for one BJT on these nodes, whose card has `ibe` and `ibc`."""
    rows, polarity, stem = {row.name: row for row in card}, extracted.polarity, f"{extracted.name}_bjt"
    collector, base, emitter, substrate = nodes
    inner = f"{base}i"
    values = {name: row.value for name, row in rows.items()}

    def entries(*same: str, **formulas: str) -> tuple[Entry, ...]:
        worked = [Entry(name.rstrip("_"), substitute(parse(text), values)) for name, text in formulas.items()]
        return (*(rows[name] for name in same), *worked)

    def diode(name: str, outer: str, current: str, ideality: str) -> list[Element]:
        law = entries("tnom", "eg", is_=current, n=ideality, xti=f"xti - {ideality} * xtb")
        nodes = (inner, outer) if polarity == "npn" else (outer, inner)
        return [DIODE.element(dialect, polarity, name, nodes, f"{stem}_{current}", law)] * bool(values[current])

    # The all-pass must not delay the collector's charging current, so the reverse BJT then holds that capacitance.
    delayed = needs_all_pass(extracted, dialect)
    junction = ("cjc", "vjc", "mjc") * delayed
    kept = [
        name for name in rows if name not in (*MOVED, *REVERSE_ONLY, *junction, *["ptf"] * delayed, "nr", "eg", "xti")
    ]
    forward = entries(*kept, nr=str(BLOCKED), eg="eg / nf", xti="xti / nf")
    shared = ("tnom", "nr", "vaf", "var", "xtb", *REVERSE_ONLY, *junction, *["fc"] * delayed)
    reverse = entries(*shared, is_="ibc", nf=str(BLOCKED), ikr="ikf", eg="eg / nr", xti="xti / nr")
    nodes = (collector, inner, emitter, substrate)
    sensed = (f"{collector}f" if delayed else collector, *nodes[1:])
    return [
        Element("resistor", "bi", (base, inner), values["rb"]),
        GUMMEL_POON.element(dialect, polarity, "f", sensed, f"{stem}_forward", forward),
        GUMMEL_POON.element(dialect, polarity, "r", nodes, f"{stem}_reverse", reverse),
        *diode("se", emitter, "ise", "ne"),
        *diode("sc", collector, "isc", "nc"),
    ]
