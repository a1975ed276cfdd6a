"""Express the macro-model's BJT where a card has one saturation current, as in Xyce, Spectre and ADS.

ngspice's `ibe` and `ibc` give each direction its own current, and divide each temperature law by its ideality. Here
one BJT conducts forward and a second in reverse, each with its own `is`, `eg` and `xti`. The recombination currents
follow neither law, so they become diodes, and the constant base resistance moves outside to give them its inner node.
The result is exact unless `ikf` is set: the reverse BJT cannot see the forward current, so it rolls off with its own.
"""

from modelgen.families.builtin import DIODE, GUMMEL_POON
from modelgen.formulas.expressions import parse, substitute
from modelgen.formulas.extracted import Extracted
from modelgen.formulas.netlist import Dialect, Element, Entry

BLOCKED = 10.0  # an ideality at which a junction carries nothing
REVERSE_ONLY = ("br", "tr")
MOVED = ("ibe", "ibc", "rb", "rbm", "ise", "ne", "isc", "nc")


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

    kept = [name for name in rows if name not in (*MOVED, *REVERSE_ONLY, "nr", "eg", "xti")]
    forward = entries(*kept, nr=str(BLOCKED), eg="eg / nf", xti="xti / nf")
    shared = ("tnom", "nr", "vaf", "var", "xtb", *REVERSE_ONLY)
    reverse = entries(*shared, is_="ibc", nf=str(BLOCKED), ikr="ikf", eg="eg / nr", xti="xti / nr")
    nodes = (collector, inner, emitter, substrate)
    return [
        Element("resistor", "bi", (base, inner), values["rb"]),
        GUMMEL_POON.element(dialect, polarity, "f", nodes, f"{stem}_forward", forward),
        GUMMEL_POON.element(dialect, polarity, "r", nodes, f"{stem}_reverse", reverse),
        *diode("se", emitter, "ise", "ne"),
        *diode("sc", collector, "isc", "nc"),
    ]
