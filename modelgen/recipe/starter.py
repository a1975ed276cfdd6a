"""The commented recipe that `modelgen init` writes."""

import os
from pathlib import Path

import numpy as np

from modelgen.families.registry import default_names
from modelgen.measurements import hints
from modelgen.measurements.audit.missing import missing_measurements
from modelgen.measurements.dataset import Dataset, Kind
from modelgen.measurements.summary import finding_lines, sweep_table, wrapped
from modelgen.measurements.survey import Survey
from modelgen.physics import ZERO_CELSIUS
from modelgen.recipe.names import name_from
from modelgen.recipe.schema import FORMAT_VERSION
from modelgen.text import printable


def starter_recipe(folder: Path, target: Path, found: Survey) -> str:
    """Return a recipe for `folder`. Only the guesses without which files would not be read are set in it."""
    dataset = found.dataset
    data = Path(os.path.relpath(folder.resolve(), target.resolve().parent)).as_posix()
    lines = ["# A modelgen recipe. Remove the # before a key to set it. Units are SI, temperatures in Celsius."]
    lines += _found(dataset) if dataset else []
    lines += [
        "",
        f"format_version = {FORMAT_VERSION}",
        f"name = {hints.toml(name_from(folder.resolve().name))}",
        f"# models = [{', '.join(map(hints.toml, default_names()))}]",
        '# material = "sige"  # si, sige, gaas or inp; without it, inferred from the data',
        f'# polarity = "{dataset.polarity if dataset else "npn"}"',
        '# temperature_laws = "../sibling/parameters.json"  # borrow those of a device measured over temperature',
        "",
        "# Where the models are fitted, verified and declared valid; without it, chosen from the data.",
        "[range]",
        *_measured_ranges(dataset),
        "",
        "[[structure]]",
        f"data = {hints.toml(data)}",
        "# nx = 1  # emitter fingers",
        "# le = 10e-6  # emitter length",
        "# we = 1e-6  # emitter width",
        "# copies = 1  # transistors in parallel",
        *_settled(found),
        *(line for line in _reading(dataset) if line.split()[1] not in {**found.guesses, **found.examples}),
        "",
        "# Figures from a process specification, which are held in the fit.",
        "[specified]",
        "# bvcbo = 12",
        "# rth = 1500",
        "# thermal_time = 1e-6  # Rth * Cth",
        "",
        "[parameters.vbic]",
        "# re = 2.5  # fixed",
        "# rth = { min = 500, max = 3000 }  # fitted within bounds",
        "",
        "[weights]",
        "# ft = 2  # relative to 1 for each other figure",
        "",
        "# The largest RMS errors, in percent, that verification accepts.",
        "[limits]",
        "# gummel_ic = 5",
    ]
    return "\n".join(lines) + "\n"


def _comment(text: str) -> list[str]:
    return [f"# {line}" for part in text.split("\n") for line in wrapped(printable(part), width=118)]


def _settled(found: Survey) -> list[str]:
    """Return the guesses as keys, and each open question as a comment above the line that would answer it."""
    lines = []
    if found.guesses:
        lines += ["", "# Guessed, so check it:", *(line for reason in found.reasons for line in _comment(reason))]
        lines += hints.lines(found.guesses)
    if found.questions:
        lines += ["", "# Open questions:", *(line for question in found.questions for line in _comment(question))]
        lines += ["# The answers go here, in place of these examples:"] * bool(found.examples)
        lines += [f"# {line}" for line in hints.lines(found.examples)]
    return [*lines, ""] if lines else []


def _found(dataset: Dataset) -> list[str]:
    lines = ["#", "# Found", *(f"#   {line}" for line in sweep_table(dataset))]
    routine = ("noise-floor", "temperature-unit")
    findings = tuple(f for f in dataset.findings if f.code not in routine and not hints.examples_in(f.message))
    sections = {action.capitalize(): finding_lines(findings, action) for action in ("set aside", "assumed")}
    sections["Not measured"] = [missing.measurement for missing in missing_measurements(dataset)]
    for title, entries in sections.items():
        lines += ["#", f"# {title}", *(line for entry in entries for line in _comment(entry))] if entries else []
    return lines


def _measured_ranges(dataset: Dataset | None) -> list[str]:
    sweeps = dataset.of_kind(Kind.GUMMEL, Kind.OUTPUT, Kind.ACTIVE_S) if dataset else []
    lines = []
    for name, lowest in (("vbe", 0.0), ("vce", 0.4)):
        values = np.concatenate([np.empty(0), *(getattr(s, name)[s.ic_ok & (s.ic > 1e-6)] for s in sweeps)])
        values = values[values >= lowest]
        if len(values):
            lines.append(f"# {name} = [{values.min():.3g}, {values.max():.3g}]  # measured, with Ic above 1 uA")
    temperatures = ", ".join(f"{t - ZERO_CELSIUS:.5g}" for t in (dataset.temperatures if dataset else [])) or "27"
    return [*lines, f"# temperatures = [{temperatures}]  # checked at these; extrapolated if not measured"]


def _reading(dataset: Dataset | None) -> list[str]:
    lines = []
    if dataset is None or len(dataset.temperatures) <= 1:
        kelvin = dataset.temperatures[0] if dataset and dataset.temperatures else 27 + ZERO_CELSIUS
        lines.append(f"# temperature = {kelvin - ZERO_CELSIUS:.5g}")
    if dataset and dataset.measured_probe:
        lines.append('# probe_resistance = "short"  # from the DC short in this folder')
    else:
        lines.append("# probe_resistance = { base = 0.0, collector = 0.0, emitter = 0.0 }")
    roles = {dummy.role: dummy.source for dummy in dataset.dummies} if dataset else {}
    named = roles or {"open": "open.s2p", "short": "short.s2p"}
    return [
        *lines,
        '# exclude = ["*_old.*"]',
        '# deembedding = "auto"  # none, open, open-short, pad-open-short or line',
        f"# dummies = {{ {', '.join(f'{role} = {hints.toml(source)}' for role, source in named.items())} }}",
        '# bias_pattern = "*_{vce}V_{ic:mA}mA"  # bias from file names',
        '# columns = { "I2" = "Ic [mA]" }  # headings that modelgen does not know',
        '# conditions = { "gummel*" = "Vce = 1 V, T = 85 C" }  # what files do not say',
        '# encoding = "cp1252"',
        '# decimal = ","',
    ]
