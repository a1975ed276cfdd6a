"""Starting values and priors, from the direct steps."""

import math

from modelgen.families.seeding import (
    IDEAL_SPREAD,
    DirectValues,
    Seed,
    leakage,
    saturating_resistance,
    with_assumed_storage,
)
from modelgen.formulas.parameter import Needs

# ngspice puts the noise of rbp across re, so a firm prior keeps rbp well above it. Tuned on npn13g2_T03: more costs
# fmax, and less shows in the noise figure.
RBP_OVER_RE, RBP_SPREAD = 3.0, 0.1


def seed(direct: DirectValues) -> Seed:
    card = dict(direct.values)
    current, (_, vbe), (_, vce) = direct.top_current, direct.bias_range.vbe, direct.bias_range.vce
    drop = card["pc"] + max(vce - vbe, 0.5)
    avc2 = 8 * drop ** (1 - card["mc"])
    card |= {"vef": 200.0, "ver": 20.0, "ikf": 10 * current, "avc2": avc2, "avc1": 3e-4 * math.exp(8) / drop}
    card |= {"vo": 2.0, "hrcf": 2.0, "gamm": math.exp(-(vbe - 0.15) / direct.vt)}
    low = direct.bias_range.vbe[0] / direct.vt
    spreads = {}
    if card["iben"] and card["iben"] * math.exp(low / card["nen"]) < 0.2 * card["ibei"] * math.exp(low / card["nei"]):
        # Leakage that hardly shows in range: the second diode then stands for recombination in the space charge.
        middle = (low + vbe / direct.vt) / 2
        ib, nen = card["ibei"] * math.exp(middle / card["nei"]), 1.2 * card["nei"]
        card |= {"nen": nen, "iben": 0.15 * ib * math.exp(-middle / nen)}
        if not direct.material.base_recombination:
            nei, spreads = min(card["nei"], card["nf"]), {"nei": IDEAL_SPREAD, "nen": 0.025}
            card |= {"nei": nei, "ibei": 0.85 * ib * math.exp(-middle / nei)}
    if Needs.REVERSE in direct.needs:
        card |= {"ibcn": leakage(direct, "ibcn", card["ncn"], "ibci", "nci")}
        card |= {"ibci": card["ibci"] / 2, "ibeip": card["ibci"] / 2, "ikr": 0.3 * current}
    if (
        Needs.CAPACITANCE in direct.needs and card["mc"] > 0.55
    ):  # steeper than an abrupt junction: a thin collector depletes
        card |= {"vrt": 0.5 * card["pc"]}
    if Needs.ACTIVE_S in direct.needs:
        card |= {"qtf": 0.1, "xtf": 2.0, "itf": 3 * current, "vtf": 2.0, "tr": 10 * card["tf"]}
        # From above the measured Vbe the fit would see no slope. With vrt, a low fc would also flatten Cbc.
        card |= {"fc": 0.93 if card["vrt"] else 0.85}
    # Quasi-saturation has no slope to follow until rci is large enough to cause it somewhere in range.
    second_try = {"rci": 1.5 * max(direct.bias_range.vce[0], 0.3) / current}
    if Needs.OUTPUT not in direct.needs:
        second_try = {"rcx": saturating_resistance(direct), "ibci": card["ibci"]}
    tied = {} if Needs.REVERSE in direct.needs else {"nr": "nf"}
    card |= {"rbp": RBP_OVER_RE * card["re"]}
    spreads |= {"rbp": RBP_SPREAD}
    return with_assumed_storage(
        Seed(card, direct.measured, second_try=second_try, tied=tied, spreads=spreads), direct, "tr"
    )
