"""Verify the files that were generated from a parameter set."""

import tempfile
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from modelgen.families.registry import FAMILIES
from modelgen.files import write_files
from modelgen.measurements.dataset import Dataset
from modelgen.pipeline.workers import run_tasks
from modelgen.recipe.schema import Recipe
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.ngspice.bench import Bench
from modelgen.stored.parameter_set import ParameterSet, declared_range
from modelgen.verification.agreement.engine import agreement_checks, geometry_params
from modelgen.verification.checks.physical_sense import physical_sense
from modelgen.verification.checks.suite import as_measured, run_quality_checks
from modelgen.verification.results import Check, Verification
from modelgen.verification.scoring.compare import verify_subcircuit


def verify_models(
    parameters: ParameterSet,
    files: Mapping[str, str],
    datasets: Sequence[Dataset],
    recipe: Recipe,
    jobs: int | None = None,
) -> dict[str, tuple[Verification, ...]]:
    """Verify each model against each structure. The checks beyond the fit go with the first structure."""
    order = sorted(parameters.models, key=lambda model: -len(FAMILIES[model].model.table))
    with tempfile.TemporaryDirectory(prefix="modelgen-") as scratch:
        folder = Path(scratch)
        write_files(folder, files)
        tasks: dict[tuple[str, int | None], Callable[[], Verification | list[Check]]] = {}
        for model in order:
            for k, dataset in enumerate(datasets):
                tasks[model, k] = partial(_compare, parameters, model, folder, dataset, recipe.limits.of(model))
            tasks[model, None] = partial(quality_checks, parameters, model, folder, datasets[0])
        done = dict(zip(tasks, run_tasks(list(tasks.values()), jobs), strict=True))
    results = {}
    for model in parameters.models:
        first, *others = (
            found for (name, _), found in done.items() if name == model and isinstance(found, Verification)
        )
        checks = done[model, None]
        assert isinstance(checks, list)
        results[model] = (
            first.with_checks([*checks, physical_sense(parameters, model, datasets[0].geometry)]),
            *others,
        )
    return results


def _bench(parameters: ParameterSet, model: str, folder: Path, dataset: Dataset) -> Bench:
    name = f"{parameters.name}_{model}"
    thermal = f"{name}_t" if FAMILIES[model].model.self_heating else None
    library = folder / "ngspice" / f"{parameters.name}.lib"
    return Bench(DeviceUnderTest(library, name, None, geometry_params(parameters, dataset.geometry), thermal))


def _compare(
    parameters: ParameterSet, model: str, folder: Path, dataset: Dataset, limits: Mapping[str, float]
) -> Verification:
    bench, bias_range = _bench(parameters, model, folder, dataset), declared_range(parameters, model, dataset)
    module = folder / "veriloga" / f"{parameters.name}_{model}.va"
    checks = agreement_checks(
        parameters, model, bench, module.read_text() if module.exists() else None, dataset, bias_range
    )
    return verify_subcircuit(bench, dataset, bias_range, limits).with_checks(checks)


def quality_checks(parameters: ParameterSet, model: str, folder: Path, dataset: Dataset) -> list[Check]:
    bias_range = declared_range(parameters, model, dataset)
    values = parameters.instance(model, dataset.geometry)
    corners = folder / "ngspice" / f"{parameters.name}_corners.lib"

    def expected_rise(power: float, ambient: float) -> float:
        rise = 0.0
        for _ in range(50):
            rise = power * values["rth"] * ((ambient + rise / 2) / parameters.tnom) ** values.get("xrth", 0.0)
        return rise

    return run_quality_checks(
        _bench(parameters, model, folder, dataset),
        as_measured(dataset, bias_range) if bias_range.max_power is None else bias_range,
        parameters.temperatures,
        parameters.polarity,
        reference_temperature=parameters.tnom,
        copies=dataset.copies,
        dc_only=parameters.max_frequency is None,
        expected_rise=expected_rise if FAMILIES[model].model.self_heating else None,
        corner_library=corners if corners.exists() else None,
        thorough=False,
    )
