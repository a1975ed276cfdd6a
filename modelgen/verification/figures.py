"""The error figures: simulated against measured values at the scored points."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from modelgen.measurements.dataset import Kind, Sweep
from modelgen.measurements.scoring import FIGURES, SpotBand, s_scale, scored_frequencies, sound_frequencies
from modelgen.measurements.twoport import s_to_y, spot_ft_fmax
from modelgen.physics import Floats, Mask
from modelgen.verification.results import Figure, SimulatedSweep, SpotFrequencies, SweepComparison


def spot_frequencies(
    sweep: Sweep, simulated: SimulatedSweep, scored: Mask, band: SpotBand | None
) -> SpotFrequencies | None:
    """Read fT and fmax from both sets of S-parameters in the same way. None unless the sweep is active."""
    if band is None or sweep.kind is not Kind.ACTIVE_S:
        return None
    assert sweep.frequency is not None and sweep.s is not None and simulated.s is not None
    sound = sound_frequencies(sweep)
    at = sound[band.holds(sweep.frequency[sound])]
    with np.errstate(divide="ignore", invalid="ignore"):  # unsolved points, and models without loss or capacitance
        measured = spot_ft_fmax(sweep.frequency[at], s_to_y(sweep.s[:, at]))
        model = spot_ft_fmax(sweep.frequency[at], s_to_y(simulated.s[:, at]))
    return SpotFrequencies(*measured, *model, scored & (measured[0] > band.lowest_ft))


def point_errors(comparison: SweepComparison) -> Iterator[tuple[str, Floats]]:
    """Yield each figure's name and its errors, one row for each scored point that was solved."""
    measured, simulated, scored = comparison.measured, comparison.simulated, comparison.scored
    solved = simulated.solved

    def percent(model: Floats, data: Floats, points: Mask) -> Floats:
        return 100 * (model[points & solved] / data[points & solved] - 1)

    if measured.s is None:
        yield (
            "gummel_ic" if measured.kind is Kind.GUMMEL else "output_ic",
            percent(simulated.ic, measured.ic, scored.ic),
        )
        yield "gummel_ib", percent(simulated.ib, measured.ib, scored.ib)
        yield "output_vb_mV", 1e3 * (simulated.vbe - measured.vbe)[scored.vbe & solved]
        return
    assert simulated.s is not None
    data, model = (s[scored.s & solved][:, scored_frequencies(measured)] for s in (measured.s, simulated.s))
    distance = np.sqrt(np.mean(np.abs(model - data) ** 2, axis=1))
    yield "s_cold" if measured.kind is Kind.COLD_S else "s_hot", (100 * distance / s_scale(data)).reshape(-1, 4)
    if (spot := comparison.spot) is not None:
        yield "ft", percent(spot.simulated_ft, spot.measured_ft, spot.scored)
        yield "fmax", percent(spot.simulated_fmax, spot.measured_fmax, spot.scored)


def figures(comparisons: Sequence[SweepComparison], limits: Mapping[str, float]) -> tuple[Figure, ...]:
    """Pool the errors of all sweeps. One that is not a number makes its figure infinite."""
    pooled = defaultdict(list)
    for comparison in comparisons:
        for name, errors in point_errors(comparison):
            if len(errors):
                pooled[name].append(np.where(np.isfinite(errors), np.abs(errors), np.inf))
    found = []
    for name in (name for name in FIGURES if name in pooled):
        errors = np.concatenate(pooled[name])
        found.append(
            Figure(name, float(np.sqrt(np.mean(errors**2))), limits.get(name), len(errors), float(errors.max()))
        )
    return tuple(found)
