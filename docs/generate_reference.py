"""Write docs/commands.md and docs/recipe-keys.md from the code: python docs/generate_reference.py"""

import argparse
import ast
import inspect
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path

from modelgen.cli import parser
from modelgen.families.registry import FAMILIES
from modelgen.figures.catalogue import FIGURES
from modelgen.formulas.statistics import QUANTITIES
from modelgen.recipe import schema
from modelgen.recipe.values import Table

DOCS = Path(__file__).parent
NOTICE = "`python docs/generate_reference.py` writes this page from the code."
TABLES = {
    "[range]": schema.Range,
    "[[structure]]": schema.Structure,
    "[specified]": schema.Specified,
    "[datasheet]": schema.Datasheet,
    "[flicker]": schema.Flicker,
    "[layout]": schema.Layout,
    "[statistics]": schema.Statistics,
}


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head, *body = (f"| {' | '.join(cell.replace('|', '&#124;') for cell in row)} |" for row in (headings, *rows))
    return "\n".join([head, "|---" * len(headings) + "|", *body])


def _spelled(action: argparse.Action) -> str:
    value = action.metavar or action.dest.upper()
    values = () if action.nargs == 0 else value if isinstance(value, tuple) else (value,)
    return f"[{value} ...]" if action.nargs == "*" else " ".join([*action.option_strings, *values])


def commands() -> str:
    top = parser()
    [choices] = [action.choices for action in top._actions if isinstance(action.choices, dict)]
    parts = ["# Commands", NOTICE, top.epilog]
    for name, command in choices.items():
        actions = [action for action in command._actions if action.dest != "help"]
        needed = sorted((a for a in actions if a.required or a.nargs == "*"), key=lambda a: bool(a.option_strings))
        usage = " ".join(["modelgen", name, *map(_spelled, needed), *["[options]"] * (len(needed) < len(actions))])
        rows = [(f"`{_spelled(action)}`", action.help) for action in actions]
        parts += [f"## {name}", command.description, f"```text\n{usage}\n```", _table(("Argument", "Meaning"), rows)]
    return "\n\n".join(parts) + "\n"


def _keys(table: type[Table]) -> str:
    """List a table's keys, each with the text that stands below it in the schema."""
    texts = {}
    for owner in (base for base in table.__mro__ if issubclass(base, Table)):
        for key, text in pairwise(ast.parse(inspect.getsource(owner)).body[0].body):
            if isinstance(key, ast.AnnAssign) and isinstance(text, ast.Expr):
                texts[key.target.id] = " ".join(text.value.value.split()).removesuffix(".")
    apart = {title.strip("[]") for title in TABLES} if table is schema.Recipe else set()
    if lacking := table.model_fields.keys() - texts.keys() - apart:
        raise SystemExit(f"{table.__name__} has no text below {', '.join(sorted(lacking))}")
    return _table(("Key", "Meaning"), ((f"`{key}`", text) for key, text in texts.items()))


def _figures() -> str:
    rows = [
        [f"`{name}`", figure.label, figure.quantity.unit]
        + [f"{family.limits.get(name, figure.limit):g}" for family in FAMILIES.values()]
        for name, figure in FIGURES.items()
    ]
    return _table(("Figure", "RMS error in", "Unit", *FAMILIES), rows)


def _quantities() -> str:
    def moved(words: str) -> str:
        return f"`{' '.join(word.partition(':')[0] for word in words.split())}`" if words else ""

    rows = [
        [f"`{name}`", meaning, *(moved(family.model.quantities.get(name, "")) for family in FAMILIES.values())]
        for name, meaning in QUANTITIES.items()
    ]
    return _table(("Quantity", "Meaning", *FAMILIES), rows)


def recipe_keys() -> str:
    parts = ["# Recipe keys", f"{NOTICE} [Recipes](recipe.md) shows them in use. Values are SI, temperatures in °C."]
    parts += ["## Top level", f"The models are {', '.join(f'`{name}`' for name in FAMILIES)}.", _keys(schema.Recipe)]
    for title, table in TABLES.items():
        parts += [f"## `{title}`", inspect.cleandoc(table.__doc__), _keys(table)]
    parts += ["## Figures", "The keys of `[weights]` and `[limits]`, with each model's default limit.", _figures()]
    about = (
        "The keys of `[statistics.process]` and `[statistics.mismatch]`. `/` marks a parameter that moves inversely."
    )
    return "\n\n".join([*parts, "## Quantities", about, _quantities()]) + "\n"


PAGES = {DOCS / "commands.md": commands, DOCS / "recipe-keys.md": recipe_keys}

if __name__ == "__main__":
    for path, page in PAGES.items():
        path.write_text(page(), encoding="utf-8")
