"""HICUM's smooth limits and depletion charges. Charges and capacitances are per unit of zero-bias capacitance."""

from modelgen.formulas.equations import function
from modelgen.formulas.junction import EXPONENTIAL

COLLECTOR_PEAK = 2.4  # the model fixes the largest capacitance of the collector and substrate junctions
_REACH_THROUGH = f"""top = crest(vd, z, {COLLECTOR_PEAK})
        vj = top - vt * softplus((top - v) / vt)
        reach = vpt - vd
        soft = 0.1 * reach + 4 * vt
        vm = soft * (softplus((reach + vj) / soft) - exp(-(reach + top) / soft)) - reach
        zr = 0.25 * z"""

FUNCTIONS = (
    EXPONENTIAL,
    function(
        "hyperbola(x)",
        "max(x, 0), rounded so that it has the value of softplus at zero",
        "y = 0.5 * (x + sqrt(x * x + 1.921812))",
    ),
    function("softplus(x)", "ln(1 + exp(x)), without overflow", "y = max(x, 0) + ln(1 + exp(min(x, -x)))"),
    function("logistic(x)", "The slope of softplus", "y = 0.5 + 0.5 * tanh(0.5 * x)"),
    function(
        "diode(v, m, vt)",
        "Current of a junction per unit of saturation current",
        "y = expl(v / (m * vt)) - 1",
    ),
    function(
        "potential(vd, gap, mg, rt, vt)",
        "Built-in potential at temperature, kept positive",
        """
        vt0 = vt / rt
        reference = vd + 2 * vt0 * ln(1 - exp(-vd / vt0))
        shifted = reference * rt + gap * (1 - rt) - mg * vt * ln(rt)
        y = shifted + 2 * vt * ln(0.5 * (1 + sqrt(1 + 4 * exp(-shifted / vt))))
        """,
    ),
    function(
        "crest(vd, z, peak)", "Voltage at which the classical capacitance is `peak`", "y = vd * (1 - peak ** (-1 / z))"
    ),
    function(
        "depletion(v, vd, z, peak, vt)",
        "Depletion charge whose capacitance levels off at `peak` in forward bias",
        """
        top = crest(vd, z, peak)
        vj = top - vt * hyperbola((top - v) / vt)
        q = vd * (1 - (1 - vj / vd) ** (1 - z)) / (1 - z) + peak * (v - vj)
        """,
    ),
    function(
        "capacitance(v, vd, z, peak, vt)",
        "The slope of depletion",
        """
        top = crest(vd, z, peak)
        x = (top - v) / vt
        classical = hyperbola(x) / sqrt(x * x + 1.921812)
        c = (1 - (top - vt * hyperbola(x)) / vd) ** (-z) * classical + peak * (1 - classical)
        """,
    ),
    function(
        "punched(v, vd, z, vpt, vt)",
        "Depletion charge of a layer that is fully depleted once vd - v is vpt; beyond, the grading is a quarter",
        f"""
        {_REACH_THROUGH}
        beyond = (vpt / vd) ** (zr - z) * ((1 - vm / vd) ** (1 - zr) - (1 - vj / vd) ** (1 - zr)) / (1 - zr)
        q = vd * ((1 - (1 - vm / vd) ** (1 - z)) / (1 - z) + beyond) + {COLLECTOR_PEAK} * (v - vj)
        """,
    ),
    function(
        "punched_capacitance(v, vd, z, vpt, vt)",
        "The capacitance that the model takes for the slope of punched",
        f"""
        {_REACH_THROUGH}
        classical = logistic((top - v) / vt)
        partial = logistic((reach + vj) / soft)
        c = (1 - vm / vd) ** (-z) * classical * partial + {COLLECTOR_PEAK} * (1 - classical)
            + (vpt / vd) ** (zr - z) * (1 - vj / vd) ** (-zr) * (1 - partial)
        """,
    ),
)
