"""Find the files under a folder and hand each to its reader."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path

from modelgen.errors import InputError
from modelgen.measurements import hints
from modelgen.measurements.dataset import Finding
from modelgen.measurements.interpretation.stated_bias import complete_bias
from modelgen.measurements.options import ReadOptions
from modelgen.measurements.readers.bias_table import BiasTable
from modelgen.measurements.readers.formats import BiasTableFile, read_file, read_named_bias_table
from modelgen.measurements.readers.settling import for_all, whole_guess
from modelgen.measurements.record import MAX_DC_POINTS, MAX_FILES, MAX_MATRICES, Record, UnrelatedFile
from modelgen.text import count, printable, short_list

OUTPUT_MARKS = ("parameters.json", "verification.json", "manifest.xml", "small_signal.json", "batch.json")
SLOW_BYTES = 4 * 2**20  # a file that takes seconds to read


def list_files(roots: Sequence[Path], exclude: Sequence[str], findings: list[Finding]) -> list[tuple[Path, str]]:
    """Return each file with its name as findings give it: relative to the folder, or to all folders' parent."""
    for root in roots:
        if not root.exists():
            raise InputError("no such file or folder", root)
    tops = [root.resolve() if root.is_dir() else root.parent.resolve() for root in roots]
    common = Path(os.path.commonpath(tops))
    files: dict[Path, tuple[Path, str]] = {}
    unused = set(exclude)
    for root, top in zip(roots, tops, strict=True):
        for path, reason in _walk(root, set()) if root.is_dir() else [(root, "")]:
            inner = path.relative_to(root) if root.is_dir() else Path(root.name)
            source = (top / inner).relative_to(common).as_posix()
            source = source.encode(errors="replace").decode()  # a name need not be valid UTF-8
            names = {source, *inner.parts, inner.as_posix(), *(parent.as_posix() for parent in inner.parents[:-1])}
            matched = {glob for glob in exclude for name in names if _matches(name, glob)}
            unused -= matched
            if matched:
                findings.append(Finding(source, "excluded", "passed over", "excluded by the recipe"))
            elif reason:
                findings.append(Finding(source, "unrelated", "passed over", reason))
            else:
                files.setdefault(path.resolve(), (path, source))
            if len(files) > MAX_FILES:
                raise InputError(f"more than {MAX_FILES} files; give the folder of one test structure", root)
    findings.extend(Finding(glob, "excluded", "noted", "this pattern excludes no file") for glob in sorted(unused))
    return list(files.values())


def _matches(name: str, glob: str) -> bool:
    return name == glob or fnmatch(name.lower(), glob.lower().rstrip("/"))


def _walk(folder: Path, seen: set[Path]) -> Iterator[tuple[Path, str]]:
    """Yield each file, or a path and why it is passed over."""
    seen.add(folder.resolve())
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$")) or path.name in ("__MACOSX", "__pycache__"):
            continue
        if path.is_file():
            yield path, "modelgen's output" if _is_exported(path) else ""
        elif not path.is_dir():
            yield path, "not a regular file"
        elif any((path / mark).is_file() for mark in OUTPUT_MARKS):
            yield path, "a folder of modelgen's output"
        elif path.resolve() not in seen:
            yield from _walk(path, seen)


def _is_exported(path: Path) -> bool:
    """Tell the files of `small-signal` that look like measurements, if it wrote among them."""
    lookalike = path.name == "elements.csv" or (path.suffix == ".s2p" and path.with_suffix(".lib").is_file())
    return lookalike and path.with_name("small_signal.json").is_file()


def read_records(
    files: list[tuple[Path, str]],
    options: ReadOptions,
    findings: list[Finding],
    progress: Callable[[str], None] | None = None,
) -> list[Record]:
    """Read each file, and give its records the bias that is stated outside their columns."""
    named: list[tuple[Record, str]] = []
    table: BiasTable = {}
    points = matrices = 0
    ambiguous: list[InputError] = []
    guesses: dict[str, hints.Settings] = {}
    for path, source in files:
        if options.bias_table and path.resolve() == options.bias_table.resolve():
            continue
        if progress and (size := path.stat().st_size) > SLOW_BYTES:
            progress(f"  reading {printable(source)}, {size / 2**20:.0f} MB")
        try:
            found = read_file(path, options, source)
        except InputError as error:
            if not (guess := whole_guess(error.cause, path, source, options)):
                raise
            ambiguous.append(error)
            guesses[source] = guess
            continue
        except BiasTableFile as listing:
            folder = source.lower().rpartition("/")[0]
            table |= {f"{folder}/{name}".lstrip("/"): stated for name, stated in listing.table.items()}
            findings.append(
                Finding(source, "bias-table", "noted", f"the biases of {count(len(listing.table), 'file')}")
            )
            continue
        except UnrelatedFile as reason:
            message = str(reason)
            if hints.guesses_in(message):
                message = hints.without_hints(message)
                guesses |= {source: guess} if (guess := whole_guess(str(reason), path, source, options)) else {}
            findings.append(Finding(source, "unrelated", "passed over", message))
            continue
        for record in found:
            record.file = source
            record.source = f"{source} ({record.part})" if record.part else source
            findings.extend(replace(finding, source=record.source) for finding in record.findings)
            if record.frequency is None:
                points += len(record)
            else:
                matrices += len(record) * len(record.frequency)
        if points > MAX_DC_POINTS or matrices > MAX_MATRICES:
            limits = f"{MAX_DC_POINTS:,} DC points or {MAX_MATRICES:,} S-matrices"
            raise InputError(f"with this file the structure is over the limit of {limits}", path)
        named += [(record, source) for record in found if len(record)]
    if guesses:
        hint = hints.guess(**for_all(list(guesses.values()), [source for _, source in files]))
        if ambiguous:
            first, others = ambiguous[0], f"; {count(len(guesses) - 1, 'more file')} in doubt" * (len(guesses) > 1)
            raise InputError(f"{hints.without_hints(first.cause)}{others}. {hint}", first.path, first.line)
        findings.append(Finding(short_list(guesses), "unread-table", "set aside", f"probably measurements. {hint}"))
    if options.bias_table:
        table = read_named_bias_table(options.bias_table, options)
    for record, source in named:
        complete_bias(record, source, table, options, findings)
    return [record for record, _ in named]
