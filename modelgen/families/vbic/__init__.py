"""A VBIC card with self-heating, for PDKs."""

from modelgen.families.family import Family, Twin
from modelgen.families.vbic.equations import MODEL
from modelgen.families.vbic.limitations import limitations
from modelgen.families.vbic.patches import patches
from modelgen.families.vbic.start import seed
from modelgen.families.vbic.subcircuit import subcircuit

FAMILY = Family(
    MODEL,
    seed,
    subcircuit,
    limitations,
    patches,
    # At its default clip of -100 C, a cold start in VACASK can end with the currents of that temperature.
    twin=Twin("VBIC 1.3", "vbic13_5t", "vbic_1p3_5t.osdi", {"tminclip": -250.0}, ("avc1", "avalanche")),
    specified={"rth": "rth", "thermal_time": "cth"},
    coarseness={
        "gummel_ic": 1.6,
        "gummel_ib": 1.0,
        "output_ic": 1.4,
        "output_vb_mV": 1.2,
        "s_hot": 1.3,
        "ft": 1.5,
        "fmax": 1.7,
        "knee_ic": 1.15,
        "knee_ib": 2.0,
        "high_ic": 1.25,
        "high_ib": 1.7,
        "high_ft": 1.9,
    },
)
