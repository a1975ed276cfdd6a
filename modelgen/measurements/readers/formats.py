"""Choose a file's reader: by its suffix, and for plain text by how it starts."""

import re
from pathlib import Path

from modelgen.errors import InputError
from modelgen.measurements.options import ReadOptions
from modelgen.measurements.readers import analysers
from modelgen.measurements.readers.bias_table import BiasTable, read_bias_table
from modelgen.measurements.readers.cells import DELIMITERS, SPACES, Row, is_number, split_rows
from modelgen.measurements.readers.citi import read_citi
from modelgen.measurements.readers.headings import Headings
from modelgen.measurements.readers.mdif import read_mdif
from modelgen.measurements.readers.mdm import read_mdm
from modelgen.measurements.readers.table import read_table
from modelgen.measurements.readers.text import read_text
from modelgen.measurements.readers.touchstone import read_touchstone
from modelgen.measurements.readers.workbook import read_sheets
from modelgen.measurements.record import MAX_DC_POINTS, Record, UnrelatedFile

FORMATS = (  # suffixes, what gives the format away in a file with a general suffix, and the reader
    (r"mdm", r"begin_header\s*$", read_mdm),
    (r"cti|citi|cit", r"citifile\s", read_citi),
    (r"mdf|mdif", r"begin\s+\S+\s*\n\s*[#%]", read_mdif),
    (r"[syzhg]\d+p", r"#\s*[kmg]?hz\s+[syzhg]\s|\[version\]\s+2", read_touchstone),
)
PLAIN_TEXT = ("", "csv", "tsv", "txt", "text", "dat", "data", "tab", "prn", "asc", "ts")
WORKBOOKS = ("xlsx", "xlsm")
HEAD_LINES = 1000


class BiasTableFile(UnrelatedFile):
    """The file holds no measurement itself, but the bias of others."""

    def __init__(self, table: BiasTable) -> None:
        super().__init__("a table of biases")
        self.table = table


def read_file(path: Path, options: ReadOptions = ReadOptions()) -> list[Record]:  # noqa: B008
    """Return the file's records, or raise `UnrelatedFile` if it is sound but holds none."""
    suffix = path.suffix.lower()[1:]
    headings = Headings(path, options)
    if suffix in WORKBOOKS:
        return _workbook(headings)
    if suffix in ("xls", "ods", "xlsb"):
        raise UnrelatedFile("this kind of workbook is not read; if it holds measurements, save it as .xlsx")
    reader = next((reader for suffixes, _, reader in FORMATS if re.fullmatch(suffixes, suffix)), None)
    if reader is None and suffix not in PLAIN_TEXT:
        raise UnrelatedFile("not a measurement format")
    try:
        text = read_text(path, options.encoding)
    except UnrelatedFile:
        if reader is read_mdif or (reader is None and suffix not in ("csv", "tsv")):
            raise  # loggers and databases use these suffixes too
        raise InputError("this is not text: the file is damaged", path, 1) from None
    head = text[:65536]
    reader = reader or next((r for _, sign, r in FORMATS if re.search(rf"^[ \t]*(?:{sign})", head, re.I | re.M)), None)
    return reader(text, path) if reader else _text_table(text, headings)


def read_named_bias_table(path: Path, options: ReadOptions) -> BiasTable:
    if not path.is_file():
        raise InputError("the bias table does not exist", path)
    headings = Headings(path, options)
    if path.suffix.lower()[1:] in WORKBOOKS:
        grids = list(read_sheets(path).values())
    else:
        try:
            text = read_text(path, options.encoding)
        except UnrelatedFile as reason:
            raise InputError(str(reason), path) from None
        grids = [list(split_rows(text, delimiter, path)) for delimiter in DELIMITERS]
    for rows in grids:
        if table := read_bias_table(rows, headings, named=True):
            return table
    raise InputError("a bias table needs a column `file` and columns such as `Vbe`, `Vce` or `Ic [mA]`", path)


def _workbook(headings: Headings) -> list[Record]:
    sheets = read_sheets(headings.path)
    settings = [rows for rows in sheets.values() if analysers.is_keithley_settings(rows)]
    found: dict[str, list[Record]] = {}
    for title, rows in sheets.items():
        try:
            if not analysers.is_keithley_settings(rows) and (records := _grid(rows, headings, False)):
                found[title] = records
        except InputError as error:
            raise InputError(error.cause, f"{headings.path}, sheet {title!r}", error.line) from None
    if not found:
        raise _no_table([row for rows in sheets.values() for row in rows[:HEAD_LINES]])
    for title, records in found.items():
        for record in records:
            record.sheet = title
            record.part = " ".join(filter(None, (title if len(found) > 1 else "", record.part)))
        if len(settings) == 1:
            analysers.apply_keithley_settings(settings[0], records, headings)
    return [record for records in found.values() for record in records]


def _grid(rows: list[Row], headings: Headings, spaced: bool) -> list[Record]:
    if analysers.is_easyexpert(rows):
        return analysers.read_easyexpert(rows, headings)
    if table := read_bias_table(rows, headings):
        raise BiasTableFile(table)
    return read_table(rows, headings, spaced=spaced)


def _text_table(text: str, headings: Headings) -> list[Record]:
    path = headings.path
    head = "\n".join(line[:100_000] for line in text.split("\n", HEAD_LINES)[:HEAD_LINES])
    samples = {mark: list(split_rows(head, mark, path)) for mark in DELIMITERS if mark in head}
    merits = {mark: _merit(rows, headings) for mark, rows in samples.items()}
    if any(analysers.is_easyexpert(rows) for mark, rows in samples.items() if mark != SPACES):
        merits.pop(SPACES, None)  # its cells begin with a space, which is not the delimiter
    delimiter = max(merits, key=merits.__getitem__, default=SPACES)
    if not merits.get(delimiter):
        raise _no_table(max(samples.values(), key=lambda rows: sum(map(_is_numeric, rows)), default=[]))
    if text.count("\n") > 1.1 * MAX_DC_POINTS:
        raise InputError(f"it has more rows than the limit of {MAX_DC_POINTS:,} DC points", path)
    rows = list(split_rows(text, delimiter, path))
    if not text.endswith("\n"):
        _check_last_row(rows, path)
    records = _grid(rows, headings, delimiter == SPACES)
    if not records and path.suffix.lower() in (".csv", ".tsv") and headings.columns(rows[-1][1], rows[-1][0]):
        raise InputError("the file is truncated: no data follows these headings", path, rows[-1][0])
    if not records:
        raise _no_table(rows[:HEAD_LINES])
    return records


def _merit(rows: list[Row], headings: Headings) -> float:
    """Rate a delimiter by the columns of ours that it finds in a row whose width the numbers below share."""
    if analysers.is_easyexpert(rows):
        return 1000 + sum(len(cells) > 2 for _, cells in rows)
    widths = {len(cells) for line, cells in rows if _is_numeric((line, cells))}
    best = 0.0
    for line, cells in rows:
        if len(cells) > 1 and ("\\" in str(cells[0]) or not _is_numeric((line, cells))):
            try:
                found = len(headings.columns(cells, line)) or any(str(c).lower().startswith("file") for c in cells)
            except InputError:
                found = 2  # it is raised again when the table is read
            best = max(best, found * (1.0 if len(cells) in widths else 0.1))
    return best


def _is_numeric(row: Row) -> bool:
    return sum(map(is_number, row[1])) >= 2


def _check_last_row(rows: list[Row], path: Path) -> None:
    """A text table has no end mark, but a cut shows as a missing cell or a lost exponent in an unfinished line."""
    if len(rows) < 3 or not _is_numeric(rows[-2]) or not is_number(rows[-1][1][0]):
        return
    (line, last), before = rows[-1], rows[-2][1]
    exponent = re.compile(r"[eE]-0*[1-9]\d*$")
    lost = len(last) == len(before) and all(exponent.search(str(row[1][-1])) for row in rows[-3:-1])
    if len(last) < len(before) or (lost and re.fullmatch(r"-?[1-9][.,]?\d*([eE]-?0*)?", str(last[-1]))):
        raise InputError("the file is truncated in the middle of this line", path, line)


def _no_table(rows: list[Row]) -> UnrelatedFile:
    numeric = [index for index, row in enumerate(rows) if _is_numeric(row)]
    if len(numeric) < max(3, len(rows) / 2):
        return UnrelatedFile("no table of measurements")
    if numeric[0] == 0:
        return UnrelatedFile("numbers without headings; if they are measurements, add a row such as Vbe, Vce, Ib, Ic")
    names = [str(cell)[:30] for cell in rows[numeric[0] - 1][1] if cell != ""][:8]
    return UnrelatedFile(
        f"its columns ({', '.join(names)}) are not known as a transistor's. If they are, name them under "
        f'[[structure]], as in `columns = {{ "{names[-1]}" = "Ic [mA]" }}`'
    )
