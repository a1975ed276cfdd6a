"""Read a recipe, and the measurements that it names."""

import re
import tomllib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from pydantic import ValidationError

from modelgen.errors import InputError
from modelgen.measurements.dataset import Dataset, Finding
from modelgen.measurements.readers.text import decode, plain_signs
from modelgen.measurements.record import UnrelatedFile
from modelgen.measurements.second_die import join_second_dies
from modelgen.recipe.messages import explain
from modelgen.recipe.names import name_from
from modelgen.recipe.schema import DATA_ROOT_VARIABLE, Recipe, Structure

MAX_RECIPE_BYTES = 2**20
USUAL_NAME = "recipe.toml"
SLIPS = (
    ("[“”‘’]", "use straight quotes"),
    (r'"[^"]*\\', "write paths with / or in 'single quotes'"),
    (r"=\s*-?\d+,\d+\s*$", "write numbers with a decimal point"),
    (r"[=\[,]\s*-?\.\d", "write 0.5, not .5"),
    (r"=\s*[-\d.]+\s*[A-Za-zµ°]+\s*$", "write numbers in SI without a unit, such as 0.9e-6"),
    (r"=\s*(True|False|TRUE|FALSE)\s*$", "write true and false in lower case"),
    (r"=\s*[A-Za-z./]", "put text in quotes"),
)


def load_recipe(input: Path) -> Recipe:
    """Read a TOML file. A folder, or one measurement file, gets the default recipe with one structure."""
    if not input.exists():
        raise InputError("no such file or folder", input)
    if input.is_dir() or input.suffix.lower() != ".toml":
        return Recipe(structure=(Structure(data=(str(input.resolve()),)),))
    if input.stat().st_size > MAX_RECIPE_BYTES:
        raise InputError(f"a recipe may be {MAX_RECIPE_BYTES // 2**20} MB at most", input)
    try:
        return parse_recipe(decode(input.read_bytes(), input), input)
    except UnrelatedFile as reason:
        raise InputError(str(reason), input) from None


def parse_recipe(text: str, path: Path | None = None) -> Recipe:
    """Check syntax, keys and values without touching the data. Relative paths count from the folder of `path`."""
    text = text.removeprefix("\ufeff")
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        if plain_signs(text) != text:  # pasted from a page that uses no-break spaces or typographic minus signs
            return parse_recipe(plain_signs(text), path)
        raise _syntax_error(error, text, path) from None
    except (RecursionError, ValueError):
        raise InputError("not valid TOML: a value is too long or too deeply nested", path or "recipe") from None
    try:
        recipe = Recipe.model_validate(document)
    except ValidationError as failure:
        raise explain(failure, document, text, path) from None
    recipe._path = path.absolute() if path else None
    return recipe


def _syntax_error(error: tomllib.TOMLDecodeError, text: str, path: Path | None) -> InputError:
    lines = text.split("\n")
    place = re.search(r"at line (\d+)", str(error))
    number = int(place[1]) if place else len(text.rstrip().split("\n"))
    line = lines[number - 1]
    cause = str(error).partition(" (at ")[0]
    remedy = next((f"; {advice}" for slip, advice in SLIPS if re.search(slip, line)), "")
    return InputError(f"not valid TOML: {cause} in {line.strip()[:60]!r}{remedy}", path or "recipe", number)


def model_name(recipe: Recipe) -> str:
    """Return the recipe's `name`, or one made from the recipe's file name or the data's folder."""
    if recipe.name:
        return recipe.name
    if recipe.path and recipe.path.name.lower() != USUAL_NAME:
        return name_from(recipe.path.stem)
    data = recipe.data_paths(recipe.structure[0])[0]
    return name_from(recipe.folder.name if len(recipe.structure) > 1 else data.stem if data.is_file() else data.name)


def load_datasets(recipe: Recipe, progress: Callable[[str], None] | None = None) -> list[Dataset]:
    """Read each structure's measurements. The datasets have distinct names. A second die joins its twin's."""
    from modelgen.measurements.loading import load_dataset  # loads scikit-rf, which checking a recipe does not need

    datasets: list[Dataset] = []
    for structure in recipe.structure:
        paths = recipe.data_paths(structure)
        for path in paths:
            if not path.exists():
                remedy = f"; set {DATA_ROOT_VARIABLE} to where the measurements are" if recipe.data_root else ""
                raise InputError(f"the data {path} does not exist{remedy}", recipe.path)
        dataset = load_dataset(paths, recipe.read_options(structure), progress)
        taken = {other.name for other in datasets}
        if structure.name in taken:
            raise InputError(f"two structures are named {structure.name!r}", recipe.path)
        names = (dataset.name, *(f"{dataset.name}_{number}" for number in range(2, len(taken) + 3)))
        name = next(name for name in names if name not in taken)
        datasets.append(replace(dataset, name=name, findings=_with_notice(dataset, recipe, paths[0])))
    if len({dataset.polarity for dataset in datasets}) > 1:
        listed = ", ".join(f"{dataset.name} is {dataset.polarity}" for dataset in datasets)
        raise InputError(f"one recipe makes one model, but {listed}", recipe.path)
    try:
        return join_second_dies(datasets, [structure.second_die for structure in recipe.structure])
    except InputError as error:
        raise InputError(error.cause, recipe.path) from None


def _with_notice(dataset: Dataset, recipe: Recipe, folder: Path) -> tuple[Finding, ...]:
    """Drop the recipe in use from the files passed over, and point out one that lies unused in the folder."""
    findings = tuple(finding for finding in dataset.findings if not finding.source.lower().endswith(".toml"))
    unused = [finding for finding in dataset.findings if finding not in findings]
    message = "a recipe is used only when it is named: give this file as INPUT in place of its folder"
    if recipe.path is None:
        return (*(Finding(other.source, "unused-recipe", "noted", message) for other in unused), *findings)
    return (*findings, *(other for other in unused if (folder / other.source).resolve() != recipe.path.resolve()))
