"""The power up to which a model without self-heating is fitted and declared valid."""

from dataclasses import replace

import numpy as np

from modelgen.extraction.direct.part.readings import Readings
from modelgen.extraction.direct.part.steps import active_sweeps
from modelgen.extraction.plan import Plan
from modelgen.measurements.dataset import BiasRange, Dataset, Kind

UNHEATED_RISE = 5.0  # K; a model without self-heating is declared valid up to the power that gives this
FEWEST_UNHEATED = 0.3  # but always for at least this share of the points in range


def range_for(plan: Plan, dataset: Dataset, max_power: float | None) -> BiasRange:
    if max_power is None:
        return replace(plan.request.bias_range, max_power=None)
    first = plan.request.datasets[0]
    ratio = dataset.copies / first.copies * (plan.sizing.power_ratio(dataset.geometry) if plan.sizing else 1.0)
    return replace(plan.request.bias_range, max_power=max_power * ratio)


def power_limit(plan: Plan) -> float:
    """Return the limit for the first structure, all its copies together."""
    first, bias_range = plan.request.datasets[0], plan.request.bias_range
    if bias_range.max_power is not None:
        return bias_range.max_power
    reference = plan.direct.bench.dataset
    limit = UNHEATED_RISE / plan.direct.values["rth"] / (range_for(plan, reference, 1.0).max_power or 1.0)
    if plan.part.turn_on is not None:  # Rth is a guess then, but fT shows where the collector's knee sets in
        readings = Readings.joined(active_sweeps(plan.direct.bench))
        lowest = readings.vce == readings.vce.min()
        limit = min(limit, float((readings.ic * readings.vce)[lowest][readings.delay[lowest].argmin()]))
    powers = [(s.ic * s.vce)[bias_range.holds(s)] for s in first.of_kind(Kind.GUMMEL, Kind.OUTPUT, Kind.ACTIVE_S)]
    return max(limit, float(np.nanquantile(np.concatenate(powers), FEWEST_UNHEATED)))
