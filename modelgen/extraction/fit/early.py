"""The output conductance as the fit sees it.

Only curves too weak to heat the transistor part the Early effect from self-heating, and their slope is far too small
to count in the errors of Ic. So it is a target of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from modelgen.figures.figure import Comparison, Solution
from modelgen.figures.surroundings import EARLY_VCB, SLACK, WEAK_SPAN
from modelgen.figures.terminals import IC
from modelgen.measurements.dataset import BiasRange, Drive, Kind, Sweep
from modelgen.physics import Floats, Indices

WEAK = 0.15  # of the highest current in range; below it, and near its low end, a curve hardly heats itself
EARLY_POINTS = 4


def weak_curves(sweeps: list[Sweep], bias_range: BiasRange) -> Iterator[Sweep]:
    """Yield a few points of each output curve under forced Vbe that is too weak to heat the transistor."""
    top = max((np.nanmax(s.ic[bias_range.holds(s)], initial=0.0) for s in sweeps), default=0.0)
    for sweep in sweeps:
        if sweep.kind is Kind.OUTPUT and sweep.drive is Drive.VBE:
            usable = bias_range.holds(sweep) & sweep.ic_ok & (sweep.ic > 0) & (sweep.vce > bias_range.vce[0] + SLACK)
            usable &= -sweep.vbc < max(EARLY_VCB, 0.6 * bias_range.vce[1] - bias_range.vbe[0])  # short of avalanche
            usable &= sweep.vbe <= bias_range.at(sweep.temperature).vbe[0] + WEAK_SPAN
            for number in np.unique(sweep.curve[usable]):
                curve = sweep.select(usable & (sweep.curve == number))
                if len(np.unique(curve.vce)) >= EARLY_POINTS and curve.ic.max() < WEAK * top:
                    yield curve.select(curve.vce.argsort())


@dataclass(frozen=True)
class EarlyTarget:
    """The slope of ln Ic against Vce along some curves, each from the same number of biases."""

    biases: Indices  # (curves, EARLY_POINTS)
    regression: Floats  # the same shape: times ln Ic, it sums to the slope
    measured: Floats

    @property
    def points(self) -> Indices:
        return self.biases[:, 0]

    @property
    def groups(self) -> NDArray[np.str_]:
        return np.full(len(self.biases), "early")

    def compare(self, solution: Solution, weight: Floats) -> Comparison:
        current = solution.terminals[self.biases, IC]
        error = (self.regression * np.log(np.abs(current) + 1e-300)).sum(axis=1) - self.measured
        factor = weight[:, None] * self.regression / current
        return weight * error, lambda slopes: np.einsum("ck,ckp->cp", factor, slopes.terminals[self.biases, IC])


def regression(vce: Floats) -> Floats:
    """Return the weights that turn values at these voltages into their least-squares slope."""
    centred = vce - vce.mean()
    return np.asarray(centred / (centred @ centred))
