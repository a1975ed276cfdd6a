"""The one interface to a simulator: a loaded subcircuit that can be put into the decks of ngspice_decks/."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any, Self

import jinja2

from modelgen.errors import InputError
from modelgen.physics import ZERO_CELSIUS, Floats
from modelgen.resources import resource_folder
from modelgen.simulators.biases import Biases
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.jobs import Job, Result
from modelgen.simulators.solution import SimulatedSweep

if TYPE_CHECKING:
    from modelgen.simulators.two_port import TwoPort

FIRST = "xd0"  # what the benches call the transistor under test


class Bench(ABC):
    """A subcircuit that a simulator has loaded."""

    dialect: str
    simulator: str  # with its release, such as "ngspice 39"
    pins: int
    parameters: frozenset[str]  # the names of its instance parameters
    rise_node: str | None  # carries the temperature rise of instance `FIRST`
    card_rth: float | None = None  # the thermal resistance, where a built-in device's card states it
    holds_temperature = False  # it can keep a built-in device from heating in AC
    patched = False  # the library corrects this release approximately, unless `unpatched` is used
    simulates_noise = False
    modes: tuple[str, ...] = ()  # the simulator's ways of reading a netlist, besides its own

    def __init__(self, device: DeviceUnderTest) -> None:
        self.device = device

    @abstractmethod
    def include(self, device: DeviceUnderTest) -> str:
        """Return the line that loads a device's library."""

    @abstractmethod
    def solve(self, port: "TwoPort", biases: Biases, frequency: Floats | None) -> SimulatedSweep:
        """Solve each bias from a cold start and, if frequencies are given, its S-parameters."""

    @abstractmethod
    def run(
        self, template: str, temperature: float, jobs: Sequence[Job], steady: bool = False, **context: Any
    ) -> list[Result]:
        """Run analyses on a deck. `steady` says that they are quick against the thermal time constant."""

    def noise(self, port: "TwoPort", biases: Biases, frequency: Floats) -> SimulatedSweep:
        """Solve each bias, with its chain correlation matrices in place of S-parameters."""
        raise InputError(f"noise is not simulated in {self.simulator}")

    def notes(self, port: "TwoPort", temperature: float, with_ac: bool, hottest: float) -> list[str]:
        """Say which of the simulator's errors were worked round, or may apply."""
        return []

    def heat_ceiling(self, port: "TwoPort", temperature: float) -> float | None:
        """Return the temperature rise beyond which a solution needs the bench's help."""
        return None

    def unpatched(self) -> Self:
        return self

    def in_mode(self, mode: str) -> Self:
        raise InputError(f"{self.simulator} has no mode {mode}")

    def reloaded(self, **changes: Any) -> Self:
        """Load the device with some of its fields changed."""
        return type(self)(replace(self.device, **changes))

    def with_params(self, **params: float) -> Self:
        other = copy.copy(self)
        other.device = self.device.with_params(**params)
        return other

    def thermal_variant(self) -> Self | None:
        name = self.device.thermal_subcircuit
        return None if name is None else self.reloaded(subcircuit=name, thermal_subcircuit=None)

    @property
    def call(self) -> str:
        """What follows the nodes on an instance line."""
        return self.device.call

    def instance(self, name: str, *nodes: str) -> str:
        """Return the line that connects the subcircuit to the nodes c, b, e and s."""
        return " ".join([name, *(*nodes, f"{name}_rise")[: self.pins], self.call])

    def render(self, template: str, temperature: float, **context: Any) -> str:
        context.setdefault("library", self.include(self.device))
        page = templates().get_template(f"{template}.cir.j2")
        return page.render(instance=self.instance, celsius=temperature - ZERO_CELSIUS, dialect=self.dialect, **context)

    def _refuse_unknown_parameters(self) -> None:
        """A simulator would ignore them."""
        device = self.device
        if unknown := sorted(device.params.keys() - self.parameters - {"m"}):
            offered = ", ".join(sorted(self.parameters)) or "none"
            raise InputError(f"{device.subcircuit} has no parameter {unknown[0]} (it has: {offered})", device.library)


@cache
def templates() -> jinja2.Environment:
    """Return the loader of ngspice_decks/."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resource_folder("ngspice_decks")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.filters["number"] = lambda value, digits=12: f"{value:.{digits}g}"
    environment.filters["real"] = lambda value: repr(float(value))  # VACASK wraps a long integer round
    return environment
