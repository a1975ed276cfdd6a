"""The command line. Each command's module declares its arguments and imports its work only when run."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib import import_module

from modelgen.errors import ModelgenError
from modelgen.version import __version__

COMMANDS = (
    "build", "inspect", "init", "extract", "generate", "compile", "verify", "small-signal", "batch", "release", "diff",
    "example",
)  # fmt: skip
UNUSABLE = 2


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="modelgen",
        description="Turn measurements of a heterojunction bipolar transistor into verified circuit models.",
        epilog="Exit status: 0 verified; 1 built, but outside its limits; 2 unusable input or set-up.",
    )
    top.add_argument("--version", action="version", version=f"modelgen {__version__}")
    commands = top.add_subparsers(required=True, metavar="COMMAND")
    for name in COMMANDS:
        module = import_module(f"modelgen.cli.{name.replace('-', '_')}")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return top


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may lack µ and °, and a file name need not be UTF-8
        sys.stdout.reconfigure(errors="replace")
    arguments = parser().parse_args(argv)
    try:
        return int(arguments.run(arguments))
    except ModelgenError as error:
        print(f"modelgen: {error}", file=sys.stderr)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"modelgen: {where}{error.strerror or error}", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return UNUSABLE
