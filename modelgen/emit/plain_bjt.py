"""Express the macro-model's BJT where a card has one saturation current, as in Xyce, Spectre and ADS.

ngspice's `ibe` and `ibc` give each direction its own current, and divide each temperature law by its ideality. Here
one BJT conducts forward and a second in reverse, each with its own `is`, `eg` and `xti`. The recombination currents
follow neither law, so they become diodes, and the constant base resistance moves outside to give them its inner node.
The result is exact unless `ikf` is set: the reverse BJT cannot see the forward current, so it rolls off with its own.
"""

from dataclasses import replace

from modelgen.formulas.expressions import parse, substitute
from modelgen.formulas.netlist import Card, Element, Entry
from modelgen.measurements.dataset import Polarity

BLOCKED = 10.0  # an ideality at which a junction carries nothing
REVERSE_ONLY = ("br", "tr")
MOVED = ("ibe", "ibc", "rb", "rbm", "ise", "ne", "isc", "nc")


def plain_bjts(element: Element, polarity: Polarity) -> list[Element]:
    """Return the elements that stand for `element`, which is itself unless it is a BJT with `ibe` and `ibc`."""
    card = element.card
    if card is None or card.kind != "bjt" or "ibc" not in (rows := {row.name: row for row in card.entries}):
        return [element]
    collector, base, emitter, substrate = element.nodes
    inner = f"{base}i"
    values = {name: row.value for name, row in rows.items()}

    def entries(*same: str, **formulas: str) -> tuple[Entry, ...]:
        worked = [Entry(name.rstrip("_"), substitute(parse(text), values)) for name, text in formulas.items()]
        return (*(rows[name] for name in same), *worked)

    def diode(name: str, outer: str, current: str, ideality: str) -> list[Element]:
        law = entries("tnom", "eg", is_=current, n=ideality, xti=f"xti - {ideality} * xtb")
        nodes = (inner, outer) if polarity == "npn" else (outer, inner)
        return [Element("device", name, nodes, card=Card(f"{card.name}_{current}", "diode", law))] * bool(
            values[current]
        )

    kept = [name for name in rows if name not in (*MOVED, *REVERSE_ONLY, "nr", "eg", "xti")]
    forward = entries(*kept, nr=str(BLOCKED), eg="eg / nf", xti="xti / nf")
    shared = ("tnom", "nr", "vaf", "var", "xtb", *REVERSE_ONLY)
    reverse = entries(*shared, is_="ibc", nf=str(BLOCKED), ikr="ikf", eg="eg / nr", xti="xti / nr")
    nodes = (collector, inner, emitter, substrate)
    return [
        Element("resistor", "bi", (base, inner), values["rb"]),
        replace(element, name="f", nodes=nodes, card=Card(f"{card.name}_forward", "bjt", forward)),
        replace(element, name="r", nodes=nodes, card=Card(f"{card.name}_reverse", "bjt", reverse)),
        *diode("se", emitter, "ise", "ne"),
        *diode("sc", collector, "isc", "nc"),
    ]
