"""Reach any list of frequencies with the single linear or logarithmic sweep that a simulator offers."""

import math
from dataclasses import dataclass

import numpy as np

from modelgen.physics import Complexes, Floats

PER_DECADE = 12
STENCIL = 6  # neighbours in each interpolation; a pole or a 10 ps delay is followed to better than 1e-3
MOST_LINEAR = 64


@dataclass(frozen=True)
class FrequencyGrid:
    """A sweep from `start` to `stop`: `count` points if it is linear, else that many per decade."""

    linear: bool
    count: int
    start: float
    stop: float

    @classmethod
    def covering(cls, frequency: Floats) -> "FrequencyGrid":
        """Choose the frequencies themselves where they are few and evenly spaced, else a sweep around them."""
        count, low, high = len(frequency), float(frequency[0]), float(frequency[-1])
        even = np.allclose(frequency, np.linspace(low, high, count), rtol=1e-9, atol=0)
        if even and low > 0 and count <= MOST_LINEAR and count != 2:  # ngspice returns one point when asked for two
            return cls(True, count, low, high)
        low = low if low > 0 else 1e-3 * float(frequency[frequency > 0].min(initial=1e9))
        steps = max(math.ceil(PER_DECADE * math.log10(max(high, low) / low)), 1) + 4
        start = low * 10 ** (-2 / PER_DECADE)
        return cls(False, PER_DECADE, start, start * 10 ** ((steps + 0.01) / PER_DECADE))

    @property
    def sweep(self) -> str:
        """The arguments of ngspice's `ac` and `sp`."""
        return f"{'lin' if self.linear else 'dec'} {self.count} {self.start!r} {self.stop!r}"

    def resample(self, simulated: Floats, s: Complexes, wanted: Floats) -> Complexes:
        """Carry `s` (N, F, 2, 2) from the `simulated` frequencies to the `wanted` ones."""
        if self.linear:
            return s
        known, asked = np.log(simulated), np.log(np.maximum(wanted, simulated[0]))
        first = np.clip(np.searchsorted(known, asked) - STENCIL // 2, 0, len(known) - STENCIL)
        near = first[:, None] + np.arange(STENCIL)
        weights = np.ones(near.shape)
        for j in range(STENCIL):  # Lagrange's polynomials
            for k in set(range(STENCIL)) - {j}:
                weights[:, j] *= (asked - known[near[:, k]]) / (known[near[:, j]] - known[near[:, k]])
        return np.einsum("fk,nfkij->nfij", weights, s[:, near])
