"""The drift of a sibling's gain and Vbe, as a target for the fit that borrows its temperature laws.

Each part of the base current has its own law, and data at one temperature hardly shows how the current divides
between them. With the laws alone, another division gave IHP's npn13g2l a cold gain 60 % above its sibling's.
"""

from dataclasses import replace

import numpy as np

from modelgen.engine import dc
from modelgen.engine.circuit import Circuit
from modelgen.engine.probing import biases_at
from modelgen.extraction.plan import Plan
from modelgen.families.registry import FAMILIES
from modelgen.formulas.parameter import Needs
from modelgen.measurements.dataset import Dataset, FigureTable, Tabulated
from modelgen.measurements.turn_on import USUAL_DRIFT, transfer

LOW_INJECTION = 0.6  # of the range of Vbe; above it the collector, in which siblings differ, shapes the gain
VOLTAGES = 7


def with_sibling_drift(plan: Plan, model: str, dataset: Dataset) -> Dataset:
    """Give the reference structure, as a second die's tables, the sibling model's drifts at equal Vbe."""
    sibling, own = plan.request.sibling, transfer(dataset, plan.tnom)
    if sibling is None or own is None or Needs.TEMPERATURE in plan.needs or dataset is not plan.direct.bench.dataset:
        return dataset
    low, high = plan.request.bias_range.at(plan.tnom).vbe
    vbe = np.linspace(low, low + LOW_INJECTION * (high - low), VOLTAGES)
    circuit = Circuit.of(FAMILIES[model].model, sibling.instance(model), sibling.tnom)
    current = dc.terminal_values(circuit, dc.solve(circuit, biases_at(vbe, vbe, plan.tnom)).unknowns)[2]
    tables = []
    for kelvin in sorted({plan.tnom, *sibling.valid_temperatures}):
        guess = vbe + np.mean(USUAL_DRIFT) * (kelvin - plan.tnom)
        points = dc.solve(circuit, replace(biases_at(guess, guess, kelvin, ic=0.0), ic=current))
        moved, ib, _ = dc.terminal_values(circuit, points.unknowns)
        if (sound := points.solved & (ib > 0) & (current > 0)).sum() > 1:
            ic, figures = own.current(vbe[sound]), {Tabulated.GAIN: current / ib, Tabulated.VBE: moved}
            tables += [
                FigureTable(sibling.name, quantity, kelvin, ic, value[sound], 0.0, "vcb", second_die=True)
                for quantity, value in figures.items()
            ]
    return replace(dataset, tables=(*dataset.tables, *tables))
