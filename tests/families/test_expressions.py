import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modelgen.formulas.expressions import Call, Syntax, evaluate, parse, substitute
from modelgen.formulas.numeric import NUMBERS

VALUES = {"a": 1.7, "is": -0.3, "c": 2.9}
leaves = st.sampled_from([*VALUES, 0.0, 1.0, -1.0, 2.5, -4.0])
formulas = st.recursive(
    leaves,
    lambda inner: (
        st.builds(lambda op, a, b: Call(op, (a, b)), st.sampled_from("+-*"), inner, inner)
        | st.builds(lambda a, b: Call("/", (a, Call("+", (Call("abs", (b,)), 1.0)))), inner, inner)
        | st.builds(lambda a, b: Call("/", (a, Call("*", ("c", Call("exp", (Call("tanh", (b,)),)))))), inner, inner)
        | st.builds(lambda a: Call("neg", (a,)), inner)
    ),
    max_leaves=12,
)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(formulas)
def test_printing_and_simplifying_keep_the_value(formula):
    expected = pytest.approx(evaluate(formula, VALUES, NUMBERS), rel=1e-7, abs=1e-7)
    assert evaluate(parse(Syntax().write(formula)), VALUES, NUMBERS) == expected
    assert evaluate(substitute(formula, {"a": 1.7}), VALUES, NUMBERS) == expected


def test_a_zero_parameter_takes_its_term_away():
    assert substitute(parse("a + (c / k if k > 0 else 0) + k * exp(a)"), {"k": 0.0}) == "a"


def test_verilog_a_never_divides_whole_numbers():
    assert Syntax(real_literals=True).write(parse("1 / 3 * a ** 2")) == "1.0 / 3.0 * pow(a, 2.0)"
