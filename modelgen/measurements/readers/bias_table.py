"""A table that lists files with the bias at which each was measured."""

import math
import re

from modelgen.errors import InputError
from modelgen.measurements.readers.bias_text import Statement
from modelgen.measurements.readers.cells import Numbers, Row, read_cell
from modelgen.measurements.readers.headings import Headings

FILE_HEADING = re.compile(r"(?i)(s2p|touchstone|data)?[ _]?(file[ _]?(name)?|path)|s2p")
BiasTable = dict[str, Statement]  # by lower-case file name, with or without folders and suffix


def read_bias_table(rows: list[Row], headings: Headings, *, named: bool = False) -> BiasTable:
    """Return nothing unless there is a `file` column that names each file once."""
    for position, (line, cells) in enumerate(rows[:50]):
        at = next((index for index, cell in enumerate(cells) if FILE_HEADING.fullmatch(str(cell))), None)
        quantities = {
            i: q for i, cell in enumerate(cells) if at is not None and (q := headings.quantity(str(cell), line))
        }
        if at is not None and quantities:
            body = [(number, row) for number, row in rows[position + 1 :] if at < len(row) and row[at] != ""]
            break
    else:
        return {}
    numbers = Numbers.of((row[i] for _, row in body for i in quantities if i < len(row)), headings.options.decimal)
    table: BiasTable = {}
    for line, row in body:
        name = (f"{row[at]:g}" if isinstance(row[at], float) else str(row[at])).lower().replace("\\", "/")
        if name in table and named:
            raise InputError(f"{row[at]} is listed twice", headings.path, line)
        if name in table:
            return {}  # measurements that say which file they were merged from
        table[name] = stated = Statement()
        for index, quantity in quantities.items():
            value = read_cell(numbers, row[index], quantity, headings.path, line) if index < len(row) else math.nan
            if quantity.name == "temperature" and math.isfinite(value):
                stated.temperature = f"{value:g} {quantity.unit}"
            elif math.isfinite(value):
                stated.add(quantity, value / quantity.scale, f"{cells[index]} = {row[index]}")
        if stated.doubts:
            raise InputError(f"{stated.doubts[0]}; put the unit in the heading, as in 'Ic [mA]'", headings.path, line)
    return table
