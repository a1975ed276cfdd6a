"""The parameters of the macro-model."""

from modelgen.formulas import parasitics
from modelgen.formulas.parameter import (
    AREA,
    FLICKER,
    ISLAND,
    LATERAL,
    MESA,
    PERIMETER,
    SPREADING,
    VERTICAL,
    Effect,
    group,
)
from modelgen.formulas.parameter import Needs as N
from modelgen.formulas.parameter import Parameter as P
from modelgen.formulas.ranges import CAPACITANCE, ENERGY, FRACTION, GRADING, POTENTIAL, RESISTANCE, SATURATION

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
        P("vaf", 0, "V", "Forward Early voltage; 0 is infinite", (2, 1e5), 2, N.OUTPUT),
        P("var", 0, "V", "Reverse Early voltage; 0 is infinite", (2.5, 1e5), 0.5, N.OUTPUT),
        P("ikf", 0, "A", "Forward knee current; 0 is infinite", (1e-7, 1e3), 2, N.DC, AREA),
        P("ise", 0, "A", "Base-emitter space-charge recombination current", SATURATION, 3, N.DC, AREA),
        P("ne", 1.3, "", "Ideality of ise", (1.08, 2.2), 0.2),
        P("ise2", 0, "A", "Base-emitter perimeter diode current", DIODE_SATURATION, 3, N.DC, PERIMETER),
        P("ne2", 2, "", "Ideality of ise2", (1.5, 5), 0.2),
        P("isc", 0, "A", "Base-collector recombination current", SATURATION, 3, N.REVERSE, PERIMETER),
        P("nc", 2, "", "Ideality of isc", (1.2, 5), 0.2, N.REVERSE),
        P("iss", 0, "A", "Saturation current of the substrate diode", DIODE_SATURATION, 3, N.RECIPE, ISLAND),
        P("ns", 1, "", "Ideality of iss", (0.95, 2), 0.05, N.RECIPE),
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
        P("fc", 0.8, "", "Share of the potential above which capacitance is linear", (0.3, 0.95), 0.02, N.ACTIVE_S,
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
        P("xtf", 0, "", "Rise of tf at high current", (1e-3, 1e4), 2, N.ACTIVE_S),
        P("itf", 0, "A", "Current at which tf rises", (1e-7, 1e2), 1, N.ACTIVE_S, AREA),
        P("vtf", 0, "V", "Voltage dependence of that rise; 0 is none", (0.1, 200), 1, N.ACTIVE_S),
        P("ptf", 0, "deg", "Excess phase at 1/(2 pi tf)", (1, 90), 0.7, N.ACTIVE_S),
        P("tr", 0, "s", "Reverse transit time", (1e-14, 1e-5), 2, N.RECIPE),
    ),
    *group(
        "Temperature and noise",
        P("eg", 1.11, "eV", "Activation energy", ENERGY, 0.05, N.TEMPERATURE),
        P("xti", 3, "", "Temperature exponent of the saturation currents", (-2, 8), 1, N.TEMPERATURE),
        P("xtb", 0, "", "Temperature exponent of gain", (-20, 10), 1, N.TEMPERATURE),
        P("kf", 0, "", "Flicker noise coefficient", (1e-20, 1), 1, N.NOISE, FLICKER),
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
    Effect("high-current transit time", "xtf", ("itf", "vtf")),
    Effect("substrate junction", "cjs", ("vjs", "mjs", "rsub", "csub")),
    *parasitics.EFFECTS,
)
QUANTITIES = {
    "is": "is isr ise ise2",
    "gain": "bf /ise /ise2",
    "leakage": "ise:ne ise2:ne2",
    "ik": "ikf itf",
    "re": "re",
    "rb": "rb rbx",
    "rc": "rc",
    "cje": "cje cbeo",
    "cjc": "cjc cbco",
    "cjs": "cjs",
    "tf": "tf",
}
