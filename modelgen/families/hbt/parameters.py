"""The parameters of the Verilog-A HBT model."""

from modelgen.formulas import parasitics
from modelgen.formulas.parameter import (
    AREA,
    HEAT,
    ISLAND,
    LATERAL,
    MESA,
    PERIMETER,
    SPREADING,
    VERTICAL,
    Effect,
    Scaling,
    group,
)
from modelgen.formulas.parameter import Needs as N
from modelgen.formulas.parameter import Parameter as P
from modelgen.formulas.ranges import CAPACITANCE, ENERGY, FRACTION, GRADING, POTENTIAL, RESISTANCE, SATURATION

CURRENT = (1e-7, 1e3)
TIME = (1e-15, 1e-6)
COLLECTOR_GRADING = (0.03, 0.98)  # a doping spike at the base makes the junction hyperabrupt
BELOW_ONE = (0.0, 0.99)  # a grading of one divides by zero
EXPONENT = (-1.5, 3)
LIMITED_DIODES = ("ep", "edl", "cp", "cdl")


def _diode(tag: str, meaning: str, ideality: float, needs: N, scaling: Scaling) -> tuple[P, ...]:
    """One diode of Grossman and Choma's Table I, with its own temperature law."""
    ideal = ideality == 1
    rows = [
        P(f"is{tag}", 0, "A", f"Saturation current: {meaning}", SATURATION, 3, needs, scaling),
        P(f"n{tag}", ideality, "", f"Ideality of is{tag}", (0.95, 1.7) if ideal else (1, 6), 0.2 - 0.15 * ideal, needs),
        P(f"e{tag}", 1.2, "eV", f"Activation energy of is{tag}", ENERGY, 0.03 if tag in ("eh", "er") else 0.15,
          N.DC if tag in ("eh", "er") else N.TEMPERATURE),
    ]  # fmt: skip
    if not ideal:
        rows += [
            P(f"a{tag}", 0, "1/K", f"Linear temperature coefficient of n{tag}", (-2e-3, 2e-3), 2e-4, N.TEMPERATURE),
            P(f"b{tag}", 0, "1/K^2", f"Quadratic temperature coefficient of n{tag}", (-5e-6, 5e-6), 1e-6, N.RECIPE),
        ]
    if tag in LIMITED_DIODES:
        rows.append(P(f"r{tag}", 0, "ohm", f"Resistance that limits is{tag}", (0.1, 1e10), 3, needs, LATERAL))
    return tuple(rows)


# fmt: off
TABLE = (
    *group(
        "Transport",
        P("is", 1e-16, "A", "Transport saturation current", SATURATION, 3, N.DC, AREA),
        P("nf", 1, "", "Forward ideality", (0.95, 2), 0.03),
        P("isrr", 1, "", "Reverse over forward saturation current", (1e-4, 1e3), 1, N.REVERSE),
        P("nr", 1, "", "Reverse ideality", (0.95, 2), 0.03, N.REVERSE),
        P("bf", 0, "", "Gain set by the base transport factor, alpha/(1-alpha); 0 is infinite", (0.1, 1e6), 2),
        P("br", 0, "", "The same for reverse transport; 0 is infinite", (1e-4, 1e6), 2, N.RECIPE),
        P("vef", 0, "V", "Forward Early voltage; 0 is infinite", (2, 1e4), 2),
        P("ver", 0, "V", "Reverse Early voltage; 0 is infinite", (0.5, 1e4), 2),
        P("ikf", 0, "A", "Forward knee current; 0 is infinite", CURRENT, 2, N.DC, AREA),
        P("ikr", 0, "A", "Reverse knee current; 0 is infinite", CURRENT, 2, N.REVERSE, AREA),
    ),
    *group(
        "Base push-out and soft knee",
        P("vces", 0.1, "V", "Inner Vce at which the critical current vanishes", (-0.2, 1), 0.08),
        P("rci0", 10, "ohm", "Low-field collector resistance: slope of the first asymptote", RESISTANCE, 1, N.DC,
          VERTICAL),
        P("ik", 0.01, "A", "Critical current: offset of the second asymptote", CURRENT, 1, N.DC, AREA),
        P("vjk", 5, "V", "Voltage that doubles it: ik times the slope resistance", (0.2, 200), 1.2),
        P("ahc", 0.1, "", "Softness of the onset", (0.03, 10), 1),
        P("ikh", 0, "A", "Soft knee: current scale of collector blocking; 0 is infinite", CURRENT, 2, N.DC, AREA),
        P("kbh", 0, "", "Base current per collector current at full push-out", (1e-6, 10), 2),
    ),
    *group(
        "Base-emitter diodes",
        *_diode("eh", "hole injection into the emitter", 1, N.DC, AREA),
        *_diode("er", "recombination in the emitter space charge", 1.3, N.DC, AREA),
        *_diode("ep", "recombination at the emitter perimeter", 2, N.DC, PERIMETER),
        *_diode("edl", "deep levels in the emitter space charge", 2, N.RECIPE, AREA),
    ),
    *group(
        "Base-collector and substrate diodes",
        *_diode("ch", "hole injection into the collector", 1, N.REVERSE, MESA),
        *_diode("cr", "recombination in the collector space charge", 1.3, N.RECIPE, MESA),
        *_diode("cp", "recombination at the collector perimeter", 2, N.REVERSE, PERIMETER),
        *_diode("cdl", "deep levels in the collector space charge", 2, N.RECIPE, MESA),
        *_diode("sc", "substrate junction", 1, N.RECIPE, ISLAND),
    ),
    *group(
        "Breakdown",
        P("bvcbo", 0, "V", "Base-collector breakdown voltage; 0 is infinite", (1, 500), 0.7),
        P("nca", 4.5, "", "Avalanche knee exponent", (1.5, 15), 0.4),
        P("vca", 0, "V", "Built-in share of the voltage that drives avalanche", (-1, 2), 0.3),
        P("ica", 0, "A", "Current that halves the multiplication; 0 is infinite", CURRENT, 2, N.DC, AREA),
        P("bvebo", 0, "V", "Base-emitter breakdown voltage; 0 is infinite", (0.5, 100), 0.7, N.RECIPE),
        P("nea", 4.5, "", "Emitter breakdown knee exponent", (1.5, 15), 0.4, N.RECIPE),
    ),
    *group(
        "Resistances",
        P("re", 1, "ohm", "Emitter resistance", RESISTANCE, 0.7, N.DC, VERTICAL),
        P("rbx", 1, "ohm", "Extrinsic base resistance", RESISTANCE, 0.8, N.DC, LATERAL),
        P("rbi", 1, "ohm", "Intrinsic base resistance", RESISTANCE, 0.8, N.DC, SPREADING),
        P("irb", 0, "A", "Collector current that halves rbi; 0 is infinite", CURRENT, 2, N.ACTIVE_S, AREA),
        P("rcx", 1, "ohm", "Collector resistance", RESISTANCE, 0.8, N.DC, LATERAL),
        P("cbi", 0, "F", "AC current crowding: capacitance across rbi", CAPACITANCE, 1.5, N.ACTIVE_S, AREA),
        P("cec", 0, "F", "Emitter contact capacitance, across re", CAPACITANCE, 2, N.RECIPE, AREA),
    ),
    *group(
        "Depletion charge",
        P("fc", 0.85, "", "Share of vjc and vjs above which capacitance is linear", (0.3, 0.97), 0.1, N.ACTIVE_S,
          legal=(0, 0.99)),
        P("cje", 0, "F", "Base-emitter zero-bias capacitance", CAPACITANCE, 0.7, N.CAPACITANCE, AREA),
        P("vje", 0.9, "V", "Base-emitter built-in potential", POTENTIAL, 0.12, N.CAPACITANCE),
        P("mje", 0.33, "", "Base-emitter grading", GRADING, 0.5, N.CAPACITANCE, legal=BELOW_ONE),
        P("fe", 0.85, "", "Share of vje above which capacitance is linear", (0.3, 0.97), 0.1, N.ACTIVE_S,
          legal=(0, 0.99)),
        P("vpte", 0, "V", "Reverse voltage at which the emitter is fully depleted; 0 is never", (0.01, 50), 1.5,
          N.CAPACITANCE),
        P("xje", 1, "", "Share of cje inside rbi", (0.05, 1), 0.3, N.ACTIVE_S, legal=FRACTION),
        P("cer", 0, "F", "Capacitance of the conduction-band dip", CAPACITANCE, 1.5, N.ACTIVE_S, AREA),
        P("vcer", 0.7, "V", "Voltage at which cer sets in", (0.2, 2), 0.15, N.ACTIVE_S),
        P("ker", 20, "", "Sharpness of that onset", (3, 60), 0.5, N.ACTIVE_S),
        P("cjc", 0, "F", "Inner base-collector zero-bias capacitance", CAPACITANCE, 1, N.CAPACITANCE, AREA),
        P("cjcx", 0, "F", "Outer base-collector zero-bias capacitance", CAPACITANCE, 1, N.CAPACITANCE, MESA),
        P("vjc", 0.75, "V", "Base-collector built-in potential", POTENTIAL, 0.15, N.CAPACITANCE),
        P("mjc", 0.33, "", "Base-collector grading", COLLECTOR_GRADING, 0.5, N.CAPACITANCE, legal=BELOW_ONE),
        P("vptc", 0, "V", "Reverse voltage at which the collector is fully depleted; 0 is never", (0.01, 100), 1.5,
          N.CAPACITANCE),
        P("vjcx", 0.75, "V", "The same as vjc for the outer junction", POTENTIAL, 0.15, N.CAPACITANCE),
        P("mjcx", 0.33, "", "The same as mjc for the outer junction", COLLECTOR_GRADING, 0.5, N.CAPACITANCE,
          legal=BELOW_ONE),
        P("vptcx", 0, "V", "The same as vptc for the outer junction", (0.01, 100), 1.5, N.CAPACITANCE),
        P("apt", 0.4, "", "Softness of full depletion", (0.05, 2), 0.6, N.CAPACITANCE),
        P("ccr", 0, "F", "Capacitance added by a collector heterojunction", CAPACITANCE, 1.5, N.CAPACITANCE, AREA),
        P("vccr", 0, "V", "Vbc at which ccr sets in", (-3, 1.5), 0.4, N.CAPACITANCE),
        P("kcr", 4, "", "Sharpness of that onset", (1, 30), 0.6, N.CAPACITANCE),
        P("cjs", 0, "F", "Substrate zero-bias capacitance", CAPACITANCE, 1, N.SUBSTRATE, ISLAND),
        P("vjs", 0.7, "V", "Substrate built-in potential", POTENTIAL, 0.15, N.SUBSTRATE),
        P("mjs", 0.33, "", "Substrate grading", GRADING, 0.4, N.SUBSTRATE, legal=BELOW_ONE),
    ),
    *group(
        "Transit time and stored charge",
        P("tb", 0, "s", "Base transit time", TIME, 0.8, N.ACTIVE_S),
        P("tc", 0, "s", "Collector transit time", TIME, 0.8, N.ACTIVE_S),
        P("fov", 0, "", "Share of tc spent in velocity overshoot", (0, 0.95), 0.2, N.RECIPE, legal=FRACTION),
        P("rov", 3, "", "Overshoot velocity over saturation velocity", (1, 20), 0.5, N.RECIPE),
        P("tf", 0, "s", "Storage time that adds no delay to the collector current", TIME, 1, N.ACTIVE_S),
        P("ktf", 0, "", "Largest relative change of tf with Vcb", (-0.95, 0.95), 0.4, N.ACTIVE_S, legal=(-1, 1)),
        P("te", 0, "s", "Storage time that grows with current, at the critical current", TIME, 2, N.ACTIVE_S),
        P("thc", 0, "s", "Storage time at full push-out", TIME, 2, N.ACTIVE_S),
        P("fhc", 0.3, "", "Share of the push-out charge that the collector supplies", FRACTION, 0.4, N.ACTIVE_S,
          legal=FRACTION),
        P("kvm", 0, "", "Velocity modulation: largest relative fall of cjc with current", (-2, 1), 0.5, N.ACTIVE_S,
          legal=(-10, 1)),
        P("ivm", 0.01, "A", "Current at which half of that fall is reached", CURRENT, 1.2, N.ACTIVE_S, AREA),
        P("vvm", 0.5, "V", "Vbc at which velocity modulation adds no delay", (-1, 6), 1, N.ACTIVE_S),
        P("tr", 0, "s", "Reverse transit time", (1e-14, 1e-5), 2, N.ACTIVE_S),
        P("tch", 0, "s", "Lifetime of holes in the collector", (1e-13, 1e-4), 2, N.ACTIVE_S),
    ),
    *group(
        "Temperature",
        P("rth", 0, "K/W", "Thermal resistance at tnom", (0.1, 1e6), 1, N.DC, HEAT),
        P("cth", 1e-9, "J/K", "Thermal capacitance", (1e-12, 1), 1, N.PULSE, ISLAND),
        P("xrth", 0, "", "Temperature exponent of thermal resistivity", (-0.5, 2.5), 0.3, N.DC),
        P("ea", 1.12, "eV", "Activation energy of is", ENERGY, 0.01),
        P("xis", 3, "", "Temperature exponent of is", (-2, 8), 1, N.TEMPERATURE),
        P("dear", 0, "eV", "Extra activation energy of reverse transport", (-0.5, 0.5), 0.05, N.TEMPERATURE),
        P("xbf", 0, "", "Temperature exponent of bf", (-5, 5), 1, N.DC),
        P("xre", 0, "", "Temperature exponent of re", (-1, 2), 0.1),
        P("xrbx", 0, "", "Temperature exponent of rbx", EXPONENT, 0.5, N.TEMPERATURE),
        P("xrbi", 0, "", "Temperature exponent of rbi", EXPONENT, 0.5, N.ACTIVE_S),
        P("xrcx", 0, "", "Temperature exponent of rcx", EXPONENT, 0.5, N.TEMPERATURE),
        P("xik", 0, "", "Temperature exponent of the critical current", (-3, 2), 0.5, N.DC),
        P("xikf", 0, "", "Temperature exponent of ikf", (-3, 3), 0.5, N.DC),
        P("xtf", 0, "", "Temperature exponent of the transit times", EXPONENT, 0.5, N.ACTIVE_S),
        P("abv", 0, "1/K", "Temperature coefficient of the breakdown voltages", (0, 4e-3), 5e-4, N.TEMPERATURE),
        P("anca", 0, "1/K", "Temperature coefficient of nca", (-1e-3, 2e-3), 5e-4, N.RECIPE),
    ),
    *group(
        "Noise",
        P("kf", 0, "", "Flicker noise coefficient", (1e-20, 1), 1, N.NOISE),
        P("af", 1, "", "Flicker noise current exponent", (0.5, 3), 1, N.NOISE),
        P("ffe", 1, "", "Flicker noise frequency exponent", (0.5, 2), 1, N.NOISE),
    ),
    *parasitics.TABLE,
)
# fmt: on

EFFECTS = (
    Effect("neutral-base recombination", "bf", ("xbf",)),
    Effect("forward Early effect", "vef"),
    Effect("reverse Early effect", "ver"),
    Effect("forward high injection", "ikf", ("xikf",)),
    Effect("reverse high injection", "ikr"),
    Effect("soft knee", "ikh"),
    Effect("base current at push-out", "kbh"),
    Effect("hole injection into the emitter", "iseh", ("neh", "eeh")),
    Effect("emitter space-charge recombination", "iser", ("ner", "eer", "aer")),
    Effect("emitter perimeter recombination", "isep", ("nep", "eep", "aep", "rep")),
    Effect("limiting of emitter perimeter recombination", "rep"),
    Effect("collector perimeter recombination", "iscp", ("ncp", "ecp", "acp", "rcp")),
    Effect("limiting of collector perimeter recombination", "rcp"),
    Effect("avalanche", "bvcbo", ("nca", "vca", "ica", "abv")),
    Effect("current dependence of avalanche", "ica"),
    Effect("modulation of the base resistance", "irb"),
    Effect("AC current crowding", "cbi"),
    Effect("full depletion of the emitter", "vpte"),
    Effect("full depletion of the collector", "vptc"),
    Effect("full depletion of the outer collector", "vptcx"),
    Effect("charge in the conduction-band dip", "cer", ("vcer", "ker")),
    Effect("charge at the base-collector heterojunction", "ccr", ("vccr", "kcr")),
    Effect("current-dependent storage", "te"),
    Effect("push-out charge", "thc", ("fhc",)),
    Effect("velocity modulation", "kvm", ("ivm", "vvm")),
    Effect("reverse transit time", "tr"),
    Effect("hole storage", "tch"),
    Effect("substrate junction", "cjs", ("vjs", "mjs", "rsub", "csub")),
    *parasitics.EFFECTS,
)
QUANTITIES = {
    "is": "is iseh iser isep isedl isch",
    "gain": "bf /iseh /iser /isep /isedl",
    "leakage": "iser:ner isep:nep isedl:nedl",
    "ik": "ikf ik ikh",
    "re": "re",
    "rb": "rbi rbx",
    "rc": "rcx rci0",
    "cje": "cje cer cbeo",
    "cjc": "cjc cjcx cbco",
    "cjs": "cjs",
    "tf": "tb tc tf te thc",
    "rth": "rth",
}
