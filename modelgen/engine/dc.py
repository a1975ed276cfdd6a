"""Operating points by damped Newton iteration, on all bias points at once."""

from dataclasses import dataclass

import numpy as np

from modelgen.engine.circuit import BiasPoints, Circuit
from modelgen.engine.graph import BASE, COLLECTOR, single
from modelgen.formulas.expressions import evaluate, parse
from modelgen.physics import Floats, Indices, Mask

JUNCTION_STEP = 0.06  # V
STARTED_OFF = 0.5  # V by which the inner base starts below its pin, at a second try
THERMAL_STEP = 15.0  # K
RUNAWAY = 500.0  # K; a solution beyond it is no operating point
TOLERANCE = 1e-5  # V, on the last step; the error left goes as its square


@dataclass(frozen=True)
class OperatingPoints:
    unknowns: Floats  # (N, n)
    solved: Mask


def solve(circuit: Circuit, biases: BiasPoints, start: Floats | None = None) -> OperatingPoints:
    """Solve every point from `start`, and from cold where that is missing or fails."""
    if start is None:
        return _solve_cold(circuit, biases)
    warm = _newton(circuit, biases, start, iterations=15)
    if not warm.solved.all():
        failed = ~warm.solved
        cold = _solve_cold(circuit, biases[failed])
        warm.unknowns[failed], warm.solved[failed] = cold.unknowns, cold.solved
    return warm


def _solve_cold(circuit: Circuit, biases: BiasPoints, lift: float = 0.0) -> OperatingPoints:
    """Settle the base voltage first, then the heating, and only then force a current."""
    graph = circuit.graph
    known = np.isfinite(biases.vbe)
    vbe = biases.vbe if known.all() else np.where(known, biases.vbe, _turn_on_voltage(circuit, biases) + lift)
    held = BiasPoints(
        np.zeros_like(biases.drive), vbe, biases.vce, biases.vse, biases.ib, biases.ic, biases.temperature
    )
    pins = {"b": vbe, "c": biases.vce, "s": biases.vse}
    start = np.zeros((len(biases), len(graph.unknowns)))
    for index, name in enumerate(graph.unknowns):
        start[:, index] = pins.get(graph.nodes.get(name, name), 0.0)
    points = _newton(circuit, held, start, iterations=80, heating=False)
    if (lost := ~points.solved & known).any():
        # From far forward, junctions behind large resistances can cycle. From below, each step is limited.
        lowered = start[lost] - STARTED_OFF * np.array([graph.nodes.get(name) == "b" for name in graph.unknowns])
        again = _newton(circuit, held[lost], lowered, iterations=80, heating=False)
        points.unknowns[lost], points.solved[lost] = again.unknowns, again.solved
    if not known.all():
        points = _newton(circuit, biases, points.unknowns, iterations=80, heating=False)
    elif biases.drive.any():
        heated = _newton(circuit, held, points.unknowns, iterations=60)
        points.unknowns[heated.solved] = heated.unknowns[heated.solved]
    points = _newton(circuit, biases, points.unknowns, iterations=80)
    if not lift and (failed := ~points.solved & ~known).any():
        # Past BVceo, Ib falls with Vbe before it rises, and a guess on the falling side leads away from the solution.
        again = _solve_cold(circuit, biases[failed], lift=2 * JUNCTION_STEP)
        points.unknowns[failed], points.solved[failed] = again.unknowns, again.solved
    return points


def _turn_on_voltage(circuit: Circuit, biases: BiasPoints) -> Floats:
    """Guess Vbe from the ideal diode law, where only a current is known."""
    values = dict.fromkeys(circuit.model.parameters, 0.0) | dict(
        zip(circuit.graph.parameters, circuit.values, strict=True)
    )
    current = np.where(np.isfinite(biases.ic), biases.ic, 30 * np.nan_to_num(biases.ib))
    scope = values | {"vt": 8.617e-5 * circuit.tnom, "ic": np.maximum(current, 1e-12)}
    return np.asarray(evaluate(parse(circuit.model.turn_on), scope, {"ln": np.log}))


def _apply_drive(matrix: Floats, drive: Indices, voltage_row: Floats | float) -> None:
    """Turn the base row of `matrix` into the forced quantity's, in place."""
    matrix[drive == 2, BASE] = matrix[drive == 2, COLLECTOR]
    matrix[drive == 0, BASE] = voltage_row


def _pinned(conductance: Floats, drive: Indices) -> Floats:
    """Return the Jacobian of the equations that are solved, in which the sources replace the pins' rows."""
    jacobian, identity = conductance.copy(), np.eye(conductance.shape[1])
    _apply_drive(jacobian, drive, identity[BASE])
    jacobian[:, COLLECTOR] = identity[COLLECTOR]
    return jacobian


def _solve_each(matrix: Floats, right: Floats) -> Floats:
    """Solve a stack of systems. One that is singular gives NaN and spares the others."""
    try:
        return np.asarray(np.linalg.solve(matrix, right), dtype=float)
    except np.linalg.LinAlgError:
        if len(matrix) == 1:
            return np.full_like(right, np.nan)
        half = len(matrix) // 2
        return np.concatenate([_solve_each(matrix[:half], right[:half]), _solve_each(matrix[half:], right[half:])])


def _newton(
    circuit: Circuit, biases: BiasPoints, start: Floats, iterations: int, heating: bool = True
) -> OperatingPoints:
    graph = circuit.graph
    inputs = circuit.inputs(start, biases)
    unknowns = inputs[:, : start.shape[1]]
    forced = np.choose(biases.drive, [biases.vbe, biases.ib, biases.ic])
    solved = np.zeros(len(biases), dtype=bool)
    active = np.arange(len(biases))
    with np.errstate(all="ignore"):
        for _ in range(iterations):
            if not len(active):
                break
            drive = biases.drive[active]
            error, conductance = graph.static(inputs[active], circuit.values)
            jacobian = _pinned(conductance, drive)
            _apply_drive(error, drive, unknowns[active[drive == 0], BASE, None])
            error[:, BASE, 0] -= forced[active]
            error[:, COLLECTOR, 0] = unknowns[active, COLLECTOR] - biases.vce[active]
            if graph.thermal is not None and not heating:
                error[:, graph.thermal], jacobian[:, graph.thermal] = 0.0, np.eye(start.shape[1])[graph.thermal]
            step = -_solve_each(jacobian, error)[..., 0]

            # A junction may move freely while it stays off; its rise into conduction is what must be limited.
            voltage, change = unknowns[active] @ graph.junctions.T, step @ graph.junctions.T
            room = JUNCTION_STEP + np.where(change > 0, np.maximum(0.4 - voltage, 0.0), 0.15)
            excess = (np.abs(change) / room).max(axis=1)
            if graph.thermal is not None:
                excess = np.maximum(excess, np.abs(step[:, graph.thermal]) / THERMAL_STEP)
            finite = np.isfinite(step).all(axis=1)
            unknowns[active[finite]] += (step / np.maximum(excess, 1.0)[:, None])[finite]
            size = (np.abs(step) / (1 + np.abs(unknowns[active]))).max(axis=1)
            done = finite & (size < TOLERANCE)
            solved[active[done]] = True
            active = active[finite & ~done]
    if graph.thermal is not None:
        solved &= (unknowns[:, graph.thermal] < RUNAWAY) & (unknowns[:, graph.thermal] > -1.0)
    return OperatingPoints(unknowns.copy(), solved)


def terminal_values(circuit: Circuit, unknowns: Floats) -> tuple[Floats, Floats, Floats]:
    """Pick Vbe, Ib and Ic out of the unknowns (N, n), or their derivatives out of (N, n, P)."""
    index = circuit.graph.unknowns.index
    return unknowns[:, BASE], unknowns[:, index("i_b")], unknowns[:, index("i_c")]


def sensitivities(circuit: Circuit, biases: BiasPoints, unknowns: Floats, columns: Indices, size: Floats) -> Floats:
    """Return du/dp (N, n, P) for the parameters in `columns`, each in units of its `size`."""
    inputs = circuit.inputs(unknowns, biases)
    conductance, slopes = circuit.graph.static_slopes.by_parameter(inputs, circuit.values, columns, size)
    _apply_drive(slopes, biases.drive, 0.0)
    slopes[:, COLLECTOR] = 0.0
    jacobian = _pinned(conductance, biases.drive)
    inverse = _solve_each(jacobian, np.tile(-np.eye(unknowns.shape[1]), (len(jacobian), 1, 1)))
    return single(inverse @ slopes)
