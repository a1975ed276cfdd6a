"""Choose a file's reader: by its suffix, and for any other text by how it starts."""

import re
from fnmatch import fnmatchcase
from pathlib import Path

from modelgen.errors import InputError
from modelgen.measurements import hints
from modelgen.measurements.options import ReadOptions
from modelgen.measurements.readers import keithley
from modelgen.measurements.readers.bias_table import BiasTable, read_bias_table
from modelgen.measurements.readers.cells import DELIMITERS, SPACES, Row, is_number, split_rows
from modelgen.measurements.readers.citi import read_citi
from modelgen.measurements.readers.easyexpert import is_easyexpert, read_easyexpert
from modelgen.measurements.readers.headings import Headings
from modelgen.measurements.readers.mdif import read_mdif
from modelgen.measurements.readers.mdm import read_mdm
from modelgen.measurements.readers.noise_table import read_noise_table, read_noise_text
from modelgen.measurements.readers.table import read_table
from modelgen.measurements.readers.text import is_binary, read_start, read_text, unpacked_name
from modelgen.measurements.readers.touchstone import read_touchstone
from modelgen.measurements.readers.unheaded import SAMPLED_ROWS, guessed_columns, is_numeric, no_table, with_positions
from modelgen.measurements.readers.workbook import XLS, XLSX, read_sheets
from modelgen.measurements.record import MAX_DC_POINTS, Record, UnrelatedFile

FORMATS = (  # suffixes, what gives the format away in a file with a general suffix, and the reader
    (r"mdm", r"begin_header\s*$", read_mdm),
    (r"cti|citi|cit", r"citifile\s", read_citi),
    (r"mdf|mdif", r"begin\s+\S+\s*\n\s*[#%]", read_mdif),
    (r"[syzhg]\d+p", r"#\s*[kmg]?hz\s+[syzhg]\s|\[version\]\s+2", read_touchstone),
)
PLAIN_TEXT = ("", "csv", "tsv", "txt", "text", "dat", "data", "tab", "prn", "asc", "ts")
WORKBOOKS = ("xlsx", "xlsm", "xls")
# Documents, programs and netlists quote tables without being measurements.
NO_DATA = re.compile(
    "md|rst|tex|html?|xml|svg|pdf|e?ps|rtf|json|toml|ya?ml|ini|cfg|ipynb|py|m|r|jl|c|cpp|h|js|css|sh|bat|ino|"
    "lib|cir|sp|spice|net|scs|va|mod|inc|mdl|png|jpe?g|gif|bmp|tiff?"
)
BACKUPS = re.compile(r"bak|old|orig|tmp|.*~")
ARCHIVES = ("zip", "tar", "tgz", "7z", "rar")
HEAD_LINES = 1000


class BiasTableFile(UnrelatedFile):
    """The file holds no measurement itself, but the bias of others."""

    def __init__(self, table: BiasTable) -> None:
        super().__init__("a table of biases")
        self.table = table


def read_file(path: Path, options: ReadOptions = ReadOptions(), source: str = "") -> list[Record]:  # noqa: B008
    """Return the file's records, or raise `UnrelatedFile` if it is sound but holds none.

    `source` is its name within the folder, by which the recipe's patterns know it.
    """
    suffix = unpacked_name(path).suffix.lower()[1:]
    headings = Headings(path, options, source)
    if _is_workbook(path):
        return _workbook(headings)
    if suffix in ("ods", "xlsb"):
        raise UnrelatedFile("this kind of workbook is not read; if it holds measurements, save it as .xlsx")
    if suffix in ARCHIVES:
        raise UnrelatedFile("an archive; if it holds measurements, unpack it")
    if BACKUPS.fullmatch(suffix):
        raise UnrelatedFile("a backup")
    if suffix in (*PLAIN_TEXT, "xls") or any(re.fullmatch(suffixes, suffix) for suffixes, _, _ in FORMATS):
        return _text_file(suffix, headings)
    try:
        if NO_DATA.fullmatch(suffix) or is_binary(read_start(path, 512)):
            raise UnrelatedFile("not a measurement format")
        return _text_file(suffix, headings)
    except InputError as error:  # nothing says that such a file is meant as a measurement, so it stops nothing
        where = f"line {error.line}: " if error.line else ""
        raise UnrelatedFile(f"not read as a table; {where}{error.cause}") from None


def _is_workbook(path: Path) -> bool:
    """Instruments also save plain text as .xls."""
    suffix = unpacked_name(path).suffix.lower()[1:]
    return suffix in WORKBOOKS and (suffix != "xls" or read_start(path, 4).startswith((XLS, XLSX)))


def _text_file(suffix: str, headings: Headings) -> list[Record]:
    path = headings.path
    reader = next((reader for suffixes, _, reader in FORMATS if re.fullmatch(suffixes, suffix)), None)
    try:
        text = read_text(path, headings.options.encoding)
    except UnrelatedFile:
        if reader is read_mdif or (reader is None and suffix not in ("csv", "tsv")):
            raise  # loggers and databases use these suffixes too
        raise InputError("this is not text: the file is damaged", path, 1) from None
    head = text[:65536]
    reader = reader or next((r for _, sign, r in FORMATS if re.search(rf"^[ \t]*(?:{sign})", head, re.I | re.M)), None)
    if reader is read_mdm:
        return read_mdm(text, path, headings.options)
    if reader:
        return reader(text, path)  # type: ignore[operator]
    return read_noise_text(text, path, headings.options) or _text_table(text, headings)


def read_named_bias_table(path: Path, options: ReadOptions) -> BiasTable:
    if not path.is_file():
        raise InputError("the bias table does not exist", path)
    headings = Headings(path, options)
    if _is_workbook(path):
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
    settings = [title for title, rows in sheets.items() if keithley.is_settings(rows)]
    runs = keithley.settings_by_run(sheets[settings[0]]) if settings else {}
    titles = [title for title in sheets if title not in settings]
    if wanted := [pattern.lower() for pattern in headings.options.sheet]:
        every, titles = titles, [t for t in titles if any(t.lower() == w or fnmatchcase(t.lower(), w) for w in wanted)]
        if not titles:
            raise UnrelatedFile(f"the recipe picks none of its sheets, which are {', '.join(every)}")
    found: dict[str, list[Record]] = {}
    for title in titles:
        try:
            if records := _sheet(sheets[title], keithley.settings_of(title, runs), headings):
                found[title] = records
        except InputError as error:
            raise InputError(error.cause, f"{headings.path}, sheet {title!r}", error.line) from None
    if not found:
        raise no_table(max((sheets[title] for title in titles), key=len, default=[]), headings)
    for title, records in found.items():
        for record in records:
            record.sheet = title
            record.part = " ".join(filter(None, (title if len(found) > 1 else "", record.part)))
    return [record for records in found.values() for record in records]


def _sheet(rows: list[Row], run: keithley.Settings | None, headings: Headings) -> list[Record]:
    if run:
        return keithley.read_run(with_positions(rows, headings), run, headings)
    return read_noise_table(rows, headings.path, headings.options) or _grid(rows, headings, False)


def _grid(rows: list[Row], headings: Headings, spaced: bool) -> list[Record]:
    if is_easyexpert(rows):
        return read_easyexpert(rows, headings)
    if table := read_bias_table(rows, headings):
        raise BiasTableFile(table)
    records = read_table(with_positions(rows, headings), headings, spaced=spaced)
    if records and not any(name[0] == "v" for record in records for name in (*record.values, *record.stated_bias)):
        columns = guessed_columns(rows, headings)
        if any(ours[0] == "V" for ours in columns.values()):
            raise UnrelatedFile(f"no column is known as a voltage. {hints.guess(columns=columns)}")
    return records


def _text_table(text: str, headings: Headings) -> list[Record]:
    path = headings.path
    lines = [line[:100_000] for line in text.split("\n", SAMPLED_ROWS)[:SAMPLED_ROWS]]
    head = "\n".join(lines[:HEAD_LINES])
    samples = {mark: list(split_rows(head, mark, path)) for mark in DELIMITERS if mark in head}
    merits = {mark: _merit(rows, headings) for mark, rows in samples.items()}
    if any(is_easyexpert(rows) for mark, rows in samples.items() if mark != SPACES):
        merits.pop(SPACES, None)  # its cells begin with a space, which is not the delimiter
    delimiter = max(merits, key=merits.__getitem__, default=SPACES)
    if merits.get(delimiter, 0) < 1 and samples:
        by_numbers = max(samples, key=lambda mark: _numeric_share(samples[mark]))
        if with_positions(samples[by_numbers], headings) is not samples[by_numbers]:
            delimiter = by_numbers
        elif not merits.get(delimiter):
            raise no_table(list(split_rows("\n".join(lines), by_numbers, path)), headings)
    if text.count("\n") > 1.1 * MAX_DC_POINTS:
        raise InputError(f"it has more rows than the limit of {MAX_DC_POINTS:,} DC points", path)
    rows = list(split_rows(text, delimiter, path))
    if not text.endswith("\n"):
        _check_last_row(rows, path)
    records = _grid(rows, headings, delimiter == SPACES)
    is_csv = unpacked_name(path).suffix.lower() in (".csv", ".tsv")
    if not records and rows and is_csv and headings.columns(rows[-1][1], rows[-1][0]):
        raise InputError("the file is truncated: no data follows these headings", path, rows[-1][0])
    if not records:
        raise no_table(rows, headings)
    return records


def _numeric_share(rows: list[Row]) -> float:
    """Rate a delimiter, where no headings help, by how wholly it parts the rows into single numbers."""
    filled = ([cell for cell in cells if cell != ""] for line, cells in rows if is_numeric((line, cells)))
    return sum(sum(is_number(cell) and " " not in str(cell) for cell in cells) / len(cells) for cells in filled)


def _merit(rows: list[Row], headings: Headings) -> float:
    """Rate a delimiter by the columns of ours that it finds in a row whose width the numbers below share."""
    if is_easyexpert(rows):
        return 1000 + sum(len(cells) > 2 for _, cells in rows)
    widths = {len(cells) for line, cells in rows if _has_numbers((line, cells))}
    best = 0.0
    for line, cells in rows:
        if len(cells) > 1 and ("\\" in str(cells[0]) or not _has_numbers((line, cells))):
            try:
                found = len(headings.columns(cells, line)) or any(str(c).lower().startswith("file") for c in cells)
            except InputError:
                found = 2  # it is raised again when the table is read
            best = max(best, found * (1.0 if len(cells) in widths else 0.1))
    return best


def _has_numbers(row: Row) -> bool:
    return sum(map(is_number, row[1])) >= 2


def _check_last_row(rows: list[Row], path: Path) -> None:
    """A text table has no end mark, but a cut shows as a missing cell or a lost exponent in an unfinished line."""
    if len(rows) < 3 or not _has_numbers(rows[-2]) or not is_number(rows[-1][1][0]):
        return
    (line, last), before = rows[-1], rows[-2][1]
    exponent = re.compile(r"[eE]-0*[1-9]\d*$")
    lost = len(last) == len(before) and all(exponent.search(str(row[1][-1])) for row in rows[-3:-1])
    if len(last) < len(before) or (lost and re.fullmatch(r"-?[1-9][.,]?\d*([eE]-?0*)?", str(last[-1]))):
        raise InputError("the file is truncated in the middle of this line", path, line)
