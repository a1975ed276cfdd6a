"""Formulas written once as text, to be evaluated, simplified or printed in a simulator's syntax.

The syntax is a subset of Python's: arithmetic, `**`, one comparison in `a if test else b`, and calls.
"""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any


@dataclass(frozen=True)
class Call:
    """An operator ("+", "neg", ">", "if" ...) or a function, applied to its arguments."""

    name: str
    arguments: tuple["Expression", ...]


Expression = float | str | Call  # a number, a name or a call

OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "neg": operator.neg, ">": operator.gt, "<": operator.lt, "pow": operator.pow,
}  # fmt: skip
_SYMBOLS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "pow", ast.Gt: ">", ast.Lt: "<"}


@cache
def parse(text: str) -> Expression:
    # "is" is a keyword in Python and a saturation current here.
    return _convert(ast.parse("(" + re.sub(r"\bis\b", "is_", text) + ")", mode="eval").body)


def _convert(node: ast.expr) -> Expression:
    match node:
        case ast.Constant(value=int() | float() as value):
            return float(value)
        case ast.Name(id=name):
            return "is" if name == "is_" else name
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return _fold("neg", (_convert(operand),))
        case ast.BinOp(left=left, op=op, right=right) | ast.Compare(left=left, ops=[op], comparators=[right]):
            return Call(_SYMBOLS[type(op)], (_convert(left), _convert(right)))
        case ast.IfExp(test=test, body=body, orelse=otherwise):
            return Call("if", (_convert(test), _convert(body), _convert(otherwise)))
        case ast.Call(func=ast.Name(id=name), args=arguments):
            return Call(name, tuple(map(_convert, arguments)))
    raise ValueError(f"not a formula: {ast.unparse(node)}")


def names(expression: Expression) -> list[str]:
    """List every use of a name, in order."""
    if isinstance(expression, Call):
        return [name for argument in expression.arguments for name in names(argument)]
    return [expression] if isinstance(expression, str) else []


def evaluate(expression: Expression, scope: Mapping[str, Any], functions: Mapping[str, Callable[..., Any]]) -> Any:
    """Compute with whatever `scope` holds: numbers or symbols. `functions` gives "if", "exp" and the like."""
    if isinstance(expression, Call):
        function = functions.get(expression.name) or OPERATORS[expression.name]
        return function(*(evaluate(argument, scope, functions) for argument in expression.arguments))
    return scope[expression] if isinstance(expression, str) else expression


def substitute(expression: Expression, replacements: Mapping[str, Expression]) -> Expression:
    """Replace names, then drop whatever a zero or a one has made redundant."""
    if isinstance(expression, Call):
        return _fold(expression.name, tuple(substitute(argument, replacements) for argument in expression.arguments))
    return replacements.get(expression, expression) if isinstance(expression, str) else expression


def decide(expression: Expression, values: Mapping[str, Expression]) -> Expression:
    """Keep one side of each conditional whose test `values` settle. Names are replaced nowhere else."""
    if not isinstance(expression, Call):
        return expression
    if expression.name == "if" and isinstance(test := substitute(expression.arguments[0], values), float):
        return decide(expression.arguments[1 if test else 2], values)
    return Call(expression.name, tuple(decide(argument, values) for argument in expression.arguments))


def _fold(name: str, arguments: tuple[Expression, ...]) -> Expression:
    match name, arguments:
        case "if", (float() as test, when_true, when_false):
            return when_true if test else when_false
        case ("*", (0.0, _) | (_, 0.0)) | ("/", (0.0, _)):
            return 0.0
        case ("+", (0.0, kept) | (kept, 0.0)) | ("-", (kept, 0.0)) | ("*", (1.0, kept) | (kept, 1.0)):
            return kept
        case "/" | "pow", (kept, 1.0):
            return kept
        case "-", (0.0, kept):
            return _fold("neg", (kept,))
        case "*", (-1.0, kept):
            return _fold("neg", (kept,))
        case ("pow", (_, 0.0)) | ("exp", (0.0,)):
            return 1.0
        case "min" | "max", (float() as first, float() as second):
            return min(first, second) if name == "min" else max(first, second)
        case "abs", (0.0,):
            return 0.0
        case "/", (_, 0.0):  # in the branch of a conditional that is about to be dropped
            return Call(name, arguments)
    if name in OPERATORS and all(isinstance(argument, float) for argument in arguments):
        return float(OPERATORS[name](*arguments))
    return Call(name, arguments)


def number(value: float) -> str:
    """Write a number in plain or exponent form, never with a suffix, which simulators read differently."""
    return f"{value + 0.0:.9g}"


@dataclass(frozen=True)
class Syntax:
    """How one language writes a formula."""

    power: str = "pow({}, {})"
    conditional: str = "({} ? {} : {})"
    space: str = " "
    real_literals: bool = False  # Verilog-A divides whole numbers as integers

    def write(self, expression: Expression, context: int = 0) -> str:
        """Print with only the parentheses that an operator of precedence `context` needs around it."""
        if isinstance(expression, str):
            return expression
        if not isinstance(expression, Call):
            text = number(expression)
            text += ".0" if self.real_literals and text.lstrip("-").isdigit() else ""
            return f"({text})" if expression < 0 and context else text
        name, arguments = expression.name, expression.arguments
        if name == "neg":
            text = "-" + self.write(arguments[0], 3)
            return f"({text})" if context else text
        if name in _PRECEDENCE:
            rank = _PRECEDENCE[name]
            right = self.write(arguments[1], rank if name in "+*" else rank + 1)
            text = f"{self.write(arguments[0], rank)}{self.space}{name}{self.space}{right}"
            return f"({text})" if rank < context else text
        if name == "if":
            return self.conditional.format(self.write(arguments[0], 2), *(self.write(a, 1) for a in arguments[1:]))
        if name == "pow":
            return self.power.format(*map(self.write, arguments))
        return f"{name}({(',' + self.space).join(map(self.write, arguments))})"


_PRECEDENCE = {">": 1, "<": 1, "+": 2, "-": 2, "*": 3, "/": 3}
