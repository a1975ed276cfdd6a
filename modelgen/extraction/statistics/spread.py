"""Process spread, with its correlations, from the table of dies that a batch writes."""

import csv
import io
import itertools
import math
from pathlib import Path

import numpy as np

from modelgen.errors import InputError
from modelgen.formulas.statistics import LARGEST_SPREAD, QUANTITIES, Statistics
from modelgen.measurements.readers.text import decode
from modelgen.measurements.record import UnrelatedFile
from modelgen.physics import Floats

FORMAT_VERSION = 1
TABLE_NAME = "dies.csv"
FACTOR = "factor."  # the start of a quantity's column
FEWEST_DIES = 3
MOST_BYTES = 200_000_000


def _rows(path: Path) -> list[tuple[int, dict[str, str]]]:
    """Return each row with its line. A spreadsheet may have changed the encoding and the delimiter."""
    if not path.is_file():
        raise InputError("no such file; `modelgen batch` writes this table", path)
    if path.stat().st_size > MOST_BYTES:
        raise InputError(f"a table of dies holds at most {MOST_BYTES // 10**6} MB", path)
    try:
        text = decode(path.read_bytes(), path).removeprefix("\ufeff")
    except UnrelatedFile as reason:
        raise InputError(str(reason), path) from None
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=max(",;\t", key=text.partition("\n")[0].count))
    try:
        lines = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader if any(cells)]
    except csv.Error as error:
        raise InputError(f"not a CSV table: {error}", path, reader.line_num) from None
    if not lines or "format_version" not in (heading := lines[0][1]):
        raise InputError("not a table of `modelgen batch`: it has no column format_version", path, 1)
    rows = []
    for line, cells in lines[1:]:
        if len(cells) != len(heading):
            raise InputError(f"{len(cells)} cells under {len(heading)} headings", path, line)
        rows.append((line, dict(zip(heading, cells, strict=True))))
        if (version := rows[-1][1]["format_version"]) != str(FORMAT_VERSION):
            raise InputError(f"format version {version!r} is unknown; this modelgen reads {FORMAT_VERSION}", path, line)
    return rows


def _logarithm(row: dict[str, str], quantity: str, path: Path, line: int) -> float:
    if not (cell := row.get(FACTOR + quantity, "")):
        return math.nan
    try:
        if math.isfinite(found := math.log(float(cell.replace(",", ".")))):
            return found
    except ValueError:
        pass
    raise InputError(f"{FACTOR}{quantity} is {cell[:30]!r}; expected a positive number or nothing", path, line)


def sample_statistics(logarithms: Floats) -> Statistics:
    """Estimate from one row per die and one column per quantity, NaN where a die does not determine it."""
    known = np.isfinite(logarithms).sum(axis=0)
    deviations, process = {}, {}
    for name, column, count in zip(QUANTITIES, logarithms.T, known, strict=True):
        if count >= max(FEWEST_DIES, len(logarithms) / 2) and (spread := np.nanstd(column, ddof=1)) > 1e-6:
            deviation = np.nan_to_num(column - np.nanmean(column))
            deviations[name], process[name] = deviation / np.linalg.norm(deviation), float(f"{spread:.4g}")
    pairs = itertools.combinations(process, 2)
    return Statistics(process, {f"{a}/{b}": round(float(deviations[a] @ deviations[b]), 6) + 0.0 for a, b in pairs})


def read_dies(path: Path) -> Statistics:
    """Return the spread of the dies that have factors and are not marked as outliers."""
    path = path / TABLE_NAME if path.is_dir() else path
    rows = _rows(path)
    kept = [(line, row) for line, row in rows if not row.get("outlier")]
    logarithms = np.array([[_logarithm(row, name, path, line) for name in QUANTITIES] for line, row in kept])
    logarithms = logarithms.reshape(len(kept), len(QUANTITIES))
    logarithms = logarithms[np.isfinite(logarithms).any(axis=1)]
    if (count := len(logarithms)) < FEWEST_DIES:
        raise InputError(
            f"a spread needs {FEWEST_DIES} dies with factors that are no outliers; there are {count}", path
        )
    found = sample_statistics(logarithms)
    if not found.process:
        raise InputError("the dies are all the same, so they give no spread", path)
    for name, spread in found.process.items():
        if spread > LARGEST_SPREAD:
            raise InputError(f"{name} spreads by {100 * spread:.0f} %; these are not dies of one device", path)
    simulated = "SIMULATED " * any(row.get("simulated") == "yes" for _, row in kept)
    left_out = f", leaving out {len(rows) - count} marked as outliers or without factors" * (count < len(rows))
    doubt = 100 / math.sqrt(2 * (count - 1))
    source = f"{count} {simulated}dies in {path.name}{left_out} (so each sigma is uncertain by {doubt:.0f} % of itself)"
    return Statistics(found.process, found.correlations, source=source)
