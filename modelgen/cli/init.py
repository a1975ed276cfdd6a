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
    from modelgen.measurements.survey import survey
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
    found = survey(folder)
    write_files(target.parent, {target.name: starter_recipe(folder, target, found)})
    name = shlex.quote(str(target))
    if found.dataset is None:
        print(f"modelgen: {found.questions[-1]}", file=sys.stderr)
    if found.guesses or found.dataset is None:
        what = "Check its guesses and settle" if found.guesses else "Settle"
        print(f"Wrote {target}. {what} the questions in it, then run: modelgen inspect {name}")
    else:
        print(f"Wrote {target}. Edit it, then run: modelgen build {name} --out out")
    return 0
