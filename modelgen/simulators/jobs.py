"""An analysis and its result, in the terms that SPICE simulators share."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from modelgen.errors import InputError


class Failure(StrEnum):
    """Why an analysis gave no result."""

    NO_CONVERGENCE = "no convergence"
    NOT_FINITE = "not a number"
    TIME_LIMIT = "time limit"
    CRASH = "crash"
    REFUSED = "refused"  # a command or a vector that the circuit does not have
    NOT_RUN = "not run"


class NetlistError(InputError):
    """A simulator did not load a netlist."""


class NoSubcircuitError(NetlistError):
    """The library loads, but lacks the subcircuit."""


@dataclass(frozen=True)
class Job:
    """One analysis, such as ``op`` or ``ac lin 3 1e9 3e9``. What its commands alter stays so for later jobs."""

    analysis: str
    vectors: tuple[str, ...]  # v(node), i(source), frequency, time, @device[parameter]
    commands: tuple[str, ...] = ()  # for ngspice alone
    time_limit: float = 2.0  # seconds of processor time


@dataclass(frozen=True, eq=False)
class Result:
    """The vectors of a job, all finite, or the reason why there are none."""

    vectors: Mapping[str, np.ndarray] = field(default_factory=dict)
    failure: Failure | None = None
    log: tuple[str, ...] = ()  # the simulator's complaints; all that it printed for a job that asks for no vector

    @property
    def ok(self) -> bool:
        return self.failure is None

    def __getitem__(self, name: str) -> np.ndarray:
        return self.vectors[name]
