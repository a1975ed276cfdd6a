"""A package around the die's two-port, shell by shell in closed form, so that the die's matrix stays as small."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from modelgen.formulas.package import SHELLS
from modelgen.measurements.twoport import inverse
from modelgen.physics import Complexes, Floats

SERIES = np.array([[1.0, 0.0], [0.0, 1.0], [1.0, 1.0]])  # the three inductors' currents, from the ports'
SHUNT = np.array([[1.0, 0.0], [0.0, 1.0], [1.0, -1.0]])  # the three capacitors' voltages, from the ports'
# An element's state is a capacitor's voltage or an inductor's current. This is their order, from the outside in, each
# with the sign that j omega times its value has in the circuit's matrix.
ELEMENTS = {
    name: sign
    for shell in SHELLS[::-1]
    for names, sign in ((shell.capacitances, 1.0), (shell.inductances, -1.0))
    for name in names
}


@dataclass(frozen=True)
class _Layer:
    impedance: Complexes
    transfer: Complexes  # of short-circuit currents, from inside the inductors to outside them
    y: Complexes  # outside the inductors, without the capacitors


class Embedding:
    """The die's Y (N, F, 2, 2) inside a package with these values, of which those left out are zero."""

    def __init__(self, values: Mapping[str, float], omega: Floats, y: Complexes) -> None:
        def matrix(branches: Floats, names: tuple[str, ...]) -> Complexes:
            return 1j * omega[..., None, None] * (branches.T * [values.get(name, 0.0) for name in names] @ branches)

        self._layers = []
        for shell in SHELLS:
            impedance = matrix(SERIES, shell.inductances)
            transfer = inverse(np.eye(2) + y @ impedance)
            self._layers.append(_Layer(impedance, transfer, transfer @ y))
            y = self._layers[-1].y + matrix(SHUNT, shell.capacitances)
        self.y = y

    def inward(self, voltage: Complexes, sources: Complexes | None = None) -> tuple[Complexes, Complexes]:
        """Return the die's port voltages and the state of each element, with `voltage` (..., 2, K) at the pins.

        `sources` are short-circuit currents that the die itself drives into its ports.
        """
        currents = [np.zeros_like(self.y) if sources is None else sources]
        for layer in self._layers:
            currents.append(currents[-1] if sources is None else layer.transfer @ currents[-1])
        states, voltage = [], np.broadcast_to(voltage, self.y.shape)
        for layer, own in zip(self._layers[::-1], currents[::-1], strict=False):
            current = layer.y @ voltage + own
            states += [SHUNT @ voltage, SERIES @ current]
            voltage = voltage - layer.impedance @ current
        return voltage, np.concatenate(states, axis=-2)
