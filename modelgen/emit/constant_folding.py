"""Gather the constant parts of a formula into named parameters, which ngspice then computes once, not per iteration."""

from collections.abc import Callable, Iterator
from functools import reduce

from modelgen.formulas.expressions import Call, Expression, substitute
from modelgen.formulas.netlist import Entry

CHAINS = {"+": ("+", "-", 0.0), "-": ("+", "-", 0.0), "*": ("*", "/", 1.0), "/": ("*", "/", 1.0)}


def _links(formula: Expression, forward: str, inverse: str, inverted: bool = False) -> Iterator[tuple[str, Expression]]:
    """Take a sum or a product apart into its terms, each with the operator that joins it on."""
    if isinstance(formula, Call) and formula.name in (forward, inverse):
        yield from _links(formula.arguments[0], forward, inverse, inverted)
        yield from _links(formula.arguments[1], forward, inverse, inverted != (formula.name == inverse))
    else:
        yield inverse if inverted else forward, formula


def _joined(start: Expression, links: list[tuple[str, Expression]]) -> Expression:
    return substitute(reduce(lambda left, link: Call(link[0], (left, link[1])), links, start), {})


class ConstantFolder:
    def __init__(self, varies: Callable[[Expression], bool]) -> None:
        self._varies = varies
        self._names: dict[Expression, str] = {}

    @property
    def entries(self) -> list[Entry]:
        return [Entry(name, formula) for formula, name in self._names.items()]

    def __call__(self, formula: Expression) -> Expression:
        if not isinstance(formula, Call):
            return formula
        if not self._varies(formula):
            return self._names.setdefault(formula, f"k{len(self._names) + 1}")
        if formula.name not in CHAINS:
            return Call(formula.name, tuple(map(self, formula.arguments)))
        forward, inverse, neutral = CHAINS[formula.name]
        links = list(_links(formula, forward, inverse))
        constant = self(_joined(neutral, [link for link in links if not self._varies(link[1])]))
        return _joined(constant, [(operator, self(term)) for operator, term in links if self._varies(term)])
