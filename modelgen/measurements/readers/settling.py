"""Follow a file's hints until it reads, so that the user is given one hint that works."""

from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from modelgen.errors import InputError
from modelgen.measurements import hints
from modelgen.measurements.options import ReadOptions
from modelgen.measurements.readers.formats import read_file
from modelgen.measurements.record import UnrelatedFile

MOST_ROUNDS = 12


def whole_guess(message: str, path: Path, source: str, options: ReadOptions) -> hints.Settings:
    """Return the guess in `message` with those that it leads to; nothing if the file is no table even so."""
    settings = hints.guesses_in(message)
    for _ in range(MOST_ROUNDS if settings else 0):
        try:
            read_file(path, hints.applied(settings, options), source)
            break
        except (InputError, UnrelatedFile) as failure:
            more = hints.merged([settings, hints.guesses_in(str(failure))])
            if more == hints.merged([settings]):
                return settings if isinstance(failure, InputError) else {}
            settings = more
    return settings


def for_all(guesses: Sequence[hints.Settings], sources: Sequence[str]) -> hints.Settings:
    """Join several files' guesses. An entry that every file of a suffix needs is written once, for that suffix."""
    settings = hints.merged(guesses)
    columns = dict(settings.get("columns", {}))
    for suffix in sorted({PurePosixPath(source).suffix for source in sources} - {""}):
        alike = [source for source in sources if source.lower().endswith(suffix.lower())]
        for key in [key for key in columns if len(alike) > 1 and key.startswith(f"{alike[0]}:")]:
            keys = [source + key[len(alike[0]) :] for source in alike]
            if all(columns.get(other) == columns[key] for other in keys):
                columns[f"*{suffix}{key[len(alike[0]) :]}"] = columns[key]
                columns = {name: ours for name, ours in columns.items() if name not in keys}
    return settings | ({"columns": columns} if columns else {})
