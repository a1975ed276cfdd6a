"""A HICUM/L2 card with self-heating, for PDKs."""

from modelgen.families.family import Family
from modelgen.families.hicum.equations import MODEL
from modelgen.families.hicum.start import seed
from modelgen.families.hicum.subcircuit import limitations, patches, subcircuit

FAMILY = Family(
    MODEL,
    seed,
    subcircuit,
    limitations,
    patches,
    thermal_resistance="rth * (tdev / tref) ** zetarth",
    heating_power="power if flsh > 1.5 else "
    "ic * (vce - ic * (rcx * (tdev / tref) ** zetarcx + re * (tdev / tref) ** zetare))",
    specified={"rth": "rth", "thermal_time": "cth"},
    # Tuned on four of the public devices.
    # DC outweighs the active S-parameters, whose gain the analyser's drive can raise by several percent.
    coarseness={
        "gummel_ic": 0.6,
        "gummel_ib": 0.82,
        "output_ic": 0.72,
        "output_vb_mV": 0.62,
        "s_cold": 0.9,
        "ft": 0.95,
    },
    counterparts={
        "rbi": "rbi0",
        "cbe": "cjei0 cjep0 cbepar cbeo",
        "cbc": "cjci0 cjcx0 cbcpar cbco",
        "csub": "cjs0",
        "tau_f": "t0",
    },
    by_default=False,
)
