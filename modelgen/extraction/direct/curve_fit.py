"""Bounded least squares for the direct steps' few unknowns. Importing SciPy's would add a second to every build."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from modelgen.extraction.fit.optimizer import bounded_step
from modelgen.physics import Floats

DIFFERENCE = 1e-6


def fit_curve(errors: Callable[[Floats], Floats], start: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Floats:
    """Return the unknowns, each of order one, that minimise the squared `errors`."""
    low, high = np.asarray(lower, dtype=float), np.asarray(upper, dtype=float)
    x, damping = np.clip(np.asarray(start, dtype=float), low, high), 1e-3
    here = errors(x)
    for _ in range(100):
        jacobian = np.column_stack([(errors(x + DIFFERENCE * unit) - here) / DIFFERENCE for unit in np.eye(len(x))])
        cost = here @ here
        for _ in range(20):
            step = bounded_step(jacobian.T @ jacobian, here @ jacobian, damping, low - x, high - x)
            there = errors(x + step)
            if there @ there < cost:
                x, here, damping = x + step, there, max(damping / 5, 1e-12)
                break
            damping *= 4
        if not here @ here < (1 - 1e-5) * cost:
            break
    return x
