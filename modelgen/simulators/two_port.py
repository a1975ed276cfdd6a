"""The common-emitter bench on which DC and S-parameters are simulated, in any simulator."""

from dataclasses import dataclass, replace
from pathlib import Path

from modelgen.measurements.dataset import Polarity, ProbeResistance
from modelgen.physics import Floats
from modelgen.simulators.bench import Bench
from modelgen.simulators.biases import Biases
from modelgen.simulators.solution import SimulatedSweep

NO_PROBE = ProbeResistance()
RISE_LIMITS = (-1.0, 1000.0)  # K; a solution outside is an artefact of the equations, not a state of the device
SOURCES = {"vbe": "vb", "ib": "ib", "ie": "ie"}


@dataclass(frozen=True)
class Fixture:
    """A subcircuit that lies once between the probes and all the copies. It takes `copies` and `probes`."""

    library: Path
    subcircuit: str


@dataclass(frozen=True)
class TwoPort:
    bench: Bench
    polarity: Polarity = "npn"
    copies: int = 1  # equal transistors in parallel share the current equally, so one of them is simulated
    probe: ProbeResistance = NO_PROBE
    fixture: Fixture | None = None
    tolerance: float = 1e-4  # relative
    small_gmin: bool = True  # the default would add picoamps to a Gummel plot
    time_limit: float = 1.5  # per analysis
    patient: bool = True  # False spares the slowest ways to a solution
    isothermal: bool = False  # hold a built-in device's temperature in AC, where the bench can
    parallel: int = 1  # instances that really are in the netlist
    neighbour: tuple[float, float] | None = None  # Vbe and Vce of a second, separate transistor

    @property
    def sign(self) -> float:
        return 1.0 if self.polarity == "npn" else -1.0

    def solve(self, biases: Biases, frequency: Floats | None = None) -> SimulatedSweep:
        """Solve the operating points and, if frequencies are given, the S-parameters."""
        return self.bench.solve(self, biases, frequency)

    def noise(self, biases: Biases, frequency: Floats) -> SimulatedSweep:
        return self.bench.noise(self, biases, frequency)

    def with_params(self, **params: float) -> "TwoPort":
        return replace(self, bench=self.bench.with_params(**params))
