"""`modelgen verify`: any library's subcircuit against a folder of measurements or a recipe."""

import tempfile
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from modelgen.errors import InputError, SetupError
from modelgen.figures.scored_range import has_vbe
from modelgen.formulas.netlist import Dialect
from modelgen.measurements.dataset import BiasRange, Dataset
from modelgen.physics import from_room
from modelgen.pipeline.beside import built_files
from modelgen.pipeline.choices import Choices, Progress, Span, check_output, silent
from modelgen.pipeline.generated_files import GeneratedFiles, wants_xyce, xyce_library
from modelgen.pipeline.reading import read_measurements
from modelgen.recipe.loading import load_recipe
from modelgen.recipe.schema import Recipe
from modelgen.release.output import write_step
from modelgen.report.exports.junit import junit_xml
from modelgen.report.exports.verification_json import verification_json
from modelgen.report.pages.build import verification_report
from modelgen.simulators.available import load
from modelgen.simulators.bench import Bench
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.jobs import NetlistError, NoSubcircuitError
from modelgen.simulators.ngspice.session import loads_compiled
from modelgen.simulators.ngspice.vendor_model import Adapted, adapt
from modelgen.stored.parameter_file import read_parameters
from modelgen.stored.parameter_set import ParameterSet, declared_range
from modelgen.verification.agreement.elsewhere import IN_XYCE, figures_check
from modelgen.verification.checks.suite import as_measured, run_quality_checks
from modelgen.verification.results import Verification
from modelgen.verification.scoring.compare import verify_subcircuit
from modelgen.verification.scoring.limits import limits_for, model_kind


def verify(
    input: Path | str,
    library: Path | str,
    subcircuit: str,
    out: Path | str | None = None,
    *,
    section: str | None = None,
    params: Mapping[str, float] | None = None,
    copies: int | None = None,
    vbe: Span | None = None,
    vce: Span | None = None,
    ic: Span | None = None,
    pins: str | None = None,
    beside: Path | str | None = None,
    limits: Mapping[str, float] | None = None,
    checks: bool = True,
    simulator: str | None = None,
    progress: Progress = silent,
) -> list[Verification]:
    """Verify a subcircuit against each structure of `input`, and write the results into `out` if it is given.

    Arguments override the recipe. What both leave open comes from the build that the library lies in, if there is
    one, and else from the data. A structure's geometry goes to whichever of `nx`, `le` and `we` the
    subcircuit has, unless `params` sets them.

    `simulator` is "ngspice" or "xyce". Without it, a library of a build runs in the simulator that it was written
    for, and the build's library for Xyce as well if Xyce is installed; any other library runs in ngspice.

    In ngspice, `subcircuit` may also name a bare transistor card. The order of three or four pins is found by
    simulation unless `pins` gives it, such as "bce". `beside` is the folder of a build, whose models are scored in
    the same range and follow in the results.
    """
    choices = Choices(vbe=vbe, vce=vce, ic=ic)
    if not Path(library).is_file():
        raise InputError("no such file", library)
    if out is not None:
        check_output(Path(out))
    if copies is not None and copies < 1:
        raise InputError(f"copies must be 1 or more, not {copies}")
    device = DeviceUnderTest(Path(library), subcircuit, section, params or {})
    recipe = load_recipe(Path(input))
    all_limits = limits_for(subcircuit, {**recipe.limits.of(model_kind(subcircuit)), **(limits or {})})
    built = _build_of(device, progress)
    scratch = tempfile.TemporaryDirectory(prefix="modelgen-")  # holds what is compiled, until this call ends
    ours = None if beside is None else built_files(Path(beside), Path(scratch.name))
    adapted = Adapted(device)
    if built is None and simulator != Dialect.XYCE:
        adapted = adapt(device, pins, Path(scratch.name))
    elif pins is not None:
        raise InputError("the order of pins can be given only in ngspice, and not for a build's own library")
    for note in adapted.notes:
        progress(note)
    bench, second = _benches(adapted.device, built, simulator, Path(scratch.name))
    datasets = [replace(dataset, copies=copies or dataset.copies) for dataset in read_measurements(recipe, progress)]
    declaring = built or (ours.parameters if ours else None)
    common_range = choices.bias_range(recipe, datasets, progress, declaring.bias_range if declaring else None)

    fixture = GeneratedFiles(built, Path(library).absolute().parent.parent, Path()).fixture if built else None

    def compare(bench: Bench, dataset: Dataset, with_checks: bool) -> Verification:
        sized = _sized(bench, dataset)
        bias_range = replace(common_range, max_power=_max_power(sized, recipe, built, dataset))
        progress(f"Simulating {sized.device.call} in {sized.simulator} at the measured biases")
        verification = verify_subcircuit(sized, dataset, bias_range, all_limits, thorough=checks, fixture=fixture)
        if adapted.notes:
            named = replace(verification.device, library=device.library, section=device.section)
            verification = replace(verification, device=named, notes=(*adapted.notes, *verification.notes))
        if built is None and not has_vbe([dataset]):
            bias_range = _with_simulated_vbe(bias_range, verification)
            verification = replace(verification, bias_range=bias_range)
        if not with_checks:
            return verification
        progress("Running the quality checks")
        reference = min(dataset.temperatures, key=from_room)
        found = run_quality_checks(
            sized,
            as_measured(dataset, bias_range).at(reference),
            recipe.range.kelvins or (built.temperatures if built else dataset.temperatures),
            dataset.polarity,
            reference_temperature=reference,
            copies=dataset.copies,
            dc_only=built is not None and built.max_frequency is None,
        )
        return verification.with_checks(found)

    sizes = [_size(bench, dataset) for dataset in datasets]
    verifications = [compare(bench, d, checks and sizes[k] not in sizes[:k]) for k, d in enumerate(datasets)]
    if second is not None:
        verifications = [
            first.with_checks([figures_check(IN_XYCE, compare(second, dataset, False), first)])
            for first, dataset in zip(verifications, datasets, strict=True)
        ]
    by_model = [verifications]
    for model in ours.parameters.models if ours else ():
        assert ours is not None
        progress(f"Simulating {ours.parameters.name}_{model} beside it")
        scored = [
            verify_subcircuit(
                ours.in_ngspice(model, dataset.geometry).unpatched(),
                dataset,
                replace(common_range, max_power=declared_range(ours.parameters, model, dataset).max_power),
                {**recipe.limits.of(model), **(limits or {})},
                thorough=checks,
                fixture=ours.fixture,
            )
            for dataset in datasets
        ]
        by_model.append(scored)
    verifications = [verification for each in by_model for verification in each]
    scratch.cleanup()
    if out is not None:
        results: dict[str, str | bytes] = {
            "verification.json": verification_json(verifications),
            "junit.xml": junit_xml(verifications),
            "report.html": verification_report(datasets, *by_model),
        }
        for notice in write_step(Path(out), results):
            progress(notice)
    return verifications


def _with_simulated_vbe(bias_range: BiasRange, verification: Verification) -> BiasRange:
    """Where Vbe was not measured, the checks take the Vbe that the model itself has at the scored biases."""
    vbe = np.concatenate(
        [c.simulated.vbe[c.scored.any & c.simulated.solved & (c.measured.ic > 0)] for c in verification.sweeps]
    )
    return replace(bias_range, vbe=(round(float(vbe.min()), 3), round(float(vbe.max()), 3))) if len(vbe) else bias_range


def _benches(
    device: DeviceUnderTest, built: ParameterSet | None, simulator: str | None, scratch: Path
) -> tuple[Bench, Bench | None]:
    """Load the subcircuit for the verdict and, where Xyce is to give a second opinion, its twin there."""
    with_xyce, model = wants_xyce(simulator), model_kind(device.subcircuit)
    if built is None or model is None:
        return _with_thermal_variant(device, simulator or Dialect.NGSPICE), None
    folder = device.library.absolute().parent
    files = GeneratedFiles(built, folder.parent, scratch)

    def in_xyce() -> Bench:
        twin = files.folder / xyce_library(built, model)
        twin = twin.with_stem(f"{twin.stem}_corners") if device.section else twin
        library = device.library if folder.name == Dialect.XYCE else twin
        return _with_thermal_variant(replace(device, library=library, compiled=files.plugin(model)), Dialect.XYCE)

    if (simulator or folder.name) == Dialect.XYCE:
        return in_xyce(), None
    if device.library.name.startswith(f"{built.name}_osdi"):
        if not loads_compiled():
            raise SetupError(f"{device.library.name} needs ngspice 44 or later with OSDI; verify {built.name}.lib here")
        return _with_thermal_variant(replace(device, compiled=files.osdi(model)), Dialect.NGSPICE), None
    twinned = with_xyce and device.params.keys() <= built.extracted(model).instance_parameters.keys() | {"m"}
    twinned = twinned and (files.folder / xyce_library(built, model)).is_file() and files.runs_in_xyce(model)
    return _with_thermal_variant(device, Dialect.NGSPICE), in_xyce() if twinned else None


def _with_thermal_variant(device: DeviceUnderTest, dialect: str) -> Bench:
    """Load the subcircuit, together with NAME_t if the library has such a five-pin one."""
    plain = load(device, dialect)
    variant = f"{device.subcircuit}_t"
    try:
        has_variant = plain.pins == 4 and plain.reloaded(subcircuit=variant, params={}).pins == 5
    except NetlistError as error:
        has_variant = not isinstance(error, NoSubcircuitError)  # one that is broken has to fail its check
    return plain.reloaded(thermal_subcircuit=variant) if has_variant else plain


def _size(bench: Bench, dataset: Dataset) -> dict[str, float]:
    geometry = asdict(dataset.geometry) if dataset.geometry else {}
    return {name: value for name, value in geometry.items() if value is not None and name in bench.parameters}


def _sized(bench: Bench, dataset: Dataset) -> Bench:
    size = _size(bench, dataset)
    return bench.reloaded(params={**size, **bench.device.params}) if size else bench


def _build_of(device: DeviceUnderTest, progress: Progress) -> ParameterSet | None:
    """Return the parameter set of DIR/ngspice/NAME.lib. Only its claims are used, never its values."""
    path, kind = device.library.absolute().parent.parent / "parameters.json", model_kind(device.subcircuit)
    if kind is None or not path.is_file():
        return None
    try:
        built = read_parameters(path)
    except InputError as error:
        progress(f"Taking no valid range from {error}")
        return None
    ours = kind in built.models and device.subcircuit.lower().removesuffix("_t") == f"{built.name}_{kind}".lower()
    return built if ours else None


def _max_power(bench: Bench, recipe: Recipe, built: ParameterSet | None, dataset: Dataset) -> float | None:
    """Keep a model without self-heating to the power that it is declared valid for."""
    declared = built and declared_range(built, model_kind(bench.device.subcircuit) or "", dataset).max_power
    return declared or (recipe.range.max_power if bench.rise_node is None else None)
