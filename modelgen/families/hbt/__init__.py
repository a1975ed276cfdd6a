"""The Verilog-A model with self-heating and transit-time effects."""

from modelgen.families.family import Family
from modelgen.families.hbt.equations import MODEL
from modelgen.families.hbt.start import seed

FAMILY = Family(
    MODEL,
    seed,
    limits={"gummel_ic": 6.0, "gummel_ib": 7.0, "output_ic": 6.0, "output_vb_mV": 4.0},
)
