"""Starting values and priors from the direct steps, in the order in which HICUM is usually extracted.

Each step reads the direct card and what the steps before it found.
"""

import math
from collections.abc import Mapping

from modelgen.families.hicum.equations import MODEL
from modelgen.families.hicum.junctions import FUNCTIONS
from modelgen.families.seeding import (
    IDEAL_SPREAD,
    DirectValues,
    Seed,
    leakage,
    renamed,
    saturating_resistance,
    with_assumed_storage,
)
from modelgen.formulas.numeric import NUMBERS, with_functions
from modelgen.formulas.parameter import Needs
from modelgen.formulas.statistics import NON_IDEAL
from modelgen.physics import ROOM_TEMPERATURE

Values = Mapping[str, float]

INNER_SHARE = 0.8  # of the base-emitter junction, under the emitter
HOLE_VOLTAGE = 15.0  # V; qp0 over cjei0, as for a base doped ten times as heavily as the emitter's edge
KNEE_OVER_TOP = 30.0  # current at which the stored charge doubles the hole charge, over the highest in range
NEGLIGIBLE = 1e-17  # F; without RF data the charges only carry the DC effects, through their weights
GRADING = -0.03  # eV; dvgbe of an alloy base
ONE_AMBIENT = {"dvgbe": 0.015, "alt0": 4e-4}  # spreads; the model's errors at high current must not pass for laws
# Of zetare. A polysilicon emitter's resistance falls with current, which HICUM can show only as a fall with heat.
INTERFACE_SPREAD = 1.6
STEEP = 0.55  # a grading beyond that of an abrupt junction
LOW_GAIN = 200.0  # ngspice's AC lacks the slope of rbi, which costs 0.4 % in S at a gain of 600 and 5 % at 30
_LAWS = with_functions(NUMBERS, FUNCTIONS)


def _gain(direct: DirectValues) -> float:
    """Return the ratio of the ideal currents at the top of the range."""
    card, top = direct.values, direct.bias_range.vbe[1] / direct.vt
    return card["is"] / card["ibei"] * math.exp(top / card["nf"] - top / card["nei"])


def _capacitances(direct: DirectValues, found: Values) -> Values:
    card = direct.values
    values = {"cjei0": max(INNER_SHARE * card["cje"], NEGLIGIBLE), "cjep0": (1 - INNER_SHARE) * card["cje"]}
    values |= {"cjci0": max(card["cjc"], NEGLIGIBLE), "cbeo": 0.0, "cbco": 0.0}
    if Needs.CAPACITANCE in direct.needs:
        values |= {"vptci": card["pc"] + 2.0, "vptcx": card["pc"] + 2.0, "fbepar": 0.5, "fbcpar": 0.5}
    return values


def _transfer_current(direct: DirectValues, found: Values) -> Values:
    """Keep the measured Gummel plot at mid-range, where the weighted depletion charge already lowers the current."""
    card, vt, middle = direct.values, direct.vt, sum(direct.bias_range.vbe) / 2
    qp0 = HOLE_VOLTAGE * found["cjei0"]
    hjei, ahjei = 2.0, 2.0
    graded = ahjei * (1 - max(1 - middle / found["vdei"], 0.05) ** found["zei"])
    qjei = found["cjei0"] * _LAWS["depletion"](middle, found["vdei"], found["zei"], found["ajei"], vt)
    holes = 1 + hjei * math.expm1(graded) / graded * qjei / qp0
    mcf = max(card["nf"] - 0.015, 1.0)
    saturation = card["is"] * holes * math.exp(middle / vt * (1 / card["nf"] - 1 / mcf))
    values = {"is": saturation, "mcf": mcf, "qp0": qp0, "hjei": hjei, "ahjei": ahjei, "rhjei": 2.0}
    return values | {"hjci": qp0 / (100.0 * found["cjci0"])}


def _has_ideal_injection(direct: DirectValues) -> bool:
    """Tell whether holes injected into the emitter make up the base current, with little leakage in range."""
    card, low = direct.values, direct.bias_range.vbe[0] / direct.vt
    leaking = card["iben"] * math.exp(low / card["nen"]) > 0.2 * card["ibei"] * math.exp(low / card["nei"])
    return not (leaking or direct.material.base_recombination)


def _base_currents(direct: DirectValues, found: Values) -> Values:
    card, low = direct.values, direct.bias_range.vbe[0] / direct.vt
    mrei = max(card["nen"], 1.3)
    ireis = card["iben"] * math.exp(low / card["nen"]) or 0.1 * card["ibei"] * math.exp(low / card["nei"])
    ideal, values = card["ibei"], {"ireis": ireis * math.exp(-low / mrei), "mrei": mrei}
    if _has_ideal_injection(direct):
        # The measured ideality then shows recombination, which grows less with temperature than injection does.
        middle, mbei = sum(direct.bias_range.vbe) / 2 / direct.vt, min(card["nei"], card["nf"])
        ib = card["ibei"] * math.exp(middle / card["nei"])
        ideal = 0.85 * ib * math.exp(-middle / mbei)
        values = {"mbei": mbei, "ireis": 0.15 * ib * math.exp(-middle / 1.25), "mrei": 1.25}
    values |= {"ibeis": INNER_SHARE * ideal, "ibeps": (1 - INNER_SHARE) * ideal}
    if Needs.REVERSE in direct.needs:
        values |= {"ibcxs": leakage(direct, "ibcn", card["ncn"], "ibci", "nci"), "mbcx": card["ncn"]}
        if direct.material.substrate_junction:
            values |= {"itss": card["ibci"] / 2, "msf": card["nci"]}
    if Needs.SUBSTRATE in direct.needs:
        values |= {"iscs": card["ibcip"], "msc": card["ncip"]}
    return values


def _resistances(direct: DirectValues, found: Values) -> Values:
    """The collector layer is no resistor in HICUM: it acts through the critical current."""
    card = direct.values
    values = {"rcx": card["rcx"] + card["rci"] / 2, "rbi0": 1.3 * card["rbi"]}
    return values | ({"fcrbi": 0.1} if Needs.ACTIVE_S in direct.needs else {})


def _transit_time(direct: DirectValues, found: Values) -> Values:
    weighted = found["qp0"] / (KNEE_OVER_TOP * direct.top_current)
    if Needs.ACTIVE_S not in direct.needs:
        # ngspice's gm jumps where the stored charge passes 1e-5 of the hole charge. Beside negligible capacitances,
        # a lightly weighted transit time puts that below the range.
        t0 = max(weighted / 100 if Needs.CAPACITANCE in direct.needs else weighted * 100, 1e-15)
        return {"t0": t0, "hf0": weighted / t0, "hfc": max(weighted / t0, 1.0)}
    t0 = direct.values["tf"]
    values = {"t0": t0, "fdt0h": 0.3, "ftbvl": 0.2, "tef0": 0.3 * t0, "gtfe": 2.0}
    return values | {"hf0": weighted / t0, "hfe": 3.0, "hfc": 3.0, "tr": 5 * t0, "alit": 0.4, "alqf": 0.15}


def _critical_current(direct: DirectValues, found: Values) -> Values:
    """Without a measured roll-off, take the valid range to end near peak fT, a little below the critical current."""
    storage = 10 * found["t0"] * (1.0 if Needs.ACTIVE_S in direct.needs else min(found["hf0"], 1.0))
    assumed = {"saturated": 1.5 * direct.top_current, "saturating": 0.6, "doubling": 5.0, "storage": storage}
    fall = {**assumed, "softness": 0.1, **direct.roll_off}
    values = {"vlim": fall["saturating"], "rci0": fall["saturating"] / fall["saturated"], "vpt": fall["doubling"]}
    values |= {"thcs": fall["storage"], "ahc": fall["softness"]}
    if direct.roll_off:
        values |= {"vcbar": 0.005, "acbar": 0.1}
    return values | {"tbhrec": 0.2 * _gain(direct) * fall["storage"]}


def _avalanche(direct: DirectValues, found: Values) -> Values:
    """Start with a multiplication of 3e-4 at the highest Vcb in range."""
    vcb = max(direct.bias_range.vce[1] - direct.bias_range.vbe[1], 0.5)
    drop, exponent = found["vdci"] + vcb, 10.0
    thinning = _LAWS["punched_capacitance"](-vcb, found["vdci"], found["zci"], found["vptci"], direct.vt)
    return {"vavl": exponent * thinning * drop, "favl": 3e-4 * math.exp(exponent) / drop}


def _temperature(direct: DirectValues, found: Values) -> Values:
    """HICUM's laws, unlike the direct card's, are not divided by the ideality, and rth's is of the junction."""
    card, material = direct.values, direct.material
    values = {
        "zetact": card["xis"] / card["nf"],
        "zetabet": card["xii"] / card["nei"],
        "vgc": card["eanc"] / card["nci"],
    }
    values |= {"zetarth": material.conductivity_exponent / 2, "alt0": material.transit_exponent / ROOM_TEMPERATURE}
    values |= {"dvgbe": GRADING if material.gap_range else 0.0, "zetaci": 0.5, "alvs": 1e-3}
    if found["mbcx"] > NON_IDEAL:  # the least growth with temperature that the model allows this diode
        values |= {"zetacx": MODEL.parameters["zetacx"].fit[1]}
    if Needs.TEMPERATURE in direct.needs:
        # dvgbe sets the law of hf0, and times zetavgbe that of hjei. Started apart, neither drags the other along.
        values |= {"zetavgbe": 0.0}
    return values


def _held(direct: DirectValues, found: Values) -> dict[str, tuple[float, str]]:
    """Return the values that a fit would move to the card's harm, each with the reason."""
    held = {}
    if direct.material.base_recombination and Needs.ACTIVE_S in direct.needs:
        # A fit would weight the collector's delay, which grows with Vcb, and the output conductance turn negative.
        held["hf0"] = (found["hf0"] / 100, "a base doped this heavily shows no high injection")
    if Needs.ACTIVE_S not in direct.needs:
        held["fdqr0"] = (100.0, f"needs {Needs.ACTIVE_S}")
    elif _gain(direct) < LOW_GAIN:
        held["fdqr0"] = (100.0, "at this gain, ngspice's S-parameters would be wrong if rbi were modulated")
    if direct.values["mc"] > STEEP and Needs.CAPACITANCE in direct.needs:
        reason = "near punch-through of so steep a junction, simulators differ on its capacitance"
        held |= {name: (found[name], reason) for name in ("vptci", "vptcx")}
    return held


def seed(direct: DirectValues) -> Seed:
    names = {"cjei0": "cje", "vdei": "pe", "zei": "me", "cjep0": "cje", "vdep": "pe", "zep": "me", "cbepar": "cbeo"}
    names |= {"cjci0": "cjc", "vdci": "pc", "zci": "mc", "cjcx0": "cjep", "vdcx": "pc", "zcx": "mc", "cbcpar": "cbco"}
    names |= {"cjs0": "cjcp", "vds": "ps", "zs": "ms", "mcf": "nf", "ibeis": "ibei", "mbei": "nei", "mbep": "nei"}
    names |= {"ibcis": "ibci", "mbci": "nci", "rbi0": "rbi", "t0": "tf"}
    names |= {"zetare": "xre", "zetarbx": "xrbx", "zetarbi": "xrbi", "zetarcx": "xrcx"}
    carried = renamed(direct, names, "is re rbx rcx rth cth ea eaie")
    values = MODEL.defaults | carried.values
    for step in (
        _capacitances, _transfer_current, _base_currents, _resistances, _transit_time, _critical_current, _avalanche,
        _temperature,
    ):  # fmt: skip
        values |= step(direct, values)
    spreads = {} if Needs.TEMPERATURE in direct.needs else dict(ONE_AMBIENT)
    if direct.material.emitter_exponent < 0:
        spreads["zetare"] = INTERFACE_SPREAD
    if _has_ideal_injection(direct):
        spreads["mbei"] = IDEAL_SPREAD
    second_try = {}
    if Needs.OUTPUT not in direct.needs:
        second_try = {"rcx": saturating_resistance(direct), "ibcis": values["ibcis"]}
    measured = carried.measured - {"cbeo", "cbco", "mbep"}
    held = _held(direct, values)
    values |= {name: value for name, (value, _) in held.items()}
    assumed = {name: reason for name, (_, reason) in held.items()}
    start = Seed(values, measured, second_try=second_try, assumed=assumed, tied={"mbep": "mbei"}, spreads=spreads)
    return with_assumed_storage(start, direct, "tr")
