"""Choose the few measured points that stand for all of them in the fit."""

from collections.abc import Iterator, Sequence

import numpy as np

from modelgen.measurements.bands import sound_frequencies
from modelgen.measurements.dataset import Sweep
from modelgen.physics import Floats, Indices, Mask


def scattered(count: int, most: int) -> Indices:
    """Pick by the golden ratio, which never falls into step with a sweep's own period."""
    return np.sort(np.argsort(np.arange(count) * 0.6180339887 % 1.0, kind="stable")[:most])


def thinned(parts: list[tuple[Sweep, Mask]], most: int) -> Iterator[Sweep]:
    return (sweep.select(kept) for sweep, kept in picked(parts, most))


def picked(parts: list[tuple[Sweep, Mask]], most: int) -> Iterator[tuple[Sweep, Indices]]:
    """Keep about `most` of the marked points per temperature, each sweep its share."""
    temperatures = len({sweep.temperature for sweep, _ in parts})
    keep = np.zeros(sum(int(mask.sum()) for _, mask in parts), dtype=bool)
    keep[scattered(len(keep), int(most * temperatures**0.5))] = True
    start = 0
    for sweep, mask in parts:
        marked = np.flatnonzero(mask)
        if keep[start : start + len(marked)].any():
            yield sweep, marked[keep[start : start + len(marked)]]
        start += len(marked)


def representatives(features: Floats, most: int) -> tuple[Indices, Floats]:
    """Cover the rows of `features` with at most `most` of them, and count the rows that each stands for.

    Farthest-point sampling keeps the unusual biases, such as those at the edge of saturation, which carry most
    of a model's error and which even thinning would miss.
    """
    nearest, distance = np.zeros(len(features), dtype=int), np.full(len(features), np.inf)
    for cluster in range(min(most, len(features))):
        to_new = np.linalg.norm(features - features[distance.argmax()], axis=1)
        nearest[to_new < distance] = cluster
        distance = np.minimum(distance, to_new)
    clusters = [np.flatnonzero(nearest == cluster) for cluster in np.unique(nearest)]
    centres = [c[np.linalg.norm(features[c] - features[c].mean(axis=0), axis=1).argmin()] for c in clusters]
    return np.array(centres, dtype=int), np.array([len(c) for c in clusters], dtype=float)


def _curve_tops(sweep: Sweep) -> Mask:
    """Mark the highest collector current of each curve."""
    tops, current = np.zeros(len(sweep), dtype=bool), np.nan_to_num(sweep.ic)
    for number in np.unique(sweep.curve):
        tops[np.where(sweep.curve == number, current, -np.inf).argmax()] = True
    return tops


def _features(sweep: Sweep) -> Floats:
    """Place each bias by its S-parameters at three frequencies, and by its voltages and temperature."""
    assert sweep.s is not None
    sound = sound_frequencies(sweep)
    s = sweep.s[:, sound[(np.array([0.15, 0.5, 0.85]) * len(sound)).astype(int)]]
    s = (s / np.maximum(np.abs(s), 1.0) * (1 + np.log(np.maximum(np.abs(s), 1.0)))).reshape(len(s), -1)
    bias = [3 * np.nan_to_num(sweep.vbe), 0.5 * sweep.vce, np.full(len(s), sweep.temperature / 50)]
    return np.column_stack([s.real, s.imag, *bias])


def bias_counts(sweeps: Sequence[Sweep], most: int, keep_tops: bool) -> list[Floats]:
    """Return, for each bias of each S-parameter sweep, how many biases it stands for; most get zero.

    `keep_tops` keeps each curve's highest current, or the fit could put a cliff between its last sample and that.
    """
    most = int(most * len({sweep.temperature for sweep in sweeps}) ** 0.5)
    counts = np.zeros(sum(map(len, sweeps)))
    tops = np.flatnonzero(np.concatenate([_curve_tops(sweep) for sweep in sweeps]) & keep_tops)
    tops = tops[scattered(len(tops), most // 4)]
    inner = np.setdiff1d(np.arange(len(counts)), tops)
    chosen, sizes = representatives(np.concatenate([_features(sweep) for sweep in sweeps])[inner], most - len(tops))
    counts[tops], counts[inner[chosen]] = 1, sizes
    return np.split(counts, np.cumsum([len(sweep) for sweep in sweeps])[:-1])
