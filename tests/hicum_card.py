"""An invented HICUM card that resembles the GaAs transistor of the other tests, so that their biases suit it."""

from dataclasses import replace

from modelgen.example.grossman import published_parameters
from modelgen.families.registry import FAMILIES
from modelgen.formulas.values import ModelValues, Origin, Value

PLAIN = {
    "is": 5e-25, "mcf": 1.021, "qp0": 4e-12, "ibeis": 4e-27, "mbei": 1.03, "ireis": 4e-17, "mrei": 2.108,
    "ibcis": 1e-24, "re": 11, "rbx": 23, "rbi0": 14, "rcx": 6.4, "cjei0": 1.25e-13, "vdei": 1.45, "zei": 0.5,
    "cjci0": 9e-15, "vdci": 1.18, "zci": 0.5, "cjcx0": 3e-14, "vdcx": 1.18, "zcx": 0.5, "t0": 4.3e-12, "rci0": 25,
    "rth": 1100, "cth": 1e-9, "ea": 1.53, "eaie": 1.58, "vgc": 1.5, "vgs": 1.5,
}  # fmt: skip
EVERY_EFFECT = {
    "hjei": 0.8, "ahjei": 2, "hjci": 3, "hf0": 4, "hfe": 6, "hfc": 9, "ibeps": 2e-27, "mbep": 1.05, "ireps": 1e-20,
    "mrep": 1.6, "tbhrec": 2e-9, "ibcxs": 1e-14, "mbcx": 1.95, "itss": 3e-25, "msf": 1.02, "iscs": 1e-24, "favl": 4,
    "vavl": 40, "fdqr0": 0.5, "fcrbi": 0.15, "cjep0": 2e-14, "vdep": 1.4, "zep": 0.4, "ajep": 2, "vptci": 4,
    "vptcx": 6, "cjs0": 1e-14, "vds": 1.0, "cbepar": 8e-15, "fbepar": 0.6, "cbcpar": 5e-15, "fbcpar": 0.7,
    "fdt0h": 0.3, "ftbvl": 0.15, "tef0": 8e-13, "gtfe": 2.5, "thcs": 2e-11, "ahc": 0.2, "fthc": 0.6, "tr": 2e-11,
    "tsf": 1e-10, "alit": 0.4, "alqf": 0.15, "rci0": 50, "vlim": 0.7, "vpt": 8, "delck": 1.7, "vcbar": 0.01,
    "ficbar": 0.7, "acbar": 0.1, "zetarth": 0.6, "dvgbe": -0.03, "zetahjei": 0.5, "zetaci": 0.6, "alvs": 1e-3,
    "alces": 5e-4, "alt0": 1.5e-3, "kt0": 2e-6, "zetare": -0.4, "zetarbx": 0.4, "zetarbi": 0.7, "zetarcx": 0.2,
    "alfav": 3e-4, "alqav": 4e-4,
}  # fmt: skip


def every_family(name):
    """The published transistor, with this card as its HICUM model."""
    published = published_parameters(name)
    values = FAMILIES["hicum"].model.defaults | PLAIN
    stored = ModelValues({key: Value(float(value), Origin.FIXED) for key, value in values.items()})
    return replace(published, models=published.models | {"hicum": stored})
