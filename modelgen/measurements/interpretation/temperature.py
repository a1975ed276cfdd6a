"""The ambient temperature of each record: from the recipe, the header or a name."""

import re
from pathlib import Path

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements.dataset import Finding
from modelgen.measurements.record import Record, groups
from modelgen.physics import ROOM_TEMPERATURE, ZERO_CELSIUS, from_room
from modelgen.text import celsius, short_list

LOWEST_BARE_KELVIN = 220.0  # a chuck reaches -55 C (218 K) at the one end and 200 C at the other
SAME = 0.5  # K
SETTLE = "To state it, put `temperature = 27` under [[structure]], or name the folder like `27C`"
STATED = re.compile(
    r"\s*([-+]?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)\s*[\[(]?\s*(?:°|º|deg\w*\.?)?\s*([ckf℃])?[a-z]*[\])]?\s*", re.I
)
NUMBER = r"(?P<sign>m|minus|neg|n|(?<![a-z0-9])-|(?<=t)-|(?<=temp)-)?(?P<value>\d{1,3}(?:[.p]\d+)?)"
NAMED = (
    re.compile(rf"(?:(?<![a-z0-9.])|(?<=\d)(?=t))(?:t|temp)?[ =]?{NUMBER} ?(?:°|deg)?(?P<unit>[ck])(?![a-z0-9])", re.I),
    re.compile(rf"(?<![a-z0-9])(?:temp(?:erature)?[ =_]?|t=){NUMBER}(?P<unit>)(?![a-z0-9])", re.I),
)


def to_kelvin(value: float, unit: str = "") -> float:
    """Convert by the unit C or K, or by size without one. A whole kelvin such as 298 stands for a whole Celsius."""
    if unit.lower() == "f":
        return round((value - 32) / 1.8 + ZERO_CELSIUS, 2)
    if unit.lower() == "k" or (not unit and value >= LOWEST_BARE_KELVIN):
        return round(value + 0.15 if value >= 200 and value == round(value) else value, 6)
    return round(value + ZERO_CELSIUS, 6)


def temperature_in_name(name: str) -> float | None:
    """Read `85C`, `m40C`, `300K` or `temp85`. A bare `T03` is a structure's label as often as not, so it is left."""
    for pattern in NAMED:
        for match in pattern.finditer(name):
            value = float(match["value"].lower().replace("p", ".")) * (-1 if match["sign"] else 1)
            kelvin = to_kelvin(value, match["unit"])
            marked = match[0] == name or match[0][0] in "tT"
            if (4 if marked else 200) <= kelvin <= 600:  # "cv_100k" is a frequency
                return kelvin
    return None


def assign_temperatures(records: list[Record], recipe: float | None, findings: list[Finding]) -> list[Record]:
    """Set each record's temperature, splitting those that sweep it."""
    records = [part for record in records for part in _split(record)]
    notes: dict[tuple[str, str, str], list[str]] = {}
    stated = [_stated(record, notes) for record in records]
    named = [_named(record) for record in records]
    # A header that is the same in every temperature's folder was never updated.
    names_win = len(set(named) - {None}) > 1 and len(set(stated) - {None}) == 1
    found = [(n or h) if names_win else (h or n) for h, n in zip(stated, named, strict=True)]
    setpoints = _setpoints([value for value in found if value is not None])
    found = [None if value is None else setpoints[value] for value in found]
    known = set(setpoints.values())
    room = min(known, key=from_room, default=ROOM_TEMPERATURE)
    for record, header, name, value in zip(records, stated, named, found, strict=True):
        action, message = "noted", ""
        if recipe is not None and (value is None or len(known) == 1):
            if value is not None and abs(value - recipe) > SAME:
                action, message = "corrected", f"the files say {celsius(value)}; the recipe's {celsius(recipe)} is used"
            value = recipe
        elif value is None:
            value = room if len(known) == 1 or from_room(room) <= 10 else ROOM_TEMPERATURE
            action, message = "assumed", f"no temperature is stated, so {celsius(value)} is assumed. {SETTLE}"
        elif header and name and abs(header - name) > SAME:
            message = f"the header says {celsius(header)} and the name {celsius(name)}; {celsius(value)} is used"
        elif not header:
            action, message = "assumed", f"{celsius(value)} is taken from the name of the file or its folder"
        record.temperature = value
        if message and not (record.derived_columns and record.s is None):
            notes.setdefault(("temperature", action, message), []).append(record.source)
    for (code, action, message), sources in notes.items():
        findings.append(Finding(short_list(sources), code, action, message))  # type: ignore[arg-type]
    return records


def _setpoints(readings: list[float]) -> dict[float, float]:
    """Map readings that lie within a kelvin of each other to one value: they are one setting of the chuck."""
    ordered = np.sort(readings)
    clusters = np.split(ordered, np.flatnonzero(np.diff(ordered) > 2 * SAME) + 1)
    return {float(value): float(cluster[len(cluster) // 2]) for cluster in clusters for value in cluster}


def _split(record: Record) -> list[Record]:
    column = record.values.pop("temperature", None)
    if column is None or not np.isfinite(column).all():
        return [record]
    order = np.argsort(column)
    labels = np.empty(len(column), dtype=np.int64)  # a logged chuck temperature wanders by tenths
    labels[order] = np.concatenate([[0], np.cumsum(np.diff(column[order]) > 1.0)])
    parts = []
    for points in groups(labels):
        part = record.select(points)
        part.stated_temperature = f"{np.median(column[points]):.2f} {record.temperature_unit}"
        parts.append(part)
    return parts


def _stated(record: Record, notes: dict[tuple[str, str, str], list[str]]) -> float | None:
    text = record.stated_temperature
    if text is None:
        return None
    match = STATED.fullmatch(text)
    if match is None:
        notes.setdefault(("temperature", "noted", f"{text[:30]!r} is not a temperature"), []).append(record.source)
        return None
    value, unit = float(match[1].replace(",", ".")), (match[2] or "").replace("℃", "c")
    kelvin = to_kelvin(value, unit)
    if not 1 <= kelvin <= 900:
        raise InputError(f"a temperature of {text.strip()} is not plausible", record.path)
    if not unit or (unit in "kK" and kelvin != value):
        scale = "kelvin" if abs(kelvin - value) < 1 else "Celsius"
        message = f"the temperature {text.strip()} is read as {scale}: {celsius(kelvin)}, {kelvin:g} K"
        notes.setdefault(("temperature-unit", "assumed", message), []).append(record.source)
    return kelvin


def _named(record: Record) -> float | None:
    """Look in the sheet's name, the file's, and its folders' up to the one that was given."""
    depth = len(Path(record.source).parts)
    names = [record.sheet, record.path.stem, *(folder.name for folder in record.path.absolute().parents[:depth])]
    return next((value for name in names if (value := temperature_in_name(name)) is not None), None)
