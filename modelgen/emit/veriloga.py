"""The Verilog-A module, within the subset that OpenVAF and Xyce's ADMS both take."""

import math
from dataclasses import replace
from itertools import groupby

from modelgen.emit.header import celsius, header_lines
from modelgen.emit.rendering import render
from modelgen.families.registry import FAMILIES
from modelgen.formulas.equations import CONSTANTS, GROUND, THERMAL, Definition, Stage
from modelgen.formulas.expressions import Call, Expression, Syntax, names, parse, substitute
from modelgen.formulas.geometry import share_table
from modelgen.formulas.parameter import Parameter
from modelgen.stored.parameter_set import ParameterSet

SYNTAX = Syntax(real_literals=True)
LINE_WIDTH = 108
BREAKS = (" + ", " - ", " * ", " / ", " ? ", " : ")


def _statements(target: str, formula: Expression, indent: int) -> list[str]:
    """Write one assignment; a choice at its top becomes an if, and a long line breaks before an operator."""
    if isinstance(formula, Call) and formula.name == "if":
        test, when_true, when_false = formula.arguments
        yes, no = (
            ["    " + line for line in _statements(target, part, indent + 4)] for part in (when_true, when_false)
        )
        return [f"if ({SYNTAX.write(test)})", *yes, "else", *no]
    lines: list[str] = []
    rest = f"{target} = {SYNTAX.write(formula)};"
    while len(rest) + indent > LINE_WIDTH:
        places = [k for k in range(30, LINE_WIDTH - indent) if rest[k : k + 3] in BREAKS]
        if not places:
            break
        # Prefer the outermost operator, then a sum to a product, then the longest line.
        cut = min((rest[:k].count("(") - rest[:k].count(")"), rest[k + 1] in "*/", -k, k) for k in places)[-1]
        lines, rest = [*lines, rest[:cut]], "   " + rest[cut:]
    return [*lines, rest]


def _limits(row: Parameter) -> str:
    low, high = row.limits
    if math.isinf(low):
        return ""
    return f" from [{SYNTAX.write(float(low))}:{'inf)' if math.isinf(high) else SYNTAX.write(float(high)) + ']'}"


def _sized(row: Parameter, dimensions: list[str]) -> Expression:
    """Return the formula of `geometry.scaled`, with the shares as parameters."""
    assert row.scaling is not None
    formula = row.name
    for dimension in dimensions:
        # A share's range never crosses zero, so its sign is that of the physical law.
        against = getattr(row.scaling, dimension) < 0
        operator = "*" if (row.scaling.power > 0) != against else "/"
        formula += f" {operator} (1 {'-' if against else '+'} {row.name}_{dimension} * d{dimension})"
    return parse(formula)


def module(parameters: ParameterSet, model_name: str, name: str | None = None) -> str:
    """Return the text of a model's module, which has the subcircuit's name unless `name` gives another."""
    extracted, form = parameters.extracted(model_name), FAMILIES[model_name].module
    assert form is not None
    model, stored, equations = extracted.model, extracted.stored, extracted.model.equations
    steps, shares = extracted.geometry_steps, share_table(model, extracted.sizing)
    sized = [row for row in model.table if row.scaling and steps]
    rename: dict[str, Expression] = {row.name: f"{row.name}_g" for row in sized}
    rename.update({name: f"`{name.upper()}" for name in CONSTANTS})
    sizes = [Definition(step.name, step.value) for step in steps]
    sizes += [Definition(f"{row.name}_g", _sized(row, [step.name[1:] for step in steps])) for row in sized]
    stages = [Stage("Geometry", tuple(sizes))] * bool(sizes)
    stages += [
        replace(s, body=tuple(replace(d, value=substitute(d.value, rename)) for d in s.body)) for s in equations.stages
    ]

    def access(start: str, end: str, flow: bool) -> str:
        kind = ("Temp", "Pwr") if start == THERMAL else ("V", "I")
        return f"{kind[flow]}({start}{'' if end == GROUND else ', ' + end})"

    def write(formula: Expression, node: str) -> str:
        factors = ["type", "mult"] if equations.is_electrical(node) else ["mult"] * (node == THERMAL)
        return " * ".join([*factors, SYNTAX.write(substitute(formula, rename), 3 if factors else 0)])

    contributions = []
    for b in equations.branches:
        terms = [write(b.current, b.start)] * (b.current != 0) + [f"ddt({write(b.charge, b.start)})"] * (b.charge != 0)
        contributions += [f"{access(b.start, b.end, True)} <+ {term};" for term in terms]
    probes = {
        name: "type * " * equations.is_electrical(pair[0]) + access(*pair, False)
        for name, pair in equations.probes.items()
    }
    formulas = [d.value for d in equations.body] + [f for b in equations.branches for f in (b.current, b.charge)]
    used = {name for formula in formulas for name in names(formula)}
    return render(
        "veriloga/module.va.j2",
        header=header_lines(
            parameters,
            "The extracted values are the defaults." + " Pin dt carries the temperature rise." * model.self_heating,
        ),
        name=name or extracted.name,
        heated=model.self_heating,
        inner=[node for node in equations.nodes if equations.is_electrical(node)],
        signals=[node for node in equations.nodes if not equations.is_electrical(node) and node != THERMAL],
        outputs=form.outputs,
        ranges=extracted.sizing.ranges if extracted.sizing else {},
        sign=extracted.sign,
        tnom=celsius(parameters.tnom),
        constants=CONSTANTS,
        instance=extracted.instance_parameters,
        groups=[(title, list(rows)) for title, rows in groupby((*model.table, *shares), lambda row: row.group)],
        stored=stored.parameters,
        equations=equations,
        probes={name: text for name, text in probes.items() if name in used},
        stages=stages,
        contributions=contributions,
        statements=_statements,
        limits=_limits,
        real=lambda value: SYNTAX.write(float(value)),
        write=lambda formula: SYNTAX.write(substitute(formula, rename), 3),
    )


def files(parameters: ParameterSet) -> dict[str, str]:
    models = [model for model in parameters.models if FAMILIES[model].module]
    return {f"veriloga/{parameters.name}_{model}.va": module(parameters, model) for model in models}
