"""Noise parameters: two noise figures, the noise resistance and the optimum source."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from modelgen.figures.figure import Comparison, Slopes, Solution, soften
from modelgen.measurements.bands import SpotBand
from modelgen.measurements.dataset import Sweep
from modelgen.measurements.noise import RN
from modelgen.physics import Floats, Indices, Mask

SOFT = 2.0  # times the usual error. Noise data is rough, and a wild point must not bend the model


@dataclass(frozen=True)
class NoiseParameter:
    """One or, for the complex optimum source, two columns of the noise parameters."""

    columns: tuple[int, ...]
    unit: str
    name: str = "noise"

    @property
    def relative(self) -> bool:
        return self.columns == (RN,)

    def errors(self, measured: Sweep, simulated: Sweep, points: Mask, band: SpotBand | None) -> Floats:
        assert measured.noise is not None and simulated.noise is not None
        data, model = (noise[points][..., self.columns] for noise in (measured.noise, simulated.noise))
        error = (100 * (model / data - 1) if self.relative else model - data)[np.isfinite(data).all(axis=-1)]
        return error[:, 0] if len(self.columns) == 1 else np.linalg.norm(error, axis=1)


@dataclass(frozen=True)
class NoiseTarget:
    """Measured values of one parameter. `places` (3, R) holds each one's noise bias, frequency and column."""

    group: str
    relative: bool
    points: Indices
    places: Indices
    measured: Floats
    usual: float

    @property
    def groups(self) -> NDArray[np.str_]:
        return np.full(len(self.points), self.group)

    def compare(self, solution: Solution, weight: Floats) -> Comparison:
        assert solution.noise is not None
        model = solution.noise[tuple(self.places)]
        error, slope = soften(
            np.log(model / self.measured) if self.relative else model - self.measured, SOFT * self.usual
        )

        def rows(slopes: Slopes) -> Floats:
            assert slopes.noise is not None
            return (weight * slope / (model if self.relative else 1.0))[:, None] * slopes.noise[tuple(self.places)]

        return weight * error, rows
