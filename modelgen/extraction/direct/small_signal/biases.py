"""Gather S-parameter sweeps into arrays, and pick the points that each method needs."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from modelgen.extraction.direct.small_signal.circuit import laplace
from modelgen.extraction.direct.small_signal.estimate import median, regress
from modelgen.measurements.bands import sound_frequencies
from modelgen.measurements.dataset import Dataset, Kind, Sweep
from modelgen.measurements.twoport import current_gain, s_to_y
from modelgen.physics import Complexes, Floats, Indices, Mask, from_room

FEWEST_FREQUENCIES = 3
SAME_VOLTAGE = 0.02  # V
SAME_TEMPERATURE = 0.5  # K


@dataclass(frozen=True, eq=False)
class BiasSpectra:
    """N bias points on one grid of sound frequencies."""

    frequency: Floats
    source: np.ndarray
    vbe: Floats
    vce: Floats
    vse: Floats
    ib: Floats
    ic: Floats
    s: Complexes

    def __len__(self) -> int:
        return len(self.vce)

    def select(self, points: Mask | Indices) -> "BiasSpectra":
        return replace(self, **{f.name: getattr(self, f.name)[points] for f in fields(self) if f.name != "frequency"})

    def thinned(self, count: int) -> "BiasSpectra":
        return self.select(np.unique(np.linspace(0, len(self) - 1, count).round().astype(int)))

    @property
    def vbc(self) -> Floats:
        return self.vbe - self.vce

    @property
    def vcs(self) -> Floats:
        return self.vce - np.nan_to_num(self.vse)

    @cached_property
    def jw(self) -> Complexes:
        return laplace(self.frequency)

    @cached_property
    def y(self) -> Complexes:
        return s_to_y(self.s)

    @cached_property
    def delay(self) -> Floats:
        """1 / (2 pi fT): the low-frequency slope of Im(1 / h21), which needs no band that falls 20 dB a decade."""
        lower = slice(0, max(3, len(self.frequency) // 2))
        omega = self.jw.imag[lower]
        return regress((1 / current_gain(self.y[:, lower])).imag, [omega, omega**3, omega**5][: len(omega) // 6 + 1])[0]

    @cached_property
    def ft(self) -> Floats:
        """f |h21| over the upper half of the band. It finds the peak, since it stays small where the device is off."""
        upper = slice(len(self.frequency) // 2, None)
        return median(self.frequency[upper] * np.abs(current_gain(self.y[:, upper])))


def main_temperature(dataset: Dataset) -> float | None:
    """Return the temperature nearest 300 K with active S-parameters, or failing those with any."""
    sweeps = dataset.of_kind(Kind.ACTIVE_S) or [sweep for sweep in dataset.sweeps if sweep.s is not None]
    return min((sweep.temperature for sweep in sweeps), key=from_room, default=None)


def gather(dataset: Dataset, kind: Kind, temperature: float) -> list[BiasSpectra]:
    """Return the points of one kind and temperature, one entry per frequency grid, the largest first."""
    grids: dict[bytes, list[Sweep]] = {}
    for sweep in dataset.of_kind(kind):
        if sweep.frequency is not None and abs(sweep.temperature - temperature) <= SAME_TEMPERATURE:
            grids.setdefault(sweep.frequency.round().tobytes(), []).append(sweep)
    found = []
    for sweeps in grids.values():
        frequency = sweeps[0].frequency
        assert frequency is not None
        sound = np.flatnonzero(frequency > 0)
        for sweep in sweeps:
            sound = np.intersect1d(sound, sound_frequencies(sweep))
        if len(sound) < FEWEST_FREQUENCIES:
            continue
        vbe, vce, vse, ib, ic, s = (
            np.concatenate([getattr(sweep, name) for sweep in sweeps])
            for name in ("vbe", "vce", "vse", "ib", "ic", "s")
        )
        source = np.array([sweep.source for sweep in sweeps for _ in range(len(sweep))], dtype=object)
        points = BiasSpectra(frequency[sound], source, vbe, vce, vse, ib, ic, s[:, sound])
        found.append(points.select(np.flatnonzero(np.isfinite(points.y).all(axis=(1, 2, 3)))))
    return sorted((points for points in found if len(points)), key=len, reverse=True)


def _steps(points: BiasSpectra, members: Mask | Indices) -> int:
    """Count the distinct currents."""
    return len(np.unique(np.log(points.ic[members]).round(1)))


def current_sweeps(points: BiasSpectra) -> list[Indices]:
    """Split points into curves of rising current at constant Vcb or Vce, within each file if files hold curves."""
    conducting = points.ic > 0
    sources = dict.fromkeys(points.source)
    within = [curve for source in sources for curve in _curves(points, conducting & (points.source == source))]
    return within if any(_steps(points, curve) >= 4 for curve in within) else _curves(points, conducting)


def _curves(points: BiasSpectra, left: Mask) -> list[Indices]:
    curves = []
    while left.any():
        candidates = [
            left & (np.abs(voltage - level) <= SAME_VOLTAGE)
            for voltage in (points.vbc, points.vce)
            for level in np.unique(voltage[left & np.isfinite(voltage)].round(2))
        ]
        best = max(candidates, key=lambda mask: _steps(points, mask), default=left)
        members = np.flatnonzero(best)
        curves.append(members[np.argsort(points.ic[members])])
        left = left & ~best
    return curves


def reference_curve(active: BiasSpectra) -> BiasSpectra | None:
    """Pick the current sweep for the straight-line methods, and cut it off above peak fT.

    Of the long curves it is the one of middle collector voltage, clear of both saturation and avalanche.
    """
    curves = current_sweeps(active)
    if not curves:
        return None
    longest = max(_steps(active, curve) for curve in curves)
    long = sorted(
        (c for c in curves if _steps(active, c) >= 0.6 * longest), key=lambda c: float(np.median(active.vce[c]))
    )
    curve = active.select(long[len(long) // 2])
    peak = int(curve.ft.argmax())
    kept = (curve.ic <= curve.ic[peak]) & (curve.ic >= curve.ic[peak] / 20)
    if kept.sum() < 3:
        kept[max(0, peak - 2) : max(3, peak + 1)] = True
    return curve.select(kept)
