"""Extract the models from measurements, write their files, and verify them in ngspice."""

import argparse

from modelgen.cli.options import SIMULATORS, add_extraction_arguments, extraction_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_extraction_arguments(parser)
    text = "xyce: verify in Xyce as well, as happens when it is installed; ngspice: in ngspice alone"
    parser.add_argument("--simulator", choices=SIMULATORS, type=str.lower, help=text)


def run(arguments: argparse.Namespace) -> int:
    options = extraction_options(arguments)

    from modelgen.pipeline.build import build
    from modelgen.report.terminal import closing_table

    result = build(arguments.input, arguments.out, simulator=arguments.simulator, **options)
    print(closing_table(result, arguments.out / "report.html"))
    return 0 if result.passed else 1
