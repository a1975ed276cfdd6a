"""Complete a record's bias from what is said about it: by the recipe, in comments, or in its name."""

from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements.dataset import Finding
from modelgen.measurements.interpretation.bias import refer_to_emitter
from modelgen.measurements.readers.bias_table import BiasTable
from modelgen.measurements.readers.bias_text import Bias, Statement, bias_by_pattern, read_name
from modelgen.measurements.record import CAPACITANCES, Record

SETTLE = 'Under [[structure]], give `bias_pattern = "*_{vce}V_{ic:mA}mA"` to suit the names, or `bias_table = "FILE"`'


def complete_bias(record: Record, name: str, table: BiasTable, pattern: str | None, findings: list[Finding]) -> None:
    """Add to the record's columns, which always prevail. `name` is the file's path within the folder."""
    path = PurePosixPath(name)
    keys = (name, str(path.with_suffix("")), path.name, path.stem)
    listed = next((table[key.lower()] for key in keys if key.lower() in table), Statement())
    record.stated_temperature = listed.temperature or record.stated_temperature
    named = Statement()
    for part in (*path.parts[:-1], path.stem, record.sheet):
        named = read_name(part).over(named)
    by_recipe = (bias_by_pattern(name, pattern) if pattern else {}) | listed.bias
    commented = _reconciled(record, named.bias, findings) if not by_recipe else record.stated_bias
    _add(record, by_recipe)
    _add(record, commented)
    if _gaps(record):
        _add(record, named.bias)
    if not _gaps(record) or set(record.values) & set(CAPACITANCES):
        return
    if doubts := record.doubts + named.doubts:
        raise InputError(f"its bias is ambiguous: {doubts[0]}. {SETTLE}", record.path)
    trial = _referred(record)
    if record.frequency is None and "vbe" in trial and np.ptp(trial["vbe"]) > 0 and {"ib", "ic"} <= set(trial):
        _add(record, {"vbc": 0.0})
        message = (
            "no collector voltage, so Vcb = 0 is assumed. If not, add it to the name, like `_vce1p5`, or as a column"
        )
        findings.append(Finding(record.source, "bias", "assumed", message))


def _reconciled(record: Record, named: Bias, findings: list[Finding]) -> Bias:
    """Trust the file's comments over its name, except for a current that is plainly in milliamperes."""
    bias = dict(record.stated_bias)
    for key in sorted(set(bias) & set(named)):
        if key[0] == "i" and np.isclose(bias[key], 1e3 * named[key], rtol=0.1, atol=0):
            bias[key] /= 1e3
        elif not np.isclose(bias[key], named[key], rtol=0.1 if key[0] == "i" else 0, atol=0.006 * (key[0] == "v")):
            message = f"the name says {key.capitalize()} = {named[key]:g} and the file {bias[key]:g}; the file is used"
            findings.append(Finding(record.source, "bias", "noted", message))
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


def _has_stepped_base(values: dict[str, np.ndarray]) -> bool:
    return "vbe" in values and np.ptp(values["vbe"]) > 0.3
