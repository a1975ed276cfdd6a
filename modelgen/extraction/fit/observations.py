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
from modelgen.extraction.fit.early import EARLY_POINTS, EarlyTarget, regression, weak_curves
from modelgen.extraction.fit.negative_conductance import SHARE_OF_BAND, NegativeConductanceTarget, weak_spots
from modelgen.extraction.fit.passivity import PassivityTarget, doubtful_biases
from modelgen.extraction.fit.table_observations import table_targets, table_weights
from modelgen.extraction.fit.thinning import bias_counts, picked, scattered, thinned
from modelgen.figures.capacitance import CapacitanceTarget
from modelgen.figures.catalogue import FIGURES, IB_VCB_LIMIT, scored_points
from modelgen.figures.cutoff import Cutoff, CutoffTarget, TransitFrequency
from modelgen.figures.figure import GENTLE, Target
from modelgen.figures.scattering import ScatteringTarget
from modelgen.figures.surroundings import LOWEST_VCE, REGIONS, SLACK, plateau_current
from modelgen.figures.tables import TableGrid, table_grids
from modelgen.figures.terminals import IB, IC, IE, Terminal, TerminalTarget
from modelgen.measurements.bands import SpotBand, s_scale, sound_frequencies, spot_band
from modelgen.measurements.capacitance import BRANCHES, METER_FREQUENCY, meter_biases, scored_readings
from modelgen.measurements.dataset import BiasRange, Dataset, Drive, Kind, Sweep
from modelgen.measurements.twoport import s_to_y, spot_ft_fmax
from modelgen.physics import Complexes, Floats, Indices, Mask

# The RMS error that a good model leaves in each group, tuned on the same devices as the figures' usual errors.
AROUND = {"knee_ic": 0.055, "knee_ib": 0.25, "high_ic": 0.05, "high_ib": 0.17, "high_ft": 0.13, "early": 0.004}
SUPPORTING = {"low_current": 0.15, "other_ib": 0.4, "saturation": 0.6, "reverse": 0.3, "rf_bias": 0.3, "cv": 0.03}
SUPPORTING |= {"knee_s": 0.2, "knee_ft": 0.08, "heated_s": 1.5, "heated_ft": 0.4}
SUPPORTING |= AROUND | {"high_s": 0.22, "offset_ic": 0.3, "offset_ib": 0.6, "passivity": 0.15}
SUPPORTING |= {"negative_conductance": 0.01}  # per volt
MOST_POINTS = {"gummel": 72, "output": 76, "low_current": 12, "saturation": 8, "reverse": 16, "hot": 42, "cold": 12}
MOST_POINTS |= {"knee": 40, "offset": 8, "high": 32, "high_s": 14, "knee_s": 6, "heated_s": 12, "early": 5}
FREQUENCIES = 5  # per bias, staggered from one bias to the next so that together they cover the band
CROWDING = 1.8
EVEN_SHARE = 0.15  # of the samples of a vendor's S-parameters, spread evenly; tuned on three Infineon parts
SATURATED_VCE = 0.15  # V; below it there is no gain from which to read fT
ROLLED_OFF = 1 / 3  # past its peak, fT is followed this much further down than elsewhere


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
        first, width = (
            sum(map(len, self.biases[:-1])),
            1.0 if group in FIGURES else max(GENTLE, 2 * AROUND.get(group, 0.0)),
        )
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
    _around(found, dataset, bias_range)
    _early(found, dataset, bias_range)
    _supporting_dc(found, dataset, bias_range)
    if found.counts["knee_ic"] or found.counts["reverse"]:
        _passivity(found, bias_range)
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


def _region(name: str, sweeps: list[Sweep], bias_range: BiasRange) -> list[tuple[Sweep, Mask]]:
    return [(sweep, REGIONS[name](sweep, bias_range.at(sweep.temperature))) for sweep in sweeps]


def _around(found: _Collector, dataset: Dataset, bias_range: BiasRange) -> None:
    """The knee parts the collector's resistance from the emitter's, and the roll-off shows the high-current laws."""
    outputs = dataset.of_kind(Kind.OUTPUT)
    knees = _region("knee", outputs, bias_range)
    # Nearer Vce = 0 the reverse current can be many times the plateau, so those points only hold the offset voltage.
    origins = [(s, (s.vce > -SLACK) & (s.vce <= LOWEST_VCE) & np.isin(s.curve, s.curve[knee])) for s, knee in knees]
    for name, parts in (("knee", knees), ("offset", origins)):
        for sweep, kept in picked(parts, MOST_POINTS[name]):
            plateau, sweep = plateau_current(sweep, bias_range)[kept], sweep.select(kept)
            found.place(sweep)
            found.aim(f"{name}_ic", IC, sweep.ic, np.isfinite(plateau), plateau)  # Ic passes through zero here
            found.aim(f"{name}_ib", IB, sweep.ib, sweep.ib_ok & (sweep.drive is Drive.VBE))
    parts = _region("high", dataset.of_kind(Kind.GUMMEL, Kind.OUTPUT), bias_range)
    for sweep in thinned(parts, MOST_POINTS["high"]):
        found.place(sweep)
        found.aim("high_ic", IC, sweep.ic, sweep.ic_ok)
        found.aim("high_ib", IB, sweep.ib, sweep.ib_ok & (sweep.drive is Drive.VBE) & (-sweep.vbc <= IB_VCB_LIMIT))


def _early(found: _Collector, dataset: Dataset, bias_range: BiasRange) -> None:
    curves, rows = list(weak_curves(list(dataset.sweeps), bias_range)), []
    for curve in (curves[k] for k in scattered(len(curves), MOST_POINTS["early"])):
        few = curve.select(((np.arange(EARLY_POINTS) + 0.5) / EARLY_POINTS * len(curve)).astype(int))
        if np.ptp(few.vce) > 0:
            rows.append((found.place(few), regression(few.vce), regression(curve.vce) @ np.log(curve.ic)))
    if rows:
        found.targets.append(EarlyTarget(*map(np.array, zip(*rows, strict=True))))
        found.counts["early"] = len(rows)


def _passivity(found: _Collector, bias_range: BiasRange) -> None:
    biases, first = doubtful_biases(bias_range), sum(map(len, found.biases))
    found.biases.append(biases)
    found.targets.append(PassivityTarget(first + np.arange(len(biases)), np.column_stack([biases.vbe, biases.vce])))


def _negative_conductance(found: _Collector, bias_range: BiasRange, hertz: float) -> None:
    biases, first = weak_spots(bias_range), sum(map(len, found.biases))
    found.biases.append(biases)
    found.frequency += [np.full(FREQUENCIES + 1, hertz)] * len(biases)
    found.targets.append(NegativeConductanceTarget(first + np.arange(len(biases))))


def _supporting_dc(found: _Collector, dataset: Dataset, bias_range: BiasRange) -> None:
    def low_current(s: Sweep) -> Mask:
        lowest = bias_range.at(s.temperature).vbe[0]
        return (s.vbe < lowest - 1e-6) & (s.vbe > lowest - 0.2) & (np.abs(s.vbc) < 0.3) & s.ic_ok

    def saturated(s: Sweep) -> Mask:
        return replace(bias_range, vce=(0.0, bias_range.vce[0] - 2 * SLACK)).holds(s) & s.ib_ok

    def reverse(s: Sweep) -> Mask:
        lowest, highest = bias_range.at(s.temperature).vbe
        return (s.vbc <= highest) & (s.vbc > lowest - 0.3) & (s.vbe > -1.0) & (s.drive is Drive.VBE)

    gummels = dataset.of_kind(Kind.GUMMEL)
    marked = {
        "low_current": [(s, low_current(s)) for s in gummels],
        "saturation": [(s, saturated(s)) for s in gummels],
        "reverse": [(s, reverse(s)) for s in dataset.of_kind(Kind.REVERSE_GUMMEL, Kind.REVERSE_OUTPUT)],
    }
    for group, parts in marked.items():
        for sweep in thinned(parts, MOST_POINTS[group]):
            found.place(sweep)
            found.aim(group, IC, sweep.ic, sweep.ic_ok, 3 * np.abs(sweep.ib) if group == "saturation" else None)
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
            [_Spectrum(group, members[k], *_spectrum(sweep, k, len(rows) + k, band, group)) for k in range(len(sweep))]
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
        for group, parts in _spectra_around(dataset, bias_range).items():
            if sweeps := [sweep.select(points) for sweep, points in parts if points.any()]:
                for sweep, count in zip(sweeps, bias_counts(sweeps, MOST_POINTS[group], keep_tops=True), strict=True):
                    add(group, sweep.select(count > 0), count[count > 0])
        _aim_at_spectra(found, rows)
        if band is not None and dataset.of_kind(Kind.GUMMEL):
            _negative_conductance(found, bias_range, SHARE_OF_BAND * rows[0].frequency[-1])


def _spectra_around(dataset: Dataset, bias_range: BiasRange) -> dict[str, list[tuple[Sweep, Mask]]]:
    """Mark the S-parameters that show how fT falls: towards saturation, and past its peak."""
    active = dataset.of_kind(Kind.ACTIVE_S)
    knee = replace(bias_range, vce=(SATURATED_VCE, bias_range.vce[0] - 2 * SLACK))
    groups = {
        "high_s": _region("high", active, bias_range),
        "knee_s": [(sweep, knee.holds(sweep)) for sweep in dataset.of_kind(Kind.ACTIVE_S, Kind.SATURATED_S)],
    }
    if (power := bias_range.max_power) is not None:
        # Heating moves Vbe far more than it moves fT at a given current, so a model without it is driven by Ic.
        whole = replace(bias_range, max_power=None)
        groups["heated_s"] = [
            (
                replace(sweep, drive=Drive.IC),
                (whole.holds(sweep) | high) & (sweep.ic * sweep.vce > power) & (sweep.vbc < SLACK),
            )
            for sweep, high in _region("high", active, whole)
        ]
    return groups


def _aim_at_spectra(found: _Collector, rows: list[_Spectrum]) -> None:
    group, members, frequency, s, scale, cutoffs = (np.array(column) for column in zip(*rows, strict=True))
    found.frequency += list(frequency)
    found.targets.append(ScatteringTarget(s, scale, members, group))
    found.counts.update({name: 4 * FREQUENCIES * round(members[group == name].sum()) for name in set(group)})
    aims = [(f.name, f.quantity, "s_hot") for f in FIGURES.values() if isinstance(f.quantity, Cutoff)]
    aims += [(f"{region}_ft", TransitFrequency(), f"{region}_s") for region in ("high", "knee", "heated")]
    for name, quantity, source in aims:
        judged = np.flatnonzero(np.isfinite(cutoffs[:, 0]) & (group == source))
        gain = cutoffs[judged, quantity.index] / frequency[judged, -1]
        found.targets.append(CutoffTarget(name, quantity, judged, gain, members[judged]))
        found.counts[name] = round(members[judged].sum())


def _spectrum(
    sweep: Sweep, point: int, turn: int, band: SpotBand | None, group: str
) -> tuple[Floats, Complexes, Floats, tuple[float, float]]:
    assert sweep.frequency is not None and sweep.s is not None
    sound = sound_frequencies(sweep)
    frequency, s = sweep.frequency[sound], sweep.s[point, sound]
    # Samples crowd towards low frequency, where S turns fastest; each counts for the width that it stands for.
    place = (np.arange(FREQUENCIES) + 0.15 + 0.7 * (turn * 0.381966 % 1.0)) / FREQUENCIES
    chosen = np.abs(frequency[:, None] - frequency[0] - np.ptp(frequency) * place**CROWDING).argmin(axis=0)
    even = np.abs(frequency[:, None] - np.linspace(frequency[0], frequency[-1], 16)).argmin(axis=0)
    width = place ** (CROWDING - 1) * (1.35 - place)  # de-embedding error grows with frequency
    if sweep.drive is Drive.IC:
        chosen, even = (_as_tabulated(frequency, shares) for shares in (place, np.linspace(0.03, 0.97, 16)))
        width = np.ones(FREQUENCIES)
    scale = s_scale(s[even]) / np.sqrt(width / width.mean())[:, None, None]
    centre, ft, fmax = frequency[-1], np.nan, np.nan
    if band is not None and sweep.kind is not Kind.COLD_S:
        spot = band.holds(sweep.frequency)  # a median copes with erratic frequencies, and stays centred with them
        centre = np.median(sweep.frequency[spot])
        ft, fmax = map(float, spot_ft_fmax(sweep.frequency[spot], s_to_y(sweep.s[point, spot])))
        if not ft > band.lowest_ft * (1 if group in FIGURES else ROLLED_OFF):
            ft = fmax = np.nan
    return np.append(frequency[chosen], centre), s[chosen], scale, (ft, fmax)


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
