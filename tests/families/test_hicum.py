"""What is peculiar to the HICUM family. The tests that loop over all families cover the rest."""

from dataclasses import replace

import numpy as np
import pytest
from benches import simulate_sweep
from known_devices import bench_of, changed, circuit_of, run_deck, sweep_of, with_every_effect

from modelgen.extraction.direct.critical_current import roll_off
from modelgen.extraction.direct.olavsbraten.bench import Bench
from modelgen.families.hicum.equations import MODEL
from modelgen.families.registry import default_names
from modelgen.formulas.materials import MATERIALS
from modelgen.formulas.numeric import evaluate_definitions
from modelgen.measurements.dataset import Dataset, Kind
from modelgen.simulators.biases import Biases
from modelgen.simulators.two_port import TwoPort
from modelgen.verification.agreement.crosscheck import compare_sweeps
from modelgen.verification.agreement.engine import engine_sweep
from modelgen.verification.checks.suite import run_quality_checks

DEVICE = with_every_effect("hicum")
BIAS = ["vb b 0 1.33", "vc c 0 2.5"]


def at_bias(values, vbe, vbc):
    probes = dict.fromkeys(MODEL.equations.probes, 0.0) | {"vbei": vbe, "vbci": vbc}
    given = values | probes | {"tamb": 300.0, "tref": 300.0, "i_c": 0.0}
    return evaluate_definitions(MODEL.equations.body, MODEL.equations.functions, given)


def test_it_is_built_only_when_asked_for():
    assert "hicum" not in default_names()


def test_the_transit_time_is_the_slope_of_the_stored_charge():
    for vbe in (1.25, 1.32, 1.35, 1.4):
        low, high = (at_bias(DEVICE.instance("hicum") | {"vces": 0.1 + step}, vbe + step, 0.3) for step in (0, 1e-7))
        assert (high["qf"] - low["qf"]) / (high["itf"] - low["itf"]) == pytest.approx(low["tff"], rel=1e-4, abs=0)


def test_the_bounds_keep_the_transit_time_positive_into_saturation():
    values = DEVICE.instance("hicum") | {"fdt0h": MODEL.parameters["fdt0h"].fit[1], "ftbvl": 0.0}
    assert min(at_bias(values, 1.3, vbc)["tf0"] for vbc in np.linspace(-5, 1.5, 27)) > 0.2 * values["t0"]


def test_ngspice_keeps_the_steepest_barrier_that_is_legal(tmp_path):
    parameters = changed(DEVICE, "hicum", ficbar=MODEL.parameters["ficbar"].limits[0], vcbar=0.03)
    sweep = sweep_of([1.4, 1.5], 0.9)
    check = compare_sweeps(
        "", [engine_sweep(circuit_of(parameters), sweep)], [simulate_sweep(bench_of(parameters, tmp_path), sweep)]
    )
    assert check.status == "passed", check.detail


@pytest.mark.parametrize("flsh", [1, 2])
def test_the_thermal_pin_shows_the_rise_in_one_analysis_after_another(flsh, tmp_path):
    parameters = changed(DEVICE, "hicum", flsh=flsh)
    four = bench_of(parameters, tmp_path, mult=3)
    benches = (four, four.thermal_variant())
    own, shown = (TwoPort(bench).solve(Biases.of("vbe", [1.28, 1.33, 1.38], 2.5, 298.15)) for bench in benches)
    engine = engine_sweep(circuit_of(parameters), sweep_of([1.28, 1.33, 1.38], 2.5))
    assert own.rise[-1] > 10 and own.rise == pytest.approx(engine.rise, rel=1e-3)
    np.testing.assert_allclose([shown.rise, shown.ic], [own.rise, own.ic], rtol=2e-3, atol=0)


def test_coupled_makes_the_pin_the_card_s_own_node(tmp_path):
    def current(lines):
        return run_deck(DEVICE, tmp_path, [*BIAS, *lines], "op", "i(vc)")[0][0]

    held = current(["x1 c b 0 0 dt dut_hicum_t coupled=1", "vt dt 0 40"])
    assert held == pytest.approx(current(["x1 c b 0 0 dut_hicum selft=0 dtemp=40"]), rel=1e-3)
    assert held != pytest.approx(current(["x1 c b 0 0 dut_hicum"]), rel=0.1)


def test_the_fall_of_ft_gives_the_critical_current():
    parameters = changed(DEVICE, "hicum", rth=0, ahc=0.05, vcbar=0, tef0=0, delck=2)
    values = parameters.instance("hicum")

    def found(highest):
        vbe, vce = np.meshgrid(np.linspace(1.26, highest, 14), [1.0, 1.5, 2.5])
        sweep = sweep_of(vbe, vce, hertz=[1e9, 2e9, 3e9])
        solved = engine_sweep(circuit_of(parameters), sweep)
        dataset = Dataset("simulated", (replace(sweep, kind=Kind.ACTIVE_S, ic=solved.ic, ib=solved.ib, s=solved.s),))
        return roll_off(Bench(dataset, MATERIALS["gaas"], parameters.tnom, parameters.bias_range), values)

    fall = found(1.65)
    assert fall["saturated"] == pytest.approx(values["vlim"] / values["rci0"], rel=0.25)
    assert 0.5 < fall["storage"] / values["thcs"] < 2
    assert found(1.34) == {}


def test_ngspice_s_step_in_ac_gm_is_reported_and_is_no_kink_of_the_model(tmp_path):
    parameters = changed(DEVICE, "hicum", qp0=2e-11)
    [check] = run_quality_checks(bench_of(parameters, tmp_path), parameters.bias_range, only=["smooth gm"])
    assert check.status == "passed" and "in AC alone" in check.detail, check.detail
