"""What the steps read: one structure's curves, and the straight lines that they put through them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modelgen.extraction.direct.small_signal.summary import SmallSignalSummary, summarise
from modelgen.formulas.evidence import LineFit, StepResult
from modelgen.formulas.materials import Material
from modelgen.measurements.bands import SpotBand, spot_band
from modelgen.measurements.dataset import BiasRange, Dataset, Kind, Sweep
from modelgen.physics import Floats, thermal_voltage

Values = Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Bench:
    dataset: Dataset
    material: Material
    tnom: float
    bias_range: BiasRange

    @property
    def vt(self) -> float:
        return thermal_voltage(self.tnom)

    @cached_property
    def band(self) -> SpotBand | None:
        return spot_band(self.dataset)

    @cached_property
    def small_signal(self) -> SmallSignalSummary:
        return summarise(self.dataset, self.tnom)

    def sweeps(self, kind: Kind, temperature: float | None = None) -> list[Sweep]:
        return [s for s in self.dataset.of_kind(kind) if abs(s.temperature - (temperature or self.tnom)) < 0.5]

    def curves(self, kind: Kind, temperature: float | None = None) -> Iterator[Sweep]:
        for sweep in self.sweeps(kind, temperature):
            for number in np.unique(sweep.curve):
                yield sweep.select(sweep.curve == number)

    def forward_gummel(self, temperature: float | None = None) -> Sweep | None:
        return self._gummels.get(temperature or self.tnom)

    @cached_property
    def _gummels(self) -> dict[float, Sweep | None]:
        return {temperature: self._find_gummel(temperature) for temperature in self.dataset.temperatures}

    def _find_gummel(self, temperature: float) -> Sweep | None:
        """Return the Gummel curve nearest Vcb = 0, where neither avalanche nor saturation disturbs Ib.

        Without one, the same plot is cut out of the output curves or the S-parameters' biases.
        """
        for kind in (Kind.GUMMEL, Kind.OUTPUT, Kind.ACTIVE_S):
            if kind is Kind.GUMMEL:
                curves = list(self.curves(kind, temperature))
            else:
                curves = [_nearest_zero_vcb(sweep) for sweep in self.sweeps(kind, temperature)]
            usable = [c.select(c.ic_ok & (c.ic > 0) & (c.vbe > 0) & (c.vce > 0.15)) for c in curves]
            if usable := [curve for curve in usable if len(np.unique(curve.vbe)) >= 3]:
                best = min(usable, key=lambda c: abs(c.vbc[c.vbe.argmax()]) + 2 * max(c.vbc.max(), 0) + 3 / len(c))
                return best.select(best.vbe.argsort())
        return None

    def junction_drift(self, values: Values, vbe: Floats) -> Floats:
        """Return -dVbe/dT at constant collector current."""
        return (values["ea"] + values["xis"] * self.vt - vbe) / self.tnom


def _nearest_zero_vcb(sweep: Sweep) -> Sweep:
    sweep = sweep.select(np.isfinite(sweep.vbe))
    order = np.abs(sweep.vbc).argsort(kind="stable")
    level = sweep.curve if sweep.kind is Kind.OUTPUT else sweep.vbe.round(3)
    return sweep.select(order[np.unique(level[order], return_index=True)[1]])


def top_current(bench: Bench) -> float:
    """Return the highest collector current in range, which sets the scale of every size-dependent guess."""
    sweeps = bench.dataset.of_kind(Kind.GUMMEL, Kind.OUTPUT, Kind.ACTIVE_S)
    currents = np.concatenate([[1e-6], *(sweep.ic[bench.bias_range.holds(sweep)] for sweep in sweeps)])
    return float(np.nanmax(currents))


Step = Callable[[Bench, Values], StepResult]


def skipped(name: str, measurement: str) -> StepResult:
    return StepResult(name, note=f"Skipped. Measure {measurement}.", skipped=True)


def evidence(title: str, x_label: str, y_label: str, x: Floats, y: Floats, fitted: Floats) -> LineFit:
    return LineFit(title, x_label, y_label, *(tuple(map(float, column)) for column in (x, y, fitted)))


def straight_line(title: str, x_label: str, y_label: str, x: Floats, y: Floats) -> tuple[float, float, LineFit]:
    """Return the least-squares slope and intercept, and the plot that shows them."""
    centred = x - x.mean()
    slope = float(centred @ y / (centred @ centred or 1.0))
    intercept = float(y.mean() - slope * x.mean())
    return slope, intercept, evidence(title, x_label, y_label, x, y, slope * x + intercept)
