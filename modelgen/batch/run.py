"""Build every die, compare each with the most typical one, and write the table and its page."""

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from modelgen.batch.dies import BUILDS, Die, check_shared, find_dies
from modelgen.batch.population import JUDGED_MERITS, most_typical, outliers
from modelgen.batch.positions import locate
from modelgen.batch.records import FORMAT_VERSION, Comparison, Record
from modelgen.batch.tasks import build_die, compare_die
from modelgen.batch.workers import Failure, Runner, dask_runner, local_runner
from modelgen.errors import InputError
from modelgen.extraction.statistics.spread import FACTOR, TABLE_NAME
from modelgen.files import write_files
from modelgen.pipeline.choices import Choices, Progress, Span, check_output, silent
from modelgen.pipeline.workers import job_count
from modelgen.recipe.loading import load_recipe
from modelgen.report.exports.batch_table import Batch, DieResult, table_csv
from modelgen.report.pages.batch import batch_page

PAGE_NAME = "batch.html"


def batch(
    inputs: Sequence[Path | str] | Path | str,
    out: Path | str,
    *,
    recipe: Path | str | None = None,
    name: str | None = None,
    models: Sequence[str] | None = None,
    vbe: Span | None = None,
    vce: Span | None = None,
    ic: Span | None = None,
    jobs: int | None = None,
    dask: str | None = None,
    progress: Progress = silent,
) -> Batch:
    """Build each die into `out`/builds, unless an earlier run's build still holds. A die that fails is reported.

    Parameters
    ----------
    inputs
        Folders or recipes, one for each die, or one folder that holds them.
    recipe
        A recipe for every die that is a folder. Its `data` counts from that folder.
    dask
        The address of a Dask scheduler, whose workers see the same paths. By default `jobs` local processes.
    """
    choices, folder = Choices(name, models and tuple(models), vbe, vce, ic), Path(out).resolve()
    check_output(folder)
    shared = _shared_recipe(recipe)
    dies = find_dies([Path(inputs)] if isinstance(inputs, Path | str) else list(map(Path, inputs)), folder, shared)
    progress(f"Dies found: {len(dies)}")
    with local_runner(job_count(jobs)) if dask is None else dask_runner(dask, progress) as run:
        # This file also keeps the readers out of the folder, should it lie among the measurements.
        listing = {"format_version": FORMAT_VERSION, "dies": {die.name: str(die.source) for die in dies}}
        write_files(folder, {"batch.json": json.dumps(listing, indent=1) + "\n"})
        records, failures, reused = _build_all(run, dies, folder, shared, choices, progress)
        reference = most_typical(records) if records else None
        comparisons = {}
        if reference is not None:
            progress(f"Comparing with the most typical die, {reference}")
            comparisons = _compare_all(run, dies, folder, shared, records, reference)
    result = Batch(_results(dies, records, comparisons, failures), reference, reused)
    write_files(folder, {TABLE_NAME: table_csv(result.dies), PAGE_NAME: batch_page(result)})
    return result


def _shared_recipe(recipe: Path | str | None) -> Path | None:
    if recipe is None:
        return None
    loaded = load_recipe(Path(recipe))
    if loaded.path is None:
        raise InputError("the shared recipe must be a .toml file", recipe)
    check_shared(loaded)
    return loaded.path


def _build_all(
    run: Runner, dies: Sequence[Die], out: Path, shared: Path | None, choices: Choices, progress: Progress
) -> tuple[dict[str, Record], dict[str, str], int]:
    records, failures, reused = {}, {}, 0
    tasks = {die.name: partial(build_die, die, out, shared, choices) for die in dies}
    for count, (name, outcome) in enumerate(run(tasks), 1):
        if isinstance(outcome, Failure):
            failures[name], said = outcome.cause, f"failed: {outcome.cause}"
        else:
            records[name], unchanged = outcome
            reused += unchanged
            said = ("outside limits" if records[name].problems else "verified") + ", unchanged" * unchanged
        progress(f"{count}/{len(dies)} {name}: {said}")
    return {name: records[name] for name in tasks if name in records}, failures, reused


def _compare_all(
    run: Runner, dies: Sequence[Die], out: Path, shared: Path | None, records: Mapping[str, Record], reference: str
) -> dict[str, Comparison]:
    digest, found = records[reference].outputs["parameters.json"], dict[str, Comparison]()

    def alone(name: str, reason: str) -> Comparison:
        return Comparison(digest, records[name].merits, records[name].conditions, note=f"no factors: {reason}")

    def compare(group: Iterable[Die], quantities: list[str] | None) -> None:
        tasks = {}
        for die in group:
            if (record := records[die.name]).family != records[reference].family:
                found[die.name] = alone(die.name, f"its polarity, geometry or models are not those of {reference}")
            elif quantities == []:
                found[die.name] = alone(die.name, f"the reference, {reference}, has none")
            elif record.comparison and record.comparison.reference == digest:
                found[die.name] = record.comparison
            else:
                tasks[die.name] = partial(compare_die, die, out, shared, record, reference, quantities)
        for name, outcome in run(tasks):
            found[name] = alone(name, outcome.cause) if isinstance(outcome, Failure) else outcome

    compare((die for die in dies if die.name == reference), None)  # it settles which quantities are fitted
    compare((die for die in dies if die.name in records and die.name != reference), list(found[reference].factors))
    return {name: found[name] for name in records}


def _judged(comparison: Comparison) -> dict[str, float]:
    merits = {name: value for name, value in comparison.merits.items() if name in JUDGED_MERITS}
    return merits | {FACTOR + name: f for name, f in comparison.factors.items()} | {"misfit": comparison.misfit or 0.0}


def _results(
    dies: Sequence[Die],
    records: Mapping[str, Record],
    comparisons: Mapping[str, Comparison],
    failures: Mapping[str, str],
) -> tuple[DieResult, ...]:
    places = locate({die.name: records[die.name].header if die.name in records else {} for die in dies})
    marked = outliers({name: _judged(comparison) for name, comparison in comparisons.items() if comparison.factors})

    def result(name: str) -> DieResult:
        if name in failures:
            return DieResult(name, "failed", failures[name], *places[name])
        record, comparison = records[name], comparisons[name]
        return DieResult(
            name,
            "outside limits" if record.problems else "verified",
            "; ".join(filter(None, (*record.problems, comparison.note))),
            *places[name],
            outlier=("factors",) if comparison.unlike else tuple(marked.get(name, ())),
            simulated=record.simulated,
            model=record.model,
            conditions=comparison.conditions,
            merits=comparison.merits,
            factors=comparison.factors,
            misfit=comparison.misfit,
            errors=record.errors,
            parameters=record.parameters,
            report=f"{BUILDS}/{name}/report.html" * ("report.html" in record.outputs),
        )

    return tuple(result(die.name) for die in dies)
