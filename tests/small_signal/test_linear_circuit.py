"""The emitted subcircuit, run in ngspice, is the circuit of the equations."""

import numpy as np
import pytest
import skrf

from modelgen.emit.linear_circuit import linear_subcircuit, touchstone
from modelgen.errors import ExtractionError
from modelgen.extraction.direct.small_signal.circuit import (
    ELEMENTS,
    admittance,
    inner_admittance,
    laplace,
    s_error,
    scattering,
    without_shell,
)
from modelgen.pipeline.small_signal import simulate_subcircuit

FREQUENCY = np.array([0.1e9, 7e9, 33e9, 110e9])
SIZES = {"ohm": 10, "H": 10e-12, "F": 20e-15, "S": 1e-3, "s": 1e-12}


def random_circuit(seed):
    """Each element is positive, absent or, for odd seeds, negative."""
    random = np.random.default_rng(seed)
    signs = [1, 1, 1, 0, -1 if seed % 2 else 1]
    values = {n: SIZES[e.unit] * random.uniform(0.2, 2) * random.choice(signs) for n, e in ELEMENTS.items()}
    return values | {"gm0": 100 * values["gm0"], "tau2": abs(values["tau2"]), "cbe": 200e-15}


@pytest.mark.parametrize("seed", range(24))
def test_ngspice_agrees_with_the_equations(seed):
    values = random_circuit(seed)
    simulated = simulate_subcircuit(linear_subcircuit("dut", values), "dut", FREQUENCY)
    assert s_error(simulated, scattering(values, FREQUENCY)[0]) < 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_removing_the_shell_undoes_adding_it(seed):
    values, jw = random_circuit(seed), laplace(FREQUENCY)
    inner = without_shell(admittance(values, FREQUENCY), values, jw)
    np.testing.assert_allclose(inner, inner_admittance(values, jw), rtol=0, atol=1e-12)


def test_scikit_rf_reads_the_touchstone_file_in_the_same_port_order(tmp_path):
    s = scattering(random_circuit(0) | {"gm0": 0.2}, FREQUENCY)[0]
    (tmp_path / "a.s2p").write_text(touchstone(FREQUENCY, s, ["µ\n# GHz Y MA"]))
    network = skrf.Network(tmp_path / "a.s2p")
    np.testing.assert_allclose(network.s, s, rtol=0, atol=1e-7)
    assert network.f.tolist() == FREQUENCY.tolist()


def test_a_remark_stays_a_comment():
    lines = linear_subcircuit("dut", {"cbe": 1e-13}, ["a\nrshort b e 1\r.end"]).splitlines()
    assert [line.split()[0] for line in lines if not line.startswith("*")] == [".subckt", "cbe", ".ends"]


def test_an_undetermined_element_is_refused():
    with pytest.raises(ExtractionError, match="rbi"):
        linear_subcircuit("dut", {"rbi": float("nan")})
