"""VBIC 1.2 (McAndrew et al.), for the parameters of `parameters`.

The parasitic transistor carries no current, and the card's own substrate resistance stays at its minimum: the
substrate network is outside the card.
"""

from collections.abc import Mapping

from modelgen.families.vbic.parameters import EFFECTS, QUANTITIES, TABLE
from modelgen.formulas import parasitics
from modelgen.formulas.equations import Equations, Noise, branch, function, stage
from modelgen.formulas.expressions import parse
from modelgen.formulas.junction import EXPONENTIAL, SPICE_DEPLETION
from modelgen.formulas.numeric import evaluate_definitions
from modelgen.formulas.parameter import Model
from modelgen.physics import ZERO_CELSIUS

AJC = 0.02  # the card's smoothing wherever vrt is in use; otherwise it keeps the default, SPICE's form

_FUNCTIONS = (
    EXPONENTIAL,
    SPICE_DEPLETION,
    function(
        "reach_through(v, p, m, fc, vrt, art)",
        "The smooth depletion charge whose capacitance is constant beyond -vrt and above fc * p",
        f"""
        span = vrt + fc * p
        at_zero = (vrt - fc * p) / span
        at_v = (2 * v + vrt - fc * p) / span
        limited_zero = 2 * at_zero / (sqrt((at_zero - 1) * (at_zero - 1) + {4 * AJC**2})
            + sqrt((at_zero + 1) * (at_zero + 1) + 4 * art * art))
        limited = 2 * at_v / (sqrt((at_v - 1) * (at_v - 1) + {4 * AJC**2})
            + sqrt((at_v + 1) * (at_v + 1) + 4 * art * art))
        vl0 = 0.5 * (limited_zero * span - vrt + fc * p)
        vl = 0.5 * (limited * span - vrt + fc * p)
        outside = 0.5 * ((1 - limited) * (1 + vrt / p) ** (-m) + (1 + limited) * (1 - fc) ** (-m))
        q = (v - vl + vl0) * outside + p * ((1 - vl0 / p) ** (1 - m) - (1 - vl / p) ** (1 - m)) / (1 - m)
        """,
    ),
    function(
        "growth(x, energy, n, rt, vt)",
        "Factor by which a saturation current grows with temperature",
        "y = exp((x * ln(rt) - energy * (1 - rt) / vt) / n)",
    ),
    function(
        "potential(p, energy, rt, vt)",
        "Built-in potential at temperature",
        """
        reference = 2 * vt / rt * ln(exp(0.5 * p * rt / vt) - exp(-0.5 * p * rt / vt))
        shifted = reference * rt - 3 * vt * ln(rt) - energy * (rt - 1)
        y = shifted + 2 * vt * ln(0.5 * (1 + sqrt(1 + 4 * exp(-shifted / vt))))
        """,
    ),
)

# NAME_t is the parameter NAME at the device's temperature.
_TEMPERATURE = stage(
    "Temperature",
    """
    tdev = tamb + rise
    rt = tdev / tref
    vt = kb * tdev / qe
    is_t = is * growth(xis, ea, nf, rt, vt)
    ibei_t = ibei * growth(xii, eaie, nei, rt, vt)
    iben_t = iben * growth(xin, eane, nen, rt, vt)
    ibci_t = ibci * growth(xii, eaic, nci, rt, vt)
    ibeip_t = ibeip * growth(xii, eaic, nci, rt, vt)
    ibcn_t = ibcn * growth(xin, eanc, ncn, rt, vt)
    ibcip_t = ibcip * growth(xii, eais, ncip, rt, vt)
    gamm_t = gamm * growth(xis, ea, 1, rt, vt)
    nf_t = nf * (1 + tnf * (tdev - tref))
    nr_t = nr * (1 + tnf * (tdev - tref))
    avc2_t = avc2 * (1 + tavc * (tdev - tref))
    re_t = re * rt ** xre
    rbx_t = rbx * rt ** xrbx
    rbi_t = rbi * rt ** xrbi
    rcx_t = rcx * rt ** xrcx
    rci_t = rci * rt ** xrci
    rbp_t = rbp * rt ** xrbp
    vo_t = vo * rt ** xvo
    ikf_t = ikf * rt ** xikf
    pe_t = potential(pe, eaie, rt, vt)
    pc_t = potential(pc, eaic, rt, vt)
    ps_t = potential(ps, eais, rt, vt)
    cje_t = cje * (pe / pe_t) ** me
    cjc_t = cjc * (pc / pc_t) ** mc
    cjep_t = cjep * (pc / pc_t) ** mc
    cjcp_t = cjcp * (ps / ps_t) ** ms
    """,
)
_CURRENTS = stage(
    "Currents",
    """
    qdbe = depletion(vbei, pe_t, me, fc)
    qdbc = reach_through(vbci, pc_t, mc, fc, vrt, art) if vrt > 0 else depletion(vbci, pc_t, mc, fc)
    qdbep = reach_through(vbep, pc_t, mc, fc, vrt, art) if vrt > 0 else depletion(vbep, pc_t, mc, fc)
    ifi = is_t * (expl(vbei / (nf_t * vt)) - 1)
    iri = is_t * isrr * (expl(vbci / (nr_t * vt)) - 1)
    early = 1 + (qdbe / ver if ver > 0 else 0) + (qdbc / vef if vef > 0 else 0) - 1e-4
    q1 = 0.5 * (sqrt(early * early + 1e-8) + early) + 1e-4
    q2 = (ifi / ikf_t if ikf > 0 else 0) + (iri / ikr if ikr > 0 else 0)
    qb = 0.5 * (q1 + (q1 ** (1 / nkf) + 4 * q2) ** nkf)
    itzf = ifi / qb
    itzr = iri / qb
    itxf = vxf2 if td > 0 else itzf
    ibe = wbe * (ibei_t * (expl(vbei / (nei * vt)) - 1) + iben_t * (expl(vbei / (nen * vt)) - 1)) + gmin * vbei
    ibex = (1 - wbe) * (ibei_t * (expl(vbex / (nei * vt)) - 1) + iben_t * (expl(vbex / (nen * vt)) - 1))
    ibcj = ibci_t * (expl(vbci / (nci * vt)) - 1) + ibcn_t * (expl(vbci / (ncn * vt)) - 1)
    ibep = ibeip_t * (expl(vbep / (nci * vt)) - 1)
    ibcp = ibcip_t * (expl(vbcp / (ncip * vt)) - 1)
    field = 0.5 * (sqrt((pc_t - vbci) * (pc_t - vbci) + 0.01) + pc_t - vbci)
    ibc = ibcj - (itxf - itzr - ibcj) * avc1 * field * exp(-avc2_t * field ** (mc - 1)) + gmin * vbci
    kbci = sqrt(1 + gamm_t * expl(vbci / vt))
    kbcx = sqrt(1 + gamm_t * expl(vbcx / vt))
    iohm = (vrci + vt * (kbci - kbcx - ln((kbci + 1) / (kbcx + 1)))) / rci_t
    drift = rci_t * iohm / (vo_t + 0.5 * sqrt(vrci * vrci + 0.01) / hrcf) if vo > 0 else 0
    irci = iohm / sqrt(1 + drift * drift)
    power = vbe * i_b + vce * i_c + vsie * ibcp  # rsub lies outside the card, and does not heat it
    """,
)
_CHARGES = stage(
    "Charges",
    """
    share = max(ifi, 0) / (max(ifi, 0) + itf) if itf > 0 else 1
    tff = tf * (1 + qtf * q1) * (1 + xtf * (expl(vbci / (1.44 * vtf)) if vtf > 0 else 1) * share * share)
    """,
)

EQUATIONS = Equations(
    nodes={"bx": "b", "bi": "b", "ei": "e", "cx": "c", "ci": "c", "bp": "c", "si": "s"}
    | {"xf1": "0", "xf2": "0", "dt": "0"},
    probes=parasitics.PROBES
    | {"vbei": ("bi", "ei"), "vbex": ("bx", "ei"), "vbci": ("bi", "ci"), "vbcx": ("bi", "cx"), "vbep": ("bx", "bp")}
    | {"vrci": ("cx", "ci"), "vrbi": ("bx", "bi"), "vrbp": ("bp", "cx"), "vbcp": ("si", "bp")}
    | {"vxf1": ("xf1", "0"), "vxf2": ("xf2", "0"), "rise": ("dt", "0"), "vsie": ("si", "e")},
    junctions=("vbei", "vbex", "vbci", "vbcx", "vbep"),
    functions=_FUNCTIONS,
    stages=(_TEMPERATURE, _CURRENTS, _CHARGES),
    branches=(
        branch("bi", "ei", "ibe", "wbe * cje_t * qdbe + tff * itzf"),
        branch("bx", "ei", "ibex", "(1 - wbe) * cje_t * depletion(vbex, pe_t, me, fc)"),
        branch("ci", "ei", "itxf - itzr"),
        branch("bi", "ci", "ibc", "cjc_t * qdbc + tr * iri + qco * kbci"),
        branch("bi", "cx", charge="qco * kbcx"),
        branch("bx", "bp", "ibep", "cjep_t * qdbep"),
        branch("si", "bp", "ibcp", "cjcp_t * depletion(vbcp, ps_t, ms, fc)"),
        branch("cx", "ci", "irci"),
        branch("bx", "bi", "vrbi * qb / rbi_t"),
        branch("bp", "cx", "vrbp / rbp_t"),
        branch("xf1", "0", "vxf2 - itzf if td > 0 else 0", "td * vxf1"),
        branch("xf2", "0", "vxf2 - vxf1 if td > 0 else 0", "td / 3 * vxf2"),
        branch("dt", "0", "rise / rth - power if rth > 0 else rise", "cth * rise"),
        *parasitics.BRANCHES,
    ),
    leads=parasitics.leads("rbx_t", "rcx_t", "re_t"),
    # As ngspice has it, where VBIC 1.3 differs: resistors are at the ambient temperature, the outer share of the
    # base-emitter current is silent, and the noise of rbp flows across re. See docs/noise.md.
    noise=(
        Noise("collector shot", "ci", "ei", parse("2 * qe * abs(itzf - itzr)")),
        Noise("base-emitter shot", "bi", "ei", parse("2 * qe * abs(ibe)")),
        Noise("outer base-collector shot", "bx", "bp", parse("2 * qe * abs(ibep)")),
        Noise("flicker", "bi", "ei", parse("kfn * (abs(ibe) + 1e-30) ** afn"), 1.0),
        Noise("rbi thermal", "bx", "bi", parse("4 * kb * tamb * qb / rbi_t")),
        Noise("rci thermal", "cx", "ci", parse("4 * kb * tamb * (abs(irci) + 1e-10 / rci_t) / (abs(vrci) + 1e-10)")),
        Noise("rbp thermal", "e", "ei", parse("4 * kb * tamb / rbp_t")),
        *parasitics.noise("rbx_t", "rcx_t", "re_t", "tamb"),
    ),
)
MODEL = Model(
    "vbic",
    "VBIC with self-heating",
    TABLE,
    EQUATIONS,
    EFFECTS,
    "nf * vt * ln(ic / is + 1)",
    QUANTITIES,
    (("nei", "nen"), ("nci", "ncn")),
)


def rereference(values: Mapping[str, float], temperature: float) -> dict[str, float]:
    """Return the card that means the same as `values` but has its `tnom` at `temperature` (K).

    `values["tnom"]` is in Celsius, as on a card. The result is exact unless `tnf` is set.
    """
    card = MODEL.defaults | dict(values)
    ambient = {"tref": values["tnom"] + ZERO_CELSIUS, "tamb": temperature, "rise": 0.0}
    scaled = evaluate_definitions(_TEMPERATURE.body, _FUNCTIONS, card | ambient)
    moved = {name: scaled.get(f"{name}_t", value) for name, value in values.items()}
    for name in {"tnf", "tavc"} & values.keys():
        moved[name] = values[name] / (1 + values[name] * (temperature - ambient["tref"]))
    return moved | {"tnom": temperature - ZERO_CELSIUS}
