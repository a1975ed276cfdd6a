"""VBIC 1.2's temperature laws, for a complete card as ngspice holds it.

They are written out here, apart from the fitting engine's, so that verification on ngspice 39 does not inherit a
fault of the code that it is meant to check.
"""

import math
from collections.abc import Mapping

from modelgen.physics import ZERO_CELSIUS, thermal_voltage

POWER_LAWS = {
    "rcx": "xrcx", "rci": "xrci", "rbx": "xrbx", "rbi": "xrbi", "re": "xre", "rs": "xrs", "rbp": "xrbp",
    "vo": "xvo", "ikf": "xikf",
}  # fmt: skip
# Saturation current: its exponent, activation energy and ideality.
SATURATION_LAWS = {
    "is": ("xis", "ea", "nf"), "isrr": ("xisr", "dear", "nr"), "isp": ("xis", "eap", "nfp"),
    "ibei": ("xii", "eaie", "nei"), "iben": ("xin", "eane", "nen"),
    "ibci": ("xii", "eaic", "nci"), "ibcn": ("xin", "eanc", "ncn"),
    "ibeip": ("xii", "eaic", "nci"), "ibenp": ("xin", "eanc", "ncn"),
    "ibcip": ("xii", "eais", "ncip"), "ibcnp": ("xin", "eans", "ncnp"),
}  # fmt: skip
LINEAR_LAWS = {"nf": "tnf", "nr": "tnf", "avc2": "tavc", "nbbe": "tnbbe"}
# Built-in potential: its activation energy, grading, and the capacitances that follow it.
JUNCTIONS = {"pe": ("eaie", "me", "cje"), "pc": ("eaic", "mc", "cjc", "cjep"), "ps": ("eais", "ms", "cjcp")}
NEEDED = sorted(
    {"tnom", "gamm", "vbbe", "tvbbe1", "tvbbe2"}
    | {name for laws in (POWER_LAWS, LINEAR_LAWS) for pair in laws.items() for name in pair}
    | {name for laws in (SATURATION_LAWS, JUNCTIONS) for key, others in laws.items() for name in (key, *others)}
)


def rereferenced(card: Mapping[str, float], temperature: float) -> dict[str, float]:
    """Return the card that describes the same device with `tnom` at `temperature`, in kelvin."""
    nominal = card["tnom"] + ZERO_CELSIUS
    ratio, step, vt = temperature / nominal, temperature - nominal, thermal_voltage(temperature)

    def activation(exponent: str, energy: str) -> float:
        return card[exponent] * math.log(ratio) + card[energy] * (ratio - 1) / vt

    new = {**card, "tnom": temperature - ZERO_CELSIUS}
    for name, exponent in POWER_LAWS.items():
        new[name] *= ratio ** card[exponent]
    for name, (exponent, energy, ideality) in SATURATION_LAWS.items():
        new[name] *= math.exp(activation(exponent, energy) / card[ideality])
    for name, coefficient in LINEAR_LAWS.items():
        new[name] *= 1 + step * card[coefficient]
        new[coefficient] = card[coefficient] / (1 + step * card[coefficient])  # self-heating goes on along this line
    new["gamm"] *= math.exp(activation("xis", "ea"))
    new["vbbe"] *= 1 + step * (card["tvbbe1"] + step * card["tvbbe2"])
    for name, (energy, grading, *capacitances) in JUNCTIONS.items():
        unbounded = 2 * vt * math.log(2 * math.sinh(card[name] * ratio / (2 * vt)))
        unbounded -= 3 * vt * math.log(ratio) + card[energy] * (ratio - 1)
        new[name] = unbounded + 2 * vt * math.log((1 + math.sqrt(1 + 4 * math.exp(-unbounded / vt))) / 2)
        for capacitance in capacitances:
            new[capacitance] *= (card[name] / new[name]) ** card[grading]
    return new
