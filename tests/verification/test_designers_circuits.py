"""The generated files as a designer uses them: many transistors, m, other modes, warnings, and Xyce."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from shared_data import ROOT, SHARED, needs_data

from modelgen.api import generate, read_parameters, verify
from modelgen.cli import main
from modelgen.errors import SetupError
from modelgen.example.grossman import published_parameters
from modelgen.measurements.dataset import Geometry
from modelgen.measurements.twoport import s_to_y
from modelgen.pipeline.build import build
from modelgen.pipeline.generated_files import GeneratedFiles, wants_xyce
from modelgen.simulators.biases import Biases
from modelgen.simulators.jobs import Job
from modelgen.simulators.ngspice import session as ngspice
from modelgen.simulators.ngspice.two_port import EVERY_WAY
from modelgen.simulators.two_port import TwoPort
from modelgen.simulators.vacask import session as vacask
from modelgen.simulators.xyce import session as xyce
from modelgen.verification.agreement.crosscheck import compare_sweeps

RELEASED = ROOT / "models/npn13g2"
needs_xyce = pytest.mark.skipif(xyce.program() is None, reason="Xyce is not on the PATH, nor named by MODELGEN_XYCE")


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return GeneratedFiles(read_parameters(RELEASED), RELEASED, tmp_path_factory.mktemp("compiled"))


@needs_data
@pytest.mark.skipif(not shutil.which("ngspice"), reason="the referee needs the ngspice program")
@pytest.mark.parametrize("model", ["macro", "vbic"])
def test_the_referees_seven_circuits_run(model):
    command = [sys.executable, SHARED / "referee/circuits.py", RELEASED / "ngspice/npn13g2.lib", f"npn13g2_{model}"]
    seconds = json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout)
    failed = {name for name, each in seconds.items() if not isinstance(each, float)}
    assert len(seconds) == 7
    assert not failed, seconds


def test_the_behavioural_form_finds_a_chain_of_sixteen_by_newtons_method_alone():
    stages = "".join(
        f"r1{k} vcc n{k + 1} 150\nr2{k} vcc p{k + 1} 150\nx1{k} n{k + 1} p{k} t{k} 0 npn13g2_hbt nx=2\n"
        f"x2{k} p{k + 1} n{k} t{k} 0 npn13g2_hbt nx=2\nx3{k} t{k} m 0 0 npn13g2_hbt nx=2\n"
        for k in range(5)
    )
    sources = "vcc vcc 0 2.5\nir vcc m 1m\nxm m m 0 0 npn13g2_hbt\nvp p0 0 2.2\nvn n0 0 2.5\n"
    netlist = f"chain\n{ngspice.include(RELEASED / 'ngspice/npn13g2.lib')}\n{sources}{stages}.end"
    [point] = ngspice.run(netlist, [Job("op", ("v(p5)", "v(n5)"), ("optran 1 0 0 0 0 0",), time_limit=20.0)])
    assert point.ok and point["v(n5)"][0] == pytest.approx(2.5, abs=0.01) and 2.1 < point["v(p5)"][0] < 2.25


@pytest.mark.parametrize(("volts", "edge"), [(1.0, 30e-12), (1.2, 1e-10), (1.5, 3e-10)])
def test_the_behavioural_form_survives_a_steep_edge_in_a_slow_run(volts, edge):
    lines = ["vcc vcc 0 1.5", "rc vcc out 1k", f"vi in 0 pulse(0 {volts} 1u {edge} {edge} 1u 4u)", "rb in b 1k"]
    lines += [ngspice.include(RELEASED / "ngspice/npn13g2.lib"), "x1 out b 0 0 npn13g2_hbt nx=2"]
    [run] = ngspice.run("\n".join(["edge", *lines, ".end"]), [Job("tran 100n 3u", ("v(out)",), time_limit=10.0)])
    assert run.ok and run["v(out)"].min() < 0.3 and run["v(out)"][-1] == pytest.approx(1.5, abs=0.05)


@pytest.mark.parametrize("model", ["vbic", "hbt"])
def test_a_large_forced_base_current_is_solved_in_the_cold(released, model):
    port = TwoPort(released.in_ngspice(model, Geometry(8)).unpatched())
    result = port.solve(Biases.of("ib", [[2e-5], [8e-5], [1.6e-4]], [0.45, 1.0, 1.5], 233.15))
    assert not result.failures and ((result.ic > 3e-3) & (result.ic < 0.1)).all()


@pytest.mark.parametrize("model", ["macro", "vbic", "hbt"])
def test_one_finger_does_not_resonate_in_its_own_band(released, model):
    port = TwoPort(released.in_ngspice(model, Geometry(1)))
    result = port.solve(Biases.of("vbe", 0.9, 1.2, 300.15), np.arange(1, 21) * 1e10)
    y21 = np.abs(s_to_y(result.s[0])[:, 1, 0])
    assert y21.max() <= 1.25 * y21[0]


@pytest.mark.parametrize("name", ["npn13g2_vbic", "npn13g2_vbic_t", "npn13g2_vbic_125c"])
@pytest.mark.parametrize("switches", ["", "legacy=1", "legacy=-1", "outside=1"])
def test_m_multiplies_every_form_of_the_card(name, switches):
    pin = " t{}" * name.endswith("_t")
    lines = [f"x{k} c{k} b 0 0{pin.format(k)} {name} {switches} {more}" for k, more in enumerate(("", "m=2 mult=3"))]
    celsius, vbe = (125, 0.78) if name.endswith("125c") else (27, 0.88)
    sources = [f".temp {celsius}", ".options reltol=1e-6", f"vb b 0 {vbe}", "v0 c0 0 1.2", "v1 c1 0 1.2"]
    netlist = "\n".join(["m", ngspice.include(RELEASED / "ngspice/npn13g2.lib"), *sources, *lines, ".end"])
    [point] = ngspice.run(netlist, [Job("op", ("i(v0)", "i(v1)"))])
    assert point["i(v1)"][0] / point["i(v0)"][0] == pytest.approx(6, rel=1e-4)


def test_heating_outside_the_card_gives_the_same_currents(released):
    port = TwoPort(released.in_ngspice("vbic", Geometry(8)).unpatched())
    biases = Biases.of("vbe", [0.8, 0.88, 0.92], 1.5, 300.15)
    inside, outside = port.solve(biases), port.with_params(outside=1).solve(biases)
    assert inside.rise.max() > 10 and not compare_sweeps("", [inside], [outside], 3e-3).failed


@pytest.mark.parametrize("switches", ["", "legacy=1"])
def test_a_forced_base_current_converges_where_heating_lowers_the_gain(released, switches):
    """ngspice's reversed slope of the card's power alone would throw each iterate further off than the last."""
    vce, amperes = np.arange(1.5, 2.01, 0.05), 1.2e-4
    lines = [ngspice.include(RELEASED / "ngspice/npn13g2.lib"), f"ib 0 b {amperes}", "vc c 0 0"]
    netlist = "\n".join(["forced", *lines, f"x1 c b 0 0 npn13g2_vbic nx=8 {switches}", ".end"])
    points = ngspice.run(netlist, [Job("op", ("i(vc)",), (EVERY_WAY, f"alter vc dc={volts}")) for volts in vce])
    port = TwoPort(released.in_ngspice("vbic", Geometry(8)).unpatched().with_params(outside=1))
    outside = port.solve(Biases.of("ib", amperes, vce, 300.15))
    assert outside.rise.min() > 60 and [point.failure for point in points] == [None] * len(vce)
    assert [-point["i(vc)"][0] for point in points] == pytest.approx(outside.ic, rel=0.03, abs=0)


@pytest.mark.parametrize("model", ["hbt", "vbic legacy=1"])
def test_rounding_at_a_round_voltage_does_not_keep_the_iteration_going(model):
    lines = [ngspice.include(RELEASED / "ngspice/npn13g2.lib"), "vb b 0 0", f"x1 0 b 0 0 npn13g2_{model}"]
    memory = "v(x1.x1.n_vbei_memory)" if model == "hbt" else "v(x1.x1.lastbe)"
    for volts in (0.0, 0.1, -0.5):
        jobs = [Job("op", (memory,), (f"alter vb dc={volts + nudge!r}",)) for nudge in (-1e-7, 0.0, 1e-7)]
        points = ngspice.run("\n".join(["round", *lines, ".end"]), jobs)
        assert [point[memory][0] for point in points] == pytest.approx([100 * volts] * 3, abs=1e-6)


def test_the_plain_card_comes_first_and_the_patches_last():
    text = (RELEASED / "ngspice/npn13g2.lib").read_text()
    product, _, patches = text.partition("Patches for releases of ngspice")
    card = product[product.index(".subckt npn13g2_vbic ") : product.index(".ends npn13g2_vbic\n")]
    assert card.count("\nB") == card.count("\nBsteady") == 1
    assert "shift" not in card and ".subckt npn13g2_hbt " in product
    assert all(f".subckt npn13g2_vbic_{name} " in patches for name in ("patched", "m40c", "125c"))


@pytest.mark.skipif(not shutil.which("ngspice"), reason="the ngspice program is not installed")
@pytest.mark.parametrize(("vce", "warned"), [(1.9, False), (2.3, True)])
@pytest.mark.parametrize("model", ["macro", "vbic"])
def test_ngspice_warns_outside_the_safe_area(tmp_path, model, vce, warned):
    lines = [f'.include "{RELEASED}/ngspice/npn13g2.lib"', ".options warn=1", "vb b 0 0.8", f"vc c 0 {vce}"]
    (tmp_path / "a.cir").write_text("\n".join(["soa", *lines, f"x1 c b 0 0 npn13g2_{model}", ".op", ".end\n"]))
    done = subprocess.run(["ngspice", "-b", "a.cir"], cwd=tmp_path, capture_output=True, text=True)
    assert ("Vce_max" in done.stdout + done.stderr) == warned


def in_vacask(instance):
    compiled = vacask.compile_module((RELEASED / "veriloga/npn13g2_hbt.va").read_text(), optimise=False)
    deck = f"""module
load "m.osdi"
model card npn13g2_hbt
model vsource vsource
vb (b 0) vsource dc=0.88
vc (c 0) vsource dc=1.2
q (c b 0 0 t) card {instance}
control
analysis point op
endc
"""
    return vacask.run(deck, {"m.osdi": compiled})


def test_the_module_follows_the_languages_multiplicity():
    one, four = (in_vacask(text).analyses["point"] for text in ("", "$mfactor=4"))
    assert four["vc:flow(br)"][0] == pytest.approx(4 * one["vc:flow(br)"][0], rel=1e-4, abs=0)
    assert four["t"][0] == pytest.approx(one["t"][0], rel=1e-3) and one["t"][0] > 5


def test_the_module_warns_of_a_size_outside_its_range():
    assert "we = 1.2e-07 is outside the valid range" in in_vacask("we=0.12e-6").log
    assert "outside" not in in_vacask("nx=8").log


def test_compile_writes_a_module_that_loads(tmp_path, capsys):
    generate(published_parameters("g"), tmp_path)
    assert main(["compile", str(tmp_path)]) == 0
    assert "pre_osdi" in capsys.readouterr().out
    run = vacask.run(
        't\nload "g.osdi"\nmodel m g_hbt\ncontrol\nendc\n', {"g.osdi": (tmp_path / "ngspice/g_hbt.osdi").read_bytes()}
    )
    assert run.failure is None
    assert main(["compile", str(tmp_path / "xyce")]) == 2


def test_xyce_is_demanded_only_when_asked_for(monkeypatch):
    monkeypatch.setenv(xyce.PROGRAM_VARIABLE, "")
    assert not wants_xyce(None) and not wants_xyce("ngspice")
    with pytest.raises(SetupError, match="Xyce was not found"):
        wants_xyce("xyce")


@needs_xyce
def test_a_build_runs_xyce_and_says_so(example_folder, tmp_path):
    result = build(example_folder / "recipe.toml", tmp_path, models=["macro", "vbic"], simulator="xyce")
    assert result.passed
    assert "RUN in Xyce" in (tmp_path / "xyce/demo.lib").read_text()
    assert "NOT RUN" in (tmp_path / "spectre/demo.scs").read_text()
    for model, [reference] in result.verifications.items():
        [found] = verify(example_folder / "recipe.toml", tmp_path / "xyce/demo.lib", f"demo_{model}")
        assert found.simulator.startswith("Xyce") and found.problems == []
        assert found.values == pytest.approx(reference.values, abs=0.3)


@needs_xyce
def test_xyces_plugin_solves_what_ngspice_solves(released):
    if not released.runs_in_xyce("hbt"):
        pytest.skip("buildxyceplugin or admsXml is missing")
    biases, frequency = Biases.of("vbe", [[0.7], [0.85], [0.95]], [0.4, 1.0, 1.8], 300.15), np.array([2e9, 5e10])
    ours, theirs = (
        TwoPort(load("hbt", Geometry(8))).solve(biases, frequency) for load in (released.in_ngspice, released.in_xyce)
    )
    check = compare_sweeps("", [ours], [theirs])
    assert not check.failed, check.detail
