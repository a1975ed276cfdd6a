"""Tables that their own headings do not explain: columns named by position, and the hint that names them."""

import re

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements import hints
from modelgen.measurements.readers.cells import Cell, Numbers, Row, is_comment, is_missing, is_number
from modelgen.measurements.readers.column_guess import Candidate, guess_columns
from modelgen.measurements.readers.headings import Headings
from modelgen.measurements.readers.quantities import NUMBER, Quantity
from modelgen.measurements.record import UnrelatedFile

SAMPLED_ROWS = 5000
FEWEST_ROWS = 3
LEGEND = re.compile(r"(?i)\bcol(?:umn|\.)? ?(\d{1,3}) ?[:=] ?(.+)")
BASE_RESISTOR = re.compile(rf"R2CONTROL[ =]+({NUMBER})")


def is_numeric(row: Row) -> bool:
    filled = [cell for cell in row[1] if cell != ""]
    numbers = sum(map(is_number, filled))
    if numbers < 2 or is_comment(filled[0]):
        return False
    return numbers + sum(map(is_missing, filled)) >= len(filled) / 2


def _first_data(rows: list[Row]) -> int | None:
    """Find the first row of numbers that is as wide as the next, which passes over a line of counts or a date."""
    for index, row in enumerate(rows[:SAMPLED_ROWS]):
        following = rows[index + 1 : index + 2]
        if is_numeric(row) and all(is_numeric(other) and len(other[1]) == len(row[1]) for other in following):
            return index
    return None


def _heading_row(rows: list[Row], first: int) -> int | None:
    """Of the rows of text just above the numbers and as wide as they, take the one that is not their units."""
    width, found = len(rows[first][1]), None
    for index in range(first - 1, max(first - 4, -1), -1):
        cells = rows[index][1]
        units = all(re.fullmatch(r"[-=_]*|[\[(]?°?\w?[AVFCK][\])]?", str(cell)) for cell in cells)
        text = " ".join(map(str, cells))
        is_remark = LEGEND.search(text) or (is_comment(cells[0]) and ("" in cells or re.search("[=:]", text)))
        if len(cells) == width and not is_remark:
            found = index
            if not units:
                break
        elif not units:
            break
    return found


def with_positions(rows: list[Row], headings: Headings) -> list[Row]:
    """Head each column that the recipe names by its position with `#N`, which `Headings` then translates."""
    first = _first_data(rows) if headings.options.columns else None
    if first is None:
        return rows
    at, width = _heading_row(rows, first), len(rows[first][1])
    own = rows[at][1] if at is not None else []
    positions = headings.positions(own)
    if not positions:
        return rows
    if max(positions) > width:
        cause = f"the recipe names column {max(positions)}, but this table has {width}"
        raise InputError(cause, headings.path, rows[first][0])
    cells: list[Cell] = [f"#{n}" if n in positions else own[n - 1] if own else "" for n in range(1, width + 1)]
    if at is None:
        return [*rows[:first], (rows[first][0], cells), *rows[first:]]
    return [(line, cells if old == own else old) for line, old in rows]


def guessed_columns(rows: list[Row], headings: Headings) -> dict[str, str]:
    """Return the entries of `columns` that would probably make these rows read."""
    first = _first_data(rows)
    if first is None:
        return {}
    at, width = _heading_row(rows, first), len(rows[first][1])
    own = [str(cell) for cell in rows[at][1]] if at is not None else [""] * width
    remarks = [" ".join(map(str, cells)) for _, cells in rows[:first]]
    legend = {int(match[1]) - 1: match[2] for remark in remarks if (match := LEGEND.search(remark))}
    body = [cells for line, cells in rows[first:SAMPLED_ROWS] if len(cells) == width and is_numeric((line, cells))]
    numbers = Numbers.of((cell for cells in body for cell in cells), headings.options.decimal)
    candidates = []
    for index in range(width):
        data = np.array([_value(numbers, cells[index]) for cells in body])
        if np.isfinite(data).sum() >= max(FEWEST_ROWS, len(data) / 2):
            known = headings.name_of(own[index])
            filled = np.nan_to_num(data, nan=float(np.nanmedian(data)))
            candidates.append(Candidate(index, own[index] or legend.get(index, ""), filled, known, bool(known)))
    found = _two_supplies(remarks, candidates) or guess_columns(candidates)
    by_name = {index for index in found if own[index] and own.count(own[index]) == 1 and len(own[index]) < 60}
    return {headings.key(own[index] if index in by_name else f"#{index + 1}"): ours for index, ours in found.items()}


def _value(numbers: Numbers, cell: Cell) -> float:
    try:
        return Numbers(numbers.mark or ".").read(cell, Quantity("temperature"))
    except ValueError:
        return np.nan


def _two_supplies(remarks: list[str], candidates: list[Candidate]) -> dict[int, str]:
    """PyPSUcurvetrace feeds the base from a second supply through a resistor, and its first step is Vbe."""
    resistor = next(filter(None, map(BASE_RESISTOR.search, remarks)), None)
    by_heading = {column.heading.rpartition(" (")[0]: column for column in candidates}
    wanted = ("PSU1 voltage measurement", "PSU1 current measurement", "PSU2 nominal voltage setting")
    if resistor is None or not set(wanted) <= set(by_heading):
        return {}
    vce, ic, supply = (by_heading[heading] for heading in wanted)
    vbe = np.copysign(min(np.abs(supply.data).min(), 0.65), supply.data[-1])
    ib = f"Ib = (x {'-' if vbe > 0 else '+'} {abs(vbe):g}) / {resistor[1]}"
    return {vce.index: "Vce [V]", ic.index: "Ic [A]", supply.index: ib}


def no_table(rows: list[Row], headings: Headings) -> UnrelatedFile:
    """Say why these rows were not read, and what would make them."""
    rows = rows[:SAMPLED_ROWS]
    first = _first_data(rows)
    if first is None or sum(map(is_numeric, rows)) < max(FEWEST_ROWS, (len(rows) - first) / 2):
        return UnrelatedFile("no table of measurements")
    if (at := _heading_row(rows, first)) is None:
        reason = "numbers without headings"
    else:
        names = [str(cell)[:30] for cell in rows[at][1] if cell != ""][:8]
        reason = f"its columns ({', '.join(names)}) are not known as a transistor's"
    if columns := guessed_columns(rows, headings):
        return UnrelatedFile(f"{reason}. {hints.guess(columns=columns)}")
    return UnrelatedFile(f"{reason}. If it holds measurements, name them with the recipe's key `columns`")
