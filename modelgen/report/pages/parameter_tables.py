"""What the report says of the parameters: their values, what they rest on, and what would determine the rest."""

from collections import defaultdict
from dataclasses import dataclass

from modelgen.extraction.coverage import covered_needs
from modelgen.extraction.direct.small_signal.estimate import Estimate
from modelgen.families.registry import FAMILIES
from modelgen.formulas.materials import MATERIALS
from modelgen.formulas.package import as_valued
from modelgen.formulas.parameter import Needs, Parameter
from modelgen.formulas.values import Origin, Value
from modelgen.report.content import Build
from modelgen.stored.parameter_set import ParameterSet

# A closed form's title and unit, and the parameters that add up to it in whichever model has them.
COUNTERPARTS = {
    "re": ("Emitter resistance", "Ω", "re"),
    "rbx": ("Extrinsic base resistance", "Ω", "rbx"),
    "rbi": ("Intrinsic base resistance", "Ω", "rbi rb"),
    "rcx": ("Collector resistance", "Ω", "rcx rc"),
    "lb": ("Base inductance", "H", "lb"),
    "lc": ("Collector inductance", "H", "lc"),
    "le": ("Emitter inductance", "H", "le0"),
    "cbe": ("Cbe at zero bias", "F", "cje cbeo"),
    "cbc": ("Cbc at zero bias", "F", "cjc cjep cjcx cbco"),
    "cpc": ("Collector-emitter capacitance", "F", "cceo"),
    "csub": ("Substrate junction", "F", "cjs cjcp"),
    "rsub": ("Substrate resistance", "Ω", "rsub"),
    "csub_bulk": ("Substrate bulk capacitance", "F", "csub"),
    "tau_f": ("Forward transit time", "s", "tf tb tc"),
    "tau_b": ("Base transit time", "s", "tb"),
    "tau_c": ("Collector transit time", "s", "tc"),
}


@dataclass(frozen=True)
class ModelTable:
    title: str
    groups: dict[str, list[tuple[Parameter, Value]]]
    shares: dict[str, dict[str, Value]]  # by parameter, then by dimension
    origins: dict[Origin, int]
    at_bound: list[str]
    undetermined: list[str]
    energy: str  # the parameter that is the band gap seen by Ic


@dataclass(frozen=True)
class CrossCheck:
    title: str
    unit: str
    closed_form: Estimate
    fitted: list[tuple[float, str] | None]  # for each model, the value and the sum that gives it


def model_table(parameters: ParameterSet, model: str) -> ModelTable:
    values = parameters.models[model].parameters
    table = as_valued(FAMILIES[model].model, values).table
    groups = defaultdict(list)
    for row in table:
        groups[row.group].append((row, values[row.name]))
    dimensions = parameters.sizing.ranges if parameters.sizing else {}
    shares = {
        row.name: {dimension: values[f"{row.name}_{dimension}"] for dimension in dimensions}
        for row in table
        if row.scaling and dimensions and values[row.name].value
    }
    origins = [values[row.name].origin for row in table]
    return ModelTable(
        FAMILIES[model].model.title,
        dict(groups),
        shares,
        {origin: origins.count(origin) for origin in Origin if origin in origins},
        [name for name, entry in values.items() if entry.at_bound],
        [row.name for row in table if values[row.name].note.startswith("undetermined")],
        FAMILIES[model].counterparts.get("ea", "ea"),
    )


def cross_checks(build: Build) -> list[CrossCheck]:
    """Set each closed form beside the fitted values for the same structure, all its copies together."""
    reference, parameters = build.reference, build.parameters
    instances = {model: parameters.instance(model, reference.geometry, reference.copies) for model in parameters.models}

    def fitted(model: str, key: str, usual: str) -> tuple[float, str] | None:
        values = instances[model]
        present = [name for name in FAMILIES[model].counterparts.get(key, usual).split() if name in values]
        return (sum(values[name] for name in present), " + ".join(present)) if present else None

    estimates = build.small_signal.estimates
    return [
        CrossCheck(title, unit, estimates[key], [fitted(model, key, names) for model in instances])
        for key, (title, unit, names) in COUNTERPARTS.items()
        if key in estimates
    ]


def measured_needs(build: Build) -> set[Needs]:
    return covered_needs(build.datasets, build.parameters.bias_range, MATERIALS[build.parameters.material])


def assumed_for_want_of(build: Build) -> dict[str, dict[str, list[str]]]:
    """Return, for each kind of measurement that is lacking, each model's parameters that wait for it."""
    parameters, covered = build.parameters, measured_needs(build)
    if not MATERIALS[parameters.material].substrate_junction:
        covered.add(Needs.SUBSTRATE)  # there is no such junction to measure
    waiting = {
        need.value: {
            model: [
                row.name
                for row in FAMILIES[model].model.table
                if row.needs is need and entry.parameters[row.name].origin is Origin.ASSUMED
            ]
            for model, entry in parameters.models.items()
        }
        for need in Needs
        if need not in covered
    }
    for dimension in parameters.sizing.ranges if parameters.sizing else ():
        if parameters.sizing and dimension not in parameters.sizing.varied:
            waiting[f"structures that differ in {dimension}"] = {m: [f"*_{dimension}"] for m in parameters.models}
    return {need: names for need, names in waiting.items() if any(names.values())}
