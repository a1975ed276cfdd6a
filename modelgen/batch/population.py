"""The most typical die of a batch, and the ones that do not belong."""

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np
from scipy.special import stdtrit

from modelgen.batch.records import Record
from modelgen.physics import Floats

# Not Re, Rth or the current at peak fT: separate fits scatter in them, and the factors cover them better.
JUDGED_MERITS = ("gain", "vbe", "ft", "fmax", "cbe", "cbc")
FEWEST_DIES = 5
FALSE_ALARMS = 0.02  # the chance that a normal population has any die marked
SMALLEST_SCALE = {"vbe": 0.001, "misfit": 0.15}  # relative; below this a difference is the fit's, not the die's
USUAL_SMALLEST_SCALE = 0.01


def _logarithms(values: Mapping[str, Mapping[str, float]], column: str) -> Floats:
    return np.array([math.log(row[column]) if row.get(column, 0) > 0 else math.nan for row in values.values()])


def _robust_scores(logarithms: Floats, smallest: float) -> Floats:
    distance = np.abs(logarithms - np.nanmedian(logarithms))
    return distance / max(1.4826 * np.nanmedian(distance), smallest)


def most_typical(records: Mapping[str, Record]) -> str:
    """Return the die of the largest family whose figures are nearest the medians, a verified one if there is any."""
    [(family, _)] = Counter(record.family for record in records.values()).most_common(1)
    merits = {name: record.merits for name, record in records.items() if record.family == family}
    distance = np.zeros(len(merits))
    for column in JUDGED_MERITS:
        if np.isfinite(logarithms := _logarithms(merits, column)).mean() >= 0.5:
            scores = _robust_scores(logarithms, SMALLEST_SCALE.get(column, USUAL_SMALLEST_SCALE))
            distance += np.nan_to_num(scores, nan=10.0) ** 2
    # A verified die is preferred, but not one so odd that it may have passed for lack of data.
    penalty = np.array([len(JUDGED_MERITS) * bool(records[name].problems) for name in merits])
    return list(merits)[int(np.argmin(distance + penalty))]


def outliers(values: Mapping[str, Mapping[str, float]]) -> dict[str, list[str]]:
    """Return, by die, the columns in which it lies too far from the others.

    Suspects are found with the median and its absolute deviation, so that several cannot hide each other. Each is
    then held against the mean and sigma of the rest with Student's t, at a level shared among all the values.
    """
    marked: dict[str, list[str]] = {}
    tests = sum(map(len, values.values()))
    for column in dict.fromkeys(column for row in values.values() for column in row):
        logarithms, smallest = _logarithms(values, column), SMALLEST_SCALE.get(column, USUAL_SMALLEST_SCALE)
        if np.isfinite(logarithms).sum() < FEWEST_DIES:
            continue
        scores = _robust_scores(logarithms, smallest)
        rest = logarithms[scores <= 4]
        scale = max(rest.std(ddof=1), smallest) * math.sqrt(1 + 1 / len(rest))
        limit = -stdtrit(len(rest) - 1, FALSE_ALARMS / (2 * tests)) * scale
        for name, distance, score in zip(values, logarithms - rest.mean(), scores, strict=True):
            if score > 4 and (distance if column == "misfit" else abs(distance)) > limit:
                marked.setdefault(name, []).append(column)
    return marked
