"""The objective of the joint fit: one set of variables against the observations of several structures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from modelgen.devices.geometry import size_factors
from modelgen.devices.parameter import Model
from modelgen.engine import dc
from modelgen.engine.ac import SmallSignal
from modelgen.engine.circuit import Circuit
from modelgen.extraction.observations import Observations
from modelgen.extraction.optimizer import Evaluation
from modelgen.extraction.residuals import Residuals, frequencies
from modelgen.extraction.variables import Variables
from modelgen.physics import Floats, Mask

# Residuals are mostly model error, alike at neighbouring points, so they count for far fewer than their number.
INDEPENDENT_ERRORS = 800
UNSOLVED_ERROR = 0.5  # what a point without a solution counts as, in each of its residuals' own units


@dataclass(frozen=True)
class Structure:
    """One test structure as the fit sees it."""

    seen: Observations
    steps: Mapping[str, float]  # its geometry, as steps from the reference
    copies: int


@dataclass
class _Anchor:
    """The last accepted solution, from which the next is predicted."""

    z: Floats
    unknowns: Floats
    shift: Floats  # du/dp
    chain: Floats  # dp/dz


class Problem:
    def __init__(
        self,
        model: Model,
        structures: Sequence[Structure],
        tnom: float,
        held: Mapping[str, float],
        free: Variables,
        varied: Sequence[str],
    ) -> None:
        self._model, self._structures, self._tnom, self._held, self._free = model, structures, tnom, held, free
        self._varied = varied  # kept in the graph even while zero, so that one graph serves every stage
        self._anchors: list[_Anchor | None] = [None] * len(structures)
        self._solved: list[Mask | None] = [None] * len(structures)
        self.independent = INDEPENDENT_ERRORS * len(structures) ** 0.5
        self.unsolved = 0  # at the last accepted point, as is each structure's sum of squares by group
        self.squares: list[dict[str, float]] = []

    def __call__(self, z: Floats) -> Evaluation | None:
        """Refuse a point that loses an operating point which the last accepted one had."""
        parts = []
        for index in range(len(self._structures)):
            with np.errstate(all="ignore"):
                part = self._evaluate(index, z)
            if part is None or not np.isfinite(part[0]).all():
                return None
            parts.append(part)

        def jacobian() -> Floats:
            self.unsolved, self.squares = 0, []
            with np.errstate(all="ignore"):
                return np.concatenate([slopes() for _, slopes in parts])

        return Evaluation(np.concatenate([vector for vector, _ in parts]), jacobian)

    def _circuit(self, structure: Structure, z: Floats) -> tuple[Circuit, Callable[[], Floats]]:
        """Return the structure's transistor and a function for d(its parameters)/dz."""
        values = {**self._held, **self._free.values(z)}
        factors, share_slopes = size_factors(self._model, values, structure.steps, structure.copies)
        sized = {name: values[name] * factor for name, factor in factors.items()}
        circuit = Circuit.of(self._model, sized, self._tnom, self._varied)

        def chain() -> Floats:
            row = {name: index for index, name in enumerate(circuit.graph.parameters)}
            matrix = np.zeros((len(row), len(z)))
            for column, name in enumerate(self._free.names):
                if name in row:
                    matrix[row[name], column] = factors[name]
                elif (owner := name.rpartition("_")[0]) in row:
                    matrix[row[owner], column] = sized[owner] * share_slopes[name]
            return matrix * self._free.slopes(z)

        return circuit, chain

    def _evaluate(self, index: int, z: Floats) -> tuple[Floats, Callable[[], Floats]] | None:
        seen, anchor = self._structures[index].seen, self._anchors[index]
        circuit, chain = self._circuit(self._structures[index], z)
        start = (
            None
            if anchor is None
            else anchor.unknowns + anchor.shift @ (anchor.chain @ (z - anchor.z)).astype(np.float32)
        )
        points = dc.solve(circuit, seen.biases, start)
        before = self._solved[index]
        if not points.solved.any() or (before is not None and (before & ~points.solved).any()):
            return None
        frequency = frequencies(seen)
        unknowns = np.where(points.solved[:, None], points.unknowns, 0.0)
        linear = None
        if len(frequency):
            linear = SmallSignal(circuit, seen.biases[: len(frequency)], unknowns[: len(frequency)], frequency)
        y = np.empty((0, 0, 2, 2), dtype=complex) if linear is None else linear.y
        residuals = Residuals(seen, np.stack(dc.terminal_values(circuit, unknowns), axis=1), y)
        lost = residuals.rows_of(~points.solved)
        residuals.vector[lost] = UNSOLVED_ERROR

        def jacobian() -> Floats:
            to_z = chain()
            columns = np.flatnonzero(to_z.any(axis=1))
            # Columns are scaled to the parameters' own sizes, which keeps single precision exact enough.
            size = np.abs(to_z[columns]).max(axis=1)
            shift = dc.sensitivities(circuit, seen.biases, unknowns, columns, size)
            shift[~points.solved] = 0.0
            to_z = to_z[columns] / size[:, None]
            self._anchors[index], self._solved[index] = _Anchor(z, unknowns, shift, to_z), points.solved
            self.unsolved += int((~points.solved).sum())
            self.squares.append(residuals.squares())
            slopes = linear.slopes(shift[: len(frequency)], columns, size, residuals.slope_weight) if linear else None
            matrix = residuals.jacobian(np.stack(dc.terminal_values(circuit, shift), axis=1), slopes)
            matrix[lost | ~np.isfinite(matrix.sum(axis=1))] = 0.0
            return (matrix @ to_z.astype(np.float32)).astype(float)

        return residuals.vector, jacobian
