"""What to extract, from which measurements, under which of the user's constraints."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from modelgen.extraction.direct.part.turn_on import TurnOn
from modelgen.families.registry import default_names
from modelgen.measurements.dataset import BiasRange, Dataset
from modelgen.stored.parameter_set import ParameterSet


@dataclass(frozen=True)
class Constraint:
    """A parameter that the user fixes, bounds, or frees although the fit would hold it (all fields None)."""

    value: float | None = None
    low: float | None = None
    high: float | None = None
    note: str = ""  # where a value came from that the recipe does not give by name


@dataclass(frozen=True)
class Flicker:
    """KF and AF of one transistor of the first structure's size."""

    kf: float
    af: float
    credit: str = ""


@dataclass(frozen=True)
class Request:
    name: str
    datasets: tuple[Dataset, ...]
    bias_range: BiasRange  # its max_power is the macro-model's, for the first structure
    models: tuple[str, ...] = field(default_factory=default_names)
    material: str | None = None
    temperatures: tuple[float, ...] = ()  # K; claimed besides the measured ones
    geometry_ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    constraints: Mapping[str, Mapping[str, Constraint]] = field(default_factory=dict)  # by model, then parameter
    weights: Mapping[str, float] = field(default_factory=dict)
    layout: Mapping[str, float] = field(default_factory=dict)
    simulated: bool = False
    remark: str = ""
    credit: str = ""
    specified: Mapping[str, float] = field(default_factory=dict)  # by the keys of `stated_values.SPECIFIED`
    sibling: ParameterSet | None = None  # whose temperature laws to borrow
    package: bool | None = None  # None: as the data calls for
    turn_on: TurnOn | None = None  # from a data sheet, for measurements without Vbe
    flicker: Flicker | None = None
