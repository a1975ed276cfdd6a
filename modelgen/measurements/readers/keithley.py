"""Workbooks of the Keithley 4200, from KITE or Clarius: a sheet for each run, and one of Settings for them all."""

import re
from dataclasses import dataclass, replace

import numpy as np

from modelgen.measurements.readers.cells import Cell, Numbers, Row, is_missing, is_number, read_cell
from modelgen.measurements.readers.headings import Headings
from modelgen.measurements.readers.quantities import RUN, Quantity, limited_by
from modelgen.measurements.readers.table import read_table
from modelgen.measurements.record import Record
from modelgen.physics import Floats

Settings = dict[str, Row]  # by the lower-case first cell
HEAD_ROWS = 20
KITE_NAMES = {"forcing function": "operation mode", "start/level": "start/bias"}


@dataclass(frozen=True)
class Terminal:
    source: Quantity
    mode: str  # such as "voltage linear sweep", "current step" or "common"
    start: float
    stop: float
    step: float
    compliance: float
    dual: bool

    def forced(self, points: int, run: int) -> Floats:
        """Return what it forces along one curve; NaN for a list or segments, which the Settings leave out."""
        along = np.arange(points)
        along = np.minimum(along, along[::-1]) if self.dual else along
        if "common" in self.mode:
            return np.zeros(points)
        if "list" in self.mode or "segment" in self.mode:
            return np.full(points, np.nan)
        if "log" in self.mode:
            ratio = self.stop / self.start if self.start * self.stop > 0 else np.nan
            return self.start * ratio ** (along / max(along.max(), 1))
        step = -abs(self.step) if self.stop < self.start else self.step
        if "sweep" in self.mode:
            return self.start + step * along
        return np.full(points, self.start + (step * (run - 1) if "step" in self.mode else 0.0))


def _tag(row: Row) -> str:
    tag = str(row[1][0]).lower()
    return KITE_NAMES.get(tag, tag)


def is_settings(rows: list[Row]) -> bool:
    return {"name", "operation mode"} <= {_tag(row) for row in rows[:200]}


def settings_by_run(rows: list[Row]) -> dict[str, Settings]:
    """Split the sheet at each run's title, which stands alone above `Test Name`. Without one the key is ''."""
    runs: dict[str, Settings] = {}
    title = ""
    rows = [row for row in rows if not _tag(row).startswith("==")]  # a spreadsheet may have lost these rules
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        if following and _tag(following) == "test name" and not any(row[1][1:]):
            title = _run_key(str(row[1][0]))
        runs.setdefault(title, {}).setdefault(_tag(row), row)
    return {title: settings for title, settings in runs.items() if {"name", "operation mode"} <= set(settings)}


def _run_key(title: str) -> str:
    key = re.sub(r"\W", "", title.lower())
    return "data" if key == "initialrun" else key


def settings_of(sheet: str, runs: dict[str, Settings]) -> Settings | None:
    return runs.get(_run_key(sheet)) or (next(iter(runs.values())) if len(runs) == 1 else None)


def read_run(rows: list[Row], settings: Settings, headings: Headings) -> list[Record]:
    """Read a data sheet, with a column added for each source that it did not record."""
    headings = replace(headings, in_si=True)
    terminals = _terminals(settings, headings)
    for at, (_, names) in enumerate(rows[:HEAD_ROWS]):
        recorded = {headings.name_of(str(name))[:2] for name in names}
        if recorded & {"ib", "ic", "ie"} and not any(map(is_number, names)):
            line, body = rows[at][0], [row for row in rows[at + 1 :] if is_number(row[1][0]) or is_missing(row[1][0])]
            break
    else:
        return read_table(rows, headings)
    runs = sorted({int(match[1]) for name in names if (match := RUN.search(str(name))) and match[1]})
    added: dict[str, Floats] = {}
    for terminal in (terminal for terminal in terminals if body and terminal.source.name[:2] not in recorded):
        for run in runs or [1]:
            values = np.round(terminal.source.scale * terminal.forced(len(body), run), 15)
            if np.isfinite(values).all():
                added[terminal.source.name + (f"({run})" if runs else "")] = values
    extended: list[Row] = [*rows[:at], (line, [*added, *names])]
    extended += [(own, [*(float(data[k]) for data in added.values()), *cells]) for k, (own, cells) in enumerate(body)]
    records = read_table(extended, headings)
    for record in records:
        record.forced = frozenset(terminal.source.name for terminal in terminals)
        record.limits = {limited_by(t.source): abs(t.compliance) for t in terminals if abs(t.compliance) > 0}
    return records


def _terminals(settings: Settings, headings: Headings) -> list[Terminal]:
    def cell(key: str, index: int) -> Cell:
        cells = settings.get(key, (0, []))[1]
        return cells[index] if index < len(cells) else ""

    def number(key: str, index: int, name: str) -> float:
        if not is_number(cell(key, index)):
            return np.nan
        line, cells = settings[key]
        return read_cell(Numbers.of(cells, headings.options.decimal), cells[index], Quantity(name), headings.path, line)

    terminals = []
    for index in range(1, len(settings["name"][1])):
        mode = str(cell("operation mode", index)).lower()
        kind = "i" if mode.startswith("current") else "v"
        source = headings.source_of(kind, str(cell("name", index)), f"V {cell('device terminal', index)}")
        if source and re.search("voltage|current|common", mode):
            start, stop, step = (number(key, index, source.name) for key in ("start/bias", "stop", "step"))
            compliance = np.nan if "common" in mode else number("compliance", index, limited_by(source))
            dual = str(cell("dual sweep", index)).lower() == "enabled"
            terminals.append(Terminal(source, mode, start, stop, step, compliance, dual))
    return terminals
