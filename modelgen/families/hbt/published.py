"""Grossman and Choma's GaAs HBT, from their Tables II, V and VI."""

from modelgen.families.published import BASE_CURRENTS, CBC, HEATED, XCJC, Published, energy

_VALUES = HEATED | BASE_CURRENTS | {
    "bf": 300.0, "rcx": 6.42, "cjcx": (1 - XCJC) * CBC, "vjcx": 1.18, "mjcx": 0.5, "vjc": 1.18, "mjc": 0.5,
    "vje": 1.45, "mje": 0.51, "fe": 0.8,
    "isch": 4.14e-25 / 0.4, "nch": 1.0, "ech": energy(18280, 1.0), "dear": energy(18280 - 18500, 1.0),
    "iscp": 1.42e-14, "ncp": 1.95, "ecp": energy(10000, 1.95), "bvcbo": 22.3, "nca": 4.5, "abv": 9.37e-4,
}  # fmt: skip
PUBLISHED = Published(_VALUES, {"tb": 1.5e-12, "tc": 5.6e-12, "xrbx": 0.5})  # only tb + tc / 2 = 4.3 ps is published
