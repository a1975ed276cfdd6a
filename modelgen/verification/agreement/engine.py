"""Whether the files that were emitted say what the fit meant: each simulator against the engine."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np

from modelgen.emit.old_vbic import CEILING
from modelgen.engine import dc
from modelgen.engine.ac import SmallSignal
from modelgen.engine.circuit import BiasPoints, Circuit
from modelgen.errors import SetupError
from modelgen.families.registry import FAMILIES
from modelgen.measurements.dataset import BiasRange, Dataset, Drive, Geometry, Sweep
from modelgen.measurements.twoport import y_to_s
from modelgen.simulators.biases import solve_sweeps
from modelgen.simulators.ngspice import session as ngspice
from modelgen.simulators.ngspice.bench import Bench
from modelgen.simulators.ngspice.two_port import TwoPort
from modelgen.simulators.solution import SimulatedSweep
from modelgen.simulators.vacask.bench import VacaskTwoPort, verilog_a_device
from modelgen.stored.parameter_set import ParameterSet
from modelgen.verification.agreement.crosscheck import compare_sweeps, sample_sweeps
from modelgen.verification.agreement.vbic13 import vbic13_check
from modelgen.verification.results import Check

FIRST_UNPATCHED = 40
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


def _samples(parameters: ParameterSet, model: str, dataset: Dataset, bias_range: BiasRange) -> list[Sweep]:
    sweeps = [sweep for sweep in sample_sweeps(dataset, bias_range) if sweep.drive is not Drive.IC]
    if not FAMILIES[model].model.self_heating:  # the engine holds the macro-model's capacitances at tnom
        sweeps = [sweep for sweep in sweeps if sweep.s is None or abs(sweep.temperature - parameters.tnom) < 1]
    return [replace(sweep, vse=np.nan_to_num(sweep.vse)) for sweep in sweeps]


def agreement_checks(
    parameters: ParameterSet, model: str, bench: Bench, module: str | None, dataset: Dataset, bias_range: BiasRange
) -> list[Check]:
    """Compare ngspice, and VACASK on the text of the Verilog-A `module` if there is one, with the engine."""
    sweeps: Sequence[Sweep] = _samples(parameters, model, dataset, bias_range)
    circuit = Circuit.of(
        FAMILIES[model].model, parameters.instance(model, dataset.geometry, dataset.copies), parameters.tnom
    )
    engine = [engine_sweep(circuit, sweep) for sweep in sweeps]
    port, checks = TwoPort(bench, dataset.polarity, dataset.copies), []
    if "legacy" in bench.parameters and ngspice.version() < FIRST_UNPATCHED:
        name = "the patch for ngspice 39 follows the engine"
        checks.append(compare_sweeps(name, engine, solve_sweeps(port.solve, sweeps), *PATCH_TOLERANCES))
        # The plain card is held to the full tolerance, wherever that release can solve it.
        cool = [np.flatnonzero(~(result.rise > CEILING)) for result in engine]
        sweeps = [sweep.select(points) for sweep, points in zip(sweeps, cool, strict=True) if len(points)]
        engine = [result.select(points) for result, points in zip(engine, cool, strict=True) if len(points)]
        port = port.with_params(legacy=-1)
    spice = solve_sweeps(port.solve, sweeps)
    checks.append(compare_sweeps("ngspice agrees with the engine", engine, spice))
    if model == "vbic":
        size = geometry_params(parameters, dataset.geometry)
        values = parameters.instance(model, dataset.geometry, dataset.copies) | {"avc1": 0.0}

        def without_avalanche() -> list[SimulatedSweep]:
            return [engine_sweep(Circuit.of(FAMILIES[model].model, values, parameters.tnom), sweep) for sweep in sweeps]

        checks.append(vbic13_check(parameters, size, dataset.copies, sweeps, spice, without_avalanche))
    if module is not None:
        name = "Verilog-A in VACASK agrees with the engine"
        try:
            device = verilog_a_device(
                module, f"{parameters.name}_{model}", geometry_params(parameters, dataset.geometry)
            )
            compiled = solve_sweeps(VacaskTwoPort(device, dataset.polarity, dataset.copies).solve, sweeps)
            checks.append(compare_sweeps(name, engine, compiled))
        except SetupError as error:
            checks.append(Check.judge(name, False, f"not run: {error}"))
    return checks
