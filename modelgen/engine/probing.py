"""Small questions about one transistor, for stages that need a typical state of it."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from modelgen.engine import dc
from modelgen.engine.circuit import DRIVES, BiasPoints, Circuit
from modelgen.formulas.parameter import Model
from modelgen.measurements.dataset import BiasRange, Drive


def biases_at(vbe: ArrayLike, vce: ArrayLike, temperature: float, ic: float | None = None) -> BiasPoints:
    """Return biases that force Vbe or, if it is given, `ic`; Vbe is then the first guess."""
    vbes, vces = (np.array(array, dtype=float).ravel() for array in np.broadcast_arrays(vbe, vce))
    zero, drive = np.zeros(len(vbes)), DRIVES.index(Drive.VBE if ic is None else Drive.IC)
    return BiasPoints(np.full(len(vbes), drive), vbes, vces, zero, zero, zero + (ic or 0.0), zero + temperature)


def highest_inner_vbe(model: Model, values: Mapping[str, float], tnom: float, bias_range: BiasRange) -> float:
    """Return the junction voltage that gives, unheated, the current at the top of the range."""
    vbe, vce = bias_range.vbe[1], sum(bias_range.vce) / 2
    heated, cold = Circuit.of(model, values, tnom), Circuit.of(model, {**values, "rth": 0.0}, tnom)
    top = dc.solve(heated, biases_at(vbe, vce, tnom))
    current = float(dc.terminal_values(heated, top.unknowns)[2][0]) if top.solved[0] else None
    point = dc.solve(cold, biases_at(vbe, vce, tnom, current))
    return float(cold.graph.junctions[0] @ point.unknowns[0]) if point.solved[0] else vbe
