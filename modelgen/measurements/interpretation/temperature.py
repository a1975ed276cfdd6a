"""The ambient temperature of each record: from the recipe, the header or a name, and checked against its slope."""

import re
from pathlib import Path

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements import hints
from modelgen.measurements.dataset import Drive, Finding
from modelgen.measurements.interpretation.bias import drive_of
from modelgen.measurements.interpretation.temperature_names import (
    LOWEST_BARE_KELVIN,
    NamedTemperature,
    named_temperature,
    says_room,
    settled,
    temperature_in_name,
    to_kelvin,
)
from modelgen.measurements.record import Record, groups
from modelgen.physics import ROOM_TEMPERATURE, Floats, from_room, thermal_voltage
from modelgen.text import celsius, short_list

__all__ = ["STATED", "assign_temperatures", "temperature_in_name", "to_kelvin"]

SAME = 0.5  # K
WANDER = 5.0  # K; a logged temperature that covers more is being ramped
LOWEST_IDEALITY = 0.65  # leaves room for self-heating and coarse steps; no junction is below 1
STATED = re.compile(
    r"\s*([-+]?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)\s*[\[(]?\s*(?:°|º|deg\w*\.?)?\s*([ckf℃])?[a-z]*[\])]?\s*", re.I
)
Notes = dict[tuple[str, str, str], list[str]]  # the sources of each code, action and message


def assign_temperatures(records: list[Record], recipe: float | None, findings: list[Finding]) -> list[Record]:
    """Set each record's temperature, splitting those that sweep it. One that cannot be right is set aside."""
    notes: Notes = {}
    records = [part for record in records for part in _split(record, notes)]
    ceilings = [_hottest_possible(record) for record in records]
    stated = [_read(r.stated_temperature, r, ceiling, notes) for r, ceiling in zip(records, ceilings, strict=True)]
    candidates = [_named(record) for record in records]
    named = _accepted(candidates, ceilings)
    # A header that is the same in every temperature's folder was never updated.
    names_win = len(set(named) - {None}) > 1 and len(set(stated) - {None}) == 1
    found = [(n or h) if names_win else (h or n) for h, n in zip(stated, named, strict=True)]
    setpoints = _setpoints([value for value in found if value is not None])
    known = set(setpoints.values())
    # What a name says is about its own file, so it neither spreads to others nor yields to what is meant for them.
    is_common = len(known) == 1 and (any(stated) or None not in found)
    nearest = min(known, key=from_room, default=ROOM_TEMPERATURE)
    room = nearest if from_room(nearest) <= 10 else ROOM_TEMPERATURE
    kept = []
    for k, record in enumerate(records):
        header, name, value = stated[k], named[k], found[k] and setpoints[found[k] or 0.0]
        action, message, is_users = "assumed", "", True
        if given := _read(record.given_temperature, record, np.inf, notes):
            value = given
        elif recipe is not None and (value is None or is_common):
            if value is not None and abs(value - recipe) > SAME:
                action, message = "corrected", f"the files say {celsius(value)}; the recipe's {celsius(recipe)} is used"
            value = recipe
        elif value is None:
            value = nearest if is_common and not any(map(says_room, _names(record))) else room
            message, is_users = _none_stated(record, value, candidates[k], bool(known)), False
        else:
            message, is_users = _origin(header, name, value), False
        record.temperature = value
        if value > ceilings[k]:
            findings.append(_too_steep(record, ceilings[k], is_users))
            if not is_users:
                continue
        kept.append(record)
        if message and not (record.derived_columns and record.s is None):
            notes.setdefault(("temperature", action, message), []).append(record.source)
    for (code, action, message), sources in notes.items():
        findings.append(Finding(short_list(sources), code, action, message))  # type: ignore[arg-type]
    return kept


def _none_stated(record: Record, value: float, candidate: NamedTemperature | None, others_differ: bool) -> str:
    message = f"no temperature is stated, so {celsius(value)} is assumed"
    if candidate:
        place = next((part for part in record.file.split("/") if candidate.text in part), record.file)
        value_text = f"{candidate.kelvin:g} K" if candidate.text[-1] in "kK" else celsius(candidate.kelvin)
        hint = hints.example(conditions={place: f"T = {value_text.replace('°', '')}"})
        return f"{message}. Is {candidate.text!r} in the name a temperature, and not a label? {hint}"
    if others_differ and record.file:
        return f"{message}. {hints.example(conditions={record.file: 'T = 27 C'})}"
    return f"{message}. {hints.example(temperature=27)}"


def _origin(header: float | None, name: float | None, value: float) -> str:
    if header and name and abs(header - name) > SAME:
        return f"the header says {celsius(header)} and the name {celsius(name)}; {celsius(value)} is used"
    return "" if header else f"{celsius(value)}, {value:g} K, is taken from the name of the file or its folder"


def _too_steep(record: Record, ceiling: float, is_users: bool) -> Finding:
    slope = 1e3 * np.log(10) * thermal_voltage(LOWEST_IDEALITY * ceiling)
    message = (
        f"Ic rises tenfold in {slope:.0f} mV, which no junction does at {celsius(record.temperature)}: "
        f"its temperature is {LOWEST_IDEALITY * ceiling:.0f} K at most"
    )
    if is_users:
        return Finding(record.source, "too-steep", "noted", message)
    hint = hints.example(conditions={record.file: f"T = {min(77, round(LOWEST_IDEALITY * ceiling) + 1)} K"})
    return Finding(record.source, "too-steep", "set aside", f"{message}. {hint}")


def _hottest_possible(record: Record) -> float:
    """Bound the temperature by a Gummel plot's slope, over three or more decades between 1 nA and 1 mA."""
    vbe, vce, ic = record.get("vbe"), record.get("vce"), np.abs(record.get("ic" if "ic" in record.values else "ie"))
    active = (vbe * vce > 0) & (np.abs(vce) > 0.25) & (ic > 0) & np.isfinite(ic)
    if record.frequency is not None or active.sum() < 6 or drive_of(record) is not Drive.VBE:
        return np.inf
    voltage, level = np.unique(np.abs(vbe[active]).round(3), return_inverse=True)
    decades = np.bincount(level, np.log10(ic[active])) / np.bincount(level)
    decades = np.minimum.accumulate(decades[::-1])[::-1]
    marks = np.arange(max(np.ceil(decades[0]), -9), min(np.floor(decades[-1]), -3) + 1)
    if len(voltage) < 6 or len(marks) < 4:
        return np.inf
    per_decade = float(np.median(np.diff(np.interp(marks, decades, voltage))))
    return max(per_decade / np.log(10) / thermal_voltage(1.0), 1.0) / LOWEST_IDEALITY


def _accepted(candidates: list[NamedTemperature | None], ceilings: list[float]) -> list[float | None]:
    """Take a doubtful name for a temperature if others make a series with it, or if the slope bears it out."""
    sure = settled([candidate for candidate in candidates if candidate])
    sure |= {c for c, top in zip(candidates, ceilings, strict=True) if c and c.kelvin <= top < ROOM_TEMPERATURE}
    return [candidate.kelvin if candidate and candidate in sure else None for candidate in candidates]


def _setpoints(readings: list[float]) -> dict[float, float]:
    """Map readings that lie within a kelvin of each other to one value: they are one setting of the chuck."""
    ordered = np.sort(readings)
    clusters = np.split(ordered, np.flatnonzero(np.diff(ordered) > 2 * SAME) + 1)
    return {float(value): float(cluster[len(cluster) // 2]) for cluster in clusters for value in cluster}


def _split(record: Record, notes: Notes) -> list[Record]:
    column = record.values.pop("temperature", None)
    if column is None or not (read := np.isfinite(column)).any():
        return [record]
    column = column[np.maximum.accumulate(np.where(read, np.arange(len(column)), read.argmax()))]
    order = np.argsort(column)
    labels = np.empty(len(column), dtype=np.int64)  # a logged chuck temperature wanders by tenths
    labels[order] = np.concatenate([[0], np.cumsum(np.diff(column[order]) > 1.0)])
    unit = record.temperature_unit or _common_unit(column, record, notes)
    parts = []
    for setting in groups(labels):
        ramped = np.ptp(column[setting]) > WANDER
        for points in groups(np.round(column[setting] / 2)) if ramped else [np.arange(len(setting))]:
            part = record.select(setting[points])
            part.stated_temperature = f"{np.median(column[setting[points]]):.2f} {unit}"
            parts.append(part)
    return parts


def _common_unit(column: Floats, record: Record, notes: Notes) -> str:
    """One column has one unit, also where its numbers lie on both sides of the usual divide."""
    if not column.min() < LOWEST_BARE_KELVIN <= column.max():
        return ""
    is_celsius = column.min() <= 0 or bool(((column > 22) & (column < 28)).any())
    message = (
        f"the temperatures {column.min():g} to {column.max():g} are read as {'Celsius' if is_celsius else 'kelvin'}"
    )
    notes.setdefault(("temperature-unit", "assumed", message), []).append(record.source)
    return "C" if is_celsius else "K"


def _read(text: str | None, record: Record, ceiling: float, notes: Notes) -> float | None:
    if text is None:
        return None
    match = STATED.fullmatch(text)
    if match is None:
        notes.setdefault(("temperature", "noted", f"{text[:30]!r} is not a temperature"), []).append(record.source)
        return None
    value, unit = float(match[1].replace(",", ".")), (match[2] or "").replace("℃", "c")
    kelvin = to_kelvin(value, unit)
    if not unit and 1 <= value <= ceiling < min(kelvin, ROOM_TEMPERATURE + value) and not 20 <= value <= 30:
        kelvin = to_kelvin(value, "K")
    if not 1 <= kelvin <= 900:
        raise InputError(f"a temperature of {text.strip()} is not plausible", record.path)
    if not unit or (unit in "kK" and kelvin != value):
        scale = "kelvin" if abs(kelvin - value) < 1 else "Celsius"
        message = f"the temperature {text.strip()} is read as {scale}: {celsius(kelvin)}, {kelvin:g} K"
        notes.setdefault(("temperature-unit", "assumed", message), []).append(record.source)
    return kelvin


def _names(record: Record) -> list[str]:
    """Return the sheet's name, the file's, and its folders' up to the one that was given."""
    depth = len(Path(record.file or record.source).parts)
    return [record.sheet, record.path.stem, *(folder.name for folder in record.path.absolute().parents[:depth])]


def _named(record: Record) -> NamedTemperature | None:
    """The nearest name that is certain counts. One that says `RT` ends the search."""
    doubtful = None
    for name in _names(record):
        candidate = named_temperature(name)
        if candidate and candidate.certain:
            return candidate
        if says_room(name):
            return None
        doubtful = doubtful or candidate
    return doubtful
