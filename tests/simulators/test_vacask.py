import numpy as np
import pytest

from modelgen.simulators.vacask import session as vacask

RESISTOR = """`include "disciplines.vams"
module res(a, b);
    inout a, b;
    electrical a, b;
    analog I(a, b) <+ V(a, b) / 50 + ddt(1e-12 * V(a, b));
endmodule
"""
DECK = """one resistor
load "res.osdi"
model res res
model vsource vsource
v1 (a 0) vsource dc=2 mag=1
r1 (a 0) res
control
{}
endc
"""


def run(control, **options):
    return vacask.run(DECK.format(control), {"res.osdi": vacask.compile_module(RESISTOR)}, **options)


def test_a_compiled_module_gives_real_and_complex_results():
    result = run("analysis bias op\nanalysis small ac values=[1e9, 2e9]")
    assert result.failure is None
    np.testing.assert_allclose(result.analyses["bias"]["v1:flow(br)"], [-0.04], rtol=1e-9, atol=0)
    expected = -(0.02 + 2j * np.pi * np.array([1e-3, 2e-3]))
    np.testing.assert_allclose(result.analyses["small"]["v1:flow(br)"], expected, rtol=1e-9, atol=0)


def test_a_run_over_its_time_limit_is_a_named_failure():
    result = run("analysis long tran stop=1 step=1e-12 maxstep=1e-12 start=0.99", time_limit=0.5)
    assert result.failure == "time limit"
    assert "long" not in result.analyses


def test_a_bad_netlist_is_refused():
    assert run('alter instance("v9") dc=1').failure == "refused"


def test_a_compile_error_names_the_file_and_the_cause():
    with pytest.raises(vacask.CompileError, match=r"(?s)mine\.va.*missing"):
        vacask.compile_module(RESISTOR.replace("/ 50", "/ missing"), "mine.va")


def test_a_cut_raw_file_gives_nothing():
    header = b"Flags: real\nNo. Variables: 2\nNo. Points: 2\nVariables:\n\t0\ta\tx\n\t1\tb\tx\nBinary:\n"
    whole = header + np.arange(4.0).tobytes()
    assert vacask.read_raw(whole)["b"].tolist() == [1.0, 3.0]
    assert vacask.read_raw(whole[:-1]) == {}
