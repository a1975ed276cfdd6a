"""Simulate any subcircuit in ngspice or Xyce against measurements, and run the quality checks on it."""

import argparse
import sys
from pathlib import Path

from modelgen.cli.options import SIMULATORS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    span = {"type": float, "nargs": 2, "metavar": ("LO", "HI")}
    parser.add_argument("input", type=Path, metavar="INPUT", help="a folder of measurements, one file, or a recipe")
    parser.add_argument("--lib", type=Path, required=True, metavar="FILE", help="the library")
    parser.add_argument("--subckt", required=True, metavar="NAME", help="a subcircuit or a transistor card in it")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    parser.add_argument("--section", metavar="S", help="the .lib section to load")
    parser.add_argument("--params", default="", metavar="TEXT", help="instance parameters, such as 'nx=8 le=0.9u'")
    parser.add_argument("--copies", type=int, metavar="N", help="transistors in parallel in the measured structure")
    parser.add_argument("--vbe", help="the range of Vbe to score, in volts", **span)  # type: ignore[arg-type]
    parser.add_argument("--vce", help="the range of Vce to score, in volts", **span)  # type: ignore[arg-type]
    parser.add_argument("--ic", help="the range of Ic to score, in amperes", **span)  # type: ignore[arg-type]
    parser.add_argument("--pins", metavar="ORDER", help="such as bce or bece; by default found by simulation")
    parser.add_argument("--beside", type=Path, metavar="DIR", help="a build whose models join the same report")
    parser.add_argument(
        "--limit", type=_limit, action="append", default=[], metavar="FIGURE=VALUE",
        help="the largest error to accept, such as s_hot=5; may be repeated",
    )  # fmt: skip
    parser.add_argument(
        "--simulator", choices=SIMULATORS, type=str.lower,
        help="where to run the library; by default ngspice, and for a build's own library Xyce too if it is installed",
    )  # fmt: skip
    parser.add_argument("--fit-only", action="store_true", help="compare with the measurements, and skip the checks")


def _limit(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"write FIGURE=VALUE, such as s_hot=5, not {text!r}") from None


def run(arguments: argparse.Namespace) -> int:
    from modelgen.simulators.ngspice import session as ngspice

    ngspice.start()  # it loads while the rest is imported

    from modelgen.pipeline.verify import verify
    from modelgen.simulators.device import parse_params
    from modelgen.verification.summary import summary

    verifications = verify(
        arguments.input,
        arguments.lib,
        arguments.subckt,
        arguments.out,
        section=arguments.section,
        params=parse_params(arguments.params),
        copies=arguments.copies,
        vbe=arguments.vbe and tuple(arguments.vbe),
        vce=arguments.vce and tuple(arguments.vce),
        ic=arguments.ic and tuple(arguments.ic),
        pins=arguments.pins,
        beside=arguments.beside,
        limits=dict(arguments.limit),
        simulator=arguments.simulator,
        checks=not arguments.fit_only,
        progress=lambda step: print(step if step.startswith(" ") else f"{step} ...", file=sys.stderr, flush=True),
    )
    print(*map(summary, verifications), sep="\n\n")
    return 0 if all(verification.passed for verification in verifications) else 1
