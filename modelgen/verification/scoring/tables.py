"""Simulate a structure's tables of Vbe, gain, fT and fmax, and judge the errors."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from modelgen.figures.tables import TABLE_FIGURES, model_values, table_grids
from modelgen.measurements.dataset import BiasRange, Dataset, Tabulated
from modelgen.measurements.twoport import s_to_y
from modelgen.physics import Floats
from modelgen.simulators.biases import Solver, solve_sweeps
from modelgen.verification.results import Check, Reading, TableComparison

CHECK = "tables"


def simulate_tables(solve: Solver, dataset: Dataset, bias_range: BiasRange) -> tuple[TableComparison, ...]:
    found = []
    for grid in table_grids(dataset, bias_range):
        results = solve_sweeps(solve, grid.sweeps)
        terminals = np.concatenate([np.column_stack([r.vbe, r.ib, r.ic]) for r in results])
        ic = np.concatenate([sweep.ic for sweep in grid.sweeps])
        kelvin = np.concatenate([np.full(len(sweep), sweep.temperature) for sweep in grid.sweeps])
        with np.errstate(all="ignore"):  # an unsolved point stays NaN
            y = s_to_y(np.concatenate([np.empty((0, 2, 2), complex), *(r.s[:, 0] for r in results if r.s is not None)]))
            for samples in grid.samples:
                simulated = samples.pick(model_values(samples.quantity, grid.frequency, terminals, y))
                home = None if samples.reference is None else float(kelvin[samples.reference[0]])
                at = samples.points
                found.append(
                    TableComparison(
                        samples.name, samples.quantity, home, kelvin[at], ic[at], samples.measured, simulated
                    )
                )
    return tuple(found)


def table_readings(comparisons: tuple[TableComparison, ...]) -> list[Reading]:
    errors: dict[tuple[str, Tabulated, bool], list[Floats]] = defaultdict(list)
    for c in comparisons:
        scale = 1e3 if c.quantity is Tabulated.VBE else 100
        errors[c.name, c.quantity, c.reference is None].append(scale * (c.simulated - c.measured))
    readings = []
    for (name, quantity, absolute), parts in errors.items():
        every, label = np.concatenate(parts), f"Table of {quantity}" if absolute else f"Drift of {quantity}"
        solved = every[np.isfinite(every)]
        readings.append(Reading.of(name, label, solved, TABLE_FIGURES[quantity].unit, len(every) - len(solved)))
    return readings


def judge_tables(readings: list[Reading], limits: Mapping[str, float]) -> list[Check]:
    """Hold each to a multiple of the limit of the figure that it resembles. There is no check without a table."""
    if not readings:
        return []
    if unsolved := [reading.name for reading in readings if reading.unsolved]:
        return [Check.judge(CHECK, False, f"biases of {', '.join(unsolved)} are unsolved")]
    by_stem = {figure.stem: figure.limit_ratio * limits[figure.like] for figure in TABLE_FIGURES.values()}
    judged = [(reading, by_stem[reading.name.partition("_")[0]]) for reading in readings]
    detail = ", ".join(f"{r.name} {r.value:.3g} {r.unit} (limit {limit:g})" for r, limit in judged)
    return [Check.judge(CHECK, all(reading.value <= limit for reading, limit in judged), f"RMS error of {detail}")]
