"""One large-signal transient that both simulators can run."""

from dataclasses import dataclass, field

import numpy as np

from modelgen.measurements.dataset import Polarity
from modelgen.physics import ROOM_TEMPERATURE, Floats
from modelgen.simulators.available import load
from modelgen.simulators.bench import Bench
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.jobs import Job


@dataclass(frozen=True)
class SineDrive:
    """A sine on the base of a resistor-loaded common-emitter stage. Voltages have the signs of an npn."""

    bias: float
    amplitude: float
    frequency: float
    supply: float
    load_resistance: float
    source_resistance: float = 50.0
    temperature: float = ROOM_TEMPERATURE
    cycles: int = 2
    steps_per_cycle: int = 150

    @property
    def duration(self) -> float:
        return self.cycles / self.frequency

    @property
    def step(self) -> float:
        return 1 / (self.frequency * self.steps_per_cycle)


@dataclass(frozen=True, eq=False)
class Waveform:
    """Terminal voltages against time, with the signs of an npn. Empty if the simulation failed."""

    time: Floats = field(default_factory=lambda: np.zeros(0))
    vbe: Floats = field(default_factory=lambda: np.zeros(0))
    vce: Floats = field(default_factory=lambda: np.zeros(0))
    failure: str | None = None


def simulate_transient(device: DeviceUnderTest | Bench, drive: SineDrive, *, polarity: Polarity = "npn") -> Waveform:
    """Run the stage from its operating point."""
    bench = load(device)
    sign = 1.0 if polarity == "npn" else -1.0
    job = Job(f"tran {drive.step!r} {drive.duration!r} 0 {drive.step!r}", ("time", "v(b)", "v(c)"), time_limit=30.0)
    [result] = bench.run("benches/large_signal", drive.temperature, [job], steady=True, drive=drive, sign=sign)
    if not result.ok:
        return Waveform(failure=str(result.failure))
    return Waveform(result["time"], sign * result["v(b)"], sign * result["v(c)"])
