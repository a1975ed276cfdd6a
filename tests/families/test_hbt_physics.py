"""The hbt model against what Grossman and Choma, and Johansen, say of their devices."""

import numpy as np
import pytest
from known_devices import circuit_of, paper, run_deck, sweep_of, with_every_effect
from scipy.integrate import trapezoid
from scipy.special import lambertw

from modelgen.engine import dc
from modelgen.engine.circuit import BiasPoints
from modelgen.engine.probing import biases_at
from modelgen.families.hbt import equations as hbt
from modelgen.formulas.numeric import NUMBERS, with_functions
from modelgen.measurements.dataset import Drive
from modelgen.measurements.twoport import s_to_y
from modelgen.physics import BOLTZMANN, CHARGE
from modelgen.verification.agreement.engine import engine_sweep

HELPERS = with_functions(NUMBERS, hbt.EQUATIONS.functions)
IDEAL = {"re": 0.01, "rbx": 0.01, "rbi": 0.01, "rcx": 0.01, "cje": 0, "cjc": 0, "cjcx": 0, "rth": 0, "vef": 0}


def test_three_volts_and_five_milliamperes_heat_it_by_16_5_kelvin():
    circuit = circuit_of(paper("hbt"))
    point = dc.solve(circuit, biases_at(1.36, 3.0, 298.15, ic=5e-3))
    assert point.unknowns[0, circuit.graph.thermal] == pytest.approx(16.5, abs=0.2)  # the base adds 0.1 K


def test_the_thermal_step_response_takes_one_microsecond(tmp_path):
    lines = ["ie e 0 pwl(0 1u 10n 5m)", "vc c 0 1.65", "x1 c 0 e 0 dt dut_hbt_t"]
    time, rise = run_deck(paper("hbt"), tmp_path, lines, "tran 20n 8u", "time", "v(dt)")
    assert np.interp(0.632 * rise[-1], rise, time) == pytest.approx(1e-6, rel=0.03)


def test_output_curves_fall_under_forced_base_current():
    result = engine_sweep(circuit_of(paper("hbt")), sweep_of(1e-4, np.linspace(1.5, 5, 8), drive=Drive.IB))
    assert (np.diff(result.ic) < 0).all() and result.ic[-1] < 0.95 * result.ic[0]


def test_gain_rises_with_current_over_eight_decades():
    vbe = np.linspace(0.83, 1.35, 40)
    result = engine_sweep(circuit_of(paper("hbt")), sweep_of(vbe, vbe))
    assert result.ic[-1] / result.ic[0] > 1e8 and (np.diff(result.ic / result.ib) > 0).all()


def test_collector_leakage_cannot_feed_its_own_heating_without_end():
    circuit = circuit_of(paper("hbt", iscp=1e-9, ncp=2, ecp=1.4, rth=0))
    warm, hot, hotter = (engine_sweep(circuit, sweep_of(-0.5, 3.0, kelvin)).ic[0] for kelvin in (450, 560, 800))
    assert hot > 10 * warm and hotter == pytest.approx(hot, rel=0.01, abs=0)


@pytest.mark.parametrize("kelvin", [298.15, 398.15])
def test_with_both_junctions_reversed_no_current_enters_the_base(kelvin):
    """Or a forced base current would have a second solution, far beyond breakdown."""
    circuit = circuit_of(paper("hbt", **{"is": 1e-13, "bvcbo": 3, "bvebo": 3, "rth": 0, "isep": 0, "iscp": 0}))
    assert (engine_sweep(circuit, sweep_of([-1, -5, -1, -50], [5, -4, 1, 2], kelvin)).ib < 0).all()


def test_rprobe_adds_to_re_in_dc_and_is_absent_at_radio_frequency():
    hertz, cool = np.array([2e9, 2e10]), {"rth": 0, "kre": 0}
    probed, larger, bare = (
        engine_sweep(circuit_of(paper("hbt", **cool, **own)), sweep_of(1e-4, 2.0, drive=Drive.IB, hertz=hertz))
        for own in ({"re": 4, "rprobe": 1.5}, {"re": 5.5}, {"re": 4})
    )
    assert probed.vbe == pytest.approx(larger.vbe, abs=1e-7) and probed.vbe - bare.vbe > 2e-3
    assert np.abs(probed.s - bare.s).max() < 0.02 * np.abs(larger.s - bare.s).max()


def test_tq_delays_the_stored_charge_by_one_pole():
    hertz, bare = np.array([1e9, 3e10, 2e11]), IDEAL | {"tb": 0, "tc": 0, "re": 0.01}
    none, prompt, late = (
        s_to_y(engine_sweep(circuit_of(paper("hbt", **bare, **own)), sweep_of(1.2, 2.0, hertz=hertz)).s)[0, :, 0, 0]
        for own in ({"tf": 0}, {"tf": 2e-12}, {"tf": 2e-12, "tq": 3e-12})
    )
    assert (late - none) / (prompt - none) == pytest.approx(1 / (1 + 2j * np.pi * hertz * 3e-12), rel=2e-3, abs=0)


def equation_9(time, tb, tc, fov, rov):
    chi = fov * rov / (fov * rov + 1 - fov)
    return np.interp(time, [tb, tb + fov * tc, tb + tc], [0, chi, 1])


@pytest.mark.parametrize("fov", [0.0, 0.25])
def test_the_collector_follows_an_emitter_step_as_equation_9_says(tmp_path, fov):
    lines = ["ie e 0 pwl(0 1m 1f 2m)", "vc c 0 2", "x1 c 0 e 0 dut_hbt"]
    time, current = run_deck(paper("hbt", **IDEAL, fov=fov), tmp_path, lines, "tran 0.02p 40p", "time", "i(vc)")
    response, exact = (current - current[0]) / (current[-1] - current[0]), equation_9(time, 1.5e-12, 5.6e-12, fov, 3)
    for moment in (0, 1):  # the stored charge of equation 11, and the spread of the delay
        ours, theirs = (trapezoid((1 - curve) * time**moment, time) for curve in (response, exact))
        assert ours == pytest.approx(theirs, rel=0.02, abs=0)
    assert np.abs(response - exact).max() < 0.17  # two poles round off the corners


def test_no_charge_is_left_over_a_closed_cycle_of_bias():
    circuit = circuit_of(with_every_effect("hbt"))
    graph, angle = circuit.graph, np.linspace(0, 2 * np.pi, 4001)
    biases = biases_at(1.0 + 0.4 * np.cos(angle), 1.6 + 1.3 * np.sin(angle), 298.15)
    states = dc.solve(circuit, biases)
    _, capacitance = graph.linear(circuit.inputs(states.unknowns, biases), circuit.values)
    moved = np.einsum("nij,nj->ni", (capacitance[1:] + capacitance[:-1]) / 2, np.diff(states.unknowns, axis=0))
    swing = np.abs(moved).sum(axis=0)
    assert states.solved.all() and swing[graph.unknowns.index("bi")] > 1e-13
    assert (np.abs(moved.sum(axis=0)) <= 1e-4 * swing).all()


def test_currents_and_charges_have_continuous_derivatives():
    """A jump in a derivative would stay as the step shrinks."""
    circuit = circuit_of(with_every_effect("hbt"))

    def largest_jump(count):
        path = np.linspace(0, 1, count)
        biases = biases_at(-1 + 2.42 * path, 4 - 3.9 * path, 298.15)
        inputs = circuit.inputs(dc.solve(circuit, biases).unknowns, biases)
        matrices = np.concatenate(circuit.graph.linear(inputs, circuit.values), axis=1)
        return (np.abs(np.diff(matrices, axis=0)).max(axis=0) / (np.abs(matrices).max(axis=0) + 1e-30)).max()

    assert largest_jump(16001) < 0.3 * largest_jump(4001) < 0.1


def test_forced_base_current_solves_from_cold_far_past_bvceo():
    ib, vce = np.meshgrid(np.geomspace(1e-7, 3e-4, 12), np.linspace(0, 6, 13))
    assert dc.solve(circuit_of(with_every_effect("hbt")), BiasPoints.of(sweep_of(ib, vce, drive=Drive.IB))).solved.all()


def test_the_two_region_capacitance_follows_equation_38():
    voltage, floor = np.linspace(-12, 0.4, 60), (1 + 3 / 1.18) ** -0.5
    charge = np.vectorize(lambda v: HELPERS["depleted"](v, 1.18, 0.5, 0.85, 3.0, 0.45))
    capacitance = (charge(voltage + 1e-5) - charge(voltage - 1e-5)) / 2e-5
    np.testing.assert_allclose(capacitance, ((1 - voltage / 1.18) ** -3.5 + floor**7) ** (1 / 7), rtol=0.08, atol=0)


def test_a_limited_diode_is_within_two_percent_of_the_exact_one():
    for free in np.geomspace(1e-12, 10, 40):
        exact = 0.05 / 1e3 * lambertw(free * 1e3 / 0.05).real
        assert HELPERS["limited"](free, 1e3, 0.05) == pytest.approx(exact, rel=0.021, abs=0)


def test_avalanche_is_equation_18_and_stays_bounded():
    assert HELPERS["multiplication"](11.15, 22.3, 4.5, 0) == pytest.approx(0.5**4.5 / (1 - 0.5**4.5), rel=2e-3)
    assert 40 < HELPERS["multiplication"](1e3, 22.3, 4.5, 0) < 50


def test_one_collector_charge_lowers_both_cbc_and_the_delay_with_current():
    device = paper("hbt", **IDEAL | {"cjc": 2e-14, "tb": 0, "tc": 1e-15, "kvm": 0.5, "ivm": 0.02, "bvcbo": 0})
    vbe = np.array([1.1, 1.30, 1.33])
    result = engine_sweep(circuit_of(device), sweep_of(vbe, vbe + 1, hertz=[1e9]))
    y = s_to_y(result.s)[:, 0]
    cbc, delay = -y[:, 0, 1].imag, -np.angle(y[:, 1, 0] - y[:, 0, 1])
    johansen = 1 - result.ic / 0.04 * (1 - result.ic / 0.02)  # his equation 1, with I0 = ivm / kvm and Itc = ivm
    np.testing.assert_allclose(cbc / cbc[0], johansen, rtol=0.012, atol=0)
    assert delay[0] > delay[1] > delay[2] > 0


def test_the_behavioural_form_has_shot_noise(tmp_path):
    lines = ["vb b 0 1.25 ac 1", "vc c 0 2", "h1 out 0 vc 1", "r1 out 0 1k", "x1 c b 0 0 dut_hbt"]
    [current] = run_deck(paper("hbt", **IDEAL), tmp_path, lines, "op", "i(vc)")
    [noise] = run_deck(paper("hbt", **IDEAL), tmp_path, lines, "noise v(out) vb lin 2 1e6 2e6", "onoise_total")
    assert noise[0] ** 2 == pytest.approx(2 * CHARGE * -current[0] * 1e6, rel=0.01, abs=0)


def test_the_behavioural_form_has_the_thermal_noise_of_its_base(tmp_path):
    device = paper("hbt", **IDEAL | {"rbx": 600, "rbi": 400, "xrbx": 0, "xrbi": 0, "cje": 1e-6})
    lines = ["vb b 0 0 ac 1", "vc c 0 0", "h1 out 0 vb 1", "r1 out 0 1k", "x1 c b 0 0 dut_hbt"]
    [noise] = run_deck(device, tmp_path, lines, "noise v(out) vb lin 2 1e6 2e6", "onoise_total")
    assert noise[0] ** 2 == pytest.approx(4 * BOLTZMANN * 298.15 / 1000 * 1e6, rel=0.01, abs=0)


def test_avalanche_steepens_at_low_field_and_still_breaks_down_at_bvcbo():
    def xi(voltage):
        factor = HELPERS["multiplication"](voltage, 5.0, 1.5, 1.7)
        return factor / (1 + factor)

    assert xi(1.25) == pytest.approx(0.25**1.5 * np.exp(-3 * 1.7), rel=0.01, abs=0)
    assert xi(5.0) == pytest.approx(0.98 * np.tanh(1 / 0.98), rel=1e-3)


def test_the_emitter_contact_loses_half_of_its_share_at_ire():
    def vbe(**values):
        circuit = circuit_of(paper("hbt", **IDEAL | {"bf": 0, "iser": 0, "isep": 0, "bvcbo": 0} | values))
        return dc.solve(circuit, biases_at(1.3, 2.0, 298.15, ic=5e-3)).unknowns[0, 0]

    assert vbe(re=10.01, kre=0.4, ire=5e-3) - vbe() == pytest.approx(5e-3 * 10 * 0.8, rel=1e-3)


def test_a_graded_base_bends_the_gummel_plot_more_than_a_uniform_one():
    vbe = np.array([0.9, 1.1])
    plain, uniform, graded = (
        engine_sweep(circuit_of(paper("hbt", **IDEAL, **values)), sweep_of(vbe, vbe)).ic
        for values in ({}, {"ver": 10}, {"ver": 10, "aver": 2})
    )
    charge = 10 * (plain / uniform - 1)
    np.testing.assert_allclose(10 * (plain / graded - 1), np.expm1(2 * charge) / 2, rtol=2e-3, atol=0)


def test_tunnelling_raises_the_base_currents_ideality_in_the_cold():
    values = {"iseh": 1e-24, "neh": 1.05, "eeh": 1.6, "xneh": 2, "bf": 0, "iser": 0, "isep": 0, "iscp": 0}
    ib = engine_sweep(circuit_of(paper("hbt", **IDEAL, **values)), sweep_of([1.2, 1.25], [1.2, 1.25], 223.6)).ib
    ideality = 0.05 / np.log(ib[1] / ib[0]) / (BOLTZMANN * 223.6 / CHARGE)
    assert ideality == pytest.approx(1 + 0.05 * (298.15 / 223.6) ** 2, abs=2e-3)
