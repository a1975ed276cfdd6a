"""Report the errors around the valid range, and in the output conductance."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from modelgen.extraction.fit.thinning import scattered
from modelgen.figures.surroundings import LABELS, REGIONS, output_slopes, region_errors
from modelgen.measurements.bands import SpotBand
from modelgen.measurements.dataset import BiasRange, Drive, Sweep
from modelgen.physics import Floats, Mask
from modelgen.verification.results import Reading, SweepComparison

SAMPLE = {("knee", False): 30, ("high", False): 24, ("high", True): 8, ("low", False): 10}  # by region, and if with S
THOROUGH = 12  # times as many
FLAT = 1e-4  # 1/V


def surrounding_points(sweeps: Sequence[Sweep], bias_range: BiasRange, thorough: bool) -> list[Mask]:
    """Pick an even sample of each region."""
    picked = np.zeros(sum(map(len, sweeps)), dtype=bool)
    # Above the range, one point under forced Ib can take a simulator a second.
    quick = [(s.drive is Drive.VBE) | ~(s.vbe > bias_range.at(s.temperature).vbe[1]) for s in sweeps]
    for (region, with_s), most in SAMPLE.items():
        marks = [REGIONS[region](s, bias_range.at(s.temperature)) & ((s.s is not None) == with_s) for s in sweeps]
        if any(mark.any() for mark in map(np.logical_and, marks, quick)):
            marks = list(map(np.logical_and, marks, quick))
        candidates = np.flatnonzero(np.concatenate(marks))
        picked[candidates[scattered(len(candidates), most * (THOROUGH if thorough else 1))]] = True
    return np.split(picked, np.cumsum([len(sweep) for sweep in sweeps])[:-1])


def surrounding_readings(
    comparisons: Sequence[SweepComparison], asked: Sequence[Mask], bias_range: BiasRange, band: SpotBand | None
) -> list[Reading]:
    """Pool the errors at the `asked` points. A point without a solution is counted beside its figures."""
    errors: dict[str, list[Floats]] = defaultdict(list)
    unsolved = dict.fromkeys(LABELS, 0)
    for comparison, points in zip(comparisons, asked, strict=True):
        measured, solved = comparison.measured, comparison.simulated.solved
        simulated, window = comparison.simulated.as_sweep(measured), bias_range.at(measured.temperature)
        for region, marks in REGIONS.items() if points.any() else ():
            here = points & marks(measured, window)
            if (here & solved).any():
                for name, found in region_errors(region, measured, simulated, here & solved, window, band).items():
                    errors[name].append(found)
            if lost := int((here & ~solved).sum()):
                unsolved[f"{region}_{'ic' if measured.s is None else 'ft'}"] += lost
    pooled = {name: np.concatenate([[], *errors[name]]) for name in LABELS}
    return [
        Reading.of(name, LABELS[name], found, "%", unsolved[name])
        for name, found in pooled.items()
        if len(found) or unsolved[name]
    ]


def output_conductance(comparisons: Sequence[SweepComparison], bias_range: BiasRange) -> list[Reading]:
    """Compare slopes on the curves of forced Vbe that are too weak to heat, or else on the weakest there is."""
    slopes = [
        slope
        for c in comparisons
        for slope in output_slopes(
            c.measured, c.simulated.as_sweep(c.measured), c.scored.ic, bias_range.at(c.measured.temperature)
        )
    ]
    slopes.sort(key=lambda slope: (not slope.forced_vbe, slope.current))
    if not (chosen := [slope for slope in slopes if slope.weak and slope.forced_vbe] or slopes[:1]):
        return []
    data, model = np.array([(slope.measured, slope.simulated) for slope in chosen]).T
    detail = f"Early voltage {_early(data)} measured, {_early(model)} simulated"
    detail += "" if chosen[0].forced_vbe else ", under forced Ib"
    return [Reading.of("early", "Output conductance over Ic", 100 * (model - data), "%/V", detail=detail)]


def _early(slopes: Floats) -> str:
    slope = float(np.median(slopes))
    return f"{float(f'{1 / slope:.3g}'):g} V" if abs(slope) > FLAT else f"over {1 / FLAT:g} V"
