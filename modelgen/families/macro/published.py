"""Grossman and Choma's GaAs HBT, from their Tables II, V and VI."""

from modelgen.families.published import CBC, RBI, RTH, SHARED, XCJC, Published, energy

_VALUES = SHARED | {
    "isr": 4.14e-25, "bf": 300.0, "br": 0.4, "vaf": 1000.0, "ise": 7.7e-24, "ne": 1.186, "ise2": 4e-17, "ne2": 2.108,
    "isc": 1.42e-14, "nc": 1.95, "rb": RBI, "rc": 6.42, "tf": 4.3e-12, "ptf": 40.0, "cjc": CBC, "xcjc": XCJC,
    "vjc": 1.18, "mjc": 0.5, "vje": 1.45, "mje": 0.51, "fc": 0.8, "eg": energy(18500, 1.021), "xti": 0.0,
}  # fmt: skip
PUBLISHED = Published(_VALUES, {"xtb": -1.5}, round(5 / RTH, 5))
