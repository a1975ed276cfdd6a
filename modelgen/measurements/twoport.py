"""Two-port algebra on stacks of matrices, and the gains read from them."""

import numpy as np

from modelgen.physics import Z0, Complexes, Floats


def inverse(matrix: Complexes) -> Complexes:
    """Invert 2 x 2 matrices in closed form, which is several times faster than LAPACK on large stacks."""
    a, b, c, d = matrix[..., 0, 0], matrix[..., 0, 1], matrix[..., 1, 0], matrix[..., 1, 1]
    adjugate = np.stack([d, -b, -c, a], axis=-1).reshape(matrix.shape)
    return adjugate / (a * d - b * c)[..., None, None]


def s_to_y(s: Complexes) -> Complexes:
    return (2 * inverse(np.eye(2) + s) - np.eye(2)) / Z0


def y_to_s(y: Complexes) -> Complexes:
    return 2 * inverse(np.eye(2) + Z0 * y) - np.eye(2)


def current_gain(y: Complexes) -> Complexes:
    """Return h21."""
    return y[..., 1, 0] / y[..., 0, 0]


def unilateral_gain(y: Complexes) -> Floats:
    """Return Mason's U, which is negative where the output conductance is."""
    y11, y12, y21, y22 = y[..., 0, 0], y[..., 0, 1], y[..., 1, 0], y[..., 1, 1]
    return np.abs(y21 - y12) ** 2 / (4 * (y11.real * y22.real - y12.real * y21.real))


def spot_ft_fmax(frequency: Floats, y: Complexes) -> tuple[Floats, Floats]:
    """Return fT and fmax, as medians of f|h21| and f sqrt|U| over the frequency axis of `y` (..., F, 2, 2)."""
    ft = np.median(frequency * np.abs(current_gain(y)), axis=-1)
    return ft, np.median(frequency * np.sqrt(np.abs(unilateral_gain(y))), axis=-1)
