"""The measured values that the joint fit aims at, thinned to what it needs and weighted by group.

The scored groups are the figures of verification. The supporting groups lie outside the valid range or are not
scored; their light weight keeps a model physical there without costing accuracy inside.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from modelgen.engine.circuit import Biases
from modelgen.extraction.thinning import bias_counts, scattered, thinned
from modelgen.measurements.capacitance import BRANCHES, meter_biases, scored_readings
from modelgen.measurements.dataset import BiasRange, Dataset, Drive, Kind, Sweep
from modelgen.measurements.scoring import SpotBand, s_scale, scored_points, sound_frequencies, spot_band
from modelgen.measurements.twoport import s_to_y, spot_ft_fmax
from modelgen.physics import Complexes, Floats, Indices, Mask

# The RMS error, relative or in volts, that a good model leaves in each group. Its inverse is the group's weight.
SCORED = {
    "gummel_ic": 0.02, "gummel_ib": 0.02, "output_ic": 0.02, "output_vb_mV": 1.5e-3,
    "s_hot": 0.03, "s_cold": 0.025, "ft": 0.02, "fmax": 0.05,
}  # fmt: skip
SUPPORTING = {"low_current": 0.5, "other_ib": 0.4, "saturation": 0.6, "reverse": 1.0, "rf_bias": 0.3, "cv": 0.03}
MOST_POINTS = {"gummel": 90, "output": 110, "low_current": 14, "saturation": 26, "reverse": 16, "hot": 48, "cold": 12}
FREQUENCIES = 5  # per bias, staggered from one bias to the next so that together they cover the band
CROWDING = 1.8
ROLL_OFF_SPAN = 0.06  # V of Vbe above the valid range
ROLL_OFF_SHARE = 0.002  # of the weight of all S-parameters; the errors there start ten times as large
ROLL_OFF_POINTS = 6
VBE, IB, IC, IE = range(4)


@dataclass(frozen=True)
class Terms:
    """DC residuals. A current's error is relative where the current is well above `floor`."""

    point: Indices
    quantity: Indices
    measured: Floats
    floor: Floats
    group: NDArray[np.str_]

    @cached_property
    def grouping(self) -> tuple[list[str], Indices]:
        names, index = np.unique(self.group, return_inverse=True)
        return names.tolist(), index


@dataclass(frozen=True)
class Spectra:
    """S-parameter residuals of the first N biases. The last of the F + 1 frequencies is where fT is read."""

    frequency: Floats  # (N, F + 1)
    s: Complexes  # (N, F, 2, 2)
    scale: Floats  # (N, F, 2, 2)
    cold: Mask
    members: Floats  # how many measured biases each one stands for
    ft: Floats  # NaN where it is not judged
    fmax: Floats


@dataclass(frozen=True)
class Capacitances:
    """CV residuals of the biases that follow those of the spectra."""

    entries: Floats  # (N, 2, 2): the sum of Y's entries with these factors is the junction's admittance
    measured: Floats


@dataclass(frozen=True)
class Observations:
    biases: Biases
    terms: Terms
    spectra: Spectra
    capacitances: Capacitances
    weights: dict[str, float]  # per residual of each group


class _Collector:
    def __init__(self, dataset: Dataset) -> None:
        self._probe = dataset.probe
        self.biases: list[Biases] = []
        self.rows: list[tuple[int, int, float, float, str]] = []

    def place(self, sweep: Sweep) -> None:
        self.biases.append(Biases.of(sweep, self._probe))

    def aim(self, group: str, quantity: int, measured: Floats, mask: Mask, floor: Floats | None = None) -> None:
        """Add residuals at the sweep placed last."""
        first = sum(map(len, self.biases[:-1]))
        floor = 1e-3 * np.abs(measured) if floor is None else floor
        for k in np.flatnonzero(mask & np.isfinite(measured) & (floor > 0)):
            self.rows.append((first + int(k), quantity, measured[k], floor[k], group))


def observe(dataset: Dataset, bias_range: BiasRange, emphasis: Mapping[str, float], rf: bool = True) -> Observations:
    """Collect one structure's observations. `emphasis` multiplies the weights of the groups that it names."""
    found = _Collector(dataset)
    spectra = _spectra(found, dataset, bias_range, rf)
    capacitances = _capacitances(found, dataset, rf)
    _scored_dc(found, dataset, bias_range)
    _supporting_dc(found, dataset, bias_range)
    point, quantity, measured, floor, group = (
        (list(column) for column in zip(*found.rows, strict=True)) if found.rows else [[]] * 5
    )
    terms = Terms(
        np.array(point, int), np.array(quantity, int), np.array(measured), np.array(floor), np.array(group, dtype=str)
    )
    counts = Counter(group)
    hot, cold, judged = (round(spectra.members[m].sum()) for m in (~spectra.cold, spectra.cold, spectra.ft > 0))
    counts.update(s_hot=4 * FREQUENCIES * hot, s_cold=4 * FREQUENCIES * cold, ft=judged, fmax=judged)
    counts.update(cv=len(capacitances.measured))
    weights = {
        name: emphasis.get(name, 1.0) / (error * max(counts[name], 1) ** 0.5)
        for name, error in (SCORED | SUPPORTING).items()
    }
    return Observations(Biases.join(found.biases), terms, spectra, capacitances, weights)


def _scored_dc(found: _Collector, dataset: Dataset, bias_range: BiasRange) -> None:
    for kind, name in ((Kind.GUMMEL, "gummel"), (Kind.OUTPUT, "output")):
        parts = [(sweep, scored_points(sweep, bias_range).any) for sweep in dataset.of_kind(kind)]
        for sweep in thinned(parts, MOST_POINTS[name]):
            scored = scored_points(sweep, bias_range)
            found.place(sweep)
            found.aim(f"{name}_ic", IC, sweep.ic, scored.ic)
            found.aim("gummel_ib", IB, sweep.ib, scored.ib)
            found.aim("output_vb_mV", VBE, found.biases[-1].vbe, scored.vbe)
            if sweep.drive is Drive.VBE:
                found.aim("other_ib", IB, sweep.ib, sweep.ib_ok & ~scored.ib, _base_floor(sweep))


def _base_floor(sweep: Sweep) -> Floats:
    """Avalanche takes Ib through zero, where a relative error means nothing."""
    return np.abs(sweep.ic) * 2e-3 + 0.1 * np.abs(sweep.ib)


def _supporting_dc(found: _Collector, dataset: Dataset, bias_range: BiasRange) -> None:
    (lowest, highest), knee = bias_range.vbe, bias_range.vce[0]
    power = bias_range.max_power or np.inf
    regions = {
        "low_current": [
            (s, (s.vbe < lowest - 1e-6) & (s.vbe > lowest - 0.2) & (np.abs(s.vbc) < 0.3) & s.ic_ok)
            for s in dataset.of_kind(Kind.GUMMEL)
        ],
        "saturation": [
            (s, (s.vce < knee - 1e-6) & (s.vbe >= lowest) & (s.vbe <= highest) & s.ib_ok & (s.ic * knee < power))
            for s in dataset.of_kind(Kind.OUTPUT, Kind.GUMMEL)
        ],
        "reverse": [
            (s, (s.vbc <= highest) & (s.vbc > lowest - 0.3) & (s.vbe > -1.0) & (s.drive is Drive.VBE))
            for s in dataset.of_kind(Kind.REVERSE_GUMMEL, Kind.REVERSE_OUTPUT)
        ],
    }
    for group, parts in regions.items():
        for sweep in thinned(parts, MOST_POINTS[group]):
            found.place(sweep)
            floor = None
            if group == "saturation":  # Ic passes through zero here, so it is judged against the open curve
                floor = 0.3 * np.nanmax(np.abs(sweep.ic), initial=0.0) * np.exp((sweep.vbe - sweep.vbe.max()) / 0.04)
            found.aim(group, IC, sweep.ic, sweep.ic_ok, floor)
            found.aim(group, IB, sweep.ib, sweep.ib_ok & (sweep.drive is Drive.VBE))
            if sweep.ie is not None and group == "reverse":
                found.aim(group, IE, sweep.ie, ~sweep.ic_ok)


def _spectra(found: _Collector, dataset: Dataset, bias_range: BiasRange, rf: bool) -> Spectra:
    band = spot_band(dataset) if rf else None
    rows: list[tuple[object, ...]] = []
    members: list[float] = []
    for name, kinds in (("hot", (Kind.ACTIVE_S, Kind.SATURATED_S)), ("cold", (Kind.COLD_S,))):
        sweeps = [sweep.select(bias_range.holds(sweep)) for sweep in dataset.of_kind(*kinds) if rf]
        if not (sweeps := [sweep for sweep in sweeps if len(sweep)]):
            continue
        for sweep, count in zip(sweeps, bias_counts(sweeps, MOST_POINTS[name], keep_tops=name == "hot"), strict=True):
            sweep = sweep.select(count > 0)
            found.place(sweep)
            if name == "hot" and sweep.drive is not Drive.IC:
                found.aim("rf_bias", IC, sweep.ic, sweep.ic_ok)
            if name == "hot" and sweep.drive is Drive.VBE and not dataset.of_kind(Kind.GUMMEL):
                found.aim("rf_bias", IB, sweep.ib, sweep.ib_ok, _base_floor(sweep))
            rows += [_spectrum(sweep, k, len(rows) + k, band) for k in range(len(sweep))]
            members += list(count[count > 0])
    in_range = sum(members)
    for sweep in thinned(_roll_off(dataset, bias_range), ROLL_OFF_POINTS) if in_range else ():
        found.place(sweep)
        rows += [_spectrum(sweep, k, len(rows) + k, band) for k in range(len(sweep))]
        members += [ROLL_OFF_SHARE * in_range / ROLL_OFF_POINTS] * len(sweep)
    frequency, s, scale, cold, ft, fmax = ([row[k] for row in rows] for k in range(6))
    return Spectra(
        np.array(frequency).reshape(-1, FREQUENCIES + 1),
        np.array(s, dtype=complex).reshape(-1, FREQUENCIES, 2, 2),
        np.array(scale).reshape(-1, FREQUENCIES, 2, 2),
        np.array(cold, dtype=bool),
        *map(np.array, (members, ft, fmax)),
    )


def _roll_off(dataset: Dataset, bias_range: BiasRange) -> list[tuple[Sweep, Mask]]:
    """Mark the S-parameters just above the valid range, without which fT need not fall past its peak.

    None may dissipate more than a bias in range: near thermal runaway, a point would block the optimiser's steps.
    """
    if bias_range.max_power is not None:
        return []
    power = max(np.nanmax((s.ic * s.vce)[bias_range.holds(s)], initial=0.0) for s in dataset.sweeps)
    wider = replace(bias_range, vbe=(bias_range.vbe[1], bias_range.vbe[1] + ROLL_OFF_SPAN))
    sweeps = dataset.of_kind(Kind.ACTIVE_S)
    return [(s, wider.holds(s) & ~bias_range.holds(s) & (s.ic * s.vce < power)) for s in sweeps]


def _spectrum(
    sweep: Sweep, point: int, turn: int, band: SpotBand | None
) -> tuple[Floats, Complexes, Floats, bool, float, float]:
    assert sweep.frequency is not None and sweep.s is not None
    sound = sound_frequencies(sweep)
    frequency, s = sweep.frequency[sound], sweep.s[point, sound]
    # Samples crowd towards low frequency, where S turns fastest; each counts for the width that it stands for.
    place = (np.arange(FREQUENCIES) + 0.15 + 0.7 * (turn * 0.381966 % 1.0)) / FREQUENCIES
    picked = np.abs(frequency[:, None] - frequency[0] - np.ptp(frequency) * place**CROWDING).argmin(axis=0)
    even = np.abs(frequency[:, None] - np.linspace(frequency[0], frequency[-1], 16)).argmin(axis=0)
    width = place ** (CROWDING - 1) * (1.35 - place)  # de-embedding error grows with frequency
    scale = s_scale(s[even]) / np.sqrt(width / width.mean())[:, None, None]
    centre, ft, fmax = frequency[-1], np.nan, np.nan
    if band is not None and sweep.kind is not Kind.COLD_S:
        spot = band.holds(sweep.frequency)  # a median copes with erratic frequencies, and stays centred with them
        centre = np.median(sweep.frequency[spot])
        ft, fmax = map(float, spot_ft_fmax(sweep.frequency[spot], s_to_y(sweep.s[point, spot])))
        if not ft > band.lowest_ft:
            ft = fmax = np.nan
    return np.append(frequency[picked], centre), s[picked], scale, sweep.kind is Kind.COLD_S, ft, fmax


def _capacitances(found: _Collector, dataset: Dataset, rf: bool) -> Capacitances:
    entries, measured = [], []
    for curve in dataset.capacitances if rf else ():
        usable = scored_readings(curve)
        usable = usable[scattered(len(usable), MOST_POINTS["cold"])]
        found.place(meter_biases(curve, usable))
        entries += [BRANCHES[curve.junction]] * len(usable)
        measured += list(curve.capacitance[usable])
    return Capacitances(np.array(entries, dtype=float).reshape(-1, 2, 2), np.array(measured))
