"""What no bias-by-bias model of the InP device's S-parameters can remove: python benchmarks/data_floor.py

Each Y-parameter at each bias gets a free complex polynomial in frequency, fitted to that bias alone on the referee's
13 frequencies. That is far more freedom than a transistor model has, so what it leaves is ripple of the measurement.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from held_out import bias_range
from shared_data import DATA

from modelgen.api import load_dataset
from modelgen.measurements.bands import s_scale
from modelgen.measurements.dataset import Kind
from modelgen.measurements.twoport import s_to_y, y_to_s

GRID = np.arange(2e9, 50.1e9, 4e9)
ORDER = 3  # Y = sum of real coefficients times (j f)^k, as any circuit's expansion is: 16 numbers per bias


def floor_of(s: np.ndarray) -> np.ndarray:
    """Return the RMS error of each of the four S-parameters that is left at one bias, in percent."""
    basis = (1j * GRID[:, None] / GRID[-1]) ** np.arange(ORDER + 1)

    def errors(x: np.ndarray) -> np.ndarray:
        error = (y_to_s((basis @ x.reshape(-1, 4)).reshape(-1, 2, 2)) - s) / s_scale(s)
        return np.concatenate([error.real, error.imag]).ravel()

    y = s_to_y(s).reshape(-1, 4)
    start = np.linalg.lstsq(np.concatenate([basis.real, basis.imag]), np.concatenate([y.real, y.imag]))[0]
    return 100 * np.sqrt(
        2 * np.mean(least_squares(errors, start.ravel(), x_scale=1e-3).fun.reshape(-1, 4) ** 2, axis=0)
    )


if __name__ == "__main__":
    dataset, scored = load_dataset(DATA / "inp_dhbt"), bias_range("inp_dhbt")
    for name, kinds in (("s_hot", (Kind.ACTIVE_S, Kind.SATURATED_S)), ("s_cold", (Kind.COLD_S,))):
        left = [
            floor_of(s[np.abs(sweep.frequency[:, None] - GRID).argmin(axis=0)])
            for sweep in dataset.of_kind(*kinds)
            for s in sweep.s[scored.holds(sweep)]
        ]
        print(f"{name}: {np.sqrt(np.mean(np.square(left))):.2f} % over {len(left)} biases")
