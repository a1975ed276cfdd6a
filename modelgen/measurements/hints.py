"""Recipe lines that settle what a file leaves open.

A hint stands in a message as TOML between backticks, so what `init` applies is what the user would paste.
A guess comes from the data. An example holds a value that only the user knows.
"""

import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

from modelgen.measurements.options import ReadOptions

Settings = dict[str, Any]  # keys of a [[structure]]
GUESS = "If this guess is right, put this under [[structure]]:"
EXAMPLE = "State it under [[structure]], as in"
HINT = re.compile(rf"\.? ({re.escape(GUESS)}|{re.escape(EXAMPLE)})((?: (?:and )?`\w+ = [^`]*`)+)")


def toml(value: Any) -> str:
    """Write a value on one line, in printable characters and without backticks."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{toml(key)} = {toml(entry)}" for key, entry in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml, value)) + "]"
    if not isinstance(value, str):
        return str(value).lower()
    text = value.encode(errors="replace").decode().replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(c if c.isprintable() and c != "`" else f"\\U{ord(c):08x}" for c in text) + '"'


def lines(settings: Settings) -> list[str]:
    return [f"{key} = {toml(value)}" for key, value in settings.items()]


def guess(**settings: Any) -> str:
    return f"{GUESS} `{'` and `'.join(lines(settings))}`"


def example(**settings: Any) -> str:
    return f"{EXAMPLE} `{'` and `'.join(lines(settings))}`"


def _parsed(match: re.Match[str]) -> Settings:
    try:
        return tomllib.loads("\n".join(re.findall("`([^`]*)`", match[2])))
    except tomllib.TOMLDecodeError:  # a file's own text that looks like a hint
        return {}


def guesses_in(message: str) -> Settings:
    return merged(_parsed(match) for match in HINT.finditer(message) if match[1] == GUESS)


def examples_in(message: str) -> Settings:
    return merged(_parsed(match) for match in HINT.finditer(message) if match[1] == EXAMPLE)


def without_hints(message: str) -> str:
    return HINT.sub("", message)


def merged(several: Iterable[Settings]) -> Settings:
    """Join tables and lists; of other values, the last counts."""
    whole: Settings = {}
    for settings in several:
        for key, value in settings.items():
            if isinstance(value, Mapping):
                value = {**whole.get(key, {}), **value}
            elif isinstance(value, list | tuple):
                value = tuple(dict.fromkeys([*whole.get(key, ()), *value]))
            whole[key] = value
    return whole


def _with_present(settings: Settings, options: ReadOptions) -> Settings:
    present: Settings = {key: getattr(options, key) for key in ("columns", "conditions", "exclude") if key in settings}
    return merged([present, settings])


def applied(settings: Settings, options: ReadOptions) -> ReadOptions:
    """Return the options of a recipe into which these guesses were pasted."""
    return replace(options, **_with_present(settings, options))


def keeping_recipe(message: str, options: ReadOptions) -> str:
    """Add to each hint what the recipe has under the same key, since TOML allows a key only once."""

    def completed(match: re.Match[str]) -> str:
        settings = _parsed(match)
        whole = _with_present(settings, options)
        if whole == merged([settings]):
            return match[0]
        return f". {(guess if match[1] == GUESS else example)(**whole)}, in place of the present line"

    return HINT.sub(completed, message)


def names_file(pattern: str, source: str) -> bool:
    """Tell whether a recipe's pattern means this file, or a folder that it lies in. Brackets may be literal."""
    pattern, parts = pattern.lower().rstrip("/"), source.lower().split("/")
    names = {*parts, *("/".join(parts[:end]) for end in range(1, len(parts) + 1))}
    return pattern in names or any(fnmatchcase(name, pattern) for name in names)
