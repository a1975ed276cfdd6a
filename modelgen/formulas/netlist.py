"""Subcircuits as plain values, free of any simulator's syntax."""

from dataclasses import dataclass, field
from typing import Literal

from modelgen.formulas.expressions import Expression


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
    kind: Literal["vbic", "bjt", "diode", "module"]  # "module" is the Verilog-A model; its card lists overrides only
    entries: tuple[Entry, ...]


@dataclass(frozen=True)
class Element:
    """A passive with a value, or a device with a card. Each stands `mult` times in parallel and takes `dtemp`."""

    kind: Literal["resistor", "capacitor", "inductor", "device"]
    name: str  # without the letter that SPICE puts first
    nodes: tuple[str, ...]
    value: Expression | None = None
    card: Card | None = None


@dataclass(frozen=True)
class Subcircuit:
    name: str
    pins: tuple[str, ...]  # c b e s, then dt if the model heats itself
    parameters: dict[str, float]  # instance parameters and their defaults
    elements: tuple[Element, ...]
    derived: tuple[Entry, ...] = field(default=())  # named formulas, each of those before it

    @property
    def cards(self) -> list[Card]:
        return list({element.card.name: element.card for element in self.elements if element.card}.values())
