"""The form in which a model's equations are written once, for the engine and for every simulator.

Besides its parameters, probes and earlier definitions, a formula may use `tamb` (ambient plus offset, K),
`tref` (the temperature of the parameters, K) and `gmin`. Equations are written for an npn.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from textwrap import dedent

from modelgen.formulas.expressions import Expression, decide, names, parse, substitute
from modelgen.physics import BOLTZMANN, CHARGE

PINS = ("b", "c", "e", "s")
GROUND = "0"
THERMAL = "dt"
CONSTANTS = {"kb": BOLTZMANN, "qe": CHARGE}


@dataclass(frozen=True)
class Definition:
    name: str
    value: Expression
    note: str = ""


def definitions(text: str) -> tuple[Definition, ...]:
    """Read lines of `name = formula  # note`. An indented line continues the one before."""
    found = []
    for line in dedent(text).strip().replace("\n    ", " ").splitlines():
        statement, _, note = line.partition("#")
        name, _, formula = statement.partition("=")
        found.append(Definition(name.strip(), parse(formula.strip()), note.strip()))
    return tuple(found)


@dataclass(frozen=True)
class Function:
    """A helper whose last definition is its result."""

    name: str
    arguments: tuple[str, ...]
    purpose: str
    body: tuple[Definition, ...]


def function(signature: str, purpose: str, body: str) -> Function:
    name, _, arguments = signature.rstrip(")").partition("(")
    return Function(name, tuple(arguments.split(", ")), purpose, definitions(body))


@dataclass(frozen=True)
class Stage:
    title: str
    body: tuple[Definition, ...]


def stage(title: str, body: str) -> Stage:
    return Stage(title, definitions(body))


@dataclass(frozen=True)
class Branch:
    """A current, and the rate of change of a charge, that flow from `start` to `end`."""

    start: str
    end: str
    current: Expression = 0.0
    charge: Expression = 0.0


def branch(start: str, end: str, current: str = "0", charge: str = "0") -> Branch:
    return Branch(start, end, parse(current), parse(charge))


@dataclass(frozen=True)
class Lead:
    """A resistance and an inductance in series, from a pin to an inner node. Its current is named `i_PIN`."""

    pin: str
    inner: str
    resistance: Expression
    inductance: Expression


@dataclass(frozen=True)
class Noise:
    """A noise current between two nodes, as its power density at 1 Hz."""

    name: str
    start: str
    end: str
    density: Expression
    flicker_exponent: Expression | None = None
    lesser: Expression | None = None  # the density in those simulators that leave a part of it out


@dataclass(frozen=True)
class Equations:
    nodes: Mapping[str, str]  # inner node -> the pin (or ground) at whose voltage it starts
    probes: Mapping[str, tuple[str, str]]  # voltage name -> its two nodes
    junctions: tuple[str, ...]  # probes that enter an exponential, whose Newton steps are limited
    functions: tuple[Function, ...]
    stages: tuple[Stage, ...]
    branches: tuple[Branch, ...]
    leads: tuple[Lead, ...]
    noise: tuple[Noise, ...] = ()

    @property
    def body(self) -> list[Definition]:
        return [definition for part in self.stages for definition in part.body]

    def is_electrical(self, node: str) -> bool:
        """The other nodes carry a temperature or a signal, which a pnp does not mirror."""
        return self.nodes.get(node) != GROUND

    def without(self, zeros: Iterable[str], decided: Mapping[str, Expression] | None = None) -> "Equations":
        """Return the equations that remain when these parameters are zero, without unused definitions.

        Choices that depend only on the parameters in `decided` are made now, with those values.
        """
        known: dict[str, Expression] = dict.fromkeys(zeros, 0.0)

        def reduced(formula: Expression) -> Expression:
            return substitute(decide(formula, decided or {}), known)

        stages = []
        for part in self.stages:
            body = []
            for definition in part.body:
                value = reduced(definition.value)
                if isinstance(value, float | str):
                    known[definition.name] = value
                else:
                    body.append(replace(definition, value=value))
            stages.append(Stage(part.title, tuple(body)))
        branches = [replace(b, current=reduced(b.current), charge=reduced(b.charge)) for b in self.branches]
        leads = [
            replace(lead, resistance=reduced(lead.resistance), inductance=reduced(lead.inductance))
            for lead in self.leads
        ]
        used = {name for b in branches for name in names(b.current) + names(b.charge)}
        used |= {name for lead in leads for name in names(lead.resistance) + names(lead.inductance)}
        noise = [replace(source, density=reduced(source.density)) for source in self.noise]
        used |= {name for source in noise for name in names(source.density)}
        for definition in reversed([d for part in stages for d in part.body]):
            if definition.name in used:
                used.update(names(definition.value))
        return replace(
            self,
            stages=tuple(Stage(part.title, tuple(d for d in part.body if d.name in used)) for part in stages),
            branches=tuple(b for b in branches if b.current != 0.0 or b.charge != 0.0),
            leads=tuple(leads),
            noise=tuple(noise),
        )
