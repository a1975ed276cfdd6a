"""The rows of each sheet of an .xlsx workbook."""

import warnings
import zipfile
from pathlib import Path
from typing import Any

from modelgen.errors import InputError
from modelgen.measurements.readers.cells import Cell, Row
from modelgen.measurements.readers.text import check_size, plain_signs
from modelgen.measurements.record import MAX_CELLS, MAX_FILE_BYTES


def read_sheets(path: Path) -> dict[str, list[Row]]:
    import openpyxl  # slow to import

    check_size(path)
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"unpacked, it is over the limit of {MAX_FILE_BYTES // 2**20} MB for one file", path)
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")  # about styles and charts
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            return {sheet.title: _rows(sheet, path) for sheet in book.worksheets}
    except (InputError, PermissionError):
        raise
    except Exception as error:  # a damaged archive fails in zlib, XML or openpyxl, each with errors of its own
        raise InputError(f"the workbook is truncated, damaged or locked with a password ({error})", path) from None


def _rows(sheet: Any, path: Path) -> list[Row]:
    sheet.reset_dimensions()  # instruments write wrong ones
    rows, total = [], 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = [_cell(value) for value in values]
        total += len(cells) + 1
        if total > MAX_CELLS:
            raise InputError(f"sheet {sheet.title!r} is over the limit of {MAX_CELLS:,} cells", path)
        if any(cell != "" for cell in cells):
            rows.append((number, cells))
    return rows


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else " ".join(plain_signs(str(value)).split())
