"""Arguments and progress output that several commands share."""

import argparse
import pkgutil
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from modelgen import families

SIMULATORS = ("ngspice", "xyce")


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 up, not {text!r}")
    return int(text)


def add_extraction_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT", help="a folder of measurements, or a TOML recipe")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    parser.add_argument("--name", help="the stem of the file and subcircuit names; by default the input's")
    # The registry takes a second to import, which --help must not.
    known = ", ".join(package.name for package in pkgutil.iter_modules(families.__path__) if package.ispkg)
    text = f"the models to build, with commas between them: any of {known}; by default the usual three"
    parser.add_argument("--models", metavar="LIST", help=text)
    for name in ("vbe", "vce"):
        text = f"the range of {name.capitalize()} to fit, verify and declare, in volts; by default chosen from the data"
        parser.add_argument(f"--{name}", type=float, nargs=2, metavar=("LO", "HI"), help=text)
    text = "the range of Ic, in amperes, beside that of Vbe or, for measurements without Vbe, in its place"
    parser.add_argument("--ic", type=float, nargs=2, metavar=("LO", "HI"), help=text)
    parser.add_argument("--jobs", type=positive, metavar="N", help="processes to use; by default one per core")


def extraction_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {
        "name": arguments.name,
        "models": None if arguments.models is None else arguments.models.lower().replace(",", " ").split(),
        "vbe": arguments.vbe and tuple(arguments.vbe),
        "vce": arguments.vce and tuple(arguments.vce),
        "ic": arguments.ic and tuple(arguments.ic),
        "jobs": arguments.jobs,
        "progress": progress_printer(),
    }


def progress_printer() -> Callable[[str], None]:
    start = time.monotonic()
    return lambda step: print(f"[{time.monotonic() - start:5.1f} s] {step}", file=sys.stderr, flush=True)
