"""Direct currents and the base voltage."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from modelgen.figures.figure import Comparison, Solution, soften
from modelgen.measurements.bands import SpotBand
from modelgen.measurements.dataset import Sweep
from modelgen.physics import Floats, Indices, Mask

VBE, IB, IC, IE = range(4)


@dataclass(frozen=True)
class Terminal:
    name: str
    column: int

    @property
    def unit(self) -> str:
        return "mV" if self.column == VBE else "%"

    def errors(self, measured: Sweep, simulated: Sweep, points: Mask, band: SpotBand | None) -> Floats:
        data, model = (getattr(sweep, self.name)[points] for sweep in (measured, simulated))
        return 1e3 * (model - data) if self.column == VBE else 100 * (model / data - 1)


@dataclass(frozen=True)
class TerminalTarget:
    """A current's error is relative where the current is well above `floor`, and softened beyond `width`."""

    points: Indices
    column: Indices
    measured: Floats
    floor: Floats
    width: Floats
    groups: NDArray[np.str_]

    def compare(self, solution: Solution, weight: Floats) -> Comparison:
        simulated, voltage = self._pick(solution.terminals), self.column == VBE
        relative = np.arcsinh(simulated / self.floor) - np.arcsinh(self.measured / self.floor)
        error, slope = soften(np.where(voltage, simulated - self.measured, relative), self.width)
        slope = weight * slope * np.where(voltage, 1.0, 1 / np.hypot(simulated, self.floor))
        return weight * error, lambda slopes: slope[:, None].astype(np.float32) * self._pick(slopes.terminals)

    def _pick(self, terminals: Floats) -> Floats:
        with_emitter = np.concatenate([terminals, -terminals[:, 1:2] - terminals[:, 2:3]], axis=1)
        return with_emitter[self.points, self.column]
