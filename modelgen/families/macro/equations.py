"""The SPICE macro-model of Grossman and Choma, section IV.

A Gummel-Poon BJT with a separate reverse saturation current and excess phase, a base-emitter perimeter diode,
extrinsic base-collector diodes and an external emitter resistor. Silicon adds a substrate diode.
"""

from modelgen.families.macro.parameters import DIODE_FC, EFFECTS, QUANTITIES, TABLE
from modelgen.formulas import parasitics
from modelgen.formulas.equations import Equations, Noise, branch, function, stage
from modelgen.formulas.expressions import parse
from modelgen.formulas.junction import EXPONENTIAL, SPICE_DEPLETION
from modelgen.formulas.parameter import Model

DELAY = "ptf * tf * 0.0174532925199"  # ptf is in degrees
_DIODE = function(
    "diode(x)",
    "exp(x) - 1, with SPICE's cubic tail in reverse",
    "y = expl(x) - 1 if x > -3 else -1 - (1.10363832 / min(x, -3)) ** 3",
)

# SPICE's own k/q. Capacitances are taken at tnom: their temperature law differs between simulators.
_CURRENTS = stage(
    "Currents",
    f"""
    rt = tamb / tref
    vt = 8.6173303e-5 * tamb
    warming = (rt - 1) * eg / vt + xti * ln(rt)
    gain = rt ** xtb
    delay = {DELAY}
    vlate = vbei - 6 * (vxf1 - vxf2) if ptf > 0 else vbei  # an all-pass stands for the ideal delay of AC analysis
    iforward = is * exp(warming / nf) * diode(vbei / (nf * vt))
    ilate = is * exp(warming / nf) * diode(vlate / (nf * vt))
    ireverse = isr * exp(warming / nr) * diode(vbci / (nr * vt))
    early = 1 - (vbci / vaf if vaf > 0 else 0)
    qb = 0.5 * (1 + sqrt(1 + 4 * (iforward / ikf if ikf > 0 else 0))) / (early - (vbei / var if var > 0 else 0))
    qlate = 0.5 * (1 + sqrt(1 + 4 * (ilate / ikf if ikf > 0 else 0))) / (early - (vlate / var if var > 0 else 0))
    ibe = (iforward / bf + ise * exp(warming / ne) * diode(vbei / (ne * vt))) / gain + gmin * vbei
    ibc = (ireverse / br + isc * exp(warming / nc) * diode(vbci / (nc * vt))) / gain + gmin * vbci
    isubstrate = iss * exp(warming / ns) * diode(vsc / (ns * vt))
    share = max(iforward, 0) / (max(iforward, 0) + itf) if itf > 0 else 1
    tff = tf * (1 + xtf * (expl(vbci / (1.44 * vtf)) if vtf > 0 else 1) * share * share)
    iperimeter = ise2 * exp(warming / ne2) * diode(vbex / (ne2 * vt))
    """,
)

EQUATIONS = Equations(
    nodes={"bx": "b", "bi": "b", "ei": "e", "cx": "c", "si": "s", "xf1": "0", "xf2": "0"},
    probes=parasitics.PROBES
    | {"vbei": ("bi", "ei"), "vbex": ("bx", "ei"), "vbci": ("bi", "cx"), "vbcx": ("bx", "cx"), "vsc": ("si", "cx")}
    | {"vrb": ("bx", "bi"), "vxf1": ("xf1", "0"), "vxf2": ("xf2", "0")},
    junctions=("vbei", "vbex", "vbci"),
    functions=(EXPONENTIAL, _DIODE, SPICE_DEPLETION),
    stages=(_CURRENTS,),
    branches=(
        branch("bi", "ei", "ibe", "cje * depletion(vbei, vje, mje, fc) + tff * iforward / qb"),
        branch("bi", "cx", "ibc", "xcjc * cjc * depletion(vbci, vjc, mjc, fc) + tr * ireverse"),
        branch("cx", "ei", "(ilate - ireverse) / qlate"),
        branch("bx", "ei", "iperimeter"),
        branch("bx", "cx", charge=f"(1 - xcjc) * cjc * depletion(vbcx, vjc, mjc, {DIODE_FC})"),
        branch("si", "cx", "isubstrate", f"cjs * depletion(vsc, vjs, mjs, {DIODE_FC})"),
        branch("bx", "bi", "vrb / rb"),
        branch("xf1", "0", "vxf2 - vbei if ptf > 0 else 0", "delay / 2 * vxf1"),
        branch("xf2", "0", "vxf2 - vxf1 if ptf > 0 else 0", "delay / 6 * vxf2"),
        *parasitics.BRANCHES,
    ),
    leads=parasitics.leads("rbx", "rc", "re"),
    noise=(
        Noise("collector shot", "cx", "ei", parse("2 * qe * abs((iforward - ireverse) / qb - ibc)")),
        Noise("base shot", "bi", "ei", parse("2 * qe * abs(ibe + ibc)")),
        Noise("perimeter shot", "bx", "ei", parse("2 * qe * abs(iperimeter)")),
        Noise("flicker", "bi", "ei", parse("kf * (abs(ibe + ibc) + 1e-30) ** af"), 1.0),
        Noise("rb thermal", "bx", "bi", parse("4 * kb * tamb / rb")),
        *parasitics.noise("rbx", "rc", "re", "tamb"),
    ),
)
MODEL = Model("macro", "Gummel-Poon macro-model", TABLE, EQUATIONS, EFFECTS, "nf * vt * ln(ic / is + 1)", QUANTITIES)
