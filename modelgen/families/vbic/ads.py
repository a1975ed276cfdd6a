"""The VBIC card of Keysight ADS: the names of version 1.1.5, and Nk. Its other names of 1.2 are unconfirmed."""

from dataclasses import replace

import numpy as np

from modelgen.engine.circuit import Circuit
from modelgen.engine.curves import curve
from modelgen.formulas.extracted import Extracted
from modelgen.formulas.netlist import Entry
from modelgen.measurements.dataset import Drive

# VBIC 1.1.5 has one exponent for all the base resistances and one for the collector's. It takes the inner part's.
RENAMED = {"xrbi": "xrb", "xrci": "xrc", "nkf": "nk"}
# The names of VBIC 1.2, and what 1.1.5 does in their place: a number, or the parameter that stands in.
ADDED_IN_1_2: dict[str, float | str] = {
    "isrr": 1.0, "xikf": 0.0, "xrbx": "xrbi", "xrcx": "xrci", "xrbp": "xrci",
    "qbm": 0.0, "vrt": 0.0, "ccso": 0.0, "xisr": 0.0, "dear": 0.0, "vbbe": 0.0,
}  # fmt: skip
WITHOUT_EFFECT = ("eap", "art")  # the parasitic transistor carries no current, and art only shapes vrt


def card(entries: list[Entry]) -> list[Entry]:
    kept = (row for row in entries if row.name not in (*ADDED_IN_1_2, *WITHOUT_EFFECT))
    return [replace(row, name=RENAMED.get(row.name, row.name)) for row in kept]


def _cost(extracted: Extracted, stand_ins: dict[str, float]) -> str:
    """Say how far Ic moves on Gummel curves at both ends of the valid Vce."""
    values, vbe = extracted.instance(), np.linspace(*extracted.bias_range.vbe, 7)
    circuits = [Circuit.of(extracted.model, each, extracted.tnom) for each in (values, values | stand_ins)]
    changes = []
    for vce in extracted.bias_range.vce:
        full, reduced = (curve(circuit, Drive.VBE, vbe, vce, rf=False).ic for circuit in circuits)
        if len(full) != len(reduced) or not full.any():
            return "The effect on Ic could not be solved."
        changes.append(np.max(np.abs(reduced - full) / np.maximum(np.abs(full), 1e-3 * np.abs(full).max())))
    return f"At tnom this moves Ic by up to {100 * max(changes):.2g} % on Gummel curves at the ends of the valid Vce."


def left_out(extracted: Extracted) -> list[str]:
    values = extracted.values
    usual = {key: values[v] if isinstance(v, str) else v for key, v in ADDED_IN_1_2.items() if key in values}
    lost = [f"{key}={values[key]:.4g} (acts as {v:.4g})" for key, v in usual.items() if values[key] != v]
    if not lost:
        return []
    return [
        f"{extracted.name}: the card leaves out these values of VBIC 1.2: {', '.join(lost)}. "
        + _cost(extracted, usual)
        + " Without vrt, Cbc keeps falling past reach-through." * bool(values.get("vrt"))
    ]
