"""The 3 x 10 um TRW GaAs HBT of Grossman and Choma (IEEE JSSC, 1992): what the families share of their tables."""

from typing import NamedTuple

from modelgen.physics import ZERO_CELSIUS, thermal_voltage

TNOM = ZERO_CELSIUS + 25
VT = thermal_voltage(TNOM)
RTH, THERMAL_TIME = 1100.0, 1e-6
CBC, XCJC = 3.95e-14, 0.22
RB, RBI = 37.3, 560 * 3 / (12 * 10)  # the inner part by equation 27, with contacts on both sides


def energy(saturation_temperature: float, ideality: float) -> float:
    """Turn the paper's Is = Is_inf exp(-Ts / T) into an activation energy."""
    return saturation_temperature * VT / TNOM * ideality


def from_tnom(coefficient: float) -> float:
    """Re-refer a temperature coefficient that the paper gives from 0 K."""
    return coefficient / (1 + coefficient * TNOM)


SHARED = {"is": 5e-25, "nf": 1.021, "nr": 1.0, "re": 11.0, "rbx": RB - RBI, "cje": 1.25e-13}
HEATED = SHARED | {
    "isrr": 4.14e-25 / 5e-25, "vef": 1000.0, "rbi": RBI, "cjc": XCJC * CBC, "rth": RTH, "cth": THERMAL_TIME / RTH,
    "ea": energy(18500, 1.021), "xis": 0.0, "xre": -2.202e-3 * TNOM, "xrbi": 3.451e-3 * TNOM, "xrcx": 6.17e-4 * TNOM,
}  # fmt: skip
BASE_CURRENTS = {
    "iser": 7.7e-24, "ner": 1.186, "eer": energy(18200, 1.186), "aer": from_tnom(5.444e-4),
    "isep": 4e-17, "nep": 2.108, "eep": energy(9500, 2.108), "aep": from_tnom(-2.805e-4),
}  # fmt: skip


class Published(NamedTuple):
    """That device in one family's parameters."""

    values: dict[str, float]
    assumed: dict[str, float]  # for what the paper does not give
    power: float | None = None  # W, at which a model without self-heating stands
