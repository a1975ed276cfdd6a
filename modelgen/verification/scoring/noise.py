"""Simulate a subcircuit's noise wherever it was measured, and judge the errors."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from modelgen.figures.catalogue import FIGURES
from modelgen.figures.noise import NoiseParameter
from modelgen.measurements.dataset import BiasRange, Dataset, Drive, Kind, NoiseSpectrum, Sweep
from modelgen.measurements.noise import DECIBELS, THERMAL_DENSITY
from modelgen.physics import Floats, from_room
from modelgen.simulators.source_pull import as_noise_sweep, simulate_noise
from modelgen.simulators.two_port import TwoPort
from modelgen.verification.results import Check, NoiseComparison, Score, UnsolvedPoint

FLICKER_CHECK = "low-frequency noise"
FLICKER_LIMIT = 3.0  # dB RMS; two transistors of one wafer differ by as much


def compare_noise(port: TwoPort, dataset: Dataset, bias_range: BiasRange) -> tuple[NoiseComparison, ...]:
    if not port.bench.simulates_noise:
        return ()
    scored = [bias_range.holds(sweep) for sweep in dataset.noise]
    simulated = simulate_noise(port.solve, port.noise, dataset.noise, scored)
    return tuple(
        NoiseComparison(sweep, as_noise_sweep(result, sweep), points, result.failures)
        for sweep, result, points in zip(dataset.noise, simulated, scored, strict=True)
    )


def noise_scores(comparisons: Sequence[NoiseComparison], limits: Mapping[str, float]) -> tuple[Score, ...]:
    found = []
    for name, figure in FIGURES.items():
        if isinstance(figure.quantity, NoiseParameter):
            parts = [
                figure.quantity.errors(c.measured, c.simulated, c.scored & c.simulated.ic_ok, None) for c in comparisons
            ]
            if len(errors := np.abs(np.nan_to_num(np.concatenate([np.empty(0), *parts]), nan=np.inf, posinf=np.inf))):
                found.append(
                    Score(name, float(np.sqrt(np.mean(errors**2))), limits.get(name), len(errors), float(errors.max()))
                )
    return tuple(found)


def unsolved_noise(comparisons: Sequence[NoiseComparison]) -> tuple[UnsolvedPoint, ...]:
    def known(value: float) -> float | None:
        return float(value) if np.isfinite(value) else None

    return tuple(
        UnsolvedPoint(
            c.measured.source, known(c.measured.vbe[k]), known(c.measured.ib[k]), float(c.measured.vce[k]), why
        )
        for c in comparisons
        for k, why in sorted(c.failures.items())
    )


def simulate_spectra(port: TwoPort, dataset: Dataset, bias_range: BiasRange) -> tuple[Floats, ...]:
    """Return the input-referred noise current at each spectrum's Ib and frequencies, low in the range of Vce."""
    if not (dataset.spectra and port.bench.simulates_noise):
        return ()
    kelvin, vce = min(dataset.temperatures, key=from_room), float(np.clip(bias_range.vbe[1], *bias_range.vce))

    def sweep_at(spectrum: NoiseSpectrum) -> Sweep:
        one, unknown, sound = np.ones(1), np.full(1, np.nan), np.ones(1, dtype=bool)
        return Sweep(spectrum.source, Kind.NOISE, Drive.IB, kelvin, unknown, vce * one, 0 * one, spectrum.ib * one,
                     unknown, sound, sound, np.zeros(1, dtype=np.int64), frequency=spectrum.frequency)  # fmt: skip

    held = replace(port, isothermal=True)
    results = simulate_noise(held.solve, held.noise, list(map(sweep_at, dataset.spectra)))
    return tuple(THERMAL_DENSITY * result.s[0, :, 1, 1].real for result in results if result.s is not None)


def judge_spectra(spectra: Sequence[NoiseSpectrum], simulated: Sequence[Floats]) -> list[Check]:
    """Judge the lower half of each spectrum's decades, below an amplifier's floor. A median passes over spurs."""
    if not simulated:
        return []
    errors = []
    with np.errstate(all="ignore"):
        for spectrum, model in zip(spectra, simulated, strict=True):
            low = spectrum.frequency <= np.sqrt(spectrum.frequency[0] * spectrum.frequency[-1])
            errors.append(np.median(np.abs(DECIBELS * np.log(model / spectrum.density))[low]))
    rms = float(np.sqrt(np.mean(np.square(np.nan_to_num(errors, nan=np.inf, posinf=np.inf)))))
    detail = f"the base current's spectra are missed by {rms:.2g} dB (limit {FLICKER_LIMIT:g} dB)"
    return [Check.judge(FLICKER_CHECK, rms <= FLICKER_LIMIT, detail)]
