"""Noise parameters from a simulator's plain noise analysis, as a lab finds them: behind four source impedances.

The input-referred density is |v + Zs i|^2, which is linear in the four numbers of the chain correlation matrix.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from modelgen.measurements.dataset import Sweep
from modelgen.measurements.noise import THERMAL_DENSITY, parameters_of
from modelgen.physics import Z0, Complexes, Floats, Mask
from modelgen.simulators.biases import Biases, solve_sweeps
from modelgen.simulators.solution import SimulatedSweep

# Like a `Solver`, but the matrices that it returns as `s` are chain correlation matrices.
NoiseSolver = Callable[[Biases, Floats], SimulatedSweep]


def sources(frequency: Floats) -> list[tuple[float, float]]:
    """Return the resistance and inductance of each source."""
    inductance = Z0 / (2 * np.pi * float(frequency[-1]))
    return [(Z0 / 5, inductance), (Z0, inductance), (10 * Z0, inductance), (Z0, 4 * inductance)]


def chain_of(densities: Floats, pulled: Sequence[tuple[float, float]], frequency: Floats, copies: int) -> Complexes:
    """Return the matrices (N, F, 2, 2) of `copies` in parallel, from one's densities (N, F, 4) in V^2/Hz."""
    ohms, henries = np.array(pulled).T
    z = ohms + 2j * np.pi * frequency[:, None] * henries
    terms = np.stack([np.ones(z.shape), 2 * z.real, 2 * z.imag, np.abs(z) ** 2], axis=-1)
    rn, real, imaginary, gn = np.moveaxis(np.linalg.solve(terms, densities[..., None] / THERMAL_DENSITY)[..., 0], -1, 0)
    cross = real + 1j * imaginary
    return np.stack([rn / copies, cross, cross.conj(), gn * copies], axis=-1).reshape(*rn.shape, 2, 2)


def simulate_noise(
    solve: Callable[[Biases, Floats | None], SimulatedSweep],
    pull: NoiseSolver,
    sweeps: Sequence[Sweep],
    points: Sequence[Mask] | None = None,
) -> list[SimulatedSweep]:
    """Simulate the noise at the marked points of each sweep. `solve` finds the biases that are set by their Ic."""
    return solve_sweeps(lambda biases, f: solve(biases, None) if f is None else pull(biases, f), sweeps, points)


def as_noise_sweep(simulated: SimulatedSweep, biases: Sweep) -> Sweep:
    """Return the sweep as if this noise had been measured."""
    assert simulated.s is not None
    return replace(simulated.as_sweep(biases), s=None, noise=parameters_of(simulated.s))
