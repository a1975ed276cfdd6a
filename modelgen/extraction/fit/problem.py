"""The objective of the joint fit: one set of variables against the observations of several structures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from modelgen.engine import dc
from modelgen.engine.ac import SmallSignal
from modelgen.engine.circuit import Circuit
from modelgen.engine.noise import TwoPortNoise
from modelgen.extraction.fit.observations import Observations
from modelgen.extraction.fit.optimizer import Evaluation, Linearisation
from modelgen.extraction.fit.residuals import Residuals
from modelgen.extraction.fit.variables import Variables
from modelgen.figures.figure import Slopes, Solution
from modelgen.formulas.geometry import size_factors
from modelgen.formulas.parameter import Model
from modelgen.physics import Floats

# Residuals are mostly model error, alike at neighbouring points, so they count for far fewer than their number.
INDEPENDENT_ERRORS = 800


@dataclass(frozen=True)
class NoiseBiases:
    """The biases at which noise was measured, among all that are observed, and each one's frequencies."""

    points: slice
    frequency: Floats


@dataclass(frozen=True)
class Structure:
    """One test structure as the fit sees it."""

    seen: Observations
    steps: Mapping[str, float]  # its geometry, as steps from the reference
    copies: int
    noise: NoiseBiases | None = None


@dataclass(frozen=True)
class _Anchor:
    """A structure's solution at an accepted point, from which the next is predicted."""

    z: Floats
    points: dc.OperatingPoints
    shift: Floats  # du/dp
    chain: Floats  # dp/dz

    def predict(self, z: Floats) -> Floats:
        return self.points.unknowns + self.shift @ (self.chain @ (z - self.z)).astype(np.float32)


@dataclass(frozen=True)
class _Part:
    """One structure's share of an evaluation."""

    residuals: Residuals
    unsolved: int
    linearise: Callable[[], tuple[Floats, _Anchor]]


@dataclass(frozen=True)
class Problem:
    model: Model
    structures: Sequence[Structure]
    tnom: float
    held: Mapping[str, float]
    free: Variables
    varied: Sequence[str]  # kept in the graph even while zero, so that one graph serves every stage
    anchors: Sequence[_Anchor] = ()
    may_lose: bool = False  # a lost operating point then only costs its penalty

    @property
    def independent(self) -> float:
        return INDEPENDENT_ERRORS * len(self.structures) ** 0.5

    def __call__(self, z: Floats) -> Evaluation | None:
        """Refuse a point that loses an operating point which the anchors had."""
        parts = []
        for structure, anchor in zip_longest(self.structures, self.anchors):
            with np.errstate(all="ignore"):
                part = self._evaluate(structure, anchor, z)
            if part is None or not np.isfinite(part.residuals.vector).all():
                return None
            parts.append(part)

        def linearise() -> Linearisation:
            with np.errstate(all="ignore"):
                jacobians, anchors = zip(*(part.linearise() for part in parts), strict=True)
            return Linearisation(np.concatenate(jacobians), replace(self, anchors=anchors))

        vector = np.concatenate([part.residuals.vector for part in parts])
        squares = [part.residuals.squares() for part in parts]
        return Evaluation(vector, linearise, squares, sum(part.unsolved for part in parts))

    def _circuit(self, structure: Structure, z: Floats) -> tuple[Circuit, Callable[[], Floats]]:
        """Return the structure's transistor and a function for d(its parameters)/dz."""
        values = {**self.held, **self.free.values(z)}
        factors, share_slopes = size_factors(self.model, values, structure.steps, structure.copies)
        sized = {name: values[name] * factor for name, factor in factors.items()}
        circuit = Circuit.of(self.model, sized, self.tnom, self.varied)

        def chain() -> Floats:
            row = {name: index for index, name in enumerate(circuit.graph.parameters)}
            matrix = np.zeros((len(row), len(z)))
            for name, column in self.free.columns.items():
                if name in row:
                    matrix[row[name], column] = factors[name]
                elif (owner := name.rpartition("_")[0]) in row:
                    matrix[row[owner], column] = sized[owner] * share_slopes[name]
            return matrix * self.free.slopes(z)

        return circuit, chain

    def _evaluate(self, structure: Structure, anchor: _Anchor | None, z: Floats) -> _Part | None:
        seen, (circuit, chain) = structure.seen, self._circuit(structure, z)
        points = dc.solve(circuit, seen.biases, None if anchor is None else anchor.predict(z))
        lost = anchor is not None and (anchor.points.solved & ~points.solved).any()
        if not points.solved.any() or (lost and not self.may_lose):
            return None
        unknowns, count = np.where(points.solved[:, None], points.unknowns, 0.0), len(seen.frequency)
        linear = SmallSignal(circuit, seen.biases[:count], unknowns[:count], seen.frequency) if count else None
        y = np.empty((*seen.frequency.shape, 2, 2), dtype=complex) if linear is None else linear.y
        at = structure.noise
        noise = TwoPortNoise(circuit, seen.biases[at.points], unknowns[at.points], at.frequency) if at else None
        terminals = np.stack(dc.terminal_values(circuit, unknowns), axis=1)
        solution = Solution(terminals, y, noise.parameters if noise else None)
        residuals = Residuals(seen, solution, points.solved)

        def linearise() -> tuple[Floats, _Anchor]:
            to_z = chain()
            columns = np.flatnonzero(to_z.any(axis=1))
            # Columns are scaled to the parameters' own sizes, which keeps single precision exact enough.
            size = np.abs(to_z[columns]).max(axis=1)
            shift = dc.sensitivities(circuit, seen.biases, unknowns, columns, size)
            shift[~points.solved] = 0.0
            to_z = to_z[columns] / size[:, None]
            y_slopes = linear.slopes(shift[:count], columns, size, solution.slope_weight) if linear else y
            noise_slopes = noise.slopes(shift[at.points], columns, size) if noise and at else None
            terminals = np.stack(dc.terminal_values(circuit, shift), axis=1)
            matrix = residuals.jacobian(Slopes(terminals, y_slopes, noise_slopes))
            reached = _Anchor(z, dc.OperatingPoints(unknowns, points.solved), shift, to_z)
            return (matrix @ to_z.astype(np.float32)).astype(float), reached

        return _Part(residuals, int((~points.solved).sum()), linearise)
