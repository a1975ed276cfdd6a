"""The 3 x 10 um TRW GaAs HBT of Grossman and Choma (IEEE JSSC, 1992), from their Tables II, V and VI."""

import math

from modelgen.families.registry import FAMILIES
from modelgen.formulas.values import ModelValues, Origin, Value
from modelgen.measurements.dataset import BiasRange
from modelgen.physics import ZERO_CELSIUS, thermal_voltage
from modelgen.stored.parameter_set import ParameterSet

TNOM = ZERO_CELSIUS + 25
VT = thermal_voltage(TNOM)
RTH, THERMAL_TIME = 1100.0, 1e-6
CBC, XCJC = 3.95e-14, 0.22
RB, RBI = 37.3, 560 * 3 / (12 * 10)  # the inner part by equation 27, with contacts on both sides


def _energy(saturation_temperature: float, ideality: float) -> float:
    """Turn the paper's Is = Is_inf exp(-Ts / T) into an activation energy."""
    return saturation_temperature * VT / TNOM * ideality


def _from_tnom(coefficient: float) -> float:
    """Re-refer a temperature coefficient that the paper gives from 0 K."""
    return coefficient / (1 + coefficient * TNOM)


_SHARED = {"is": 5e-25, "nf": 1.021, "nr": 1.0, "re": 11.0, "rbx": RB - RBI, "cje": 1.25e-13}
_HEATED = _SHARED | {
    "isrr": 4.14e-25 / 5e-25, "vef": 1000.0, "rbi": RBI, "cjc": XCJC * CBC, "rth": RTH, "cth": THERMAL_TIME / RTH,
    "ea": _energy(18500, 1.021), "xis": 0.0, "xre": -2.202e-3 * TNOM, "xrbi": 3.451e-3 * TNOM, "xrcx": 6.17e-4 * TNOM,
}  # fmt: skip
_MACRO = _SHARED | {
    "isr": 4.14e-25, "bf": 300.0, "br": 0.4, "vaf": 1000.0, "ise": 7.7e-24, "ne": 1.186, "ise2": 4e-17, "ne2": 2.108,
    "isc": 1.42e-14, "nc": 1.95, "rb": RBI, "rc": 6.42, "tf": 4.3e-12, "ptf": 40.0, "cjc": CBC, "xcjc": XCJC,
    "vjc": 1.18, "mjc": 0.5, "vje": 1.45, "mje": 0.51, "fc": 0.8, "eg": _energy(18500, 1.021), "xti": 0.0,
}  # fmt: skip
_HBT = _HEATED | {
    "bf": 300.0, "rcx": 6.42, "cjcx": (1 - XCJC) * CBC, "vjcx": 1.18, "mjcx": 0.5, "vjc": 1.18, "mjc": 0.5,
    "vje": 1.45, "mje": 0.51, "fe": 0.8,
    "iser": 7.7e-24, "ner": 1.186, "eer": _energy(18200, 1.186), "aer": _from_tnom(5.444e-4),
    "isep": 4e-17, "nep": 2.108, "eep": _energy(9500, 2.108), "aep": _from_tnom(-2.805e-4),
    "isch": 4.14e-25 / 0.4, "nch": 1.0, "ech": _energy(18280, 1.0), "dear": _energy(18280 - 18500, 1.0),
    "iscp": 1.42e-14, "ncp": 1.95, "ecp": _energy(10000, 1.95), "bvcbo": 22.3, "nca": 4.5, "abv": 9.37e-4,
}  # fmt: skip
_VBIC = _HEATED | {
    "cjep": (1 - XCJC) * CBC, "pc": 1.18, "mc": 0.5, "pe": 1.45, "me": 0.51, "fc": 0.8, "tf": 4.3e-12,
    "iben": 4e-17, "nen": 2.108, "ibci": 4.14e-25 / 0.4, "nci": 1.0, "eaic": _energy(18280, 1.0),
    "ibcn": 1.42e-14, "ncn": 1.95, "eanc": _energy(10000, 1.95), "xii": 0.0, "xin": 0.0,
}  # fmt: skip


def _vbic_base_current() -> dict[str, float]:
    """VBIC has one diode for the paper's two ideal ones, and idealities that ignore temperature.

    They are matched at Vbe = 1.2 and 1.33 V, and the temperature laws at the second.
    """
    low, high = 1.2, 1.33

    def parts(vbe: float) -> tuple[float, float]:
        return _HBT["is"] / 300 * math.exp(vbe / (1.021 * VT)), _HBT["iser"] * math.exp(vbe / (1.186 * VT))

    nei = (high - low) / VT / math.log(sum(parts(high)) / sum(parts(low)))
    eer, eep = (_HBT[f"e{tag}"] - high * _HBT[f"a{tag}"] * TNOM for tag in ("er", "ep"))
    neutral, space_charge = (part / sum(parts(high)) for part in parts(high))
    drift = neutral * (_HBT["ea"] - high) / 1.021 + space_charge * (eer - high) / 1.186
    return {
        "ibei": sum(parts(high)) * math.exp(-high / (nei * VT)),
        "nei": nei,
        "eaie": high + nei * drift,
        "eane": eep,
    }


def _values(model: str, published: dict[str, float], assumed: dict[str, float], power: float | None) -> ModelValues:
    def entry(name: str, default: float) -> Value:
        if name in published:
            return Value(float(f"{published[name]:.7g}"), Origin.FIXED, note="from the published tables")
        return Value(float(assumed.get(name, default)), Origin.ASSUMED, note="not published")

    return ModelValues({name: entry(name, default) for name, default in FAMILIES[model].model.defaults.items()}, power)


def published_parameters(name: str = "grossman_gaas") -> ParameterSet:
    """Return all three models with the published values. Nothing is fitted."""
    return ParameterSet(
        name=name,
        polarity="npn",
        material="gaas",
        material_note="as published",
        tnom=TNOM,
        bias_range=BiasRange((1.15, 1.40), (1.0, 4.0)),
        temperatures=(TNOM,),
        measured_temperatures=(),
        models={
            "macro": _values("macro", _MACRO, {"xtb": -1.5}, round(5 / RTH, 5)),
            "vbic": _values(
                "vbic", _VBIC | _vbic_base_current(), {"rcx": 6.0, "rci": 0.42, "rbp": 0.1, "xrbx": 0.5}, None
            ),
            # Only tb + tc / 2 = 4.3 ps is published.
            "hbt": _values("hbt", _HBT, {"tb": 1.5e-12, "tc": 5.6e-12, "xrbx": 0.5}, None),
        },
        max_frequency=20e9,
        credit="Values published by P. C. Grossman and J. Choma, 'Large Signal Modeling of HBT's Including "
        "Self-Heating and Transit Time Effects', Tables II, V and VI.",
        notes=(
            "Entered from published values, not extracted. No measurements of this device were at hand to check it.",
        ),
    )
