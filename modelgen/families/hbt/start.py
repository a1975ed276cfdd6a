"""Starting values and priors, from the direct steps."""

import math

from modelgen.families.hbt.equations import GAP_ABOVE_ENERGY, MODEL
from modelgen.families.seeding import (
    IDEAL_SPREAD,
    DirectValues,
    Seed,
    leakage,
    renamed,
    saturating_resistance,
    with_assumed_storage,
)
from modelgen.formulas.parameter import Needs
from modelgen.physics import BOLTZMANN, CHARGE

USUAL_PROBE = 0.3  # ohm, in the ground return of a pair of RF probes
# Left free, an rbi that vanishes at low current and a long tq take the base resistance's place in the S-parameters,
# and the model is too quiet. Tuned on npn13g2_T03, with its published noise in view.
SILICON_BASE = {"irb": 0.25, "tq": 0.3}


def _temperature_laws(direct: DirectValues) -> dict[str, float]:
    """A diode here has no exponent of its own, bar the ideal one: its activation energy takes that in."""
    card, material, vt = direct.values, direct.material, direct.vt
    emitter, collector = card["eane"] + card["xin"] * vt, card["eanc"] + card["xin"] * vt
    laws = dict.fromkeys(("eer", "eep", "eedl"), emitter) | dict.fromkeys(("ecr", "ecp", "ecdl"), collector)
    laws |= {"ech": collector, "erx": card["ea"] + card["xis"] * vt, "esc": card["eais"] + card["xis"] * vt}
    laws |= {"xbf": card["xis"] - card["xii"] + (card["ea"] - card["eaie"]) / vt}
    return laws | {"xrth": material.conductivity_exponent, "xtf": material.transit_exponent, "xik": -0.5, "abv": 5e-4}


def _base_current(direct: DirectValues) -> dict[str, float]:
    """Share the measured base current, at the middle of the range, among its causes."""
    card, middle = direct.values, sum(direct.bias_range.vbe) / 2 / direct.vt
    ib = card["ibei"] * math.exp(middle / card["nei"])
    gain = card["is"] * math.exp(middle / card["nf"]) / ib
    values = {"iser": 0.15 * ib * math.exp(-middle / 1.25), "ner": 1.25, "kbh": 3 / gain}
    if direct.material.base_recombination:
        return values | {"bf": 3 * gain, "iseh": 0.5 * card["ibei"]}
    neh = min(card["nei"], card["nf"])
    return values | {"neh": neh, "xneh": 2.5, "iseh": 0.85 * ib * math.exp(-middle / neh)}


def _saturation(direct: DirectValues) -> dict[str, float]:
    card, low = direct.values, direct.bias_range.vbe[0] / direct.vt
    values = {"iscp": leakage(direct, "ibcn", card["ncn"], "ibci", "nci"), "ikr": 0.3 * direct.top_current}
    if direct.material.substrate_junction:
        nrx = 1.05 * card["nf"]
        values |= {"isrx": card["is"] * math.exp(low / card["nf"] - low / nrx), "nrx": nrx}
        values |= {"rrx": 20 / direct.top_current}
    return values


def _delays(direct: DirectValues) -> Seed:
    """Split the transit time by Kerai's delays, and take the fall of Cbc with current from Johansen's law."""
    card, found, tf = direct.values, direct.small_signal, direct.values["tf"]
    measured: dict[str, float] = {}
    if found.keys() >= {"tau_b", "tau_c", "m"}:
        # His tauC is the signal's delay, half the carriers'; of tauB, the share m acts as stored charge.
        stored = min(found["m"], 0.95) * found["tau_b"]
        measured |= {"tc": 2 * found["tau_c"], "tb": found["tau_b"] - stored, "tf": stored}
    if found.keys() >= {"i0", "itc"} and min(found["i0"], found["itc"]) > 0:
        inner = card["cjc"] / (card["cjc"] + card["cjep"])
        measured |= {"ivm": found["itc"], "kvm": min(found["itc"] / found["i0"] / inner, 0.8)}
    assumed = {"tb": 0.2 * tf, "tc": 0.6 * tf, "tf": 0.4 * tf, "kvm": 0.1, "ivm": direct.top_current / 2}
    return Seed(assumed | measured, measured.keys())


def seed(direct: DirectValues) -> Seed:
    names = {"iseh": "ibei", "neh": "nei", "isep": "iben", "nep": "nen", "isch": "ibci", "nch": "nci", "ncp": "ncn"}
    names |= {"vje": "pe", "mje": "me", "cjcx": "cjep", "vjc": "pc", "mjc": "mc", "cjs": "cjcp", "vjs": "ps"}
    names |= {"vjcx": "pc", "mjcx": "mc", "mjs": "ms", "eeh": "eaie", "xeh": "xii", "issc": "ibcip", "nsc": "ncip"}
    carried = renamed(direct, names, "is nf nr isrr re rbx rbi rcx cje cjc rth cth ea xis xre xrbx xrbi xrcx")
    card, measured = direct.values, set(carried.measured)
    current, (lowest, vbe), (_, vce) = direct.top_current, direct.bias_range.vbe, direct.bias_range.vce
    values = MODEL.defaults | carried.values | _temperature_laws(direct)
    values |= {
        "vef": 200.0,
        "ver": 20.0,
        "ikf": 3 * current,
        "ike": 3 * current,
        "iek": current,
        "kkf": 0.1,
        "kre": 0.15,
        "ire": current,
    }
    if (
        direct.material.gap_range and direct.vbe_measured
    ):  # a graded base, and not the ideality, then bends the Gummel plot
        values |= {"ver": 15.0, "aver": 1.5}
    if "ibei" in direct.measured:
        values |= _base_current(direct)
    values |= {"ik": 1.5 * current, "rci0": 0.3 / current, "ikh": 0.3 * current}
    values |= {"bvcbo": max(vce - vbe + 0.5, 1.0) * 3.5, "vca": 0.5, "nca": 1.5, "kca": 1.7, "ica": 3 * current}
    if Needs.REVERSE in direct.needs:
        values |= _saturation(direct)
    if Needs.CAPACITANCE in direct.needs:
        values |= {"vptc": 2.0, "vptcx": 2.0, "ccr": 0.1 * (card["cjc"] + card["cjep"])}
    if Needs.S in direct.needs:  # the direct steps cannot tell on which side of rbx an overlap lies
        values |= {
            name: card[whole] / 2 for whole, inner in (("cbeo", "cbeb"), ("cbco", "cbcb")) for name in (whole, inner)
        }
    if Needs.ACTIVE_S in direct.needs:
        tf, delays = card["tf"], _delays(direct)
        values |= delays.values | {
            "te": 0.2 * tf,
            "thc": 10 * tf,
            "tq": tf,
            "tr": (5 if direct.material.base_recombination else 100) * tf,
            "tch": 100 * tf,
        }
        values |= {"cer": 0.2 * card["cje"], "vcer": (lowest + vbe) / 2, "cbi": 0.2 * card["cje"]}
        values["acer"] = (values["vcer"] - card["ea"] - GAP_ABOVE_ENERGY) * BOLTZMANN / CHARGE / direct.vt
        if direct.vbe_measured:
            values["rprobe"] = min(USUAL_PROBE, 0.1 * card["re"])
        values |= {"xje": 0.75, "irb": 2 * current}
        measured |= delays.measured
    spreads = (
        {} if direct.material.base_recombination else {"neh": IDEAL_SPREAD, "nf": 2 * IDEAL_SPREAD, **SILICON_BASE}
    )
    spreads["xre"] = 1.0  # a tunnelling contact can have -1, which its own heating shows
    second_try = {} if Needs.OUTPUT in direct.needs else {"rcx": saturating_resistance(direct), "isch": card["ibci"]}
    tied = {} if "isrr" in direct.measured else {"nr": "nf"}
    return with_assumed_storage(Seed(values, measured, second_try=second_try, tied=tied, spreads=spreads), direct, "tr")
