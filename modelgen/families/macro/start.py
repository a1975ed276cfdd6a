"""Starting values and priors, from the direct steps."""

import math

from modelgen.families.macro.equations import MODEL
from modelgen.families.seeding import DirectValues, Seed, renamed, saturating_resistance
from modelgen.formulas.parameter import Needs


def seed(direct: DirectValues) -> Seed:
    names = {"ise2": "iben", "ne2": "nen", "nc": "ncn", "rb": "rbi", "vje": "pe", "mje": "me", "vjc": "pc"}
    names |= {"mjc": "mc", "cjs": "cjcp", "vjs": "ps", "mjs": "ms", "isc": "ibcn", "iss": "ibcip", "ns": "ncip"}
    carried = renamed(direct, names, "is nf nr re rbx cje tf")
    card = direct.values
    middle = sum(direct.bias_range.vbe) / 2 / direct.vt
    ib = card["ibei"] * math.exp(middle / card["nei"])
    gain = card["is"] * math.exp(middle / card["nf"]) / ib
    ne, junction = max(card["nei"], 1.1 * card["nf"]), card["cjc"] + card["cjep"]
    values = MODEL.defaults | carried.values
    values |= {"bf": 2 * gain, "ise": 0.5 * ib * math.exp(-middle / ne), "ne": ne, "vaf": 100.0, "var": 30.0}
    values |= {"isr": card["is"] * card["isrr"], "rc": card["rcx"] + card["rci"], "ikf": 10 * direct.top_current}
    values |= {"br": values["isr"] / card["ibci"] * math.exp(middle / card["nr"] - middle / card["nci"])}
    values |= {"eg": card["ea"], "xti": card["xis"], "xtb": card["xis"] - card["xii"]}
    values["xtb"] += (card["ea"] - card["eaie"]) / direct.vt
    values |= {"cjc": junction, "xcjc": card["cjc"] / junction if junction else 0.3, "ptf": 25.0 * bool(card["tf"])}
    second_try = {} if Needs.OUTPUT in direct.needs else {"rc": saturating_resistance(direct), "br": values["br"]}
    tied = {} if Needs.REVERSE in direct.needs else {"nr": "nf", "isr": "is"}
    if Needs.ACTIVE_S in direct.needs:
        values |= {"xtf": 5.0, "itf": 5 * direct.top_current, "vtf": 1.0}
    held = dict(direct.equal_charge)
    return Seed(values | held, carried.measured | held.keys(), frozenset(held), second_try, tied=tied)
