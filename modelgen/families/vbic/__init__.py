"""A VBIC card with self-heating, for PDKs."""

from modelgen.families.family import Family
from modelgen.families.vbic.equations import MODEL
from modelgen.families.vbic.start import seed

FAMILY = Family(
    MODEL,
    seed,
    coarseness={
        "gummel_ic": 1.5,
        "gummel_ib": 1.2,
        "output_ic": 1.4,
        "output_vb_mV": 1.3,
        "s_hot": 1.3,
        "ft": 1.35,
        "fmax": 1.6,
    },
)
