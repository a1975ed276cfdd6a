"""Complete a record's bias from what is said about it: by the recipe, in comments, or in its name."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements import hints
from modelgen.measurements.dataset import Finding
from modelgen.measurements.interpretation.bias import refer_to_emitter
from modelgen.measurements.options import ReadOptions
from modelgen.measurements.readers.bias_table import BiasTable
from modelgen.measurements.readers.bias_text import (
    Bias,
    Statement,
    bias_by_pattern,
    read_name,
    read_statements,
    read_steps,
)
from modelgen.measurements.readers.text import unpacked_name
from modelgen.measurements.record import CAPACITANCES, Record
from modelgen.physics import Indices
from modelgen.text import count

FOR_MANY = "For many files, the keys `bias_pattern` and `bias_table` are shorter"


def complete_bias(record: Record, name: str, table: BiasTable, options: ReadOptions, findings: list[Finding]) -> None:
    """Add to the record's columns, which always prevail. `name` is the file's path within the folder."""
    path = PurePosixPath(unpacked_name(Path(name)).as_posix())
    conditions = _conditions(record, name, options)
    given = read_statements(conditions)
    record.given_temperature = given.temperature
    if record.bias_is_nominal:
        return
    keys = (name, str(path), str(path.with_suffix("")), path.name, path.stem)
    listed = next((table[key.lower()] for key in keys if key.lower() in table), Statement())
    record.stated_temperature = listed.temperature or record.stated_temperature
    parts, named = (*path.parts[:-1], path.stem, record.sheet), Statement()
    for part in parts:
        named = read_name(part).over(named)
    by_recipe = (bias_by_pattern(name, options.bias_pattern) if options.bias_pattern else {}) | listed.bias | given.bias
    commented = _reconciled(record, named.bias, findings) if not by_recipe else record.stated_bias
    _add_steps(record, conditions)
    _tie_base(record, findings)
    _add(record, by_recipe)
    _add(record, commented)
    if _gaps(record):
        _add_from_name(record, named.bias, parts[::-1], findings)
    if not _gaps(record) or set(record.values) & set(CAPACITANCES):
        return
    if doubts := record.doubts + named.doubts:
        raise InputError(f"its bias is ambiguous: {doubts[0]}. {bias_hint(record)}. {FOR_MANY}", record.path)
    trial = _referred(record)
    if record.frequency is None and "vbe" in trial and np.ptp(trial["vbe"]) > 0 and _is_gummel(trial):
        message = f"no collector voltage, so Vcb = 0 is assumed. {bias_hint(record)}"
        _add(record, {"vbc": 0.0})
        findings.append(Finding(record.source, "bias", "assumed", message))


def _tie_base(record: Record, findings: list[Finding]) -> None:
    """A base current that is exponential in an evenly swept Vce comes from a base that is tied to the collector."""
    values = _referred(record)
    if record.frequency is not None or record.forced or "vbe" in values or not {"vce", "ib"} <= set(values):
        return
    vce, size = np.abs(values["vce"]), np.abs(np.nan_to_num(values["ib"]))
    steps = np.diff(vce)
    if len(vce) < 8 or vce.max() > 2 or np.ptp(steps) > 0.01 * abs(steps[0]) or not steps[0]:
        return
    rising = np.diff(size) * steps > 0
    if size.max() > 1e3 * np.quantile(size, 0.25) and rising.mean() > 0.7 and len(np.unique(size)) > len(size) / 2:
        record.values["vbe"] = values["vce"].copy()
        message = "Ib is exponential in the one voltage given, so the base is taken as tied to the collector"
        findings.append(Finding(record.source, "bias", "assumed", message))


def _is_gummel(values: dict[str, np.ndarray]) -> bool:
    return "ic" in values or {"ib", "ie"} <= set(values)


def bias_hint(record: Record) -> str:
    """Return an example of `conditions` with just what this record lacks."""
    values, lacking = _referred(record), []
    if "vce" not in values:
        lacking.append("Vce = 1 V")
    if record.frequency is not None and not {"vbe", "ib", "ic"} & set(values):
        lacking.append("Ic = 1 mA")
    elif record.frequency is None and not {"vbe", "ib"} & set(values):
        curves = int(_passes(record).max()) + 1
        lacking.append("Ib = 10 uA" + (f" to {10 * curves} uA" if curves > 1 else ""))
    return hints.example(conditions={record.file: ", ".join(lacking)})


def _conditions(record: Record, name: str, options: ReadOptions) -> list[str]:
    """Return the recipe's statements about this file or sheet. The first counts, so its very name leads."""
    found = []
    for pattern, text in options.conditions.items():
        file, colon, sheet = pattern.rpartition(":")
        if colon and record.sheet and hints.names_file(file, name) and hints.names_file(sheet, record.sheet):
            found.append((0, text))
        elif hints.names_file(pattern, name):
            found.append((1 + (pattern != name), text))
    return [text for _, text in sorted(found, key=lambda entry: entry[0])]


def _passes(record: Record) -> Indices:
    """Number the output curves of a table that has them one after another, each perhaps out and back."""
    size = np.abs(_referred(record).get("vce", np.zeros(len(record))))
    low = size < size.min() + 0.25 * np.ptp(size)
    high = size > size.min() + 0.5 * np.ptp(size)
    marked = np.flatnonzero(low | high)
    leaving = marked[1:][high[marked[:-1]] & low[marked[1:]]]
    entering = marked[1:][low[marked[:-1]] & high[marked[1:]]]
    starts = np.zeros(len(record), dtype=np.int64)
    if len(marked) and high[marked[0]]:  # swept downwards
        starts[entering] = 1
        return np.cumsum(starts)
    for left, again in zip(leaving, entering[1:], strict=False):
        starts[again - 1 - int(size[left:again][::-1].argmin())] = 1
    return np.cumsum(starts)


def _add_steps(record: Record, texts: Iterable[str]) -> str:
    """Give the curves equal steps of the base, as in `Ib = 1 uA to 8 uA`, and say what they are."""
    steps = next(filter(None, map(read_steps, texts)), None)
    if steps is None or record.frequency is not None or {"vbe", "ib"} & set(_referred(record)):
        return ""
    name, first, last = steps
    passes = _passes(record)
    if not passes.any():
        return ""
    record.values[name] = np.round(first + (last - first) * passes / passes.max(), 15)
    record.from_words |= {name}
    return f"{name.capitalize()} = {first:g} to {last:g} in equal steps over {count(int(passes.max()) + 1, 'curve')}"


def _add_from_name(record: Record, bias: Bias, parts: Iterable[str], findings: list[Finding]) -> None:
    before = set(record.values)
    steps = _add_steps(record, parts)
    if record.frequency is None and _passes(record).max(initial=0) > 1:
        bias = {name: value for name, value in bias.items() if name not in ("ib", "vb", "vbe")}  # not of all curves
    _add(record, bias)
    if added := sorted(set(record.values) - before):
        values = steps or ", ".join(f"{name.capitalize()} = {record.values[name][0]:g}" for name in added)
        what = values if record.frequency is None else " and ".join(map(str.capitalize, added))
        findings.append(Finding(record.source, "named-bias", "assumed", f"from the name, in volts and amperes: {what}"))


def _reconciled(record: Record, named: Bias, findings: list[Finding]) -> Bias:
    """Trust the file's comments over its name, except for a current that is plainly in milliamperes."""
    bias = dict(record.stated_bias)
    for key in sorted(set(bias) & set(named)):
        if key[0] == "i" and named[key] and np.isclose(bias[key], 1e3 * named[key], rtol=0.1, atol=0):
            bias[key] /= 1e3
            message = f"the file's {key.capitalize()} is read in milliamperes, as its name has it"
            findings.append(Finding(record.source, "bias", "assumed", message))
        elif not np.isclose(bias[key], named[key], rtol=0.1 if key[0] == "i" else 0, atol=0.006 * (key[0] == "v")):
            message = f"the name says {key.capitalize()} = {named[key]:g} and the file {bias[key]:g}; the file is used"
            findings.append(Finding(record.source, "bias", "assumed", message))
    return bias


def _referred(record: Record) -> dict[str, np.ndarray]:
    trial = replace(record, values=dict(record.values))
    refer_to_emitter(trial)
    return trial.values


def _gaps(record: Record) -> int:
    """Count which of the base and the collector have no bias yet."""
    values = _referred(record)
    base = {"vbe", "ib"} | ({"ic"} if record.frequency is not None else set())
    return ("vce" not in values) + (not base & set(values))


def _add(record: Record, bias: Bias) -> None:
    for name, value in sorted(bias.items(), key=lambda item: (item[0] not in ("ve", "vbe", "vce"), len(item[0]))):
        known = _referred(record)
        if name[0] == "v" and name not in ("vs", "vse", "ve") and {"vbe", "vce"} <= set(known):
            continue
        terminal = {"vb": "vbe", "vc": "vce"}.get(name, name)
        is_new = name not in record.values and (terminal not in known or name == "vse")
        # Beside a table of readings, a stated current is a source only if it is the base's.
        is_source = record.frequency is not None or name[0] == "v" or (name == "ib" and not _has_stepped_base(known))
        if is_new and is_source:
            record.values[name] = np.full(len(record), value)
            record.from_words |= {terminal}


def _has_stepped_base(values: dict[str, np.ndarray]) -> bool:
    return "vbe" in values and np.ptp(values["vbe"]) > 0.3
