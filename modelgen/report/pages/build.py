"""report.html: the verdict and its evidence, for a build or for anybody's subcircuit."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from modelgen.emit.header import valid_range, vbe_text
from modelgen.emit.noise_note import noise_note
from modelgen.emit.package import package_lines
from modelgen.families.registry import FAMILIES
from modelgen.formulas.materials import MATERIALS
from modelgen.formulas.parameter import Needs
from modelgen.formulas.statistics import QUANTITIES
from modelgen.measurements.audit.missing import missing_measurements
from modelgen.measurements.dataset import Dataset
from modelgen.measurements.summary import finding_lines
from modelgen.report import scores
from modelgen.report.charts.chart import Chart, Choice
from modelgen.report.charts.dc import gummel_charts, output_charts, temperature_charts
from modelgen.report.charts.noise import noise_charts
from modelgen.report.charts.overlay import Condition, conditions, structure_names
from modelgen.report.charts.rf import capacitance_charts, cutoff_charts
from modelgen.report.charts.scaling import law_charts, structure_charts
from modelgen.report.charts.scattering import bias_choice
from modelgen.report.charts.steps import line_chart
from modelgen.report.charts.tables import table_charts
from modelgen.report.content import Build
from modelgen.report.pages import parameter_tables
from modelgen.report.pages.rendering import render_page
from modelgen.report.quantities import span
from modelgen.stored.cautions import cautions
from modelgen.text import celsius
from modelgen.verification.results import Verification

ACTIONS = ("set aside", "corrected", "assumed", "noted", "passed over")


@dataclass(frozen=True, eq=False)
class Section:
    anchor: str
    link: str
    title: str
    charts: Choice | Sequence[Chart] | None


def build_report(build: Build) -> str:
    """Return the page of a build. It holds no time or path, so equal results give equal bytes."""
    parameters = build.parameters
    return _report(
        "build.html.j2",
        build.datasets,
        build.verifications,
        law_charts(parameters),
        name=parameters.name,
        valid_range=[(name, _typeset(text)) for name, text in valid_range(parameters)],
        build=build,
        notices=[*map(_typeset, parameters.notes), *package_lines(parameters), noise_note(parameters)],
        cautions=cautions(parameters),
        material=MATERIALS[parameters.material],
        tables={model: parameter_tables.model_table(parameters, model) for model in parameters.models},
        step_charts=[line_chart(line, f"Step {step.name}") for step in build.steps for line in step.lines],
        quantities=QUANTITIES,
        step_units={
            name: row.unit
            for model in (family.model for family in FAMILIES.values())
            for name, row in model.parameters.items()
        },
        closed_form_charts=[line_chart(line) for line in build.small_signal.fits],
        cross_checks=parameter_tables.cross_checks(build),
        one_temperature=Needs.TEMPERATURE not in parameter_tables.measured_needs(build),
        waiting=parameter_tables.assumed_for_want_of(build),
    )


def verification_report(
    datasets: Sequence[Dataset], verifications: Sequence[Verification], *others: Sequence[Verification]
) -> str:
    """Return the page of one subcircuit, verified against each of `datasets`, with any `others` beside it."""
    name, bias_range = verifications[0].device.subcircuit, verifications[0].scored_range
    temperatures = sorted({kelvin for dataset in datasets for kelvin in dataset.temperatures})
    rows = [("Vbe", _typeset(vbe_text(bias_range))), ("Vce", "{:g} to {:g} V".format(*bias_range.vce))]
    rows += [("Ic", span(bias_range.ic, "A"))] if bias_range.ic else []
    models = {name: verifications}
    for each in others:
        label = each[0].device.subcircuit
        models[f"{label} of the build" if label in models else label] = each
    rows.append(("Temperature", ", ".join(map(celsius, temperatures))))
    return _report("verification.html.j2", datasets, models, [], name=name, valid_range=rows)


def _typeset(text: str) -> str:
    """Give the ASCII of a model file's header its degree signs and prefixes."""
    text = re.sub(r"(?<=\d) C\b", " °C", text)
    return re.sub(
        r"(?<!\S)(\d[\d.e-]*)(?: to (\d[\d.e-]*))? ([Wm])\b",
        lambda found: span(map(float, filter(None, found.groups()[:2])), found[3]),
        text,
    )


def _choice(label: str, options: Mapping[str, list[Chart]], offer: bool) -> Choice | None:
    filled = {name: charts for name, charts in options.items() if charts}
    return Choice(label if offer else "", filled) if filled else None


def _sections(datasets: Sequence[Dataset], verifications: scores.ByModel, laws: list[Chart]) -> list[Section]:
    cases = conditions(datasets, verifications)

    def each(*makers: Callable[[Condition], list[Chart]]) -> Choice | None:
        options = {case.name: [chart for make in makers for chart in make(case)] for case in cases}
        return _choice("Data", options, len(cases) > 1)

    heated = {
        name: temperature_charts([case for case in cases if case.dataset is dataset])
        for name, dataset in zip(structure_names(datasets), datasets, strict=True)
    }
    tabulated = {
        name: table_charts({model: found[k] for model, found in verifications.items()})
        for k, name in enumerate(structure_names(datasets))
    }
    sections = [
        Section("gummel", "Gummel", "Gummel plots and gain", each(gummel_charts)),
        Section("output", "Output", "Output curves and self-heating", each(output_charts)),
        Section("temperature", "Temperature", "Temperature", _choice("Structure", heated, len(datasets) > 1)),
        Section("tables", "Tables", "Tables and drifts", _choice("Structure", tabulated, len(datasets) > 1)),
        Section("capacitance", "Capacitance", "Capacitances", each(capacitance_charts)),
        Section("cutoff", "fT", "fT and fmax", each(cutoff_charts)),
        Section("scattering", "S", "S-parameters and gains", bias_choice(cases)),
        Section("noise", "Noise", "Noise", each(noise_charts)),
        Section("scaling", "Scaling", "Geometry scaling", structure_charts(cases) + laws),
    ]
    return [section for section in sections if section.charts]


def _without_folder(verification: Verification) -> Verification:
    """A failed check may quote the library's path, which differs from run to run."""
    library = verification.device.library
    checks = (replace(c, detail=c.detail.replace(str(library), library.name)) for c in verification.checks)
    return replace(verification, checks=tuple(checks))


def _report(
    template: str, datasets: Sequence[Dataset], verifications: scores.ByModel, laws: list[Chart], **context: Any
) -> str:
    verifications = {model: [_without_folder(v) for v in each] for model, each in verifications.items()}
    with np.errstate(all="ignore"):  # what was not measured or not solved is NaN, and leaves a gap
        sections = _sections(datasets, verifications, laws)
    lacking = [missing_measurements(dataset) for dataset in datasets]
    every = [verification for each in verifications.values() for verification in each]
    return render_page(
        template,
        datasets=dict(zip(structure_names(datasets), datasets, strict=True)),
        verifications=verifications,
        by_structure=[{model: [each[k]] for model, each in verifications.items()} for k in range(len(datasets))],
        simulator=every[0].simulator,
        simulator_notes=list(dict.fromkeys(note for verification in every for note in verification.notes)),
        scores=scores,
        checked=bool(scores.checks_of(every)),
        sections=sections,
        findings=[{action: finding_lines(dataset.findings, action) for action in ACTIONS} for dataset in datasets],
        missing=[missing for missing in lacking[0] if all(missing in others for others in lacking)],
        celsius=celsius,
        **context,
    )
