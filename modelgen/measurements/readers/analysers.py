"""Exports of parameter analysers, whose sources stand in a header and not among the data."""

from itertools import pairwise

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements.readers.bias_text import read_statements
from modelgen.measurements.readers.cells import Cell, Numbers, Row, is_number, read_cell
from modelgen.measurements.readers.headings import Headings
from modelgen.measurements.readers.quantities import Quantity
from modelgen.measurements.readers.table import read_table
from modelgen.measurements.record import Record

Settings = dict[str, Row]


def _tag(row: Row) -> str:
    return str(row[1][0]).lower()


def _limited(source: str) -> str:
    return ("i" if source[0] == "v" else "v") + source[1]


def is_easyexpert(rows: list[Row]) -> bool:
    return any(_tag(row) in ("setuptitle", "dataname", "primitivetest", "applicationtest") for row in rows[:1000])


def read_easyexpert(rows: list[Row], headings: Headings) -> list[Record]:
    """Read a Keysight B1500 EasyEXPERT export, which may hold several tests one after another."""
    starts = [index for index, row in enumerate(rows) if _tag(row) == "setuptitle"]
    tests = [rows[start:end] for start, end in pairwise([0, *starts[1:], len(rows)])]
    records = []
    for number, test in enumerate(tests, 1):
        for record in _test(test, headings):
            record.part = f"test {number}" if len(tests) > 1 else ""
            records.append(record)
    return records


def _settings(rows: list[Row]) -> Settings:
    settings: Settings = {}
    for row in rows:
        line, cells = row
        if _tag(row) in ("dimension1", "dimension2"):
            settings[_tag(row)] = line, cells[1:]
        elif _tag(row) in ("testparameter", "dutparameter", "metadata") and len(cells) > 2:
            key = str(cells[1]).lower()
            if key == "value" and "name" in settings:  # an application test lists names, then values
                named = zip(settings["name"][1], cells[2:], strict=False)
                settings |= {str(name).lower(): (line, [value]) for name, value in named}
            else:
                settings[key] = line, cells[2:]
    return settings


def _test(rows: list[Row], headings: Headings) -> list[Record]:
    path, settings = headings.path, _settings(rows)
    table = [
        (line, cells[1:]) for line, cells in rows if _tag((line, cells)) in ("dataname", "datavalue") and any(cells[1:])
    ]
    everything = (cell for _, cells in (*table, *settings.values()) for cell in cells)
    numbers = Numbers.of(everything, headings.options.decimal)

    def setting(key: str, name: str = "v", index: int = 0) -> float:
        line, cells = settings.get(key, (0, []))
        return read_cell(numbers, cells[index], Quantity(name), path, line) if index < len(cells) else np.nan

    total, inner, outer = len(table) - 1, setting("dimension1"), np.nan_to_num(setting("dimension2"), nan=1)
    if total < 1 or (np.isfinite(inner) and total != inner * outer) or len(table[-1][1]) < len(table[0][1]):
        declared = f" of the {inner * outer:.0f} declared" if np.isfinite(inner) else ""
        raise InputError(f"the file is truncated or damaged: {max(total, 0)} data rows{declared}", path, rows[-1][0])
    points = int(inner) if inner >= 1 else total
    position, step = np.arange(total) % points, np.arange(total) // points

    sources: dict[str, np.ndarray] = {}
    limits, swept = {}, None
    channels = (settings.get(f"channel.{key}", (0, []))[1] for key in ("vname", "iname", "mode", "func"))
    for index, (v_name, i_name, mode, function) in enumerate(zip(*channels, strict=False)):
        name = _source(str(v_name), str(i_name), str(mode).lower(), headings)
        role = {"var1": "primary", "var2": "secondary"}.get(str(function).lower(), "bias")
        if name is None or str(function).lower() not in ("var1", "var2", "const"):
            if name and swept and swept in sources:  # VAR1' follows the primary sweep
                ratio, offset = (next((k for k in settings if k.endswith(end)), "") for end in (".ratio", ".offset"))
                sources[name] = setting(ratio) * sources[swept] + setting(offset, name)
            continue
        key = f"measurement.{role}"
        start = setting(f"{key}.start", name)
        start = setting("measurement.bias.source", name, index) if np.isnan(start) else start
        if role == "bias":
            sources[name] = np.full(total, 0.0 if str(mode).lower() == "common" else start)
        elif role == "secondary":
            sources[name] = start + step * setting(f"{key}.step", name)
        else:
            swept = name
            style = " ".join(str(settings.get(f"{key}.{k}", (0, [""]))[1][0]) for k in ("locus", "scale")).lower()
            if "log" not in style:
                along = np.minimum(position, points - 1 - position) if "double" in style else position
                sources[name] = start + along * setting(f"{key}.step", name)
        limit = abs(setting(f"{key}.compliance", _limited(name), index if role == "bias" else 0))
        if limit > 0:
            limits[_limited(name)] = limit
    forced = {*sources, *filter(None, [swept])}
    for name in ("ib", "vb", "vbe", "vc", "vce") if not forced else ():  # an application test's own names
        if f"{name}start" in settings and f"{name}step" in settings and outer > 1:
            sources[name] = setting(f"{name}start", name) + step * setting(f"{name}step", name)
        elif name in settings:
            sources[name] = np.full(total, setting(name, name))

    # The sources join the table as columns, so that rows without a reading take their bias with them.
    listed = {quantity.name for cell in table[0][1] if (quantity := headings.quantity(str(cell), table[0][0]))}
    added = {
        name: np.round(data, 15) for name, data in sources.items() if name not in listed and np.isfinite(data).all()
    }
    extended: list[Row] = [(table[0][0], [*added, *table[0][1]])]
    extended += [
        (line, [*(float(data[k]) for data in added.values()), *cells]) for k, (line, cells) in enumerate(table[1:])
    ]
    records = read_table(extended, headings)
    remarks = [f"{key} = {' '.join(map(str, cells))}" for key, (_, cells) in settings.items()]
    for record in records:
        record.forced, record.swept, record.limits = frozenset(forced), swept, limits
        record.stated_temperature = read_statements(remarks).temperature
    return records


def _source(v_name: str, i_name: str, mode: str, headings: Headings) -> str | None:
    """Return what a channel forces. Either of its two names may be the one that tells the terminal."""
    kind = "i" if mode.startswith("i") else "v"
    for text in (i_name, v_name) if kind == "i" else (v_name, i_name):
        if (quantity := headings.quantity(text, 1)) and quantity.name[0] in "vi":
            return quantity.name if quantity.name[0] == kind else kind + quantity.name[1]
    return None


def is_keithley_settings(rows: list[Row]) -> bool:
    return {"name", "forcing function"} <= {_tag(row) for row in rows[:200]}


def apply_keithley_settings(rows: list[Row], records: list[Record], headings: Headings) -> None:
    """Take constant sources and compliances from the Settings sheet of a Keithley 4200 workbook."""
    settings: dict[str, list[Cell]] = {}
    for row in rows:
        settings.setdefault(_tag(row), row[1])

    def number(key: str, index: int, quantity: Quantity) -> float:
        cells = settings.get(key, [])
        usable = index < len(cells) and is_number(cells[index])
        return read_cell(Numbers.of(cells, None), cells[index], quantity, headings.path, 1) if usable else np.nan

    for index, (name, function) in enumerate(zip(settings["name"], settings["forcing function"], strict=False)):
        quantity = headings.quantity(str(name), 1)
        if quantity is None or quantity.name[0] not in "vi":
            continue
        level, limit = (
            number("start/level", index, quantity),
            number("compliance", index, Quantity(_limited(quantity.name))),
        )
        for record in records:
            record.forced |= {quantity.name}
            if "bias" in str(function).lower() and np.isfinite(level):
                record.values.setdefault(quantity.name, np.full(len(record), level))
            if abs(limit) > 0:
                record.limits = record.limits | {_limited(quantity.name): abs(limit)}
