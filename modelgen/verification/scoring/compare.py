"""Simulate a subcircuit at every measured bias in its range, and judge the errors."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from modelgen.errors import InputError
from modelgen.figures.catalogue import scored_points
from modelgen.measurements.bands import spot_band
from modelgen.measurements.dataset import BiasRange, Dataset, Kind, ProbeResistance, Sweep
from modelgen.physics import Mask
from modelgen.simulators.available import load
from modelgen.simulators.bench import Bench
from modelgen.simulators.biases import solve_sweeps
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.solution import SimulatedSweep
from modelgen.simulators.two_port import Fixture, TwoPort
from modelgen.verification.results import SweepComparison, UnsolvedPoint, Verification
from modelgen.verification.scoring.cv_curves import judge_curves, simulate_curves
from modelgen.verification.scoring.figures import scores, spot_frequencies
from modelgen.verification.scoring.gain import judge_gain
from modelgen.verification.scoring.limits import limits_for
from modelgen.verification.scoring.noise import (
    compare_noise,
    judge_spectra,
    noise_scores,
    simulate_spectra,
    unsolved_noise,
)
from modelgen.verification.scoring.surroundings import output_conductance, surrounding_points, surrounding_readings
from modelgen.verification.scoring.tables import judge_tables, simulate_tables, table_readings

# Points outside the range decide no verdict, so they get a budget.
AROUND_TIME_LIMIT = 0.25
PLOTTED_DC_POINTS = 70
PLOTTED_S_POINTS = 14
PLOTTED_TIME_LIMIT = 0.05
PLOTTED_KINDS = (Kind.GUMMEL, Kind.OUTPUT, Kind.REVERSE_GUMMEL, Kind.REVERSE_OUTPUT, Kind.ACTIVE_S)


def verify_subcircuit(
    device: DeviceUnderTest | Bench,
    dataset: Dataset,
    bias_range: BiasRange,
    limits: Mapping[str, float] | None = None,
    *,
    beyond_range: bool = True,
    thorough: bool = False,
    fixture: Fixture | None = None,
) -> Verification:
    """Compare a subcircuit with the measurements of one structure.

    Parameters
    ----------
    limits
        By figure; they replace the defaults for the subcircuit's kind.
    beyond_range
        Also simulate some of the points that are not scored, for plots and for the errors around the range.
    thorough
        Take those errors from hundreds of points, not from a few dozen.
    fixture
        The leads of the test structure, which go once around its transistors.
    """
    bench = load(device)
    all_limits = limits_for(bench.device.subcircuit, limits)
    scored = [scored_points(sweep, bias_range) for sweep in dataset.sweeps]
    counted = [points.any for points in scored]
    if not any(points.any() for points in counted):
        raise InputError(
            f"{dataset.name} has no measured point within Vbe {bias_range.vbe[0]:g} to {bias_range.vbe[1]:g} V "
            f"and Vce {bias_range.vce[0]:g} to {bias_range.vce[1]:g} V"
        )
    port = TwoPort(bench, dataset.polarity, dataset.copies, dataset.probe, fixture)
    simulated = solve_sweeps(port.solve, dataset.sweeps, counted)
    notes = _notes(port, dataset.sweeps, simulated)
    around = [np.zeros(len(sweep), dtype=bool) for sweep in dataset.sweeps]
    if beyond_range:
        around = surrounding_points(dataset.sweeps, bias_range, thorough)
        plotted = [points & ~near for points, near in zip(_plotted(dataset.sweeps, counted), around, strict=True)]
        hasty = replace(port, patient=False, time_limit=PLOTTED_TIME_LIMIT)
        for solver, extra in ((replace(port, time_limit=AROUND_TIME_LIMIT), around), (hasty, plotted)):
            for k, part in enumerate(solve_sweeps(solver.solve, dataset.sweeps, extra)):
                where = np.flatnonzero(extra[k])
                simulated[k] = simulated[k].with_points(where, part.select(where))
    band, capacitances = spot_band(dataset), simulate_curves(port.solve, dataset.capacitances)
    comparisons = [
        SweepComparison(sweep, result, points, spot_frequencies(sweep, result, points.s, band))
        for sweep, result, points in zip(dataset.sweeps, simulated, scored, strict=True)
    ]
    tables = simulate_tables(replace(port, probe=ProbeResistance()).solve, dataset, bias_range)
    of_tables = table_readings(tables)
    checks = judge_curves(dataset.capacitances, capacitances, all_limits["s_cold"])
    checks += judge_gain(comparisons, of_tables, all_limits["gummel_ib"]) + judge_tables(of_tables, all_limits)
    readings = surrounding_readings(comparisons, around, bias_range, band) + output_conductance(comparisons, bias_range)
    noise, spectra = compare_noise(port, dataset, bias_range), simulate_spectra(port, dataset, bias_range)
    checks += judge_spectra(dataset.spectra, spectra)
    return Verification(
        device=bench.device,
        dataset=dataset.name,
        simulator=bench.simulator,
        bias_range=bias_range,
        figures=scores(comparisons, bias_range, band, all_limits) + noise_scores(noise, all_limits),
        points=sum(int(points.sum()) for points in (*counted, *(comparison.scored for comparison in noise))),
        unsolved=tuple(point for comparison in comparisons for point in _unsolved(comparison)) + unsolved_noise(noise),
        sweeps=tuple(comparisons),
        spot_band=band,
        notes=notes,
        checks=tuple(checks),
        capacitances=capacitances,
        readings=(*readings, *of_tables),
        tables=tables,
        noise=noise,
        spectra=spectra,
    )


def _plotted(sweeps: Sequence[Sweep], counted: Sequence[Mask]) -> list[Mask]:
    """Pick the unscored points to simulate: every n-th of each curve, and its last."""
    candidates = [
        ~points & (sweep.kind in PLOTTED_KINDS) & (sweep.ic_ok | sweep.ib_ok | (sweep.s is not None))
        for sweep, points in zip(sweeps, counted, strict=True)
    ]
    totals = {False: 0, True: 0}
    for sweep, points in zip(sweeps, candidates, strict=True):
        totals[sweep.s is not None] += int(points.sum())
    picked = []
    for sweep, points in zip(sweeps, candidates, strict=True):
        has_s = sweep.s is not None
        stride = max(1, -(-totals[has_s] // (PLOTTED_S_POINTS if has_s else PLOTTED_DC_POINTS)))
        chosen = np.zeros(len(sweep), dtype=bool)
        for curve in np.unique(sweep.curve[points]):
            members = np.flatnonzero(points & (sweep.curve == curve))
            chosen[members[::stride]] = chosen[members[-1]] = True
        picked.append(chosen)
    return picked


def _unsolved(comparison: SweepComparison) -> list[UnsolvedPoint]:
    sweep = comparison.measured

    def known(value: float) -> float | None:
        return float(value) if np.isfinite(value) else None

    return [
        UnsolvedPoint(sweep.source, known(sweep.vbe[k]), known(sweep.ib[k]), float(sweep.vce[k]), reason)
        for k, reason in sorted(comparison.simulated.failures.items())
        if comparison.scored.any[k]
    ]


def _notes(port: TwoPort, sweeps: Sequence[Sweep], simulated: Sequence[SimulatedSweep]) -> tuple[str, ...]:
    hottest = max(float(np.nan_to_num(result.rise).max(initial=0.0)) for result in simulated)
    used = [sweep for sweep, result in zip(sweeps, simulated, strict=True) if result.solved.any()]
    notes: list[str] = []
    for temperature, with_ac in sorted({(sweep.temperature, sweep.s is not None) for sweep in used}):
        notes += port.bench.notes(port, temperature, with_ac, hottest)
    return tuple(dict.fromkeys(notes))
