"""Gummel plots, current gain and output curves, measured against simulated."""

from collections.abc import Sequence

import numpy as np

from modelgen.measurements.dataset import Drive, Kind
from modelgen.physics import Floats, Mask
from modelgen.report.charts.chart import Axis, Chart
from modelgen.report.charts.overlay import Condition, Reading, comparison_chart, ib, ic, overlay, vbc, vbe, vce
from modelgen.text import celsius
from modelgen.verification.results import SweepComparison

VBE, VCE, LOG_IC = Axis("Vbe", "V"), Axis("Vce", "V"), Axis("Ic", "A", log=True)
LOG_CURRENT, GAIN = Axis("Current", "A", log=True), Axis("Ic / Ib")
GAIN_CEILING = 1.5  # times the upper quartile
NOT_SCORED = "Not scored."


def _gain(comparison: SweepComparison) -> tuple[Floats, Floats]:
    """Ic / Ib, but not where avalanche takes Ib through zero."""
    measured, simulated = (c / b for c, b in zip(ic(comparison), ib(comparison), strict=True))
    positive = measured > 0
    ceiling = GAIN_CEILING * np.quantile(measured[positive], 0.75) if positive.any() else 0.0
    shown = comparison.scored.ib | (positive & (measured < ceiling))
    return np.where(shown, measured, np.nan), np.where(shown, simulated, np.nan)


def _rise(comparison: SweepComparison) -> tuple[Floats, Floats]:
    return np.full(len(comparison.measured), np.nan), comparison.simulated.rise


def _negative(reading: Reading) -> Reading:
    return lambda comparison: (-reading(comparison)[0], -reading(comparison)[1])


def _ie(comparison: SweepComparison) -> tuple[Floats, Floats]:
    measured, simulated = comparison.measured, comparison.simulated
    emitter = -(ic(comparison)[0] + ib(comparison)[0]) if measured.ie is None else measured.ie
    return emitter, -(simulated.ic + simulated.ib)


def _ic_scored(comparison: SweepComparison) -> Mask:
    return comparison.scored.ic


def _gain_scored(comparison: SweepComparison) -> Mask:
    return comparison.scored.ic & comparison.scored.ib


def gummel_charts(condition: Condition) -> list[Chart]:
    forward, reverse = condition.curves(Kind.GUMMEL), condition.curves(Kind.REVERSE_GUMMEL)
    currents = [overlay(curve, "Ic", vbe, ic, _ic_scored) for curve in forward]
    currents += [overlay(curve, "Ib", vbe, ib, lambda comparison: comparison.scored.ib) for curve in forward]
    gains = [overlay(curve, curve.held, ic, _gain, _gain_scored) for curve in forward]
    backward = [overlay(curve, name, vbc, y) for name, y in (("Ie", _ie), ("Ib", ib)) for curve in reverse]
    return [
        *comparison_chart("Forward Gummel", VBE, LOG_CURRENT, currents),
        *comparison_chart("Current gain", LOG_IC, GAIN, gains, ordered=len(forward) > 4),
        *comparison_chart(
            "Reverse Gummel", Axis("Vbc", "V"), LOG_CURRENT, backward, f"{NOT_SCORED} Simulated Ie is −(Ib + Ic)."
        ),
    ]


def output_charts(condition: Condition) -> list[Chart]:
    charts: list[Chart] = []
    for drive in (Drive.IB, Drive.VBE):
        curves = condition.curves(Kind.OUTPUT, drive)
        currents = (overlay(curve, curve.held, vce, ic, _ic_scored) for curve in curves)
        charts += comparison_chart(f"Ic at {drive}", VCE, Axis("Ic", "A"), currents, ordered=True)
        if drive is Drive.IB:
            voltages = (
                overlay(curve, curve.held, vce, vbe, lambda c: c.scored.vbe, lambda data, model: 1e3 * (model - data))
                for curve in curves
            )
            charts += comparison_chart(
                f"Vbe at {drive}", VCE, VBE, voltages, residual=Axis("Error", "mV"), ordered=True
            )
        else:
            base = (overlay(curve, curve.held, vce, ib) for curve in curves)
            charts += comparison_chart(f"Ib at {drive}", VCE, Axis("Ib", "A", log=True), base, NOT_SCORED, ordered=True)
        rises = (overlay(curve, curve.held, vce, _rise, _ic_scored) for curve in curves)
        caption = "Simulated, not measured: the junction above ambient."
        charts += comparison_chart(f"Temperature rise at {drive}", VCE, Axis("Rise", "K"), rises, caption, ordered=True)
    reverse = (overlay(curve, curve.held, _negative(vce), _ie) for curve in condition.curves(Kind.REVERSE_OUTPUT))
    return charts + comparison_chart(
        "Reverse output", Axis("Vec", "V"), Axis("Ie", "A"), reverse, NOT_SCORED, ordered=True
    )


def temperature_charts(conditions: Sequence[Condition]) -> list[Chart]:
    """Overlay one structure's Gummel plots, taking at each temperature the curve nearest Vcb = 0."""
    curves = {
        celsius(condition.temperature): min(found, key=lambda curve: np.abs(curve.sweep.vbc[curve.points]).mean())
        for condition in sorted(conditions, key=lambda condition: condition.temperature)
        if (found := condition.curves(Kind.GUMMEL))
    }
    if len(curves) < 2:
        return []
    plots = (
        ("Collector current", VBE, LOG_IC, vbe, ic, _ic_scored),
        ("Base current", VBE, Axis("Ib", "A", log=True), vbe, ib, lambda comparison: comparison.scored.ib),
        ("Current gain", LOG_IC, GAIN, ic, _gain, _gain_scored),
    )
    return [
        chart
        for title, x_axis, y_axis, x, y, scored in plots
        for chart in comparison_chart(
            title, x_axis, y_axis, (overlay(curve, name, x, y, scored) for name, curve in curves.items()), ordered=True
        )
    ]
