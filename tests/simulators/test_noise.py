"""Noise and the package in the real simulators, against the engine."""

from dataclasses import replace

import numpy as np
import pytest
from known_devices import bench_of, changed, circuit_of, library_of, sweep_of, with_every_effect

from modelgen.emit import veriloga
from modelgen.emit.dialects import model_files
from modelgen.example.packaged import invented_part
from modelgen.families.registry import FAMILIES
from modelgen.formulas import package
from modelgen.formulas.values import Origin, Value
from modelgen.measurements.dataset import Drive
from modelgen.measurements.noise import THERMAL_DENSITY, chain_matrix
from modelgen.physics import CHARGE
from modelgen.simulators.available import load
from modelgen.simulators.biases import solve_sweeps
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.ngspice import session as ngspice
from modelgen.simulators.source_pull import simulate_noise
from modelgen.simulators.two_port import TwoPort
from modelgen.simulators.vacask.bench import VacaskTwoPort, verilog_a_device
from modelgen.verification.agreement.crosscheck import compare_sweeps
from modelgen.verification.agreement.engine import engine_sweep
from modelgen.verification.agreement.noise import compare_noise, engine_noise
from modelgen.verification.agreement.twin import with_package

PACKAGE = dict(zip(package.NAMES, np.tile([3e-10, 4e-10, 5e-11, 6e-14, 8e-14, 4e-15], 2).tolist(), strict=True))
HERTZ = [1e3, 1e9, 12e9]


def noisy(model, packaged=True, polarity="npn", **values):
    flicker = dict(zip(FAMILIES[model].model.flicker, (2e-9, 1.8, 1.1), strict=False))
    parameters = replace(changed(with_every_effect(model), model, **flicker, **values), polarity=polarity)
    stored = parameters.models[model]
    added = {name: Value(value, Origin.FIXED) for name, value in PACKAGE.items() if packaged}
    return replace(parameters, models={model: replace(stored, parameters=stored.parameters | added)})


def sweeps(hertz=HERTZ):
    return [sweep_of([1.24, 1.33], [3.0, 1.5], hertz=hertz), sweep_of(2e-5, 2.0, drive=Drive.IB, hertz=hertz)]


def assert_agree(parameters, port, biases):
    circuit = circuit_of(parameters)
    check = compare_noise("", circuit, biases, simulate_noise(port.solve, port.noise, biases))
    assert check.status == "passed", check.detail
    biases = [replace(sweep, frequency=sweep.frequency[-2:]) for sweep in biases]
    check = compare_sweeps("", [engine_sweep(circuit, sweep) for sweep in biases], solve_sweeps(port.solve, biases))
    assert check.status == "passed", check.detail


@pytest.mark.parametrize(("packaged", "polarity"), [(True, "npn"), (False, "pnp")])
@pytest.mark.parametrize("model", FAMILIES)
def test_ngspice_finds_the_engine_s_noise(model, packaged, polarity, tmp_path):
    parameters = noisy(model, packaged, polarity)
    port = TwoPort(bench_of(parameters, tmp_path).unpatched(), polarity)
    # ngspice's VBIC has no usable thermal feedback in AC, which acts at 1 kHz.
    assert_agree(parameters, port, sweeps(HERTZ[1:] if model == "vbic" else HERTZ))


def test_vbic_s_flicker_noise_is_ngspice_s(tmp_path):
    parameters = noisy("vbic", rth=0)
    assert_agree(parameters, TwoPort(bench_of(parameters, tmp_path)), sweeps())


def test_vacask_finds_the_engine_s_noise():
    parameters = noisy("hbt")
    device = verilog_a_device(veriloga.module(parameters, "hbt"), "dut_hbt")
    assert_agree(parameters, VacaskTwoPort(with_package(device, PACKAGE)), sweeps())


@pytest.mark.parametrize("simulator", ["ngspice", "vacask"])
def test_transistors_in_parallel_have_independent_noise(simulator, tmp_path):
    parameters, biases = noisy("hbt", packaged=False), sweeps()[:1]
    if simulator == "ngspice":
        one, three = (TwoPort(bench_of(parameters, tmp_path, mult=mult)) for mult in (1, 3))
    else:
        device = verilog_a_device(veriloga.module(parameters, "hbt"), "dut_hbt")
        one, three = (VacaskTwoPort(device.with_params(mult=mult)) for mult in (1, 3))
    [copied], [multiplied] = (simulate_noise(p.solve, p.noise, biases) for p in (replace(one, copies=3), three))
    np.testing.assert_allclose(multiplied.s[..., 0, 0], copied.s[..., 0, 0], rtol=2e-3, atol=0)
    np.testing.assert_allclose(multiplied.s[..., 1, 1], copied.s[..., 1, 1], rtol=2e-3, atol=0)


def test_the_delay_correlates_the_shot_noise_of_base_and_collector():
    """A stored charge refers 2 q Ic (omega tau)^2 to the input. Under a pure delay the base's own noise cancels it."""
    plain = FAMILIES["hbt"].model.defaults | dict.fromkeys(("re", "rbx", "rbi", "rcx"), 0.01) | {"is": 1e-24}
    bias, found = sweep_of(1.25, 2.0, hertz=[1e10]), {}
    for name in ("tf", "tb"):
        circuit = circuit_of(changed(with_every_effect("hbt"), "hbt", **plain | {name: 2e-12}))
        shot = 2 * CHARGE * engine_sweep(circuit, bias).ic[0] / THERMAL_DENSITY
        found[name] = chain_matrix(engine_noise(circuit, bias))[0, 0, 1, 1].real / shot
    assert found["tf"] == pytest.approx((2 * np.pi * 1e10 * 2e-12) ** 2, rel=0.01)
    assert found["tb"] < 0.02 * found["tf"]


def test_pin_s_does_nothing_and_the_die_is_callable_alone(tmp_path):
    parameters = invented_part("dut")
    library = library_of(parameters, tmp_path)

    def gain(substrate):
        lines = ["vb b 0 dc 1.0 ac 1", "vc c 0 3", "re e 0 20", f"x1 c b e {substrate} dut_vbic"]
        deck = "\n".join(["t", ngspice.include(library), *lines, ".end"])
        return ngspice.run(deck, [ngspice.Job("ac lin 1 4e9 4e9", ("i(vc)",))])[0]["i(vc)"][0]

    assert gain("0") == pytest.approx(gain("e"), rel=1e-7)
    stored = parameters.models["vbic"]
    bare = replace(stored, parameters={k: v for k, v in stored.parameters.items() if k not in package.NAMES})
    bias = sweep_of(0.82, 2.0, hertz=[1e9, 3e9, 5e9])
    die = TwoPort(load(DeviceUnderTest(library, "dut_vbic_die")).unpatched())
    engine = engine_sweep(circuit_of(replace(parameters, models={"vbic": bare})), bias)
    assert compare_sweeps("", [engine], solve_sweeps(die.solve, [bias])).status == "passed"


def test_every_library_holds_the_package_and_says_what_noise_it_has():
    files = model_files(noisy("hbt")) | model_files(invented_part("dut"))
    libraries = {
        path: " ".join(text.replace("\n*", " ").split())
        for path, text in files.items()
        if "example" not in path and ".va" not in path
    }
    assert {path.partition("/")[0] for path in libraries} == {"ngspice", "xyce", "spectre", "ads"}
    for path, text in libraries.items():
        assert "_die" in text and "bwire" in text and "celead" in text, path
    assert "Noise is predicted" in libraries["ngspice/dut.lib"]
    assert "Flicker noise is not set" in libraries["ngspice/dut.lib"]
