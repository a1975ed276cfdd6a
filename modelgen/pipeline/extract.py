"""From a folder or recipe to extracted parameters."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Self

from modelgen.extraction import structure_leads
from modelgen.extraction.assemble import assemble
from modelgen.extraction.direct.part.turn_on import TurnOn
from modelgen.extraction.fit.model_fit import fit_model
from modelgen.extraction.plan import Plan, make_plan
from modelgen.extraction.request import Constraint, Flicker, Request
from modelgen.extraction.stated_values import with_stated_values
from modelgen.families.registry import FAMILIES, default_names, fullest_first
from modelgen.formulas.leads import StructureLeads
from modelgen.formulas.statistics import Statistics
from modelgen.formulas.values import ModelValues
from modelgen.pipeline.choices import Choices, Progress, Span, check_output, silent
from modelgen.pipeline.reading import read_for_model
from modelgen.pipeline.statistics import recipe_statistics, with_statistics
from modelgen.pipeline.workers import run_tasks
from modelgen.recipe.loading import load_recipe, model_name
from modelgen.recipe.schema import Bounds, Recipe, Setting
from modelgen.release.output import write_step
from modelgen.stored.parameter_file import format_parameters, read_parameters
from modelgen.stored.parameter_set import ParameterSet


def _constraint(setting: Setting) -> Constraint:
    if isinstance(setting, Bounds):
        return Constraint(low=setting.min, high=setting.max)
    return Constraint() if isinstance(setting, str) else Constraint(value=setting)


def plan_for(recipe: Recipe, choices: Choices, progress: Progress = silent) -> Plan:
    """Read the measurements and run the direct steps."""
    sibling = read_parameters(recipe.sibling_path) if recipe.sibling_path else None
    datasets = tuple(read_for_model(recipe, progress))
    wanted = choices.models or recipe.models or default_names()
    request = Request(
        name=choices.name or model_name(recipe),
        datasets=datasets,
        bias_range=choices.bias_range(recipe, datasets, progress),
        models=tuple(model for model in FAMILIES if model in wanted),
        material=recipe.material,
        temperatures=recipe.range.kelvins or (),
        geometry_ranges={name: span for name in ("nx", "le", "we") if (span := getattr(recipe.range, name))},
        constraints={m: {key: _constraint(s) for key, s in recipe.parameters.get(m, {}).items()} for m in FAMILIES},
        weights=recipe.weights,
        layout=recipe.layout.given,
        simulated=recipe.simulated or any("simulated" in d.metadata.get("REMARKS", "").lower() for d in datasets),
        remark=recipe.remark,
        credit=recipe.credit,
        specified=recipe.specified.given,
        sibling=sibling,
        package=recipe.package,
        turn_on=TurnOn(**recipe.datasheet.model_dump()) if recipe.datasheet else None,
        flicker=Flicker(**recipe.flicker.model_dump()) if recipe.flicker else None,
    )
    progress("Direct extraction")
    plan = with_stated_values(make_plan(request))
    progress(f"  material: {plan.material.title}, {plan.material_note}")
    for note in plan.part.notes(plan.material, request.turn_on is not None):
        progress(f"  {note}")
    return plan


@dataclass(frozen=True)
class Fitting:
    """What the fits of one extraction share."""

    plan: Plan
    leads: StructureLeads | None
    statistics: Statistics | None

    @classmethod
    def of(cls, recipe: Recipe, plan: Plan, jobs: int | None, progress: Progress) -> Self:
        statistics = recipe_statistics(recipe)
        if leads := structure_leads.find_leads(plan, partial(run_tasks, jobs=jobs)):
            pins = ("base", "collector", "emitter")
            listed = ", ".join(f"{pin} {1e12 * getattr(leads, pin):.3g} pH" for pin in pins)
            progress(f"  the structures' own leads, kept out of the models: {listed}")
            plan = structure_leads.without_leads(plan, leads)
        progress(f"Fitting {', '.join(plan.request.models)}")
        return cls(plan, leads, statistics)

    @property
    def tasks(self) -> dict[str, Callable[[], ModelValues]]:
        return {model: partial(fit_model, self.plan, model) for model in fullest_first(self.plan.request.models)}

    def parameters(self, fitted: Mapping[str, ModelValues]) -> ParameterSet:
        parameters = assemble(self.plan, {m: fitted[m] for m in self.plan.request.models if m in fitted})
        return with_statistics(structure_leads.with_fixture(parameters, self.plan, self.leads), self.statistics)


def fit_models(recipe: Recipe, plan: Plan, jobs: int | None = None, progress: Progress = silent) -> ParameterSet:
    fitting = Fitting.of(recipe, plan, jobs, progress)
    return fitting.parameters(dict(zip(fitting.tasks, run_tasks(list(fitting.tasks.values()), jobs), strict=True)))


def extract(
    input: Path | str,
    out: Path | str | None = None,
    *,
    name: str | None = None,
    models: Sequence[str] | None = None,
    vbe: Span | None = None,
    vce: Span | None = None,
    ic: Span | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> ParameterSet:
    """Extract the models' parameters from a folder or recipe, and write `out`/parameters.json if `out` is given."""
    choices = Choices(name, models, vbe, vce, ic)
    if out is not None:
        check_output(Path(out))
    recipe = load_recipe(Path(input))
    parameters = fit_models(recipe, plan_for(recipe, choices, progress), jobs, progress)
    if out is not None:
        for notice in write_step(Path(out), {"parameters.json": format_parameters(parameters)}):
            progress(notice)
    return parameters
