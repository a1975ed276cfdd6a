"""Lay each model's simulation over a measured curve. Every comparison chart is made of these series."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from modelgen.measurements.dataset import Dataset, Drive, Kind, Sweep
from modelgen.physics import Floats, Indices, Mask, from_room
from modelgen.report.charts.chart import Axis, Chart, Series
from modelgen.report.quantities import quantity
from modelgen.text import celsius
from modelgen.verification.results import SweepComparison, Verification

POINT_BUDGET = 2400  # per kind of chart, over all structures and temperatures; it bounds the page's size
POINTS_PER_CHART = (200, 1500)
POINTS_PER_CURVE = 90  # fewer curves are drawn rather than coarser ones
CURVES_PER_CHART = (6, 16)
STEADY = 5e-3  # V
REVERSE_SHARE = 0.1  # of a current axis at most; deep saturation would flatten the forward curves
PERCENT = Axis("Error", "%")

Item = TypeVar("Item")
Reading = Callable[[SweepComparison], tuple[Floats, Floats]]  # measured and simulated, at each bias
Scoring = Callable[[SweepComparison], Mask]


def evenly(total: int, count: int) -> Indices:
    """Return at most `count` of `total` positions, evenly spread, with the first and the last."""
    return np.arange(total) if total <= count else np.arange(count) * (total - 1) // max(count - 1, 1)


def spread_over(items: Sequence[Item], count: int) -> list[Item]:
    return [items[k] for k in evenly(len(items), count)]


@dataclass(frozen=True, eq=False)
class Curve:
    """Some bias points of one sweep, with each model's comparison of that sweep."""

    models: Mapping[str, SweepComparison]
    points: Indices
    most_points: int = POINTS_PER_CHART[1]

    @property
    def first(self) -> SweepComparison:
        return next(iter(self.models.values()))

    @property
    def sweep(self) -> Sweep:
        return self.first.measured

    @cached_property
    def setting(self) -> tuple[str, float]:
        """What stays constant along the curve, and its value. The name is empty if nothing does."""
        sweep = self.sweep
        collector = ("Vbc", sweep.vbc) if sweep.kind is Kind.REVERSE_OUTPUT else ("Vcb", -sweep.vbc)
        base = {Drive.VBE: ("Vbe", sweep.vbe), Drive.IB: ("Ib", sweep.ib), Drive.IC: ("Ic", sweep.ic)}[sweep.drive]
        for name, column in (("Vce", sweep.vce), collector, base):
            values = column[self.points]
            if name[0] == "V" and np.ptp(values) < STEADY:
                return name, round(float(values.mean()), 3) + 0.0
            if name[0] == "I" and np.ptp(values) <= 0.02 * np.abs(values).max():
                return name, float(values.mean())
        return "", 0.0

    @property
    def held(self) -> str:
        """The setting as text, such as "Vce 1.2 V"."""
        name, value = self.setting
        if not name:
            return "other biases"
        return f"{name} {value:g} V" if name[0] == "V" else f"{name} {quantity(value, 'A')}"


@dataclass(frozen=True, eq=False)
class Condition:
    """One structure at one temperature."""

    name: str
    dataset: Dataset
    temperature: float
    models: Mapping[str, Verification]
    most_points: int

    def all_curves(self, kind: Kind, drive: Drive | None = None) -> list[Curve]:
        curves = []
        for comparisons in zip(*(verification.sweeps for verification in self.models.values()), strict=True):
            sweep, models = comparisons[0].measured, dict(zip(self.models, comparisons, strict=True))
            if sweep.kind is kind and sweep.temperature == self.temperature and drive in (None, sweep.drive):
                _, number, sizes = np.unique(sweep.curve, return_inverse=True, return_counts=True)
                number = np.where(sizes[number] > 1, number, -1)  # lone points are drawn together
                curves += [Curve(models, np.flatnonzero(number == k)) for k in np.unique(number)]
        return curves

    def curves(self, kind: Kind, drive: Drive | None = None) -> list[Curve]:
        """Return as many curves as one chart can show, each with its share of the points."""
        curves = sorted(self.all_curves(kind, drive), key=lambda curve: curve.setting)
        curves = spread_over(curves, int(np.clip(self.most_points // POINTS_PER_CURVE, *CURVES_PER_CHART)))
        return [replace(curve, most_points=self.most_points // len(curves)) for curve in curves]


def structure_names(datasets: Sequence[Dataset]) -> list[str]:
    names = [dataset.name for dataset in datasets]
    return [name if names.count(name) == 1 else f"{name} ({k})" for k, name in enumerate(names, 1)]


def conditions(datasets: Sequence[Dataset], verifications: Mapping[str, Sequence[Verification]]) -> list[Condition]:
    total = sum(len(dataset.temperatures) for dataset in datasets)
    most_points = int(np.clip(POINT_BUDGET // total, *POINTS_PER_CHART))
    found = []
    for k, (name, dataset) in enumerate(zip(structure_names(datasets), datasets, strict=True)):
        models = {model: each[k] for model, each in verifications.items()}
        for kelvin in sorted(dataset.temperatures, key=from_room):
            found.append(Condition(f"{name}, {celsius(kelvin)}", dataset, kelvin, models, most_points))
    return found


def percent_error(measured: Floats, simulated: Floats) -> Floats:
    return 100 * (simulated / measured - 1)


def overlay(
    curve: Curve,
    group: str,
    x: Reading,
    y: Reading,
    scored: Scoring | None = None,
    error: Callable[[Floats, Floats], Floats] = percent_error,
) -> list[Series]:
    """Return the measured points, and each model's line and residuals. What `scored` leaves out is pale."""
    x_measured, y_measured = x(curve.first)[0], y(curve.first)[0]
    points = curve.points[np.argsort(x_measured[curve.points], kind="stable")]
    where = "" if curve.held in group else f" at {curve.held}"

    def thinned(chosen: Mask) -> Indices:
        among = points[chosen[points]]
        return among if len(among) <= curve.most_points else among[evenly(len(among), curve.most_points)]

    def dots(chosen: Mask, layer: str, muted: bool) -> Series:
        at = thinned(chosen & np.isfinite(x_measured + y_measured))
        return Series(f"measured{where}", x_measured[at], y_measured[at], "points", group, layer, muted)

    every = np.ones(len(curve.sweep), dtype=bool)
    masks = {model: scored(comparison) if scored else every for model, comparison in curve.models.items()}
    common = all(np.array_equal(mask[points], next(iter(masks.values()))[points]) for mask in masks.values())
    series = []
    for layer, mask in [("", next(iter(masks.values())))] if common else masks.items():
        series += [dots(~mask, layer, muted=True), dots(mask, layer, muted=False)]
    for model, comparison in curve.models.items():
        x_model, y_model, asked = x(comparison)[1], y(comparison)[1], comparison.simulated.solved.copy()
        asked[list(comparison.simulated.failures)] = True  # a failure leaves a gap in the line
        label, inside = model + where, thinned(asked & masks[model])
        if (asked & ~masks[model])[points].any():
            at = thinned(asked)
            series.append(Series(label, x_model[at], y_model[at], "line", group, model, muted=True))
        columns = np.array([x_model[inside], y_model[inside], x_measured[inside], y_measured[inside]])
        xs, ys, xs_data, ys_data = _with_gaps(columns, points, inside, masks[model])
        series.append(Series(label, xs, ys, "line", group, model))
        if scored:
            series.append(Series(label, xs_data, error(ys_data, ys), "line", group, model, residual=True))
    return [each for each in series if np.size(each.y) and np.isfinite(each.y).any()]


def _with_gaps(columns: Floats, points: Indices, drawn: Indices, scored: Mask) -> Floats:
    """Break a line wherever unscored points lie between two that are drawn."""
    unscored_before = np.zeros(len(scored), dtype=int)
    unscored_before[points] = np.cumsum(~scored[points])
    counts = unscored_before[drawn]
    gaps = np.flatnonzero(counts[1:] != counts[:-1])
    return np.insert(columns, gaps + 1, np.nan, axis=1) if len(gaps) else columns


def comparison_chart(
    title: str,
    x: Axis,
    y: Axis,
    overlays: Iterable[list[Series]],
    caption: str = "",
    residual: Axis = PERCENT,
    ordered: bool = False,
) -> list[Chart]:
    """Return one chart that frames all measured and all scored values, or none if nothing can be drawn."""
    series = [each for part in overlays for each in part]
    framing = [each for each in series if not each.residual and (each.style == "points" or not each.muted)]
    xs, ys = (np.concatenate([[], *(getattr(each, name) for each in framing)]) for name in "xy")
    drawable = np.isfinite(xs + ys) & ((xs > 0) | (not x.log)) & ((ys > 0) | (not y.log))
    if not drawable.any():
        return []
    low, high = ys[drawable].min(), ys[drawable].max()
    if y.log:  # an unscored line may fall many decades below the noise floor
        measured = np.concatenate([[high], *(each.y for each in framing if each.style == "points")])
        low = max(low, measured[measured > 0].min() / 100)
    elif y.unit == "A" and high > 0:
        low = max(low, -REVERSE_SHARE * high)
    x, y = replace(x, span=(xs[drawable].min(), xs[drawable].max())), replace(y, span=(low, high))
    strip = residual if any(each.residual for each in series) else None
    return [Chart(title, x, y, series, caption, residual=strip, ordered=ordered)]


def vbe(comparison: SweepComparison) -> tuple[Floats, Floats]:
    return comparison.measured.vbe, comparison.simulated.vbe


def vce(comparison: SweepComparison) -> tuple[Floats, Floats]:
    return comparison.measured.vce, comparison.measured.vce


def vbc(comparison: SweepComparison) -> tuple[Floats, Floats]:
    return comparison.measured.vbc, comparison.simulated.vbe - comparison.measured.vce


def ic(comparison: SweepComparison) -> tuple[Floats, Floats]:
    """The collector current, without what was measured in the noise floor."""
    return np.where(comparison.measured.ic_ok, comparison.measured.ic, np.nan), comparison.simulated.ic


def ib(comparison: SweepComparison) -> tuple[Floats, Floats]:
    return np.where(comparison.measured.ib_ok, comparison.measured.ib, np.nan), comparison.simulated.ib
