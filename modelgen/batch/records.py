"""What is known of one die, and how a later run tells that it still holds."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from pydantic import TypeAdapter, ValidationError

from modelgen.extraction.statistics.spread import TABLE_NAME
from modelgen.files import digest, file_digest, write_files
from modelgen.measurements.readers.discovery import list_files
from modelgen.recipe.schema import Recipe

FORMAT_VERSION = 1
RECORD_NAME = "die.json"


@dataclass(frozen=True)
class Comparison:
    """A die beside the reference die."""

    reference: str  # the digest of the reference's parameters
    merits: dict[str, float]
    conditions: dict[str, float]
    factors: dict[str, float] = field(default_factory=dict)
    misfit: float | None = None
    note: str = ""
    unlike: bool = False  # no factors bring the reference near it


@dataclass(frozen=True)
class Record:
    inputs: str  # the digest of everything that the build depended on
    outputs: dict[str, str]  # each file's digest
    problems: tuple[str, ...]  # why it is not verified
    model: str  # the most detailed one, from which the figures of merit come
    family: str  # dies of one family can be described by factors on the same model
    simulated: bool
    header: dict[str, str]
    merits: dict[str, float]  # under the die's own conditions
    conditions: dict[str, float]
    errors: dict[str, float]  # by "model.figure", the worst of the structures
    parameters: dict[str, float]  # by "model.name"
    comparison: Comparison | None = None
    format_version: Literal[1] = 1


_ADAPTER = TypeAdapter(Record)


def input_digest(recipe: Recipe, settings: Iterable[object]) -> str:
    """Digest the recipe, the settings and the content of every file that a build could read."""
    table = recipe.dies_path
    paths = [table / TABLE_NAME if table and table.is_dir() else table, recipe.sibling_path]
    for structure in recipe.structure:
        options, roots = recipe.read_options(structure), recipe.data_paths(structure)
        paths += [path for path, _ in list_files(roots, structure.exclude, [])]
        paths += [*options.dummies.values(), options.bias_table]
    files = [(str(path), file_digest(path)) for path in paths if path is not None]
    return digest(json.dumps([repr(recipe), list(map(repr, settings)), files]).encode())


def save(folder: Path, record: Record) -> None:
    write_files(folder, {RECORD_NAME: json.dumps(_ADAPTER.dump_python(record), indent=1) + "\n"})


def load_current(folder: Path, inputs: str) -> Record | None:
    """Return the record of an earlier run if its inputs are these and its files are as it left them."""
    try:
        record = _ADAPTER.validate_python(json.loads((folder / RECORD_NAME).read_bytes()))
    except (OSError, ValueError, ValidationError):
        return None
    intact = all(file_digest(folder / name) == sha for name, sha in record.outputs.items())
    return record if intact and record.inputs == inputs else None
