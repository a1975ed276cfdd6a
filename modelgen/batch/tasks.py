"""The two things that a worker does for a die: build it, and compare it with the reference."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from modelgen.batch.dies import BUILDS, Die, recipe_text
from modelgen.batch.records import RECORD_NAME, Comparison, Record, input_digest, load_current, save
from modelgen.errors import ExtractionError
from modelgen.extraction.statistics.die_factors import fit_factors
from modelgen.families.registry import FAMILIES
from modelgen.files import file_digest, write_files
from modelgen.pipeline.build import build
from modelgen.pipeline.choices import Choices
from modelgen.recipe.loading import USUAL_NAME, load_datasets, load_recipe
from modelgen.report.content import Build
from modelgen.simulators.ngspice.session import LIBRARY_VARIABLE
from modelgen.stored.merit import Conditions, conditions_for, figures_of_merit
from modelgen.stored.parameter_file import read_parameters
from modelgen.version import __version__


def _input(die: Die, out: Path, shared: Path | None) -> Path:
    """Return what `build` is given: the die's own recipe or folder, or its copy of the shared recipe."""
    return out / BUILDS / die.name / USUAL_NAME if shared and die.source.is_dir() else die.source


def _conditions(at: Conditions) -> dict[str, float]:
    return {"vce": at.vce, "ic": at.ic}


def _record(result: Build, inputs: str, folder: Path) -> Record:
    parameters = result.parameters
    model = max(parameters.models, key=lambda name: len(FAMILIES[name].model.table))
    at, errors, problems = conditions_for(parameters, model), dict[str, float](), []
    for name, verifications in result.verifications.items():
        for verification in verifications:
            problems += [f"{name}: {problem}" for problem in verification.problems]
            for figure, error in verification.values.items():
                errors[f"{name}.{figure}"] = max(float(error), errors.get(f"{name}.{figure}", 0.0))
    written = [p.relative_to(folder) for p in sorted(folder.rglob("*")) if p.is_file() and p.name != RECORD_NAME]
    return Record(
        inputs=inputs,
        outputs={path.as_posix(): file_digest(folder / path) for path in written if not str(path).startswith(".")},
        problems=tuple(problems),
        model=model,
        family=repr((model, parameters.polarity, parameters.sizing and parameters.sizing.default)),
        simulated=parameters.simulated,
        header=result.datasets[0].metadata,
        merits=figures_of_merit(parameters, model, at),
        conditions=_conditions(at),
        errors=errors,
        parameters={f"{m}.{n}": float(v) for m, stored in parameters.models.items() for n, v in stored.values.items()},
    )


def build_die(die: Die, out: Path, shared: Path | None, choices: Choices) -> tuple[Record, bool]:
    """Return the die's record, and whether an earlier run's still held."""
    folder, input = out / BUILDS / die.name, _input(die, out, shared)
    if shared and input != die.source:
        write_files(folder, {input.name: recipe_text(load_recipe(shared), die.source)})
    inputs = input_digest(load_recipe(input), (__version__, choices, os.environ.get(LIBRARY_VARIABLE)))
    if (record := load_current(folder, inputs)) is not None:
        return record, True
    result = build(
        input, folder, name=choices.name, models=choices.models, vbe=choices.vbe, vce=choices.vce, ic=choices.ic, jobs=1
    )
    record = _record(result, inputs, folder)
    save(folder, record)
    return record, False


def compare_die(
    die: Die, out: Path, shared: Path | None, record: Record, reference: str, quantities: Sequence[str] | None
) -> Comparison:
    """Return the die's figures under the reference's conditions, and its factors on the reference's model."""
    folder, path = out / BUILDS / die.name, out / BUILDS / reference / "parameters.json"
    common, recipe = read_parameters(path), load_recipe(_input(die, out, shared))
    at = conditions_for(common, record.model)
    try:
        found = fit_factors(common, record.model, load_datasets(recipe), quantities, recipe.weights)
        merits = figures_of_merit(read_parameters(folder), record.model, at)
        comparison = Comparison(file_digest(path), merits, _conditions(at), found.factors, found.misfit)
    except ExtractionError as error:
        note = f"no factors: {error}"
        comparison = Comparison(file_digest(path), record.merits, record.conditions, note=note, unlike=True)
    save(folder, replace(record, comparison=comparison))
    return comparison
