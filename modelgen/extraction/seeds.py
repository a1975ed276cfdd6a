"""Carry the directly extracted card over to each model, and give its optional effects a first size.

An effect starts weak but present, so that the fit can see it; one that the data does not support is switched off
afterwards. Values are those of the whole test structure.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from modelgen.devices import hbt, macro, parasitics
from modelgen.devices.materials import Material
from modelgen.devices.parameter import Needs
from modelgen.extraction import equivalent_cbc
from modelgen.extraction.olavsbraten.priors import top_current
from modelgen.extraction.olavsbraten.sequence import DirectExtraction


@dataclass(frozen=True)
class Seed:
    values: dict[str, float]
    measured: set[str]  # those that a direct step gave
    kept: frozenset[str] = frozenset()  # those that the joint fit must leave as they are
    second_try: dict[str, float] = field(default_factory=dict)  # other values, for when the first fit DC badly


def _renamed(direct: DirectExtraction, names: dict[str, str], same: str) -> Seed:
    names = names | {name: name for name in (*same.split(), *parasitics.NAMES)}
    values = {new: direct.values[old] for new, old in names.items()}
    return Seed(values, {new for new, old in names.items() if old in direct.measured})


def _leakage(direct: DirectExtraction, saturation: str, ideality: float, ideal: str, ideal_n: str) -> float:
    """Return a step's non-ideal saturation current, or one that is a tenth of the ideal at the range's low end."""
    card, voltage = direct.values, direct.bench.bias_range.vbe[0] / direct.bench.vt
    return card[saturation] or 0.1 * card[ideal] * math.exp(voltage / card[ideal_n] - voltage / ideality)


def vbic_seed(direct: DirectExtraction, needs: set[Needs]) -> Seed:
    card, bench = dict(direct.values), direct.bench
    current, (_, vbe), (_, vce) = top_current(bench), bench.bias_range.vbe, bench.bias_range.vce
    drop = card["pc"] + max(vce - vbe, 0.5)
    avc2 = 12 * drop ** (1 - card["mc"])
    card |= {"vef": 100.0, "ver": 20.0, "ikf": 10 * current, "avc2": avc2, "avc1": 3e-4 * math.exp(12) / drop}
    card |= {"vo": 2.0, "hrcf": 2.0, "gamm": math.exp(-(vbe - 0.15) / bench.vt)}
    low = bench.bias_range.vbe[0] / bench.vt
    if card["iben"] * math.exp(low / card["nen"]) < 0.05 * card["ibei"] * math.exp(low / card["nei"]) and card["iben"]:
        # Leakage that never shows in range: the second diode then stands for recombination in the neutral base.
        nen = 1.06 * card["nei"]
        card |= {"nen": nen, "eane": card["ea"], "iben": 0.3 * card["ibei"] * math.exp(low / card["nei"] - low / nen)}
    if Needs.REVERSE in needs:
        card |= {"ibcn": _leakage(direct, "ibcn", card["ncn"], "ibci", "nci")}
        card |= {"ibci": card["ibci"] / 2, "ibeip": card["ibci"] / 2}
    if Needs.CAPACITANCE in needs and card["mc"] > 0.55:  # steeper than an abrupt junction: a thin collector depletes
        card |= {"vrt": 0.5 * card["pc"]}
    if Needs.ACTIVE_S in needs:
        card |= {"qtf": 0.1, "xtf": 2.0, "itf": 3 * current, "vtf": 2.0, "wbe": 0.9, "tr": 10 * card["tf"]}
        # From above the measured Vbe the fit would see no slope. With vrt, a low fc would also flatten Cbc.
        card |= {"fc": 0.93 if card["vrt"] else 0.85}
        card |= {"qco": 0.01 * card["tf"] * current}
    # Quasi-saturation has no slope to follow until rci is large enough to cause it somewhere in range.
    return Seed(card, direct.measured, second_try={"rci": 1.5 * max(bench.bias_range.vce[0], 0.3) / current})


def _material_exponents(material: Material) -> dict[str, float]:
    return {"xrth": material.conductivity_exponent, "xik": -0.5, "xtf": 0.5, "abv": 5e-4}


def hbt_seed(direct: DirectExtraction, needs: set[Needs]) -> Seed:
    names = {"iseh": "ibei", "neh": "nei", "isep": "iben", "nep": "nen", "isch": "ibci", "nch": "nci", "ncp": "ncn"}
    names |= {"vje": "pe", "mje": "me", "cjcx": "cjep", "vjc": "pc", "mjc": "mc", "cjs": "cjcp", "vjs": "ps"}
    names |= {"vjcx": "pc", "mjcx": "mc", "mjs": "ms", "eeh": "eaie", "eep": "eane", "eedl": "eane"}
    names |= dict.fromkeys(("ech", "ecr", "ecp", "ecdl"), "eaic")
    seed = _renamed(direct, names, "is nf nr isrr re rbx rbi rcx cje cjc rth cth ea xis xrbx xrbi xrcx")
    card, bench = direct.values, direct.bench
    current, (lowest, vbe), (_, vce) = top_current(bench), bench.bias_range.vbe, bench.bias_range.vce
    middle = (lowest + vbe) / 2 / bench.vt
    ib = card["ibei"] * math.exp(middle / card["nei"])
    values = hbt.MODEL.defaults | seed.values | _material_exponents(bench.material)
    values |= {"vef": 100.0, "ver": 20.0, "ikf": 10 * current, "eer": card["eaie"]}
    if "ibei" in direct.measured:
        gain = card["is"] * math.exp(middle / card["nf"]) / ib
        values |= {"bf": 10 * gain, "iser": 0.1 * ib * math.exp(-middle / 1.3), "kbh": 0.3 / gain}
    values |= {"ik": 1.5 * current, "rci0": 0.3 / current, "ikh": 3 * current}
    values |= {"bvcbo": max(vce - vbe + 0.5, 1.0) * 4, "vca": 0.5, "nca": 5.0, "ica": 3 * current}
    values |= {"rcx": card["rcx"] + card["rci"] / 2}
    if Needs.REVERSE in needs:
        values |= {"iscp": _leakage(direct, "ibcn", card["ncn"], "ibci", "nci")}
    if Needs.CAPACITANCE in needs:
        values |= {"vptc": 2.0, "vptcx": 2.0, "ccr": 0.1 * (card["cjc"] + card["cjep"])}
    if Needs.ACTIVE_S in needs:
        tf = card["tf"]
        values |= {"tb": 0.2 * tf, "tc": 0.6 * tf, "tf": 0.4 * tf, "te": 0.2 * tf, "thc": 2 * tf, "tr": 5 * tf}
        values |= {"tch": 100 * tf, "kvm": 0.1, "ivm": current / 2, "xje": 0.9, "irb": 5 * current}
        values |= {"cer": 0.2 * card["cje"], "vcer": (lowest + vbe) / 2, "cbi": 0.2 * card["cje"]}
    return Seed(values, seed.measured)


def macro_seed(direct: DirectExtraction, needs: set[Needs]) -> Seed:
    names = {"ise2": "iben", "ne2": "nen", "nc": "ncn", "rb": "rbi", "vje": "pe", "mje": "me", "vjc": "pc"}
    names |= {"mjc": "mc", "cjs": "cjcp", "vjs": "ps", "mjs": "ms", "isc": "ibcn"}
    seed = _renamed(direct, names, "is nf nr re rbx cje tf")
    card, bench = direct.values, direct.bench
    middle = sum(bench.bias_range.vbe) / 2 / bench.vt
    ib = card["ibei"] * math.exp(middle / card["nei"])
    gain = card["is"] * math.exp(middle / card["nf"]) / ib
    ne, junction = max(card["nei"], 1.1 * card["nf"]), card["cjc"] + card["cjep"]
    values = macro.MODEL.defaults | seed.values
    values |= {"bf": 2 * gain, "ise": 0.5 * ib * math.exp(-middle / ne), "ne": ne, "vaf": 100.0, "var": 30.0}
    values |= {"isr": card["is"] * card["isrr"], "rc": card["rcx"] + card["rci"], "ikf": 10 * top_current(bench)}
    values |= {"br": values["isr"] / card["ibci"] * math.exp(middle / card["nr"] - middle / card["nci"])}
    values |= {"eg": card["ea"], "xti": card["xis"], "xtb": (card["ea"] - card["eaie"]) / bench.vt}
    values |= {"cjc": junction, "xcjc": card["cjc"] / junction if junction else 0.3, "ptf": 25.0 * bool(card["tf"])}
    step = direct.results[equivalent_cbc.NAME]
    return Seed(values | step.values, seed.measured | step.values.keys(), frozenset(step.values))


SEEDS: dict[str, Callable[[DirectExtraction, set[Needs]], Seed]] = {
    "macro": macro_seed,
    "vbic": vbic_seed,
    "hbt": hbt_seed,
}
