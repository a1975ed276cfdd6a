"""CITIfile, with bias as swept variables, constants, comments or data arrays."""

import math
import re
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from skrf.io.citi import Citi

from modelgen.errors import InputError
from modelgen.measurements.readers.bias_text import read_statements
from modelgen.measurements.readers.networks import NamedText, network_record, numbers, to_fifty_ohms
from modelgen.measurements.record import MAX_MATRICES, Record, UnrelatedFile

ENTRIES = ("[1,1]", "[1,2]", "[2,1]", "[2,2]")
FORMS = {"ri": "RI", "magangle": "MAGANGLE", "ma": "MAGANGLE", "dbangle": "DBANGLE", "db": "DBANGLE"}
OPENINGS = {"var_list_begin": "var_list_end", "seg_list_begin": "seg_list_end", "begin": "end"}


@dataclass
class Package:
    line: int
    notes: list[str] = field(default_factory=list)
    variables: list[tuple[str, int]] = field(default_factory=list)  # outermost first
    steps: list[list[float]] = field(default_factory=list)
    arrays: list[tuple[str, str]] = field(default_factory=list)  # name and form
    data: list[list[list[float]]] = field(default_factory=list)

    @property
    def size(self) -> int:
        return math.prod(points for _, points in self.variables)


class Queue(deque[str]):
    def pop(self, _: int = 0) -> str:  # type: ignore[override]
        return self.popleft()


class QueuedText(NamedText):
    """scikit-rf pops lines off the front of a list, which takes quadratic time; a queue keeps it linear."""

    def readlines(self, _: int = -1) -> Any:  # type: ignore[override]
        return Queue(super().readlines())


def read_citi(text: str, path: Path) -> list[Record]:
    return [record for package in _packages(text, path) for record in _records(package, path)]


def _packages(text: str, path: Path) -> list[Package]:
    packages, started, closing, rows = [Package(1)], False, "", list[list[float]]()
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        words, package = line.lower().split(), packages[-1]
        if not words:
            continue
        if words[0][0] in "#!" or words[0] in ("comment", "constant"):
            package.notes.append(re.sub(r"(?i)^\s*constant\s+(\S+)\s+", r"\1 = ", line))
        elif closing and words[0] == closing:
            _close(package, closing, rows, path, number)
            closing, rows = "", []
        elif closing:
            rows.append(numbers(line.lower().strip().removeprefix("seg"), path, number))
            if len(rows[-1]) not in {"end": (1, 2), "seg_list_end": (3,)}.get(closing, (1,)):
                raise InputError(f"{line.strip()[:40]!r} has the wrong number of values", path, number)
            if len(rows[-1]) != len(rows[0]):
                raise InputError("a value is missing: the file is damaged", path, number)
        elif words[0] in OPENINGS:
            closing = OPENINGS[words[0]]
        elif words[0] == "citifile":
            packages += [Package(number)] if started else []
            started = True
        elif words[0] == "var" and len(words) == 4 and re.fullmatch(r"0*[1-9]\d{0,8}", words[3], re.A):
            package.variables.append((line.split()[1], int(words[3])))
            if package.size > MAX_MATRICES:
                raise InputError(f"its sweeps are over the limit of {MAX_MATRICES:,} S-matrices", path, number)
        elif words[0] == "data" and len(words) >= 3:
            package.arrays.append((re.sub(r"^([syz])(\d)(\d)$", r"\1[\2,\3]", "".join(words[1:-1])), words[-1]))
        elif words[0] != "name":
            raise InputError(f"unexpected {line.strip()[:40]!r} in a CITI file", path, number)
    for package in packages:
        if (
            closing
            or not package.data
            or (len(package.steps), len(package.data)) != (len(package.variables), len(package.arrays))
        ):
            raise InputError("the file is truncated: a declared VAR or DATA has no values", path, len(lines))
    return packages


def _close(package: Package, closing: str, rows: list[list[float]], path: Path, line: int) -> None:
    if closing == "end":
        found, expected = len(rows), package.size
        package.data.append(rows)
    elif len(package.steps) == len(package.variables):
        raise InputError("this list belongs to no VAR", path, line)
    else:
        expected = package.variables[len(package.steps)][1]
        segments = rows if closing == "seg_list_end" else [[row[0], row[0], 1] for row in rows]
        found = sum(abs(int(points)) for _, _, points in segments)
        if found == expected:
            package.steps.append([float(x) for a, b, points in segments for x in np.linspace(a, b, abs(int(points)))])
    if found != expected:
        raise InputError(f"{found} values where {expected} are declared: the file is damaged", path, line)


def _records(package: Package, path: Path) -> list[Record]:
    arrays = {name: (form, rows) for (name, form), rows in zip(package.arrays, package.data, strict=True)}
    parameter = next((p for p in "szy" if all(p + entry in arrays for entry in ENTRIES)), None)
    axis = next((i for i, (name, _) in enumerate(package.variables) if name.lower().startswith("freq")), None)
    if parameter is None or axis is None or f"{parameter}[3,3]" in arrays:
        raise UnrelatedFile("a CITI file without a two-port against frequency")
    wanted = {f"S{entry}": arrays[parameter + entry] for entry in ENTRIES}
    if "portz[1]" in arrays and "portz[2]" in arrays:
        wanted |= {f"PortZ[{port}]": arrays[f"portz[{port}]"] for port in (1, 2)}
    if any(form not in FORMS or len(rows[0]) != 2 for form, rows in wanted.values()):
        raise InputError("expected pairs of numbers as RI, MAGANGLE or DBANGLE", path, package.line)
    # All sweeps go through as one, because scikit-rf pairs the matrices with the wrong values when there are two.
    lines = ["CITIFILE A.01.00", f"VAR freq MAG {package.size}"]
    lines += [f"DATA {name} {FORMS[form]}" for name, (form, _) in wanted.items()]
    lines += ["VAR_LIST_BEGIN", *map(str, range(1, package.size + 1)), "VAR_LIST_END"]
    for _, rows in wanted.values():
        lines += ["BEGIN", *(f"{a!r},{b!r}" for a, b in rows), "END"]
    with np.errstate(over="ignore", invalid="ignore"):
        flat = Citi(QueuedText("\n".join(lines), "tidy.cti")).networks[0]
    s = to_fifty_ohms(parameter, flat.s, flat.z0, path)

    shape = [points for _, points in package.variables]
    common, records = read_statements(package.notes), []
    for band in np.moveaxis(np.arange(package.size).reshape(shape), axis, -1).reshape(-1, shape[axis]):
        at = np.unravel_index(band[0], shape)
        settings = [f"{name} = {package.steps[i][at[i]]!r}" for i, (name, _) in enumerate(package.variables)]
        settings += [f"{name} = {values[band[0]][0]!r}" for name, (_, values) in arrays.items() if "[" not in name]
        stated = read_statements(settings).over(common)
        records.append(network_record(path, np.array(package.steps[axis]), s[band], stated, package.line))
    return records
