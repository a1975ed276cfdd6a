"""Flicker noise of the base current, KF Ib^AF / f, from measured spectra or from the recipe.

It changes neither currents nor S-parameters, so it is found apart from the joint fit.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modelgen.extraction.plan import Plan
from modelgen.families.registry import FAMILIES
from modelgen.formulas.geometry import size_factors, step_values
from modelgen.formulas.values import ModelValues, Origin, Value
from modelgen.measurements.dataset import NoiseSpectrum
from modelgen.physics import CHARGE, Floats

USUAL_AF = 2.0  # of a polysilicon emitter or a heterojunction
CURRENT_SPAN = 1.5  # of Ib, below which the spectra do not show AF
SCATTER = 0.2  # of the logarithm of a density; beyond it, a point is a spur of the mains
SAMPLES = 60


def fit_spectra(spectra: Sequence[NoiseSpectrum], free_slope: bool) -> list[Value]:
    """Return KF, AF and the exponent of frequency, or nothing if no spectrum rises above its white noise.

    A robust least-squares fit of ln(KF Ib^AF / f^EF + W) to the logarithm of all spectra. Each has its own white level
    W, which holds its shot noise and the amplifier's floor. Generation-recombination bumps are averaged over.
    """
    parts = [_per_decade(spectrum) for spectrum in spectra]
    log_f, log_s = (np.concatenate(column) for column in zip(*parts, strict=True))
    which = np.repeat(np.arange(len(parts)), [len(part[0]) for part in parts])
    log_ib = np.log([spectrum.ib for spectrum in spectra])
    centre, varied = float(log_ib.mean()), bool(np.ptp(log_ib) > math.log(CURRENT_SPAN))
    shot = np.log(2 * CHARGE) + log_ib

    def flicker(x: Floats) -> Floats:
        return np.asarray(x[0] + x[1] * (log_ib[which] - centre) - x[2] * log_f)

    def errors(x: Floats) -> Floats:
        held = [(x[1] - USUAL_AF) * (1e-3 if varied else 1e3), (x[2] - 1) * (1e-3 if free_slope else 1e3)]
        return np.concatenate([np.logaddexp(flicker(x), x[3:][which]) - log_s, held, 1e-3 * (x[3:] - shot)])

    white = [min(part[1].min(), level + 3) for part, level in zip(parts, shot, strict=True)]
    start = [np.mean([part[0][0] + part[1][0] for part in parts]), USUAL_AF, 1.0, *white]
    from scipy.optimize import least_squares  # slow to import

    x = least_squares(errors, start, loss="soft_l1", f_scale=SCATTER).x
    if (flicker(x) > x[3:][which]).sum() < 3 or not (0.5 <= x[1] <= 3 and 0.5 <= x[2] <= 2):
        return []
    af = float(f"{x[1]:.4g}")
    return [
        Value(float(f"{math.exp(x[0] - af * centre):.4g}"), Origin.DIRECT),
        Value(af, Origin.DIRECT) if varied else Value(af, Origin.ASSUMED, note="needs spectra at several currents"),
        Value(float(f"{x[2]:.4g}"), Origin.DIRECT),
    ]


def _per_decade(spectrum: NoiseSpectrum) -> tuple[Floats, Floats]:
    """Return ln f and ln S, as medians of equal steps in ln f: an FFT's grid would give the top decade all weight."""
    log_f, log_s = np.log(spectrum.frequency), np.log(spectrum.density)
    step = np.floor((log_f - log_f[0]) / (np.ptp(log_f) or 1.0) * SAMPLES)
    edges = np.flatnonzero(np.diff(step)) + 1
    frequency, density = (np.array([np.median(part) for part in np.split(log, edges)]) for log in (log_f, log_s))
    return frequency, density


def with_flicker(plan: Plan, name: str, fitted: ModelValues) -> ModelValues:
    """Set a model's flicker noise. What the recipe fixes by name comes first, then its [flicker], then the spectra."""
    model, request = FAMILIES[name].model, plan.request
    if not model.flicker:
        return fitted
    coefficient = model.flicker[0]
    sizes = [size_factors(model, fitted.values, step_values(plan.sizing, d.geometry), 1)[0] for d in request.datasets]
    spectra = [
        replace(
            spectrum, ib=spectrum.ib / dataset.copies, density=spectrum.density / dataset.copies / size[coefficient]
        )
        for dataset, size in zip(request.datasets, sizes, strict=True)
        for spectrum in dataset.spectra
    ]
    if (stated := request.flicker) is not None:
        values = (float(f"{stated.kf / sizes[0][coefficient]:.7g}"), stated.af)
        found = [Value(value, Origin.FIXED, note=stated.credit) for value in values]
    else:
        found = fit_spectra(spectra, len(model.flicker) > 2) if spectra else []
    if request.constraints.get(name, {}).keys() & set(model.flicker[:2]):
        found = []  # KF means nothing with another AF
    own = {
        key: value
        for key, value in zip(model.flicker, found, strict=False)
        if fitted.parameters[key].origin is not Origin.FIXED
    }
    return replace(fitted, parameters=fitted.parameters | own)
