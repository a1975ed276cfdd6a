"""Write a commented recipe for a folder of measurements."""

import argparse
import shlex
import sys
from pathlib import Path

from modelgen.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="the measurements of one test structure")
    parser.add_argument("--out", type=Path, metavar="FILE", help="the recipe to write (default: FOLDER/recipe.toml)")


def run(arguments: argparse.Namespace) -> int:
    from modelgen.files import write_files
    from modelgen.measurements.loading import load_dataset
    from modelgen.recipe.loading import USUAL_NAME
    from modelgen.recipe.starter import starter_recipe

    folder: Path = arguments.folder
    target: Path = arguments.out or folder / USUAL_NAME
    if not folder.is_dir():
        raise InputError("no such folder", folder)
    if target.is_dir():
        target = target / USUAL_NAME
    if target.suffix.lower() != ".toml":
        raise InputError("a recipe's name must end in .toml", target)
    if target.exists():
        raise InputError("it exists already and is left as it is; delete it, or choose another with --out", target)
    dataset, problem = None, None
    try:
        dataset = load_dataset(folder)
    except InputError as error:
        if "[[structure]]" not in error.cause:  # no recipe line would settle it
            raise
        problem = error
    write_files(target.parent, {target.name: starter_recipe(folder, target, dataset, problem)})
    if problem:
        print(f"modelgen: {problem}", file=sys.stderr)
        print(f"Wrote {target}. Settle the above in it, then run: modelgen inspect {shlex.quote(str(target))}")
    else:
        print(f"Wrote {target}. Edit it, then run: modelgen build {shlex.quote(str(target))} --out out")
    return 0
