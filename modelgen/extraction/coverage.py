"""Which kinds of parameter the measurements can speak to."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modelgen.figures.scored_range import scored_sweeps
from modelgen.figures.tables import table_grids
from modelgen.formulas.materials import Material
from modelgen.formulas.parameter import Needs
from modelgen.measurements.dataset import BiasRange, Dataset, Kind, Tabulated

TEMPERATURE_SPAN = 20.0  # K
SATURATION_GAP = 0.3  # V of Vbc; the junction's charge falls by five decades over it
RF_GAP = 0.2  # V of Vce
SAME_VCB = 0.02  # V


def covered_needs(datasets: Sequence[Dataset], bias_range: BiasRange, material: Material) -> set[Needs]:
    sweeps = [sweep for dataset in datasets for sweep in dataset.sweeps]
    forward = [sweep for sweep in sweeps if sweep.kind in (Kind.GUMMEL, Kind.OUTPUT)]
    active = any(sweep.kind is Kind.ACTIVE_S and bias_range.holds(sweep).any() for sweep in sweeps)
    scattering = active or any(sweep.kind is Kind.COLD_S for sweep in sweeps)
    meter = {curve.junction for dataset in datasets for curve in dataset.capacitances}
    tables = tabulated_temperatures(datasets, bias_range)
    temperatures = {sweep.temperature for sweep in forward}.union(*tables.values())
    cutoffs = tabulated_frequency(datasets, bias_range) is not None
    present = {
        Needs.DC: bool(forward) or active,
        Needs.REVERSE: any(s.kind is Kind.REVERSE_GUMMEL for s in sweeps) or any((s.vce < 0.2).any() for s in forward),
        Needs.CAPACITANCE: scattering or cutoffs or bool(meter),
        Needs.S: scattering,
        Needs.ACTIVE_S: active or cutoffs,
        Needs.SUBSTRATE: material.substrate_junction and (scattering or "cs" in meter),
        Needs.TEMPERATURE: bool(forward) and max(temperatures) - min(temperatures) >= TEMPERATURE_SPAN,
    }
    return {need for need, found in present.items() if found}


def tabulated_temperatures(datasets: Sequence[Dataset], bias_range: BiasRange) -> dict[Tabulated, set[float]]:
    """Return, for each figure, the temperatures at which its tables are used."""
    found: dict[Tabulated, set[float]] = {}
    for grid in (grid for dataset in datasets for grid in table_grids(dataset, replace(bias_range, max_power=None))):
        kelvins = np.concatenate([np.full(len(sweep), sweep.temperature) for sweep in grid.sweeps])
        for samples in grid.samples:
            found.setdefault(samples.quantity, set()).update(kelvins[samples.points].tolist())
    return {quantity: found[quantity] for quantity in Tabulated if quantity in found}


def tabulated_frequency(datasets: Sequence[Dataset], bias_range: BiasRange) -> float | None:
    """Return the frequency at which tables give fT itself, and not only its drift. None if there are none."""
    grids = (grid for dataset in datasets for grid in table_grids(dataset, replace(bias_range, max_power=None)))
    found = [g.frequency for g in grids for s in g.samples if s.quantity is Tabulated.FT and s.reference is None]
    return max(filter(None, found), default=None)


def single_vcb(datasets: Sequence[Dataset], bias_range: BiasRange) -> float | None:
    """Return the Vcb of the scored points, if they all share one: they are then a line across the range."""
    vcb = np.concatenate([[], *(-sweep.vbc for sweep in scored_sweeps(datasets, bias_range))])
    return round(float(np.median(vcb)), 2) + 0.0 if len(vcb) and np.ptp(vcb) < SAME_VCB else None


def rf_stops_short_at(datasets: Sequence[Dataset], bias_range: BiasRange) -> float | None:
    """Return the lowest Vce of the S-parameters at high current, if the valid range reaches well below it."""
    sweeps = [s.select(bias_range.holds(s)) for d in datasets for s in d.of_kind(Kind.ACTIVE_S, Kind.SATURATED_S)]
    ic, vce = (np.concatenate([np.empty(0), *(getattr(sweep, name) for sweep in sweeps)]) for name in ("ic", "vce"))
    if not len(vce):
        return None
    lowest = float(vce[~(ic < 0.3 * np.nan_to_num(ic).max())].min())
    return lowest if lowest > bias_range.vce[0] + RF_GAP else None


def only_knee_shows_saturation(datasets: Sequence[Dataset], bias_range: BiasRange) -> bool:
    """Tell whether the valid range turns the base-collector junction on, with no reverse Gummel or S data there."""
    if any(dataset.of_kind(Kind.REVERSE_GUMMEL) for dataset in datasets):
        return False
    corner = bias_range.vbe[1] - bias_range.vce[0]
    sweeps = [sweep for dataset in datasets for sweep in dataset.of_kind(Kind.ACTIVE_S, Kind.SATURATED_S)]
    reached = [vbc for sweep in sweeps for vbc in sweep.vbc[np.isfinite(sweep.vbc)]]
    return bool(reached) and corner > bias_range.vbe[1] / 2 and bool(max(reached) < corner - SATURATION_GAP)
