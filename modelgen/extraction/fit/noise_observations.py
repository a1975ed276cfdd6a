"""Add measured noise parameters to what the fit aims at."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from modelgen.engine.circuit import BiasPoints
from modelgen.extraction.fit.problem import NoiseBiases, Structure
from modelgen.extraction.fit.thinning import representatives
from modelgen.figures.catalogue import FIGURES
from modelgen.figures.noise import NoiseParameter, NoiseTarget
from modelgen.measurements.dataset import BiasRange, Dataset, Drive, Sweep
from modelgen.physics import Floats, Indices

MOST_BIASES = 20
MOST_FREQUENCIES = 7


def with_noise(
    structure: Structure, dataset: Dataset, bias_range: BiasRange, emphasis: Mapping[str, float]
) -> Structure:
    sweeps = [sweep.select(inside) for sweep in dataset.noise if (inside := bias_range.holds(sweep)).any()]
    if not sweeps:
        return structure
    total = sum(map(len, sweeps))
    sweeps = [sweep.select(_spread_out(sweep, -(-MOST_BIASES * len(sweep) // total))) for sweep in sweeps]
    frequency, measured = (np.concatenate(part) for part in zip(*map(_on_common_width, sweeps), strict=True))
    seen, first = structure.seen, len(structure.seen.biases)
    targets, weights = list(seen.targets), dict(seen.weights)
    for figure in FIGURES.values():
        if isinstance(quantity := figure.quantity, NoiseParameter):
            places = np.array(np.nonzero(np.isfinite(measured) & np.isin(np.arange(5), quantity.columns)))
            if places.size:
                values = measured[tuple(places)]
                targets.append(
                    NoiseTarget(figure.name, quantity.relative, first + places[0], places, values, figure.usual)
                )
                weights[figure.name] = emphasis.get(figure.name, 1.0) / (figure.usual * len(values) ** 0.5)
    biases = BiasPoints.join([seen.biases, *(BiasPoints.of(sweep, dataset.probe) for sweep in sweeps)])
    seen = replace(seen, biases=biases, targets=tuple(targets), weights=weights)
    return replace(structure, seen=seen, noise=NoiseBiases(slice(first, len(biases)), frequency))


def _spread_out(sweep: Sweep, most: int) -> Indices:
    """Cover the currents first, since noise follows them far more than it does Vce."""
    base = (
        sweep.vbe / 0.04
        if sweep.drive is Drive.VBE
        else np.log(np.abs(sweep.ib if sweep.drive is Drive.IB else sweep.ic) + 1e-12)
    )
    order = np.argsort(base, kind="stable")
    rank = np.empty(len(sweep))
    rank[order] = np.arange(len(sweep)) / len(sweep)
    return representatives(np.column_stack([rank, 0.15 * sweep.vce / max(sweep.vce.max(), 0.1)]), most)[0]


def _on_common_width(sweep: Sweep) -> tuple[Floats, Floats]:
    """Return frequencies (N, F) and noise (N, F, 5). A long grid is sampled, staggered from one bias to the next."""
    assert sweep.frequency is not None and sweep.noise is not None
    count, place = len(sweep.frequency), np.arange(MOST_FREQUENCIES) + np.zeros((len(sweep), 1))
    if count > MOST_FREQUENCIES:
        place = (place + np.arange(len(sweep))[:, None] * 0.381966 % 1.0) * count / MOST_FREQUENCIES
    picked = np.minimum(place.astype(int), count - 1)
    noise = np.take_along_axis(sweep.noise, picked[..., None], axis=1)
    return sweep.frequency[picked], np.where((place < count)[..., None], noise, np.nan)
