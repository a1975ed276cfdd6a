"""A Gummel-Poon macro-model for any SPICE, without self-heating."""

from modelgen.families.family import Family
from modelgen.families.macro.equations import MODEL
from modelgen.families.macro.start import seed
from modelgen.families.macro.subcircuit import limitations, subcircuit

FAMILY = Family(
    MODEL,
    seed,
    subcircuit,
    limitations,
    limits={
        "gummel_ic": 10.0,
        "gummel_ib": 12.0,
        "output_ic": 10.0,
        "output_vb_mV": 8.0,
        "s_hot": 15.0,
        "s_cold": 18.0,
        "ft": 20.0,
        "fmax": 30.0,
    },
    coarseness={
        "gummel_ic": 2,
        "gummel_ib": 2,
        "output_ic": 2,
        "output_vb_mV": 2,
        "s_hot": 2,
        "s_cold": 2,
        "ft": 2,
        "fmax": 2,
        "knee_ic": 3,
        "knee_ib": 5,
        "high_ic": 4,
        "high_ib": 4,
        "high_ft": 4,
    },
)
