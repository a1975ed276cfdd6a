"""Pack a verified build into a reproducible archive."""

import argparse
import sys
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the output folder of a build")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="a .tar.gz, .tgz, .tar or .zip file")


def run(arguments: argparse.Namespace) -> int:
    from modelgen.release.archive import FailedBuild, release

    try:
        print(f"{release(arguments.folder, arguments.out)}  {arguments.out}")
    except FailedBuild as refusal:
        print(f"modelgen: {refusal}", file=sys.stderr)
        return 1
    return 0
