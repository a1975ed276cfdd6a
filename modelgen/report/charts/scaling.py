"""How the measurements and the models follow the drawn size."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from modelgen.families.registry import FAMILIES
from modelgen.formulas.geometry import DIMENSIONS
from modelgen.measurements.dataset import Kind
from modelgen.physics import Floats
from modelgen.report.charts.chart import Axis, Chart, Series
from modelgen.report.charts.overlay import Condition, Curve, Reading, comparison_chart, ic, percent_error
from modelgen.report.charts.rf import capacitance, spot, spot_scored
from modelgen.stored.parameter_set import ParameterSet

LAWS = ("is", "cje", "cjc", "re", "rbx", "rth")  # a process quantity among them stands for its first parameter
NAMES = {"nx": "Fingers nx", "le": "Emitter length le", "we": "Emitter width we"}
LAW_POINTS = 24


def law_charts(parameters: ParameterSet) -> list[Chart]:
    """Draw the main parameters along each dimension in which the models claim a range."""
    if (sizing := parameters.sizing) is None:
        return []
    charts = []
    for dimension, (low, high) in sizing.ranges.items():
        sizes = np.geomspace(low, high, LAW_POINTS)
        sizes = np.unique(sizes.round() if dimension == "nx" else sizes)
        changes: list[dict[str, Any]] = [{dimension: size} for size in sizes.tolist()]
        series = []
        for model in parameters.models if high > low else ():
            default = parameters.instance(model)
            sized = [parameters.instance(model, replace(sizing.default, **change)) for change in changes]
            quantities = FAMILIES[model].model.quantities
            for name in filter(default.get, (quantities.get(law, law).split()[0] for law in LAWS)):
                series.append(Series(model, sizes, [each[name] / default[name] for each in sized], "line", name, model))
        x = Axis(NAMES[dimension], "" if dimension == "nx" else "m", log=True)
        basis = (
            "The parameter tables say which shares were fitted."
            if dimension in sizing.varied
            else "Assumed laws: only one size was measured."
        )
        y = Axis("Relative to the default size", log=True)
        charts += comparison_chart(f"Parameters against {dimension}", x, y, [series], basis)
    return charts


def structure_charts(conditions: Sequence[Condition]) -> list[Chart]:
    """Compare the structures, per transistor, at the first one's temperature."""
    drawn = [c for c in conditions if c.dataset.geometry and abs(c.temperature - conditions[0].temperature) < 5]
    varied = [name for name in DIMENSIONS if len({getattr(c.dataset.geometry, name) for c in drawn}) > 1]
    if not varied or not all(getattr(c.dataset.geometry, name) for c in drawn for name in varied):
        return []

    def size(condition: Condition) -> float:
        return math.prod(getattr(condition.dataset.geometry, name) * (1 if name == "nx" else 1e6) for name in varied)

    drawn.sort(key=size)
    unit = ("", "µm", "µm²")[len(set(varied) - {"nx"})]
    x, sizes = Axis(" × ".join(varied), unit, log=True), np.array([size(condition) for condition in drawn])
    verification = next(iter(drawn[0].models.values()))
    middle = round(sum(verification.bias_range.vbe) / 2, 2)
    plots = (
        (f"Ic at Vbe {middle:g} V", Axis("Ic", "A", log=True), {"Ic": [_current(c, middle) for c in drawn]}),
        ("Peak fT and fmax", Axis("f", "Hz"), {n: [_peak(c, n.lower()) for c in drawn] for n in ("fT", "fmax")}),
        (
            "Capacitances nearest zero bias",
            Axis("C", "F", log=True),
            {f"C{junction}": [_cold(c, junction) for c in drawn] for junction in ("be", "bc")},
        ),
    )
    charts: list[Chart] = []
    for title, y, groups in plots:
        overlays = (
            list(_series(group, sizes, np.array(rows), list(drawn[0].models))) for group, rows in groups.items()
        )
        charts += comparison_chart(title, x, y, overlays, "Per transistor; each point is one structure.")
    return charts


def _series(group: str, sizes: Floats, values: Floats, models: list[str]) -> Iterator[Series]:
    measured, *simulated = values.T
    yield Series("measured", sizes, measured, "points", group)
    for model, each in zip(models, simulated, strict=True):
        yield Series(model, sizes, each, "line", group, model)
        yield Series(model, sizes, percent_error(measured, each), "line", group, model, residual=True)


def _values(curve: Curve, reading: Reading) -> Floats:
    """Return the measured row and then each model's, along the curve."""
    return np.array([reading(curve.first)[0], *(reading(each)[1] for each in curve.models.values())])[:, curve.points]


def _unknown(condition: Condition) -> Floats:
    return np.full(1 + len(condition.models), np.nan)


def _current(condition: Condition, vbe: float) -> Floats:
    for curve in sorted(condition.all_curves(Kind.GUMMEL), key=lambda c: np.abs(c.sweep.vbc[c.points]).mean()):
        voltage, currents = curve.sweep.vbe[curve.points], _values(curve, ic)
        usable = np.flatnonzero((currents > 0).all(axis=0))
        usable = usable[np.argsort(voltage[usable])]
        if len(usable) and voltage[usable[0]] <= vbe <= voltage[usable[-1]]:
            return (
                np.exp([np.interp(vbe, voltage[usable], np.log(row[usable])) for row in currents])
                / condition.dataset.copies
            )
    return _unknown(condition)


def _peak(condition: Condition, name: str) -> Floats:
    """Read all at the bias of the measured peak. A model that is not valid there gives no value."""
    columns = []
    for curve in condition.all_curves(Kind.ACTIVE_S):
        if curve.first.spot is not None:
            scored = np.array([spot_scored(each)[curve.points] for each in curve.models.values()])
            columns += list(np.where([scored.any(axis=0), *scored], _values(curve, spot(name)), np.nan).T)
    return max((c for c in columns if np.isfinite(c[0])), key=lambda c: c[0], default=_unknown(condition))


def _cold(condition: Condition, junction: str) -> Floats:
    candidates = [
        (np.nan_to_num(abs(curve.sweep.vbe[point]) + abs(curve.sweep.vbc[point]), nan=9.0), curve, k)
        for curve in condition.all_curves(Kind.COLD_S)
        for k, point in enumerate(curve.points)
    ]
    if not candidates:
        return _unknown(condition)
    _, curve, k = min(candidates, key=lambda candidate: candidate[0])
    return _values(curve, capacitance(junction))[:, k] / condition.dataset.copies
