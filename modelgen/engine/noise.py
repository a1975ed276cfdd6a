"""The noise of the transistor as a two-port, and its exact derivatives by the parameters."""

import numpy as np

from modelgen.engine.ac import SmallSignal
from modelgen.engine.circuit import BiasPoints, Circuit
from modelgen.measurements.noise import adjoint, parameter_slopes, parameters_of, to_input
from modelgen.physics import Complexes, Floats, Indices


class TwoPortNoise:
    """The noise at N operating points, each with F frequencies (N, F).

    The adjoint circuit refers each of the model's K sources to the input, where their powers add.
    """

    def __init__(self, circuit: Circuit, biases: BiasPoints, unknowns: Floats, frequency: Floats) -> None:
        self._linear = linear = SmallSignal(circuit, biases, unknowns, frequency)
        self._rows = circuit.graph.noise_rows  # (n, K)
        density, exponent = np.split(circuit.graph.noise(linear.inputs, circuit.values)[0][:, None, :, 0], 2, axis=2)
        self._log_frequency = np.log(frequency)[..., None]
        self._spectrum = np.exp(-exponent * self._log_frequency)
        self._density = density * self._spectrum  # (N, F, K)
        self._left = to_input(linear.y) @ linear.left
        self._transfer = self._left[..., : len(self._rows)] @ self._rows  # (N, F, 2, K)
        self._weighted = self._density[..., None] * adjoint(self._transfer)
        self.chain: Complexes = self._transfer @ self._weighted
        self.parameters: Floats = parameters_of(self.chain)  # (N, F, 5)

    def slopes(self, shift: Floats, columns: Indices, size: Floats) -> Floats:
        """Return the derivatives (N, F, 5, P) of the noise parameters. `shift` is du/dp of the operating points."""
        linear, circuit = self._linear, self._linear.circuit
        # A change of the circuit's matrix acts on the noise that is in the circuit, and on the signal path by which
        # the input-referred voltage is defined.
        state = linear.state(self._rows @ self._weighted) + linear.right[..., :1] * self.chain[..., :1, :]
        half = linear.matrix_slopes(self._left, state, shift, columns, size)
        by_unknown, own = circuit.graph.noise_slopes.by_parameter(linear.inputs, circuit.values, columns, size)
        density, exponent = np.split((own + by_unknown @ shift)[:, None], 2, axis=2)
        sources = self._spectrum[..., None] * density - (self._density * self._log_frequency)[..., None] * exponent
        outer = self._transfer[..., :, None, :] * self._transfer.conj()[..., None, :, :]
        chain = outer @ sources[:, :, None] + half + half.conj().swapaxes(2, 3)
        return parameter_slopes(self.chain, chain)
