"""Write the model files of a parameters.json."""

import argparse
import sys
from functools import partial
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("parameters", type=Path, metavar="PARAMETERS", help="a parameters.json, or its folder")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the model files")


def run(arguments: argparse.Namespace) -> int:
    from modelgen.pipeline.generate import generate

    print(*generate(arguments.parameters, arguments.out, progress=partial(print, file=sys.stderr)), sep="\n")
    return 0
