"""Whether the files that were emitted say what the fit meant: each simulator against the engine."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from modelgen.engine import dc
from modelgen.engine.ac import SmallSignal
from modelgen.engine.circuit import BiasPoints, Circuit
from modelgen.errors import MissingExtra, SetupError
from modelgen.families.registry import FAMILIES
from modelgen.formulas.leads import StructureLeads
from modelgen.measurements.dataset import BiasRange, Dataset, Drive, Geometry, ProbeResistance, Sweep
from modelgen.measurements.twoport import y_to_s
from modelgen.simulators.bench import Bench
from modelgen.simulators.biases import solve_sweeps
from modelgen.simulators.solution import SimulatedSweep
from modelgen.simulators.source_pull import simulate_noise
from modelgen.simulators.two_port import TwoPort
from modelgen.simulators.vacask.bench import VacaskTwoPort, verilog_a_device
from modelgen.stored.parameter_set import ParameterSet
from modelgen.verification.agreement.crosscheck import compare_sweeps, sample_sweeps
from modelgen.verification.agreement.noise import compare_noise, noise_frequencies, noise_samples
from modelgen.verification.agreement.twin import twin_check, with_package
from modelgen.verification.results import Check

TIGHTER = (1e-5, 1e-6)  # relative tolerances
PATCH_TOLERANCES = (0.1, 0.05)  # DC and S, at the worst point: it approximates above the ceiling


def geometry_params(parameters: ParameterSet, geometry: Geometry | None) -> dict[str, float]:
    """Return the instance parameters that select this size."""
    known = parameters.sizing.ranges if parameters.sizing and geometry else ()
    return {name: value for name, value in asdict(geometry or Geometry()).items() if name in known and value}


def engine_sweep(circuit: Circuit, sweep: Sweep) -> SimulatedSweep:
    """Solve a sweep in the engine."""
    biases = BiasPoints.of(sweep)
    points = dc.solve(circuit, biases)
    unknowns = np.where(points.solved[:, None], points.unknowns, 0.0)
    s = None
    if sweep.frequency is not None:
        s = y_to_s(SmallSignal(circuit, biases, unknowns, np.tile(sweep.frequency, (len(sweep), 1))).y)
    rise = np.zeros(len(sweep)) if circuit.graph.thermal is None else unknowns[:, circuit.graph.thermal]
    solution = SimulatedSweep(*dc.terminal_values(circuit, unknowns), rise, s)
    return solution.without(dict.fromkeys(np.flatnonzero(~points.solved).tolist(), "no convergence in the engine"))


def _without_probes(sweep: Sweep, probe: ProbeResistance) -> Sweep:
    """Take off the probes' drop twice: without their ballast, the hottest measured state can be unstable."""
    inner = BiasPoints.of(sweep, probe)
    return replace(sweep, vbe=2 * inner.vbe - sweep.vbe, vce=inner.vce)


def _samples(parameters: ParameterSet, model: str, dataset: Dataset, bias_range: BiasRange) -> list[Sweep]:
    probe = (parameters.fixture or StructureLeads()).probes_of(dataset)
    sweeps = [_without_probes(sweep, probe) for sweep in sample_sweeps(dataset, bias_range)]
    for k, sweep in enumerate(sweeps):
        if sweep.drive is Drive.IC:  # a simulator only comes near a collector current, so its base current is forced
            [found] = _in_engine(parameters, model, dataset, [replace(sweep, frequency=None)])
            sweeps[k] = replace(sweep, drive=Drive.IB, ib=found.ib).select(~(found.ib <= 0))
    if not FAMILIES[model].model.self_heating:  # the engine holds the macro-model's capacitances at tnom
        sweeps = [sweep for sweep in sweeps if sweep.s is None or abs(sweep.temperature - parameters.tnom) < 1]
    return [replace(sweep, vse=np.nan_to_num(sweep.vse)) for sweep in sweeps if len(sweep)]


def _in_engine(
    parameters: ParameterSet, model: str, dataset: Dataset, sweeps: Sequence[Sweep], **changed: float
) -> list[SimulatedSweep]:
    values = parameters.instance(model, dataset.geometry, dataset.copies) | changed
    return [engine_sweep(Circuit.of(FAMILIES[model].model, values, parameters.tnom), sweep) for sweep in sweeps]


def _where_solved(better: SimulatedSweep, otherwise: SimulatedSweep) -> SimulatedSweep:
    points = np.flatnonzero(better.solved)
    return otherwise.with_points(points, better.select(points))


def patch_check(parameters: ParameterSet, model: str, bench: Bench, dataset: Dataset, bias_range: BiasRange) -> Check:
    """Compare the library's approximate patch for an old release with the engine."""
    sweeps = _samples(parameters, model, dataset, bias_range)
    patched = solve_sweeps(TwoPort(bench, dataset.polarity, dataset.copies).solve, sweeps)
    return compare_sweeps(
        "the measured biases", _in_engine(parameters, model, dataset, sweeps), patched, *PATCH_TOLERANCES
    )


def agreement_checks(
    parameters: ParameterSet, model: str, bench: Bench, module: str | None, dataset: Dataset, bias_range: BiasRange
) -> list[Check]:
    """Compare the bench, and VACASK on the text of the Verilog-A `module` if there is one, with the engine."""
    sweeps = _samples(parameters, model, dataset, bias_range)
    engine = _in_engine(parameters, model, dataset, sweeps)
    port = TwoPort(bench, dataset.polarity, dataset.copies)
    spice = solve_sweeps(port.solve, sweeps)
    name = f"{bench.dialect} agrees with the engine"
    for tolerance in TIGHTER:
        if compare_sweeps(name, engine, spice).failed:  # an iteration that converges slowly stops short of the solution
            closer = solve_sweeps(replace(port, tolerance=tolerance).solve, sweeps)
            spice = [_where_solved(*pair) for pair in zip(closer, spice, strict=True)]
    checks = [compare_sweeps(name, engine, spice)]
    family, values = FAMILIES[model], parameters.instance(model, dataset.geometry)
    # ngspice's own devices have no usable thermal feedback in AC, which acts where flicker noise does.
    flickers = any(values[name] for name in family.model.flicker[:1]) and dataset.copies == 1
    frequency = noise_frequencies(parameters.max_frequency, flickers and bool(module or not family.model.self_heating))
    noisy = noise_samples(sweeps, engine, parameters.tnom, frequency)
    circuit = Circuit.of(family.model, parameters.instance(model, dataset.geometry, dataset.copies), parameters.tnom)
    if bench.simulates_noise:
        name = f"noise in {bench.dialect} agrees with the engine"
        checks.append(compare_noise(name, circuit, noisy, simulate_noise(port.solve, port.noise, noisy)))
    if twin := FAMILIES[model].twin:
        size = geometry_params(parameters, dataset.geometry)
        without_effect = partial(_in_engine, parameters, model, dataset, sweeps, **{twin.differing[0]: 0.0})
        checks.append(twin_check(parameters, model, size, dataset.copies, sweeps, spice, without_effect))
    if module is not None:
        name = "Verilog-A in VACASK agrees with the engine"
        try:
            device = verilog_a_device(
                module, f"{parameters.name}_{model}", geometry_params(parameters, dataset.geometry)
            )
            compiled = VacaskTwoPort(with_package(device, values), dataset.polarity, dataset.copies)
            checks.append(compare_sweeps(name, engine, solve_sweeps(compiled.solve, sweeps)))
            found = simulate_noise(compiled.solve, compiled.noise, noisy)
            checks.append(compare_noise("noise in VACASK agrees with the engine", circuit, noisy, found))
        except MissingExtra as error:
            checks.append(Check.skip(name, f"not run: {error}"))
        except SetupError as error:
            checks.append(Check.judge(name, False, f"not run: {error}"))
    return checks
