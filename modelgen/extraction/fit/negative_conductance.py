"""At a fixed temperature, Ic does not fall as Vce rises.

A stored charge that shrinks towards saturation can make it do so, hidden in DC behind self-heating. So the fit looks
at the low end of Vce, faster than the heating can follow, and pays for a negative output conductance.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from modelgen.engine.circuit import BiasPoints
from modelgen.engine.probing import biases_at
from modelgen.figures.figure import Comparison, Solution
from modelgen.figures.terminals import IC
from modelgen.measurements.dataset import BiasRange
from modelgen.physics import Floats, Indices

SHARES_OF_VBE = np.array([0.55, 0.75])  # of its range; above, the knee makes the conductance large
SHARE_OF_BAND = 0.01  # of the frequency at which fT is read: too slow for the leads to add a real part


def weak_spots(bias_range: BiasRange) -> BiasPoints:
    low, high = bias_range.vbe
    return biases_at(low + SHARES_OF_VBE * (high - low), bias_range.vce[0], bias_range.temperature)


@dataclass(frozen=True)
class NegativeConductanceTarget:
    points: Indices

    @property
    def groups(self) -> NDArray[np.str_]:
        return np.full(len(self.points), "negative_conductance")

    def compare(self, solution: Solution, weight: Floats) -> Comparison:
        conductance, current = solution.y[self.points, -1, 1, 1].real, solution.terminals[self.points, IC]
        factor = weight * (conductance < 0) / (np.abs(current) + 1e-30)
        share = (conductance / (current + 1e-30))[:, None]
        return (
            factor * conductance,
            lambda slopes: (
                factor[:, None] * (slopes.y[self.points, -1, 1, 1].real - share * slopes.terminals[self.points, IC])
            ),
        )
