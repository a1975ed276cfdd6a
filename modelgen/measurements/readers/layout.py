"""Group the columns of a wide table into curves."""

import re
from dataclasses import replace

from modelgen.measurements.readers.bias_text import Bias
from modelgen.measurements.readers.cells import Cell, Row, is_missing, is_number
from modelgen.measurements.readers.headings import Column

PROBED_ROWS = 200


def _is_reading(column: Column) -> bool:
    return column.quantity.name[0] in "ic"


def with_labels(columns: list[Column], rows: list[Row]) -> tuple[list[Column], Bias]:
    """Settle the columns that hold no numbers, and return the bias that their headings state for the whole table.

    A column of text under `Ic (A)` names a device, and says what the columns after it hold.
    """
    kept: list[Column] = []
    caption: Column | None = None
    stated: Bias = {}
    for column in columns:
        cells = [row[column.index] for _, row in rows[:PROBED_ROWS] if column.index < len(row)]
        texts = [cell for cell in cells if not is_missing(cell)]
        if any(map(is_number, texts)) or (not texts and not column.implied):
            if caption and column.implied:
                column = replace(column, quantity=caption.quantity, implied=False)
            kept.append(replace(column, device=caption.device) if caption else column)
        elif column.implied:
            stated |= {} if texts else column.bias
        elif _is_reading(column) and any(other.implied for other in columns):
            caption = replace(column, device=str(texts[0]))
        else:
            kept.append(column)  # reading it reports the text
    if any(_is_reading(column) and not column.bias for column in kept):
        kept = [column for column in kept if not column.implied]
    return kept, stated


def curves_of(columns: list[Column], above: list[Cell], first: list[Cell]) -> list[tuple[str, list[Column]]]:
    """Return each curve's columns, with its device's name: from them, the row `above` the headings or the `first`."""
    texts = {index: cell for row in (first, above) for index, cell in enumerate(row) if isinstance(cell, str)}
    captions = {k: text for k, text in sorted(texts.items()) if re.search(r"[^\W\d]", text) and not is_number(text)}
    captions = {index: text for index, text in captions.items() if not is_missing(text)}
    curves = []
    for part in _side_by_side(columns):
        for curve in _interleaved(part):
            before = [k for k in captions if k <= max((c.index for c in curve if _is_reading(c)), default=0)]
            caption = captions[before[-1]].strip("#%!* ")[:40] if before else ""
            curves.append((next((column.device for column in curve if column.device), caption), curve))
    return curves


def _side_by_side(columns: list[Column]) -> list[list[Column]]:
    """Cut where the swept voltage comes again, if that leaves whole tables. A lone source is shared by all."""
    names = [column.quantity.name for column in columns]
    axis = next((name for name in names if name[0] == "v" and names.count(name) > 1), None)
    if axis is None or any(column.run is not None for column in columns):
        return [columns] if columns else []
    shared = [c for c in columns if not _is_reading(c) and names.count(c.quantity.name) == 1]
    own = [column for column in columns if column not in shared]
    names = [column.quantity.name for column in own]
    lead = names[: names.index(axis)]
    starts = [at - len(lead) for at, name in enumerate(names) if name == axis]
    parts = [own[start:end] for start, end in zip(starts, [*starts[1:], len(own)], strict=True)]
    parts = [part for part in parts if part]
    whole = all(names[start : start + len(lead)] == lead for start in starts)
    readings = [part for part in parts if any(map(_is_reading, part))]
    if not whole or len(readings) < len(parts):
        return [columns]
    return [part + shared for part in parts]


def _interleaved(columns: list[Column]) -> list[list[Column]]:
    """Group the columns of a table that has one set per curve. A column that belongs to none is shared by all."""
    names = [column.quantity.name for column in columns]
    repeats = {name: names.count(name) for name in names}
    keyed: dict[object, list[Column]] = {}
    devices = len({column.device for column in columns} - {""}) > 1
    own = [c for c in columns if c.bias or c.run is not None or (devices and c.device)]
    if own:
        for column in own:
            keyed.setdefault((column.run, column.device, tuple(sorted(column.bias.items()))), []).append(column)
        loose = [column for column in columns if column not in own]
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
