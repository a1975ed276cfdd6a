"""What stands for the DC curves of a transistor that is known by its S-parameters against Ic and Vce."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from modelgen.engine.circuit import BiasPoints
from modelgen.engine.probing import biases_at
from modelgen.extraction.direct.part.readings import Readings
from modelgen.extraction.direct.part.turn_on import TurnOn
from modelgen.extraction.fit.noise_observations import with_noise
from modelgen.extraction.fit.problem import Structure
from modelgen.extraction.fit.thinning import scattered
from modelgen.extraction.plan import Plan
from modelgen.figures.figure import GENTLE
from modelgen.figures.terminals import IB, VBE, TerminalTarget
from modelgen.measurements.dataset import BiasRange, Dataset, Drive, Kind

GAIN_POINTS = 24
GAIN_ERROR = 0.15  # what a good model leaves of the base current that h21 implies; tuned on three Infineon parts
VBE_ERROR = 0.005  # V; firm enough that nothing else moves the one known Vbe


def with_implied_dc(
    structure: Structure, dataset: Dataset, bias_range: BiasRange, turn_on: TurnOn, tnom: float
) -> Structure:
    """Aim at the one known Vbe, and at the base current that the gain at the lowest frequencies implies."""
    seen, sweeps = structure.seen, [s.select(s.ic > 0) for s in dataset.of_kind(Kind.ACTIVE_S) if s.drive is Drive.IC]
    parts = [biases_at(np.nan, turn_on.vce or bias_range.vce[1], tnom, turn_on.ic)]
    for sweep in filter(len, sweeps):
        sweep = replace(sweep, ib=Readings.of(sweep).base_current()).select(bias_range.holds(sweep))
        parts.append(BiasPoints.of(sweep.select(scattered(len(sweep), -(-GAIN_POINTS // len(sweeps))))))
    added = BiasPoints.join(parts)
    gain = np.arange(len(added)) > 0
    measured = np.where(gain, added.ib, turn_on.vbe)
    target = TerminalTarget(
        len(seen.biases) + np.arange(len(added)), np.where(gain, IB, VBE), measured, 0.3 * measured,
        np.full(len(added), GENTLE), np.where(gain, "implied_ib", "turn_on"),
    )  # fmt: skip
    weights = {"turn_on": 1 / VBE_ERROR, "implied_ib": 1 / (GAIN_ERROR * max(gain.sum(), 1) ** 0.5)}
    biases, targets = BiasPoints.join([seen.biases, added]), (*seen.targets, target)
    return replace(structure, seen=replace(seen, biases=biases, targets=targets, weights=seen.weights | weights))


def completed(
    structure: Structure, plan: Plan, dataset: Dataset, bias_range: BiasRange, emphasis: Mapping[str, float]
) -> Structure:
    """Add a structure's noise, and what stands for its DC curves if it has none."""
    if plan.part.turn_on is not None and dataset is plan.direct.bench.dataset:
        structure = with_implied_dc(structure, dataset, bias_range, plan.part.turn_on, plan.tnom)
    return with_noise(structure, dataset, bias_range, emphasis)
