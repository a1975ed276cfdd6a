"""Tables of gain, fT or fmax against Ic, as data sheets and digitised plots give them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements import hints
from modelgen.measurements.dataset import FigureTable, Finding, Tabulated
from modelgen.measurements.interpretation.temperature import STATED, temperature_in_name, to_kelvin
from modelgen.measurements.options import ReadOptions
from modelgen.measurements.readers.bias_text import Statement, read_name, read_statements
from modelgen.measurements.readers.cells import DELIMITERS, Numbers, Row, is_number, read_cell, split_rows
from modelgen.measurements.readers.headings import Headings
from modelgen.measurements.readers.quantities import Quantity, UnknownUnit, parse_heading, plain
from modelgen.measurements.readers.text import read_text
from modelgen.measurements.record import UnrelatedFile
from modelgen.physics import ROOM_TEMPERATURE, Floats
from modelgen.text import celsius

SUFFIXES = (".csv", ".tsv", ".txt", ".dat")
HEAD_LINES = 50
LARGEST_FILE = 2**22  # bytes; a table of figures has hundreds of rows
NAMES = {Tabulated.GAIN: r"beta|β|h_?fe|(?:dc |current )?gain", Tabulated.FT: r"f_?t", Tabulated.FMAX: r"f_?max"}
HERTZ = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}
CUTOFFS = (1e5, 1e13)  # Hz
GAINS = (1e-2, 1e5)


@dataclass(frozen=True)
class _Layout:
    columns: dict[str, tuple[int, Quantity]]  # by the name of a figure or of a quantity of ours
    titles: list[str]
    rows: list[Row]


def read_figure_tables(
    files: Sequence[tuple[Path, str]], options: ReadOptions, findings: list[Finding]
) -> tuple[list[FigureTable], list[Path], list[tuple[Path, str]]]:
    """Return the tables, their files, and the files that may hold sweeps."""
    tables, paths, others = list[FigureTable](), [], []
    for path, source in files:
        layout = _layout(path, source, options)
        if layout is not None:
            tables += _tables(layout, path, source, options, findings)
            paths.append(path.resolve())
        if layout is None or {"vbe", "vb", "ib"} & layout.columns.keys():
            others.append((path, source))
    return tables, paths, others


def _quantity(heading: str) -> Quantity | None:
    for figure, names in NAMES.items():
        unit = "" if figure is Tabulated.GAIN else r"(?:[\s_/]*[\[(]?([kmgt]?)hz[\])]?)?"
        if found := re.fullmatch(f"(?:{names}){unit}", plain(heading).strip("#% ").lower()):
            return Quantity(figure, HERTZ[found[1] or ""] if unit else 1.0)
    try:
        return parse_heading(heading)
    except UnknownUnit:
        return None


def _layout(path: Path, source: str, options: ReadOptions) -> _Layout | None:
    """Find a heading row with Ic and a figure that the file's own sweep does not give."""
    if path.suffix.lower() not in SUFFIXES or path.stat().st_size > LARGEST_FILE:
        return None
    try:
        text = read_text(path, options.encoding)
    except UnrelatedFile:
        return None
    lines = text.split("\n", HEAD_LINES)[:HEAD_LINES]
    renamed = Headings(path, options, source).renamed
    for number, line in enumerate(lines):
        if not re.search("|".join(NAMES.values()), line.lower()):
            continue
        for delimiter in DELIMITERS:
            cells = [str(cell) for _, row in split_rows(line, delimiter, path) for cell in row]
            named = [(k, q) for k, cell in enumerate(cells) if (q := _quantity(renamed(cell)))]
            columns = {q.name: (k, q) for k, q in named}
            if "ib" in columns:
                columns.pop(Tabulated.GAIN, None)
            if "ic" in columns and columns.keys() & NAMES.keys() and len(named) <= len(columns) + 1:
                rows = [row for row in split_rows(text, delimiter, path) if row[0] > number + 1]
                at = columns["ic"][0]
                rows = [row for row in rows if len(row[1]) > at and is_number(row[1][at])]
                return _Layout(columns, lines[:number], [r for r in rows if not str(r[1][0]).startswith(("#", "!"))])
    return None


def _values(layout: _Layout, path: Path, options: ReadOptions) -> dict[str, Floats]:
    numbers = Numbers.of((cell for _, row in layout.rows for cell in row), options.decimal)
    values = {}
    for name, (index, quantity) in layout.columns.items():
        cells = [(line, row[index] if index < len(row) else "") for line, row in layout.rows]
        if name in NAMES and (wordy := [c for c in cells if is_number(c[1]) and str(c[1])[-1].isalpha()]):
            raise InputError(f"{wordy[0][1]!r} is not a value of {name}; a unit goes in the heading", path, wordy[0][0])
        values[name] = np.array([read_cell(numbers, cell, quantity, path, line) for line, cell in cells])
        low, high = GAINS if name == Tabulated.GAIN else CUTOFFS if name in NAMES else (0.0, np.inf)
        if name == "ic":
            high = 10.0 if quantity.unit else 1.0
        if not low <= (middle := np.nanmedian(np.append(np.abs(values[name]), low))) <= high:
            example = "Ic [mA]" if name == "ic" else "gain" if name == Tabulated.GAIN else f"{name} [GHz]"
            cause = f"{name} is about {middle:.3g} in SI units, which no transistor has; head it like {example!r}"
            raise InputError(cause, path, layout.rows[0][0])
    return values


def _temperatures(
    layout: _Layout,
    values: dict[str, Floats],
    source: str,
    given: Statement,
    default: float | None,
    findings: list[Finding],
) -> Floats:
    if "temperature" in values:
        unit = layout.columns["temperature"][1].unit
        return np.array([to_kelvin(round(v), unit) if np.isfinite(v) else v for v in values["temperature"]])
    stated = STATED.fullmatch(given.over(read_statements(layout.titles)).temperature or "")
    named = (temperature_in_name(part) for part in reversed(source.rpartition(".")[0].split("/")))
    kelvin = to_kelvin(float(stated[1].replace(",", ".")), stated[2] or "") if stated else None
    kelvin = kelvin or next(filter(None, named), default)
    if kelvin is None:
        findings.append(Finding(source, "table", "assumed", f"no temperature is given: {celsius(ROOM_TEMPERATURE)}"))
    return np.full(len(layout.rows), kelvin or ROOM_TEMPERATURE)


def _collector(
    layout: _Layout, values: dict[str, Floats], source: str, given: Statement, findings: list[Finding]
) -> tuple[Literal["vce", "vcb"], Floats]:
    """Take the collector's voltage from a column, the recipe, a title or the file's name. A pnp's is mirrored."""
    stated = read_statements(layout.titles).over(read_name(source.rpartition("/")[2].rpartition(".")[0])).bias
    sign = -1 if np.nanmedian(values["ic"]) < 0 else 1
    for place in (values, given.bias, stated):
        for name in ("vce", "vc", "vbc"):
            if (voltage := place.get(name)) is not None:
                column = np.broadcast_to(voltage, len(layout.rows))
                return ("vcb", 0.0 - sign * column) if name == "vbc" else ("vce", np.abs(column))
    remedy = hints.example(conditions={source: "Vcb = 0.5 V"})
    findings.append(Finding(source, "table", "assumed", f"the table gives no Vce or Vcb: Vcb = 0. {remedy}"))
    return "vcb", np.zeros(len(layout.rows))


def _tables(
    layout: _Layout, path: Path, source: str, options: ReadOptions, findings: list[Finding]
) -> Iterator[FigureTable]:
    if not layout.rows:
        raise InputError("no data follows these headings", path, len(layout.titles) + 1)
    given = read_statements(text for pattern, text in options.conditions.items() if hints.names_file(pattern, source))
    values = _values(layout, path, options)
    held, collector = _collector(layout, values, source, given, findings)
    temperatures = _temperatures(layout, values, source, given, options.temperature, findings)
    curves = np.column_stack([temperatures, collector.round(2)])
    ic, read = np.abs(values["ic"]), []
    for figure in (figure for figure in NAMES if figure in values):
        sound = (ic > 0) & (values[figure] > 0) & np.isfinite(curves).all(axis=1)
        for kelvin, voltage in np.unique(curves[sound], axis=0).tolist():
            points = np.flatnonzero(sound & (curves == (kelvin, voltage)).all(axis=1))
            points = points[np.unique(ic[points], return_index=True)[1]]
            if len(points) > 1:
                read.append(figure)
                frequency = None if figure is Tabulated.GAIN else options.table_frequency
                yield FigureTable(source, figure, kelvin, ic[points], values[figure][points], voltage, held, frequency)
    if read:
        findings.append(Finding(source, "table", "noted", f"a table of {' and '.join(dict.fromkeys(read))} against Ic"))
    else:
        findings.append(Finding(source, "table", "set aside", "no two rows share a temperature and collector voltage"))
