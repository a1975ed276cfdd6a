"""Work through a list of definitions, with plain numbers unless other primitives are given."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from modelgen.formulas.equations import CONSTANTS, Definition, Function
from modelgen.formulas.expressions import evaluate

Primitives = Mapping[str, Callable[..., Any]]

NUMBERS: Primitives = {
    "exp": math.exp, "ln": math.log, "sqrt": math.sqrt, "tanh": math.tanh, "abs": abs, "min": min, "max": max,
    "if": lambda test, when_true, when_false: when_true if test else when_false,
}  # fmt: skip


def with_functions(primitives: Primitives, functions: Iterable[Function]) -> Primitives:
    """Add a model's helpers to the primitives that they are built on."""
    callables = dict(primitives)

    def call(helper: Function, *arguments: Any) -> Any:
        scope = evaluate_definitions(helper.body, (), dict(zip(helper.arguments, arguments, strict=True)), callables)
        return scope[helper.body[-1].name]

    callables.update({helper.name: partial(call, helper) for helper in functions})
    return callables


def evaluate_definitions(
    body: Iterable[Definition],
    functions: Iterable[Function],
    given: Mapping[str, Any],
    primitives: Primitives = NUMBERS,
) -> dict[str, Any]:
    """Return `given` together with the value of every definition."""
    scope: dict[str, Any] = {**CONSTANTS, **given}
    callables = with_functions(primitives, functions)
    for definition in body:
        scope[definition.name] = evaluate(definition.value, scope, callables)
    return scope
