"""A structure's tables of Vbe, gain, fT and fmax, as the joint fit aims at them."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from modelgen.figures.tables import TABLE_FIGURES, TableGrid, TableTarget
from modelgen.measurements.dataset import Sweep
from modelgen.physics import Indices


def table_targets(grid: TableGrid, place: Callable[[Sweep], Indices]) -> list[TableTarget]:
    """`place` adds a sweep's biases to the fit, and returns their numbers."""
    biases = np.concatenate([place(sweep) for sweep in grid.sweeps])
    return [TableTarget(samples, grid.frequency, biases) for samples in grid.samples]


def table_weights(grids: Sequence[TableGrid], emphasis: Mapping[str, float]) -> dict[str, float]:
    """Return the weight of one residual in each group, so that a group counts like a figure."""
    every = [samples for grid in grids for samples in grid.samples]
    counts = Counter(samples.name for samples in every for _ in samples.points)
    figures = {samples.name: TABLE_FIGURES[samples.quantity] for samples in every}
    return {name: emphasis.get(f.like, 1.0) / (f.usual * counts[name] ** 0.5) for name, f in figures.items()}
