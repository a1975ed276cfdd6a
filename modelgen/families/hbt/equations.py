"""The large-signal HBT model after Grossman and Choma, with Johansen's collector and what SiGe needs besides.

The engine, the Verilog-A module and the behavioural ngspice subcircuit are all generated from these equations.
Every formula is defined for any node voltage, because a simulator's iterates go anywhere.
"""

from modelgen.families.hbt.parameters import EFFECTS, LIMITED_DIODES, QUANTITIES, TABLE
from modelgen.formulas import parasitics
from modelgen.formulas.equations import Equations, Noise, Stage, branch, definitions, function, stage
from modelgen.formulas.expressions import parse
from modelgen.formulas.parameter import Model

GAP_ABOVE_ENERGY = 0.08  # eV, by which the band gap that moves a built-in potential exceeds ea
_FUNCTIONS = (
    function(
        "ramp(x, width)",
        "max(x, 0) with its corner rounded over about width",
        "y = 0.5 * (x + sqrt(x * x + width * width))",
    ),
    function(
        "expl(x)",
        "exp(x) for the logarithm of a current in amperes, continued as a straight line above 20 A",
        "y = exp(x) if x < 3 else 20.0855369 * (x - 2)",
    ),
    function(
        "diode(x, isat, growth)",
        "Current at x thermal voltages, where temperature has raised the saturation current by exp(growth)",
        """
        lg = ln(isat) + growth
        y = expl(lg + x) - expl(lg)
        """,
    ),
    function(
        "limited(i, r, nvt)",
        "Current of a diode behind a resistance r, from its current i without one (Lambert's W, within 2 %)",
        """
        x = abs(i) * r / nvt + 1e-6
        w = ln(1 + x)
        y = i * w / x * (1 - ln(1 + w) / (2 + w))
        """,
    ),
    function(
        "multiplication(v, bv, n, k)",
        "Avalanche factor xi / (1 - xi), with xi = (v / bv)^n exp(k - k bv / v) held below 0.98",
        """
        x = min(ramp(v, 0.05) / bv + 1e-6, 10)
        xi = 0.98 * tanh(x ** n * exp(k - k / x) / 0.98)
        y = xi / (1 - xi)
        """,
    ),
    function(
        "forward(i)",
        "The positive part of a current. Multiplying a negative one would give an off transistor a false solution",
        "y = 0.5 * (i + sqrt(i * i + 1e-30))",
    ),
    function(
        "dip(v, width)",
        "Charge of a unit capacitance that sets in as (1 + tanh(v / width)) / 2: Grossman's equation 43",
        "y = 0.5 * (v + abs(v) + width * ln(1 + exp(-2 * abs(v) / width)))",
    ),
    function(
        "depletion(v, vj, m, fc)",
        "Depletion charge per unit of zero-bias capacitance; the capacitance is linear above fc * vj",
        """
        over = ramp(v - fc * vj, 0.04)
        below = vj * (1 - (1 - (v - over) / vj) ** (1 - m)) / (1 - m)
        y = below + over * (1 - fc + 0.5 * m * min(abs(over), 3) / vj) * (1 - fc) ** (-1 - m)
        """,
    ),
    function(
        "depleted(v, vj, m, fc, vpt, apt)",
        "The same for a layer that is fully depleted at -vpt, beyond which the capacitance is constant",
        """
        beyond = dip(-vpt - v, apt * (vpt + 0.5))
        y = depletion(v + beyond, vj, m, fc) - beyond * (1 + vpt / vj) ** (-m)
        """,
    ),
)

_TEMPERATURE = stage(
    "Temperature",
    f"""
    tdev = min(max(tamb + vdt, 100), 900)  # bounded, so that runaway cannot overflow
    lnrt = ln(tdev / tref)
    vt = kb * tdev / qe
    activation = qe / kb * (1 / tref - 1 / tdev)  # logarithm of a current's growth per eV of activation energy
    leak_activation = min(activation, qe / kb * (1 / tref - 1 / 550))  # or leakage could latch the transistor hot
    delta_t = tdev - tref
    re_t = re * exp(xre * lnrt)
    rbx_t = rbx * exp(xrbx * lnrt)
    rcx_t = rcx * exp(xrcx * lnrt)
    rth_t = rth * (0.5 * (tamb + tdev) / tref) ** xrth  # at the mean temperature of the heat's path
    tau_scale = exp(xtf * lnrt)
    shift_e = exp((1 - (ea + {GAP_ABOVE_ENERGY}) / vje) * lnrt)  # built-in potentials fall as the band gap dictates
    shift_c = exp((1 - (ea + {GAP_ABOVE_ENERGY}) / vjc) * lnrt)
    """,
)


def _depletion(voltage: str, junction: str, shift: str, limit: str) -> str:
    """Formula for a junction's charge. Scaling the voltage by the potential's shift scales the whole curve."""
    shape = f"{voltage} / {shift}, vj{junction}, mj{junction}, {limit}"
    curve = f"depleted({shape}, vpt{junction}, apt) if vpt{junction} > 0 else depletion({shape})"
    return f"{shift} ** (1 - mj{junction}) * ({curve})"


def _diode(tag: str, voltage: str) -> str:
    """Lines for one diode of Table I, with its own n(T) and, for some, a limiting resistance."""
    ideal = tag in ("ch", "rx", "sc")
    n = f"n{tag}" if ideal else f"n{tag}_t"
    lines = [] if ideal else [f"{n} = n{tag} * max(1 + delta_t * (a{tag} + b{tag} * delta_t), 0.2)"]
    warming = "activation" if voltage.startswith("vbe") else "leak_activation"
    growth = f"e{tag} / n{tag} * {warming}"
    current = f"diode({voltage} / ({n} * vt), is{tag}, {growth}) if is{tag} > 0 else 0"
    if tag not in LIMITED_DIODES:
        return "\n".join([*lines, f"i{tag} = {current}"])
    limit = f"limited(i{tag}0, r{tag}, n{tag} * vt) if is{tag} * r{tag} > 0 else i{tag}0"
    return "\n".join([*lines, f"i{tag}0 = {current}", f"i{tag} = {limit}"])


# Tunnelling raises an ideality above one, and the more so the colder it is.
_EMITTER_HOLES = """neh_t = 1 + (neh - 1) * exp(-xneh * lnrt)
ieh = diode(vbei / (neh_t * vt), iseh, xeh * lnrt / neh + eeh / vt * (tdev / (neh * tref) - 1 / neh_t))
    if iseh > 0 else 0"""
_DEPLETION = stage(
    "Depletion charges, per unit of zero-bias capacitance",
    f"""
    qje = {_depletion("vbei", "e", "shift_e", "fe")}
    qjex = {_depletion("vbex", "e", "shift_e", "fe")}
    qjc = {_depletion("vbci", "c", "shift_c", "fc")}
    qjcx = {_depletion("vbcx", "cx", "shift_c", "fc")}
    qjs = depletion(vsc, vjs, mjs, fc)
    """,
)
_TRANSPORT = stage(
    "Transport: node xf carries the injected current itf, in mA, which solves itf * qb(itf) = ifw",
    """
    growth = (xis * lnrt + ea * activation) / nf
    ifw = diode(vbei / (nf * vt), is, growth)
    irv = diode(vbci / (nr * vt), is * isrr, growth + dear * activation)
    itf = 1e-3 * vxf
    itf_abs = min(sqrt(itf * itf + 1e-24), 20)
    vceff = min(ramp(vbei - vbci - vces - aces * delta_t, 0.05), 1e3) + 1e-4
    ohmic = vceff / rci0 * exp(-xrci * lnrt)
    saturated = ik * (1 + vceff / vjk)
    ick = ohmic * saturated / sqrt(ohmic * ohmic + saturated * saturated) * exp(xik * lnrt)  # critical current
    excess = itf_abs - abs(ick)
    width = ahc * itf_abs / ((sqrt(excess * excess + ahc * itf_abs * itf_abs) - excess) * (1 + sqrt(1 + ahc)))
    ihc = itf * width * width  # the current, weighted by how far the base has pushed out
    graded = (exp(min(aver * qje * tref / tdev, 20)) - 1) / aver if aver > 0 else qje  # Ge at the base's edge
    iem = itf * itf_abs / (itf_abs + abs(ick))  # the current, weighted for the charge in the emitter
    q1 = min(ramp(1 + (graded / ver * exp(-xver * lnrt) if ver > 0 else 0) + (qjc / vef if vef > 0 else 0), 0.02), 100)
    qb = abs(q1) + (itf_abs / ikf * (1 + kkf * tanh(vbci)) * exp(-xikf * lnrt) if ikf > 0 else 0)
        + (abs(ihc) / ikh * exp(-xikh * lnrt) if ikh > 0 else 0)
        + (itf_abs * itf_abs / (itf_abs + iek) / ike if ike > 0 else 0)
        + (sqrt(abs(irv) / ikr + 0.25) - 0.5 if ikr > 0 else 0)
    itr = irv / qb
    """,
)
_DELAY = stage(
    "Transit: nodes x1 and x2 delay the collected current by the mean and spread of Grossman's equation 9",
    """
    chi = fov * rov / (fov * rov + 1 - fov)  # share of the collector crossed in overshoot
    zeta = 0.5 * (1 - chi + fov)
    spread = tc * tc * ((chi * fov * fov + (1 - chi) * (1 + fov + fov * fov)) / 3 - zeta * zeta)
    transit = tb + zeta * tc
    lag = 0.5 * (transit - spread / transit) if tb + tc > 0 else 0
    icc = 1e-3 * vx2
    """,
)
_DIODES = Stage(
    "Recombination and hole currents",
    definitions(
        "\n".join(
            [_EMITTER_HOLES]
            + [_diode(tag, "vbei") for tag in ("er", "edl")]
            + [_diode("ep", "vbex")]
            + [_diode(tag, "vbci") for tag in ("ch", "cr", "cdl")]
            + [_diode("cp", "vbcx"), _diode("rx", "vbcx"), _diode("sc", "vsc")]
        )
    ),
)
_CURRENTS = stage(
    "Branch currents",
    """
    mca = multiplication(vca - vbci, bvcbo * (1 + abv * delta_t) + vca, nca * (1 + anca * delta_t), kca)
        if bvcbo > 0 else 0
    mea = multiplication(-vbei, bvebo * (1 + abv * delta_t), nea, 0) if bvebo > 0 else 0
    iav = mca * forward(icc) / (1 + (itf_abs / ica if ica > 0 else 0))
    iave = mea * forward(itr) if bvebo > 0 else 0
    ibe = ieh + ier + iedl + (itf / bf * exp(-xbf * lnrt) if bf > 0 else 0) + kbh * exp(xkbh * lnrt) * ihc
    ibc = ich + icr + icdl + (itr / br if br > 0 else 0)
    re_i = re_t * (1 - kre * itf_abs / (itf_abs + ire))  # a contact that carriers tunnel through is not ohmic
    gbi = (1 + (itf_abs / irb if irb > 0 else 0)) / rbi * exp(-xrbi * lnrt)
    ibase = ibe + iep + ibc + icp - iav - iave
    icollector = icc + iav - itr - ibc - icp - irx
    power = vbe * ibase + vce * icollector + vsc * isc  # not from the leads' currents, whose slopes Xyce stamps wrongly
    heat = min(max(power, 0), 1000 / rth_t) if rth > 0 else 0  # bounded for the sake of a large circuit's iterates
    """,
)
_CHARGES = stage(
    "Stored charges",
    """
    qer = cer * dip(vbei - vcer - acer * delta_t, vje / ker)
    qcr = ccr * dip(vbci - vccr, vjc / kcr)
    qhc = tau_scale * exp(xthc * lnrt) * thc * ihc
    qf = tau_scale * (tf * (1 - ktf * tanh(vbci)) * itf + te * iem)
    modulation = kvm * itf / (itf_abs + ivm)  # lowers Cbc and the collector delay together
    qbe = xje * cje * qje + qer
    qstored = qf + (1 - fhc) * qhc
    qbc = cjc * (qjc - modulation * (qjc - vvm)) + qcr + fhc * qhc + tr * itr + tch * ich
    """,
)

EQUATIONS = Equations(
    nodes={"bx": "b", "bi": "b", "ei": "e", "cx": "c", "si": "s", "xf": "0", "x1": "0", "x2": "0", "dt": "0"}
    | {"xn": "0", "xp": "0", "xq": "0"},
    probes=parasitics.PROBES
    | {"vbei": ("bi", "ei"), "vbex": ("bx", "ei"), "vbci": ("bi", "cx"), "vbcx": ("bx", "cx"), "vsc": ("si", "cx")}
    | {"vrbi": ("bx", "bi"), "vre": ("e", "ei"), "vxn": ("xn", "0"), "vxp": ("xp", "0"), "vxq": ("xq", "0")}
    | {"vxf": ("xf", "0"), "vx1": ("x1", "0"), "vx2": ("x2", "0"), "vdt": ("dt", "0")},
    junctions=("vbei", "vbex", "vbci", "vbcx"),
    functions=_FUNCTIONS,
    stages=(_TEMPERATURE, _DEPLETION, _TRANSPORT, _DELAY, _DIODES, _CURRENTS, _CHARGES),
    branches=(
        # The emitter injects itf at once and the collector receives icc later; the base holds the difference.
        # Node xn carries the shot noise of itf, in mA, which takes the same way: that correlates base and collector.
        # Node xq carries the current that charges qstored, in mA and tq late.
        branch("bi", "ei", "ibe + itf + 1e-3 * (vxn + vxq) - itr - iave + gmin * vbei", "qbe"),
        branch("bi", "cx", "ibc + itr - icc - iav + gmin * vbci", "qbc"),
        branch("bx", "ei", "iep", "(1 - xje) * cje * qjex + cbeb * vbex"),
        branch("bx", "cx", "icp", "cjcx * qjcx + cbcb * vbcx"),
        branch("ei", "cx", "irx"),
        branch("si", "cx", "isc", "cjs * qjs"),
        branch("bx", "bi", "gbi * vrbi", "cbi * vrbi"),
        # Node xp follows the emitter lead's voltage slowly, and adds rprobe to that lead.
        branch("e", "ei", "-vxp * rprobe / (re_i * (re_i + rprobe))", "cec * vre"),
        branch("xp", "0", "1e-3 * (vxp - vre)", "1e-3 * tprobe * vxp"),
        branch("xf", "0", "itf * qb - ifw"),
        branch("xq", "0", "1e-3 * vxq", "1e-3 * tq * vxq - qstored"),
        branch("xn", "0", "1e-3 * vxn"),
        branch("x1", "0", "icc - itf - 1e-3 * vxn", "1e-3 * tau_scale * transit * vx1"),
        branch("x2", "0", "icc - 1e-3 * vx1", "1e-3 * tau_scale * lag * vx2"),
        branch("dt", "0", "vdt / rth_t - selft * heat if rth > 0 else vdt", "cth * vdt"),
        *parasitics.BRANCHES,
    ),
    leads=parasitics.leads("rbx_t", "rcx_t", "re_i"),
    noise=(
        Noise("forward shot", "xn", "0", parse("2 * qe * abs(itf)")),
        Noise("reverse shot", "cx", "ei", parse("2 * qe * abs(itr)")),
        Noise("base-emitter shot", "bi", "ei", parse("2 * qe * abs(ibe)")),
        Noise("emitter perimeter shot", "bx", "ei", parse("2 * qe * abs(iep)")),
        Noise("base-collector shot", "bi", "cx", parse("2 * qe * (abs(ibc) + abs(iav))")),
        Noise("collector perimeter shot", "bx", "cx", parse("2 * qe * abs(icp)")),
        Noise("substrate shot", "si", "cx", parse("2 * qe * abs(isc)")),
        Noise("flicker", "bi", "ei", parse("kf * (abs(ibe + iep) + 1e-30) ** af"), "ffe"),
        Noise("rbi thermal", "bx", "bi", parse("4 * kb * tdev * gbi")),
        Noise("rbx thermal", "b", "bx", parse("4 * kb * tdev / rbx_t")),
        Noise("rcx thermal", "c", "cx", parse("4 * kb * tdev / rcx_t")),
        Noise("re thermal", "e", "ei", parse("4 * kb * tdev / re_i")),
        Noise("rsub thermal", "s", "si", parse("4 * kb * tamb / rsub")),
    ),
)
MODEL = Model(
    "hbt",
    "Verilog-A HBT with self-heating and transit delay",
    TABLE,
    EQUATIONS,
    EFFECTS,
    "nf * vt * ln(ic / is + 1)",
    QUANTITIES,
)
