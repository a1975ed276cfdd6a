"""The VBIC parameters that modelgen writes: a subset of version 1.2 that means the same in every simulator."""

from modelgen.devices import parasitics
from modelgen.devices.parameter import AREA, HEAT, ISLAND, LATERAL, MESA, PERIMETER, SPREADING, VERTICAL, Effect, group
from modelgen.devices.parameter import Needs as N
from modelgen.devices.parameter import Parameter as P

SATURATION = (1e-36, 1e-5)
RESISTANCE = (0.01, 1e5)  # ngspice raises anything smaller to 0.01 ohm without a word
CAPACITANCE = (1e-18, 1e-8)
POTENTIAL = (0.4, 2.0)
GRADING = (0.03, 0.85)
ENERGY = (0.5, 2.2)
FRACTION = (0.0, 1.0)

# fmt: off
TABLE = (
    *group(
        "Transport",
        P("is", 1e-16, "A", "Transport saturation current", SATURATION, 3, N.DC, AREA),
        P("nf", 1, "", "Forward ideality", (0.95, 2), 0.03),
        P("nr", 1, "", "Reverse ideality", (0.95, 2), 0.03, N.REVERSE),
        P("isrr", 1, "", "Reverse over forward saturation current", (1e-4, 1e3), 1, N.REVERSE),
        P("vef", 0, "V", "Forward Early voltage; 0 is infinite", (2, 1e4), 2),
        P("ver", 0, "V", "Reverse Early voltage; 0 is infinite", (0.5, 1e4), 2),
        P("ikf", 0, "A", "Forward knee current; 0 is infinite", (1e-7, 1e3), 2, N.DC, AREA),
        P("nkf", 0.5, "", "Exponent of the high-current roll-off", (0.2, 0.99), 0.3),  # VBIC 1.3 refuses 1
        P("ikr", 0, "A", "Reverse knee current; 0 is infinite", (1e-7, 1e3), 2, N.REVERSE, AREA),
    ),
    *group(
        "Base current",
        P("ibei", 1e-18, "A", "Ideal base-emitter saturation current", SATURATION, 3, N.DC, AREA),
        P("nei", 1, "", "Ideality of ibei", (0.95, 2), 0.05),
        P("iben", 0, "A", "Non-ideal base-emitter saturation current", SATURATION, 3, N.DC, PERIMETER),
        P("nen", 2, "", "Ideality of iben", (1, 5), 0.3),
        P("wbe", 1, "", "Share of the base-emitter junction inside rbi", (0.05, 1), 0.3, N.ACTIVE_S, legal=FRACTION),
        P("ibci", 1e-18, "A", "Ideal base-collector saturation current", SATURATION, 3, N.REVERSE, MESA),
        P("nci", 1, "", "Ideality of ibci", (0.95, 1.69), 0.05, N.REVERSE),
        P("ibcn", 0, "A", "Non-ideal base-collector saturation current", SATURATION, 3, N.REVERSE, PERIMETER),
        P("ncn", 2, "", "Ideality of ibcn", (1.7, 5), 0.2, N.REVERSE),
        P("ibeip", 0, "A", "Ideal saturation current of the outer b-c junction", SATURATION, 3, N.REVERSE, MESA),
        P("avc1", 0, "1/V", "Avalanche coefficient", (1e-4, 1e4), 2),
        P("avc2", 15, "", "Avalanche exponent", (1, 300), 1),
    ),
    *group(
        "Resistances and quasi-saturation",
        P("re", 1, "ohm", "Emitter resistance", RESISTANCE, 0.7, N.DC, VERTICAL),
        P("rbx", 1, "ohm", "Extrinsic base resistance", RESISTANCE, 0.8, N.DC, LATERAL),
        P("rbi", 1, "ohm", "Intrinsic base resistance", RESISTANCE, 0.8, N.DC, SPREADING),
        P("rcx", 1, "ohm", "Extrinsic collector resistance", RESISTANCE, 0.8, N.DC, LATERAL),
        P("rci", 1, "ohm", "Resistance of the collector layer", RESISTANCE, 1.2, N.DC, VERTICAL),
        P("rbp", 1, "ohm", "Resistance in series with the outer b-c junction", RESISTANCE, 1.5, N.S, LATERAL),
        P("gamm", 0, "", "Collector doping factor", (1e-30, 1e-5), 4),
        P("vo", 0, "V", "Drift saturation voltage; 0 is infinite", (0.2, 200), 1.2),
        P("hrcf", 1, "", "High-current collector resistance factor", (0.01, 1e3), 2),
    ),
    *group(
        "Depletion charge",
        P("cje", 0, "F", "Base-emitter zero-bias capacitance", CAPACITANCE, 0.7, N.CAPACITANCE, AREA),
        P("pe", 0.9, "V", "Base-emitter built-in potential", POTENTIAL, 0.12, N.CAPACITANCE),
        P("me", 0.33, "", "Base-emitter grading", GRADING, 0.5, N.CAPACITANCE),
        P("cjc", 0, "F", "Inner base-collector zero-bias capacitance", CAPACITANCE, 1, N.CAPACITANCE, AREA),
        P("cjep", 0, "F", "Outer base-collector zero-bias capacitance", CAPACITANCE, 1, N.CAPACITANCE, MESA),
        P("pc", 0.75, "V", "Base-collector built-in potential", POTENTIAL, 0.15, N.CAPACITANCE),
        P("mc", 0.33, "", "Base-collector grading", GRADING, 0.5, N.CAPACITANCE),
        P("vrt", 0, "V", "Reverse voltage that depletes the collector; 0 is never", (0.05, 100), 0.4, N.CAPACITANCE),
        P("art", 0.1, "", "Softness of that reach-through", (0.03, 0.5), 0.5, N.CAPACITANCE),
        P("cjcp", 0, "F", "Substrate zero-bias capacitance", CAPACITANCE, 1, N.SUBSTRATE, ISLAND),
        P("ps", 0.7, "V", "Substrate built-in potential", POTENTIAL, 0.15, N.SUBSTRATE),
        P("ms", 0.33, "", "Substrate grading", GRADING, 0.4, N.SUBSTRATE),
        P("fc", 0.9, "", "Share of the potential above which capacitance is linear", (0.3, 0.97), 0.15, N.ACTIVE_S,
          legal=(0, 0.99)),
    ),
    *group(
        "Transit time",
        P("tf", 0, "s", "Forward transit time", (1e-15, 1e-6), 0.6, N.ACTIVE_S),
        P("qtf", 0, "", "Change of tf with base width", (1e-3, 20), 2, N.ACTIVE_S),
        P("xtf", 0, "", "Rise of tf at high current", (1e-3, 1e4), 2, N.ACTIVE_S),
        P("itf", 0, "A", "Current at which tf rises", (1e-7, 1e2), 1.5, N.ACTIVE_S, AREA),
        P("vtf", 0, "V", "Voltage dependence of that rise; 0 is none", (0.1, 200), 1.2, N.ACTIVE_S),
        P("qco", 0, "C", "Collector charge in quasi-saturation", (1e-21, 1e-8), 3, N.ACTIVE_S, AREA),
        P("tr", 0, "s", "Reverse transit time", (1e-14, 1e-5), 2, N.ACTIVE_S),
        P("td", 0, "s", "Excess-phase delay; dependable only from ngspice 45", (1e-15, 1e-8), 1, N.RECIPE),
    ),
    *group(
        "Temperature",
        P("rth", 0, "K/W", "Thermal resistance", (0.1, 1e6), 1, N.DC, HEAT),
        P("cth", 1e-9, "J/K", "Thermal capacitance", (1e-12, 1), 1, N.PULSE, ISLAND),
        P("ea", 1.12, "eV", "Activation energy of is", ENERGY, 0.01),
        P("eaie", 1.12, "eV", "Activation energy of ibei", ENERGY, 0.03),
        P("eane", 1.12, "eV", "Activation energy of iben", ENERGY, 0.05),
        P("eaic", 1.12, "eV", "Activation energy of ibci and ibeip", ENERGY, 0.05, N.TEMPERATURE),
        P("eanc", 1.12, "eV", "Activation energy of ibcn", ENERGY, 0.2, N.TEMPERATURE),
        P("eais", 1.12, "eV", "Band gap of the substrate junction", ENERGY, 0.05, N.RECIPE),
        P("xis", 3, "", "Temperature exponent of is", (-2, 8), 1, N.TEMPERATURE),
        P("xii", 3, "", "Temperature exponent of ibei and ibci", (-2, 8), 1, N.TEMPERATURE),
        P("xin", 3, "", "Temperature exponent of iben and ibcn", (-2, 8), 1, N.RECIPE),
        P("tnf", 0, "1/K", "Temperature coefficient of nf", (-1e-3, 1e-3), 5e-5, N.RECIPE),
        P("xre", 0, "", "Temperature exponent of re", (-1, 2), 0.1),
        P("xrbx", 0, "", "Temperature exponent of rbx", (-1.5, 3), 0.5, N.TEMPERATURE),
        P("xrbi", 0, "", "Temperature exponent of rbi", (-1.5, 3), 0.5, N.TEMPERATURE),
        P("xrcx", 0, "", "Temperature exponent of rcx", (-1.5, 3), 0.5, N.TEMPERATURE),
        P("xrci", 0, "", "Temperature exponent of rci", (-1.5, 3), 0.5, N.TEMPERATURE),
        P("xrbp", 0, "", "Temperature exponent of rbp", (-1.5, 3), 0.5, N.RECIPE),
        P("xvo", 0, "", "Temperature exponent of vo", (-1.5, 3), 0.5, N.TEMPERATURE),
        P("xikf", 0, "", "Temperature exponent of ikf", (-3, 3), 0.5, N.TEMPERATURE),
        P("tavc", 0, "1/K", "Temperature coefficient of avc2", (-2e-3, 5e-3), 5e-4, N.TEMPERATURE),
    ),
    *group(
        "Noise",
        P("kfn", 0, "", "Flicker noise coefficient", (1e-20, 1), 1, N.NOISE),
        P("afn", 1, "", "Flicker noise current exponent", (0.5, 3), 1, N.NOISE),
    ),
    *parasitics.TABLE,
)
# fmt: on

EFFECTS = (
    Effect("forward Early effect", "vef"),
    Effect("reverse Early effect", "ver"),
    Effect("forward high injection", "ikf", ("nkf", "xikf")),
    Effect("reverse high injection", "ikr"),
    Effect("non-ideal base-emitter current", "iben", ("nen", "eane")),
    Effect("non-ideal base-collector current", "ibcn", ("ncn", "eanc")),
    Effect("outer base-collector current", "ibeip"),
    Effect("avalanche", "avc1", ("avc2", "tavc")),
    Effect("conductivity modulation of the collector", "gamm"),
    Effect("velocity saturation in the collector", "vo", ("hrcf", "xvo")),
    Effect("base-width dependence of tf", "qtf"),
    Effect("high-current transit time", "xtf", ("itf", "vtf")),
    Effect("voltage dependence of the high-current transit time", "vtf"),
    Effect("reach-through of the collector", "vrt", ("art",)),
    Effect("collector charge", "qco"),
    Effect("reverse transit time", "tr"),
    Effect("substrate junction", "cjcp", ("ps", "ms", "rsub", "csub")),
    *parasitics.EFFECTS,
)
