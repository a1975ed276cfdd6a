"""Y-parameters at operating points, and their exact derivatives by the parameters."""

from functools import cached_property

import numpy as np

from modelgen.engine.circuit import BiasPoints, Circuit
from modelgen.engine.graph import single
from modelgen.engine.package import ELEMENTS, Embedding
from modelgen.physics import Complexes, Floats, Indices

PORTS = 2


class SmallSignal:
    """The linearised circuit at N operating points, each with F frequencies (N, F).

    A state (N, F, n, 2) holds the die's unknowns and then, in a package, the state of each of its elements.
    """

    def __init__(self, circuit: Circuit, biases: BiasPoints, unknowns: Floats, frequency: Floats) -> None:
        self.circuit, self.inputs = circuit, circuit.inputs(unknowns, biases)
        conductance, capacitance = circuit.graph.linear(self.inputs, circuit.values)
        self._omega = 2 * np.pi * frequency
        self._matrix = np.empty((*frequency.shape, *conductance.shape[1:]), dtype=complex)
        self._matrix.real = conductance[:, None]
        self._matrix.imag = self._omega[..., None, None] * capacitance[:, None]
        self._driven = self._response(self._matrix)
        self._die = self._matrix[..., :PORTS, :] @ self._driven  # a Schur complement
        self._package = Embedding(circuit.package, self._omega, self._die) if circuit.package else None
        self.y: Complexes = self._package.y if self._package else self._die  # (N, F, 2, 2)

    @staticmethod
    def _response(matrix: Complexes) -> Complexes:
        """Return all unknowns (N, F, n, 2) when one volt drives each port in turn."""
        inner = -np.linalg.solve(matrix[..., PORTS:, PORTS:], matrix[..., PORTS:, :PORTS])
        return np.concatenate([np.broadcast_to(np.eye(PORTS), (*inner.shape[:2], PORTS, PORTS)), inner], axis=2)

    @staticmethod
    def _from_pins(driven: Complexes, package: Embedding | None) -> Complexes:
        if package is None:
            return driven
        voltage, elements = package.inward(np.eye(PORTS, dtype=complex))
        return np.concatenate([driven @ voltage, elements], axis=2)

    @cached_property
    def right(self) -> Complexes:
        """The state when one volt drives each pin in turn."""
        return self._from_pins(self._driven, self._package)

    @cached_property
    def left(self) -> Complexes:
        """The pins' short-circuit currents (N, F, 2, n) from a unit source in each row: the adjoint's state."""
        package = self._package and Embedding(self.circuit.package, self._omega, self._die.swapaxes(-1, -2))
        return self._from_pins(self._response(self._matrix.swapaxes(-1, -2)), package).swapaxes(-1, -2)

    def state(self, sources: Complexes) -> Complexes:
        """Return the state with both pins shorted and `sources` (N, F, n, 2) in the rows of the die's unknowns."""
        state = np.zeros_like(sources)
        state[..., PORTS:, :] = -np.linalg.solve(self._matrix[..., PORTS:, PORTS:], sources[..., PORTS:, :])
        if self._package is None:
            return state
        currents = self._matrix[..., :PORTS, :] @ state + sources[..., :PORTS, :]
        voltage, elements = self._package.inward(np.zeros_like(currents), currents)
        return np.concatenate([state + self._driven @ voltage, elements], axis=2)

    def slopes(self, shift: Floats, columns: Indices, size: Floats, weight: Complexes) -> Complexes:
        """Return weight @ dY/dp @ weight, as (N, F, 2, 2, P).

        `shift` is du/dp of the operating points. `weight` (N, F, 2, 2) lets the caller turn dY into dS before the
        parameter axis makes the arrays large.
        """
        return self.matrix_slopes(weight @ self.left, self.right @ weight, shift, columns, size)

    def matrix_slopes(
        self, left: Complexes, right: Complexes, shift: Floats, columns: Indices, size: Floats
    ) -> Complexes:
        """Return left @ dM/dp @ right, as (N, F, 2, 2, P), where M is the circuit's matrix."""
        graph = self.circuit.graph
        by_unknown, entries = graph.linear_slopes.by_parameter(self.inputs, self.circuit.values, columns, size)
        entries = single(entries + single(by_unknown) @ shift)
        places = [graph.conductance_places, graph.capacitance_places]
        if self._package:
            names = np.array(graph.parameters)[columns]
            own = np.array([sign * size * (names == name) for name, sign in ELEMENTS.items()], dtype=np.float32)
            entries = np.concatenate([entries, np.broadcast_to(own, (len(entries), *own.shape))], axis=1)
            places.append((len(graph.unknowns) + np.arange(len(ELEMENTS)),) * 2)
        rows, cols = np.concatenate(places, axis=1).astype(int)
        before, after = left.astype(np.complex64)[..., rows], right.swapaxes(-1, -2).astype(np.complex64)
        before[..., len(graph.conductance_places[0]) :] *= 1j * self._omega[..., None, None]
        outer = (before[:, :, :, None, :] * after[:, :, None, :, cols]).reshape(len(entries), -1, len(rows))
        real, imaginary = np.split(np.concatenate([outer.real, outer.imag], axis=1) @ entries, 2, axis=1)
        return (real + 1j * imaginary).reshape(*self._omega.shape, PORTS, PORTS, len(columns))
