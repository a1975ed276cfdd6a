"""Robust estimates: a value read from its flattest frequency band, and straight lines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from modelgen.formulas.evidence import LineFit
from modelgen.physics import Complexes, Floats

MAD_TO_SIGMA = 1.4826
BAND_POSITIONS = 5


@dataclass(frozen=True)
class Estimate:
    """A value in SI units, its spread and the method that gave it.

    The spread is a robust standard deviation over frequency or bias, or the standard error of an intercept.
    An `assumed` value is one that the data bounds but does not determine.
    """

    value: float
    spread: float
    method: str
    assumed: bool = False

    @property
    def physical(self) -> bool:
        return bool(np.isfinite(self.value) and self.value >= 0)


@dataclass(frozen=True, eq=False)
class Trace:
    """One element at every bias (N) and frequency (F), and what was read from it."""

    samples: Floats  # (N, F)
    value: Floats  # (N,)
    spread: Floats
    low: Floats  # edges of the band that was read, Hz
    high: Floats


def median(values: Floats) -> Floats:
    """Return the median along the last axis. NaN sorts last, so a few of them act as outliers."""
    ordered, count = np.sort(values, axis=-1), values.shape[-1]
    return (ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2


def scatter(values: Floats) -> Floats:
    """Return a standard deviation along the last axis that outliers do not move."""
    return MAD_TO_SIGMA * median(np.abs(values - median(values)[..., None]))


def over_bias(values: Floats, method: str) -> Estimate:
    return Estimate(float(median(values)), float(scatter(values)), method)


def flattest_band(frequency: Floats, samples: Floats, *, common: bool = False, lowest: bool = False) -> Trace:
    """Read an element, per bias, as its median over the third of the frequencies where it varies least.

    Noise spoils some elements at low frequency and de-embedding error spoils others at high frequency.
    Both show as variation, so one rule finds the band for each. Values that go on to a straight-line fit take a
    `common` band, so that a change of band cannot bend the line. A conductance across a capacitor takes
    the `lowest` band, since an error in any resistance adds to it as w^2.
    """
    count = len(frequency)
    width = min(count, max(4, count // 3))
    starts = np.unique(np.linspace(0, count - width, 1 if lowest else BAND_POSITIONS).round().astype(int))
    windows = samples[:, starts[:, None] + np.arange(width)]
    centre = median(windows)
    spread = MAD_TO_SIGMA * median(np.abs(windows - centre[..., None]))
    rank = np.where(np.isfinite(spread), spread, np.inf)
    best = np.full(len(samples), median(rank.T).argmin()) if common else rank.argmin(axis=1)
    rows, first = np.arange(len(samples)), starts[best]
    return Trace(samples, centre[rows, best], spread[rows, best], frequency[first], frequency[first + width - 1])


@dataclass(frozen=True, eq=False)
class Line:
    x: Floats
    y: Floats
    slope: float
    intercept: float
    intercept_error: float

    def estimate(self, method: str) -> Estimate:
        return Estimate(self.intercept, self.intercept_error, method)

    def evidence(self, title: str, x_label: str, y_label: str, x_unit: float = 1.0, y_unit: float = 1.0) -> LineFit:
        """Return the fit for drawing, with each axis divided by its unit."""
        return line_fit(title, x_label, y_label, self.x / x_unit, self.y / y_unit, self.fitted / y_unit)

    @property
    def fitted(self) -> Floats:
        return self.intercept + self.slope * self.x


def line_fit(title: str, x_label: str, y_label: str, x: Floats, y: Floats, fitted: Floats) -> LineFit:
    order = np.argsort(x)
    x_values, y_values, fitted_values = (tuple(values[order].tolist()) for values in (x, y, fitted))
    return LineFit(title, x_label, y_label, x_values, y_values, fitted_values)


def robust_line(x: Floats, y: Floats) -> Line | None:
    """Fit a line by the median of pairwise slopes (Theil-Sen). None without three points and some range in x."""
    finite = np.isfinite(x) & np.isfinite(y)
    x, y = x[finite], y[finite]
    if len(x) < 3 or np.ptp(x) <= 0.02 * np.abs(x).max():
        return None
    first, second = np.triu_indices(len(x), 1)
    apart = np.abs(x[second] - x[first]) > 0.01 * np.ptp(x)
    slope = float(median((y[second] - y[first])[apart] / (x[second] - x[first])[apart]))
    offsets = y - slope * x
    intercept = float(median(offsets))
    # A Theil-Sen line passes through some of its points, which would hide the scatter of a short sweep.
    noise = max(float(scatter(offsets)), float(np.abs(offsets - intercept).mean()))
    error = noise * np.sqrt((1 + x.mean() ** 2 / x.var()) / (len(x) - 2))
    return Line(x, y, slope, intercept, float(error))


def regress(target: Floats | Complexes, columns: Sequence[Floats | Complexes]) -> Floats:
    """Solve target = sum of real coefficient x column, per bias, over frequency. Return (columns, N).

    A second pass turns down the frequencies that the first could not fit.
    """
    design = np.stack(np.broadcast_arrays(target, *columns)[1:], axis=-1)
    design, known = np.nan_to_num(design, posinf=0, neginf=0), np.nan_to_num(target, posinf=0, neginf=0)
    size = np.sqrt(np.mean(np.abs(design) ** 2, axis=1, keepdims=True))
    size = np.where(size > 0, size, 1.0)
    design = design / size
    weights = np.ones(target.shape)
    for _ in range(2):
        left = np.swapaxes(design.conj() * (weights**2)[..., None], 1, 2)
        normal = (left @ design).real + 1e-12 * np.eye(len(columns))
        solution = np.linalg.solve(normal, (left @ known[..., None]).real)
        miss = np.abs(known - (design @ solution)[..., 0])
        weights = 1 / np.sqrt(1 + (miss / (4 * median(miss)[:, None] + 1e-300)) ** 2)
    return (solution[..., 0] / size[:, 0]).T


def regress_with_pole(
    target: Floats | Complexes, columns: Sequence[Floats | Complexes], pole: Floats | Complexes, passes: int = 2
) -> Floats:
    """Solve target = (sum of coefficient x column) / (1 + p x pole). Return the coefficients, then p.

    Clearing the denominator makes this linear, but puts the noisy target among the columns, which biases p towards
    zero. Further passes, linearised about the smooth fit, remove that bias.
    """
    solution = regress(target, [*columns, -pole * target])
    for _ in range(passes):
        *coefficients, p = solution[..., None]
        terms = [term / (1 + p * pole) for term in columns]
        slope = -pole * sum(c * term for c, term in zip(coefficients, terms, strict=True)) / (1 + p * pole)
        solution = regress(target + p * slope, [*terms, slope])
    return solution
