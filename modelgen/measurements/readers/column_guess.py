"""Guess what a table's columns hold, from their names and their shapes. A guess goes into a hint and is never used."""

import re
from dataclasses import dataclass

import numpy as np

from modelgen.measurements.readers.quantities import parse_name, plain
from modelgen.physics import Floats

SYMBOL = re.compile(r"(?<![a-z])([vu]_?(?:be|ce|cb|bc|eb|ec|b|c|e)|i_?[bce])(?![a-z])")
TERMINAL = re.compile(r"base|collector|emitter")
UNIT = re.compile(r"[\[(_/ ]([munpMUNP]? ?[AV])[\])]?$")
NO_READING = re.compile(r"sim|fit|model|log|beta|gain|err|std|limit|flag|time|freq|index|gate|drain|^[vi]_?[gd]s?\b")
ANONYMOUS = re.compile(r"|[a-z]\d*|(?:ch|col|smu|data|trace|var)[a-z]*[ _]?\d*")
AMPERES = {"A": 1.0, "mA": 1e-3, "uA": 1e-6, "nA": 1e-9}
JUNCTION_VOLTS = (0.3, 1.8)


@dataclass(eq=False)
class Candidate:
    index: int
    heading: str  # empty if the table has none
    data: Floats
    name: str = ""  # ours, once it is known or guessed
    known: bool = False

    @property
    def size(self) -> float:
        return float(np.abs(self.data).max())

    @property
    def unit(self) -> str:
        match = UNIT.search(plain(self.heading).strip())
        return match[1][:-1].strip().lower() + match[1][-1] if match else ""

    @property
    def kind(self) -> str:
        """`v` or `i` if the heading shows which, `?` if it says nothing, and empty if it names something else."""
        text = plain(self.heading).lower().strip("#% ")
        if NO_READING.search(text):
            return ""
        if self.unit:
            return "v" if self.unit[-1] == "V" else "i"
        for kind, sign in (("v", r"volt|^[vu](?![a-z]{3})|\.v$"), ("i", r"curr|amp|^i(?![a-z]{3})|\.i$")):
            if re.search(sign, text):
                return kind
        return "?" if ANONYMOUS.fullmatch(text) else ""


def guess_columns(candidates: list[Candidate]) -> dict[int, str]:
    """Return our heading for each unknown column that can be placed; nothing unless they make a transistor's table."""
    for column in candidates:
        name = column.name or _by_name(column)
        column.name = name if column.known or name not in {other.name for other in candidates} else ""
    _by_shape(candidates)
    named = {column.name: column for column in reversed(candidates) if column.name}
    if not any(name[0] == "v" for name in named) or not any(name[0] == "i" for name in named):
        return {}
    units = likely_units({name: column.data for name, column in named.items() if not column.unit})
    new = [column for column in candidates if column.name and not column.known]
    return {column.index: f"{column.name.capitalize()} [{column.unit or units[column.name]}]" for column in new}


def likely_units(columns: dict[str, Floats]) -> dict[str, str]:
    """Give each quantity the unit in which its largest value is a small transistor's, with a gain near 100."""
    sizes = {name: np.abs(np.nan_to_num(data)) for name, data in columns.items()}
    main = sizes.get("ic", sizes.get("ie", np.zeros(1)))
    unit = "A" if main.max() <= 1 else "mA" if main.max() <= 1000 else "uA"
    units = {}
    for name, size in sizes.items():
        if name == "ib":
            both = (size > 0) & (main > 0)
            if both.any():
                scale = AMPERES[unit] * float(np.quantile(main[both] / size[both], 0.7)) / 100
            else:
                scale = 1.0 if size.max() <= 0.05 else 1e-6
            units[name] = min(AMPERES, key=lambda own: abs(np.log(AMPERES[own] / max(scale, 1e-30))))
        elif name[0] == "v":
            units[name] = "mV" if size.max() > (20 if name in ("vb", "vbe") else 200) else "V"
        else:
            units[name] = {"i": unit, "t": "C", "c": "fF" if size.max() > 5 else "pF"}[name[0]]
    return units


def _by_name(column: Candidate) -> str:
    text = plain(column.heading).lower()
    if NO_READING.search(text):
        return ""
    symbols, terminals = SYMBOL.findall(text), TERMINAL.findall(text)
    if len(symbols) == 1:
        return symbols[0].replace("_", "").replace("u", "v")
    if terminals and column.kind in ("v", "i"):
        name = column.kind + "".join(word[0] for word in terminals[: 2 if column.kind == "v" else 1])
        return name if parse_name(name) else ""
    return ""


def _is_swept(data: Floats) -> bool:
    steps = np.abs(np.diff(data))
    usual = float(np.median(steps))
    counts_rows = len(data) > 12 and data[0] in (0, 1) and (np.diff(data) == 1).all()
    return bool(usual > 0 and not counts_rows and np.mean(np.abs(steps - usual) < 0.02 * usual) > 0.65)


def _is_stepped(data: Floats) -> bool:
    return bool(np.mean(np.abs(np.diff(data)) > 0.01 * np.abs(data).max()) <= 0.25)


def _is_exponential(current: Floats, voltage: Floats) -> bool:
    size = np.abs(current)
    seen = size > max(1e-7 * size.max(), 0.0)
    if seen.sum() < 4 or size.max() < 50 * np.quantile(size[seen], 0.25) or np.ptp(np.abs(voltage[seen])) == 0:
        return False
    return bool(np.corrcoef(np.abs(voltage[seen]), np.log(size[seen]))[0, 1] > 0.85)


def _by_shape(candidates: list[Candidate]) -> None:
    """A Gummel plot has currents that are exponential in the swept voltage; output curves have a stepped base."""

    def free(kind: str) -> list[Candidate]:
        return [column for column in candidates if not column.name and column.kind in (kind, "?")]

    def give(name: str, choices: list[Candidate]) -> None:
        taken = {column.name[:2] for column in candidates}
        if choices and name[:2] not in taken and not (name == "vce" and {"vbc", "vcb", "vec"} & set(names())):
            choices[0].name = name

    def names() -> list[str]:
        return [column.name for column in candidates]

    voltages = [column for column in candidates if column.name[:1] == "v"] + free("v")
    swept = [column for column in voltages if _is_swept(column.data)]
    if not swept:
        return
    axis = swept[0]
    currents = [column for column in candidates if column.name[:1] == "i"] + free("i")
    rising = sorted((c for c in currents if c not in swept and _is_exponential(c.data, axis.data)), key=_reading)
    if rising and (axis.size < 2 or 300 < axis.size < 2000):
        give("vbe", [axis] * (not axis.name))
        unnamed = [column for column in rising if not column.name]
        if len(rising) > 1 and "ib" not in names() and not rising[0].name:
            give("ib", unnamed)
        give("ic", [column for column in unnamed if not column.name])
        held = [c for c in free("v") if c not in swept and _is_stepped(c.data)]
        others = [c for c in held if 0.1 <= c.size <= 50] + [c for c in swept[1:2] if len(swept) == 2 and not c.name]
        give("vce", others)
        return
    give("vce", [axis] * (not axis.name))
    levels = [c for c in candidates if c not in swept and c.size > 0 and _is_level(c.data, axis.data)]
    give("ib", [c for c in levels if c in free("i") and (c.kind == "i" or not _is_junction(c))])
    give("vbe", [c for c in free("v") if c not in swept and _is_junction(c) and (c in levels or "ib" in names())])
    moving = sorted((c for c in free("i") if c not in swept and c not in levels and c.size > 0), key=_reading)
    give("ic", moving[::-1])
    give("ib", [column for column in moving if not column.name])


def _is_level(data: Floats, axis: Floats) -> bool:
    """Tell a source that is held while `axis` runs on."""
    onward = np.diff(axis) * np.median(np.diff(axis)) > 0
    return bool(np.abs(np.diff(data))[onward].max(initial=0.0) <= 2e-3 * np.abs(data).max())


def _is_junction(column: Candidate) -> bool:
    return bool(JUNCTION_VOLTS[0] < np.median(np.abs(column.data)) and column.size < JUNCTION_VOLTS[1])


def _reading(column: Candidate) -> float:
    return column.size * AMPERES.get(column.unit, 1.0)
