"""The Verilog-A module, within the subset that OpenVAF and Xyce's ADMS both take."""

import math
from dataclasses import replace
from itertools import groupby

from modelgen.emit.header import celsius, header_lines
from modelgen.emit.rendering import render
from modelgen.emit.subcircuits import geometry_steps, instance_parameters
from modelgen.families.hbt import equations as hbt
from modelgen.formulas.equations import CONSTANTS, GROUND, THERMAL, Definition, Stage
from modelgen.formulas.expressions import Call, Expression, Syntax, names, substitute
from modelgen.formulas.geometry import scaled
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


def module(parameters: ParameterSet) -> str:
    model, stored = hbt.MODEL, parameters.models["hbt"]
    equations = model.equations
    steps = geometry_steps(parameters)
    sized = [row for row in model.table if row.scaling and steps]
    rename: dict[str, Expression] = {row.name: f"{row.name}_g" for row in sized}
    rename.update({name: f"`{name.upper()}" for name in CONSTANTS})
    sizes = [Definition(step.name, step.value) for step in steps]
    sizes += [
        Definition(f"{row.name}_g", scaled(row, row.name, stored.values, {s.name[1:]: s.name for s in steps}))
        for row in sized
    ]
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
        "veriloga/hbt.va.j2",
        header=header_lines(parameters, "The extracted values are the defaults. Pin dt carries the temperature rise."),
        name=f"{parameters.name}_hbt",
        sign=1 if parameters.polarity == "npn" else -1,
        tnom=celsius(parameters.tnom),
        constants=CONSTANTS,
        instance=instance_parameters(parameters, "hbt"),
        groups=[(title, list(rows)) for title, rows in groupby(model.table, lambda row: row.group)],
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
    return {f"veriloga/{parameters.name}_hbt.va": module(parameters)} if "hbt" in parameters.models else {}
