"""A CasADi function replayed by NumPy, one instruction at a time over all the points.

CasADi's interpreter takes 10 ns per instruction and point. NumPy takes a microsecond per instruction, nearly whatever
the number of points, so it is the quicker from about a hundred of them.
"""

from collections.abc import Callable
from typing import Any

import casadi as ca
import numpy as np

from modelgen.physics import Floats

Operation = Callable[[Floats, Floats, Floats], object]  # two operands, and where the result goes


def _unary(function: np.ufunc) -> Operation:
    return lambda x, _, out: function(x, out)


def _switched(test: Floats, value: Floats, out: Floats) -> None:
    """A choice by parameters alone falls the same way at every point."""
    out[:] = value if test[0] else 0.0


OPERATIONS: dict[int, Operation] = {
    ca.OP_ADD: np.add, ca.OP_SUB: np.subtract, ca.OP_MUL: np.multiply, ca.OP_DIV: np.divide,
    ca.OP_SQ: np.multiply, ca.OP_TWICE: np.add, ca.OP_POW: np.power, ca.OP_CONSTPOW: np.power,
    ca.OP_FMIN: lambda x, y, out: np.fmin(x, y, out=out), ca.OP_FMAX: lambda x, y, out: np.fmax(x, y, out=out),
    ca.OP_LT: np.less, ca.OP_LE: np.less_equal, ca.OP_EQ: np.equal, ca.OP_NE: np.not_equal,
    ca.OP_AND: np.logical_and, ca.OP_OR: np.logical_or, ca.OP_NOT: _unary(np.logical_not),
    ca.OP_IF_ELSE_ZERO: lambda test, value, out: np.copyto(out, np.where(test, value, 0.0)),
    ca.OP_NEG: _unary(np.negative), ca.OP_INV: _unary(np.reciprocal), ca.OP_FABS: _unary(np.abs),
    ca.OP_SIGN: _unary(np.sign), ca.OP_SQRT: _unary(np.sqrt), ca.OP_EXP: _unary(np.exp), ca.OP_LOG: _unary(np.log),
    ca.OP_TANH: _unary(np.tanh), ca.OP_OUTPUT: _unary(np.positive),
}  # fmt: skip


class Tape:
    """The instructions of a function of a point's inputs and of parameters that all points share.

    They work on the rows of one array: the inputs, the parameters, the outputs, the registers, and the constants.
    """

    def __init__(self, function: Any) -> None:
        sizes = [function.nnz_in(0), function.nnz_in(1), *map(function.nnz_out, range(function.n_out()))]
        self._starts: list[int] = np.cumsum([0, *sizes]).tolist()
        first_register = self._starts[-1]
        self._first_constant = first_register + function.sz_w()
        constants: dict[float, int] = {}
        held: dict[int, int] = {}  # the row that holds each register's present value
        varying = set(range(sizes[0]))  # the rows that differ from point to point
        self._steps: list[tuple[Operation, int, int, int]] = []
        for k in range(function.n_instructions()):
            code, taken, given = (
                function.instruction_id(k),
                function.instruction_input(k),
                function.instruction_output(k),
            )
            if code == ca.OP_CONST:
                number = constants.setdefault(function.instruction_constant(k), len(constants))
                held[given[0]] = self._first_constant + number
            elif code == ca.OP_INPUT:
                held[given[0]] = self._starts[taken[0]] + taken[1]
            elif code == ca.OP_OUTPUT:
                self._steps.append((OPERATIONS[code], held[taken[0]], 0, self._starts[2 + given[0]] + given[1]))
            else:
                first, second, result = held[taken[0]], held[taken[-1]], first_register + given[0]
                switch = code == ca.OP_IF_ELSE_ZERO and first not in varying
                self._steps.append((_switched if switch else OPERATIONS[code], first, second, result))
                (varying.add if {first, second} & varying else varying.discard)(result)
                held[given[0]] = result
        self._constants = np.array(list(constants), dtype=float)

    def __call__(self, inputs: Floats, parameters: Floats) -> list[Floats]:
        """Return the nonzero entries of each output, with a row for each row of `inputs`."""
        work = np.empty((self._first_constant + len(self._constants), len(inputs)))
        points, shared, *outputs, _ = np.split(work, self._starts[1:])
        points[:], shared[:], work[self._first_constant :] = inputs.T, parameters[:, None], self._constants[:, None]
        rows = list(work)
        with np.errstate(all="ignore"):
            for operation, first, second, result in self._steps:
                operation(rows[first], rows[second], rows[result])
        return [output.T for output in outputs]
