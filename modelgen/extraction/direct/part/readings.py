"""What each bias's S-parameters say at their lowest frequencies, where neither delay nor package disturbs them."""

from dataclasses import dataclass

import numpy as np

from modelgen.measurements.bands import sound_frequencies
from modelgen.measurements.dataset import Sweep
from modelgen.measurements.twoport import s_to_y
from modelgen.physics import Floats

HIGHEST_GAIN = 3000.0  # a reading beyond it is the analyser's phase error, or avalanche


@dataclass(frozen=True)
class Readings:
    """Arrays of length N, by bias."""

    ic: Floats
    vce: Floats
    gain: Floats  # small-signal
    delay: Floats  # 1 / (2 pi fT)
    resistance: Floats  # 1 / gm
    feedback: Floats  # Cbc

    @staticmethod
    def of(sweep: Sweep) -> "Readings":
        """Read 1/h21 = 1/beta + j omega delay and 1/Y21 = 1/gm + j omega (...), whose real parts hardly vary."""
        assert sweep.frequency is not None and sweep.s is not None
        sound = sound_frequencies(sweep)
        omega, y = 2 * np.pi * sweep.frequency[sound], s_to_y(sweep.s[:, sound])
        inverse_gain = y[..., 0, 0] / y[..., 1, 0]

        def median(values: Floats, below: float) -> Floats:
            """Over the frequencies up to about this share of fT, and at least the lowest three."""
            low = np.maximum.accumulate(np.abs(inverse_gain), axis=1) < below
            low[:, :3] = True
            return np.nanmedian(np.where(low, values, np.nan), axis=1)

        loss = median(inverse_gain.real, 0.02)
        if len(omega) > 1:  # where the band starts above the corner of the gain, a term in omega squared must go
            square = (omega[:4] / omega[0]) ** 2
            extrapolated = np.polyfit(square, inverse_gain.real[:, :4].T, 1)[1]
            loss = np.where((np.abs(inverse_gain[:, 0]) > 0.015) & (square[-1] > 2), extrapolated, loss)
        return Readings(
            sweep.ic,
            sweep.vce,
            1 / np.maximum(loss, 1 / HIGHEST_GAIN),
            np.abs(median(inverse_gain.imag / omega, 0.1)),
            np.abs(median((1 / y[..., 1, 0]).real, 0.02)),
            np.abs(median(-y[..., 0, 1].imag / omega, 0.03)),
        )

    @staticmethod
    def joined(sweeps: list[Sweep]) -> "Readings":
        parts = [vars(Readings.of(sweep)).values() for sweep in sweeps]
        return Readings(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def peak_current(self) -> float:
        """The Ic of the highest fT."""
        return float(self.ic[self.delay.argmin()])

    def base_current(self) -> Floats:
        """Return Ib, as the integral of dIc / beta along each Vce, with the gain constant below the lowest Ic."""
        ib = np.empty(len(self.ic))
        for vce in np.unique(self.vce):
            line = np.flatnonzero(self.vce == vce)
            line = line[self.ic[line].argsort()]
            slope = 1 / self.gain[line]
            ib[line] = np.cumsum(np.diff(self.ic[line], prepend=0.0) * (slope + np.r_[slope[0], slope[:-1]]) / 2)
        return ib
