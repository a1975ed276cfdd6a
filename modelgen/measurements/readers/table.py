"""DC and CV tables, long or with one column per curve, among titles, units and remarks."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements import hints
from modelgen.measurements.dataset import Finding
from modelgen.measurements.readers.bias_text import LARGEST, LARGEST_WITH_UNIT, Statement, read_statements
from modelgen.measurements.readers.blocks import Curve, chosen_blocks, find_blocks
from modelgen.measurements.readers.cells import Cell, Numbers, Row, is_comment, is_number, read_column
from modelgen.measurements.readers.column_guess import likely_units
from modelgen.measurements.readers.curve_records import by_junction, joined, place_swept_voltage
from modelgen.measurements.readers.headings import (
    JUNCTION_VOLTAGE,
    SI_UNITS,
    Column,
    Headings,
    with_captions,
    with_titled_units,
)
from modelgen.measurements.readers.layout import curves_of, with_labels
from modelgen.measurements.readers.quantities import parse_heading
from modelgen.measurements.readers.simulator_names import step_title
from modelgen.measurements.record import CAPACITANCES, CURRENTS, Record
from modelgen.physics import Floats, Mask
from modelgen.text import count

SUMMARY = re.compile(r"(?i)(grand )?(total|sum|summe|mean|average|avg|median|min|max|count|std)\w*:?")
LARGEST_CAPACITANCE = 1e-7
SIMULATED = "simulated: its headings are a circuit simulator's"


@dataclass
class Section:
    """The rows under one heading row and one set of titles."""

    line: int
    width: int
    columns: list[Column]
    stated: Statement
    above: list[Cell]
    rows: list[Row] = field(default_factory=list)


def read_table(rows: list[Row], headings: Headings, *, spaced: bool = False) -> list[Record]:
    """Return one record per run of curves with the same quantities; none if there is no heading row of ours."""
    sections, skipped = _sections(rows, headings, spaced)
    cells = (row[c.index] for s in sections for _, row in s.rows for c in s.columns if c.index < len(row))
    numbers = Numbers.of(cells, headings.options.decimal)
    curves = []
    for number, section in enumerate(sections):
        section.columns, noted = with_labels(section.columns, section.rows)
        section.stated = Statement(noted).over(section.stated)
        for label, columns in curves_of(section.columns, section.above, section.rows[0][1]):
            if len(record := _record(section, columns, numbers, headings)):
                curves.append(Curve(record, label, number))
    records = []
    for name, block in chosen_blocks(find_blocks(curves), headings.options):
        for record in joined(block.records):
            record.part = name
            records += by_junction(place_swept_voltage(record))
    if records and skipped:
        message = f"{count(len(skipped), 'row')} of text among the data, the first at line {skipped[0]}"
        records[0].findings.append(Finding("", "text-row", "passed over", message))
    if any(column.simulated for section in sections for column in section.columns):
        for record in records:
            record.metadata["REMARKS"] = SIMULATED
            record.findings.append(Finding("", "simulated", "assumed", SIMULATED))
    return records


def _sections(rows: list[Row], headings: Headings, spaced: bool) -> tuple[list[Section], list[int]]:
    sections: list[Section] = []
    stated, above, skipped, pending = Statement(), list[Cell](), list[int](), list[int]()
    titles: list[str] = []
    for line, cells in rows:
        current = sections[-1] if sections else None
        if current and _is_data(cells, current, spaced):
            above = []
            if len(cells) != current.width:
                _check_width(cells, current, spaced, headings.path, line)
            current.rows.append((line, cells))
            skipped, pending = skipped + pending if pending else skipped, []
            continue
        if columns := headings.columns(cells, line):
            columns = with_titled_units(with_captions(columns, above) or columns, titles)
            sections.append(Section(line, len(cells), columns, stated, above))
            pending = []
        elif (
            current
            and not current.rows
            and (changed := headings.with_units(current.columns, cells, line) or with_captions(current.columns, cells))
        ):
            current.columns = changed
        elif (said := read_statements([step_title(_as_text(cells))])).bias or said.temperature or said.doubts:
            stated = said.over(stated)
            if current:
                sections.append(Section(current.line, current.width, current.columns, stated, []))
        elif current and current.rows and not is_comment(cells[0]):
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
    if len(cells) == section.width and section.rows and section.columns[0].index == 0 and is_number(cells[0]):
        return True
    first = next(cell for cell in cells if cell != "")
    if isinstance(first, str) and not first[0].isdigit() and first[0] != "-":
        if is_comment(first) or SUMMARY.fullmatch(first):
            return False
        if _names_a_setting(first) and not _is_margin_note(cells, section):
            return False
    own = [cells[column.index] for column in section.columns if column.index < len(cells)]
    if spaced and not section.rows:  # prose can look like headings; a full row of numbers confirms them
        return len(cells) == section.width and all(map(is_number, own))
    if spaced and not is_number(first) and (len(cells) != section.width or " " in str(first)):
        return False
    if len(own) == len(section.columns) and all(isinstance(cell, str) and "=" in cell for cell in own if cell != ""):
        return False
    return any(map(is_number, own))


def _is_margin_note(cells: list[Cell], section: Section) -> bool:
    """Tell text to the left of the table from a title: the row is full of numbers all the same."""
    own = [cells[column.index] for column in section.columns if column.index < len(cells)]
    is_left = any(cell != "" for cell in cells[: section.columns[0].index])
    return is_left and sum(map(is_number, own)) >= max(2, len(section.columns) / 2)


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


def _record(section: Section, columns: list[Column], numbers: Numbers, headings: Headings) -> Record:
    values: dict[str, Floats] = {}
    path, read = headings.path, []
    record = Record(path, values, doubts=section.stated.doubts, stated_temperature=section.stated.temperature)
    for column in columns:
        name = column.quantity.name
        data = read_column(numbers, section.rows, column.index, column.quantity, path)
        if np.isnan(data).all():
            continue
        read.append((column, data))
        if name in values:
            data = _signed_twin(values[name], data, column, section, headings)
        values[name] = data
        if name == "temperature":
            record.temperature_unit = column.quantity.unit
    _check_sizes(read, section, headings)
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


def _largest(column: Column, in_si: bool) -> float:
    """Without a unit, a current over 1 A is more likely in milliamperes."""
    name = column.quantity.name
    if name in CAPACITANCES:
        return LARGEST_CAPACITANCE
    if name == "temperature":
        return 1000.0
    return (
        LARGEST_WITH_UNIT if (column.quantity.unit or in_si) and name not in ("vb", "vbe") else LARGEST.get(name, 200.0)
    )


def _check_sizes(read: list[tuple[Column, Floats]], section: Section, headings: Headings) -> None:
    """Refuse numbers that cannot be SI."""
    excess = [
        (c, int(np.nanargmax(abs(data)))) for c, data in read if np.nanmax(abs(data)) > _largest(c, headings.in_si)
    ]
    if not excess:
        return
    column, row = excess[0]
    line, cells = section.rows[row]
    if column.quantity.unit:
        limit = f"{_largest(column, headings.in_si):g} in SI units"
        raise InputError(
            f"{cells[column.index]} under {column.heading!r} is over the limit of {limit}", headings.path, line
        )
    units = likely_units({c.quantity.name: data for c, data in read if not c.quantity.unit})
    kinds = {c.quantity.name[0] for c, _ in excess}  # if one current is not in amperes, the others are in doubt
    doubtful = [c for c in section.columns if c.quantity.name in units and c.quantity.name[0] in kinds]
    guesses = {headings.key(c.heading): _spelt(c, units[c.quantity.name]) for c in doubtful if not c.quantity.unit}
    cause = f"{cells[column.index]} is too large for {column.heading!r}, which has no unit"
    raise InputError(f"{cause}. {hints.guess(columns=guesses)}", headings.path, line)


def _spelt(column: Column, unit: str) -> str:
    """Return a heading that means all that this column's does, with a unit."""
    name = "V" if column.quantity.name == JUNCTION_VOLTAGE else column.quantity.name.capitalize()
    text = f"{'-' * (column.quantity.scale < 0)}{name}{'' if column.run is None else f'({column.run})'} [{unit}]"
    held = [
        f"T={value:.6g}K" if key == "temperature" else f"{key.capitalize()}={value:.9g}{SI_UNITS[key[0]]}"
        for key, value in column.bias.items()
    ]
    return f"{text} @ {' '.join(held)}" if held else text


def _signed_twin(first: Floats, second: Floats, column: Column, section: Section, headings: Headings) -> Floats:
    """Of two columns of one quantity, such as Ic and |Ic|, return the signed one. They must agree."""
    slack = 2e-3 if column.quantity.name[0] == "v" else 1e-3 * np.nanmax(np.abs(first))
    if (np.abs(np.abs(first) - np.abs(second)) > 0.02 * np.abs(first) + slack).any():
        twice = [c.heading for c in section.columns].count(column.heading) > 1
        hint = hints.guess(columns={headings.key(f"#{column.index + 1}" if twice else column.heading): "ignore"})
        cause = f"{column.heading!r} repeats an earlier column's quantity with other values and no bias of its own"
        raise InputError(f"{cause}. {hint}", headings.path, section.line)
    return second if (second < 0).any() and (second > 0).any() and not (first < 0).any() else first
