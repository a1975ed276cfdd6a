"""MDIF, both the generic form of ADS and the ACDATA form with an option line."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from skrf.io.mdif import Mdif

from modelgen.errors import InputError
from modelgen.measurements.readers.bias_text import read_statements
from modelgen.measurements.readers.networks import (
    NamedText,
    OptionLine,
    denormalised,
    network_record,
    noise_record,
    numbers,
    option_line,
    referred_noise,
    to_fifty_ohms,
)
from modelgen.measurements.record import Record, UnrelatedFile
from modelgen.physics import Floats

ENTRIES = ("11", "12", "21", "22")


@dataclass
class Block:
    line: int
    notes: list[str]
    options: OptionLine | None = None
    names: list[str] = field(default_factory=list)
    values: list[float] = field(default_factory=list)


def read_mdif(text: str, path: Path) -> list[Record]:
    records, variables, comments = list[Record](), dict[str, str](), list[str]()
    block, lines = None, text.split("\n")
    for number, whole in enumerate(lines, 1):
        line, _, comment = whole.strip().partition("!")
        word = (line.lower().split() or [""])[0]
        if comment and block:
            block.notes.append(comment)
        elif comment and not records:
            comments.append(comment)
        if word in ("", "rem"):
            continue
        if block is None and word == "var" and "=" in line:
            name, _, value = line[3:].partition("=")
            variables[re.sub(r"\((real|int|string|\d)\)", "", name, flags=re.I).strip()] = value.strip().strip('"')
        elif block is None and word == "begin":
            block = Block(number, [f"{name} = {value}" for name, value in variables.items()])
        elif block is None or word in ("var", "begin"):
            raise InputError(f"unexpected {line[:40]!r} in an MDIF file", path, number)
        elif word == "end":
            block.notes += comments
            records += _records(block, path, number)
            block = None
        elif line[0] == "#":
            block.options = option_line(line, path, number)
        elif line[0] == "%":
            block.names += re.sub(r",\s+", ",", line[1:].lower()).split()
        else:
            block.values += numbers(line, path, number)
    if block is not None:
        raise InputError(f"the file is truncated: the block from line {block.line} has no END", path, len(lines))
    if not records:
        raise UnrelatedFile("an MDIF file without a two-port against frequency")
    return records


def _records(block: Block, path: Path, end: int) -> list[Record]:
    """Return the block's network, its noise parameters, or both."""
    columns, width = {}, 0
    for name in block.names:
        bare = re.sub(r"^([a-z]+)[\[(]?(\d),?(\d)[\])]?", r"\1\2\3", re.sub(r"\((real|complex|int|[0-3])\)$", "", name))
        columns[bare] = width
        width += 2 if name.endswith(("(complex)", "(3)")) else 1
    options = block.options or OptionLine(1.0, "s", "ri")
    noise = _noise(block, columns, width, options, path, end) if {"nfmin", "rn"} <= columns.keys() else []
    if all(f"n{entry}x" in columns for entry in ENTRIES):
        parameter, starts = options.parameter, [columns[f"n{entry}x"] for entry in ENTRIES]
    elif parameter := next((p for p in "szy" if all(p + entry in columns for entry in ENTRIES)), ""):
        starts = [columns[parameter + entry] for entry in ENTRIES]
    else:
        return noise
    if {"n33x", f"{parameter}33"} & set(columns):
        raise UnrelatedFile("a network of more than two ports; only two-ports are read")
    table = _table(block, width, max(starts) + 2, path, end)
    pairs = table[:, [start + offset for start in starts for offset in (0, 1)]]
    # Declared as S whatever it is: scikit-rf fails on a block with only Y.
    lines = ["BEGIN ACDATA", f"# hz s {options.form} r 50", "% f n11x n11y n12x n12y n21x n21y n22x n22y"]
    lines += [f"{index} " + " ".join(map(repr, row)) for index, row in enumerate(pairs.tolist(), 1)]
    with np.errstate(over="ignore", invalid="ignore"):
        matrix = Mdif(NamedText("\n".join([*lines, "END\n"]), "tidy.mdf")).networks[0].s
    z0 = np.array([complex(word) for word in options.resistance.split()]) * np.ones((len(table), 2))
    for port in (0, 1):
        if (at := columns.get(f"portz[{port + 1}]", width)) + 1 < width:
            z0[:, port] = table[:, at] + 1j * table[:, at + 1]
    if "n11x" in columns and np.isfinite(matrix).all():
        matrix = denormalised(parameter, matrix, z0)
    readings = [f"{name} = {float(table[0, at])!r}" for name, at in columns.items() if at and name[:1] in ("v", "i")]
    stated = read_statements([*readings, *block.notes])
    s = to_fifty_ohms(parameter, matrix, z0, path)
    for record in noise:
        record.stated_bias = stated.bias
    return [network_record(path, table[:, 0] * options.hertz, s, stated, end), *noise]


def _table(block: Block, width: int, needed: int, path: Path, end: int) -> Floats:
    if not block.values or len(block.values) % width or needed > width:
        raise InputError(f"this block's {len(block.values)} numbers do not fill rows of {width}", path, end)
    return np.array(block.values).reshape(-1, width)


def _noise(
    block: Block, columns: dict[str, int], width: int, options: OptionLine, path: Path, end: int
) -> list[Record]:
    """NDATA divides Rn by the reference, as Touchstone 1 does. The generic form has `Sopt`, and Rn in ohms."""
    start = next((columns[name] for name in ("n11x", "sopt", "gammaopt", "gopt") if name in columns), None)
    if start is None:
        return []
    table = _table(block, width, start + 2, path, end)
    first, second = table[:, start : start + 2].T
    with np.errstate(over="ignore", invalid="ignore"):
        size = 10 ** (first / 20) if options.form == "db" else first
        gamma = first + 1j * second if options.form == "ri" else size * np.exp(1j * np.radians(second))
    reference = complex(options.resistance.split()[0])
    rn = table[:, columns["rn"]] * (reference.real if "n11x" in columns else 1.0)
    parameters = referred_noise(table[:, columns["nfmin"]], gamma, rn, reference)
    return [noise_record(path, table[:, 0] * options.hertz, parameters, read_statements(block.notes), end)]
