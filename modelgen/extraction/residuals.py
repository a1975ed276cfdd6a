"""Weighted differences between simulated and observed values, and their derivatives."""

import numpy as np

from modelgen.extraction.observations import SUPPORTING, VBE, Observations
from modelgen.measurements.capacitance import METER_FREQUENCY
from modelgen.measurements.twoport import inverse, unilateral_gain, y_to_s
from modelgen.physics import Z0, Complexes, Floats, Mask

GENTLE = {"fmax": 0.15} | dict.fromkeys(SUPPORTING, 0.15)  # errors beyond these grow only as their logarithm


def frequencies(seen: Observations) -> Floats:
    """Return the frequencies (N, F + 1) at which the first N biases are linearised."""
    meter = np.full((len(seen.capacitances.measured), seen.spectra.frequency.shape[1]), METER_FREQUENCY)
    return np.concatenate([seen.spectra.frequency, meter])


def _soften(error: Floats, width: Floats | float) -> tuple[Floats, Floats]:
    return width * np.arcsinh(error / width), 1 / np.sqrt(1 + (error / width) ** 2)


class Residuals:
    """The residuals of one simulation: `terminals` (N, 3) holds Vbe, Ib and Ic, and `y` is (M, F + 1, 2, 2)."""

    def __init__(self, seen: Observations, terminals: Floats, y: Complexes) -> None:
        self._seen, self._y = seen, y
        parts = [self._dc(terminals)]
        if len(y):
            parts += [self._scattering(), self._figures(), self._capacitance()]
        self.vector: Floats = np.concatenate(parts)

    def _pick(self, terminals: Floats) -> Floats:
        terms = self._seen.terms
        with_emitter = np.concatenate([terminals, -terminals[:, 1:2] - terminals[:, 2:3]], axis=1)
        return with_emitter[terms.point, terms.quantity]

    def _dc(self, terminals: Floats) -> Floats:
        terms = self._seen.terms
        simulated, voltage = self._pick(terminals), terms.quantity == VBE
        relative = np.arcsinh(simulated / terms.floor) - np.arcsinh(terms.measured / terms.floor)
        names, index = terms.grouping
        widths = np.array([GENTLE.get(name, 1.0) for name in names])[index]
        error, slope = _soften(np.where(voltage, simulated - terms.measured, relative), widths)
        weight = np.array([self._seen.weights[name] for name in names])[index]
        self._dc_slope = weight * slope * np.where(voltage, 1.0, 1 / np.hypot(simulated, terms.floor))
        return weight * error

    def _scattering(self) -> Floats:
        spectra, weights = self._seen.spectra, self._seen.weights
        weight = np.where(spectra.cold, weights["s_cold"], weights["s_hot"]) * np.sqrt(spectra.members)
        self._s_weight = weight[:, None, None, None] / spectra.scale
        error = (y_to_s(self._y[: len(spectra.s), :-1]) - spectra.s) * self._s_weight
        return np.concatenate([error.real.ravel(), error.imag.ravel()])

    def _figures(self) -> Floats:
        spectra, weights = self._seen.spectra, self._seen.weights
        self._judged = np.flatnonzero(np.isfinite(spectra.ft))
        y, frequency = self._y[self._judged, -1], spectra.frequency[self._judged, -1]
        ft = np.log(frequency * np.abs(y[:, 1, 0] / y[:, 0, 0]) / spectra.ft[self._judged])
        fmax = np.log(frequency * np.sqrt(np.abs(unilateral_gain(y))) / spectra.fmax[self._judged])
        fmax, slope = _soften(fmax, GENTLE["fmax"])
        share = np.sqrt(spectra.members[self._judged])
        self._ft_slope, self._fmax_slope = weights["ft"] * share, weights["fmax"] * share * slope
        return np.concatenate([self._ft_slope * ft, weights["fmax"] * share * fmax])

    def _capacitance(self) -> Floats:
        meter = self._seen.capacitances
        self._meter = meter.entries / (2 * np.pi * METER_FREQUENCY * meter.measured[:, None, None])
        ratio = (self._meter * self._y[len(self._seen.spectra.s) :, -1].imag).sum(axis=(1, 2))
        return self._seen.weights["cv"] * (ratio - 1)

    def squares(self) -> dict[str, float]:
        """Return the sum of squared residuals of each group that has any."""
        spectra, groups = self._seen.spectra, [self._seen.terms.group]
        if len(self._y):
            groups += 2 * [np.repeat(np.where(spectra.cold, "s_cold", "s_hot"), 4 * spectra.s.shape[1])]
            groups += [np.full(len(self._judged), name) for name in ("ft", "fmax")]
            groups.append(np.full(len(self._meter), "cv"))
        names, index = np.unique(np.concatenate(groups), return_inverse=True)
        return dict(zip(names.tolist(), np.bincount(index, self.vector**2).tolist(), strict=True))

    def rows_of(self, points: Mask) -> Mask:
        """Mark the residuals that belong to the marked bias points."""
        parts = [points[self._seen.terms.point]]
        if len(self._y):
            s = self._seen.spectra.s
            parts += 2 * [np.repeat(points[: len(s)], 4 * s.shape[1])] + 2 * [points[self._judged]]
            parts.append(points[len(s) : len(self._y)])
        return np.concatenate(parts)

    @property
    def slope_weight(self) -> Complexes:
        """Return W with dS = -2 Z0 W dY W; the identity at each last frequency, where dY itself is wanted."""
        weight = inverse(np.eye(2) + Z0 * self._y)
        weight[:, -1] = np.eye(2)
        return weight

    def jacobian(self, terminals: Floats, slopes: Complexes | None) -> Floats:
        """Return d(vector)/dp from d(terminals)/dp (N, 3, P) and W dY/dp W (M, F + 1, 2, 2, P)."""
        rows = [self._dc_slope[:, None].astype(np.float32) * self._pick(terminals)]
        if slopes is None:
            return rows[0]
        count, weights = len(self._seen.spectra.s), self._seen.weights
        to_s = (-2 * Z0 * self._s_weight).astype(np.float32)
        scattering = (to_s[..., None] * slopes[:count, :-1]).reshape(-1, slopes.shape[-1])
        y11, y12, y21, y22 = self._y[self._judged, -1].reshape(-1, 4, 1).swapaxes(0, 1)
        d11, d12, d21, d22 = slopes[self._judged, -1].reshape(-1, 4, slopes.shape[-1]).swapaxes(0, 1)
        loss = y11.real * y22.real - y12.real * y21.real
        loss_slope = d11.real * y22.real + y11.real * d22.real - d12.real * y21.real - y12.real * d21.real
        fmax = ((d21 - d12) / (y21 - y12)).real - 0.5 * loss_slope / loss
        rows += [scattering.real, scattering.imag, self._ft_slope[:, None] * (d21 / y21 - d11 / y11).real]
        rows.append(self._fmax_slope[:, None] * fmax)
        rows.append(weights["cv"] * (self._meter[..., None] * slopes[count:, -1].imag).sum(axis=(1, 2)))
        return np.concatenate(rows, dtype=np.float32)
