"""The Verilog-A model with self-heating and transit-time effects."""

from modelgen.families.family import Family
from modelgen.families.hbt.equations import MODEL
from modelgen.families.hbt.module import FORM
from modelgen.families.hbt.start import seed
from modelgen.families.module import module_limitations, module_subcircuit

FAMILY = Family(
    MODEL,
    seed,
    module_subcircuit,
    module_limitations,
    module=FORM,
    thermal_resistance="rth * (0.5 * (tamb + tdev) / tref) ** xrth",
    specified={"bvcbo": "bvcbo", "bvebo": "bvebo", "rth": "rth", "thermal_time": "cth"},
    limits={"gummel_ic": 6.0, "gummel_ib": 7.0, "output_ic": 6.0, "output_vb_mV": 4.0},
    # DC outweighs the active S-parameters, whose gain the analyser's drive can raise by several percent.
    coarseness={
        "gummel_ic": 0.55,
        "gummel_ib": 0.7,
        "output_ic": 0.62,
        "output_vb_mV": 0.55,
        "s_hot": 1.1,
        "s_cold": 0.9,
        "ft": 0.9,
        "fmax": 0.85,
    },
)
