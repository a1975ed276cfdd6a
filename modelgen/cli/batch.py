"""Build many dies or devices, and tabulate their figures, spread and outliers."""

import argparse
from pathlib import Path

from modelgen.cli.options import add_extraction_arguments, extraction_options
from modelgen.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_extraction_arguments(parser)
    text = "further dies; without them, the subfolders or recipes in INPUT are the dies"
    parser.add_argument("more", type=Path, nargs="*", metavar="INPUT", help=text)
    parser.add_argument("--recipe", type=Path, metavar="FILE", help="one recipe for every die that is a folder")
    parser.add_argument("--dask", metavar="ADDRESS", help="run on this Dask scheduler, not in local processes")


def run(arguments: argparse.Namespace) -> int:
    if arguments.dask is not None and arguments.jobs is not None:
        raise InputError("--jobs counts local processes; with --dask the cluster's threads decide")
    options = extraction_options(arguments) | {"recipe": arguments.recipe, "dask": arguments.dask}

    from modelgen.batch.run import PAGE_NAME, batch
    from modelgen.extraction.statistics.spread import TABLE_NAME
    from modelgen.report.pages.batch import batch_summary

    result = batch([arguments.input, *arguments.more], arguments.out, **options)
    print(
        batch_summary(result), f"Table: {arguments.out / TABLE_NAME}", f"Page:  {arguments.out / PAGE_NAME}", sep="\n"
    )
    if result.reference is None:
        raise InputError("no die could be built")
    return 0 if result.passed else 1
