"""The weighted residuals of one structure, and their derivatives."""

import numpy as np

from modelgen.extraction.fit.observations import Observations
from modelgen.figures.figure import Slopes, Solution
from modelgen.physics import Floats, Mask

UNSOLVED_ERROR = 0.5  # what each residual of a point without a solution counts as


class Residuals:
    def __init__(self, seen: Observations, solution: Solution, solved: Mask) -> None:
        self._groups, self._index = seen.grouping
        weight = np.array([seen.weights[group] for group in self._groups])[self._index]
        weights = np.split(weight, np.cumsum([len(target.points) for target in seen.targets]))
        self._lost = ~solved[seen.points]
        compared = [target.compare(solution, part) for target, part in zip(seen.targets, weights, strict=False)]
        errors, self._slopes = zip(*compared, strict=True)
        self.vector: Floats = np.where(self._lost, UNSOLVED_ERROR, np.concatenate(errors))

    def squares(self) -> dict[str, float]:
        """Return the sum of squared residuals of each group that has any."""
        return dict(zip(self._groups, np.bincount(self._index, self.vector**2).tolist(), strict=True))

    def jacobian(self, slopes: Slopes) -> Floats:
        matrix: Floats = np.concatenate([rows(slopes) for rows in self._slopes], dtype=np.float32)
        matrix[self._lost | ~np.isfinite(matrix.sum(axis=1))] = 0.0
        return matrix
