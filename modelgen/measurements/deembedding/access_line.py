"""Pads and access lines, modelled from one measured line with a pad at each end (Johansen et al., section II)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from modelgen.measurements.dataset import Dummy
from modelgen.physics import Z0, Complexes, Floats


@dataclass(frozen=True)
class AccessLine:
    """Each pad is a shunt capacitance, then a series inductance. Delay and losses are the whole line's."""

    pad_capacitance: float
    pad_inductance: float
    impedance: float
    delay: float
    dc_loss: float  # Np
    skin_loss: float  # Np at 1 GHz, growing as the root of frequency
    dielectric_loss: float  # Np at 1 GHz, growing as frequency

    def chain(self, frequency: Floats, share: float) -> Complexes:
        """Return the ABCD matrices of one pad followed by `share` of the line."""
        jw, ghz, one = 2j * np.pi * frequency, frequency / 1e9, np.ones(len(frequency))
        angle = share * (jw * self.delay + self.dc_loss + self.skin_loss * np.sqrt(ghz) + self.dielectric_loss * ghz)
        y, z = jw * self.pad_capacitance, jw * self.pad_inductance
        pad = np.array([[one, z], [y, 1 + y * z]])
        cosh, sinh = np.cosh(angle), np.sinh(angle)
        line = np.array([[cosh, self.impedance * sinh], [sinh / self.impedance, cosh]])
        return np.moveaxis(pad, -1, 0) @ np.moveaxis(line, -1, 0)

    def sides(self, frequency: Floats, base_share: float, collector_share: float) -> dict[str, Complexes]:
        """Return the S-parameters of what stands to the left and to the right of the transistor."""
        left, right = self.chain(frequency, base_share), _turned(self.chain(frequency, collector_share))
        return {"left": _to_s(left), "right": _to_s(right)}

    def through(self, frequency: Floats) -> Complexes:
        half = self.chain(frequency, 0.5)
        return _to_s(half @ _turned(half))


@lru_cache(maxsize=4)
def fit_access_line(line: Dummy) -> tuple[AccessLine, float]:
    """Fit the circuit to the measured line. Return it and the RMS error in S."""
    from scipy.optimize import least_squares  # slow to import, and only this method needs it

    delay = max(float(-np.unwrap(np.angle(line.s[:, 1, 0]))[-1] / (2 * np.pi * line.frequency[-1])), 1e-14)
    scale = np.array([delay / Z0, delay * Z0, Z0, delay, 1e-2, 1e-2, 1e-3])

    def errors(x: Floats) -> Floats:
        error = (AccessLine(*(x * scale)).through(line.frequency) - line.s).ravel()
        # On a short line a pad looks like more line; the slight pull keeps the pad small when the data cannot tell.
        return np.concatenate([error.real, error.imag, 1e-4 * x[:2]])

    lower = [0, 0, 0.1, 0, 0, 0, 0]
    starts = ([pad, pad / 2, 1, 1 - 1.5 * pad, 0.1, 0.1, 0.1] for pad in (0.02, 0.2))
    best = min((least_squares(errors, start, bounds=(lower, np.inf)) for start in starts), key=lambda fit: fit.cost)
    return AccessLine(*map(float, best.x * scale)), float(np.sqrt(2 * best.cost / line.s.size))


def _turned(chain: Complexes) -> Complexes:
    return np.swapaxes(chain[:, ::-1, ::-1], 1, 2)


def _to_s(chain: Complexes) -> Complexes:
    a, b, c, d = chain[:, 0, 0], chain[:, 0, 1] / Z0, chain[:, 1, 0] * Z0, chain[:, 1, 1]
    two = np.full(len(a), 2.0)
    return np.moveaxis(np.array([[a + b - c - d, two], [two, b + d - a - c]]) / (a + b + c + d), -1, 0)
