"""Turn a failed validation into one message with the key, its line and the remedy."""

import re
import tomllib
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from modelgen.errors import InputError
from modelgen.figures.catalogue import FIGURES
from modelgen.recipe.schema import FORMAT_VERSION, Recipe
from modelgen.recipe.values import BadValue, Table, UnknownKey

Keys = tuple[str | int, ...]
KEY = r"""(?:[\w-]+|"(?:[^"\\]|\\.)*"|'[^']*')"""
DOTTED = rf"{KEY}(?:\s*\.\s*{KEY})*"
EXPECTED = {
    "model_type": "expected a table",
    "dict_type": "expected a table",
    "tuple_type": "expected a list in square brackets",
    "float_type": "expected a number, without quotes or a unit",
    "int_type": "expected a whole number, without quotes",
    "string_type": "expected text in quotes",
    "bool_type": "expected true or false",
    "missing": "expected two values, [low, high]",
    "too_long": "this list is too long",
    "too_short": "this list is too short",
}
ALTERNATIVES = {
    "probe_resistance": 'expected "short", or a table of base, collector and emitter in ohms',
    "parameters": 'expected a number, { min = ..., max = ... } or "fit"',
}


def explain(failure: ValidationError, document: dict[str, Any], text: str, path: Path | None) -> InputError:
    # A union reports once per alternative; the alternative that got furthest is the one that was meant.
    errors = failure.errors()
    first = _keys_in(document, errors[0]["loc"])
    rivals = [error for error in errors if _keys_in(document, error["loc"])[: len(first)] == first]
    error = max(rivals, key=lambda e: (len(_keys_in(document, e["loc"])), e["type"] == "value_error"))
    keys, raised = _keys_in(document, error["loc"]), error.get("ctx", {}).get("error")
    if isinstance(raised, UnknownKey | BadValue):
        keys += raised.keys
    label = ".".join(key for key in keys if isinstance(key, str))
    if isinstance(raised, UnknownKey):
        cause = _unknown(keys, raised.choices)
    elif error["type"] == "extra_forbidden":
        cause = _unknown(keys, _tables().get(_named(keys[:-1]), []))
    elif raised is not None:
        cause = f"{label}: {raised}"
    elif (
        keys == first and len(rivals) > 1 and (hint := ALTERNATIVES.get(str(keys[0]), ALTERNATIVES.get(str(keys[-1]))))
    ):
        cause = f"{label}: {hint}"
    elif label == "format_version":
        cause = f"format_version {error['input']!r} is not one of 1 to {FORMAT_VERSION}; upgrade modelgen"
    else:
        expected = EXPECTED.get(error["type"], error["msg"].replace("Input should be", "expected"))
        cause = f"{label} = {repr(error['input'])[:60]}: {expected}"
    return InputError(cause, path or "recipe", line_of(keys, text))


def _named(keys: Keys) -> Keys:
    names = tuple(key for key in keys if isinstance(key, str))
    return names[:1] if names[:1] == ("parameters",) else names


def _keys_in(document: Any, location: Keys) -> Keys:
    """Keep the parts of pydantic's location that are keys of the file, and not names of union members."""
    keys: list[str | int] = []
    for part in location:
        if (isinstance(document, dict) and part in document) or (
            isinstance(document, list) and isinstance(part, int) and part < len(document)
        ):
            keys.append(part)
            document = document[part]  # type: ignore[index]
    return tuple(keys)


def _tables(model: type[Table] = Recipe, at: Keys = ()) -> dict[Keys, list[str]]:
    """Return the keys of every table, by where the table stands."""
    tables = {at: list(model.model_fields)}
    for name, field in model.model_fields.items():
        pending = [field.annotation]
        while pending:
            kind = pending.pop()
            pending += get_args(kind)
            if not get_args(kind) and isinstance(kind, type) and issubclass(kind, Table):
                tables |= _tables(kind, (*at, name))
    return tables


def _unknown(keys: Keys, choices: list[str]) -> str:
    key, table = str(keys[-1]), ".".join(part for part in keys[:-1] if isinstance(part, str))
    spelling = {choice.lower(): choice for choice in choices}
    near = get_close_matches(key.lower(), spelling, n=1, cutoff=0.45)
    homes = [at for at, names in (_tables() | {("limits",): list(FIGURES)}).items() if key in names]
    if homes:
        places = [f"under {_heading(at)}" if at else "at the top, before any [table]" for at in homes[:2]]
        advice = f"it belongs {' or '.join(places)}"
    else:
        advice = f"did you mean {spelling[near[0]]!r}?" if near else f"the keys are {', '.join(choices)}"
    return f"unknown key {key!r}{f' in {table}' if table else ''}; {advice}"


def _heading(at: Keys) -> str:
    return "[[structure]]" if at == ("structure",) else f"[{'.'.join(map(str, at))}]"


def line_of(keys: Keys, text: str) -> int | None:
    """Return the line that sets these keys, or else the one that sets most of their path."""
    table: Keys = ()
    counts: dict[Keys, int] = {}
    best, depth, in_string = None, 0, False
    for number, line in enumerate(text.split("\n"), 1):
        was_in_string = in_string
        in_string ^= bool((line.count('"""') + line.count("'''")) % 2)
        if was_in_string:
            continue
        if heading := re.match(rf"\s*(\[\[?)\s*({DOTTED})\s*\]\]?\s*(?:#|$)", line):
            names = _split(heading[2])
            if heading[1] == "[[":
                counts[names] = counts.get(names, -1) + 1
            here = table = (names[0], counts[names[:1]], *names[1:]) if names[:1] in counts else names
        elif assignment := re.match(rf"\s*({DOTTED})\s*=", line):
            here = table + _split(assignment[1])
        else:
            continue
        shared = min(len(here), len(keys))
        if here[:shared] == keys[:shared] and shared > depth:
            best, depth = number, shared
    return best


def _split(dotted: str) -> Keys:
    try:
        node, names = tomllib.loads(f"{dotted} = 0"), []
    except tomllib.TOMLDecodeError:
        return (dotted,)
    while isinstance(node, dict):
        ((name, node),) = node.items()
        names.append(name)
    return tuple(names)
