"""What a verification finds. Plain values, in the units and sign convention of `modelgen.measurements.dataset`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from modelgen.figures.catalogue import FIGURES, ScoredPoints
from modelgen.measurements.bands import SpotBand
from modelgen.measurements.dataset import BiasRange, Sweep, Tabulated
from modelgen.physics import Floats, Mask
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.solution import SimulatedSweep
from modelgen.text import two_places

GAIN_CHECK = "current gain"


class Status(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    SKIPPED = "skipped"


@dataclass(frozen=True)
class Check:
    """One yes-or-no test of a model. `detail` says what was measured, or why the check does not apply."""

    name: str
    status: Status
    detail: str

    @classmethod
    def judge(cls, name: str, passed: bool, detail: str) -> "Check":
        return cls(name, Status.PASSED if passed else Status.FAILED, detail)

    @classmethod
    def skip(cls, name: str, reason: str) -> "Check":
        return cls(name, Status.SKIPPED, reason)

    @property
    def failed(self) -> bool:
        return self.status is Status.FAILED


@dataclass(frozen=True, eq=False)
class SpotFrequencies:
    """fT and fmax in Hz at each bias of an active S-parameter sweep."""

    measured_ft: Floats
    measured_fmax: Floats
    simulated_ft: Floats
    simulated_fmax: Floats
    scored: Mask


@dataclass(frozen=True, eq=False)
class SweepComparison:
    """A measured sweep beside its simulation. Of the points that are not scored, only some are simulated."""

    measured: Sweep
    simulated: SimulatedSweep
    scored: ScoredPoints
    spot: SpotFrequencies | None = None


@dataclass(frozen=True, eq=False)
class NoiseComparison:
    """Measured noise parameters beside their simulation, which is NaN where it failed or is not scored."""

    measured: Sweep
    simulated: Sweep
    scored: Mask
    failures: Mapping[int, str]


@dataclass(frozen=True)
class Score:
    """A figure's RMS error over the scored points that were solved."""

    name: str
    value: float
    limit: float | None
    count: int  # bias points
    worst: float  # the largest single error

    @property
    def unit(self) -> str:
        return FIGURES[self.name].quantity.unit

    @property
    def passed(self) -> bool:
        return self.limit is None or self.value <= self.limit


@dataclass(frozen=True)
class Reading:
    """An RMS error that is reported beside the figures."""

    name: str
    label: str
    value: float  # infinite if no point was solved
    unit: str
    count: int
    unsolved: int = 0  # points besides those counted
    detail: str = ""

    @classmethod
    def of(cls, name: str, label: str, errors: Floats, unit: str, unsolved: int = 0, detail: str = "") -> "Reading":
        rms = float(np.sqrt(np.mean(errors**2))) if len(errors) else np.inf
        return cls(name, label, rms, unit, len(errors), unsolved, detail)

    def __str__(self) -> str:
        return f"{two_places(self.value)} {self.unit}" + (f", {self.unsolved} unsolved" if self.unsolved else "")


@dataclass(frozen=True, eq=False)
class TableComparison:
    """Samples of a table beside their simulation: Vbe in volts, the other figures as logarithms."""

    name: str
    quantity: Tabulated
    reference: float | None  # the temperature from which the values are drifts, if they are
    temperature: Floats
    ic: Floats
    measured: Floats
    simulated: Floats


@dataclass(frozen=True)
class UnsolvedPoint:
    """A scored bias at which the simulator gave no result. `vbe` or `ib` is None where it was not measured."""

    source: str
    vbe: float | None
    ib: float | None
    vce: float
    reason: str

    def __str__(self) -> str:
        base = f"Vbe {self.vbe:.4g} V, " if self.vbe is not None else f"Ib {self.ib:.3g} A, " if self.ib else ""
        return f"{self.source!r} at {base}Vce {self.vce:.4g} V: {self.reason}"


@dataclass(frozen=True, eq=False)
class Verification:
    """One subcircuit against the measurements of one structure. A figure without data is left out."""

    device: DeviceUnderTest
    dataset: str
    simulator: str  # such as "ngspice 39"
    bias_range: BiasRange
    figures: tuple[Score, ...]
    points: int  # scored bias points, solved or not
    unsolved: tuple[UnsolvedPoint, ...]
    sweeps: tuple[SweepComparison, ...]
    spot_band: SpotBand | None = None
    notes: tuple[str, ...] = ()  # simulator errors that were worked round, or may apply
    checks: tuple[Check, ...] = ()
    capacitances: tuple[Floats, ...] = ()  # simulated, for each CV curve of the dataset
    readings: tuple[Reading, ...] = ()  # around the range, of the output conductance, and of tables
    tables: tuple[TableComparison, ...] = ()
    noise: tuple[NoiseComparison, ...] = ()
    spectra: tuple[Floats, ...] = ()  # simulated, for each low-frequency spectrum of the dataset

    @property
    def values(self) -> dict[str, float]:
        return {figure.name: figure.value for figure in self.figures}

    @property
    def problems(self) -> list[str]:
        """One line for each reason why the verification failed."""
        lines = [
            f"{figure.name} is {figure.value:.3g} {figure.unit}, over its limit of {figure.limit:g} {figure.unit}"
            for figure in self.figures
            if not figure.passed
        ]
        if self.unsolved:
            reasons = ", ".join(sorted({point.reason for point in self.unsolved}))
            lines.append(f"{len(self.unsolved)} of {self.points} points unsolved ({reasons})")
        return lines + [f"{check.name}: {check.detail}" for check in self.checks if check.failed]

    @property
    def scored_range(self) -> BiasRange:
        """The range, without its drift if every sweep is at the temperature for which it is stated."""
        if any(sweep.measured.temperature != self.bias_range.temperature for sweep in self.sweeps):
            return self.bias_range
        return replace(self.bias_range, vbe_drift=(0.0, 0.0))

    @property
    def unjudged(self) -> list[str]:
        """What a pass might be taken to cover, and does not."""
        skipped = (check for check in self.checks if check.name == GAIN_CHECK and check.status is Status.SKIPPED)
        return [f"The current gain was not checked: {check.detail}." for check in skipped]

    @property
    def passed(self) -> bool:
        return not self.problems

    def with_checks(self, checks: list[Check]) -> "Verification":
        return replace(self, checks=(*self.checks, *checks))
