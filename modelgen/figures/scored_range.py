"""Narrow a range to the biases that were scored in it."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from modelgen.figures.catalogue import scored_points
from modelgen.measurements.dataset import BiasRange, Dataset, Kind, Sweep
from modelgen.physics import Floats

# V. An end that the user gave stays if a scored point lies within about one step of a sweep.
STEP = {"vbe": 0.02, "vce": 0.05}


def scored_sweeps(datasets: Sequence[Dataset], bias_range: BiasRange) -> list[Sweep]:
    """Return the scored points of the conducting transistor."""
    sweeps = (sweep for dataset in datasets for sweep in dataset.sweeps if sweep.kind is not Kind.COLD_S)
    return [sweep.select(points) for sweep in sweeps if (points := scored_points(sweep, bias_range).any).any()]


def has_vbe(datasets: Sequence[Dataset]) -> bool:
    return any(np.isfinite(sweep.vbe).any() for d in datasets for sweep in d.sweeps if sweep.kind is not Kind.COLD_S)


def narrowed(bias_range: BiasRange, datasets: Sequence[Dataset], stated: Collection[str] = ()) -> BiasRange:
    """Move each end in to the last scored point. The same points are scored in the result.

    `stated` names the voltages, "vbe" or "vce", whose range was given and not chosen from the data.
    """
    sweeps = scored_sweeps(datasets, replace(bias_range, max_power=None))
    if not sweeps:
        return bias_range

    def span(name: str, gaps: list[Floats]) -> tuple[float, float]:
        """`gaps` holds each point's distance from the low and from the high end."""
        (low, high), nearest = getattr(bias_range, name), np.concatenate(gaps).min(axis=0)
        if np.isnan(nearest).any():  # these points count at any Vbe, since theirs is unknown
            return low, high
        below, above = np.where(nearest > (STEP[name] if name in stated else 0.0) + 1e-6, nearest, 0.0)
        inner = math.floor(1e3 * (low + below) + 1e-4) / 1e3, math.ceil(1e3 * (high - above) - 1e-4) / 1e3
        return (max(low, inner[0]), min(high, inner[1])) if inner[0] <= inner[1] else (low, high)

    def gaps(voltage: Floats, ends: tuple[float, float]) -> Floats:
        return np.column_stack([voltage - ends[0], ends[1] - voltage])

    vbe = span("vbe", [gaps(sweep.vbe, bias_range.at(sweep.temperature).vbe) for sweep in sweeps])
    ic = np.concatenate([sweep.ic[sweep.ic > 0] for sweep in sweeps])
    if len(ic) and (bias_range.ic is not None or not has_vbe(datasets)):
        bias_range = replace(bias_range, ic=(float(f"{ic.min():.7g}"), float(f"{ic.max():.7g}")))
    return replace(bias_range, vbe=vbe, vce=span("vce", [gaps(sweep.vce, bias_range.vce) for sweep in sweeps]))
