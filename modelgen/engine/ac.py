"""Y-parameters at operating points, and their exact derivatives by the parameters."""

import numpy as np

from modelgen.engine.circuit import BiasPoints, Circuit
from modelgen.engine.graph import single
from modelgen.physics import Complexes, Floats, Indices

PORTS = 2


class SmallSignal:
    """The linearised circuit at N operating points, each with F frequencies (N, F)."""

    def __init__(self, circuit: Circuit, biases: BiasPoints, unknowns: Floats, frequency: Floats) -> None:
        self._circuit, self._inputs = circuit, circuit.inputs(unknowns, biases)
        conductance, capacitance = circuit.graph.linear(self._inputs, circuit.values)
        self._omega = 2 * np.pi * frequency
        self._matrix = np.empty((*frequency.shape, *conductance.shape[1:]), dtype=complex)
        self._matrix.real = conductance[:, None]
        self._matrix.imag = self._omega[..., None, None] * capacitance[:, None]
        self._right = self._response(self._matrix)
        self.y: Complexes = self._matrix[..., :PORTS, :] @ self._right  # (N, F, 2, 2): a Schur complement

    @staticmethod
    def _response(matrix: Complexes) -> Complexes:
        """Return all unknowns (N, F, n, 2) when one volt drives each port in turn."""
        inner = -np.linalg.solve(matrix[..., PORTS:, PORTS:], matrix[..., PORTS:, :PORTS])
        return np.concatenate([np.broadcast_to(np.eye(PORTS), (*inner.shape[:2], PORTS, PORTS)), inner], axis=2)

    def slopes(self, shift: Floats, columns: Indices, size: Floats, weight: Complexes) -> Complexes:
        """Return weight @ dY/dp @ weight, as (N, F, 2, 2, P).

        `shift` is du/dp of the operating points. `weight` (N, F, 2, 2) lets the caller turn dY into dS before the
        parameter axis makes the arrays large.
        """
        graph = self._circuit.graph
        by_unknown, entries = graph.linear_slopes.by_parameter(self._inputs, self._circuit.values, columns, size)
        entries = single(entries + single(by_unknown) @ shift)
        left = (weight @ self._response(self._matrix.swapaxes(-1, -2)).swapaxes(-1, -2)).astype(np.complex64)
        right = (self._right @ weight).swapaxes(-1, -2).astype(np.complex64)
        rows, cols = np.concatenate([graph.conductance_places, graph.capacitance_places], axis=1).astype(int)
        left = left[..., rows]
        left[..., len(graph.conductance_places[0]) :] *= 1j * self._omega[..., None, None]
        outer = (left[:, :, :, None, :] * right[:, :, None, :, cols]).reshape(len(entries), -1, len(rows))
        real, imaginary = np.split(np.concatenate([outer.real, outer.imag], axis=1) @ entries, 2, axis=1)
        return (real + 1j * imaginary).reshape(*self._omega.shape, PORTS, PORTS, len(columns))
