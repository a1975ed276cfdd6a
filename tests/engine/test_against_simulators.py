"""Every form of each model, with every effect on, in the real simulators."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from benches import simulate_sweep
from known_devices import bench_of, changed, circuit_of, library_of, run_deck, sweep_of, with_every_effect
from shared_data import ROOT

from modelgen.api import read_parameters
from modelgen.emit import veriloga
from modelgen.engine.ac import SmallSignal
from modelgen.engine.circuit import BiasPoints
from modelgen.engine.dc import solve
from modelgen.families.registry import FAMILIES
from modelgen.measurements.dataset import Drive
from modelgen.simulators import large_signal
from modelgen.simulators.ngspice import session as ngspice
from modelgen.simulators.vacask import bench as vacask_bench
from modelgen.verification.agreement.crosscheck import compare_sweeps, compare_waveforms
from modelgen.verification.agreement.engine import engine_sweep

HERTZ = [2e9, 11e9, 20e9]
CASES = [("npn", 233.15), ("npn", 298.15), ("npn", 398.15), ("pnp", 298.15)]


def sweeps_at(kelvin, with_s=True):
    drift = 1.15e-3 * (298.15 - kelvin)
    vbe, vce = np.meshgrid(np.array([1.15, 1.28, 1.36]) + drift, [0.5, 1.5, 3.5])
    found = [sweep_of(vbe, vce, kelvin), sweep_of([5e-6, 4e-5], [[1.0], [3.5]], kelvin, Drive.IB)]
    return found + [sweep_of([-1, 0.4, 1.25 + drift, 1.36 + drift], [0, 2, 2, 1], kelvin, hertz=HERTZ)] * with_s


def assert_agree(parameters, sweeps, simulate):
    engine = [engine_sweep(circuit_of(parameters), sweep) for sweep in sweeps]
    check = compare_sweeps("", engine, [simulate(sweep) for sweep in sweeps])
    assert check.status == "passed", check.detail


@pytest.mark.parametrize(("polarity", "kelvin"), CASES)
@pytest.mark.parametrize("model", FAMILIES)
def test_ngspice_agrees_with_the_engine(model, polarity, kelvin, tmp_path):
    parameters = replace(with_every_effect(model), polarity=polarity)
    bench = bench_of(parameters, tmp_path, **({"legacy": -1} if model == "vbic" else {}))
    sweeps = sweeps_at(kelvin, with_s=model != "macro" or kelvin == 298.15)
    assert_agree(parameters, sweeps, lambda sweep: simulate_sweep(bench, sweep, polarity=polarity))


def test_the_macro_models_leakage_follows_spices_law_in_reverse_bias(tmp_path):
    parameters = changed(with_every_effect("macro"), "macro", isc=1e-7, nc=3)
    sweep = sweep_of(0.5, [0.75, 0.85, 1.0])
    spice = simulate_sweep(bench_of(parameters, tmp_path), sweep)
    np.testing.assert_allclose(engine_sweep(circuit_of(parameters), sweep).ic, spice.ic, rtol=1e-3, atol=0)


@pytest.mark.parametrize(("polarity", "kelvin"), CASES)
def test_the_compiled_module_agrees_with_the_engine(polarity, kelvin):
    parameters = replace(with_every_effect("hbt"), polarity=polarity)
    device = vacask_bench.verilog_a_device(veriloga.module(parameters, "hbt"), "dut_hbt")
    assert_agree(parameters, sweeps_at(kelvin), lambda s: simulate_sweep(device, s, polarity=polarity))


def test_the_two_simulators_agree_in_a_large_signal_transient(tmp_path):
    parameters = with_every_effect("hbt")
    drive = large_signal.SineDrive(1.33, 0.25, 5e9, 3.0, 200.0, temperature=298.15, steps_per_cycle=400)
    compiled = vacask_bench.verilog_a_device(veriloga.module(parameters, "hbt"), "dut_hbt")
    first = large_signal.simulate_transient(bench_of(parameters, tmp_path), drive)
    check = compare_waveforms("", first, vacask_bench.simulate_transient(compiled, drive))
    assert check.status == "passed" and np.ptp(first.vce) > 1, check.detail


def test_transients_start_however_short_the_time_step(tmp_path):
    parameters = changed(read_parameters(ROOT / "models/npn13g2l"), "hbt")
    head = ["amplifier", ngspice.include(library_of(parameters, tmp_path)), "vcc supply 0 1.9", "rload supply c 24"]
    head += ["vin in 0 sin(1.17 0.02 9g)", "rsource in b 50", "x1 c b e 0 npn13g2l_hbt mult=4", "cbypass e 0 47n"]
    random = np.random.default_rng(1)
    for current, step in zip(random.uniform(5e-3, 2e-2, 20), 10 ** random.uniform(-13.3, -12, 20), strict=True):
        job = ngspice.Job(f"tran {step} {40 * step} 0 {step}", ("time",), time_limit=30)
        [result] = ngspice.run("\n".join([*head, f"ibias e 0 {current}", ".end"]), [job])
        assert result.ok, (current, step, result.log)


def test_the_vbic_library_is_right_unaided_at_high_power(tmp_path):
    """With no workaround of ours, as a designer runs it: ngspice 39 alone would lose the charge and the solution."""
    parameters = changed(with_every_effect("vbic"), "vbic", rth=2450, ver=0, xre=0)
    circuit = circuit_of(parameters)
    for vbe, vce, hot in ((1.38, 2.5, 30), (1.40, 3.8, 105)):
        biases = BiasPoints.of(sweep_of(vbe, vce))
        point = solve(circuit, biases)
        y = SmallSignal(circuit, biases, point.unknowns, np.array([[5e9]])).y[0, 0]
        lines = [f"vb b 0 {vbe} ac 1", f"vc c 0 {vce}", "x1 c b 0 0 dut_vbic"]
        [ic] = run_deck(parameters, tmp_path, lines, "op", "i(vc)")
        base, collector = run_deck(parameters, tmp_path, lines, "ac lin 1 5e9 5e9", "i(vb)", "i(vc)")
        assert point.unknowns[0, circuit.graph.thermal] > hot
        assert -ic[0] == pytest.approx(point.unknowns[0, circuit.graph.unknowns.index("i_c")], rel=0.02)
        if ngspice.version() not in (40, 41, 42):  # these need legacy=1
            assert abs(collector[0] / base[0]) == pytest.approx(abs(y[1, 0] / y[0, 0]), rel=0.08)


@pytest.mark.skipif(not shutil.which("admsXml"), reason="admsXml is not installed")
def test_adms_parses_the_module(tmp_path):
    def parses(text):
        (tmp_path / "dut_hbt.va").write_text(text)
        return subprocess.run(["admsXml", "dut_hbt.va"], cwd=tmp_path, capture_output=True, text=True)

    text = veriloga.module(with_every_effect("hbt"), "hbt")
    assert (run := parses(text)).returncode == 0, run.stdout + run.stderr
    assert parses(text.replace("tref = ", "undeclared = ")).returncode != 0
