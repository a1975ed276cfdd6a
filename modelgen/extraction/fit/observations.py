"""The measured values that the joint fit aims at, thinned to what it needs and weighted by group.

The scored groups are the figures of verification. The supporting groups lie outside the valid range or are not
scored; their light weight keeps a model physical there without costing accuracy inside.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from modelgen.engine.circuit import BiasPoints
from modelgen.extraction.fit.table_observations import table_targets, table_weights
from modelgen.extraction.fit.thinning import bias_counts, scattered, thinned
from modelgen.figures.capacitance import CapacitanceTarget
from modelgen.figures.catalogue import FIGURES, scored_points
from modelgen.figures.cutoff import Cutoff, CutoffTarget
from modelgen.figures.figure import GENTLE, Target
from modelgen.figures.scattering import ScatteringTarget
from modelgen.figures.tables import TableGrid, table_grids
from modelgen.figures.terminals import IB, IC, IE, Terminal, TerminalTarget
from modelgen.measurements.bands import SpotBand, s_scale, sound_frequencies, spot_band
from modelgen.measurements.capacitance import BRANCHES, METER_FREQUENCY, meter_biases, scored_readings
from modelgen.measurements.dataset import BiasRange, Dataset, Drive, Kind, Sweep
from modelgen.measurements.twoport import s_to_y, spot_ft_fmax
from modelgen.physics import Complexes, Floats, Indices, Mask

# The RMS error that a good model leaves in each group, tuned on the same devices as the figures' usual errors.
SUPPORTING = {"low_current": 0.5, "other_ib": 0.4, "saturation": 0.6, "reverse": 1.0, "rf_bias": 0.3, "cv": 0.03}
MOST_POINTS = {"gummel": 90, "output": 110, "low_current": 14, "saturation": 26, "reverse": 16, "hot": 48, "cold": 12}
FREQUENCIES = 5  # per bias, staggered from one bias to the next so that together they cover the band
CROWDING = 1.8
EVEN_SHARE = 0.15  # of the samples of a vendor's S-parameters, spread evenly; tuned on three Infineon parts
ROLL_OFF_SPAN = 0.06  # V of Vbe above the valid range
ROLL_OFF_SHARE = 0.002  # of the weight of all S-parameters; the errors there start ten times as large
ROLL_OFF_POINTS = 6


@dataclass(frozen=True)
class Observations:
    biases: BiasPoints
    frequency: Floats  # (M, F + 1): at which the first M biases are linearised; the last is where fT is read
    targets: tuple[Target, ...]
    weights: dict[str, float]  # per residual of each group

    @cached_property
    def points(self) -> Indices:
        """The bias of each residual."""
        return np.concatenate([target.points for target in self.targets])

    @cached_property
    def grouping(self) -> tuple[list[str], Indices]:
        names, index = np.unique(np.concatenate([target.groups for target in self.targets]), return_inverse=True)
        return names.tolist(), index


class _Collector:
    def __init__(self, dataset: Dataset) -> None:
        self._probe = dataset.probe
        self.biases: list[BiasPoints] = []
        self.frequency: list[Floats] = []
        self.targets: list[Target] = []
        self.counts: Counter[str] = Counter()  # of the measured values that each group's residuals stand for
        self._rows: list[tuple[int, int, float, float, float, str]] = []

    def place(self, sweep: Sweep) -> Indices:
        """Add a sweep's biases, and return their numbers. Those to be linearised must come first."""
        first = sum(map(len, self.biases))
        self.biases.append(BiasPoints.of(sweep, self._probe))
        return first + np.arange(len(sweep))

    def aim(self, group: str, column: int, measured: Floats, mask: Mask, floor: Floats | None = None) -> None:
        """Add DC residuals at the sweep placed last."""
        first, width = sum(map(len, self.biases[:-1])), 1.0 if group in FIGURES else GENTLE
        floor = 1e-3 * np.abs(measured) if floor is None else floor
        for k in np.flatnonzero(mask & np.isfinite(measured) & (floor > 0)):
            self._rows.append((first + int(k), column, measured[k], floor[k], width, group))
            self.counts[group] += 1

    def terminal_target(self) -> TerminalTarget:
        kinds = (int, int, float, float, float, str)
        columns: list[Any] = [np.array([row[k] for row in self._rows], dtype=kind) for k, kind in enumerate(kinds)]
        return TerminalTarget(*columns)


def observe(dataset: Dataset, bias_range: BiasRange, emphasis: Mapping[str, float], rf: bool = True) -> Observations:
    """Collect one structure's observations. `emphasis` multiplies the weights of the groups that it names."""
    found, grids = _Collector(dataset), [g for g in table_grids(dataset, bias_range) if rf or not g.frequency]
    if rf:
        _spectra(found, dataset, bias_range)
        _capacitances(found, dataset)
    _tables(found, grids)
    _scored_dc(found, dataset, bias_range)
    _supporting_dc(found, dataset, bias_range)
    usual = {name: figure.usual for name, figure in FIGURES.items()} | SUPPORTING
    weights = {name: emphasis.get(name, 1.0) / (usual[name] * max(found.counts[name], 1) ** 0.5) for name in usual}
    weights |= table_weights(grids, emphasis)
    frequency = np.array(found.frequency).reshape(-1, FREQUENCIES + 1)
    targets = (found.terminal_target(), *(target for target in found.targets if len(target.points)))
    return Observations(BiasPoints.join(found.biases), frequency, targets, weights)


def _tables(found: _Collector, grids: list[TableGrid]) -> None:
    for grid in sorted(grids, key=lambda grid: grid.frequency is None):
        found.targets += table_targets(grid, found.place)
        if grid.frequency is not None:
            found.frequency += [np.full(FREQUENCIES + 1, grid.frequency)] * sum(map(len, grid.sweeps))


def _scored_dc(found: _Collector, dataset: Dataset, bias_range: BiasRange) -> None:
    for kind, name in ((Kind.GUMMEL, "gummel"), (Kind.OUTPUT, "output")):
        parts = [(sweep, scored_points(sweep, bias_range).any) for sweep in dataset.of_kind(kind)]
        for sweep in thinned(parts, MOST_POINTS[name]):
            found.place(sweep)
            at_transistor = replace(sweep, vbe=found.biases[-1].vbe)
            for figure in FIGURES.values():
                if isinstance(quantity := figure.quantity, Terminal):
                    measured = getattr(at_transistor, quantity.name)
                    found.aim(figure.name, quantity.column, measured, figure.points(sweep, bias_range))
            if sweep.drive is Drive.VBE:
                unscored = sweep.ib_ok & ~scored_points(sweep, bias_range).ib
                found.aim("other_ib", IB, sweep.ib, unscored, _base_floor(sweep))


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


class _Spectrum(NamedTuple):
    """One bias of an S-parameter sweep."""

    group: str
    members: float  # how many measured biases it stands for
    frequency: Floats  # the last is where fT is read
    s: Complexes
    scale: Floats
    cutoffs: tuple[float, float]  # fT and fmax; NaN where they are not judged


def _spectra(found: _Collector, dataset: Dataset, bias_range: BiasRange) -> None:
    band, rows = spot_band(dataset), list[_Spectrum]()

    def add(group: str, sweep: Sweep, members: Floats) -> None:
        found.place(sweep)
        rows.extend(
            [_Spectrum(group, members[k], *_spectrum(sweep, k, len(rows) + k, band)) for k in range(len(sweep))]
        )

    for group, most in (("s_hot", MOST_POINTS["hot"]), ("s_cold", MOST_POINTS["cold"])):
        marked = [(sweep, FIGURES[group].points(sweep, bias_range)) for sweep in dataset.sweeps]
        marked.sort(key=lambda part: part[0].kind is Kind.SATURATED_S)
        if not (sweeps := [sweep.select(points) for sweep, points in marked if points.any()]):
            continue
        hot = group == "s_hot"
        for sweep, count in zip(sweeps, bias_counts(sweeps, most, keep_tops=hot), strict=True):
            sweep = sweep.select(count > 0)
            add(group, sweep, count[count > 0])
            if hot and sweep.drive is not Drive.IC:
                found.aim("rf_bias", IC, sweep.ic, sweep.ic_ok)
            if hot and sweep.drive is Drive.VBE and not dataset.of_kind(Kind.GUMMEL):
                found.aim("rf_bias", IB, sweep.ib, sweep.ib_ok, _base_floor(sweep))
    if rows:
        share = ROLL_OFF_SHARE * sum(row.members for row in rows) / ROLL_OFF_POINTS
        for sweep in thinned(_roll_off(dataset, bias_range), ROLL_OFF_POINTS):
            add("s_hot", sweep, np.full(len(sweep), share))
        _aim_at_spectra(found, rows)


def _aim_at_spectra(found: _Collector, rows: list[_Spectrum]) -> None:
    group, members, frequency, s, scale, cutoffs = (np.array(column) for column in zip(*rows, strict=True))
    found.frequency += list(frequency)
    found.targets.append(ScatteringTarget(s, scale, members, group))
    found.counts.update({name: 4 * FREQUENCIES * round(members[group == name].sum()) for name in set(group)})
    judged = np.flatnonzero(np.isfinite(cutoffs[:, 0]))
    for figure in FIGURES.values():
        if isinstance(quantity := figure.quantity, Cutoff):
            gain = cutoffs[judged, quantity.index] / frequency[judged, -1]
            found.targets.append(CutoffTarget(figure.name, quantity, judged, gain, members[judged]))
            found.counts[figure.name] = round(members[judged].sum())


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
) -> tuple[Floats, Complexes, Floats, tuple[float, float]]:
    assert sweep.frequency is not None and sweep.s is not None
    sound = sound_frequencies(sweep)
    frequency, s = sweep.frequency[sound], sweep.s[point, sound]
    # Samples crowd towards low frequency, where S turns fastest; each counts for the width that it stands for.
    place = (np.arange(FREQUENCIES) + 0.15 + 0.7 * (turn * 0.381966 % 1.0)) / FREQUENCIES
    picked = np.abs(frequency[:, None] - frequency[0] - np.ptp(frequency) * place**CROWDING).argmin(axis=0)
    even = np.abs(frequency[:, None] - np.linspace(frequency[0], frequency[-1], 16)).argmin(axis=0)
    width = place ** (CROWDING - 1) * (1.35 - place)  # de-embedding error grows with frequency
    if sweep.drive is Drive.IC:
        picked, even = (_as_tabulated(frequency, shares) for shares in (place, np.linspace(0.03, 0.97, 16)))
        width = np.ones(FREQUENCIES)
    scale = s_scale(s[even]) / np.sqrt(width / width.mean())[:, None, None]
    centre, ft, fmax = frequency[-1], np.nan, np.nan
    if band is not None and sweep.kind is not Kind.COLD_S:
        spot = band.holds(sweep.frequency)  # a median copes with erratic frequencies, and stays centred with them
        centre = np.median(sweep.frequency[spot])
        ft, fmax = map(float, spot_ft_fmax(sweep.frequency[spot], s_to_y(sweep.s[point, spot])))
        if not ft > band.lowest_ft:
            ft = fmax = np.nan
    return np.append(frequency[picked], centre), s[picked], scale, (ft, fmax)


def _as_tabulated(frequency: Floats, shares: Floats) -> Indices:
    """Follow a vendor's grid, which is dense where the part is used and sparse where its test fixture ripples."""
    rank = np.linspace(0, 1, len(frequency))
    covered = (1 - EVEN_SHARE) * rank + EVEN_SHARE * (frequency - frequency[0]) / (np.ptp(frequency) or 1.0)
    return np.abs(covered[:, None] - shares).argmin(axis=0)


def _capacitances(found: _Collector, dataset: Dataset) -> None:
    for curve in dataset.capacitances:
        usable = scored_readings(curve)
        usable = usable[scattered(len(usable), MOST_POINTS["cold"])]
        entries = np.tile(np.array(BRANCHES[curve.junction], dtype=float), (len(usable), 1, 1))
        points = found.place(meter_biases(curve, usable))
        found.targets.append(CapacitanceTarget(points, entries, curve.capacitance[usable]))
        found.frequency += [np.full(FREQUENCIES + 1, METER_FREQUENCY)] * len(usable)
        found.counts["cv"] += len(usable)
