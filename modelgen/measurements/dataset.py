"""Measurements as every later stage sees them.

Everything is in SI units and kelvin. Voltages are measured from the emitter and currents flow into the terminals.
A pnp is stored mirrored, as the npn with the same curves; `Dataset.polarity` restores its signs. Port 1 is the
base and port 2 the collector, both referred to 50 ohm with the emitter common.
"""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from typing import Literal

import numpy as np

from modelgen.physics import ROOM_TEMPERATURE, Complexes, Floats, Indices, Mask

Polarity = Literal["npn", "pnp"]


class Kind(StrEnum):
    """What a sweep measures, recognised from its contents."""

    GUMMEL = "forward Gummel"
    REVERSE_GUMMEL = "reverse Gummel"
    OUTPUT = "output"
    REVERSE_OUTPUT = "reverse output"
    JUNCTION = "junction leakage"  # any other DC sweep: reverse-biased junctions, the substrate diode
    COLD_S = "cold S"  # neither junction conducts
    ACTIVE_S = "active S"
    SATURATED_S = "saturated S"  # both junctions conduct, open collector included
    NOISE = "noise"


class Drive(StrEnum):
    """What set the base. The collector is always held at its voltage."""

    VBE = "forced Vbe"
    IB = "forced Ib"
    IC = "set for Ic"  # only Vce and Ic are known, so the base voltage is solved for that current


@dataclass(frozen=True, eq=False)
class Sweep:
    """The bias points of one kind from one source, each array of length N.

    A quantity that was not measured is NaN. Points at compliance are removed, since their bias is unknown.
    A current in the noise floor keeps its value, for plots, and is False in `ib_ok` or `ic_ok`.
    """

    source: str  # file name within the folder, or a description of a group of files
    kind: Kind
    drive: Drive
    temperature: float
    vbe: Floats
    vce: Floats
    vse: Floats  # substrate
    ib: Floats
    ic: Floats
    ib_ok: Mask
    ic_ok: Mask
    curve: Indices  # points that share a number form one curve
    ie: Floats | None = None  # only where it was measured and clears the noise floor; NaN elsewhere
    frequency: Floats | None = None  # (F,), ascending
    s: Complexes | None = None  # (N, F, 2, 2), de-embedded
    frequency_ok: Mask | None = None  # (F,), False where the set-up is erratic; None if all are sound
    noise: Floats | None = None  # (N, F, 5), de-embedded, in the columns of `measurements.noise`

    def __len__(self) -> int:
        return len(self.vce)

    @property
    def vbc(self) -> Floats:
        return self.vbe - self.vce

    def select(self, points: Mask | Indices) -> "Sweep":
        """Return the sweep with only these bias points."""
        per_point = ("vbe", "vce", "vse", "ib", "ic", "ib_ok", "ic_ok", "curve", "ie", "s", "noise")
        return replace(self, **{n: getattr(self, n)[points] for n in per_point if getattr(self, n) is not None})


@dataclass(frozen=True, eq=False)
class CapacitanceSweep:
    """One junction's capacitance against its forward voltage, from a CV meter."""

    source: str
    junction: Literal["be", "bc", "cs"]
    temperature: float
    voltage: Floats
    capacitance: Floats


@dataclass(frozen=True, eq=False)
class NoiseSpectrum:
    """The low-frequency noise of the base current at one bias, in A^2/Hz."""

    source: str
    ib: float
    frequency: Floats
    density: Floats


class Tabulated(StrEnum):
    """What a table gives against Ic."""

    VBE = "Vbe"
    GAIN = "gain"
    FT = "fT"
    FMAX = "fmax"


@dataclass(frozen=True, eq=False)
class FigureTable:
    """One curve of a figure against Ic, which ascends, in place of the sweep that it was derived from."""

    source: str
    quantity: Tabulated
    temperature: float
    ic: Floats
    value: Floats
    collector: float  # its voltage, from the terminal that `held` names
    held: Literal["vce", "vcb"]
    frequency: float | None = None  # from which fT or fmax was extrapolated, if that is known
    second_die: bool = False  # only its change with temperature belongs to this transistor


@dataclass(frozen=True, eq=False)
class Dummy:
    """The raw S-parameters of a de-embedding structure."""

    source: str
    role: Literal["open", "short", "pad", "line"]
    frequency: Floats
    s: Complexes  # (F, 2, 2)


@dataclass(frozen=True)
class Finding:
    """Something the user should know about a file, and what was done about it."""

    source: str
    code: str  # stable, such as "compliance" or "stale-deembedding"
    action: Literal["set aside", "corrected", "assumed", "noted", "passed over"]
    message: str


@dataclass(frozen=True)
class Geometry:
    """One drawn transistor: `nx` emitter fingers of `we` by `le` metres. An unknown dimension is None."""

    nx: int = 1
    le: float | None = None
    we: float | None = None


@dataclass(frozen=True)
class ProbeResistance:
    """Series resistance of probes and cables in ohms. It shifts DC biases; calibration removes it from S."""

    base: float = 0.0
    collector: float = 0.0
    emitter: float = 0.0

    def per_copy(self, copies: int) -> "ProbeResistance":
        """Return what each of several equal transistors sees, when they share the probes."""
        return ProbeResistance(copies * self.base, copies * self.collector, copies * self.emitter)


@dataclass(frozen=True, eq=False)
class Dataset:
    """Everything measured on one test structure, at one or more temperatures."""

    name: str
    sweeps: tuple[Sweep, ...]
    polarity: Polarity = "npn"
    geometry: Geometry | None = None  # only from a recipe: file headers are too often wrong
    copies: int = 1  # transistors in parallel
    capacitances: tuple[CapacitanceSweep, ...] = ()
    dummies: tuple[Dummy, ...] = ()
    probe: ProbeResistance = ProbeResistance()  # to keep out of the model; the sweeps still include its drop
    measured_probe: ProbeResistance | None = None  # from a DC short, whether or not it is applied
    findings: tuple[Finding, ...] = ()
    files: tuple[Path, ...] = ()  # every file that was read
    metadata: dict[str, str] = field(default_factory=dict)  # header remarks: the user's text, never trusted
    tables: tuple[FigureTable, ...] = ()
    noise: tuple[Sweep, ...] = ()  # noise parameters, whose frequencies are not those of the S-parameters
    spectra: tuple[NoiseSpectrum, ...] = ()

    def of_kind(self, *kinds: Kind) -> list[Sweep]:
        return [sweep for sweep in self.sweeps if sweep.kind in kinds]

    @property
    def temperatures(self) -> list[float]:
        return sorted({sweep.temperature for sweep in self.sweeps})


@dataclass(frozen=True)
class BiasRange:
    """Where a model is fitted, verified and declared valid. For a pnp the voltages are magnitudes.

    `vbe` holds at `temperature`. Elsewhere each end follows the turn-on voltage, so that it keeps its current.
    """

    vbe: tuple[float, float]
    vce: tuple[float, float]
    max_power: float | None = None  # per structure, for a model without self-heating
    vbe_drift: tuple[float, float] = (0.0, 0.0)  # V/K, of each end
    temperature: float = ROOM_TEMPERATURE
    ic: tuple[float, float] | None = None  # per structure

    def at(self, temperature: float) -> "BiasRange":
        """Return the same range, with `vbe` stated at another temperature."""
        if temperature == self.temperature or not any(self.vbe_drift):
            return replace(self, temperature=temperature)
        step = temperature - self.temperature
        low, high = (round(end + drift * step, 6) for end, drift in zip(self.vbe, self.vbe_drift, strict=True))
        return replace(self, vbe=(min(low, high), high), temperature=temperature)

    def holds(self, sweep: Sweep) -> Mask:
        """Mark the points inside the range. Cold S-parameters always count: they define the capacitances."""
        if sweep.kind is Kind.COLD_S:
            return np.ones(len(sweep), dtype=bool)
        slack, (low, high) = 1e-6, self.at(sweep.temperature).vbe
        inside = (sweep.vce >= self.vce[0] - slack) & (sweep.vce <= self.vce[1] + slack)
        inside &= np.isnan(sweep.vbe) | ((sweep.vbe >= low - slack) & (sweep.vbe <= high + slack))
        if self.ic is not None:
            inside &= ~(sweep.ic < self.ic[0] * (1 - slack)) & ~(sweep.ic > self.ic[1] * (1 + slack))
        if self.max_power is not None:
            inside &= ~(sweep.ic * sweep.vce > self.max_power)
        return inside
