"""Several devices in one file: tell them from the curves of one device, and keep those that the recipe picks."""

from collections import Counter
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements import hints
from modelgen.measurements.dataset import Finding
from modelgen.measurements.options import ReadOptions
from modelgen.measurements.record import CAPACITANCES, CURRENTS, Record

ALIKE = 1.1  # readings within this ratio may be one device, measured again
LISTED = 8


@dataclass
class Block:
    label: str = ""
    records: list[Record] = field(default_factory=list)


@dataclass(frozen=True)
class Curve:
    record: Record
    label: str
    table: int  # curves that share this number stand side by side


def find_blocks(curves: list[Curve]) -> list[Block]:
    """Put the n-th curve that repeats the same biases into the n-th block."""
    blocks: list[Block] = []
    seen: Counter[object] = Counter()
    copies = set()
    for curve in curves:
        record = curve.record
        if record.values.keys() & {"vb", "vbe", "ib", "vx"}:
            data = tuple((name, column.tobytes()) for name, column in record.values.items())
            if (content := (curve.label, str(record.stated_bias), record.stated_temperature, data)) in copies:
                continue  # a simulator prints its table once for each run
            copies.add(content)
        keys = _bias_keys(curve)
        turn = max((seen[key] for key in keys), default=0)
        seen.update(dict.fromkeys(keys, 1))
        if turn == len(blocks):
            blocks.append(Block(curve.label))
        blocks[turn].records.append(record)
    return blocks


def _bias_keys(curve: Curve) -> list[object]:
    """Describe a curve's sources. Side by side, the held ones suffice; one below another may be its continuation."""
    record, values = curve.record, curve.record.values
    sources = {name: data.round(2) for name, data in values.items() if name in ("vc", "vce", "vbc", "vj")}
    sources |= {name: data.round() for name, data in values.items() if name == "temperature"}
    base = {name: data.round(3) for name, data in values.items() if name in ("vb", "vbe", "ve", "vx") and data.any()}
    if "ib" in values and (not base or np.ptp(values["ib"]) <= 0.02 * np.abs(values["ib"]).max()):
        base = {"ib": np.arcsinh(values["ib"] / 1e-12).round(2)}
    if not base and "vj" not in values and not {"vb", "vbe", "ib"} & set(record.stated_bias):
        return []
    sources |= base
    common = (frozenset(values), str(sorted(record.stated_bias.items())), record.stated_temperature)
    levels = [np.unique(data) for data in sources.values()]
    held = str([own.tolist() if len(own) <= max(len(record) / 3, 1) else None for own in levels])
    ends = str([data[[0, len(data) // 2, -1]].tolist() for data in sources.values()])
    return [(common, curve.table, held), (common, len(record), ends)]


def chosen_blocks(blocks: list[Block], options: ReadOptions) -> list[tuple[str, Block]]:
    """Return the blocks to use, each with its name. If several remain, a finding asks for the choice."""
    if len(blocks) < 2:
        return [("", block) for block in blocks]
    numbered = list(enumerate(blocks, 1))
    kept = [(n, block) for n, block in numbered if not options.block or _is_picked(n, block, options)]
    if not kept:
        cause = f"no block is {' or '.join(map(repr, options.block))}: it has {_listed(numbered)}"
        raise InputError(f"{cause}. {hints.example(block=1)}", blocks[0].records[0].path)
    if len(kept) > 1:
        number, first = kept[0]
        unique = first.label and [block.label for block in blocks].count(first.label) == 1
        hint = hints.example(block=first.label if unique else number)
        if all(_alike(first, block) for _, block in kept[1:]):
            message = f"{_listed(kept)} repeat the same biases, and count as one device. To use one only, pick it"
            first.records[0].findings.append(Finding("", "repeated-blocks", "assumed", f"{message}. {hint}"))
        else:
            message = f"{_listed(kept)} are different devices or conditions, and a model needs one picked"
            first.records[0].findings.append(Finding("", "several-devices", "noted", f"{message}. {hint}"))
    return [(f"block {number}" + (f": {block.label}" if block.label else ""), block) for number, block in kept]


def _is_picked(number: int, block: Block, options: ReadOptions) -> bool:
    label = block.label.lower()
    return any(
        wanted == number if isinstance(wanted, int) else wanted.lower() == label or fnmatchcase(label, wanted.lower())
        for wanted in options.block
    )


def _listed(numbered: list[tuple[int, Block]]) -> str:
    names = [f"{number} ({block.label})" if block.label else str(number) for number, block in numbered[:LISTED]]
    return f"blocks {', '.join(names)}" + (f" and {len(numbered) - LISTED} more" if len(numbered) > LISTED else "")


def _alike(one: Block, other: Block) -> bool:
    """Compare the readings where the two were measured at the same voltages."""
    for mine, theirs in zip(one.records, other.records, strict=False):
        first, second = _by_voltages(mine), _by_voltages(theirs)
        own, matching = ([points[key] for key in first if key in second] for points in (first, second))
        for name in (*CURRENTS, *CAPACITANCES) if own else ():
            size, twin = np.abs(np.nan_to_num(mine.get(name)[own])), np.abs(np.nan_to_num(theirs.get(name)[matching]))
            large = size > 1e-3 * size.max()
            if large.any() and not 1 / ALIKE <= np.median(twin[large] / size[large]) <= ALIKE:
                return False
        if not own and (one.label != other.label or len(mine) == len(theirs)):
            return False
    return True


def _by_voltages(record: Record) -> dict[tuple[float, ...], int]:
    columns = [record.values[name].round(3) for name in sorted(record.values) if name[0] == "v"]
    return {tuple(row): index for index, row in enumerate(np.array(columns).T.tolist())}
