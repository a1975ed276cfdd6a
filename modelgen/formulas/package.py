"""The package around a die: two shells, each of three series inductances and then three capacitances.

From the die outwards they are the bond wires, the pads of the lead frame that they land on, the leads, and the
capacitance between the leads' ends. With three terminals, a mutual inductance only changes the three values. The
die's substrate lies on its emitter.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

from modelgen.formulas.parameter import Effect, Model, Needs, Parameter, Scaling, group

TERMINALS = {"b": "base", "c": "collector", "e": "emitter"}
PAIRS = (("b", "e"), ("c", "e"), ("b", "c"))


@dataclass(frozen=True)
class Shell:
    """Parameter names: inductances in the order of `TERMINALS`, and capacitances in that of `PAIRS`."""

    inductances: tuple[str, ...]
    capacitances: tuple[str, ...]


SHELLS = tuple(
    Shell(tuple(f"l{pin}{series}" for pin in TERMINALS), tuple(f"c{a}{b}{shunt}" for a, b in PAIRS))
    for series, shunt in (("wire", "pad"), ("lead", "lead"))
)


def _rows(shell: Shell, series: str, shunt: str) -> list[Parameter]:
    coils = [f"Inductance of the {terminal} {series}" for terminal in TERMINALS.values()]
    gaps = [f"Capacitance between the {TERMINALS[a]} and {TERMINALS[b]} {shunt}" for a, b in PAIRS]
    return [
        Parameter(name, 0, "H", meaning, (1e-13, 2e-8), 1.0, Needs.S, Scaling(-1, 0, 0, 0))
        for name, meaning in zip(shell.inductances, coils, strict=True)
    ] + [
        Parameter(name, 0, "F", meaning, (1e-17, 2e-11), 1.2, Needs.S, Scaling(1, 0, 0, 0))
        for name, meaning in zip(shell.capacitances, gaps, strict=True)
    ]


TABLE = group("Package", *_rows(SHELLS[0], "bond wire", "pads"), *_rows(SHELLS[1], "lead", "leads"))
NAMES = tuple(row.name for row in TABLE)
EFFECTS = tuple(Effect(f"the {row.meaning.lower()}", row.name) for row in TABLE)


@cache
def packaged(model: Model) -> Model:
    """Return the model with the package's parameters too. Its equations stay the die's: no direct current changes."""
    if NAMES[0] in model.parameters:
        return model
    return replace(model, table=model.table + TABLE, effects=model.effects + EFFECTS)


def as_valued(model: Model, values: Mapping[str, object]) -> Model:
    """Return the model in a package if `values` describe one."""
    return packaged(model) if NAMES[0] in values else model
