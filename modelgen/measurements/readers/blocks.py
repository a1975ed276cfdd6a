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


def find_blocks(curves: list[tuple[str, Record]]) -> list[Block]:
    """Put the n-th curve that repeats the same biases into the n-th block. Each curve comes with its label."""
    blocks: list[Block] = []
    seen: Counter[object] = Counter()
    copies = set()
    for label, record in curves:
        if record.values.keys() & {"vb", "vbe", "ib", "vx"}:
            content = (label, str(record.stated_bias), record.stated_temperature)
            content += tuple((name, data.tobytes()) for name, data in record.values.items())  # type: ignore[assignment]
            if content in copies:  # a simulator prints its table once for each run
                continue
            copies.add(content)
        keys = _bias_keys(record)
        turn = max((seen[key] for key in keys), default=0)
        seen.update(keys)
        if turn == len(blocks):
            blocks.append(Block(label))
        blocks[turn].records.append(record)
    return blocks


def _bias_keys(record: Record) -> list[object]:
    """Describe a curve's sources, once for each way in which its base may be driven."""
    values, ends = record.values, [0, len(record) // 2, -1]
    stated = tuple(sorted(record.stated_bias.items()))
    collector = [values[name][ends].round(2).tolist() for name in ("vc", "vce", "vbc", "vj") if name in values]
    common = (frozenset(values), stated, record.stated_temperature, len(record), str(collector))
    common += (str(record.get("temperature")[0].round()),)  # type: ignore[assignment]
    bases = [str(values[n][ends].round(3).tolist()) for n in ("vb", "vbe", "ve") if n in values and values[n].any()]
    if "ib" in values and (not bases or np.ptp(values["ib"]) <= 0.02 * np.abs(values["ib"]).max()):
        bases = [str(bases), " ".join(f"{current:.1e}" for current in values["ib"][ends])]
    elif bases or "vj" in values or {"vb", "vbe", "ib"} & set(record.stated_bias):
        bases = [str(bases)]
    return [(common, base) for base in bases if base != "[]" or len(bases) == 1]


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
    for mine, theirs in zip(one.records, other.records, strict=False):
        for name in (*CURRENTS, *CAPACITANCES):
            sizes = [np.abs(np.nan_to_num(record.get(name))) for record in (mine, theirs)]
            if len(mine) == len(theirs) and (large := sizes[0] > 1e-3 * sizes[0].max()).any():
                ratio = np.median(sizes[1][large] / sizes[0][large])
                if not 1 / ALIKE <= ratio <= ALIKE:
                    return False
    return True
