"""From a folder or recipe to extracted parameters."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from modelgen.devices.parameter_file import format_parameters
from modelgen.devices.parameter_set import ParameterSet
from modelgen.devices.registry import MODELS
from modelgen.errors import InputError
from modelgen.extraction.assemble import assemble
from modelgen.extraction.model_fit import fit_model
from modelgen.extraction.plan import Plan, make_plan
from modelgen.extraction.request import Constraint, Request
from modelgen.files import write_files
from modelgen.measurements.dataset import BiasRange, Dataset
from modelgen.measurements.default_range import default_range
from modelgen.pipeline.statistics import recipe_statistics, with_statistics
from modelgen.pipeline.workers import run_tasks
from modelgen.recipe.loading import load_datasets, load_recipe, model_name
from modelgen.recipe.names import check_name
from modelgen.recipe.schema import Bounds, Recipe, Setting

Span = tuple[float, float]
Progress = Callable[[str], None]


def silent(step: str) -> None:
    """Show no progress."""


@dataclass(frozen=True)
class Choices:
    """What the caller sets over the recipe."""

    name: str | None = None
    models: Sequence[str] | None = None
    vbe: Span | None = None
    vce: Span | None = None

    def __post_init__(self) -> None:
        if self.name is not None:
            check_name(self.name)
        if self.models is not None and (not self.models or not set(self.models) <= MODELS.keys()):
            raise InputError(f"the models must be among {', '.join(MODELS)}, not {','.join(self.models)!r}")
        for name, span in (("Vbe", self.vbe), ("Vce", self.vce)):
            if span is not None and not (all(map(math.isfinite, span)) and span[0] <= span[1]):
                raise InputError(f"the range of {name} must run from low to high, not from {span[0]:g} to {span[1]:g}")

    def bias_range(self, recipe: Recipe, datasets: Sequence[Dataset], progress: Progress = silent) -> BiasRange:
        vbe, vce = self.vbe or recipe.range.vbe, self.vce or recipe.range.vce
        if vbe is None or vce is None:
            chosen = default_range(datasets)
            vbe, vce = vbe or chosen.vbe, vce or chosen.vce
            progress(f"Range chosen from the data: --vbe {vbe[0]:g} {vbe[1]:g} --vce {vce[0]:g} {vce[1]:g}")
        return BiasRange((float(vbe[0]), float(vbe[1])), (float(vce[0]), float(vce[1])), recipe.range.max_power)


def check_output(out: Path) -> None:
    """Refuse now what would fail only after all the work."""
    existing = next(folder for folder in (out, *out.resolve().parents) if folder.exists())
    if not existing.is_dir():
        raise InputError("the output must be a folder, but this is a file", existing)


def _constraint(setting: Setting) -> Constraint:
    if isinstance(setting, Bounds):
        return Constraint(low=setting.min, high=setting.max)
    return Constraint() if isinstance(setting, str) else Constraint(value=setting)


def plan_for(recipe: Recipe, choices: Choices, progress: Progress = silent) -> Plan:
    """Read the measurements and run the direct steps."""
    progress("Reading the measurements")
    datasets = tuple(load_datasets(recipe))
    for action in ("set aside", "corrected", "assumed"):
        if count := sum(finding.action == action for dataset in datasets for finding in dataset.findings):
            progress(f"  {action}: {count} finding{'s' * (count > 1)}, which `modelgen inspect` and the report list")
    wanted = choices.models or recipe.models or MODELS
    request = Request(
        name=choices.name or model_name(recipe),
        datasets=datasets,
        bias_range=choices.bias_range(recipe, datasets, progress),
        models=tuple(model for model in MODELS if model in wanted),
        material=recipe.material,
        temperatures=recipe.range.kelvins or (),
        geometry_ranges={name: span for name in ("nx", "le", "we") if (span := getattr(recipe.range, name))},
        constraints={m: {key: _constraint(s) for key, s in recipe.parameters.of(m).items()} for m in MODELS},
        weights=recipe.weights,
        layout=recipe.layout.given,
        simulated=recipe.simulated or any("simulated" in d.metadata.get("REMARKS", "").lower() for d in datasets),
        remark=recipe.remark,
        credit=recipe.credit,
    )
    progress("Direct extraction")
    plan = make_plan(request)
    progress(f"  material: {plan.material.title}, {plan.material_note}")
    return plan


def fit_models(recipe: Recipe, plan: Plan, jobs: int | None = None, progress: Progress = silent) -> ParameterSet:
    statistics = recipe_statistics(recipe)
    progress(f"Fitting {', '.join(plan.request.models)}")
    order = sorted(plan.request.models, key=lambda model: -len(MODELS[model].table))
    fitted = dict(zip(order, run_tasks([partial(fit_model, plan, model) for model in order], jobs), strict=True))
    return with_statistics(assemble(plan, {model: fitted[model] for model in plan.request.models}), statistics)


def extract(
    input: Path | str,
    out: Path | str | None = None,
    *,
    name: str | None = None,
    models: Sequence[str] | None = None,
    vbe: Span | None = None,
    vce: Span | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> ParameterSet:
    """Extract the models' parameters from a folder or recipe, and write `out`/parameters.json if `out` is given."""
    choices = Choices(name, models, vbe, vce)
    if out is not None:
        check_output(Path(out))
    recipe = load_recipe(Path(input))
    parameters = fit_models(recipe, plan_for(recipe, choices, progress), jobs, progress)
    if out is not None:
        write_files(Path(out), {"parameters.json": format_parameters(parameters)})
    return parameters
