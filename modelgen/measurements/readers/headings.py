"""Read a table's heading row: what each column holds, and which curve it belongs to."""

import re
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch
from pathlib import Path

from modelgen.errors import InputError
from modelgen.measurements.interpretation.temperature import to_kelvin
from modelgen.measurements.options import ReadOptions
from modelgen.measurements.readers.bias_text import ASSIGNMENT, IN_NAME, Bias, read_name, read_statements
from modelgen.measurements.readers.cells import Cell, is_number
from modelgen.measurements.readers.quantities import Quantity, UnknownUnit, parse_heading, plain, with_unit
from modelgen.measurements.record import CAPACITANCES

RUN = re.compile(r"\s*(?:\((\d{1,4})\)|\[(\d{1,4})\]|[_.#\s](\d{1,4})(?=$|\s*[\[(]))")
ANY_VOLTAGE = re.compile(r"(?i)(?:v|u|vj|vbias|bias|voltage|dcv(?:_ab)?)(?![a-z_])")
HEAT = re.compile(r"(?i)(?<![a-z0-9.=])(?:t(?:emp)? ?= ?|t)?([-m]?\d{1,3}(?:\.\d+)?) ?(?:°|deg)?([ck])(?![a-z0-9])")
JUNCTION_VOLTAGE = "vj"  # a CV table's one voltage, for whichever junction each capacitance column names


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    quantity: Quantity
    run: int | None = None  # Keithley's CollectorI(2)
    bias: Bias = field(default_factory=dict)  # what the heading says is held along this column


@dataclass(frozen=True)
class Headings:
    """Translates the headings of one file, with the recipe's `columns` taking precedence."""

    path: Path
    options: ReadOptions

    def renamed(self, heading: str) -> str:
        for key, ours in sorted(self.options.columns.items(), key=lambda item: ":" not in item[0]):
            glob, _, theirs = key.rpartition(":")
            if key.lower() == heading.lower() or (
                theirs.strip().lower() == heading.lower() and fnmatch(self.path.name.lower(), glob.lower())
            ):
                return ours
        return heading

    def quantity(self, heading: str, line: int) -> Quantity | None:
        try:
            return parse_heading(self.renamed(heading))
        except UnknownUnit as error:
            raise self.unit_error(heading, error, line) from None

    def unit_error(self, heading: str, error: UnknownUnit, line: int) -> InputError:
        remedy = f'`columns = {{ "{heading}" = "Ib [uA]" }}` with its real quantity and unit'
        if not str(error).isascii():
            remedy = f'the file\'s code page, as in `encoding = "cp1251"`, or {remedy}'
        return InputError(f"in {heading!r}, {error}. Under [[structure]] give {remedy}", self.path, line)

    def columns(self, cells: list[Cell], line: int) -> list[Column]:
        """Return the columns of ours, or none if this is not a heading row."""
        cells = _from_corner(cells)
        texts = [(index, cell) for index, cell in enumerate(cells) if isinstance(cell, str) and 0 < len(cell) < 120]
        if len(texts) < 2:
            return []
        found = [column for index, text in texts if (column := self._column(index, text, line))]
        names = {column.quantity.name for column in found if not column.bias}
        if names & set(CAPACITANCES) and not any(name[0] == "v" for name in names):
            for index, text in texts:
                if ANY_VOLTAGE.match(text) and (volts := self.quantity(ANY_VOLTAGE.sub("Vbe", text, 1), line)):
                    found.append(Column(index, text, replace(volts, name=JUNCTION_VOLTAGE)))
                    break
        if names and not any(name[0] in "ic" for name in names) and not any(column.bias for column in found):
            # "Vce, Ib=10uA, Ib=20uA": the curves of a transistor are its collector current.
            unit = next(
                (
                    c
                    for _, text in texts
                    for part in re.split(r"\s[/\\]\s", text)[1:]
                    if (c := self.quantity(part, line))
                ),
                None,
            )
            for index, text in texts:
                if bias := self._bias(text, line):
                    found.append(Column(index, text, unit or Quantity("ic"), None, bias))
        electrical = [column for column in found if column.quantity.name != "temperature"]
        is_settings = sum(map(is_number, cells)) >= len(found)  # "Vce, 1.5, Ib, 1e-5" is a title, not headings
        return found if len(electrical) >= 2 and not is_settings else []

    def _bias(self, text: str, line: int) -> Bias:
        stated = read_statements([text])
        stated = stated if stated.bias or stated.doubts else read_name(text)
        if stated.doubts:
            remedy = f'`columns = {{ "{text}" = "Ic [mA] @ Ib=10uA" }}` with its real values'
            raise InputError(f"{stated.doubts[0]}. Under [[structure]] give {remedy}", self.path, line)
        return stated.bias

    def _column(self, index: int, heading: str, line: int) -> Column | None:
        text = plain(self.renamed(heading))
        rest = re.split(r"\s[/\\]\s(?=[IV])", text)[0] if index == 0 else text
        heat = HEAT.search(rest)
        rest = HEAT.sub("", rest)
        stripped = IN_NAME.sub("", ASSIGNMENT.sub("", rest))
        held, run = stripped != rest or bool(heat), None
        if held:
            rest = re.sub(r"\(\W*\)|\[\W*\]|@|\bat\b|\bfor\b", "", stripped).strip(" _,;:-")
        elif match := RUN.search(rest):
            run, rest = int(next(filter(None, match.groups()))), RUN.sub("", rest, 1)
        try:
            quantity = parse_heading(rest)
        except UnknownUnit as error:
            raise self.unit_error(heading, error, line) from None
        if quantity is None:
            return None
        bias = self._bias(HEAT.sub("", text), line) if held else {}
        if heat:
            bias["temperature"] = to_kelvin(float(heat[1].lower().replace("m", "-")), heat[2])
        return Column(index, heading, quantity, run, bias)

    def with_units(self, columns: list[Column], cells: list[Cell], line: int) -> list[Column] | None:
        """Apply a row of units below the headings. None if this row is something else."""
        changed, understood, failure = [], 0, None
        for column in columns:
            unit = str(cells[column.index]).strip("[]()#% ") if column.index < len(cells) else ""
            if unit and not column.quantity.unit:
                try:
                    sign = 1 if column.quantity.scale > 0 else -1
                    column = replace(column, quantity=with_unit(column.quantity.name, sign, unit))
                    understood += 1
                except UnknownUnit as error:
                    failure = self.unit_error(column.heading, error, line)
            changed.append(column)
        if understood and failure:
            raise failure
        return changed if understood else None


def _from_corner(cells: list[Cell]) -> list[Cell]:
    """Spell out the heading row of a matrix, `Vce \\ Ib [uA], 10, 20`."""
    swept, slash, stepped = str(cells[0]).partition("\\")
    if not slash or not all(map(is_number, filter(lambda cell: cell != "", cells[1:]))):
        return cells
    return [swept.strip(), *(cell if cell == "" else f"{stepped.strip()}={cell}" for cell in cells[1:])]


def with_titled_units(columns: list[Column], titles: list[str]) -> list[Column]:
    """Give a column without a unit the one that a title such as `Ic in mA` states."""
    stated = {}
    for name, unit in re.findall(r"(?i)\b(i[bce])\s*(?:in |[\[(/]\s*)([munp]?a)\b(?![/\s]*=)", plain(" ".join(titles))):
        stated[name.lower()] = with_unit(name.lower(), 1, unit)
    return [c if c.quantity.unit else replace(c, quantity=stated.get(c.quantity.name, c.quantity)) for c in columns]


def with_captions(columns: list[Column], cells: list[Cell]) -> list[Column] | None:
    """Apply a row such as `Vbe=0.7, , Vbe=0.8` next to repeated headings; a caption spans to the next one."""
    captions = {
        i: bias for i, cell in enumerate(cells) if isinstance(cell, str) and (bias := read_statements([cell]).bias)
    }
    names = [column.quantity.name for column in columns]
    if len(captions) < 2 or len(set(names)) == len(names) or len({tuple(bias) for bias in captions.values()}) > 1:
        return None
    changed = []
    for column in columns:
        before = [index for index in captions if index <= column.index]
        spans = before and names.count(column.quantity.name) > 1
        changed.append(replace(column, bias=captions[before[-1]] | column.bias) if spans else column)
    return changed


def curves_of(columns: list[Column]) -> list[list[Column]]:
    """Group the columns of a table that has one set per curve. A column that belongs to none is shared by all."""
    names = [column.quantity.name for column in columns]
    repeats = {name: names.count(name) for name in names}
    keyed: dict[object, list[Column]] = {}
    if any(column.bias or column.run is not None for column in columns):
        for column in columns:
            if column.bias or column.run is not None:
                keyed.setdefault((column.run, tuple(sorted(column.bias.items()))), []).append(column)
        loose = [column for column in columns if not column.bias and column.run is None]
    elif any(times > 1 for name, times in repeats.items() if name[0] == "v"):
        loose = columns
        keyed = {turn: [] for turn in range(max(repeats.values()))}
    else:
        return [columns]
    curves = list(keyed.values())
    for name in dict.fromkeys(column.quantity.name for column in loose):
        own = [column for column in loose if column.quantity.name == name]
        for turn, curve in enumerate(curves):
            curve += [own[turn]] if len(own) == len(curves) else own
    return curves
