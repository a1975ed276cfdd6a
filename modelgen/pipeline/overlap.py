"""Fit and verify on one set of workers, so that the quicker models are verified while the fullest is still fitted."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

from modelgen.emit import xyce
from modelgen.emit.dialects import model_files
from modelgen.emit.ngspice import excerpt
from modelgen.extraction.plan import Plan
from modelgen.pipeline.choices import Progress
from modelgen.pipeline.extract import Fitting
from modelgen.pipeline.generated_files import GeneratedFiles
from modelgen.pipeline.verify_generated import Started, Verifier
from modelgen.pipeline.workers import job_count, workers
from modelgen.recipe.schema import Recipe
from modelgen.stored.parameter_set import ParameterSet
from modelgen.verification.results import Verification

MOST_WORKERS = 12  # a build of three structures has about as many long tasks


def _stands_alone(plan: Plan, own: ParameterSet) -> bool:
    """The fullest model gives the range its Vbe where none was measured, and its drift with temperature."""
    return plan.part.turn_on is None and (len(own.temperatures) == 1 or any(plan.request.bias_range.vbe_drift))


def fit_and_verify(
    recipe: Recipe, plan: Plan, jobs: int | None, with_xyce: bool, simulators: str, progress: Progress
) -> tuple[ParameterSet, Mapping[str, str], dict[str, tuple[Verification, ...]]]:
    """Return the parameters, the model files and each model's verifications.

    A model that is ready early runs from a library of its own. That counts only if the final one has the same text.
    """
    fitting, count = Fitting.of(recipe, plan, jobs, progress), min(job_count(jobs), MOST_WORKERS)
    with tempfile.TemporaryDirectory(prefix="modelgen-") as scratch, workers(count) as submit:

        def verifier(parameters: ParameterSet, files: Mapping[str, str], folder: str) -> Verifier:
            written = GeneratedFiles.written(parameters, files, Path(scratch, folder))
            return Verifier(written, plan.request.datasets, recipe, with_xyce)

        fits = {model: submit(task) for model, task in fitting.tasks.items()}
        early: dict[str, tuple[str, Started]] = {}
        for model in list(fits)[1:]:
            if _stands_alone(plan, own := fitting.parameters({model: fits[model].result()})):
                alone = verifier(own, model_files(own, [xyce.TARGET] * with_xyce), model)
                early[model] = excerpt(own, model), alone.start(model, submit)
        parameters = fitting.parameters({model: fit.result() for model, fit in fits.items()})
        progress(f"Verifying in {simulators}")
        files = model_files(parameters)
        final = verifier(parameters, files, "all")
        started = {model: futures for model, (text, futures) in early.items() if text == excerpt(parameters, model)}
        started |= {model: final.start(model, submit) for model in fits if model not in started}
        return parameters, files, {model: final.finish(model, started[model]) for model in parameters.models}
