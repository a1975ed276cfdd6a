"""Errors that a user can act on. The command line prints them without a traceback and exits with status 2."""

from pathlib import Path


class ModelgenError(Exception):
    """Base of every error that modelgen raises on purpose."""


class InputError(ModelgenError):
    """A file, recipe or argument cannot be used."""

    def __init__(self, cause: str, path: Path | str | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause, self.path, self.line = cause, path, line

    def __str__(self) -> str:
        if self.path is None:
            return self.cause
        return f"{self.path}{'' if self.line is None else f', line {self.line}'}: {self.cause}"


class SetupError(ModelgenError):
    """A program or library that modelgen needs is missing. The message says how to install it."""


class MissingExtra(SetupError):
    """An optional package is not installed. The checks that need it are marked as not run."""


class ExtractionError(ModelgenError):
    """The measurements were read, but no model can be made from them."""
