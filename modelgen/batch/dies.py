"""Which dies a batch holds, and the recipe of each."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from modelgen.errors import InputError
from modelgen.measurements.readers.discovery import OUTPUT_MARKS
from modelgen.recipe.loading import USUAL_NAME
from modelgen.recipe.schema import FORMAT_VERSION, Recipe

BUILDS = "builds"


@dataclass(frozen=True)
class Die:
    name: str  # unique, and safe as a folder's name
    source: Path  # a folder of measurements, or a recipe


def _members(folder: Path, out: Path, shared: Path | None) -> list[Path]:
    """Return a folder's subfolders, or else its recipes, or else the folder itself."""
    entries = [path for path in folder.iterdir() if not path.name.startswith((".", "__"))]
    folders = [
        path
        for path in entries
        if path.is_dir() and path not in (out, out / BUILDS) and not any((path / m).is_file() for m in OUTPUT_MARKS)
    ]
    recipes = [path for path in entries if path.suffix.lower() == ".toml" and path != shared]
    return recipes if len(recipes) > 1 and shared is None else folders or [folder]


def _natural(name: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part.lower() for part in re.split(r"(\d+)", name)]


def _names(sources: Sequence[Path]) -> list[str]:
    """Name each die after its folder or recipe, with as many parent folders as make the names differ."""
    paths = [p if p.is_dir() else p.parent if p.name.lower() == USUAL_NAME else p.with_suffix("") for p in sources]
    for depth in range(1, 5):
        names = [re.sub(r"[^\w.,()+-]|^\.", "_", "_".join(path.parts[1:][-depth:]))[-60:] or "die" for path in paths]
        counts = Counter(name.casefold() for name in names)
        if max(counts.values()) == 1:
            return names
    twins = [str(source) for source, name in zip(sources, names, strict=True) if counts[name.casefold()] > 1]
    raise InputError(f"{twins[0]} and {twins[1]} would get the same name; rename one")


def find_dies(inputs: Sequence[Path], out: Path, shared: Path | None = None) -> list[Die]:
    """Take each input as one die. A single folder stands for what it holds."""
    for path in inputs:
        if not path.exists():
            raise InputError("no such file or folder", path)
    out, shared = out.resolve(), shared and shared.resolve()
    sources = list(
        dict.fromkeys(path.parent.resolve() / path.name if path.is_symlink() else path.resolve() for path in inputs)
    )
    if len(sources) == 1 and sources[0].is_dir():
        sources = _members(sources[0].resolve(), out, shared)
    else:  # a shell pattern such as wafer/* also brings the shared recipe and the last run's output
        sources = [source for source in sources if source.resolve() not in (out, shared)]
    if not sources:
        raise InputError("there is no die to build")
    for source in sources:
        if source.resolve() == out or source.resolve().is_relative_to(out / BUILDS):
            raise InputError("the batch would write over this die; choose another --out", source)
    return sorted(map(Die, _names(sources), sources), key=lambda die: _natural(die.name))


def check_shared(recipe: Recipe) -> None:
    """Refuse a shared recipe that would give every die the same measurements."""
    for structure in recipe.structure:
        for data in structure.data:
            if data.startswith("~") or PurePosixPath(data).is_absolute() or ".." in PurePosixPath(data).parts:
                raise InputError(
                    f"in a shared recipe, data counts from each die's folder; {data!r} leaves it", recipe.path
                )


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(entry)}" for key, entry in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def recipe_text(shared: Recipe, folder: Path) -> str:
    """Return the shared recipe with its paths pointing into one die's folder. Spreads are left to the final model."""
    left_out = {"format_version", "statistics", "data_root", "structure"}
    document = shared.model_dump(mode="json", exclude_defaults=True, exclude=left_out)
    if shared.sibling_path:
        document["temperature_laws"] = str(shared.sibling_path)
    lines = ["# The batch's shared recipe, applied to this die.", f"format_version = {FORMAT_VERSION}"]
    lines += [f"{key} = {_toml(value)}" for key, value in document.items()]
    for structure in shared.structure:
        table = structure.model_dump(mode="json", exclude_defaults=True)
        data = [folder / name for name in structure.data]
        places = [*(path.parent if path.is_file() else path for path in data), folder, shared.root, shared.folder]

        def located(name: str, places: list[Path] = places) -> str:
            return str(next((place / name for place in places if (place / name).exists()), name))

        table["data"] = list(map(str, data))
        if structure.bias_table:
            table["bias_table"] = located(structure.bias_table)
        if "dummies" in table:
            table["dummies"] = {role: located(name) for role, name in table["dummies"].items()}
        lines += ["", "[[structure]]", *(f"{key} = {_toml(value)}" for key, value in table.items())]
    return "\n".join(lines) + "\n"
