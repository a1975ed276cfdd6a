"""Noise parameters against collector current, the optimum source, and low-frequency spectra."""

from collections.abc import Iterator

import numpy as np

from modelgen.measurements.noise import NF50, NFMIN, RN, optimum_source
from modelgen.physics import Indices
from modelgen.report.charts.chart import Axis, Chart, Series, complex_chart
from modelgen.report.charts.overlay import Condition, evenly
from modelgen.report.quantities import quantity
from modelgen.verification.results import NoiseComparison

PARAMETERS = (
    ("Lowest noise figure", Axis("NFmin", "dB"), NFMIN),
    ("Noise figure from 50 Ω", Axis("NF", "dB"), NF50),
    ("Noise resistance", Axis("Rn", "Ω"), RN),
)
MOST_FREQUENCIES = 5
MOST_BIASES = 4
MOST_POINTS = 60


def _largest_curve(condition: Condition) -> tuple[dict[str, NoiseComparison], Indices] | None:
    """Noise hardly follows Vce, so one curve is drawn: the one with most biases."""
    curves = [
        (dict(zip(condition.models, each, strict=True)), np.flatnonzero(each[0].measured.curve == number))
        for each in zip(*(verification.noise for verification in condition.models.values()), strict=False)
        if each[0].measured.temperature == condition.temperature
        for number in np.unique(each[0].measured.curve[each[0].scored])
    ]
    return max(curves, key=lambda curve: len(curve[1]), default=None)


def noise_charts(condition: Condition) -> list[Chart]:
    curve = _largest_curve(condition)
    return [*(_parameter_charts(*curve) if curve else ()), *_spectra_charts(condition)]


def _parameter_charts(models: dict[str, NoiseComparison], points: Indices) -> Iterator[Chart]:
    sweep, points = next(iter(models.values())).measured, points[evenly(len(points), MOST_POINTS)]
    assert sweep.frequency is not None and sweep.noise is not None
    bases = (
        (Axis("Ic", "A", log=True), sweep.ic),
        (Axis("Vbe", "V"), sweep.vbe),
        (Axis("Ib", "A", log=True), sweep.ib),
    )
    axis, x = next((axis, column[points]) for axis, column in bases if np.isfinite(column[points]).all())
    vce, measured = sweep.vce[points], sweep.noise[points]
    caption = f"At Vce {vce[0]:g} V." if np.ptp(vce) < 5e-3 else f"At Vce from {vce.min():.3g} to {vce.max():.3g} V."
    simulated = {model: c.simulated.noise[points] for model, c in models.items() if c.simulated.noise is not None}
    for title, y, column in PARAMETERS:
        series = []
        for k in evenly(len(sweep.frequency), MOST_FREQUENCIES):
            group, data = quantity(float(sweep.frequency[k]), "Hz"), measured[:, k, column]
            series.append(Series("measured", x, data, "points", group))
            for model, noise in simulated.items():
                series.append(Series(model, x, noise[:, k, column], "line", group, model))
                series.append(Series(model, x, noise[:, k, column] - data, "line", group, model, residual=True))
        if np.isfinite(measured[..., column]).any():
            yield Chart(title, axis, y, series, caption, residual=Axis("Error", y.unit))
    series = []
    for k in evenly(len(points), MOST_BIASES):
        group = f"{axis.label} {quantity(float(x[k]), axis.unit)}"
        for label, noise in {"": measured, **simulated}.items():
            gamma = optimum_source(noise[k])
            drawn = Series(label or "measured", gamma.real, gamma.imag, "line" if label else "points", group, label,
                           along=sweep.frequency)  # fmt: skip
            series.append(drawn)
    if np.isfinite(optimum_source(measured)).any():
        yield complex_chart("Optimum source", series, caption)


def _spectra_charts(condition: Condition) -> list[Chart]:
    spectra, series = condition.dataset.spectra, []
    for k in evenly(len(spectra), MOST_BIASES):
        spectrum, group = spectra[k], f"Ib {quantity(spectra[k].ib, 'A')}"
        shown = np.unique(np.geomspace(1, len(spectrum.frequency), MOST_POINTS).round().astype(int) - 1)
        series.append(Series("measured", spectrum.frequency[shown], spectrum.density[shown], "points", group))
        for model, verification in condition.models.items():
            if verification.spectra:
                series.append(
                    Series(model, spectrum.frequency[shown], verification.spectra[k][shown], "line", group, model)
                )
    axes = Axis("f", "Hz", log=True), Axis("Noise of Ib", "A²/Hz", log=True)
    return [Chart("Low-frequency noise", *axes, series)] if series else []
