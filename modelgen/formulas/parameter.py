"""How a model declares its parameters. Cards, Verilog-A, the fit and the manual all derive from these tables."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

from modelgen.formulas.equations import THERMAL, Equations


class Needs(StrEnum):
    """The measurement without which a parameter is not fitted."""

    DC = "forward Gummel and output curves"
    OUTPUT = "Ic at several Vce for one base drive"
    AVALANCHE = "Ic and Ib at several Vce for one base drive, with the collector junction well reversed"
    HEATING = "output curves at a power that heats the transistor"
    WARMING = "DC curves at two or more temperatures, or output curves that heat the transistor"
    REVERSE = "a reverse Gummel plot, or output curves into saturation"
    CAPACITANCE = "cold S-parameters or CV curves"
    S = "S-parameters"
    ACTIVE_S = "S-parameters at several active biases"
    SUBSTRATE = "cold S-parameters against collector voltage, on a silicon substrate"
    TEMPERATURE = "DC curves at two or more temperatures"
    HEATED_OUTPUT = "output curves at two or more temperatures"
    PULSE = "pulsed or low-frequency measurements of the thermal response"
    NOISE = "low-frequency noise spectra"
    RECIPE = "a value in the recipe"


@dataclass(frozen=True)
class Scaling:
    """A parameter grows with size (`power` 1) or falls with it (-1).

    The shares say how much of the size follows each dimension; the rest is ends, perimeter or shared structure.
    """

    power: int
    nx: float
    le: float
    we: float


AREA = Scaling(1, 1.0, 0.95, 0.85)
PERIMETER = Scaling(1, 1.0, 0.9, 0.1)
MESA = Scaling(1, 0.9, 0.8, 0.3)  # the base-collector junction reaches past the emitter
ISLAND = Scaling(1, 0.4, 0.5, 0.05)  # collector well and wiring, largely shared by the fingers
VERTICAL = Scaling(-1, 1.0, 0.95, 0.85)
LATERAL = Scaling(-1, 0.9, 0.85, 0.0)
SPREADING = Scaling(-1, 1.0, 0.95, -1.0)  # under the emitter, where resistance grows with width
HEAT = Scaling(-1, 0.65, 0.7, 0.15)  # fingers heat each other, so Rth falls more slowly than 1/nx
BULK = Scaling(-1, 0.3, 0.3, 0.0)
FLICKER = Scaling(-1, 1.0, 1.0, 1.0)  # at one current, traps average out over the emitter's area


@dataclass(frozen=True)
class Parameter:
    """One row of a model's table.

    A parameter whose fit range is positive is fitted as its logarithm, and `spread`, the standard deviation of its
    prior, is then relative.
    """

    name: str
    default: float
    unit: str
    meaning: str
    fit: tuple[float, float]
    spread: float
    needs: Needs = Needs.DC
    scaling: Scaling | None = None
    group: str = ""
    legal: tuple[float, float] | None = None

    @property
    def logarithmic(self) -> bool:
        return self.fit[0] > 0

    @property
    def limits(self) -> tuple[float, float]:
        """The closed range outside which the equations are not defined."""
        if self.legal is not None:
            return self.legal
        if not self.logarithmic:
            return -math.inf, math.inf
        return (0.0 if self.default == 0 else self.fit[0] / 10), math.inf


def group(title: str, *rows: Parameter) -> tuple[Parameter, ...]:
    return tuple(replace(row, group=title) for row in rows)


@dataclass(frozen=True)
class Effect:
    """An optional part of a model: off when `switch` is zero, and `shape` then has no influence."""

    title: str
    switch: str
    shape: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Model:
    """A parameter table with its equations. One that heats itself calls its thermal resistance `rth`."""

    name: str
    title: str
    table: tuple[Parameter, ...]
    equations: Equations
    effects: tuple[Effect, ...]
    turn_on: str  # a formula of the parameters, `ic` and `vt` for the Vbe at which that current flows, roughly
    # By process quantity, the parameters that grow with it. /name falls; name:ideality counts only if non-ideal.
    quantities: Mapping[str, str] = field(default_factory=dict)
    ordered: tuple[tuple[str, str], ...] = ()  # pairs of which simulators require the first to be the smaller

    @property
    def parameters(self) -> dict[str, Parameter]:
        return {row.name: row for row in self.table}

    @property
    def defaults(self) -> dict[str, float]:
        return {row.name: row.default for row in self.table}

    @property
    def flicker(self) -> list[str]:
        """The flicker noise's coefficient, its exponent of current and, if there is one, that of frequency."""
        return [row.name for row in self.table if row.needs is Needs.NOISE]

    @property
    def self_heating(self) -> bool:
        return THERMAL in self.equations.nodes
