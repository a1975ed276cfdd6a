"""Reweight the groups of residuals between the stages of a fit.

Plain least squares lets a noisy group drown the clean ones, and spends effort on a figure that is already good while
another is poor. So a group is judged against what a good model leaves in it or, where it stays far above that,
against its own noise; and weight then moves towards the groups that stand highest.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from modelgen.extraction.fit.observations import AROUND
from modelgen.extraction.fit.problem import Structure
from modelgen.figures.catalogue import FIGURES

NOISY = 1.6  # RMS over the expected one, beyond which a group counts as limited by its data
EMPHASIS = (0.4, 2.5)


def rebalanced(
    original: Sequence[Structure], current: Sequence[Structure], squares: Sequence[Mapping[str, float]]
) -> list[Structure]:
    """Return the structures with new weights, given each group's sum of squares under the `current` ones."""
    return [_rebalanced(*each) for each in zip(original, current, squares, strict=True)]


def _rebalanced(original: Structure, current: Structure, squares: Mapping[str, float]) -> Structure:
    base, used = original.seen.weights, current.seen.weights
    level = {g: squares[g] ** 0.5 * base[g] / used[g] for g in (*FIGURES, *AROUND) if squares.get(g) and used[g]}
    if not level:
        return current
    typical = max(float(np.quantile(np.minimum(list(level.values()), 1.0), 0.6)), 1e-9)
    weights = dict(base)
    for group, rms in level.items():
        carried = np.clip(used[group] / base[group], *EMPHASIS) ** 0.7
        emphasis = np.clip(carried * (min(rms, NOISY) / typical) ** 0.8, *EMPHASIS)
        weights[group] = base[group] * float(emphasis) * min(1.0, NOISY / rms)
    return replace(original, seen=replace(original.seen, weights=weights))


def cost_under(new: Sequence[Structure], old: Sequence[Structure], squares: Sequence[Mapping[str, float]]) -> float:
    """Return the cost that `squares`, found under the `old` weights, amount to under the `new` ones."""
    return sum(
        square * (after.seen.weights[group] / before.seen.weights[group]) ** 2
        for after, before, groups in zip(new, old, squares, strict=True)
        for group, square in groups.items()
        if square
    )
