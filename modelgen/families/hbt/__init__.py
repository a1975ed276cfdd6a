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
    # Tuned on IHP's nine SiGe structures, where the analyser's drive limits s_hot.
    coarseness={
        "gummel_ic": 0.52,
        "gummel_ib": 0.61,
        "output_ic": 0.6,
        "output_vb_mV": 0.5,
        "s_hot": 0.83,
        "s_cold": 0.72,
        "ft": 0.74,
        "fmax": 0.65,
        **dict.fromkeys(("knee_ib", "high_ft"), 0.85),
        **dict.fromkeys(("knee_ic", "high_ib"), 0.7),
    },
)
