"""Show what changed between two builds, and fail on a regression."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for name in ("old", "new"):
        text = f"the {name} build: its folder, its archive or its parameters.json"
        parser.add_argument(name, type=Path, metavar=name.upper(), help=text)
    text = "how far an RMS error may rise, in percentage points or mV; by default 0.5"
    parser.add_argument("--fit-limit", type=float, default=argparse.SUPPRESS, metavar="POINTS", help=text)
    text = "how far a figure of merit may move either way, in percent; by default 5"
    parser.add_argument("--merit-limit", type=float, default=argparse.SUPPRESS, metavar="PERCENT", help=text)


def run(arguments: argparse.Namespace) -> int:
    from modelgen.release.diff import diff
    from modelgen.release.diff_text import diff_text

    limits = {name: value for name, value in vars(arguments).items() if name.endswith("_limit")}
    difference = diff(arguments.old, arguments.new, **limits)
    print(diff_text(difference))
    return 1 if difference.regressions else 0
