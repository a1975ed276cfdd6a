"""Exports of Keysight's EasyEXPERT (B1500, B1505, B2900), whose sources stand in a header and not among the data."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements.readers.bias_text import read_statements
from modelgen.measurements.readers.cells import Numbers, Row, read_cell
from modelgen.measurements.readers.headings import Headings
from modelgen.measurements.readers.quantities import Quantity, limited_by
from modelgen.measurements.readers.table import read_table
from modelgen.measurements.readers.unheaded import no_table
from modelgen.measurements.record import Record
from modelgen.physics import Floats, Indices

ROLES = {"var1": "primary", "var1'": "synchronous", "var2": "secondary", "const": "bias"}


@dataclass(frozen=True)
class Settings:
    """The header of one test, by lower-case key."""

    rows: dict[str, Row]
    numbers: Numbers
    headings: Headings

    def words(self, key: str) -> list[str]:
        return [str(cell) for cell in self.rows.get(key, (0, []))[1]]

    def number(self, key: str, name: str = "v", index: int = 0) -> float:
        line, cells = self.rows.get(key, (0, []))
        if index >= len(cells):
            return np.nan
        return read_cell(self.numbers, cells[index], Quantity(name), self.headings.path, line)


@dataclass(frozen=True)
class Channel:
    index: int
    role: str
    turn: int  # among the channels of its role
    source: Quantity | None  # None if it is on no terminal of the transistor
    common: bool

    def setting(self, settings: Settings, item: str, name: str = "v") -> float:
        """`Measurement.Bias` lists every channel, swept ones too; the other groups list one, or their own."""
        key = f"measurement.{self.role}.{item}"
        listed = len(settings.words(key))
        everyone = self.role == "bias" or (listed > 1 and listed == len(settings.words("channel.func")))
        return settings.number(key, name, self.index if everyone else min(self.turn, max(listed - 1, 0)))


@dataclass
class Sources:
    values: dict[str, Floats] = field(default_factory=dict)
    limits: dict[str, float] = field(default_factory=dict)
    forced: set[str] = field(default_factory=set)
    swept: str | None = None


def _tag(row: Row) -> str:
    return str(row[1][0]).lower()


def is_easyexpert(rows: list[Row]) -> bool:
    return any(_tag(row) in ("setuptitle", "dataname", "primitivetest", "applicationtest") for row in rows[:1000])


def read_easyexpert(rows: list[Row], headings: Headings) -> list[Record]:
    """Read an export, which may hold several tests one after another."""
    headings = replace(headings, in_si=True)
    starts = [index for index, row in enumerate(rows) if _tag(row) == "setuptitle"]
    tests = [rows[start:end] for start, end in pairwise([0, *starts[1:], len(rows)])]
    records = []
    for number, test in enumerate(tests, 1):
        for record in _test(test, headings):
            record.part = " ".join(filter(None, (f"test {number}" if len(tests) > 1 else "", record.part)))
            records.append(record)
    if not records:
        raise no_table(_table(tests[0]), headings)
    return records


def _header(rows: list[Row]) -> dict[str, Row]:
    header: dict[str, Row] = {}
    for row in rows:
        line, cells = row
        if _tag(row) in ("dimension1", "dimension2"):
            header[_tag(row)] = line, cells[1:]
        elif _tag(row) in ("testparameter", "dutparameter", "metadata") and len(cells) > 2:
            key = str(cells[1]).lower()
            if key == "value" and "name" in header:  # an application test lists names, then values
                named = zip(header["name"][1], cells[2:], strict=False)
                header |= {str(name).lower(): (line, [value]) for name, value in named}
            else:
                last = max((k for k, cell in enumerate(cells) if cell != ""), default=0)  # spreadsheets pad rows
                header[key] = line, cells[2 : last + 1]
    return header


def _table(rows: list[Row]) -> list[Row]:
    return [(row[0], row[1][1:]) for row in rows if _tag(row) in ("dataname", "datavalue") and any(row[1][1:])]


def _test(rows: list[Row], headings: Headings) -> list[Record]:
    header, table = _header(rows), _table(rows)
    everything = (cell for _, cells in (*table, *header.values()) for cell in cells)
    settings = Settings(header, Numbers.of(everything, headings.options.decimal), headings)
    total, inner = len(table) - 1, settings.number("dimension1")
    outer = np.nan_to_num(settings.number("dimension2"), nan=1)
    if total < 1 or (np.isfinite(inner) and total != inner * outer) or len(table[-1][1]) < len(table[0][1]):
        declared = f" of the {inner * outer:.0f} declared" if np.isfinite(inner) else ""
        cause = f"the file is truncated or damaged: {max(total, 0)} data rows{declared}"
        raise InputError(cause, headings.path, rows[-1][0])
    points = int(inner) if inner >= 1 else total
    listed = {q.name: k for k, cell in enumerate(table[0][1]) if (q := headings.quantity(str(cell), table[0][0]))}
    step, position = np.divmod(np.arange(total), points)
    sources = _classic_sources(settings, table, position, step)
    if not sources.forced:
        sources.values = _application_sources(settings, step)

    # The sources join the table as columns, so that rows without a reading take their bias with them.
    added = {n: np.round(data, 15) for n, data in sources.values.items() if n not in listed and np.isfinite(data).all()}
    extended: list[Row] = [(table[0][0], [*(f"{n} [{'V' if n[0] == 'v' else 'A'}]" for n in added), *table[0][1]])]
    extended += [
        (line, [*(float(data[k]) for data in added.values()), *cells]) for k, (line, cells) in enumerate(table[1:])
    ]
    records = read_table(extended, headings) if any(name[0] in "ic" for name in listed) else []
    remarks = [f"{key} = {' '.join(map(str, cells))}" for key, (_, cells) in header.items()]
    for record in records:
        record.forced, record.swept, record.limits = frozenset(sources.forced), sources.swept, sources.limits
        record.stated_temperature = read_statements(remarks).temperature
    return records


def _channels(settings: Settings) -> list[Channel]:
    channels: list[Channel] = []
    described = (settings.words(f"channel.{key}") for key in ("vname", "iname", "mode", "func"))
    for index, (v_name, i_name, mode, function) in enumerate(zip(*described, strict=False)):
        role = ROLES.get(function.lower().replace("’", "'"))
        if role is None:
            cause = f"{function[:20]!r} is not a channel's function: expected VAR1, VAR1', VAR2 or CONST"
            raise InputError(cause, settings.headings.path, settings.rows["channel.func"][0])
        kind = "i" if mode.lower().startswith("i") else "v"
        source = settings.headings.source_of(kind, *((i_name, v_name) if kind == "i" else (v_name, i_name)))
        turn = sum(channel.role == role for channel in channels)
        channels.append(Channel(index, role, turn, source, mode.lower() == "common"))
    return channels


def _classic_sources(settings: Settings, table: list[Row], position: Indices, step: Indices) -> Sources:
    sources, channels = Sources(), _channels(settings)
    primary = next((channel for channel in channels if channel.role == "primary"), None)
    for channel in channels:
        if channel.source is None:
            continue
        name = channel.source.name
        if channel.common:
            values = np.zeros(len(position))
        elif channel.role == "primary":
            values = _primary(channel, settings, table, position)
        elif channel.role == "synchronous":
            ratio, offset = channel.setting(settings, "ratio"), channel.setting(settings, "offset", name)
            followed = _primary(primary, settings, table, position) if primary else np.full(len(position), np.nan)
            values = np.nan_to_num(ratio, nan=1.0) * followed + np.nan_to_num(offset)
        elif channel.role == "secondary":
            values = _start(channel, settings) + step * channel.setting(settings, "step", name)
        else:
            values = np.full(len(position), channel.setting(settings, "source", name))
        sources.values[name] = channel.source.scale * values
        sources.forced.add(name)
        # Where base and collector are swept together it is a Gummel plot, whichever of them leads.
        if channel.role in ("primary", "synchronous") and (sources.swept is None or name[1] != "c"):
            sources.swept = name
        limited = limited_by(channel.source)
        limit = channel.setting(settings, "compliance", limited)
        if np.isnan(limit):
            limit = replace(channel, role="bias").setting(settings, "compliance", limited)
        for key, value in ((limited, limit), (f"p{limited[1]}", channel.setting(settings, "powercompliance"))):
            if abs(value) > 0 and not channel.common:
                sources.limits[key] = abs(value)
    return sources


def _start(channel: Channel, settings: Settings) -> float:
    name = channel.source.name if channel.source else "v"
    start = channel.setting(settings, "start", name)
    return replace(channel, role="bias").setting(settings, "source", name) if np.isnan(start) else start


def _primary(channel: Channel, settings: Settings, table: list[Row], position: Indices) -> Floats:
    """Return what VAR1 forces: its column if that was saved, since a sweep may be aborted, or else its staircase."""
    name = channel.source.name if channel.source else "v"
    own = settings.words(f"channel.{name[0]}name")[channel.index]
    if own in table[0][1]:
        at, path = table[0][1].index(own), settings.headings.path
        cells = ((line, row[at] if at < len(row) else "") for line, row in table[1:])
        return np.array([read_cell(settings.numbers, cell, Quantity(name), path, line) for line, cell in cells])
    start = _start(channel, settings)
    stop, step, count = (channel.setting(settings, item, name) for item in ("stop", "step", "count"))
    style = " ".join(settings.words("measurement.primary.locus") + settings.words("measurement.primary.scale")).lower()
    along = np.minimum(position, position.max() - position) if "double" in style else position
    if "log" in style:
        per_decade = "".join(filter(str.isdigit, style))
        if not start * stop > 0:
            return np.full(len(position), np.nan)
        decades = np.log10(stop / start)
        exponent = np.sign(decades) / int(per_decade) if per_decade.strip("0") else decades / max(along.max(), 1)
        return start * 10.0 ** np.clip(along * exponent, -30, 30)
    if np.isnan(step):
        step = (stop - start) / (count - 1 if count > 1 else max(along.max(), 1))
    return start + along * (-abs(step) if stop < start else step)


def _application_sources(settings: Settings, step: Indices) -> dict[str, Floats]:
    """An application test names its own parameters, such as `IbStart`, `IbStep` and `Vc`."""
    sources = {}
    for name in ("ib", "vb", "vbe", "vc", "vce"):
        if f"{name}start" in settings.rows and f"{name}step" in settings.rows and step.any():
            sources[name] = settings.number(f"{name}start", name) + step * settings.number(f"{name}step", name)
        elif name in settings.rows:
            sources[name] = np.full(len(step), settings.number(name, name))
    return sources
