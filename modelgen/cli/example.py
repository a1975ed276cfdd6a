"""Write the simulated measurements of a GaAs HBT, and their recipe."""

import argparse
import shlex
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder to write them into")
    parser.add_argument("--packaged", action="store_true", help="a vendor's folder of a packaged part instead")


def run(arguments: argparse.Namespace) -> int:
    from modelgen.pipeline.example import write_example

    recipe = shlex.quote(str(write_example(arguments.folder, arguments.packaged)))
    device = "a packaged silicon transistor" if arguments.packaged else "a GaAs HBT"
    print(f"Wrote simulated measurements of {device}. Next:\n  modelgen build {recipe} --out out")
    return 0
