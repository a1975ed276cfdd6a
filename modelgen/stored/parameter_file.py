"""parameters.json: a parameter set as versioned text, and back."""

import json
import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from modelgen.errors import InputError
from modelgen.families.registry import FAMILIES
from modelgen.formulas.geometry import DIMENSIONS, share_table
from modelgen.formulas.materials import MATERIALS
from modelgen.formulas.package import as_valued, packaged
from modelgen.formulas.values import Origin, Value
from modelgen.stored.parameter_set import ParameterSet

FORMAT_VERSION = 2
MOST_BYTES = 20_000_000
_ADAPTER = TypeAdapter(ParameterSet)


def format_parameters(parameters: ParameterSet) -> str:
    """Return the file's text, with one line for each parameter so that differences read well."""
    document = {"format_version": FORMAT_VERSION} | _ADAPTER.dump_python(parameters, mode="json")
    lines: list[str] = []
    for name, stored in document["models"].items():
        table = packaged(FAMILIES[name].model).parameters
        for key, entry in stored["parameters"].items():
            optional = {field: entry[field] for field in ("uncertainty", "at_bound", "note") if entry[field]}
            unit = table[key].unit if key in table else ""
            lines.append(json.dumps({"value": entry["value"], "unit": unit, "origin": entry["origin"]} | optional))
            stored["parameters"][key] = [[[len(lines) - 1]]]  # a shape that nothing else in the file has
    text = json.dumps(document, indent=2, allow_nan=False)
    return re.sub(r"\[\n\s*\[\n\s*\[\n\s*(\d+)\n\s*\]\n\s*\]\n\s*\]", lambda found: lines[int(found[1])], text) + "\n"


def read_parameters(path: Path | str) -> ParameterSet:
    """Read parameters.json, or the one in a build's folder."""
    path = Path(path)
    path = path / "parameters.json" if path.is_dir() else path
    if not path.is_file():
        raise InputError("no such file", path)
    if path.stat().st_size > MOST_BYTES:
        raise InputError(f"a parameter file holds at most {MOST_BYTES // 10**6} MB", path)
    try:
        document = json.loads(path.read_bytes())
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg}", path, error.lineno) from None
    except (UnicodeDecodeError, RecursionError):
        raise InputError("not a JSON text in UTF-8 or UTF-16", path) from None
    version = document.get("format_version") if isinstance(document, dict) else None
    if version is None:
        raise InputError("not a parameter file of modelgen: it has no format_version", path)
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"format version {version!r} is unknown; this modelgen reads 1 to {FORMAT_VERSION}", path)
    try:
        parameters = _ADAPTER.validate_python(document)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{'.'.join(map(str, first['loc']))}: {first['msg'].lower()}", path) from None
    if version < FORMAT_VERSION:
        parameters = _with_newer_parameters(parameters)
    if (fault := _fault(parameters, document)) is not None:
        raise InputError(fault, path, _line_of(path, fault.partition(":")[0]))
    return parameters


def _with_newer_parameters(parameters: ParameterSet) -> ParameterSet:
    """Complete an older file from the tables. A parameter's default switches off whatever it added to its model."""
    if parameters.sizing and not parameters.sizing.ranges.keys() <= set(DIMENSIONS):
        return parameters  # damaged, and refused by name later
    models = dict(parameters.models)
    for name in models.keys() & FAMILIES.keys():
        model, stored = FAMILIES[name].model, models[name].parameters
        complete = {
            row.name: Value(row.default, Origin.ASSUMED, note="not in the version 1 file that this was read from")
            for row in (*model.table, *share_table(model, parameters.sizing))
        }
        # What did not follow the geometry then must not now.
        fixed = {key: replace(entry, value=0.0) for key, entry in complete.items() if key.rpartition("_")[0] in stored}
        models[name] = replace(models[name], parameters=complete | fixed | stored)
    return replace(parameters, models=models)


def _line_of(path: Path, dotted: str) -> int | None:
    text, at = path.read_bytes().decode(errors="replace"), 0
    for key in dotted.split("."):
        if (at := text.find(f'"{key}":', at)) < 0:
            return None
    return text.count("\n", 0, at) + 1


def _fault(parameters: ParameterSet, document: dict[str, Any]) -> str | None:
    """Return the first reason why these values cannot become model files."""
    if not re.fullmatch(r"[A-Za-z]\w{0,63}", parameters.name, re.ASCII):
        return f"name: {parameters.name!r} must be a letter followed by letters, digits or underscores"
    if parameters.material not in MATERIALS:
        return f"material: {parameters.material!r} is not one of {', '.join(MATERIALS)}"
    if not parameters.temperatures or not all(20 < t < 1000 for t in (parameters.tnom, *parameters.temperatures)):
        return "tnom: this and the list of temperatures are needed, in kelvin"
    for name in parameters.sizing.ranges if parameters.sizing else ():
        if name not in DIMENSIONS or not (getattr(parameters.sizing and parameters.sizing.default, name) or 0) > 0:
            return f"sizing: {name!r} is not a dimension with a positive default"
    if parameters.statistics and (fault := parameters.statistics.fault()):
        return f"statistics.{fault}"
    if not parameters.models:
        return "models: there is none"
    for name, stored in parameters.models.items():
        if name not in FAMILIES:
            return f"models.{name}: not one of {', '.join(FAMILIES)}"
        model = FAMILIES[name].model
        table = {
            row.name: row
            for row in (*as_valued(model, stored.parameters).table, *share_table(model, parameters.sizing))
        }
        if missing := [key for key in table if key not in stored.parameters]:
            return f"models.{name}: {missing[0]} is missing"
        for key, value in stored.values.items():
            where = f"models.{name}.parameters.{key}"
            if key not in table:
                return f"{where}: no such parameter"
            low, high = table[key].limits
            if not (math.isfinite(value) and low <= value <= high):
                return f"{where}: {value:g} is outside the legal range, {low:g} to {high:g}"
            unit = document["models"][name]["parameters"].get(key, {}).get("unit", table[key].unit)
            if unit != table[key].unit:
                return f"{where}: the unit must stay {table[key].unit!r}, not {unit!r}"
    return None
