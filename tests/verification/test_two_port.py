"""The benches against closed forms, and ngspice's VBIC against VBIC 1.3 in VACASK."""

import numpy as np
import pytest
from benches import simulate_sweep
from cards import GAAS, ROOM, SIGE, subcircuit, sweep, vbic

from modelgen.errors import InputError
from modelgen.measurements.dataset import Drive, ProbeResistance
from modelgen.measurements.twoport import s_to_y
from modelgen.simulators import large_signal
from modelgen.simulators.available import load
from modelgen.simulators.device import DeviceUnderTest, parse_params
from modelgen.simulators.ngspice import session as ngspice
from modelgen.simulators.vacask import bench as vacask_bench
from modelgen.verification.agreement.crosscheck import compare_sweeps, compare_waveforms

LINEAR = "rpi b e 1e3\ncpi b e 1e-13\ngm c e b e 0.05\nro c e 1e4\ncmu b c 1e-14"
LINEAR_VA = """`include "disciplines.vams"
module linear(c, b, e, s, dt);
    inout c, b, e, s, dt;
    electrical c, b, e, s;
    thermal dt;
    parameter real gm = 0.01;
    analog begin
        I(b, e) <+ V(b, e) / 1e3 + ddt(1e-13 * V(b, e));
        I(c, e) <+ gm * V(b, e) + V(c, e) / 1e4;
        I(b, c) <+ ddt(1e-14 * V(b, c));
        I(s, e) <+ 1e-12 * V(s, e);
        Pwr(dt) <+ Temp(dt) / 100 - V(c, e) * gm * V(b, e);
    end
endmodule
"""
FREQUENCIES = np.array([1e8, 3e8, 2e9, 7e9, 5e10])


def linear_y(frequency):
    s = 2j * np.pi * frequency
    return np.moveaxis(np.array([[1e-3 + 11e-14 * s, -1e-14 * s], [0.05 - 1e-14 * s, 1e-4 + 1e-14 * s]]), -1, 0)


@pytest.fixture(params=["ngspice", "vacask"])
def linear(request, tmp_path):
    if request.param == "ngspice":
        device = subcircuit(tmp_path, LINEAR)
    else:
        device = vacask_bench.verilog_a_device(LINEAR_VA, "linear", {"gm": 0.05})
    return lambda biases, **options: simulate_sweep(device, biases, **options)


@pytest.mark.parametrize("polarity", ["npn", "pnp"])
@pytest.mark.parametrize("drive", list(Drive))
def test_probes_shift_the_bias_of_parallel_copies_but_not_their_s_parameters(linear, drive, polarity):
    probe, copies, vbe, vce = ProbeResistance(20.0, 3.0, 2.0), 3, 0.1, 1.5
    ib, ic = copies * vbe / 1e3, copies * (0.05 * vbe + vce / 1e4)
    outer_vbe, outer_vce = vbe + 20 * ib + 2 * (ib + ic), vce + 3 * ic + 2 * (ib + ic)
    forced = {Drive.VBE: outer_vbe, Drive.IB: ib, Drive.IC: ic}[drive]
    result = linear(
        sweep(drive, forced, outer_vce, frequency=FREQUENCIES), polarity=polarity, copies=copies, probe=probe
    )
    np.testing.assert_allclose([result.vbe[0], result.ib[0], result.ic[0]], [outer_vbe, ib, ic], rtol=1e-4, atol=0)
    np.testing.assert_allclose(s_to_y(result.s[0]), copies * linear_y(FREQUENCIES), rtol=2e-4, atol=0)


@pytest.mark.parametrize("count", [1, 2, 3, 200])
def test_any_number_of_frequencies(linear, count):
    frequency = np.linspace(2e9, 4e10, count)
    result = linear(sweep(Drive.VBE, 0.1, 1.0, frequency=frequency))
    np.testing.assert_allclose(s_to_y(result.s[0]), linear_y(frequency), rtol=1e-4, atol=0)


def test_only_the_marked_points_are_simulated(linear):
    result = linear(sweep(Drive.VBE, [0.1, 0.2, 0.3], 0.0), points=np.array([True, False, True]))
    np.testing.assert_allclose(result.ic, [5e-3, np.nan, 15e-3], rtol=1e-9, atol=0)
    assert not result.failures


def test_the_thermal_port_of_a_module_reads_its_rise():
    device = vacask_bench.verilog_a_device(LINEAR_VA, "linear")
    assert simulate_sweep(device, sweep(Drive.VBE, 0.5, 2.0)).rise[0] == pytest.approx(1.0, rel=1e-4)
    with pytest.raises(InputError, match="VACASK did not load"):
        simulate_sweep(device.with_params(missing=1), sweep(Drive.VBE, 0.5, 2.0))


def vbic13_device(card, polarity="npn", nodes=("c", "b", "e", "s"), passives=()):
    params = {**card, "type": 1.0 if polarity == "npn" else -1.0}
    return vacask_bench.VacaskDevice("vbic13_5t", params, "vbic_1p3_5t.osdi", None, nodes, passives)


@pytest.mark.parametrize("temperature", [233.15, ROOM, 398.15])
@pytest.mark.parametrize(("card", "vbe", "vce"), [(SIGE, (0.6, 0.96), 2.0), (GAAS, (1.1, 1.4), 3.0)])
def test_every_release_gives_the_vbic_that_the_card_describes(tmp_path, card, vbe, vce, temperature):
    """Away from tnom, self-heated in AC, with overlap capacitances and past 100 K of rise: all wrong in a bare 39."""
    biases = np.linspace(*vbe, 5) + 1.1e-3 * (ROOM - temperature)
    points = sweep(Drive.VBE, biases, vce, temperature=temperature, frequency=FREQUENCIES[2:])
    ours = simulate_sweep(vbic(tmp_path, card), points)
    reference = simulate_sweep(vbic13_device(card), points)
    check = compare_sweeps("VBIC", [ours], [reference])
    assert not check.failed, check.detail
    np.testing.assert_allclose(ours.rise, reference.rise, rtol=1e-3, atol=1e-6)
    assert card is GAAS or ours.rise.max() > 120


def test_vbic_1_3_takes_leads_and_a_pnp(tmp_path):
    card = SIGE | {"rth": 0}
    leads = "ci bi e s dt card m={m * mult} dtemp={dtemp}\nlb b bi 2e-11\nrc c ci 7\ncce c e 5e-15"
    device = vbic(
        tmp_path, card, "pnp", edit=lambda text: text.replace("c b e s dt card m={m * mult} dtemp={dtemp}", leads)
    )
    parts = [("l", "b", "bi", 2e-11), ("r", "c", "ci", 7.0), ("c", "c", "e", 5e-15)]
    twin = vbic13_device(card, "pnp", ("ci", "bi", "e", "s"), [vacask_bench.Passive(*p) for p in parts])
    points = sweep(Drive.IB, [1e-6, 2e-5], 1.2, frequency=FREQUENCIES)
    ours, theirs = (
        simulate_sweep(device, points, polarity="pnp"),
        simulate_sweep(twin, points, polarity="pnp"),
    )
    assert not compare_sweeps("VBIC", [ours], [theirs]).failed
    bare = simulate_sweep(vbic13_device(card, "pnp"), points, polarity="pnp")
    assert compare_sweeps("VBIC", [ours], [bare]).failed
    assert compare_sweeps("VBIC", [ours], [theirs.without({0: "crash"})]).failed


def test_the_two_simulators_agree_in_a_large_signal_and_a_slower_device_shows(tmp_path):
    drive = large_signal.SineDrive(bias=0.84, amplitude=0.05, frequency=1e10, supply=2.0, load_resistance=100.0)
    ours = large_signal.simulate_transient(vbic(tmp_path), drive)
    same, slower = (
        vacask_bench.simulate_transient(vbic13_device(card), drive) for card in (SIGE, SIGE | {"tf": 5e-13})
    )
    assert np.ptp(ours.vce) > 0.3
    assert not compare_waveforms("transient", ours, same).failed
    assert compare_waveforms("transient", ours, slower).failed


def test_the_rise_of_a_behavioural_model_is_found_through_its_thermal_variant(tmp_path):
    body = f"{LINEAR}\nbheat 0 NODE i=v(c,e)*0.05*v(b,e)\nrth NODE 0 200\n.ends\n"
    (tmp_path / "a.lib").write_text(
        f"* a\n.subckt a c b e s\n{body.replace('NODE', 'private')}.subckt a_t c b e s dt\n{body.replace('NODE', 'dt')}"
    )
    for device in (
        DeviceUnderTest(tmp_path / "a.lib", "a", None, {}, "a_t"),
        DeviceUnderTest(tmp_path / "a.lib", "a_t"),
    ):
        assert simulate_sweep(device, sweep(Drive.VBE, 0.1, 2.0)).rise[0] == pytest.approx(2.0, rel=1e-4)


def test_a_subcircuit_without_a_substrate_pin(tmp_path):
    assert simulate_sweep(subcircuit(tmp_path, LINEAR, "c b e"), sweep(Drive.VBE, 0.1, 0)).ic[0] == pytest.approx(5e-3)


def test_mistakes_are_named(tmp_path):
    device = vbic(tmp_path)
    with pytest.raises(InputError, match="no subcircuit other"):
        load(DeviceUnderTest(device.library, "other"))
    with pytest.raises(InputError, match=r"no parameter nx \(it has: dtemp, m, mult, selft\)"):
        load(device.with_params(nx=8))
    with pytest.raises(InputError, match="must have the pins"):
        load(subcircuit(tmp_path, "r1 a b 1", "a b"))
    with pytest.raises(InputError, match="did not load"):
        load(DeviceUnderTest(device.library, "dut", section="tt"))
    assert ngspice.version() >= 39


@pytest.mark.parametrize("name", ["a\n.control", "a b", "", 'a"'])
def test_names_cannot_add_to_a_netlist(tmp_path, name):
    for arguments in ((name,), ("a", name), ("a", None, {name: 1.0}), ("a", None, {}, name)):
        with pytest.raises(InputError):
            DeviceUnderTest(tmp_path, *arguments)


def test_instance_parameters_are_read_as_a_netlist_writes_them():
    assert parse_params(" Nx = 8, le=0.9u r=2meg") == pytest.approx({"nx": 8, "le": 0.9e-6, "r": 2e6}, rel=1e-12, abs=0)
    for text in ("nx", "nx={a}", "nx=8\n.control", "nx=nan"):
        with pytest.raises(InputError, match="NAME=NUMBER"):
            parse_params(text)
