"""IC-CAP measured data (.mdm)."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements.options import ReadOptions
from modelgen.measurements.readers import blocks as devices
from modelgen.measurements.record import CAPACITANCES, CURRENTS, VOLTAGES, Record, UnrelatedFile
from modelgen.physics import Complexes, Floats

NODES = {"b": "b", "base": "b", "c": "c", "collector": "c", "coll": "c", "e": "e", "emitter": "e"}
NODES |= {"s": "s", "sub": "s", "subs": "s", "substrate": "s"}
PORTS = ((1, 1), (1, 2), (2, 1), (2, 2))
SWEEPS = ("lin", "log", "list", "con", "sync", "lsync", "seg")
DEEMBEDDED = re.compile("de_?emb|_de?$|_dut$|corr|intr")
WAVEFORMS = ("ac", "hb", "exp", "pulse", "pwl", "sffm", "sin", "tdr")
TEMPERATURE_KEYS = ("temp", "temperature", "t_amb", "tamb", "meas_temp", "tchuck", "chuck_temp", "t_chuck")
TEMPERATURE_NAME = re.compile(
    r"(?:t|(?:meas|chuck|amb|ambient|dut|sim)?_?temp(?:erature)?(?:_?(?:meas|chuck|amb))?|t_?(?:a|amb|chuck|meas|dut))"
    r"(?:_?(?P<unit>[ck])|_(?:deg)(?P<degrees>c))?"
)


@dataclass
class Header:
    """What the header declares. Variable names are lower-cased."""

    roles: dict[str, tuple[str, float]] = field(default_factory=dict)  # variable -> our name and its sign
    forced: set[str] = field(default_factory=set)
    limits: dict[str, float] = field(default_factory=dict)
    constants: dict[str, float] = field(default_factory=dict)
    followers: dict[str, tuple[float, float, str]] = field(default_factory=dict)  # ratio, offset, master
    counts: dict[int, int] = field(default_factory=dict)  # points, by sweep order
    swept: str | None = None
    temperature_unit: str = ""
    others: list[str] = field(default_factory=list)  # stepped variables that are no bias, such as a width
    derived: bool = False
    matrices: dict[str, tuple[str, bool]] = field(default_factory=dict)  # "s" or "stored" -> name, ports swapped
    metadata: dict[str, str] = field(default_factory=dict)


@dataclass
class Block:
    line: int
    values: dict[str, Floats]
    rows: int


def read_mdm(text: str, path: Path, options: ReadOptions = ReadOptions()) -> list[Record]:  # noqa: B008
    """Read every block. The header's node columns, not its variable names, say what each quantity is."""
    lines = text.split("\n")
    header, start = _header(lines, path)
    blocks = _blocks(lines, start, path)
    _check_complete(header, blocks, path, len(lines))
    for block in blocks:
        _complete(block, header, path)
    if "temperature" not in {role for role, _ in header.roles.values()}:
        undeclared = next((name for name in blocks[0].values if name in TEMPERATURE_KEYS), None)
        header.roles |= {undeclared: ("temperature", 1.0)} if undeclared else {}
    by_device: dict[str, list[Block]] = {}
    for block in blocks:
        label = ", ".join(f"{name}={block.values[name][0]:g}" for name in header.others if name in block.values)
        by_device.setdefault(label, []).append(block)
    found = [devices.Block(label, [_record(header, own, path)]) for label, own in by_device.items()]
    chosen = devices.chosen_blocks(found, options)
    for name, device in chosen:
        device.records[0].part = name
    return [device.records[0] for _, device in chosen]


def _record(header: Header, blocks: list[Block], path: Path) -> Record:
    stated = {key.lower(): value for key, value in header.metadata.items() if value.strip(". ")}
    record = Record(
        path,
        {},
        forced=frozenset(header.forced),
        swept=header.swept,
        limits=header.limits,
        stated_temperature=next((stated[key] for key in TEMPERATURE_KEYS if key in stated), None),
        temperature_unit=header.temperature_unit,
        derived_columns=header.derived,
        bias_is_nominal=True,
        metadata=header.metadata,
    )
    columns = {name: np.concatenate([block.values[name] for block in blocks]) for name in blocks[0].values}
    record.values = {role: sign * columns[name] for name, (role, sign) in header.roles.items()}
    frequency = record.values.pop("frequency", None)
    if (
        frequency is not None
        and np.ptp(frequency) > 0
        and not header.matrices
        and not set(record.values) & set(CAPACITANCES)
    ):
        raise UnrelatedFile("a sweep over frequency without S-parameters")
    if frequency is not None and header.matrices:
        _add_matrices(record, frequency, columns, header, blocks)
    elif header.swept != "temperature":  # else a block holds one point of each curve
        record.curve = np.repeat(np.arange(len(blocks)), [block.rows for block in blocks])
    return record


def _header(lines: list[str], path: Path) -> tuple[Header, int]:
    header, section = Header(), None
    for index, line in enumerate(lines):
        words = line.lower().split()
        if not words:
            continue
        if words[0].startswith("!"):
            key, colon, value = line.strip("! \t").partition(":")
            if colon and len(key) < 24:
                header.metadata[key.strip()] = value.strip()
        elif words[0] == "end_header":
            return header, index + 1
        elif words[0] in ("begin_header", "iccap_inputs", "user_inputs", "iccap_outputs", "iccap_values"):
            section = words[0]
        elif section == "iccap_values":
            key, *rest = line.split(None, 1)
            header.metadata[key] = "".join(rest).strip().strip('"')
        elif section in ("iccap_inputs", "user_inputs", "iccap_outputs"):
            try:
                (_output if section == "iccap_outputs" else _input)(header, words)
            except (ValueError, IndexError, StopIteration):
                raise InputError(f"cannot read the declaration {line.strip()[:60]!r}", path, index + 1) from None
    raise InputError("the file ends before END_HEADER: it is truncated, or not an IC-CAP .mdm file", path, len(lines))


def _number(word: str) -> float:
    value = float(word.replace(",", "."))
    if not math.isfinite(value):
        raise ValueError(word)
    return value


def _role(words: list[str]) -> tuple[str, float] | None:
    name, mode = words[:2]
    if mode == "f":
        return "frequency", 1.0
    is_setting = mode in (*SWEEPS, "p")  # a user's input, or a parameter, whose own name follows
    if name in TEMPERATURE_KEYS or (is_setting and any(map(TEMPERATURE_NAME.fullmatch, (name, *words[2:3])))):
        return "temperature", 1.0
    if mode not in ("v", "i", "c") or len(words) < 4:
        return None
    plus, minus = NODES.get(words[2]), NODES.get(words[3], "")
    if plus is None:  # no node: the instrument's name, then the variable's, may tell the terminal
        unit = words[4] if len(words) > 4 else ""
        plus = NODES.get(unit.rpartition("_")[2]) or NODES.get(name[1:]) or {"1": "b", "2": "c"}.get(name[1:])
    if mode == "c":
        names = (f"c{plus}{minus}", f"c{minus}{plus}", name)
        return next(((n, 1.0) for n in names if n in CAPACITANCES), None)
    if mode == "i":
        return (f"i{plus}", 1.0) if f"i{plus}" in CURRENTS else None
    pairs = ((f"v{plus}{minus}", 1.0), (f"v{minus}{plus}", -1.0))
    return next((pair for pair in pairs if pair[0] in VOLTAGES), None)


def _input(header: Header, words: list[str]) -> None:
    kind = next((word for word in words[2:] if word in (*SWEEPS, *WAVEFORMS)), "")
    if words[1] == "t" or (kind in WAVEFORMS and not set(words[1:]) & set(SWEEPS)):
        what = "time is swept" if words[1] == "t" else f"{words[0]} is a source of type {kind.upper()}"
        raise UnrelatedFile(f"a transient or large-signal measurement: {what}")
    at = next(index for index, word in enumerate(words) if index and word in SWEEPS)
    name, sweep, arguments, role = words[0], words[at], words[at + 1 :], _role(words)
    if role:
        header.roles[name] = role
        header.forced.add(role[0])
        if role[0] == "temperature" and (named := TEMPERATURE_NAME.fullmatch(name)):
            header.temperature_unit = (named["unit"] or named["degrees"] or "").upper()
        if words[1] in ("v", "i") and at == 6 and words[5] != "default" and _number(words[5]):
            header.limits[("i" if words[1] == "v" else "v") + role[0][1]] = abs(_number(words[5]))
    if sweep == "con":
        header.constants[name] = _number(arguments[0])
    elif sweep == "sync":
        header.followers[name] = (_number(arguments[0]), _number(arguments[1]), arguments[2])
    elif sweep != "lsync":
        order = int(arguments[0])
        header.counts[order] = int(arguments[{"lin": 3, "list": 1}[sweep]]) if sweep in ("lin", "list") else 1
        if order == 1 and role:
            header.swept = role[0]
        elif not role and words[1] in (*SWEEPS, "p"):
            header.others.append(name)


def _output(header: Header, words: list[str]) -> None:
    header.derived |= words[1] == "u"
    if words[1] == "s":
        computed = DEEMBEDDED.search(words[0]) or ("s" in header.matrices and "n/a" in words)
        swapped = NODES.get(words[2]) == "c" and NODES.get(words[3]) == "b"
        header.matrices.setdefault("stored" if computed else "s", (words[0], swapped))
    elif (role := _role(words)) and role[0] not in {known for known, _ in header.roles.values()}:
        header.roles[words[0]] = role


def _blocks(lines: list[str], start: int, path: Path) -> list[Block]:
    blocks: list[Block] = []
    opened, names, rows, fixed = 0, list[str](), list[int](), dict[str, float]()
    for index in range(start, len(lines)):
        first = lines[index].lstrip()[:9].lower()
        if not first or first[0] == "!":
            continue
        if names and first[0] not in "eb":
            rows.append(index)
        elif not opened and first.startswith("begin_db"):
            opened, fixed = index + 1, {}
        elif opened and not names and first.startswith(("iccap_var", "user_var")):
            try:
                _, name, value = lines[index].lower().split()
                fixed[name] = _number(value)
            except ValueError:
                raise InputError(f"expected a name and a number: {lines[index].strip()!r}", path, index + 1) from None
        elif opened and not names and first[0] == "#":
            names = lines[index].lower().lstrip()[1:].split()
        elif rows and first.startswith("end_db"):
            table = _table(lines, rows, len(names), path)
            values = {name: np.full(len(rows), value) for name, value in fixed.items()}
            blocks.append(Block(opened, values | dict(zip(names, table.T, strict=True)), len(rows)))
            opened, names, rows = 0, [], []
        else:
            raise InputError(f"unexpected {lines[index].strip()[:40]!r}: the file is damaged", path, index + 1)
    if opened:
        raise InputError(f"the file is truncated: the block from line {opened} has no END_DB", path, len(lines))
    return blocks


def _table(lines: list[str], rows: list[int], width: int, path: Path) -> Floats:
    try:
        table = np.loadtxt([lines[row] for row in rows], ndmin=2, comments="!")
        if table.shape[1] == width and np.isfinite(table).all():
            return table
    except ValueError:
        pass
    table = np.empty((len(rows), width))
    for values, row in zip(table, rows, strict=True):
        words = lines[row].partition("!")[0].split()
        if len(words) != width:
            raise InputError(f"{len(words)} values under {width} column names: the file is damaged", path, row + 1)
        for column, word in enumerate(words):
            try:
                values[column] = _number(word)
            except ValueError:
                raise InputError(f"{word[:40]!r} is not a number", path, row + 1) from None
    return table


def _check_complete(header: Header, blocks: list[Block], path: Path, last_line: int) -> None:
    expected = max(1, math.prod(points for order, points in header.counts.items() if order > 1))
    if len(blocks) < expected:
        cause = f"the file is truncated: it has {len(blocks)} of the {expected} data blocks that its header declares"
        raise InputError(cause, path, last_line)
    for block in blocks:
        if block.rows < header.counts.get(1, 0):
            cause = f"this block is truncated: {block.rows} of the {header.counts[1]} rows that the header declares"
            raise InputError(cause, path, block.line)
        if block.values.keys() != blocks[0].values.keys():
            raise InputError("this block's variables differ from the first block's", path, block.line)


def _complete(block: Block, header: Header, path: Path) -> None:
    """Add the sources that stand only in the header."""
    for name, value in header.constants.items():
        block.values.setdefault(name, np.full(block.rows, value))
    for name, (ratio, offset, master) in header.followers.items():
        if master in block.values:
            block.values.setdefault(name, ratio * block.values[master] + offset)
    wanted = [f"{part}:{name}({i},{j})" for name, _ in header.matrices.values() for part in "ri" for i, j in PORTS]
    for name in (*header.roles, *wanted):
        if name not in block.values:
            raise InputError(f"the header declares {name!r}, but this block lacks it", path, block.line)


def _add_matrices(
    record: Record, frequency: Floats, columns: dict[str, Floats], header: Header, blocks: list[Block]
) -> None:
    """Fold the rows into biases by frequencies, whichever of the two was swept first."""
    grid, position, repeats = np.unique(frequency, return_inverse=True, return_counts=True)
    if repeats.min() != repeats.max():
        odd = int(np.argmax(repeats[position] == repeats.min()))
        block = blocks[int(np.searchsorted(np.cumsum([b.rows for b in blocks]), odd, side="right"))]
        raise InputError(f"{frequency[odd]:g} Hz is not measured at every bias", record.path, block.line)
    rows = np.argsort(position, kind="stable").reshape(len(grid), -1).T

    def matrix(name: str, swapped: bool) -> Complexes:
        entries = [columns[f"r:{name}({i},{j})"] + 1j * columns[f"i:{name}({i},{j})"] for i, j in PORTS]
        return np.stack(entries[::-1] if swapped else entries, axis=-1)[rows].reshape(*rows.shape, 2, 2)

    record.frequency = grid
    record.values = {name: column[rows[:, 0]] for name, column in record.values.items()}
    for slot, declared in header.matrices.items():
        setattr(record, slot, matrix(*declared))
