"""The SPICE macro-model of Grossman and Choma, section IV.

A Gummel-Poon BJT with a separate reverse saturation current and excess phase, a base-emitter perimeter diode,
extrinsic base-collector diodes and an external emitter resistor. Silicon adds a substrate diode.
"""

from modelgen.devices import parasitics
from modelgen.devices.equations import Equations, branch, function, stage
from modelgen.devices.junction import EXPONENTIAL, SPICE_DEPLETION
from modelgen.devices.parameter import AREA, ISLAND, LATERAL, MESA, PERIMETER, SPREADING, VERTICAL, Effect, Model, group
from modelgen.devices.parameter import Needs as N
from modelgen.devices.parameter import Parameter as P
from modelgen.devices.vbic_table import CAPACITANCE, ENERGY, FRACTION, GRADING, POTENTIAL, RESISTANCE, SATURATION

# ngspice raises a diode's IS to 1e-28 and cuts its FC * VJ to 1.
DIODE_SATURATION = (1e-26, 1e-5)
DIODE_FC = 0.5

# fmt: off
TABLE = (
    *group(
        "Currents",
        P("is", 1e-16, "A", "Forward saturation current", SATURATION, 3, N.DC, AREA),
        P("nf", 1, "", "Forward ideality", (0.95, 2), 0.03),
        P("isr", 1e-16, "A", "Reverse saturation current", SATURATION, 2, N.REVERSE, AREA),
        P("nr", 1, "", "Reverse ideality", (0.95, 2), 0.03, N.REVERSE),
        P("bf", 100, "", "Forward transport gain", (0.1, 1e5), 1.5),
        P("br", 1, "", "Reverse gain", (1e-4, 1e5), 2, N.REVERSE),
        P("vaf", 0, "V", "Forward Early voltage; 0 is infinite", (2, 1e4), 2),
        P("var", 0, "V", "Reverse Early voltage; 0 is infinite", (3, 1e4), 2),
        P("ikf", 0, "A", "Forward knee current; 0 is infinite", (1e-7, 1e3), 2, N.DC, AREA),
        P("ise", 0, "A", "Base-emitter space-charge recombination current", SATURATION, 3, N.DC, AREA),
        P("ne", 1.3, "", "Ideality of ise", (1, 2.2), 0.2),
        P("ise2", 0, "A", "Base-emitter perimeter diode current", DIODE_SATURATION, 3, N.DC, PERIMETER),
        P("ne2", 2, "", "Ideality of ise2", (1.5, 5), 0.2),
        P("isc", 0, "A", "Base-collector recombination current", SATURATION, 3, N.REVERSE, PERIMETER),
        P("nc", 2, "", "Ideality of isc", (1.2, 5), 0.2, N.REVERSE),
    ),
    *group(
        "Resistances",
        P("re", 1, "ohm", "Emitter resistance, outside the BJT", RESISTANCE, 0.5, N.DC, VERTICAL),
        P("rbx", 1, "ohm", "Base contact resistance, outside the BJT", RESISTANCE, 0.8, N.DC, LATERAL),
        P("rb", 1, "ohm", "Base resistance of the BJT", RESISTANCE, 0.8, N.DC, SPREADING),
        P("rc", 1, "ohm", "Collector resistance, outside the BJT", RESISTANCE, 0.8, N.DC, LATERAL),
    ),
    *group(
        "Charges",
        P("cje", 0, "F", "Effective base-emitter zero-bias capacitance", CAPACITANCE, 0.7, N.CAPACITANCE, AREA),
        P("vje", 0.9, "V", "Base-emitter built-in potential", POTENTIAL, 0.12, N.CAPACITANCE),
        P("mje", 0.33, "", "Base-emitter grading", GRADING, 0.5, N.CAPACITANCE),
        P("fc", 0.8, "", "Share of the potential above which capacitance is linear", (0.3, 0.95), 0.1, N.ACTIVE_S,
          legal=(0, 0.99)),
        P("cjc", 0, "F", "Total base-collector zero-bias capacitance", CAPACITANCE, 0.7, N.CAPACITANCE, MESA),
        P("xcjc", 0.3, "", "Share of cjc under the emitter; the diodes carry the rest", (0.02, 0.98), 0.7, N.S,
          legal=FRACTION),
        P("vjc", 0.75, "V", "Base-collector built-in potential", POTENTIAL, 0.15, N.CAPACITANCE),
        P("mjc", 0.33, "", "Base-collector grading", GRADING, 0.5, N.CAPACITANCE),
        P("cjs", 0, "F", "Substrate zero-bias capacitance", CAPACITANCE, 1, N.SUBSTRATE, ISLAND),
        P("vjs", 0.7, "V", "Substrate built-in potential", POTENTIAL, 0.15, N.SUBSTRATE),
        P("mjs", 0.33, "", "Substrate grading", GRADING, 0.4, N.SUBSTRATE),
        P("tf", 0, "s", "Forward transit time", (1e-15, 1e-6), 0.5, N.ACTIVE_S),
        P("ptf", 0, "deg", "Excess phase at 1/(2 pi tf)", (1, 90), 0.7, N.ACTIVE_S),
        P("tr", 0, "s", "Reverse transit time", (1e-14, 1e-5), 2, N.RECIPE),
    ),
    *group(
        "Temperature and noise",
        P("eg", 1.11, "eV", "Activation energy", ENERGY, 0.05, N.TEMPERATURE),
        P("xti", 3, "", "Temperature exponent of the saturation currents", (-2, 8), 1, N.TEMPERATURE),
        P("xtb", 0, "", "Temperature exponent of gain", (-20, 10), 1, N.TEMPERATURE),
        P("kf", 0, "", "Flicker noise coefficient", (1e-20, 1), 1, N.NOISE),
        P("af", 1, "", "Flicker noise current exponent", (0.5, 3), 1, N.NOISE),
    ),
    *parasitics.TABLE,
)
# fmt: on

EFFECTS = (
    Effect("forward Early effect", "vaf"),
    Effect("reverse Early effect", "var"),
    Effect("high injection", "ikf"),
    Effect("space-charge recombination", "ise", ("ne",)),
    Effect("perimeter recombination", "ise2", ("ne2",)),
    Effect("base-collector recombination", "isc", ("nc",)),
    Effect("substrate junction", "cjs", ("vjs", "mjs", "rsub", "csub")),
    *parasitics.EFFECTS,
)

_DIODE = function(
    "diode(x)",
    "exp(x) - 1, with SPICE's cubic tail in reverse",
    "y = expl(x) - 1 if x > -3 else -1 - (1.10363832 / min(x, -3)) ** 3",
)

# SPICE's own k/q. Capacitances are taken at tnom: their temperature law differs between simulators.
_CURRENTS = stage(
    "Currents",
    """
    rt = tamb / tref
    vt = 8.6173303e-5 * tamb
    warming = (rt - 1) * eg / vt + xti * ln(rt)
    gain = rt ** xtb
    delay = ptf * tf * 0.0174532925199
    vlate = vbei - 6 * (vxf1 - vxf2) if ptf > 0 else vbei  # an all-pass stands for the ideal delay of AC analysis
    iforward = is * exp(warming / nf) * diode(vbei / (nf * vt))
    ilate = is * exp(warming / nf) * diode(vlate / (nf * vt))
    ireverse = isr * exp(warming / nr) * diode(vbci / (nr * vt))
    early = 1 - (vbci / vaf if vaf > 0 else 0)
    qb = 0.5 * (1 + sqrt(1 + 4 * (iforward / ikf if ikf > 0 else 0))) / (early - (vbei / var if var > 0 else 0))
    qlate = 0.5 * (1 + sqrt(1 + 4 * (ilate / ikf if ikf > 0 else 0))) / (early - (vlate / var if var > 0 else 0))
    ibe = (iforward / bf + ise * exp(warming / ne) * diode(vbei / (ne * vt))) / gain + gmin * vbei
    ibc = (ireverse / br + isc * exp(warming / nc) * diode(vbci / (nc * vt))) / gain + gmin * vbci
    iperimeter = ise2 * exp(warming / ne2) * diode(vbex / (ne2 * vt))
    """,
)

EQUATIONS = Equations(
    nodes={"bx": "b", "bi": "b", "ei": "e", "cx": "c", "si": "s", "xf1": "0", "xf2": "0"},
    probes=parasitics.PROBES
    | {"vbei": ("bi", "ei"), "vbex": ("bx", "ei"), "vbci": ("bi", "cx"), "vbcx": ("bx", "cx"), "vsc": ("si", "cx")}
    | {"vrb": ("bx", "bi"), "vxf1": ("xf1", "0"), "vxf2": ("xf2", "0")},
    junctions=("vbei", "vbex", "vbci"),
    functions=(EXPONENTIAL, _DIODE, SPICE_DEPLETION),
    stages=(_CURRENTS,),
    branches=(
        branch("bi", "ei", "ibe", "cje * depletion(vbei, vje, mje, fc) + tf * iforward / qb"),
        branch("bi", "cx", "ibc", "xcjc * cjc * depletion(vbci, vjc, mjc, fc) + tr * ireverse"),
        branch("cx", "ei", "(ilate - ireverse) / qlate"),
        branch("bx", "ei", "iperimeter"),
        branch("bx", "cx", charge=f"(1 - xcjc) * cjc * depletion(vbcx, vjc, mjc, {DIODE_FC})"),
        branch("si", "cx", charge=f"cjs * depletion(vsc, vjs, mjs, {DIODE_FC})"),
        branch("bx", "bi", "vrb / rb"),
        branch("xf1", "0", "vxf2 - vbei if ptf > 0 else 0", "delay / 2 * vxf1"),
        branch("xf2", "0", "vxf2 - vxf1 if ptf > 0 else 0", "delay / 6 * vxf2"),
        *parasitics.BRANCHES,
    ),
    leads=parasitics.leads("rbx", "rc", "re"),
)
MODEL = Model("macro", "Gummel-Poon macro-model", TABLE, EQUATIONS, EFFECTS, (2, 2, 2, 2, 2, 2, 2, 2))
