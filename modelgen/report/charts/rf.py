"""Capacitances, fT and fmax against bias, measured against simulated."""

import numpy as np

from modelgen.measurements.bands import sound_frequencies
from modelgen.measurements.capacitance import METER_FREQUENCY, branch_capacitance, scored_readings
from modelgen.measurements.dataset import Kind
from modelgen.measurements.twoport import s_to_y
from modelgen.physics import Floats, Mask
from modelgen.report.charts.chart import Axis, Chart, Series
from modelgen.report.charts.overlay import (
    Condition,
    Reading,
    comparison_chart,
    evenly,
    ic,
    overlay,
    percent_error,
    vbc,
    vbe,
)
from modelgen.report.quantities import quantity
from modelgen.verification.results import SweepComparison

LOW_BAND = 0.4  # share of the frequencies that is read, below those at which series R and L show
LOW_FREQUENCIES = 5
SWEPT = 0.05  # V


def _vcs(comparison: SweepComparison) -> tuple[Floats, Floats]:
    voltage = comparison.measured.vce - np.nan_to_num(comparison.measured.vse)
    return voltage, voltage


# The title, the voltage's name and reading, and the branch of the pi network.
JUNCTIONS: dict[str, tuple[str, str, Reading, str]] = {
    "be": ("Base-emitter", "Vbe", vbe, "Im(Y11 + Y12)"),
    "bc": ("Base-collector", "Vbc", vbc, "−Im(Y12)"),
    "cs": ("Collector to substrate and emitter", "Vcs", _vcs, "Im(Y22 + Y12)"),
}


def capacitance(junction: str) -> Reading:
    def read(comparison: SweepComparison) -> tuple[Floats, Floats]:
        sweep, sound = comparison.measured, sound_frequencies(comparison.measured)
        assert sweep.frequency is not None and sweep.s is not None and comparison.simulated.s is not None
        low = sound[: max(1, round(LOW_BAND * len(sound)))]
        low = low[evenly(len(low), LOW_FREQUENCIES)]
        both = s_to_y(np.stack([sweep.s[:, low], comparison.simulated.s[:, low]]))
        measured, simulated = np.median(branch_capacitance(junction, both, sweep.frequency[low]), axis=-1)
        return measured, simulated

    return read


def spot(name: str) -> Reading:
    """Read "ft" or "fmax"."""
    return lambda c: (getattr(c.spot, f"measured_{name}"), getattr(c.spot, f"simulated_{name}"))


def spot_scored(comparison: SweepComparison) -> Mask:
    assert comparison.spot is not None
    return comparison.spot.scored


def capacitance_charts(condition: Condition) -> list[Chart]:
    charts: list[Chart] = []
    cold = condition.curves(Kind.COLD_S)
    for junction, (title, voltage_name, voltage, formula) in JUNCTIONS.items():
        swept = [curve for curve in cold if np.ptp(voltage(curve.first)[0][curve.points]) > SWEPT]
        overlays = (
            overlay(curve, curve.held, voltage, capacitance(junction), lambda comparison: comparison.scored.s)
            for curve in swept or cold
        )
        x, y = Axis(voltage_name, "V"), Axis(f"C{junction}", "F")
        caption = f"{formula} / ω of the cold S-parameters, in the lower part of the band."
        charts += comparison_chart(title, x, y, overlays, caption)
        meter = (
            _meter_series(condition, k)
            for k, curve in enumerate(condition.dataset.capacitances)
            if curve.junction == junction and _nearest_temperature(condition, curve.temperature)
        )
        charts += comparison_chart(
            f"{title}, CV meter", x, y, meter, f"Simulated at {quantity(METER_FREQUENCY, 'Hz')}."
        )
    return charts


def _meter_series(condition: Condition, index: int) -> list[Series]:
    curve = condition.dataset.capacitances[index]
    voltage, measured = curve.voltage * (-1 if curve.junction == "cs" else 1), curve.capacitance
    scored = np.isin(np.arange(len(voltage)), scored_readings(curve))
    series = [
        Series("measured", voltage[shown], measured[shown], "points", curve.source, muted=muted)
        for shown, muted in ((~scored, True), (scored, False))
        if shown.any()
    ]
    for model, verification in condition.models.items() if scored.any() else ():
        x, simulated = voltage[scored], verification.capacitances[index][scored]
        error = percent_error(measured[scored], simulated)
        series.append(Series(model, x, simulated, "line", curve.source, model))
        series.append(Series(model, x, error, "line", curve.source, model, residual=True))
    return series


def _nearest_temperature(condition: Condition, kelvin: float) -> bool:
    return condition.temperature == min(condition.dataset.temperatures, key=lambda other: abs(other - kelvin))


def cutoff_charts(condition: Condition) -> list[Chart]:
    band = next(iter(condition.models.values())).spot_band
    curves = [curve for curve in condition.curves(Kind.ACTIVE_S) if curve.first.spot is not None]
    if band is None:
        return []
    with_current = any(curve.sweep.ic_ok[curve.points].any() for curve in curves)
    axis, x = (Axis("Ic", "A", log=True), ic) if with_current else (Axis("Vbe", "V"), vbe)
    where = f"from {quantity(band.low, 'Hz')} to {quantity(band.high, 'Hz')}"
    charts: list[Chart] = []
    for title, name, formula in (("Transit frequency", "fT", "f |h21|"), ("Oscillation limit", "fmax", "f √U")):
        overlays = (overlay(curve, curve.held, x, spot(name.lower()), spot_scored) for curve in curves)
        caption = f"Median of {formula} {where}; scored where fT exceeds {quantity(band.lowest_ft, 'Hz')}."
        charts += comparison_chart(
            f"{title}, {name}", axis, Axis(name, "Hz"), overlays, caption, ordered=len(curves) > 4
        )
    return charts
