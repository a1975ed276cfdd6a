"""Each model's subcircuit, from its extracted values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from modelgen.emit.header import celsius
from modelgen.families.macro import equations as macro
from modelgen.families.registry import FAMILIES
from modelgen.families.vbic import equations as vbic
from modelgen.formulas import parasitics
from modelgen.formulas.expressions import Expression, parse, substitute
from modelgen.formulas.geometry import scaled
from modelgen.formulas.netlist import Card, Element, Entry, Subcircuit
from modelgen.stored.parameter_set import ParameterSet

PINS = ("c", "b", "e", "s")


@dataclass(frozen=True)
class Variation:
    """A corner or a statistical spread of one model."""

    values: Mapping[str, Expression] = field(default_factory=dict)  # in place of the stored values
    derived: tuple[Entry, ...] = ()  # formulas inside the subcircuit that those may use


NOMINAL = Variation()


def instance_parameters(parameters: ParameterSet, model: str) -> dict[str, float]:
    sizing = parameters.sizing
    geometry = {name: float(getattr(sizing.default, name)) for name in sizing.ranges} if sizing else {}
    return geometry | {"mult": 1.0, "dtemp": 0.0} | ({"selft": 1.0} if FAMILIES[model].model.self_heating else {})


def geometry_steps(parameters: ParameterSet) -> tuple[Entry, ...]:
    steps = parameters.sizing.steps() if parameters.sizing else {}
    return tuple(Entry(f"d{name}", step, f"relative step in {name}") for name, step in steps.items())


def entries(parameters: ParameterSet, model: str, variation: Variation = NOMINAL) -> dict[str, Entry]:
    """Return each parameter of one transistor, as a formula of the geometry steps if the model is scalable."""
    stored = parameters.models[model]
    steps = {entry.name[1:]: entry.name for entry in geometry_steps(parameters)}
    return {
        row.name: Entry(
            row.name,
            scaled(row, variation.values.get(row.name, float(stored.values[row.name])), stored.values, steps),
            f"{f'[{row.unit}] ' if row.unit else ''}{row.meaning} ({stored.parameters[row.name].origin})",
            row.group,
        )
        for row in FAMILIES[model].model.table
    }


def _surroundings(values: Mapping[str, Entry], substrate: bool) -> tuple[list[Element], dict[str, str]]:
    """Return the parasitics, and the node that each pin has become inside them."""
    inner, elements = {pin: pin for pin in PINS}, []
    for name, pin in (("lb", "b"), ("lc", "c"), ("le0", "e")):
        if values[name].value != 0:
            inner[pin] = f"{pin}1"
            elements.append(Element("inductor", pin, (pin, inner[pin]), values[name].value))
    capacitors = {"cbeo": ("b", "e"), "cbco": ("b", "c"), "cceo": ("c", "e")}
    if substrate:
        inner["s"], capacitors["csub"] = "s1", ("s", "s1")
        elements.append(Element("resistor", "sub", ("s", "s1"), values["rsub"].value))
    elements += [
        Element("capacitor", n[1:], nodes, values[n].value) for n, nodes in capacitors.items() if values[n].value != 0
    ]
    return elements, inner


def _constants(group: str, **values: float) -> list[Entry]:
    return [Entry(name, float(value), "", group) for name, value in values.items()]


def vbic_subcircuit(parameters: ParameterSet, variation: Variation = NOMINAL) -> Subcircuit:
    values, instance = entries(parameters, "vbic", variation), instance_parameters(parameters, "vbic")
    elements, inner = _surroundings(values, values["cjcp"].value != 0)
    if values["td"].value != 0:
        instance["excess_phase"] = 1.0
        values["td"] = replace(values["td"], value=substitute(parse("td * excess_phase"), {"td": values["td"].value}))
    card = [Entry("tnom", celsius(parameters.tnom), "[C] Temperature of these values", "Reference")]
    card += [entry for name, entry in values.items() if name not in parasitics.NAMES]
    if values["vrt"].value != 0:
        card.append(Entry("ajc", vbic.AJC, "Selects the smooth form of reach-through", "Smoothing"))
    gap = parameters.models["vbic"].values["eais"]
    card += _constants("Not in use, but written because defaults differ", rs=0.01, cbeo=0, cbco=0, eap=gap, eans=gap)
    device = Card(f"{parameters.name}_vbic_card", "vbic", tuple(card))
    elements.append(Element("device", "1", (*(inner[pin] for pin in PINS), "dt"), card=device))
    return Subcircuit(
        f"{parameters.name}_vbic",
        (*PINS, "dt"),
        instance,
        tuple(elements),
        geometry_steps(parameters) + variation.derived,
    )


def at_temperature(parameters: ParameterSet, temperature: float) -> ParameterSet:
    """Return the set with its VBIC values re-referenced to `temperature` (K)."""
    stored = parameters.models["vbic"]
    moved = vbic.rereference(stored.values | {"tnom": celsius(parameters.tnom)}, temperature)
    values = {name: replace(entry, value=moved[name]) for name, entry in stored.parameters.items()}
    return replace(parameters, tnom=temperature, models={"vbic": replace(stored, parameters=values)})


def macro_subcircuit(parameters: ParameterSet, variation: Variation = NOMINAL) -> Subcircuit:
    values = entries(parameters, "macro", variation)
    elements, inner = _surroundings(values, values["cjs"].value != 0)
    formulas = {name: entry.value for name, entry in values.items()}
    tnom = Entry("tnom", celsius(parameters.tnom), "[C] Temperature of these values")

    def taken(**names: str) -> list[Entry]:
        """Return card entries from our parameters, or from formulas of them."""
        return [
            replace(values[ours], name=theirs.rstrip("_"), group="") if ours in values
            else Entry(theirs.rstrip("_"), substitute(parse(ours), formulas))
            for theirs, ours in names.items()
        ]  # fmt: skip

    def diode(name: str, anode: str, cathode: str, card: str, **names: str) -> Element:
        rows = (tnom, *taken(**names, eg="eg", xti="xti"))
        nodes = (anode, cathode) if parameters.polarity == "npn" else (cathode, anode)
        return Element("device", name, nodes, card=Card(f"{parameters.name}_macro_{card}", "diode", rows))

    same = "nf nr bf br vaf var ikf ise ne isc nc rb cje vje mje fc vjc mjc tf ptf tr eg xti xtb kf af"
    rows = taken(is_="is", ibe="is", ibc="isr", rbm="rb", cjc="xcjc * cjc", **{name: name for name in same.split()})
    elements += [
        Element("resistor", "bx", (inner["b"], "bx"), formulas["rbx"]),
        Element("resistor", "c", (inner["c"], "cx"), formulas["rc"]),
        Element("resistor", "e", (inner["e"], "ei"), formulas["re"]),
        Element(
            "device",
            "1",
            ("cx", "bx", "ei", inner["s"]),
            card=Card(f"{parameters.name}_macro_bjt", "bjt", (tnom, *rows)),
        ),
    ]
    if formulas["ise2"] != 0:
        elements.append(diode("ep", "bx", "ei", "perimeter", is_="ise2", n="ne2"))
    capacitive = {"is_": "1e-27", "n": "4", "fc": str(macro.DIODE_FC)}  # these diodes carry charge, not current
    if formulas["cjc"] != 0:
        outer = {"cjo": "(1 - xcjc) * cjc / 2", "vj": "vjc", "m": "mjc"}
        elements += [diode(f"bc{side}", "bx", "cx", "outer", **capacitive, **outer) for side in (1, 2)]
    if formulas["cjs"] != 0:
        elements.append(diode("sub", inner["s"], "cx", "substrate", **capacitive, cjo="cjs", vj="vjs", m="mjs"))
    return Subcircuit(
        f"{parameters.name}_macro",
        PINS,
        instance_parameters(parameters, "macro"),
        tuple(elements),
        geometry_steps(parameters) + variation.derived,
    )


def module_subcircuit(parameters: ParameterSet, variation: Variation = NOMINAL) -> Subcircuit:
    """Wrap the Verilog-A module, which takes every instance parameter itself and has the values as its defaults."""
    overrides = tuple(Entry(name, value) for name, value in variation.values.items())
    device = Element("device", "1", (*PINS, "dt"), card=Card(f"{parameters.name}_hbt_card", "module", overrides))
    derived = geometry_steps(parameters) + variation.derived if variation.derived else ()
    return Subcircuit(
        f"{parameters.name}_hbt", (*PINS, "dt"), instance_parameters(parameters, "hbt"), (device,), derived
    )


SUBCIRCUITS: dict[str, Callable[[ParameterSet, Variation], Subcircuit]] = {
    "macro": macro_subcircuit,
    "vbic": vbic_subcircuit,
    "hbt": module_subcircuit,
}
