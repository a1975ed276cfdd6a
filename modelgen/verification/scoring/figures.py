"""Score each figure: simulated against measured values at its points."""

from collections.abc import Mapping, Sequence

import numpy as np

from modelgen.figures.catalogue import FIGURES
from modelgen.figures.cutoff import spot_values
from modelgen.figures.figure import Figure
from modelgen.measurements.bands import SpotBand
from modelgen.measurements.dataset import BiasRange, Kind, Sweep
from modelgen.physics import Floats, Mask
from modelgen.simulators.solution import SimulatedSweep
from modelgen.verification.results import Score, SpotFrequencies, SweepComparison


def spot_frequencies(
    sweep: Sweep, simulated: SimulatedSweep, scored: Mask, band: SpotBand | None
) -> SpotFrequencies | None:
    """Read fT and fmax from both sets of S-parameters in the same way. None unless the sweep is active."""
    if band is None or sweep.kind is not Kind.ACTIVE_S:
        return None
    measured, model = spot_values(sweep, band), spot_values(simulated.as_sweep(sweep), band)
    return SpotFrequencies(*measured, *model, scored & (measured[0] > band.lowest_ft))


def point_errors(figure: Figure, comparison: SweepComparison, bias_range: BiasRange, band: SpotBand | None) -> Floats:
    """Return one row of errors for each of the figure's points that was solved."""
    measured, simulated = comparison.measured, comparison.simulated
    points = figure.points(measured, bias_range) & simulated.solved
    return figure.quantity.errors(measured, simulated.as_sweep(measured), points, band) if points.any() else np.empty(0)


def scores(
    comparisons: Sequence[SweepComparison], bias_range: BiasRange, band: SpotBand | None, limits: Mapping[str, float]
) -> tuple[Score, ...]:
    """Pool the errors of all sweeps. One that is not a number makes its figure infinite."""
    found = []
    for name, figure in FIGURES.items():
        parts = [point_errors(figure, comparison, bias_range, band) for comparison in comparisons]
        if parts := [part for part in parts if len(part)]:
            errors = np.abs(np.nan_to_num(np.concatenate(parts), nan=np.inf, posinf=np.inf, neginf=np.inf))
            rms = float(np.sqrt(np.mean(errors**2)))
            found.append(Score(name, rms, limits.get(name), len(errors), float(errors.max())))
    return tuple(found)
