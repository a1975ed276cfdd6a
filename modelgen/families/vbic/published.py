"""Grossman and Choma's GaAs HBT, from their Tables II, V and VI."""

import math

from modelgen.families.published import BASE_CURRENTS, CBC, HEATED, TNOM, VT, XCJC, Published, energy

_VALUES = HEATED | {
    "cjep": (1 - XCJC) * CBC, "pc": 1.18, "mc": 0.5, "pe": 1.45, "me": 0.51, "fc": 0.8, "tf": 4.3e-12,
    "iben": 4e-17, "nen": 2.108, "ibci": 4.14e-25 / 0.4, "nci": 1.0, "eaic": energy(18280, 1.0),
    "ibcn": 1.42e-14, "ncn": 1.95, "eanc": energy(10000, 1.95), "xii": 0.0, "xin": 0.0,
}  # fmt: skip


def _base_current() -> dict[str, float]:
    """VBIC has one diode for the paper's two ideal ones, and idealities that ignore temperature.

    They are matched at Vbe = 1.2 and 1.33 V, and the temperature laws at the second.
    """
    low, high = 1.2, 1.33

    def parts(vbe: float) -> tuple[float, float]:
        return HEATED["is"] / 300 * math.exp(vbe / (1.021 * VT)), BASE_CURRENTS["iser"] * math.exp(vbe / (1.186 * VT))

    nei = (high - low) / VT / math.log(sum(parts(high)) / sum(parts(low)))
    eer, eep = (BASE_CURRENTS[f"e{tag}"] - high * BASE_CURRENTS[f"a{tag}"] * TNOM for tag in ("er", "ep"))
    neutral, space_charge = (part / sum(parts(high)) for part in parts(high))
    drift = neutral * (HEATED["ea"] - high) / 1.021 + space_charge * (eer - high) / 1.186
    return {
        "ibei": sum(parts(high)) * math.exp(-high / (nei * VT)),
        "nei": nei,
        "eaie": high + nei * drift,
        "eane": eep,
    }


PUBLISHED = Published(_VALUES | _base_current(), {"rcx": 6.0, "rci": 0.42, "rbp": 0.1, "xrbx": 0.5})
