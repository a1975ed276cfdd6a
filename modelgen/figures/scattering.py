"""S-parameters, each element against its own RMS size over frequency."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from modelgen.figures.figure import Comparison, Slopes, Solution
from modelgen.measurements.bands import SpotBand, s_scale, scored_frequencies
from modelgen.measurements.dataset import Sweep
from modelgen.measurements.twoport import y_to_s
from modelgen.physics import Z0, Complexes, Floats, Indices, Mask


@dataclass(frozen=True)
class Scattering:
    name: str = "s"
    unit: str = "%"

    def errors(self, measured: Sweep, simulated: Sweep, points: Mask, band: SpotBand | None) -> Floats:
        assert measured.s is not None and simulated.s is not None
        data, model = (s[points][:, scored_frequencies(measured)] for s in (measured.s, simulated.s))
        distance = np.sqrt(np.mean(np.abs(model - data) ** 2, axis=1))
        return (100 * distance / s_scale(data)).reshape(-1, 4)


@dataclass(frozen=True)
class ScatteringTarget:
    """The S-parameters of the first N biases, at all but their last frequency."""

    s: Complexes  # (N, F, 2, 2)
    scale: Floats  # (N, F, 2, 2)
    members: Floats  # (N,): how many measured biases each one stands for
    group: NDArray[np.str_]  # (N,)

    @property
    def points(self) -> Indices:
        return np.tile(np.repeat(np.arange(len(self.s)), 4 * self.s.shape[1]), 2)

    @property
    def groups(self) -> NDArray[np.str_]:
        return self.group[self.points]

    def compare(self, solution: Solution, weight: Floats) -> Comparison:
        factor = weight[: self.s.size].reshape(self.s.shape) * np.sqrt(self.members)[:, None, None, None] / self.scale
        error = (y_to_s(solution.y[: len(self.s), :-1]) - self.s) * factor

        def rows(slopes: Slopes) -> Floats:
            to_s = (-2 * Z0 * factor).astype(np.float32)
            change = (to_s[..., None] * slopes.y[: len(self.s), :-1]).reshape(-1, slopes.y.shape[-1])
            return np.concatenate([change.real, change.imag])

        return np.concatenate([error.real.ravel(), error.imag.ravel()]), rows
