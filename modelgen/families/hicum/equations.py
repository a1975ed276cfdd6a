"""HICUM/L2 version 2.4 (Schröter et al.), for the parameters of `parameters` and the flags of `card`.

Left out, and so at their defaults on the card: tunnelling, collector current spreading, the correction for
two-dimensional injection, strong avalanche, the perimeter substrate junction and correlated noise.
"""

from modelgen.families.hicum.junctions import COLLECTOR_PEAK, FUNCTIONS
from modelgen.families.hicum.parameters import EFFECTS, QUANTITIES, TABLE
from modelgen.formulas import parasitics
from modelgen.formulas.equations import Equations, Lead, Noise, branch, stage
from modelgen.formulas.expressions import parse
from modelgen.formulas.parameter import Model

# NAME_t is the parameter NAME at the device's temperature.
_TEMPERATURE = stage(
    "Temperature",
    """
    tdev = min(max(tamb + rise, 73.15), 600)
    rt = tdev / tref
    lnrt = ln(rt)
    warming = tdev - tref
    vt = kb * tdev / qe
    activation = (rt - 1) / vt
    mg = 3 - qe * f1vg / kb
    vgb = ea / mcf
    vge = eaie / mbei
    vgbe = 0.5 * (vgb + vge)
    vgbc = 0.5 * (vgb + vgc)
    vdei_t = potential(vdei, vgbe, mg, rt, vt)
    vdep_t = potential(vdep, vgbe, mg, rt, vt)
    vdci_t = potential(vdci, vgbc, mg, rt, vt)
    vdcx_t = potential(vdcx, vgbc, mg, rt, vt)
    vds_t = potential(vds, 0.5 * (vgs + vgc), mg, rt, vt)
    cjei0_t = cjei0 * (vdei / vdei_t) ** zei
    cjep0_t = cjep0 * (vdep / vdep_t) ** zep
    cjci0_t = cjci0 * (vdci / vdci_t) ** zci
    cjs0_t = cjs0 * (vds / vds_t) ** zs
    outer_t = (vdcx / vdcx_t) ** zcx
    ajei_t = ajei * vdei_t / vdei
    ajep_t = ajep * vdep_t / vdep
    is_t = is * exp(zetact * lnrt + vgb * activation)
    qp0_t = qp0 * (2 - (vdei_t / vdei) ** zei)
    hjei_t = hjei * exp(dvgbe / vt * (exp(zetavgbe * lnrt) - 1))
    ahjei_t = ahjei * exp(zetahjei * lnrt)
    hf0_t = hf0 * exp(dvgbe * activation)
    hfe_t = hfe * exp((vgb - vge) * activation)
    hfc_t = hfc * exp((vgb - vgc) * activation)
    injection = exp(zetabet * lnrt + vge * activation)
    recombination = mg * lnrt + vgbe * activation
    ibcis_t = ibcis * exp((mg + 1 - zetaci) * lnrt + vgc * activation)
    ibcxs_t = ibcxs * exp((mg + 1 - zetacx) * lnrt + vgc * activation)
    itss_t = itss * exp((mg - 1.5) * lnrt + vgc * activation)
    iscs_t = iscs * exp((mg - 1.5) * lnrt + vgs * activation)
    tsf_t = tsf * exp((zetacx - 1) * lnrt)
    t0_t = t0 * (1 + alt0 * warming + kt0 * warming * warming)
    thcs_t = thcs * exp((zetaci - 1) * lnrt)
    rci0_t = rci0 * exp(zetaci * lnrt)
    vlim_t = vlim * exp((zetaci - alvs * tref) * lnrt)
    vces_t = vces * (1 + alces * warming)
    favl_t = favl * exp(alfav * warming)
    qavl_t = vavl * cjci0 * exp(alqav * warming)
    re_t = re * exp(zetare * lnrt)
    rbx_t = rbx * exp(zetarbx * lnrt)
    rbi0_t = rbi0 * exp(zetarbi * lnrt)
    rcx_t = rcx * exp(zetarcx * lnrt)
    rth_t = rth * exp(zetarth * lnrt)
    """,
)
_DEPLETION = stage(
    "Depletion charges, and the split of the outer base-collector capacitance across rbx",
    """
    qjei = cjei0_t * depletion(vbei, vdei_t, zei, ajei_t, vt)
    cjei = cjei0_t * capacitance(vbei, vdei_t, zei, ajei_t, vt)
    qjci = cjci0_t * punched(vbci, vdci_t, zci, vptci, vt)
    thinning = punched_capacitance(vbci, vdci_t, zci, vptci, vt)
    outside = (1 - fbcpar) * (cjcx0 + cbcpar)  # filled by the overlap first, then by the junction
    cbcpar1 = min(outside, cbcpar)
    cjcx1 = outside - cbcpar1
    """,
)
_TRANSIT = stage(
    "Transit time at low current, and the critical current",
    f"""
    widening = 1 / capacitance(vbci, vdci_t, zci, {COLLECTOR_PEAK}, vt)
    tf0 = t0_t + t0 * (fdt0h * (widening - 1) + ftbvl * (1 / widening - 1))
    vceff = vt * (1 + hyperbola((vbei - vbci - vces_t) / vt - 1))
    over = (vceff - vlim_t) / vpt
    saturating = (1 + (vceff / vlim_t) ** delck) ** (1 / delck)
    ick = vceff / rci0_t / saturating * (1 + 0.5 * (over + sqrt(over * over + aick)))
    """,
)
_TRANSFER = stage(
    "Transfer current: node xp carries ln(weighted hole charge / qp0), which solves the charge-control relation",
    """
    below = vdei_t - rhjei * vt * hyperbola((vdei_t - vbei) / (rhjei * vt))
    graded = ahjei_t * (1 - max(1 - vt * (1 + hyperbola(below / vt - 1)) / vdei_t, 1e-9) ** zei)
    hjei_v = hjei_t * (exp(graded) - 1) / graded
    qpj = 0.05 * qp0_t * (1 + hyperbola((qp0_t + hjei_v * qjei + hjci * qjci) / (0.05 * qp0_t) - 1))
    itf = is_t * expl(vbei / (mcf * vt)) * exp(-vxp)
    itr = is_t * expl(vbci / vt) * exp(-vxp)
    load = itf / ick + 1e-30
    tef = tef0 * load ** gtfe
    qef = tef * itf / (1 + gtfe)
    root = sqrt((load - 1) * (load - 1) + ahc * load * load)
    width = ahc * load / (root + 1 - load) / (1 + sqrt(1 + ahc))  # of the injection zone, over the collector's
    icbar = ficbar * vlim / rci0
    excess = (itf - ick) / icbar
    onset = 0.5 * (excess + sqrt(excess * excess + acbar)) + 1e-6
    barrier = vcbar * exp(-1 / onset) / vt
    held = exp(barrier - vcbar / vt)
    qhc = thcs_t * itf * width * width * held
    qbarrier = (1 - fthc) * thcs_t * itf * (exp(barrier) - 1)
    qbf = (1 - fthc) * qhc + qbarrier
    qf = tf0 * itf + qef + qhc + qbarrier
    qpt = max(qpj + hf0_t * tf0 * itf + hfe_t * qef + qbf + hfc_t * fthc * qhc + tr * itr, 1e-3 * qp0)
    """,
)
_DELAY = stage(
    "Non-quasi-static effects: nodes x1 and x2 carry the transfer current's lag and xq the stored charge's, in mA",
    """
    steepness = barrier * itf / (icbar * onset * sqrt(excess * excess + acbar))
    tff = tf0 + tef + thcs_t * width * width * held * (1 + 2 / root + steepness)
        + (1 - fthc) * thcs_t * (exp(barrier) * (1 + steepness) - 1)
    settled = sqrt(exp(vxp) * qp0 / qpt)  # one at a solution; on the way it halves the error of Newton's estimate
    itx = itf * settled + (1e-3 * vx2 if alit > 0 else 0)
    qfx = qf + 1e-3 * t0 * vxq if alit > 0 else qf
    pace = 1e-3 * t0 / tff if alit > 0 else 0
    """,
)
_CURRENTS = stage(
    "Base currents, avalanche and base resistance",
    """
    ibei = ibeis * injection * diode(vbei, mbei, vt)
    irei = ireis * exp(recombination / mrei) * diode(vbei, mrei, vt)
    ibep = ibeps * injection * diode(vbep, mbep, vt)
    irep = ireps * exp(recombination / mrep) * diode(vbep, mrep, vt)
    ibhrec = qbf / tbhrec if tbhrec > 0 else 0
    ibci = ibcis_t * diode(vbci, mbci, vt)
    ibcx = ibcxs_t * diode(vbcp, mbcx, vt)
    isc = iscs_t * diode(vsc, msc, vt)
    itsf = itss_t * expl(vbcp / (msf * vt))
    its = itsf - itss_t * expl(vsc / (msf * vt))
    drop = max(vdci_t - vbci, 1e-6)
    field = qavl_t / (cjci0_t * thinning)
    knee = min(drop, qavl_t / cjci0_t)  # beyond it the law continues as its tangent
    iavl = itf * favl_t * exp(-field / knee) * (knee + (1 + field / knee) * (drop - knee))
    sheet = 1 + (qjei + qjci + qf) / ((1 + fdqr0) * qp0_t)
    modulated = 2 * rbi0_t / (sheet + sqrt(sheet * sheet + 0.01))
    crowding = max(modulated * ibei * fgeo / vt, 1e-6)
    rbi = modulated * ln(1 + crowding) / crowding if fgeo > 0 else modulated
    crbi = fcrbi * (cjei + cjci0_t * thinning + (tf0 * itf + tr * itr) / vt)
    junction_power = ibei * vbei + ibci * vbci + ibep * vbep + ibcx * vbcp + isc * vsc
    resistor_power = vrbi * vrbi / rbi + vrbx * vrbx / rbx_t + vre * vre / re_t + i_c * i_c * rcx_t
    power = (vbei - vbci) * (itf - itr) + drop * iavl + (junction_power + resistor_power if flsh > 1.5 else 0)
    """,
)


def _partly_silent(name: str, start: str, density: str, recombination: str, exponent: float | None = None) -> Noise:
    """The noise of a base current. ngspice 39 counts the recombination currents in, and 46 does not."""
    return Noise(name, start, "ei", parse(density.format(recombination)), exponent, parse(density.format("")))


EQUATIONS = Equations(
    nodes={"bx": "b", "bp": "b", "bi": "b", "ex": "e", "ei": "e", "ci": "c", "si": "s"}
    | dict.fromkeys(("xp", "x1", "x2", "xq", "dt"), "0"),
    probes=parasitics.PROBES
    | {"vbei": ("bi", "ei"), "vbep": ("bp", "ei"), "vbci": ("bi", "ci"), "vbcp": ("bp", "ci"), "vbcx": ("bx", "ci")}
    | {"vsc": ("si", "ci"), "vrbx": ("bx", "bp"), "vrbi": ("bp", "bi"), "vre": ("ex", "ei")}
    | {"vbxe": ("bx", "ex"), "vbpe": ("bp", "ex"), "rise": ("dt", "0")}
    | {f"v{node}": (node, "0") for node in ("xp", "x1", "x2", "xq")},
    junctions=("vbei", "vbep", "vbci", "vbcp", "vsc"),
    functions=FUNCTIONS,
    stages=(_TEMPERATURE, _DEPLETION, _TRANSIT, _TRANSFER, _DELAY, _CURRENTS),
    branches=(
        branch("ci", "ei", "itx - itr * settled"),
        branch("bi", "ei", "ibei + irei + ibhrec + gmin * vbei", "qjei + qfx"),
        branch("bi", "ci", "ibci - iavl + gmin * vbci", "qjci + tr * itr"),
        branch("bp", "ei", "ibep + irep", "cjep0_t * depletion(vbep, vdep_t, zep, ajep_t, vt)"),
        branch(
            "bp",
            "ci",
            "ibcx",
            "(cjcx0 - cjcx1) * outer_t * punched(vbcp, vdcx_t, zcx, vptcx, vt) + (cbcpar - cbcpar1) * vbcp"
            " + tsf_t * itsf",
        ),
        branch("bx", "ci", charge="cjcx1 * outer_t * punched(vbcx, vdcx_t, zcx, vptcx, vt) + cbcpar1 * vbcx"),
        branch("bx", "ex", charge="(1 - fbepar) * cbepar * vbxe"),
        branch("bp", "ex", charge="fbepar * cbepar * vbpe"),
        branch("bp", "si", "its"),
        branch("si", "ci", "isc", f"cjs0_t * depletion(vsc, vds_t, zs, {COLLECTOR_PEAK}, vt)"),
        branch("bx", "bp", "vrbx / rbx_t"),
        branch("bp", "bi", "vrbi / rbi", "crbi * vrbi"),
        branch("ex", "ei", "vre / re_t"),
        branch("xp", "0", "vxp - ln(qpt / qp0)"),
        branch("x1", "0", "pace * vx2", "alit * t0 * (itf + 1e-3 * vx1)"),
        branch("x2", "0", "pace * (vx2 - vx1)", "alit * t0 / 3 * itx"),
        branch("xq", "0", "pace * vxq", "alqf * qfx if alit > 0 else 0"),
        branch("dt", "0", "rise / rth_t - power if rth > 0 else rise", "cth * rise"),
        *parasitics.BRANCHES,
    ),
    # The card has capacitances at its own base and emitter pins, so rbx and re lie inside the leads.
    leads=(Lead("b", "bx", 0.0, "lb"), Lead("c", "ci", "rcx_t", "lc"), Lead("e", "ex", 0.0, "le0")),
    # As ngspice has it: the resistors are at the ambient temperature.
    noise=(
        Noise("collector shot", "ci", "ei", parse("2 * qe * abs(itf - itr)")),
        _partly_silent("base-emitter shot", "bi", "2 * qe * abs(ibei{})", " + irei + ibhrec"),
        _partly_silent("emitter perimeter shot", "bp", "2 * qe * abs(ibep{})", " + irep"),
        Noise("base-collector shot", "bi", "ci", parse("2 * qe * (abs(ibci) + abs(iavl))")),
        Noise("outer base-collector shot", "bp", "ci", parse("2 * qe * abs(ibcx)")),
        Noise("substrate shot", "si", "ci", parse("2 * qe * abs(isc)")),
        _partly_silent("flicker", "bi", "kf * (abs(ibei + ibep{}) + 1e-30) ** af", " + irei + irep + ibhrec", 1.0),
        Noise("rbi thermal", "bp", "bi", parse("4 * kb * tamb / rbi")),
        Noise("rbx thermal", "bx", "bp", parse("4 * kb * tamb / rbx_t")),
        Noise("rcx thermal", "c", "ci", parse("4 * kb * tamb / rcx_t")),
        Noise("re thermal", "ex", "ei", parse("4 * kb * tamb / re_t")),
        Noise("rsub thermal", "s", "si", parse("4 * kb * tamb / rsub")),
    ),
)
MODEL = Model(
    "hicum", "HICUM/L2 with self-heating", TABLE, EQUATIONS, EFFECTS, "mcf * vt * ln(ic / is + 1)", QUANTITIES
)
