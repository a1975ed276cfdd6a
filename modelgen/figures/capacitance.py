"""The readings of a CV meter, which support the fit and have a check in place of a figure."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from modelgen.figures.figure import Comparison, Solution
from modelgen.measurements.capacitance import METER_FREQUENCY
from modelgen.physics import Floats, Indices


@dataclass(frozen=True)
class CapacitanceTarget:
    points: Indices
    entries: Floats  # (N, 2, 2): the sum of Y's entries with these factors is the junction's admittance
    measured: Floats

    @property
    def groups(self) -> NDArray[np.str_]:
        return np.full(len(self.points), "cv")

    def compare(self, solution: Solution, weight: Floats) -> Comparison:
        meter = self.entries / (2 * np.pi * METER_FREQUENCY * self.measured[:, None, None])
        ratio = (meter * solution.y[self.points, -1].imag).sum(axis=(1, 2))
        weighted = (weight[:, None, None] * meter)[..., None]
        return weight * (ratio - 1), lambda slopes: (weighted * slopes.y[self.points, -1].imag).sum(axis=(1, 2))
