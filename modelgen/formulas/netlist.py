"""Subcircuits as plain values, which each dialect's template writes in its own syntax."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from modelgen.formulas.expressions import Expression

PINS = ("c", "b", "e", "s")
PARALLEL = "parallel"  # in a subcircuit's formulas, the number of transistors that the instance stands for


class Dialect(StrEnum):
    NGSPICE = "ngspice"
    XYCE = "xyce"
    SPECTRE = "spectre"
    ADS = "ads"


@dataclass(frozen=True)
class Entry:
    """One line of a model card or of a list of parameters."""

    name: str
    value: Expression
    note: str = ""  # unit, meaning and origin
    group: str = ""


@dataclass(frozen=True)
class Card:
    name: str
    device: str  # what follows the name in the dialect, such as "npn level=9"; for a module, its name
    entries: tuple[Entry, ...]


@dataclass(frozen=True)
class Element:
    """A passive with the value for one transistor, or a device with a card and the `settings` of its instance."""

    kind: Literal["resistor", "capacitor", "inductor", "transistor", "diode", "module", "subcircuit"]
    name: str  # without the letter that SPICE puts first
    nodes: tuple[str, ...]
    value: Expression | None = None
    card: Card | None = None
    settings: Mapping[str, Expression] = field(default_factory=dict)
    target: str = ""  # the subcircuit that it calls: in the form with a thermal pin, that one's `_t`


@dataclass(frozen=True)
class Detour:
    """In ngspice, a five-pin subcircuit that takes the place of the elements where the formula `when` holds."""

    purpose: str
    when: str
    target: str
    settings: Mapping[str, Expression]


@dataclass(frozen=True)
class Subcircuit:
    """With a thermal node `dt` it is written twice: as `name`, and as `name`_t with that node as a fifth pin."""

    name: str
    title: str
    pins: tuple[str, ...]
    parameters: dict[str, float]  # instance parameters and their defaults
    elements: tuple[Element, ...]
    derived: tuple[Entry, ...] = ()  # named formulas, each of those before it
    lines: tuple[str, ...] = ()  # more of the body, in the dialect's own syntax
    detours: Mapping[int, Detour] = field(default_factory=dict)  # by the number of pins
    optional_thermal_node: bool = False  # the four-pin form leaves `dt` off its devices

    @property
    def cards(self) -> list[Card]:
        return list({element.card.name: element.card for element in self.elements if element.card}.values())


@dataclass(frozen=True)
class Variation:
    """A corner or a statistical spread of one model."""

    formulas: Mapping[str, Expression] = field(default_factory=dict)  # by parameter, of its own stored value
    derived: tuple[Entry, ...] = ()  # formulas inside the subcircuit that those may use


NOMINAL = Variation()
