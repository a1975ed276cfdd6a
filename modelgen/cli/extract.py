"""Extract the models' parameters into parameters.json, without a simulator."""

import argparse

from modelgen.cli.options import add_extraction_arguments, extraction_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_extraction_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    options = extraction_options(arguments)

    from modelgen.pipeline.extract import extract
    from modelgen.stored.cautions import cautions

    parameters = extract(arguments.input, arguments.out, **options)
    print(
        *parameters.notes,
        *cautions(parameters),
        f"Wrote {arguments.out / 'parameters.json'}, not yet verified.",
        sep="\n",
    )
    return 0
