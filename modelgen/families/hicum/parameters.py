"""The HICUM/L2 parameters that modelgen writes, under the model's own names.

Seven stand in for the card's. `is` (`c10 / qp0`) and `vavl` (`qavl / cjci0`) keep the currents as they are when a
charge is scaled. `fdt0h` and `ftbvl` (over `t0`) and `ficbar` let bounds keep the model where it is defined. `ea`
(`vgb * mcf`) and `eaie` (`vge * mbei`) keep an assumed drift of Vbe and gain when an ideality is fitted.
"""

from modelgen.formulas import parasitics
from modelgen.formulas.parameter import (
    AREA,
    FLICKER,
    HEAT,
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

CHARGE = (1e-19, 1e-7)
TIME = (1e-15, 1e-6)
SHARE = (1e-3, 1.1)  # beyond it a cold transistor's transit time can turn negative, and ngspice finds no solution
WEIGHT = (1e-4, 1e3)
PEAK = (1.05, 20)
PUNCH_THROUGH = (0.7, 99)  # from 100 V the simulators change to another law
COLLECTOR_GRADING = (0.03, 0.95)
EXPONENT = (-1.5, 3)
IDEAL = (0.95, 2)

# fmt: off
TABLE = (
    *group(
        "Transfer current",
        P("is", 1e-16, "A", "Transfer saturation current: the card's c10 over qp0", SATURATION, 3, N.DC, AREA),
        P("mcf", 1, "", "Forward ideality", IDEAL, 0.02),
        P("qp0", 2e-14, "C", "Zero-bias hole charge", CHARGE, 1, N.DC, AREA),
        P("hjei", 0, "", "Weight of the base-emitter depletion charge: the reverse Early effect", (1e-3, 100), 1.5),
        # Never zero: ngspice then leaves out the temperature law of hjei.
        P("ahjei", 0.01, "", "Growth of hjei with Vbe, in a graded base", (0.01, 30), 1.5),
        # With less smoothing the law is undefined a little above vdei, where a simulator's iterates go.
        P("rhjei", 2, "", "Smoothing of that growth near vdei", (1.2, 10), 0.5),
        P("hjci", 0, "", "Weight of the collector's depletion charge: the Early effect", (1e-4, 100), 2, N.OUTPUT),
        P("hf0", 1, "", "Weight of the low-current stored charge", WEIGHT, 1.5),
        P("hfe", 1, "", "Weight of the emitter's stored charge", WEIGHT, 1.5),
        P("hfc", 1, "", "Weight of the collector's stored charge", WEIGHT, 1.5),
    ),
    *group(
        "Base and substrate currents",
        P("ibeis", 1e-18, "A", "Inner base-emitter saturation current", SATURATION, 3, N.DC, AREA),
        P("mbei", 1, "", "Ideality of ibeis", IDEAL, 0.05),
        P("ireis", 0, "A", "Inner base-emitter recombination current", SATURATION, 3, N.DC, AREA),
        P("mrei", 2, "", "Ideality of ireis", (1.1, 6), 0.3),
        P("ibeps", 0, "A", "Perimeter base-emitter saturation current", SATURATION, 3, N.DC, PERIMETER),
        P("mbep", 1, "", "Ideality of ibeps", IDEAL, 0.08),
        P("ireps", 0, "A", "Perimeter base-emitter recombination current", SATURATION, 3, N.RECIPE, PERIMETER),
        P("mrep", 2, "", "Ideality of ireps", (1.1, 6), 0.3, N.RECIPE),
        P("tbhrec", 0, "s", "Lifetime of the base's excess charge at high current; 0 is infinite", (1e-12, 1e-4), 2),
        P("ibcis", 1e-18, "A", "Inner base-collector saturation current", SATURATION, 3, N.REVERSE, AREA),
        P("mbci", 1, "", "Ideality of ibcis", IDEAL, 0.05, N.REVERSE),
        P("ibcxs", 0, "A", "Outer base-collector saturation current", SATURATION, 3, N.REVERSE, MESA),
        # Its temperature law ignores the ideality, so a high one would leak far too much when hot.
        P("mbcx", 1, "", "Ideality of ibcxs", (0.95, 2.2), 0.2, N.REVERSE),
        P("itss", 0, "A", "Saturation current of the substrate transistor", SATURATION, 3, N.REVERSE, MESA),
        P("msf", 1, "", "Ideality of itss", IDEAL, 0.05, N.REVERSE),
        P("iscs", 0, "A", "Saturation current of the substrate junction", SATURATION, 3, N.SUBSTRATE, ISLAND),
        P("msc", 1, "", "Ideality of iscs", IDEAL, 0.05, N.RECIPE),
        P("favl", 0, "1/V", "Avalanche coefficient", (1e-4, 1e4), 2, N.AVALANCHE),
        P("vavl", 15, "V", "Avalanche exponent: the card's qavl over cjci0", (0.5, 1000), 1, N.AVALANCHE),
    ),
    *group(
        "Resistances",
        P("re", 1, "ohm", "Emitter resistance", RESISTANCE, 0.7, N.DC, VERTICAL),
        P("rbx", 1, "ohm", "Outer base resistance", RESISTANCE, 0.8, N.DC, LATERAL),
        P("rbi0", 1, "ohm", "Inner base resistance at zero bias", RESISTANCE, 0.8, N.DC, SPREADING),
        P("fdqr0", 0, "", "Charge that halves rbi0, over qp0, less one", (-0.5, 100), 1, N.ACTIVE_S, legal=(-0.5, 100)),
        # Off: with it, ngspice's S-parameters of a low-gain transistor are 2 % from the slopes of its own currents.
        P("fgeo", 0, "", "Geometry factor of DC current crowding", (0.01, 5), 0.5, N.RECIPE),
        P("fcrbi", 0, "", "AC current crowding: capacitance across rbi over the inner one", (0.005, 1), 1, N.ACTIVE_S,
          legal=FRACTION),
        P("rcx", 1, "ohm", "Outer collector resistance", RESISTANCE, 0.3, N.DC, LATERAL),
    ),
    *group(
        "Depletion charge",
        P("cjei0", 1e-18, "F", "Inner base-emitter zero-bias capacitance", CAPACITANCE, 0.7, N.CAPACITANCE, AREA),
        P("vdei", 0.9, "V", "Its built-in potential", POTENTIAL, 0.12, N.CAPACITANCE),
        P("zei", 0.33, "", "Its grading", GRADING, 0.5, N.CAPACITANCE),
        P("ajei", 2.5, "", "Its largest capacitance over cjei0", PEAK, 0.4, N.ACTIVE_S, legal=(1, 100)),
        P("cjep0", 0, "F", "Perimeter base-emitter zero-bias capacitance", CAPACITANCE, 1, N.CAPACITANCE, PERIMETER),
        P("vdep", 0.9, "V", "Its built-in potential", POTENTIAL, 0.12, N.CAPACITANCE),
        P("zep", 0.33, "", "Its grading", GRADING, 0.5, N.CAPACITANCE),
        P("ajep", 2.5, "", "Its largest capacitance over cjep0", PEAK, 0.4, N.ACTIVE_S, legal=(1, 100)),
        P("cjci0", 1e-18, "F", "Inner base-collector zero-bias capacitance", CAPACITANCE, 1, N.CAPACITANCE, AREA),
        P("vdci", 0.75, "V", "Its built-in potential", POTENTIAL, 0.15, N.CAPACITANCE),
        P("zci", 0.33, "", "Its grading", COLLECTOR_GRADING, 0.5, N.CAPACITANCE),
        P("vptci", 99, "V", "Its punch-through voltage, vdci included", PUNCH_THROUGH, 1, N.CAPACITANCE,
          legal=(0.3, 99)),
        P("cjcx0", 0, "F", "Outer base-collector zero-bias capacitance", CAPACITANCE, 1, N.CAPACITANCE, MESA),
        P("vdcx", 0.75, "V", "Its built-in potential", POTENTIAL, 0.15, N.CAPACITANCE),
        P("zcx", 0.33, "", "Its grading", COLLECTOR_GRADING, 0.5, N.CAPACITANCE),
        P("vptcx", 99, "V", "Its punch-through voltage, vdcx included", PUNCH_THROUGH, 1, N.CAPACITANCE,
          legal=(0.3, 99)),
        P("cjs0", 0, "F", "Substrate zero-bias capacitance", CAPACITANCE, 1, N.SUBSTRATE, ISLAND),
        P("vds", 0.7, "V", "Its built-in potential", POTENTIAL, 0.15, N.SUBSTRATE),
        P("zs", 0.33, "", "Its grading", GRADING, 0.4, N.SUBSTRATE),
        P("cbepar", 0, "F", "Base-emitter isolation capacitance", CAPACITANCE, 1, N.CAPACITANCE, MESA),
        P("fbepar", 1, "", "Share of cbepar inside rbx", FRACTION, 0.4, N.S, legal=FRACTION),
        P("cbcpar", 0, "F", "Base-collector isolation capacitance", CAPACITANCE, 1, N.CAPACITANCE, MESA),
        P("fbcpar", 0, "", "Share of cbcpar and cjcx0 inside rbx", FRACTION, 0.4, N.S, legal=FRACTION),
    ),
    *group(
        "Transit time",
        P("t0", 1e-15, "s", "Low-current transit time at zero Vbc", TIME, 0.6, N.ACTIVE_S),
        P("fdt0h", 0, "", "Its growth with the collector's depletion layer: dt0h over t0", SHARE, 0.6, N.ACTIVE_S),
        P("ftbvl", 0, "", "Its growth towards saturation, from slow carriers: tbvl over t0", SHARE, 1.5, N.ACTIVE_S),
        P("tef0", 0, "s", "Emitter storage time at the critical current", TIME, 1.5, N.ACTIVE_S),
        P("gtfe", 1, "", "Exponent of its growth with current", (1, 10), 0.7, N.ACTIVE_S, legal=(0.1, 10)),
        P("thcs", 0, "s", "Storage time of base and collector at full injection", TIME, 1, N.ACTIVE_S),
        P("ahc", 0.1, "", "Softness of its onset", (1e-3, 2), 1.2, N.ACTIVE_S),
        P("fthc", 0.5, "", "The collector's share of it", FRACTION, 0.3, N.ACTIVE_S, legal=FRACTION),
        P("tr", 0, "s", "Reverse transit time", (1e-14, 1e-5), 2, N.REVERSE),
        P("tsf", 0, "s", "Transit time of the substrate transistor", (1e-13, 1e-4), 2, N.ACTIVE_S),
        P("alit", 0, "", "Delay of the transfer current over the transit time; 0 is quasi-static", (0.01, 1), 0.6,
          N.ACTIVE_S, legal=FRACTION),
        P("alqf", 0.167, "", "Delay of the stored charge over the transit time", (0.01, 1), 0.7, N.ACTIVE_S,
          legal=(0.001, 1)),
    ),
    *group(
        "Critical current",
        P("rci0", 150, "ohm", "Low-field resistance of the collector layer", RESISTANCE, 1, N.DC, VERTICAL),
        P("vlim", 0.5, "V", "Voltage at which its carriers saturate", (0.1, 10), 0.7, N.OUTPUT),
        P("vpt", 100, "V", "Voltage that doubles the saturated critical current", (0.2, 200), 1.2, N.OUTPUT),
        P("vces", 0.1, "V", "Inner Vce at which the critical current vanishes", FRACTION, 0.08, N.OUTPUT,
          legal=FRACTION),
        P("delck", 2, "", "Sharpness of the change from ohmic to saturated", (0.5, 10), 0.2, N.ACTIVE_S),
        P("aick", 1e-3, "", "Smoothing of the punch-through term", (1e-4, 10), 1, N.RECIPE),
        P("vcbar", 0, "V", "Height of the collector's heterojunction barrier", (1e-4, 0.1), 1.5, N.ACTIVE_S,
          legal=FRACTION),
        # Below 0.05 the model drops the barrier altogether.
        P("ficbar", 1, "", "Current over which it builds up: icbar over vlim / rci0", (0.1, 5), 0.35, N.ACTIVE_S,
          legal=(0.051, 1e3)),
        P("acbar", 0.01, "", "Softness of its onset", (1e-3, 10), 1.5, N.ACTIVE_S),
    ),
    *group(
        "Temperature",
        P("rth", 0, "K/W", "Thermal resistance at tnom", (0.1, 1e6), 1, N.HEATING, HEAT),
        # 2 fits better, but ngspice then finds no operating point for a chain of logic gates.
        P("flsh", 1, "", "What heats: 1 is the inner transistor alone, 2 the resistors too", (1, 2), 1, N.RECIPE,
          legal=(1, 2)),
        P("cth", 1e-9, "J/K", "Thermal capacitance", (1e-12, 1), 1, N.PULSE, ISLAND),
        P("zetarth", 0, "", "Temperature exponent of rth", (0, 2.5), 0.3, N.HEATING),
        P("ea", 1.17, "eV", "Activation energy of Ic: vgb times mcf", ENERGY, 0.03, N.TEMPERATURE),
        P("eaie", 1.17, "eV", "Activation energy of Ib: vge times mbei", ENERGY, 0.05, N.TEMPERATURE),
        P("vgc", 1.17, "eV", "Band gap of the collector at 0 K", ENERGY, 0.08, N.HEATED_OUTPUT),
        P("vgs", 1.17, "eV", "Band gap of the substrate at 0 K", ENERGY, 0.05, N.RECIPE),
        P("f1vg", -1.02377e-4, "V/K", "Coefficient of T ln T in the band gap", (-1e-3, 1e-3), 1e-5, N.RECIPE),
        P("zetact", 3, "", "Temperature exponent of the transfer current", (-2, 8), 1, N.TEMPERATURE),
        P("zetabet", 3.5, "", "Temperature exponent of ibeis and ibeps", (-4, 10), 1, N.WARMING),
        P("dvgbe", 0, "eV", "Band-gap step across the base, in hjei and hf0", (-0.4, 0.04), 0.06, N.WARMING),
        P("zetavgbe", 1, "", "Temperature exponent of its effect on hjei", (-2, 4), 0.8, N.TEMPERATURE),
        P("zetahjei", 1, "", "Temperature exponent of ahjei", (-5, 5), 1, N.TEMPERATURE),
        P("zetaci", 0, "", "Temperature exponent of the collector's resistivity", EXPONENT, 0.5, N.WARMING),
        P("zetacx", 1, "", "The same for the outer collector, in ibcxs and tsf", (-5, 5), 1, N.HEATED_OUTPUT),
        P("alvs", 0, "1/K", "Fall of the saturation velocity", (-3e-3, 8e-3), 1e-3, N.HEATED_OUTPUT),
        P("alces", 0, "1/K", "Temperature coefficient of vces", (-0.5, 0.5), 1e-2, N.HEATED_OUTPUT),
        P("alt0", 0, "1/K", "Linear temperature coefficient of t0", (-4e-3, 1e-2), 1.5e-3, N.ACTIVE_S),
        P("kt0", 0, "1/K^2", "Quadratic temperature coefficient of t0", (-2e-5, 5e-5), 5e-6, N.TEMPERATURE),
        P("zetare", 0, "", "Temperature exponent of re", (-2, 2), 0.2, N.WARMING),
        P("zetarbx", 0, "", "Temperature exponent of rbx", EXPONENT, 0.5, N.TEMPERATURE),
        P("zetarbi", 0, "", "Temperature exponent of rbi0", EXPONENT, 0.5, N.ACTIVE_S),
        P("zetarcx", 0, "", "Temperature exponent of rcx", EXPONENT, 0.5, N.HEATED_OUTPUT),
        P("alfav", 0, "1/K", "Temperature coefficient of favl", (-1e-2, 1e-2), 1e-3, N.HEATED_OUTPUT),
        P("alqav", 0, "1/K", "Temperature coefficient of qavl", (-5e-3, 5e-3), 5e-4, N.HEATED_OUTPUT),
    ),
    *group(
        "Noise",
        P("kf", 0, "", "Flicker noise coefficient", (1e-20, 1), 1, N.NOISE, FLICKER),
        P("af", 2, "", "Flicker noise current exponent", (0.5, 3), 1, N.NOISE),
    ),
    *parasitics.TABLE,
)
# fmt: on

EFFECTS = (
    Effect("reverse Early effect", "hjei", ("ahjei", "rhjei", "zetavgbe", "zetahjei")),
    Effect("forward Early effect", "hjci"),
    Effect("base-emitter recombination", "ireis", ("mrei",)),
    Effect("perimeter base current", "ibeps", ("mbep",)),
    Effect("base current at high injection", "tbhrec"),
    Effect("outer base-collector current", "ibcxs", ("mbcx",)),
    Effect("substrate transistor", "itss", ("msf", "tsf")),
    Effect("storage in the substrate transistor", "tsf"),
    Effect("avalanche", "favl", ("vavl", "alfav", "alqav")),
    Effect("AC current crowding", "fcrbi"),
    Effect("perimeter base-emitter capacitance", "cjep0", ("vdep", "zep", "ajep")),
    Effect("base-emitter isolation capacitance", "cbepar", ("fbepar",)),
    Effect("base-collector isolation capacitance", "cbcpar"),
    Effect("growth of the transit time with Vcb", "fdt0h"),
    Effect("growth of the transit time towards saturation", "ftbvl"),
    Effect("emitter storage", "tef0", ("gtfe", "hfe")),
    Effect("collector barrier", "vcbar", ("ficbar", "acbar")),
    Effect("reverse transit time", "tr"),
    Effect("substrate junction", "cjs0", ("vds", "zs", "rsub", "csub")),
    *parasitics.EFFECTS,
)
QUANTITIES = {
    "is": "is ibeis ireis ibeps ireps ibcis",
    "gain": "/ibeis /ireis /ibeps /ireps",
    "leakage": "ireis:mrei ireps:mrep",
    "ik": "/rci0",
    "re": "re",
    "rb": "rbi0 rbx",
    "rc": "rcx",
    "cje": "cjei0 cjep0 cbepar cbeo /hjei",  # the weights keep the transfer current as it is
    "cjc": "cjci0 cjcx0 cbcpar cbco /hjci",
    "cjs": "cjs0",
    "tf": "t0 tef0 /hf0 /hfe",
    "rth": "rth",
}
