"""The frequencies at which S-parameters are judged, and the band in which fT and fmax are read."""

from dataclasses import dataclass

import numpy as np

from modelgen.measurements.dataset import Dataset, Kind, Sweep
from modelgen.measurements.twoport import s_to_y, spot_ft_fmax
from modelgen.physics import Complexes, Floats, Indices, Mask

FREQUENCY_COUNT = 16
SMALLEST_S = 0.05  # an S-parameter below this is judged against it, since calibration error then dominates
SPOT_CEILING = 42e9  # Hz; above it, on-wafer de-embedding error starts to dominate Mason's U
SPOT_RATIO = 0.42  # lower edge of the fT band over its upper edge
FT_MARGIN = 1.4  # fT is judged where it exceeds the band's upper edge by this factor


def sound_frequencies(sweep: Sweep) -> Indices:
    assert sweep.frequency is not None
    every = np.arange(len(sweep.frequency))
    return every if sweep.frequency_ok is None else every[sweep.frequency_ok]


def scored_frequencies(sweep: Sweep, count: int = FREQUENCY_COUNT) -> Indices:
    """Pick up to `count` sound frequencies, evenly spread over the measured band."""
    assert sweep.frequency is not None
    sound = sound_frequencies(sweep)
    frequency = sweep.frequency[sound]
    if len(sound) <= count:
        return sound
    edges = np.linspace(frequency[0], frequency[-1], count + 1)
    return sound[np.unique(np.abs(frequency[:, None] - (edges[1:] + edges[:-1]) / 2).argmin(axis=0))]


def s_scale(s: Complexes) -> Floats:
    """Return the size against which errors in `s` (..., F, 2, 2) are judged: its RMS over frequency."""
    return np.maximum(np.sqrt(np.mean(np.abs(s) ** 2, axis=-3)), SMALLEST_S)


@dataclass(frozen=True)
class SpotBand:
    """The frequencies over which fT and fmax are read, chosen once per structure."""

    low: float
    high: float

    def holds(self, frequency: Floats) -> Mask:
        """Mark the frequencies in the band, or the nearest one if a sparse grid misses it."""
        distance = np.maximum(np.maximum(self.low - frequency, frequency - self.high), 0.0)
        return distance <= distance.min()

    @property
    def lowest_ft(self) -> float:
        return FT_MARGIN * self.high


def spot_band(dataset: Dataset) -> SpotBand | None:
    """Choose a band well below peak fT and inside the measured one. None without active S-parameters."""
    peak, top = 0.0, np.inf
    for sweep in dataset.of_kind(Kind.ACTIVE_S):
        assert sweep.frequency is not None and sweep.s is not None
        picked = scored_frequencies(sweep)
        ft, _ = spot_ft_fmax(sweep.frequency[picked], s_to_y(sweep.s[:, picked]))
        peak, top = max(peak, float(ft.max(initial=0.0))), min(top, float(sweep.frequency[-1]))
    if peak == 0.0:
        return None
    high = min(SPOT_CEILING, peak / 2.5, top)
    return SpotBand(SPOT_RATIO * high, high)
