"""Extract the models from measurements, write their files, and verify them in ngspice."""

import argparse

from modelgen.cli.options import add_extraction_arguments, extraction_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_extraction_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    options = extraction_options(arguments)

    from modelgen.pipeline.build import build
    from modelgen.verification.summary import summary

    result = build(arguments.input, arguments.out, **options)
    print("\n\n".join(map(summary, result.all_verifications)))
    return 0 if result.passed else 1
