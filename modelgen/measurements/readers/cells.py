"""The cells of a table: splitting text into them, and reading numbers from them."""

import csv
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements import hints
from modelgen.measurements.readers.quantities import Quantity, UnknownUnit, plain, unit_scale
from modelgen.physics import Floats

Cell = str | float  # a workbook's numbers are never turned into text
Row = tuple[int, list[Cell]]  # its line, and its cells
SPACES = " "
DELIMITERS = (";", "\t", ",", "|", SPACES)
MISSING = {"", "-", "--", "---", "nan", "na", "n/a", "n.a.", "null", "none", "inf", "-inf", "overflow", "ovfl"}
MISSING |= {"-nan", "+inf"}
OVERFLOW = 1e20  # analysers write 9.91e37, 7e22 or 2e101 for a reading that failed
CELL = re.compile(
    r"([-+]?) ?(\d[\d.,' ’]*?|[.,]\d+)((?:[ed]|[x×*·] ?10\^?)[-+]?\d{1,3})? ?([^\W\d_]{0,6})", re.I | re.A
)
PLAIN_NUMBER = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]{0,30})?(?:[eE][-+]?[0-9]{1,3})?")
GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
BARE_NUMBERS = re.compile(r"[ \t]*-?[0-9][-+0-9.eE,;\t ]*")
WORDY = re.compile(r"[A-Za-z]{2} [A-Za-z]{2}|\S [@=] |[\])] [A-Za-z]\w* ?=")  # headings with spaces inside
SPACED_CELL = re.compile(r'"[^"]*"|\S+(?: ?[\[(][^\])]*[\])])*')


class AmbiguousMark(ValueError):
    """`1,234` in a file that does not show whether the comma is a decimal mark."""


def split_rows(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    for number, line in enumerate(text.split("\n"), 1):
        cells: list[str]
        if BARE_NUMBERS.fullmatch(line):  # the bulk of a large file needs none of the care below
            bare: list[Cell] = [*(line.split() if delimiter == SPACES else map(str.strip, line.split(delimiter)))]
            yield number, bare
            continue
        if delimiter == SPACES:
            wordy = WORDY.search(line) and "  " in line.strip()
            cells = re.split(r"\s{2,}", line.strip()) if wordy else SPACED_CELL.findall(line.lstrip("#%! "))
            if line.lstrip()[:1] in ("#", "%", "!") and cells:
                cells[0] = "#" + cells[0].lstrip("#%! ")
        elif '"' in line:
            try:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            except csv.Error as error:
                raise InputError(f"cannot split this line: {error}", path, number) from None
        else:
            cells = line.split(delimiter)
        row: list[Cell] = [cell.strip().removeprefix("=").strip('"').strip() for cell in cells]
        if "'" in line:  # quotes come in pairs, or lead a spreadsheet's text; one at the end is a prime, as in VAR1'
            row = [str(cell).strip("'").strip() if str(cell)[:1] == "'" else cell for cell in row]
        if any(row):
            yield number, row


def is_number(cell: Cell) -> bool:
    if isinstance(cell, float) or PLAIN_NUMBER.fullmatch(cell):
        return True
    return len(cell) < 60 and CELL.fullmatch(_signed(cell)) is not None


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and (cell.lower() in MISSING or re.fullmatch(r"#[A-Z/0]+[!?]?", cell) is not None)


def is_comment(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith(("#", "!", "%", "//", "*")) and not is_missing(cell)


def _signed(cell: str) -> str:
    """Bring an accountant's `(1.5)` and `1.5-` to `-1.5`."""
    if cell[-1:] == ")" and cell[:1] == "(":
        return "-" + plain(cell[1:-1])
    return "-" + plain(cell[:-1]) if cell[-1:] == "-" and len(cell) > 1 else plain(cell)


@dataclass(frozen=True)
class Numbers:
    """Reads numbers with one decimal mark; an empty mark is one that the file does not settle."""

    mark: str

    @classmethod
    def of(cls, cells: Iterable[Cell], stated: str | None) -> "Numbers":
        """Take the mark from the cells in which it cannot be a thousands separator."""
        if stated:
            return cls(stated)
        seen, commas = set(), False
        for cell in cells:
            if isinstance(cell, str) and ("," in cell or ("." not in seen and "." in cell)):
                match = CELL.fullmatch(_signed(cell)) if len(cell) < 60 else None
                marks = re.findall("[.,]", match[2]) if match else []
                commas |= "," in marks
                if match and marks and marks.count(marks[-1]) == 1 and (match[3] or not GROUPED.fullmatch(match[2])):
                    seen.add(marks[-1])
        return cls(seen.pop() if len(seen) == 1 else "" if commas else ".")

    def read(self, cell: Cell, quantity: Quantity) -> float:
        """Return the SI value, NaN for an empty or failed reading. A unit in the cell overrides the heading's."""
        if isinstance(cell, float):
            value, unit = cell, ""
        elif is_missing(cell):
            return math.nan
        else:
            value, unit = self._split(cell)
        if not abs(value) < OVERFLOW:
            return math.nan
        if not unit or quantity.name == "temperature":
            return (value + quantity.offset) * quantity.scale
        try:
            return value * math.copysign(unit_scale(unit, quantity.name), quantity.scale)
        except UnknownUnit:
            raise ValueError(cell) from None

    def _split(self, cell: str) -> tuple[float, str]:
        if self.mark == "." and "_" not in cell:
            try:
                return float(cell), ""
            except ValueError:
                pass
        match = CELL.fullmatch(_signed(cell.replace("°", ""))) if len(cell) < 60 else None
        if match is None:
            raise ValueError(cell)
        digits, mark = match[2], self.mark
        if not mark and GROUPED.fullmatch(digits) and not match[3]:
            raise AmbiguousMark(cell)
        mark = mark or (re.findall("[.,]", digits) or ["."])[-1]
        whole, _, fraction = digits.partition(mark)
        if not re.fullmatch(r"\d*|[1-9]\d{0,2}([.,' ’]\d{3})+", whole) or not re.fullmatch(r"\d*", fraction):
            raise ValueError(cell)
        exponent = re.sub(r"(?i)^(?:[ed]|[x×*·] ?10\^?)", "", match[3] or "0")
        return float(f"{match[1]}{re.sub('[^0-9]', '', whole) or 0}.{fraction}e{exponent}"), match[4]


def read_column(numbers: Numbers, rows: list[Row], index: int, quantity: Quantity, path: Path) -> Floats:
    """Read one column. Plain numbers, which is nearly always, are converted all at once."""
    cells = [row[index] if index < len(row) else "" for _, row in rows]
    with suppress(ValueError):
        if numbers.mark == "." and not any("_" in cell for cell in cells if isinstance(cell, str)):
            values = np.array(list(map(float, cells)))
            return np.where(np.abs(values) < OVERFLOW, values + quantity.offset, np.nan) * quantity.scale
    return np.array([read_cell(numbers, cell, quantity, path, row[0]) for cell, row in zip(cells, rows, strict=True)])


def read_cell(numbers: Numbers, cell: Cell, quantity: Quantity, path: Path, line: int) -> float:
    try:
        return numbers.read(cell, quantity)
    except AmbiguousMark:
        cause = f"the mark in {cell!r} may be a decimal or a thousands mark"
        raise InputError(f"{cause}. {hints.guess(decimal=',' if ',' in str(cell) else '.')}", path, line) from None
    except ValueError:
        raise InputError(f"{str(cell)[:40]!r} is not a value of {quantity.name.capitalize()}", path, line) from None
