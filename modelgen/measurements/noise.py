"""The noise of a two-port: its parameters, and the correlation matrices behind them.

The algebra follows Hillbrand and Russer, IEEE Trans. Circuits Syst. 23(4), 1976. Every matrix is a one-sided density
divided by 4kT0. The chain form holds the input-referred voltage and current, and the admittance form the two
short-circuit currents.
"""

import numpy as np
from numpy.typing import ArrayLike

from modelgen.physics import BOLTZMANN, Z0, Complexes, Floats

STANDARD_TEMPERATURE = 290.0  # K, of the source that defines a noise figure
THERMAL_DENSITY = 4 * BOLTZMANN * STANDARD_TEMPERATURE
DECIBELS = 10 / np.log(10)
# The last axis of an array of noise parameters. Figures are in dB, Rn in ohms, and the optimum source is a reflection
# coefficient at 50 ohm. What was not measured is NaN.
NFMIN, NF50, RN, GAMMA_REAL, GAMMA_IMAG = range(5)


def adjoint(matrix: Complexes) -> Complexes:
    return matrix.conj().swapaxes(-1, -2)


def noise_parameters(nfmin: ArrayLike, rn: ArrayLike, gamma: ArrayLike, nf50: ArrayLike = np.nan) -> Floats:
    """Stack the parameters. The figure from 50 ohm follows from the other three, unless it is given."""
    nfmin, rn, gamma, nf50 = np.broadcast_arrays(nfmin, rn, np.asarray(gamma, dtype=complex), nf50)
    with np.errstate(all="ignore"):
        derived = DECIBELS * np.log(np.exp(nfmin / DECIBELS) + 4 * rn / Z0 * np.abs(gamma / (1 + gamma)) ** 2)
    imaginary = np.where(np.isnan(gamma), np.nan, gamma.imag)
    return np.stack([nfmin, np.where(np.isnan(nf50), derived, nf50), rn, gamma.real, imaginary], axis=-1)


def optimum_source(parameters: Floats) -> Complexes:
    return parameters[..., GAMMA_REAL] + 1j * parameters[..., GAMMA_IMAG]


def chain_matrix(parameters: Floats) -> Complexes:
    rn, gamma = parameters[..., RN], optimum_source(parameters)
    with np.errstate(invalid="ignore"):
        optimum = (1 - gamma) / (1 + gamma) / Z0
    cross = np.expm1(parameters[..., NFMIN] / DECIBELS) / 2 - rn * optimum.conj()
    return np.stack([rn, cross, cross.conj(), rn * np.abs(optimum) ** 2], axis=-1).reshape(*rn.shape, 2, 2)


def _optimum_admittance(chain: Complexes) -> Complexes:
    rn = chain[..., 0, 0].real
    susceptance = chain[..., 0, 1].imag / rn
    return np.sqrt(chain[..., 1, 1].real / rn - susceptance**2) + 1j * susceptance


def parameters_of(chain: Complexes) -> Floats:
    """Return the noise parameters, which are NaN where no two-port has this matrix."""
    with np.errstate(all="ignore"):
        rn, optimum = chain[..., 0, 0].real, _optimum_admittance(chain)
        nfmin = DECIBELS * np.log1p(2 * (chain[..., 0, 1].real + rn * optimum.real))
        return noise_parameters(nfmin, rn, (1 - Z0 * optimum) / (1 + Z0 * optimum))


def parameter_slopes(chain: Complexes, slopes: Complexes) -> Floats:
    """Return the derivatives (..., 5, P) of `parameters_of`, from those of the chain matrix (..., 2, 2, P)."""
    rn, optimum = chain[..., 0, 0, None].real, _optimum_admittance(chain)[..., None]
    figures = np.exp(parameters_of(chain)[..., None] / DECIBELS * (np.arange(5) <= NF50)[:, None])
    d_rn, d_cross, d_gn = slopes[..., 0, 0, :].real, slopes[..., 0, 1, :], slopes[..., 1, 1, :].real
    d_imag = (d_cross.imag - optimum.imag * d_rn) / rn
    d_real = ((d_gn - np.abs(optimum) ** 2 * d_rn) / (2 * rn) - optimum.imag * d_imag) / optimum.real
    d_min = 2 * (d_cross.real + optimum.real * d_rn + rn * d_real) / figures[..., NFMIN, :]
    d_fifty = (d_rn / Z0 + 2 * d_cross.real + Z0 * d_gn) / figures[..., NF50, :]
    d_gamma = -2 * Z0 * (d_real + 1j * d_imag) / (1 + Z0 * optimum) ** 2
    return np.stack([DECIBELS * d_min, DECIBELS * d_fifty, d_rn, d_gamma.real, d_gamma.imag], axis=-2)


def to_input(y: Complexes) -> Complexes:
    """Return the matrix that turns short-circuit currents at the ports into a voltage and a current at the input."""
    voltage = -1 / y[..., 1, 0]
    rows = [np.zeros_like(voltage), voltage, np.ones_like(voltage), y[..., 0, 0] * voltage]
    return np.stack(rows, axis=-1).reshape(y.shape)


def transformed(matrix: Complexes, correlation: Complexes) -> Complexes:
    return matrix @ correlation @ adjoint(matrix)


def thermal_matrix(immittance: Complexes, temperature: float) -> Complexes:
    """Return a passive network's matrix: in admittance form from its Y, in impedance form from its Z."""
    return (immittance + adjoint(immittance)) / 2 * temperature / STANDARD_TEMPERATURE
