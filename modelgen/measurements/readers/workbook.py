"""The rows of each sheet of an Excel workbook, .xlsx or .xls."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from modelgen.errors import InputError
from modelgen.measurements.readers.cells import Cell, Row
from modelgen.measurements.readers.text import plain_signs, read_bytes
from modelgen.measurements.record import MAX_CELLS, MAX_FILE_BYTES

XLSX, XLS = b"PK", b"\xd0\xcf\x11\xe0"  # how each starts
Sheets = Iterator[tuple[str, Iterable[Iterable[object]]]]


def read_sheets(path: Path) -> dict[str, list[Row]]:
    data = read_bytes(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and charts
            sheets = _xls(data) if data.startswith(XLS) else _xlsx(data, path)
            return {title: _rows(title, values, path) for title, values in sheets}
    except (InputError, ImportError):
        raise
    except Exception as error:  # a damaged workbook fails in zlib, XML or its library, each with errors of its own
        raise InputError(f"the workbook is truncated, damaged or locked with a password ({error})", path) from None


def _xlsx(data: bytes, path: Path) -> Sheets:
    import openpyxl  # slow to import

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(f"unpacked, it is over the limit of {MAX_FILE_BYTES // 2**20} MB for one file", path)
    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False).worksheets:
        sheet.reset_dimensions()  # instruments write wrong ones
        yield sheet.title, sheet.iter_rows(values_only=True)


def _xls(data: bytes) -> Sheets:
    import xlrd

    kept = (xlrd.XL_CELL_TEXT, xlrd.XL_CELL_NUMBER)  # an error such as #REF! is stored as a small number
    for sheet in xlrd.open_workbook(file_contents=data, logfile=io.StringIO()).sheets():
        yield sheet.name, ([cell.value if cell.ctype in kept else None for cell in row] for row in sheet.get_rows())


def _rows(title: str, sheet: Iterable[Iterable[object]], path: Path) -> list[Row]:
    rows, total = [], 0
    for number, values in enumerate(sheet, 1):
        cells = [_cell(value) for value in values]
        total += len(cells) + 1
        if total > MAX_CELLS:
            raise InputError(f"sheet {title!r} is over the limit of {MAX_CELLS:,} cells", path)
        if any(cell != "" for cell in cells):
            rows.append((number, cells))
    return rows


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else " ".join(plain_signs(str(value)).split())
