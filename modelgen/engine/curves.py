"""Currents, fT and fmax along one curve of a transistor at its reference temperature."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from modelgen.engine import dc
from modelgen.engine.ac import SmallSignal
from modelgen.engine.circuit import Circuit
from modelgen.engine.probing import biases_at
from modelgen.measurements.dataset import Drive
from modelgen.measurements.twoport import current_gain, unilateral_gain
from modelgen.physics import Floats

LOW_FREQUENCY = 1e8  # Hz; above the thermal corner, and below any other


@dataclass(frozen=True)
class Curve:
    """The operating points that have a solution. Without a frequency range, `ft` and `fmax` are empty."""

    vbe: Floats
    ib: Floats
    ic: Floats
    ft: Floats
    fmax: Floats


def curve(circuit: Circuit, drive: Drive, forced: ArrayLike, vce: float, rf: bool) -> Curve:
    """Solve at forced values of Vbe or Ic."""
    biases = biases_at(forced, vce, circuit.tnom)
    if drive is Drive.IC:
        biases = replace(biases_at(biases.vbe * np.nan, vce, circuit.tnom, ic=0.0), ic=biases.vbe)
    points = dc.solve(circuit, biases)
    biases, unknowns = biases[points.solved], points.unknowns[points.solved]
    ft = fmax = np.empty(0)
    if rf and len(biases):
        with np.errstate(all="ignore"):
            # 1/h21 = 1/beta + jf/fT, so its imaginary part gives fT whatever the gain.
            y = SmallSignal(circuit, biases, unknowns, np.full((len(biases), 1), LOW_FREQUENCY)).y
            rough = LOW_FREQUENCY / np.abs((1 / current_gain(y[:, 0])).imag)
            frequency = np.nan_to_num(rough, posinf=0)[:, None].clip(1e3, 1e13) * [0.1, 0.2, 0.3]
            y = SmallSignal(circuit, biases, unknowns, frequency).y
            ft = frequency[:, 0] / np.abs((1 / current_gain(y[:, 0])).imag)
            fmax = np.median(frequency * np.sqrt(np.abs(unilateral_gain(y))), axis=1)
    return Curve(*dc.terminal_values(circuit, unknowns), ft, fmax)
