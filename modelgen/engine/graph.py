"""A model's equations as compiled CasADi functions of its unknowns and parameters.

The unknowns are the base and collector pin voltages, the inner node voltages and the lead currents. Each has one
row of I(u, p) + dQ(u, p)/dt; the rows of the two pins are the currents into them, and all others sum to zero.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache, partial
from typing import Any

import casadi as ca
import numpy as np

from modelgen.engine.tape import Tape
from modelgen.formulas.equations import GROUND, THERMAL, Equations
from modelgen.formulas.expressions import evaluate
from modelgen.formulas.numeric import evaluate_definitions, with_functions
from modelgen.formulas.parameter import Model
from modelgen.measurements.noise import THERMAL_DENSITY
from modelgen.physics import Floats, Indices

BASE, COLLECTOR = 0, 1
BATCH = 8  # points are padded to a multiple of this, since each new count costs a compilation
MANY_POINTS = 128  # from here a tape also repays the time to record it
GMIN = 1e-15
NEGLIGIBLE = 1e-24  # in SI units; the slope of an attofarad is a million times as large
_SYMBOLIC = {
    "exp": ca.exp, "ln": ca.log, "sqrt": ca.sqrt, "tanh": ca.tanh, "abs": ca.fabs, "min": ca.fmin, "max": ca.fmax,
    "if": lambda test, yes, no: ca.if_else(ca.SX(test), yes, no),
}  # fmt: skip


def single(array: Floats) -> Floats:
    """Return single precision, without the values whose products would be subnormal and ten times slower."""
    return np.where(np.abs(array) < NEGLIGIBLE, 0.0, array).astype(np.float32)


class Kernel:
    """Sparse matrices of one bias point's inputs, evaluated for many points in one call."""

    def __init__(self, inputs: Any, parameters: Any, outputs: Sequence[Any]) -> None:
        self._function = ca.Function("kernel", [inputs, parameters], list(outputs))
        self._shapes = [output.shape for output in outputs]
        self._places = [np.array(output.sparsity().get_triplet(), dtype=int).reshape(2, -1) for output in outputs]
        self._mapped: dict[int, Any] = {}

    @cached_property
    def _tape(self) -> Tape | None:
        try:
            return Tape(self._function)
        except KeyError:  # an operation that a later CasADi brings
            return None

    def _entries(self, inputs: Floats, parameters: Floats) -> list[Floats]:
        if len(inputs) >= MANY_POINTS and self._tape is not None:
            return self._tape(inputs, parameters)
        count = -(-len(inputs) // BATCH) * BATCH
        if count not in self._mapped:
            self._mapped[count] = self._function.map(count, [False, True], [False] * len(self._shapes)).buffer()
        buffer, run = self._mapped[count]
        arguments = [np.resize(inputs, (count, inputs.shape[1])), np.ascontiguousarray(parameters)]
        entries = [np.empty((count, places.shape[1])) for places in self._places]
        for index, array in enumerate(arguments):
            buffer.set_arg(index, array.data)
        for index, array in enumerate(entries):
            buffer.set_res(index, array.data)
        run()
        return [array[: len(inputs)] for array in entries]

    def __call__(self, inputs: Floats, parameters: Floats) -> list[Floats]:
        """Return each matrix as a dense array with a leading axis over the rows of `inputs`."""
        return list(map(_dense, self._entries(inputs, parameters), self._places, self._shapes))

    def by_parameter(self, inputs: Floats, parameters: Floats, columns: Indices, size: Floats) -> tuple[Floats, Floats]:
        """Return two matrices, of which the second is a derivative by the parameters.

        Only its `columns` are kept, each in units of its `size`, which lets single precision hold them.
        """
        first, second = self._entries(inputs, parameters)
        position = np.full(len(parameters), -1)
        position[columns] = np.arange(len(columns))
        rows, places = self._places[1][0], position[self._places[1][1]]
        wanted = places >= 0
        scaled = single(second[:, wanted] * size[places[wanted]])
        slopes = _dense(scaled, np.array([rows[wanted], places[wanted]]), (self._shapes[1][0], len(columns)))
        return _dense(first, self._places[0], self._shapes[0]), slopes


def _dense(entries: Any, places: Indices, shape: tuple[int, int]) -> Floats:
    dense = np.zeros((len(entries), shape[0] * shape[1]), dtype=entries.dtype)
    dense[:, places[0] * shape[1] + places[1]] = entries
    return dense.reshape(len(entries), *shape)


class Graph:
    """One model with some parameters known to be zero. A kernel's inputs are the unknowns, vse, tamb and tref."""

    def __init__(self, model: Model, zeros: frozenset[str]) -> None:
        equations = model.equations.without(zeros)
        connected = {node for b in equations.branches for node in (b.start, b.end)}
        self.nodes = {node: pin for node, pin in equations.nodes.items() if node in connected}
        self.unknowns = ["b", "c", *self.nodes, *(f"i_{lead.pin}" for lead in equations.leads)]
        self.parameters = [row.name for row in model.table if row.name not in zeros]
        self.thermal = self.unknowns.index(THERMAL) if THERMAL in self.nodes else None

        self._inputs = ca.SX.sym("u", len(self.unknowns) + 3)
        self._u = self._inputs[: len(self.unknowns)]
        self._p = ca.SX.sym("p", len(self.parameters))
        given = dict(zip([*self.unknowns, "s", "tamb", "tref"], ca.vertsplit(self._inputs), strict=True))
        voltage = given | {"e": 0.0, GROUND: 0.0}
        given |= {n: voltage[a] - voltage[b] for n, (a, b) in equations.probes.items() if {a, b} <= voltage.keys()}
        given |= dict(zip(self.parameters, ca.vertsplit(self._p), strict=True)) | {"gmin": GMIN, "selft": 1.0}
        callables = with_functions(_SYMBOLIC, equations.functions)
        scope = evaluate_definitions(equations.body, (), given, callables)
        self._equations: Equations = equations
        self._symbolic = partial(evaluate, scope=scope, functions=callables)

        current = {name: ca.SX(0) for name in voltage}
        charge = dict(current)
        for b in equations.branches:
            for total, formula in ((current, b.current), (charge, b.charge)):
                flow = evaluate(formula, scope, callables)
                total[b.start] = total[b.start] + flow
                total[b.end] = total[b.end] - flow
        for lead in equations.leads:
            name = f"i_{lead.pin}"
            current[lead.pin] = current[lead.pin] + scope[name]
            current[lead.inner] = current[lead.inner] - scope[name]
            drop = evaluate(lead.resistance, scope, callables) * scope[name]
            current[name] = drop - voltage[lead.pin] + voltage[lead.inner]
            charge[name] = evaluate(lead.inductance, scope, callables) * scope[name]
        both = ca.cse(ca.horzcat(*(ca.vertcat(*(row[name] for name in self.unknowns)) for row in (current, charge))))
        self._current, self._charge = ca.horzsplit(both)
        self._conductance = ca.jacobian(self._current, self._u)
        self._capacitance = ca.jacobian(self._charge, self._u)

        self.junctions = np.zeros((len(equations.junctions), len(self.unknowns)))
        for row, probe in zip(self.junctions, equations.junctions, strict=True):
            for sign, node in zip((1, -1), equations.probes[probe], strict=True):
                row[self.unknowns.index(node)] = sign
        self.conductance_places = tuple(map(np.array, self._conductance.sparsity().get_triplet()))
        self.capacitance_places = tuple(map(np.array, self._capacitance.sparsity().get_triplet()))

    @cached_property
    def static(self) -> Kernel:
        """I and dI/du."""
        return Kernel(self._inputs, self._p, [self._current, self._conductance])

    @cached_property
    def static_slopes(self) -> Kernel:
        """dI/du and dI/dp."""
        return Kernel(self._inputs, self._p, [self._conductance, ca.jacobian(self._current, self._p)])

    @cached_property
    def linear(self) -> Kernel:
        """dI/du and dQ/du."""
        return Kernel(self._inputs, self._p, ca.cse([self._conductance, self._capacitance]))

    @cached_property
    def linear_slopes(self) -> Kernel:
        """The derivatives of the nonzero entries of dI/du, then of dQ/du, by u and by p."""
        entries = ca.cse(ca.vertcat(*self._conductance.nonzeros(), *self._capacitance.nonzeros()))
        return Kernel(self._inputs, self._p, [ca.jacobian(entries, self._u), ca.jacobian(entries, self._p)])

    @cached_property
    def noise_rows(self) -> Floats:
        """The rows (n, K) that each noise source enters. One across a lead is a voltage in that lead's own row."""
        rows = np.zeros((len(self.unknowns), len(self._equations.noise)))
        leads = {(lead.pin, lead.inner): f"i_{lead.pin}" for lead in self._equations.leads}
        for column, source in zip(rows.T, self._equations.noise, strict=True):
            ends = (source.start, source.end)
            for node, sign in zip((leads[ends],) if ends in leads else ends, (1, -1), strict=False):
                if node in self.unknowns:
                    column[self.unknowns.index(node)] = sign
        return rows

    @cached_property
    def _noise(self) -> Any:
        sources = self._equations.noise
        resistance = {(lead.pin, lead.inner): lead.resistance for lead in self._equations.leads}
        densities = [
            self._symbolic(s.density) * self._symbolic(resistance.get((s.start, s.end), 1.0)) ** 2 / THERMAL_DENSITY
            for s in sources
        ]
        exponents = [self._symbolic(source.flicker_exponent or 0.0) for source in sources]
        return ca.cse(ca.vertcat(ca.SX(0, 1), *densities, *exponents))

    @cached_property
    def noise(self) -> Kernel:
        """Each noise source's density at 1 Hz over 4kT0, and then the exponent with which each falls."""
        return Kernel(self._inputs, self._p, [self._noise])

    @cached_property
    def noise_slopes(self) -> Kernel:
        """The derivatives of those by u and by p."""
        return Kernel(self._inputs, self._p, [ca.jacobian(self._noise, self._u), ca.jacobian(self._noise, self._p)])


@lru_cache(maxsize=16)
def graph_of(model: Model, zeros: frozenset[str]) -> Graph:
    return Graph(model, zeros)
