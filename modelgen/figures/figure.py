"""What a figure is, and what the fit and the verification hand to it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from modelgen.measurements.bands import SpotBand
from modelgen.measurements.dataset import BiasRange, Sweep
from modelgen.measurements.twoport import inverse
from modelgen.physics import Z0, Complexes, Floats, Indices, Mask

GENTLE = 0.15  # where a residual is softened, errors beyond this grow only as their logarithm


class Quantity(Protocol):
    """What a figure compares. Its module also holds the `Target` through which the fit sees it."""

    @property
    def name(self) -> str:
        """The field of a sweep that it is read from."""

    @property
    def unit(self) -> str: ...

    def errors(self, measured: Sweep, simulated: Sweep, points: Mask, band: SpotBand | None) -> Floats:
        """Return a row of errors, in `unit`, for each of the points that it judges."""


@dataclass(frozen=True)
class Figure:
    """A score is the RMS of the quantity's errors over the points."""

    name: str
    label: str
    quantity: Quantity
    points: Callable[[Sweep, BiasRange], Mask]
    limit: float  # in the quantity's unit, unless the family or the user sets another
    usual: float  # what a good model leaves, relative or in volts; its inverse is the weight in the fit


@dataclass(frozen=True)
class Solution:
    """The engine at a structure's N biases. The first M are linearised, the last frequency being the spot one."""

    terminals: Floats  # (N, 3): Vbe, Ib and Ic
    y: Complexes  # (M, F + 1, 2, 2)
    noise: Floats | None = None  # (K, G, 5): noise parameters, at the biases and frequencies where they were measured

    @property
    def slope_weight(self) -> Complexes:
        """Return W with dS = -2 Z0 W dY W; the identity at each last frequency, where dY itself is wanted."""
        weight = inverse(np.eye(2) + Z0 * self.y)
        weight[:, -1] = np.eye(2)
        return weight


@dataclass(frozen=True)
class Slopes:
    """The derivatives of a `Solution` by P parameters."""

    terminals: Floats  # (N, 3, P)
    y: Complexes  # W dY W, (M, F + 1, 2, 2, P)
    noise: Floats | None = None  # (K, G, 5, P)


Comparison = tuple[Floats, Callable[[Slopes], Floats]]  # R residuals, and the way to their derivatives (R, P)


class Target(Protocol):
    """Measured values of one quantity that the fit aims at."""

    @property
    def points(self) -> Indices:
        """The bias of each residual."""

    @property
    def groups(self) -> NDArray[np.str_]:
        """The figure, or the supporting group, of each residual."""

    def compare(self, solution: Solution, weight: Floats) -> Comparison:
        """Return the residuals, each times its `weight`."""


def soften(error: Floats, width: Floats | float) -> tuple[Floats, Floats]:
    """Return the error, grown only as its logarithm beyond `width`, and the slope of that."""
    return width * np.arcsinh(error / width), 1 / np.sqrt(1 + (error / width) ** 2)
