"""Write docs/parameters.md from the models' own tables and equations: python docs/generate_tables.py"""

from itertools import groupby
from pathlib import Path

from modelgen.families.registry import FAMILIES
from modelgen.formulas.equations import Definition
from modelgen.formulas.expressions import Syntax, number
from modelgen.formulas.parameter import Model, Needs

PAGE = Path(__file__).with_name("parameters.md")
SYNTAX = Syntax()
SIZE = {None: "", 1: "grows", -1: "falls"}
INTRODUCTION = """# Parameters and equations

`python docs/generate_tables.py` writes this page from the code. [Models](models.md) explains the physics.

A parameter is fitted, within its fit range, only if the measurement in the last column is present. A recipe can
[fix, bound or free](recipe.md) any of them. Equations are those of one npn: `tamb` is the ambient temperature plus
`dtemp`, `tref` is `tnom`, both in kelvin, and `i_b` and `i_c` are the lead currents.
"""


def _lines(body: tuple[Definition, ...], indent: str = "") -> list[str]:
    return [f"{indent}{d.name} = {SYNTAX.write(d.value)}" + (f"  // {d.note}" if d.note else "") for d in body]


def _section(model: Model) -> list[str]:
    lines = [f"## NAME_{model.name}: {model.title}"]
    for title, rows in groupby(model.table, lambda row: row.group):
        lines += ["", f"### {title} ({model.name})", ""]
        lines += ["| Name | Unit | Meaning | Default | Fit range | With size | Needs |", "|---" * 7 + "|"]
        for row in rows:
            held = row.needs in (Needs.PULSE, Needs.NOISE)
            cells = [f"`{row.name}`", row.unit, row.meaning, number(row.default), " to ".join(map(number, row.fit))]
            cells += [SIZE[row.scaling and row.scaling.power], Needs.RECIPE if held else row.needs]
            lines.append(f"| {' | '.join(cells)} |")
    equations = model.equations
    lines += ["", f"### Equations ({model.name})", "", "```text"]
    lines += [f"{name} = V({start}, {end})" for name, (start, end) in equations.probes.items()]
    for helper in equations.functions:
        lines += [
            "",
            f"// {helper.purpose}",
            f"{helper.name}({', '.join(helper.arguments)}):",
            *_lines(helper.body, "    "),
        ]
    for stage in equations.stages:
        lines += ["", f"// {stage.title}", *_lines(stage.body)]
    lines += ["", "// Branches"]
    for branch in equations.branches:
        terms = [SYNTAX.write(branch.current, 2)] * (branch.current != 0)
        terms += [f"ddt({SYNTAX.write(branch.charge)})"] * (branch.charge != 0)
        lines.append(f"I({branch.start}, {branch.end}) = {' + '.join(terms)}")
    for lead in equations.leads:
        lines.append(
            f"V({lead.pin}, {lead.inner}) = {lead.resistance} * i_{lead.pin} + ddt({lead.inductance} * i_{lead.pin})"
        )
    return [*lines, "```", ""]


def page() -> str:
    return "\n".join(
        [INTRODUCTION, *(line for model in (family.model for family in FAMILIES.values()) for line in _section(model))]
    )


if __name__ == "__main__":
    PAGE.write_text(page())
