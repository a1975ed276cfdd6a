"""Write the simulated measurements of a GaAs HBT, and their recipe."""

import argparse
import shlex
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder to write them into")


def run(arguments: argparse.Namespace) -> int:
    from modelgen.pipeline.example import write_example

    recipe = shlex.quote(str(write_example(arguments.folder)))
    print(f"Wrote simulated measurements of a GaAs HBT. Next:\n  modelgen build {recipe} --out out")
    return 0
