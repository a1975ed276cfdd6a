"""The macro-model's elements in each dialect."""

from dataclasses import replace

from modelgen.families.builtin import DIODE, GUMMEL_POON, safe_area, surroundings
from modelgen.families.macro.parameters import DIODE_FC
from modelgen.families.macro.plain_bjt import needs_all_pass, plain_bjts, with_all_pass
from modelgen.formulas.expressions import parse, substitute
from modelgen.formulas.extracted import Extracted
from modelgen.formulas.netlist import Dialect, Element, Entry, Subcircuit, Variation


def subcircuit(extracted: Extracted, dialect: Dialect, variation: Variation) -> Subcircuit:
    values, polarity = extracted.entries(variation), extracted.polarity
    elements, inner = surroundings(values, values["cjs"].value != 0 or values["iss"].value != 0)
    formulas = {name: entry.value for name, entry in values.items()}
    tnom = replace(extracted.tnom_entry, group="")

    def taken(**names: str) -> list[Entry]:
        """Return card entries from our parameters, or from formulas of them."""
        return [
            replace(values[ours], name=theirs.rstrip("_"), group="") if ours in values
            else Entry(theirs.rstrip("_"), substitute(parse(ours), formulas))
            for theirs, ours in names.items()
        ]  # fmt: skip

    def diode(name: str, anode: str, cathode: str, card: str, **names: str) -> Element:
        rows = (tnom, *taken(**names, eg="eg", xti="xti"))
        nodes = (anode, cathode) if polarity == "npn" else (cathode, anode)
        return DIODE.element(dialect, polarity, name, nodes, f"{extracted.name}_{card}", rows)

    same = "nf nr bf br vaf var ikf ise ne isc nc rb cje vje mje fc vjc mjc tf xtf itf vtf ptf tr eg xti xtb kf af"
    rows = taken(is_="is", ibe="is", ibc="isr", rbm="rb", cjc="xcjc * cjc", **{name: name for name in same.split()})
    elements += [
        Element("resistor", "bx", (inner["b"], "bx"), formulas["rbx"]),
        Element("resistor", "c", (inner["c"], "cx"), formulas["rc"]),
        Element("resistor", "e", (inner["e"], "ei"), formulas["re"]),
    ]
    nodes, card = ("cx", "bx", "ei", inner["s"]), [tnom, *rows, *safe_area(extracted, dialect)]
    if dialect is Dialect.NGSPICE:
        elements.append(GUMMEL_POON.element(dialect, polarity, "1", nodes, f"{extracted.name}_bjt", card))
    else:
        elements += plain_bjts(extracted, dialect, nodes, card)
    if formulas["ise2"] != 0:
        elements.append(diode("ep", "bx", "ei", "perimeter", is_="ise2", n="ne2"))
    capacitive = {"is_": "1e-27", "n": "4", "fc": str(DIODE_FC)}  # these diodes carry charge, not current
    if formulas["cjc"] != 0:
        outer = {"cjo": "(1 - xcjc) * cjc / 2", "vj": "vjc", "m": "mjc"}
        elements += [diode(f"bc{side}", "bx", "cx", "outer", **capacitive, **outer) for side in (1, 2)]
    if formulas["cjs"] != 0 or formulas["iss"] != 0:
        current = capacitive | ({"is_": "iss", "n": "ns"} if formulas["iss"] != 0 else {})
        elements.append(diode("sub", inner["s"], "cx", "substrate", **current, cjo="cjs", vj="vjs", m="mjs"))
    whole = extracted.subcircuit(elements, dialect, variation)
    return with_all_pass(whole, card, formulas["rc"]) if needs_all_pass(extracted, dialect) else whole


def limitations(extracted: Extracted, dialect: Dialect) -> list[str]:
    if dialect is Dialect.NGSPICE:
        return []
    name, values, found = extracted.name, extracted.values, []
    if dialect is Dialect.XYCE:
        found.append(f"{name} needs Xyce 7.9 or later, for dtemp on BJTs and diodes.")
        if values["xtf"] and values["vtf"]:
            found.append(
                f"{name}: with both junctions reversed by over a volt, Xyce can keep a false capacitance from its "
                "first guess in AC. `.options device voltlim=0` avoids that."
            )
    if values["ikf"]:
        found.append(
            f"{name}: there is no separate reverse IS here, so a second BJT carries the reverse current. It rolls "
            "off with its own current, not the forward one, which shows in saturation near ikf and above."
        )
    if values["kf"] and values["ise"]:
        found.append(f"{name}: the current of ise flows in a diode here, and adds no flicker noise.")
    return [*found, f"{name}: away from tnom its capacitances follow this simulator's own law, not ngspice's."]
