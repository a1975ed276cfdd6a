"""A transistor gives out no power, measured there or not.

Reverse and forward currents that are fitted apart can break that near Vce = 0, above all far from the measured
temperature. So the fit also looks at a few such biases, and pays for whatever power comes out.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from modelgen.engine.circuit import BiasPoints
from modelgen.engine.probing import biases_at
from modelgen.figures.figure import Comparison, Solution
from modelgen.figures.terminals import IB, IC
from modelgen.measurements.dataset import BiasRange
from modelgen.physics import ZERO_CELSIUS, Floats, Indices

TEMPERATURES = (ZERO_CELSIUS - 40, ZERO_CELSIUS + 125)
NEAR_ZERO = 0.05  # V of Vce
BELOW = 0.1  # V of Vbe below the range
UNDER_GAP = 0.2  # V; about how far the top of the range lies under the band gap
MARGIN = 0.2  # of the power through both ports; the penalty sets in while this much is still taken in


def doubtful_biases(bias_range: BiasRange) -> BiasPoints:
    """Return the weakest and the strongest drive, on both sides of Vce = 0, cold and hot."""
    parts, (low, high) = [], bias_range.vbe
    if not any(bias_range.vbe_drift):  # at a fixed current, Vbe falls along a line from the band gap at 0 K
        drift = [(end - high - UNDER_GAP) / bias_range.temperature for end in (low, high)]
        bias_range = replace(bias_range, vbe_drift=(drift[0], drift[1]))
    for kelvin in TEMPERATURES:
        low, high = bias_range.at(kelvin).vbe
        junction, vce = np.array([[max(low - BELOW, 0.1)], [high]]), np.array([NEAR_ZERO, -NEAR_ZERO])
        parts.append(biases_at(junction + np.minimum(vce, 0), vce, kelvin))
    return BiasPoints.join(parts)


@dataclass(frozen=True)
class PassivityTarget:
    points: Indices
    voltages: Floats  # (N, 2): Vbe and Vce

    @property
    def groups(self) -> NDArray[np.str_]:
        return np.full(len(self.points), "passivity")

    def compare(self, solution: Solution, weight: Floats) -> Comparison:
        power = solution.terminals[self.points][:, [IB, IC]] * self.voltages
        size = np.linalg.norm(power, axis=1) + 1e-30
        taken = power.sum(axis=1) / size
        lacking = np.maximum(MARGIN - taken, 0.0)
        by_power = (1 - (taken / size)[:, None] * power) / size[:, None]
        factor = -2 * (weight * lacking)[:, None] * by_power * self.voltages
        return weight * lacking**2, lambda slopes: np.einsum(
            "nk,nkp->np", factor, slopes.terminals[self.points][:, [IB, IC]]
        )
