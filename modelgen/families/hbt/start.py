"""Starting values and priors, from the direct steps."""

import math

from modelgen.families.hbt.equations import MODEL
from modelgen.families.seeding import DirectValues, Seed, leakage, renamed, with_assumed_storage
from modelgen.formulas.materials import Material
from modelgen.formulas.parameter import Needs


def _material_exponents(material: Material) -> dict[str, float]:
    return {"xrth": material.conductivity_exponent, "xik": -0.5, "xtf": 0.5, "abv": 5e-4}


def seed(direct: DirectValues) -> Seed:
    names = {"iseh": "ibei", "neh": "nei", "isep": "iben", "nep": "nen", "isch": "ibci", "nch": "nci", "ncp": "ncn"}
    names |= {"vje": "pe", "mje": "me", "cjcx": "cjep", "vjc": "pc", "mjc": "mc", "cjs": "cjcp", "vjs": "ps"}
    names |= {"vjcx": "pc", "mjcx": "mc", "mjs": "ms", "eeh": "eaie", "eep": "eane", "eedl": "eane"}
    names |= dict.fromkeys(("ech", "ecr", "ecp", "ecdl"), "eaic")
    carried = renamed(direct, names, "is nf nr isrr re rbx rbi rcx cje cjc rth cth ea xis xrbx xrbi xrcx")
    card = direct.values
    current, (lowest, vbe), (_, vce) = direct.top_current, direct.bias_range.vbe, direct.bias_range.vce
    middle = (lowest + vbe) / 2 / direct.vt
    ib = card["ibei"] * math.exp(middle / card["nei"])
    values = MODEL.defaults | carried.values | _material_exponents(direct.material)
    values |= {"vef": 100.0, "ver": 20.0, "ikf": 10 * current, "eer": card["eaie"]}
    if "ibei" in direct.measured:
        gain = card["is"] * math.exp(middle / card["nf"]) / ib
        values |= {"bf": 10 * gain, "iser": 0.1 * ib * math.exp(-middle / 1.3), "kbh": 0.3 / gain}
    values |= {"ik": 1.5 * current, "rci0": 0.3 / current, "ikh": 3 * current}
    values |= {"bvcbo": max(vce - vbe + 0.5, 1.0) * 4, "vca": 0.5, "nca": 5.0, "ica": 3 * current}
    values |= {"rcx": card["rcx"] + card["rci"] / 2}
    if Needs.REVERSE in direct.needs:
        values |= {"iscp": leakage(direct, "ibcn", card["ncn"], "ibci", "nci")}
    if Needs.CAPACITANCE in direct.needs:
        values |= {"vptc": 2.0, "vptcx": 2.0, "ccr": 0.1 * (card["cjc"] + card["cjep"])}
    if Needs.ACTIVE_S in direct.needs:
        tf = card["tf"]
        values |= {"tb": 0.2 * tf, "tc": 0.6 * tf, "tf": 0.4 * tf, "te": 0.2 * tf, "thc": 2 * tf, "tr": 5 * tf}
        values |= {"tch": 100 * tf, "kvm": 0.1, "ivm": current / 2, "xje": 0.9, "irb": 5 * current}
        values |= {"cer": 0.2 * card["cje"], "vcer": (lowest + vbe) / 2, "cbi": 0.2 * card["cje"]}
    return with_assumed_storage(Seed(values, carried.measured), direct, "tr")
