"""Show what was found in the measurements, what is suspect, and what is missing for which parameter."""

import argparse
import json
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT", help="a folder of measurements, one file, or a recipe")
    parser.add_argument("--json", action="store_true", help="print the same as JSON, in SI units")


def run(arguments: argparse.Namespace) -> int:
    from modelgen.measurements.summary import describe, format_summary
    from modelgen.recipe.loading import load_datasets, load_recipe

    datasets = load_datasets(load_recipe(arguments.input))
    if arguments.json:
        text = json.dumps({"format_version": 1, "structures": [describe(dataset) for dataset in datasets]}, indent=2)
    else:
        text = "\n\n".join(map(format_summary, datasets))
    print(text)
    return 0
