"""The dialect of Keysight ADS, for hpeesofsim and the NetlistInclude component.

No list of its VBIC parameters was found, so the card keeps to the names of VBIC 1.1.5, which every version has.
"""

from dataclasses import replace

import numpy as np

from modelgen.emit.targets import Target, switched_by_rth
from modelgen.engine.circuit import Circuit
from modelgen.engine.curves import curve
from modelgen.families.vbic import equations as vbic
from modelgen.formulas.netlist import Card
from modelgen.measurements.dataset import Drive
from modelgen.stored.parameter_set import ParameterSet

# VBIC 1.1.5 has one exponent for all the base resistances and one for the collector's. It takes the inner part's.
SHARED_EXPONENTS = {"xrbi": "xrb", "xrci": "xrc"}
# The names of VBIC 1.2, and what 1.1.5 does in their place: a number, or the parameter that stands in.
ADDED_IN_1_2: dict[str, float | str] = {
    "isrr": 1.0, "nkf": 0.5, "xikf": 0.0, "xrbx": "xrbi", "xrcx": "xrci", "xrbp": "xrci",
    "qbm": 0.0, "vrt": 0.0, "ccso": 0.0, "xisr": 0.0, "dear": 0.0, "vbbe": 0.0,
}  # fmt: skip
WITHOUT_EFFECT = ("eap", "art")  # the parasitic transistor carries no current, and art only shapes vrt


def _card(card: Card) -> Card:
    rows = switched_by_rth(card).entries
    if card.kind == "vbic":
        rows = tuple(row for row in rows if row.name not in (*ADDED_IN_1_2, *WITHOUT_EFFECT))
    renamed = (replace(row, name=SHARED_EXPONENTS.get(row.name, row.name).capitalize()) for row in rows)
    return replace(card, entries=tuple(renamed))


def _cost(parameters: ParameterSet, stand_ins: dict[str, float]) -> str:
    """Say how far Ic moves on Gummel curves at both ends of the valid Vce."""
    values, vbe = parameters.instance("vbic"), np.linspace(*parameters.bias_range.vbe, 7)
    circuits = [Circuit.of(vbic.MODEL, each, parameters.tnom) for each in (values, values | stand_ins)]
    changes = []
    for vce in parameters.bias_range.vce:
        full, reduced = (curve(circuit, Drive.VBE, vbe, vce, rf=False).ic for circuit in circuits)
        if len(full) != len(reduced) or not full.any():
            return "The effect on Ic could not be solved."
        changes.append(np.max(np.abs(reduced - full) / np.maximum(np.abs(full), 1e-3 * np.abs(full).max())))
    return f"At tnom this moves Ic by up to {100 * max(changes):.2g} % on Gummel curves at the ends of the valid Vce."


def _limitations(parameters: ParameterSet, model: str, corners: bool) -> list[str]:
    name, values = f"{parameters.name}_{model}", parameters.models[model].values
    if model == "hbt":
        return [f"{name}: ADS looks for {name}_va.va in its working directory; put it there or edit the #load line."]
    found = ["ADS may make a junction linear above Imax, 1 A by default, in each of the mult transistors."]
    if model == "vbic":
        found.append(
            f"{name}: the spelling of the card, its Selft switch and the fifth pin of {name}_t are unconfirmed."
        )
        usual = {key: values[v] if isinstance(v, str) else v for key, v in ADDED_IN_1_2.items() if key in values}
        if lost := [f"{key}={values[key]:.4g} (acts as {v:.4g})" for key, v in usual.items() if values[key] != v]:
            found.append(
                f"{name}: the card is VBIC 1.1.5 and leaves out these values of 1.2: {', '.join(lost)}. "
                + _cost(parameters, usual)
                + " Without vrt, Cbc keeps falling past reach-through." * bool(values.get("vrt"))
            )
    return found


TARGET = Target(
    "ads", "ADS", ".net", ".net", _card, _limitations, module_apart=True, module_copy=True, has_sections=False
)
