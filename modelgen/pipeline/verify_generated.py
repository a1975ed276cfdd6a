"""Verify the files that were generated from a parameter set."""

import tempfile
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from modelgen.errors import MissingExtra
from modelgen.families.registry import FAMILIES, fullest_first
from modelgen.measurements.dataset import Dataset, Geometry
from modelgen.pipeline.generated_files import GeneratedFiles, xyce_library
from modelgen.pipeline.workers import Submit, job_count, workers
from modelgen.recipe.schema import Recipe
from modelgen.simulators.bench import Bench
from modelgen.simulators.jobs import NetlistError
from modelgen.simulators.ngspice.session import loads_compiled
from modelgen.stored.parameter_set import ParameterSet, declared_range
from modelgen.verification.agreement.elsewhere import COMPILED, IN_XYCE, example_check, figures_check
from modelgen.verification.agreement.engine import agreement_checks, patch_check
from modelgen.verification.checks.physical_sense import physical_sense
from modelgen.verification.checks.suite import CIRCUIT_CHECKS, MANY, as_measured, run_quality_checks
from modelgen.verification.checks.thermal import steady_rise
from modelgen.verification.results import Check, Verification
from modelgen.verification.scoring.compare import verify_subcircuit

Loader = Callable[[str, Geometry | None], Bench]
Started = Mapping[int | str, Future[Any]]  # by structure, or by the name of a set of checks
QUALITY, AGREEMENT = "quality", "agreement"


@dataclass(frozen=True)
class _Elsewhere:
    """What another form or simulator gave: a verification of each structure, and checks."""

    verifications: Sequence[Verification] = ()
    checks: Sequence[Check] = ()


@dataclass(frozen=True)
class Verifier:
    files: GeneratedFiles
    datasets: Sequence[Dataset]
    recipe: Recipe
    with_xyce: bool

    def start(self, model: str, submit: Submit) -> Started:
        """Queue all that verifies a model, the longest first."""
        tasks: dict[int | str, Callable[[], Any]] = {IN_XYCE: partial(self.in_xyce, model)} if self.with_xyce else {}
        tasks |= {k: partial(self.compare, model, dataset) for k, dataset in enumerate(self.datasets)}
        tasks[QUALITY] = partial(self.quality, model)
        tasks |= {f"{AGREEMENT} {k}": partial(self.agreement, model, d) for k, d in enumerate(self.datasets)}
        if FAMILIES[model].module and loads_compiled():
            tasks[COMPILED] = partial(self.elsewhere, model, COMPILED, self.files.compiled_in_ngspice)
        return {key: submit(task) for key, task in tasks.items()}

    def finish(self, model: str, started: Started) -> tuple[Verification, ...]:
        """Return a verification for each structure. The checks beyond the fit go with the first."""
        parameters = self.files.parameters
        checks = [physical_sense(parameters, model, self.datasets[0].geometry)]
        checks[:0] = started[QUALITY].result()
        found = []
        for k, dataset in enumerate(self.datasets):
            scored, (agreed, notes) = started[k].result(), started[f"{AGREEMENT} {k}"].result()
            declared = declared_range(parameters, model, dataset)
            found.append(replace(scored.with_checks(agreed), bias_range=declared, notes=(*scored.notes, *notes)))
        for name in (name for name in (COMPILED, IN_XYCE) if name in started):
            other = started[name].result()
            for k, verification in enumerate(other.verifications):
                found[k] = found[k].with_checks([figures_check(name, verification, found[k])])
            checks += other.checks
        return (found[0].with_checks(checks), *found[1:])

    def compare(self, model: str, dataset: Dataset) -> Verification:
        """The verdict rests on the plain form."""
        return self._scored(self.files.in_ngspice(model, dataset.geometry).unpatched(), model, dataset, True)

    def agreement(self, model: str, dataset: Dataset) -> tuple[list[Check], list[str]]:
        """Return the checks against the engine, and a note on what a patch for an old release does."""
        parameters, bench = self.files.parameters, self.files.excerpt_in_ngspice(model, dataset.geometry)
        bias_range = declared_range(parameters, model, dataset)
        checks = agreement_checks(parameters, model, bench.unpatched(), self.files.module(model), dataset, bias_range)
        if not bench.patched:
            return checks, []
        tried = [patch_check(parameters, model, bench, dataset, bias_range)]
        tried += self.quality(model, bench, [MANY]) if dataset is self.datasets[0] else []
        found = "; ".join(f"{check.name}: {check.detail}" for check in tried if check is tried[0] or check.failed)
        return checks, [
            f"The figures are those of the plain card. In {bench.simulator} the library patches it approximately"
            f"{', and falls short' * any(check.failed for check in tried)}. Against the engine, {found}."
        ]

    def quality(self, model: str, bench: Bench | None = None, only: Collection[str] | None = None) -> list[Check]:
        parameters, dataset = self.files.parameters, self.datasets[0]
        bench = bench or self.files.excerpt_in_ngspice(model, dataset.geometry).unpatched()
        bias_range = declared_range(parameters, model, dataset)
        corners = self.files.folder / "ngspice" / f"{parameters.name}_corners.lib"
        family, values = FAMILIES[model], parameters.instance(model, dataset.geometry)
        rise = partial(steady_rise, family, values, parameters.tnom)
        return run_quality_checks(
            bench,
            as_measured(dataset, bias_range) if bias_range.max_power is None else bias_range,
            parameters.temperatures,
            parameters.polarity,
            reference_temperature=parameters.tnom,
            copies=dataset.copies,
            dc_only=parameters.max_frequency is None,
            expected_rise=rise if family.model.self_heating else None,
            corner_library=corners if corners.exists() else None,
            thorough=False,
            only=only,
        )

    def elsewhere(self, model: str, name: str, loader: Loader) -> _Elsewhere:
        try:
            benches = [loader(model, dataset.geometry) for dataset in self.datasets]
            found = [self._scored(bench, model, d) for bench, d in zip(benches, self.datasets, strict=True)]
        except MissingExtra as error:
            return _Elsewhere(checks=[Check.skip(name, f"not run: {error}")])
        except NetlistError as error:
            return _Elsewhere(checks=[Check.judge(name, False, " ".join(error.cause.split()))])
        checks = self.quality(model, benches[0], CIRCUIT_CHECKS)
        return _Elsewhere(found, [replace(check, name=f"{name}: {check.name}") for check in checks])

    def in_xyce(self, model: str) -> _Elsewhere:
        if not self.files.runs_in_xyce(model):
            return _Elsewhere(checks=[Check.skip(IN_XYCE, "a plugin needs buildxyceplugin and admsXml")])
        found = self.elsewhere(model, IN_XYCE, self.files.in_xyce)
        if not found.verifications:
            return found
        deck = self.files.folder / xyce_library(self.files.parameters, model).replace(".lib", "_example.cir")
        return replace(found, checks=[*found.checks, example_check(deck, self.files.plugin(model))])

    def _scored(self, bench: Bench, model: str, dataset: Dataset, beyond_range: bool = False) -> Verification:
        bias_range, limits = declared_range(self.files.parameters, model, dataset), self.recipe.limits.of(model)
        return verify_subcircuit(
            bench, dataset, bias_range, limits, beyond_range=beyond_range, fixture=self.files.fixture
        )


def verify_models(
    parameters: ParameterSet,
    files: Mapping[str, str],
    datasets: Sequence[Dataset],
    recipe: Recipe,
    jobs: int | None = None,
    with_xyce: bool = False,
) -> dict[str, tuple[Verification, ...]]:
    """Verify each model against each structure."""
    with tempfile.TemporaryDirectory(prefix="modelgen-") as scratch, workers(job_count(jobs)) as submit:
        verifier = Verifier(GeneratedFiles.written(parameters, files, Path(scratch)), datasets, recipe, with_xyce)
        started = {model: verifier.start(model, submit) for model in fullest_first(parameters.models)}
        return {model: verifier.finish(model, started[model]) for model in parameters.models}
