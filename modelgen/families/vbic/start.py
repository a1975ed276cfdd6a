"""Starting values and priors, from the direct steps."""

import math

from modelgen.families.seeding import DirectValues, Seed, leakage, with_assumed_storage
from modelgen.formulas.parameter import Needs


def seed(direct: DirectValues) -> Seed:
    card = dict(direct.values)
    current, (_, vbe), (_, vce) = direct.top_current, direct.bias_range.vbe, direct.bias_range.vce
    drop = card["pc"] + max(vce - vbe, 0.5)
    avc2 = 12 * drop ** (1 - card["mc"])
    card |= {"vef": 100.0, "ver": 20.0, "ikf": 10 * current, "avc2": avc2, "avc1": 3e-4 * math.exp(12) / drop}
    card |= {"vo": 2.0, "hrcf": 2.0, "gamm": math.exp(-(vbe - 0.15) / direct.vt)}
    low = direct.bias_range.vbe[0] / direct.vt
    if card["iben"] * math.exp(low / card["nen"]) < 0.05 * card["ibei"] * math.exp(low / card["nei"]) and card["iben"]:
        # Leakage that never shows in range: the second diode then stands for recombination in the neutral base.
        nen = 1.06 * card["nei"]
        card |= {"nen": nen, "eane": card["ea"], "iben": 0.3 * card["ibei"] * math.exp(low / card["nei"] - low / nen)}
    if Needs.REVERSE in direct.needs:
        card |= {"ibcn": leakage(direct, "ibcn", card["ncn"], "ibci", "nci")}
        card |= {"ibci": card["ibci"] / 2, "ibeip": card["ibci"] / 2}
    if (
        Needs.CAPACITANCE in direct.needs and card["mc"] > 0.55
    ):  # steeper than an abrupt junction: a thin collector depletes
        card |= {"vrt": 0.5 * card["pc"]}
    if Needs.ACTIVE_S in direct.needs:
        card |= {"qtf": 0.1, "xtf": 2.0, "itf": 3 * current, "vtf": 2.0, "wbe": 0.9, "tr": 10 * card["tf"]}
        # From above the measured Vbe the fit would see no slope. With vrt, a low fc would also flatten Cbc.
        card |= {"fc": 0.93 if card["vrt"] else 0.85}
        card |= {"qco": 0.01 * card["tf"] * current}
    # Quasi-saturation has no slope to follow until rci is large enough to cause it somewhere in range.
    return with_assumed_storage(
        Seed(card, direct.measured, second_try={"rci": 1.5 * max(direct.bias_range.vce[0], 0.3) / current}),
        direct,
        "tr",
    )
