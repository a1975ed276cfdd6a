"""fT and fmax, extrapolated from the gains in a band well below them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from modelgen.figures.figure import GENTLE, Comparison, Slopes, Solution, soften
from modelgen.measurements.bands import SpotBand, sound_frequencies
from modelgen.measurements.dataset import Sweep
from modelgen.measurements.twoport import s_to_y, spot_ft_fmax, unilateral_gain
from modelgen.physics import Complexes, Floats, Indices, Mask


def spot_values(sweep: Sweep, band: SpotBand) -> tuple[Floats, Floats]:
    """Return fT and fmax at each bias."""
    assert sweep.frequency is not None and sweep.s is not None
    sound = sound_frequencies(sweep)
    at = sound[band.holds(sweep.frequency[sound])]
    with np.errstate(divide="ignore", invalid="ignore"):  # unsolved points, and models without loss or capacitance
        return spot_ft_fmax(sweep.frequency[at], s_to_y(sweep.s[:, at]))


class Cutoff(ABC):
    """The frequency at which a gain that falls as 1/f reaches one."""

    name, unit = "s", "%"
    index: int  # in `spot_values`
    gentle = False

    def errors(self, measured: Sweep, simulated: Sweep, points: Mask, band: SpotBand | None) -> Floats:
        if band is None:
            return np.empty(0)
        data, model = spot_values(measured, band), spot_values(simulated, band)
        judged = points & (data[0] > band.lowest_ft)
        return 100 * (model[self.index][judged] / data[self.index][judged] - 1)

    @abstractmethod
    def gain(self, y: Complexes) -> Floats: ...

    @abstractmethod
    def relative_slope(self, y: Complexes, slope: Complexes) -> Floats:
        """Return d ln(gain), from Y11, Y12, Y21 and Y22 along the first axis and their derivatives."""


class TransitFrequency(Cutoff):
    index = 0

    def gain(self, y: Complexes) -> Floats:
        return np.abs(y[:, 1, 0] / y[:, 0, 0])

    def relative_slope(self, y: Complexes, slope: Complexes) -> Floats:
        return (slope[2] / y[2] - slope[0] / y[0]).real


class MaximumFrequency(Cutoff):
    index, gentle = 1, True  # Mason's U has poles

    def gain(self, y: Complexes) -> Floats:
        return np.sqrt(np.abs(unilateral_gain(y)))

    def relative_slope(self, y: Complexes, slope: Complexes) -> Floats:
        (y11, y12, y21, y22), (d11, d12, d21, d22) = y, slope
        loss = y11.real * y22.real - y12.real * y21.real
        loss_slope = d11.real * y22.real + y11.real * d22.real - d12.real * y21.real - y12.real * d21.real
        return ((d21 - d12) / (y21 - y12)).real - 0.5 * loss_slope / loss


@dataclass(frozen=True)
class CutoffTarget:
    """One of the two, at the last frequency of some linearised biases."""

    group: str
    quantity: Cutoff
    points: Indices
    gain: Floats  # the measured value over that frequency
    members: Floats  # how many measured biases each one stands for

    @property
    def groups(self) -> NDArray[np.str_]:
        return np.full(len(self.points), self.group)

    def compare(self, solution: Solution, weight: Floats) -> Comparison:
        y, weight = solution.y[self.points, -1], weight * np.sqrt(self.members)
        error = np.log(self.quantity.gain(y) / self.gain)
        error, slope = soften(error, GENTLE) if self.quantity.gentle else (error, np.ones(len(error)))

        def rows(slopes: Slopes) -> Floats:
            change = slopes.y[self.points, -1].reshape(len(y), 4, -1).swapaxes(0, 1)
            relative = self.quantity.relative_slope(y.reshape(-1, 4, 1).swapaxes(0, 1), change)
            return (weight * slope)[:, None] * relative

        return weight * error, rows
