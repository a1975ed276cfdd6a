"""Junction formulas that VBIC and the Gummel-Poon macro-model share."""

from modelgen.formulas.equations import function

# The engine's iterates can overshoot; no solution comes near this limit.
EXPONENTIAL = function(
    "expl(x)",
    "Exponential, continued as a straight line",
    "y = exp(min(x, 90)) * (1 + max(x - 90, 0))",
)
SPICE_DEPLETION = function(
    "depletion(v, vj, m, fc)",
    "Depletion charge per unit of zero-bias capacitance; the capacitance is linear above fc * vj",
    """
    over = max(v - fc * vj, 0)
    below = vj * (1 - (1 - (v - over) / vj) ** (1 - m)) / (1 - m)
    q = below + over * (1 - fc + 0.5 * m * over / vj) * (1 - fc) ** (-1 - m)
    """,
)
