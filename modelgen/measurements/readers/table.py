"""DC and CV tables, long or with one column per curve, among titles, units and remarks."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements.dataset import Finding
from modelgen.measurements.readers.bias_text import LARGEST, Statement, read_statements
from modelgen.measurements.readers.cells import Cell, Numbers, Row, is_missing, is_number, read_cell
from modelgen.measurements.readers.headings import (
    JUNCTION_VOLTAGE,
    Column,
    Headings,
    curves_of,
    with_captions,
    with_titled_units,
)
from modelgen.measurements.readers.quantities import parse_heading
from modelgen.measurements.record import CAPACITANCES, CURRENTS, Record
from modelgen.physics import Floats, Mask
from modelgen.text import count

SUMMARY = re.compile(r"(?i)(grand )?(total|sum|summe|mean|average|avg|median|min|max|count|std)\w*:?")
LARGEST_CAPACITANCE = 1e-7


@dataclass
class Section:
    """The rows under one heading row and one set of titles."""

    line: int
    width: int
    columns: list[Column]
    stated: Statement
    rows: list[Row] = field(default_factory=list)


def read_table(rows: list[Row], headings: Headings, *, spaced: bool = False) -> list[Record]:
    """Return one record per run of curves with the same quantities; none if there is no heading row of ours."""
    sections, skipped = _sections(rows, headings, spaced)
    cells = (row[c.index] for s in sections for _, row in s.rows for c in s.columns if c.index < len(row))
    numbers = Numbers.of(cells, headings.options.decimal)
    parts: list[list[Record]] = []
    for section in sections:
        for columns in curves_of(section.columns):
            record = _record(section, columns, numbers, headings.path)
            if not len(record):
                continue
            if parts and _layout(parts[-1][0]) == _layout(record):
                parts[-1].append(record)
            else:
                parts.append([record])
    records = [_joined(part) for part in parts]
    if records and skipped:
        message = f"{count(len(skipped), 'row')} of text among the data, the first at line {skipped[0]}"
        records[0].findings.append(Finding("", "text-row", "passed over", message))
    return [single for record in records for single in _by_junction(record)]


def _sections(rows: list[Row], headings: Headings, spaced: bool) -> tuple[list[Section], list[int]]:
    sections: list[Section] = []
    stated, above, skipped, pending = Statement(), list[Cell](), list[int](), list[int]()
    titles: list[str] = []
    for line, cells in rows:
        current = sections[-1] if sections else None
        if current and _is_data(cells, current, spaced):
            _check_width(cells, current, spaced, headings.path, line)
            current.rows.append((line, cells))
            skipped, pending = skipped + pending if pending else skipped, []
            continue
        if columns := headings.columns(cells, line):
            columns = with_titled_units(with_captions(columns, above) or columns, titles)
            sections.append(Section(line, len(cells), columns, stated))
            pending = []
        elif (
            current
            and not current.rows
            and (changed := headings.with_units(current.columns, cells, line) or with_captions(current.columns, cells))
        ):
            current.columns = changed
        elif (said := read_statements([_as_text(cells)])).bias or said.temperature or said.doubts:
            stated = said.over(stated)
            if current:
                sections.append(Section(current.line, current.width, current.columns, stated))
        elif current and current.rows and not str(cells[0]).startswith(("#", "!", "%", "//")):
            pending.append(line)
        above = cells
        titles += [_as_text(cells)] if not sections else []
    return [section for section in sections if section.rows], skipped


def _as_text(cells: list[Cell]) -> str:
    """Rejoin a title, reading neighbouring cells `Vce | 1.5 | V` as an assignment."""
    text, previous = "", ""
    for cell in (f"{cell:.15g}" if isinstance(cell, float) else cell for cell in cells[:40] if cell != ""):
        if is_number(cell) and re.search(r"[=:]\s*-?\d+$", previous) and cell[0].isdigit():
            text += f",{cell}"  # a decimal comma that was split as a delimiter
        else:
            text += f" = {cell}" if is_number(cell) and previous[-1:] not in "=:" else f" {cell}"
        previous = cell
    return text


def _is_data(cells: list[Cell], section: Section, spaced: bool) -> bool:
    first = next(cell for cell in cells if cell != "")
    if isinstance(first, str) and not first[0].isdigit() and first[0] != "-":
        if (first.startswith(("#", "!", "%", "//")) and not is_missing(first)) or SUMMARY.fullmatch(first):
            return False
        if _names_a_setting(first):
            return False
    own = [cells[column.index] for column in section.columns if column.index < len(cells)]
    if spaced and not section.rows:  # prose can look like headings; a full row of numbers confirms them
        return len(cells) == section.width and all(map(is_number, own))
    if spaced and not is_number(first) and len(cells) != section.width:
        return False
    if len(own) == len(section.columns) and all(isinstance(cell, str) and "=" in cell for cell in own if cell != ""):
        return False
    return any(map(is_number, own))


def _names_a_setting(cell: str) -> bool:
    try:
        return "=" in cell or parse_heading(cell.rstrip(":")) is not None
    except ValueError:
        return False


def _check_width(cells: list[Cell], section: Section, spaced: bool, path: Path, line: int) -> None:
    extra = cells[section.width :]
    if (spaced and len(cells) != section.width) or any(map(is_number, extra)):
        cause = f"{count(len(cells), 'value')} under the {section.width} headings of line {section.line}"
        remedy = (
            ". If commas are both delimiter and decimal mark, save it with semicolons" if extra and not spaced else ""
        )
        raise InputError(cause + remedy, path, line)


def _record(section: Section, columns: list[Column], numbers: Numbers, path: Path) -> Record:
    values: dict[str, Floats] = {}
    record = Record(path, values, doubts=section.stated.doubts, stated_temperature=section.stated.temperature)
    for column in columns:
        name, index = column.quantity.name, column.index
        cells = ((line, row[index] if index < len(row) else "") for line, row in section.rows)
        data = np.array([read_cell(numbers, cell, column.quantity, path, line) for line, cell in cells])
        if np.isnan(data).all():
            continue
        _check_size(data, column, section, path)
        if name in values:
            data = _signed_twin(values[name], data, column, section, path)
        values[name] = data
        if name == "temperature":
            record.temperature_unit = column.quantity.unit
    readings = [name for name in values if name in (*CURRENTS, *CAPACITANCES)]
    if not readings:
        return Record(path, {})
    measured = np.logical_or.reduce([np.isfinite(values[name]) for name in readings])
    for name, data in values.items():
        values[name] = _filled_down(data, measured)
    biased = np.isfinite([data for name, data in values.items() if name[0] == "v"] or [np.zeros(len(measured))]).all(
        axis=0
    )
    if lost := int((measured & ~biased).sum()):
        line = section.rows[int((measured & ~biased).argmax())][0]
        message = f"{count(lost, 'row')} without a voltage, the first at line {line}"
        record.findings.append(Finding("", "empty-cell", "set aside", message))
    record = record.select(measured & biased)
    held = {name: value for column in columns for name, value in column.bias.items()}
    if "temperature" in held:
        record.stated_temperature = f"{held.pop('temperature'):g} K"
    record.stated_bias = section.stated.bias | held
    return record


def _filled_down(data: Floats, measured: Mask) -> Floats:
    """Repeat a stepped value that is written only in the first row of its curve."""
    known = np.isfinite(data)
    if not known[0] or known.sum() > measured.sum() / 3 or (known[1:] & known[:-1]).any():
        return data
    return data[np.maximum.accumulate(np.where(known, np.arange(len(data)), 0))]


def _check_size(data: Floats, column: Column, section: Section, path: Path) -> None:
    name = column.quantity.name
    largest = LARGEST_CAPACITANCE if name in CAPACITANCES else LARGEST.get(name, 1000.0 if name[0] == "t" else 200.0)
    if name in CURRENTS and not column.quantity.unit:
        largest /= 10  # over 1 A without a unit is more likely milliamperes
    if np.nanmax(np.abs(data)) > largest:
        line, cells = section.rows[int(np.nanargmax(np.abs(data)))]
        example = f"{name.capitalize()} [{ {'v': 'mV', 'i': 'mA', 'c': 'fF', 't': 'C'}[name[0]] }]"
        remedy = f'Give its unit under [[structure]], as in `columns = {{ "{column.heading}" = "{example}" }}`'
        raise InputError(f"{cells[column.index]} is too large for {column.heading!r}. {remedy}", path, line)


def _signed_twin(first: Floats, second: Floats, column: Column, section: Section, path: Path) -> Floats:
    """Of two columns of one quantity, such as Ic and |Ic|, return the signed one. They must agree."""
    slack = 2e-3 if column.quantity.name[0] == "v" else 1e-3 * np.nanmax(np.abs(first))
    if (np.abs(np.abs(first) - np.abs(second)) > 0.02 * np.abs(first) + slack).any():
        remedy = f'Under [[structure]], `columns = {{ "{column.heading}" = "ignore" }}` keeps the earlier one'
        cause = f"{column.heading!r} repeats an earlier column's quantity with other values and no bias of its own"
        raise InputError(f"{cause}. {remedy}", path, section.line)
    return second if (second < 0).any() and (second > 0).any() and not (first < 0).any() else first


def _layout(record: Record) -> tuple[object, ...]:
    return set(record.values), set(record.stated_bias), record.stated_temperature


def _joined(curves: list[Record]) -> Record:
    """Stack curves. A bias that differs between them becomes a column."""
    record = curves[0]
    if len(curves) == 1:
        return record
    lengths = [len(curve) for curve in curves]
    values = {name: np.concatenate([curve.values[name] for curve in curves]) for name in record.values}
    for name in set(record.stated_bias) - set(values):
        steps = [curve.stated_bias[name] for curve in curves]
        if len(set(steps)) > 1:
            values[name] = np.repeat(steps, lengths)
    record.findings = [finding for curve in curves for finding in curve.findings]
    record.values = values
    return record


def _by_junction(record: Record) -> list[Record]:
    """Give a CV table's unnamed voltage to each junction, signed so that capacitance rises with forward bias."""
    voltage = record.values.pop(JUNCTION_VOLTAGE, None)
    if voltage is None:
        return [record]
    records = []
    for name, across in zip(CAPACITANCES, ("vbe", "vbc", "vsc"), strict=True):
        if name in record.values:
            single = record.select(np.isfinite(record.values[name]))
            own, capacitance = voltage[np.isfinite(record.values[name])], single.values[name]
            sign = 1 if np.sum((own - own.mean()) * (capacitance - capacitance.mean())) >= 0 else -1
            single.values = {n: data for n, data in single.values.items() if n not in CAPACITANCES}
            single.values |= {name: capacitance, across: sign * own}
            single.is_mirrored = True
            records.append(single)
    return records
