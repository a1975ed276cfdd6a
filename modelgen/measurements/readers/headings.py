"""Read a table's heading row: what each column holds, and which curve it belongs to."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from modelgen.errors import InputError
from modelgen.measurements import hints
from modelgen.measurements.interpretation.temperature_names import to_kelvin
from modelgen.measurements.options import ReadOptions
from modelgen.measurements.readers.bias_text import ASSIGNMENT, IN_NAME, Bias, read_name, read_statements
from modelgen.measurements.readers.cells import Cell, is_number
from modelgen.measurements.readers.quantities import (
    RUN,
    Quantity,
    UnknownUnit,
    parse_formula,
    parse_heading,
    parse_name,
    plain,
    with_unit,
)
from modelgen.measurements.readers.simulator_names import SWEEP, translate
from modelgen.measurements.record import CAPACITANCES

ANY_VOLTAGE = re.compile(r"(?i)(?:v|u|vj|vbias|bias|voltage|dcv(?:_ab)?)(?![a-z_])")
HEAT = re.compile(r"(?i)(?<![a-z0-9.=])(?:t(?:emp)? ?= ?|t)?([-m]?\d{1,3}(?:\.\d+)?) ?(?:°|deg)?([ck])(?![a-z0-9])")
NUMBERED = re.compile(r"(?i)(i[bce]|v[bc]e?)([0-9]{1,2})((?: ?[\[(].*)?)")
POSITION = re.compile(r"#?([1-9][0-9]{0,4})")
JUNCTION_VOLTAGE = "vj"  # a CV table's one voltage, for whichever junction each capacitance column names
SWEPT_VOLTAGE = "vx"  # a simulator's swept source, on whichever terminal the rest of the table leaves open
SI_UNITS = {"v": "V", "i": "A", "c": "F", "t": "C"}


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    quantity: Quantity
    run: int | None = None  # Keithley's CollectorI(2)
    bias: Bias = field(default_factory=dict)  # what the heading says is held along this column
    device: str = ""
    implied: bool = False  # the heading gives only the bias, and not what was read
    simulated: bool = False


@dataclass(frozen=True)
class Headings:
    """Translates the headings of one file, with the recipe's `columns` taking precedence."""

    path: Path
    options: ReadOptions
    source: str = ""  # the file's name within the folder
    in_si: bool = False  # the format has no other units

    def key(self, heading: str) -> str:
        """Return the key of `columns` that means this heading in this file alone."""
        return f"{self.source or self.path.name}:{heading}"

    @cached_property
    def _renames(self) -> dict[str, str]:
        """This file's entries of `columns`. One for its very name prevails, then one for a pattern."""
        source, ranked = self.source or self.path.name, []
        for key, ours in self.options.columns.items():
            ranked.append((0, key, ours))
            for colon in re.finditer(":", key):
                if hints.names_file(pattern := key[: colon.start()], source):
                    ranked.append((1 + (pattern == source), key[colon.end() :], ours))
        return {theirs.strip().lower(): ours for _, theirs, ours in sorted(ranked, key=lambda entry: entry[0])}

    def renamed(self, heading: str) -> str:
        """A leading # is optional: it marks a position, or opens a commented heading row."""
        return self._renames.get(heading.lower()) or self._renames.get(heading.lower().removeprefix("#"), heading)

    def positions(self, own: list[Cell]) -> set[int]:
        """Return the columns named by position, from 1. A bare number is one unless it is among the `own` headings."""
        found = (POSITION.fullmatch(key) for key in self._renames)
        return {int(match[1]) for match in found if match and match[0] not in own}

    def quantity(self, heading: str, line: int) -> Quantity | None:
        ours = self.renamed(heading)
        try:
            return parse_formula(ours) or parse_heading(ours)
        except UnknownUnit as error:
            raise self.unit_error(heading, error, line) from None

    def name_of(self, heading: str) -> str:
        """Return the quantity of ours that a heading means, or nothing."""
        try:
            column = self._column(0, heading, 0) if 0 < len(heading) < 120 else None
        except InputError:
            return ""
        return column.quantity.name if column else ""

    def source_of(self, kind: str, *names: str) -> Quantity | None:
        """Return the voltage or current (`kind`) that a channel forces. Any of its names may tell the terminal."""
        for name in names:
            if (found := self.quantity(name, 1)) and found.name[0] in "vi":
                sign = 1 if found.scale > 0 else -1
                terminal = found.name[2 if sign < 0 and len(found.name) == 3 else 1]
                return Quantity(found.name, sign) if found.name[0] == kind else Quantity(kind + terminal)
        return None

    def unit_error(self, heading: str, error: UnknownUnit, line: int) -> InputError:
        """Guess the unit: a garbled sign is micro, and another quantity's unit is a slip for this one's."""
        word = re.match(r"(-?)([^\[({<]*)", plain(self.renamed(heading)).strip("#%|\"' "))
        assert word is not None
        spelt = next((text for text in (word[2], *re.split(r"[\s_/,]+", word[2])) if parse_name(text)), "").strip(" _")
        name, unit = (parse_name(spelt) or ("ic", 1))[0], str(error.args[0])
        prefix = "u" if not unit.isascii() or "?" in unit else unit[0] if re.fullmatch("[munpf].", unit) else ""
        ours = f"{word[1]}{spelt or 'Ic'} [{prefix * (name[0] != 't')}{SI_UNITS[name[0]]}]"
        aside = "" if unit.isascii() else "; `encoding` sets the file's code page"
        hint = hints.guess(columns={self.key(heading): ours})
        return InputError(f"in {heading!r}, {error}{aside}. {hint}", self.path, line)

    def columns(self, cells: list[Cell], line: int) -> list[Column]:
        """Return the columns of ours, or none if this is not a heading row."""
        cells = _from_corner(cells)
        texts = [(index, cell) for index, cell in enumerate(cells) if isinstance(cell, str) and 0 < len(cell) < 120]
        if len(texts) < 2:
            return []
        # Beside Ic1, Ib1 is the first base current and not a step of the base.
        numbered = any((match := NUMBERED.fullmatch(text)) and match[1].lower() in ("ic", "ie") for _, text in texts)
        found = _each(texts, lambda index, text: self._column(index, text, line, numbered))
        names = {column.quantity.name for column in found if not column.bias}
        if names & set(CAPACITANCES) and not any(name[0] == "v" for name in names):
            for index, text in texts:
                if ANY_VOLTAGE.match(text) and (volts := self.quantity(ANY_VOLTAGE.sub("Vbe", text, 1), line)):
                    found.append(Column(index, text, replace(volts, name=JUNCTION_VOLTAGE)))
                    break
        if any(c.device or c.simulated for c in found) and re.fullmatch(r"(?i)v\d+", texts[0][1]) and found[0].index:
            found.insert(0, Column(texts[0][0], texts[0][1], Quantity(SWEPT_VOLTAGE, unit="V")))  # LTspice's source
        if any(name[0] == "v" for name in names):
            found += self._implied(texts, found, line)
        electrical = [column for column in found if column.quantity.name != "temperature"]
        is_settings = sum(map(is_number, cells)) >= len(found)  # "Vce, 1.5, Ib, 1e-5" is a title, not headings
        return sorted(found, key=lambda column: column.index) if len(electrical) >= 2 and not is_settings else []

    def _implied(self, texts: list[tuple[int, str]], found: list[Column], line: int) -> list[Column]:
        """Read `Vce, Ib=10uA, Ib=20uA`: the curves of a transistor are its collector current, unless it says more."""
        parts = (part for _, text in texts for part in re.split(r"\s[/\\]\s", text)[1:])
        quantity = next(filter(None, (self.quantity(part, line) for part in parts)), Quantity("ic"))
        taken, has_readings = {c.index for c in found}, any(c.quantity.name[0] in "ic" and not c.bias for c in found)

        def implied(index: int, text: str) -> Column | None:
            if index in taken or self.renamed(text) != text or (has_readings and not ASSIGNMENT.match(text)):
                return None
            bias = read_statements([text]).bias if has_readings else self._bias(text, text, line)
            return Column(index, text, quantity, None, bias, implied=True) if bias else None

        return _each(texts, implied)

    def _bias(self, heading: str, text: str, line: int) -> Bias:
        stated = read_statements([text])
        stated = stated if stated.bias or stated.doubts else read_name(text)
        if stated.doubts:
            cause = stated.doubts[0]
            number = re.search(r"(?i)([iv][bce]{1,2})[ _=:]*(\d+(?:\.\d+)?)", cause)
            name, value = (number[1].capitalize(), number[2]) if number else ("Ib", "10")
            held = f"{name}={value}uA" if name[0] == "I" else f"{name}={value}mV"
            rest = IN_NAME.sub("", ASSIGNMENT.sub("", text)).strip(" _,;:-@()")
            ours = f"{rest if self.name_of(rest) else 'Ic'} @ {held}"
            raise InputError(f"{cause}. {hints.guess(columns={self.key(heading): ours})}", self.path, line)
        return stated.bias

    def _column(self, index: int, heading: str, line: int, numbered: bool = False) -> Column | None:
        text = plain(self.renamed(heading))
        if formula := parse_formula(text) if text != heading else None:
            return Column(index, heading, formula)
        if numbered and (match := NUMBERED.fullmatch(text)):
            text = f"{match[1]}({match[2]}){match[3]}"
        signal = translate(text)
        text = signal.heading if signal else text
        rest = re.split(r"\s[/\\]\s(?=[IV])", text)[0] if index == 0 else text
        heat = HEAT.search(rest)
        rest = HEAT.sub("", rest)
        stripped = IN_NAME.sub("", ASSIGNMENT.sub("", rest))
        held, run = stripped != rest or bool(heat), None
        if held:
            rest = re.sub(r"\(\W*\)|\[\W*\]|@|\bat\b|\bfor\b", "", stripped).rstrip(" _,;:-").lstrip(" _,;:")
        elif match := RUN.search(rest):
            run, rest = int(next(filter(None, match.groups()))), RUN.sub("", rest, 1)
        try:
            quantity = Quantity(SWEPT_VOLTAGE, unit="V") if rest == SWEEP else parse_heading(rest)
        except UnknownUnit as error:
            raise self.unit_error(heading, error, line) from None
        if quantity is None:
            return None
        bias = self._bias(heading, HEAT.sub("", text), line) if held else {}
        if heat:
            bias["temperature"] = to_kelvin(float(heat[1].lower().replace("m", "-")), heat[2])
        device, simulated = (signal.device, signal.simulated) if signal else ("", False)
        return Column(index, heading, quantity, run, bias, device, simulated=simulated)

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


def _each(texts: list[tuple[int, str]], read: Callable[[int, str], Column | None]) -> list[Column]:
    """Read every heading. If some are in doubt, the error carries the guesses for them all."""
    columns, errors = [], []
    for index, text in texts:
        try:
            columns.append(read(index, text))
        except InputError as error:
            errors.append(error)
    if errors:
        hint = hints.guess(**hints.merged(hints.guesses_in(error.cause) for error in errors))
        raise InputError(f"{hints.without_hints(errors[0].cause)}. {hint}", errors[0].path, errors[0].line)
    return [column for column in columns if column]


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
