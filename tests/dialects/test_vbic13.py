"""The Xyce card on VBIC 1.3 in VACASK, against the ngspice card over the valid range."""

from dataclasses import replace

import numpy as np
import pytest
from model_sets import only, plain, rich, with_values

from modelgen.emit import ngspice
from modelgen.engine.circuit import Circuit
from modelgen.families.vbic import equations as vbic
from modelgen.files import write_files
from modelgen.measurements.dataset import BiasRange, Drive, Kind, Sweep
from modelgen.simulators.available import load
from modelgen.simulators.biases import Biases, solve_sweeps
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.two_port import TwoPort
from modelgen.simulators.vacask.bench import VacaskTwoPort
from modelgen.verification.agreement.engine import engine_sweep
from modelgen.verification.agreement.twin import twin_check, twin_device


def grid(parameters):
    axes = np.linspace(*parameters.bias_range.vbe, 6), np.linspace(*parameters.bias_range.vce, 4)
    vbe, vce = (axis.ravel() for axis in np.meshgrid(*axes))
    zero, good, frequency = np.zeros(len(vbe)), np.ones(len(vbe), dtype=bool), np.array([2e8, 2e9, 2e10])
    return Sweep(
        "grid", Kind.ACTIVE_S, Drive.VBE, parameters.tnom, vbe, vce, zero, zero, zero, good, good, zero.astype(int),
        frequency=frequency, s=np.zeros((len(vbe), 3, 2, 2), dtype=complex),
    )  # fmt: skip


def check(parameters, folder, size, in_vacask=None):
    write_files(folder, {"dut.lib": ngspice.library(replace(only(parameters, "vbic"), statistics=None))})
    bench = load(DeviceUnderTest(folder / "dut.lib", "dut_vbic", None, size, "dut_vbic_t"))
    sweeps = [grid(parameters)]
    spice = solve_sweeps(TwoPort(bench.unpatched(), parameters.polarity).solve, sweeps)
    calm = Circuit.of(vbic.MODEL, parameters.instance("vbic") | {"avc1": 0.0}, parameters.tnom)
    return twin_check(in_vacask or parameters, "vbic", size, 1, sweeps, spice, lambda: [engine_sweep(calm, sweeps[0])])


@pytest.mark.parametrize(
    ("parameters", "size"),
    [(plain(), {}), (rich(), {"nx": 2, "le": 7e-6}), (rich("pnp"), {})],
    ids=["plain", "sized", "pnp"],
)
def test_the_two_agree(parameters, size, tmp_path):
    found = check(parameters, tmp_path, size)
    assert "avalanche" not in found.detail
    assert found.status == "passed" and "24 biases" in found.detail and "S by" in found.detail, found.detail


@pytest.mark.parametrize("wrong", [{"is": 5.15e-25}, {"tf": 4.8e-12}])
def test_a_wrong_value_fails(tmp_path, wrong):
    assert check(plain(), tmp_path, {}, with_values(plain(), "vbic", **wrong)).failed


def test_the_avalanche_equation_is_named_but_excuses_nothing_else(tmp_path):
    strong = replace(
        with_values(plain(), "vbic", avc2=22, iben=4e-16, ibei=5e-23), bias_range=BiasRange((1.15, 1.3), (1.6, 2.0))
    )
    circuits = (Circuit.of(vbic.MODEL, strong.instance("vbic") | {"avc1": avc1}, strong.tnom) for avc1 in (0, 1000))
    off, on = (engine_sweep(circuit, grid(strong)).ib[-2] for circuit in circuits)
    strong = with_values(strong, "vbic", avc1=1000 * off / (off - on))  # Ib is now zero at that bias
    found = check(strong, tmp_path, {})
    assert found.status == "passed" and "own avalanche equation" in found.detail, found.detail
    assert check(strong, tmp_path, {}, with_values(strong, "vbic", iben=4.4e-16)).failed


@pytest.mark.parametrize("side", [0, 1])
def test_it_takes_every_value_that_a_fit_can_end_on(side):
    ends = {row.name: row.fit[side] for row in vbic.TABLE} | {"nei": 1.0, "nen": 2.0}  # the fit keeps these in order
    port = VacaskTwoPort(twin_device(with_values(plain(), "vbic", **ends), "vbic", {}))
    assert len(port.solve(Biases.of("vbe", 0.0, 0.0, 300.0)).ic) == 1


def test_a_refused_card_fails_with_the_parameter_named(tmp_path):
    found = check(plain(), tmp_path, {}, with_values(plain(), "vbic", nkf=1))
    assert found.failed and "'nkf' is out of bounds" in found.detail and "deck.sim" not in found.detail


def test_every_build_runs_it(example_build):
    [found] = [check for check in example_build[0].verifications["vbic"][0].checks if "VBIC 1.3" in check.name]
    assert found.status == "passed", found.detail
