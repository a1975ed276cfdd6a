"""Expand a model's helper functions, so that every formula holds primitives only."""

from modelgen.families.module import ModuleForm
from modelgen.formulas.equations import Definition, Equations
from modelgen.formulas.expressions import Call, Expression, names, parse, substitute

JUNCTION = "junction"  # the function that stands for a junction's exponential; its argument is a definition


def flatten(equations: Equations, form: ModuleForm) -> list[Definition]:
    helpers = {helper.name: helper for helper in equations.functions}
    flat: list[Definition] = []

    def defined(name: str, formula: Expression) -> Expression:
        if not isinstance(formula, Call):
            return formula
        taken = sum(definition.name.rstrip("0123456789") == name for definition in flat)
        flat.append(Definition(f"{name}{taken or ''}", formula))
        return flat[-1].name

    def expand(expression: Expression, owner: str) -> Expression:
        if not isinstance(expression, Call):
            return expression
        arguments = tuple(expand(argument, owner) for argument in expression.arguments)
        if expression.name == "ln":  # ngspice gives up for good on a negative argument, which an iterate can reach
            return Call("ln", (Call("abs", arguments),))
        if expression.name == form.exponential[0]:
            inputs = set(names(arguments[0]))
            if inputs & set(equations.junctions):
                return defined(f"{owner}_exp", Call(JUNCTION, (defined(f"{owner}_exponent", arguments[0]),)))
            if not inputs & equations.probes.keys():
                return Call("exp", arguments)  # a saturation current, far below where the helper turns linear
        if expression.name not in helpers:
            return Call(expression.name, arguments)
        helper, split = helpers[expression.name], expression.name in form.split_helpers
        scope = dict(zip(helper.arguments, arguments, strict=True))
        if split:
            scope[helper.arguments[0]] = defined(f"{owner}_{helper.name}", arguments[0])
        for local in helper.body:
            scope[local.name] = expand(substitute(local.value, scope), owner)
            if split and local is not helper.body[-1]:
                scope[local.name] = defined(f"{owner}_{local.name}", scope[local.name])
        return scope[helper.body[-1].name]

    for definition in equations.body:
        value = parse(form.simpler[definition.name]) if definition.name in form.simpler else definition.value
        flat.append(Definition(definition.name, expand(value, definition.name), definition.note))
    return flat
