"""Compile a build's Verilog-A into the .osdi file that ngspice 44 and later load."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT", help="a build's folder, or a .va file")
    text = "the folder for the result; by default the build's ngspice/, or the file's own"
    parser.add_argument("--out", type=Path, metavar="DIR", help=text)


def run(arguments: argparse.Namespace) -> int:
    from modelgen.pipeline.compile import compile_modules

    for path in compile_modules(arguments.input, arguments.out):
        print(f"Wrote {path}. In ngspice's .control block: pre_osdi {path}")
    return 0
