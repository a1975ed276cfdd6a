"""Sound models pass every check, and each check fails on a model broken for it."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from benches import simulate_sweep
from cards import GAAS, ROOM, SIGE, subcircuit, sweep, vbic

from modelgen.measurements.dataset import BiasRange, Drive
from modelgen.verification.checks.suite import LONG_CHECKS, example_circuits, run_quality_checks
from modelgen.verification.power_sweep import power_sweep
from modelgen.verification.results import Status

RANGE = BiasRange((0.65, 0.88), (0.5, 1.5))
TEMPERATURES = (233.15, ROOM, 398.15)
CARD = ".model q npn is=1e-16 bf=200 vaf=50 re=3 rb=10 rc=8 cje=2e-14 cjc=1e-14 tf=5e-13"
BJT = f"q1 c b e s q\n{CARD}"
NO_SOLUTION = "bstuck 0 z i={when} ? (v(z) > 0.5 ? -1 : 1) : 0\nrstuck z 0 1"
HEATED = f"vsense c ci 0\nq1 ci b e s q\n{CARD}\nrth dt 0 1000\nbheat 0 dt i="


def statuses(checks):
    return {status: {check.name for check in checks if check.status is status} for status in Status}


@pytest.mark.parametrize(("card", "bias_range"), [(SIGE, RANGE), (GAAS, BiasRange((1.1, 1.4), (0.8, 3.0)))])
def test_a_sound_vbic_passes_every_check(tmp_path, card, bias_range):
    corners = tmp_path / "corners.lib"
    corners.write_text(
        "* corners\n" + "".join(f'.lib {name}\n.include "dut.lib"\n.endl {name}\n' for name in ("tt", "ff"))
    )
    checks = run_quality_checks(vbic(tmp_path, card), bias_range, TEMPERATURES, corner_library=corners)
    assert [check for check in checks if check.status is not Status.PASSED] == []
    assert {check.name for check in checks} == {name for name, *_ in BROKEN}


def test_a_pnp_passes_and_what_it_lacks_is_skipped(tmp_path):
    found = statuses(run_quality_checks(subcircuit(tmp_path, BJT.replace("npn", "pnp")), RANGE, TEMPERATURES, "pnp"))
    assert not found[Status.FAILED]
    assert found[Status.SKIPPED] == {
        "temperature offset", "temperature rise", "heating off", "thermal pin", "thermal runaway", "library sections",
    }  # fmt: skip


def test_a_low_gain_model_without_charges_skips_the_dynamic_checks(tmp_path):
    found = statuses(run_quality_checks(subcircuit(tmp_path, "q1 c b e s q\n.model q npn is=1e-16 bf=2 re=5"), RANGE))
    assert not found[Status.FAILED]
    assert {"smooth fT", "smooth capacitances", "transient amplitude", *LONG_CHECKS} <= found[Status.SKIPPED]


def test_a_model_that_never_conducts_fails(tmp_path):
    [check] = run_quality_checks(subcircuit(tmp_path, "rb b e 1e3\ngwrong e c b e 1e-3"), RANGE)
    assert check.failed and "no other check could run" in check.detail


def plain(extra, header="c b e s", core=BJT):
    return lambda folder: subcircuit(folder, f"{core}\n{extra}", header)


def edited(old, new):
    def make(folder):
        device = vbic(folder, edit=lambda text: text.replace(old, new))
        assert new in device.library.read_text()
        return device

    return make


def with_bad_section(folder):
    device = subcircuit(folder, BJT)
    (folder / "corners.lib").write_text(
        '* corners\n.lib tt\n.include "plain.lib"\n.endl tt\n'
        '.lib ss\n.include "plain.lib"\nr1 a 0 {undefined}\n.endl ss\n'
    )
    return type(device)(folder / "corners.lib", "plain", "tt")


def sharing_a_node(folder):
    device = plain("bheat 0 shared i=1e-3*v(b,e)\nrshared shared 0 1e3\nbleak c e i=1e-4*v(shared)")(folder)
    device.library.write_text(device.library.read_text().replace(".subckt", ".global shared\n.subckt"))
    return device


BROKEN = [
    ("cold start, forced Vbe", plain(NO_SOLUTION.format(when="(v(c,e) > 1.4 && temper > 100)")), "125 °C"),
    ("cold start, forced Ib", plain("bflat b e i=-1e-3*tanh(v(b,e)/0.01)*exp(-(v(b,e)/0.3)**2)"), "false solution"),
    ("smooth gm", plain("bcorner c e i=2e-3*max(v(b,e)-0.7613,0)"), "kink at Vbe 0.761"),
    ("smooth gm", plain("bdip c e i=-2e-5*tanh((v(b,e)-0.675)/0.01)-2e-5"), "wrong sign"),
    ("smooth output conductance", plain("bcorner c e i=2e-5*abs(v(c,e)-1.13)+2e-5*v(c,e)"), "kink at Vce 1.130"),
    ("smooth output conductance", plain("rnegative c e -1e3"), "wrong sign"),
    (
        "smooth capacitances",
        plain("bq q 0 v=max(v(b,e)+0.2,0)\nvq q r 0\ncq r 0 2e-15\nfq b e vq 1"),
        "kink at Vbe -0.200",
    ),
    ("smooth capacitances", plain("cnegative b c -2e-14"), "wrong sign"),
    ("smooth fT", plain("bq q 0 v=max(v(b,e)-0.8,0)\nvq q r 0\ncq r 0 1e-14\nfq b e vq 1"), "kink at Vbe 0.800"),
    ("passive at zero bias", plain("gactive c e b e 1e-4"), "singular value"),
    ("passive at zero bias", plain("ileak c e 1e-9"), "flows without bias"),
    ("multiplier", edited("rleak dt 0 1e12", "rleak dt 0 1e12\ncunscaled b c 1e-15"), "m=4"),
    ("multiplier", edited("m={m} mult={mult}", "m={m}"), "mult=4"),
    ("independent instances", sharing_a_node, "second instance"),
    ("temperature offset", edited("mult} dtemp={dtemp}\nrleak", "mult} dtemp={dtemp / 2}\nrleak"), "dtemp differs"),
    ("temperature rise", plain("", "c b e s dt", HEATED + "0.5*i(vsense)*v(c,e)"), "same heat"),
    ("heating off", edited("* selft}", "* 1}"), "selft=0 leaves"),
    (
        "thermal pin",
        edited("m={m} mult={mult}", "m={m} mult={1.1 * mult}"),
        "dut_t against dut",
    ),
    ("thermal pin", edited("selft={selft}", "selft={0.5 * selft}"), "fifth pin reads"),
    ("thermal pin", lambda folder: replace(vbic(folder), thermal_subcircuit="absent"), "no subcircuit absent"),
    ("thermal runaway", plain("", "c b e s dt", HEATED + "i(vsense)*v(c,e)*exp(-(v(c,e)/2)**8)"), "returned as solved"),
    ("transient amplitude", plain("bdrift c e i=v(c,e)*time*2e6"), "run doubled"),
    ("transient start", plain(NO_SOLUTION.format(when="(time > 0 && temper < 0)")), "-40 °C"),
    ("switching", plain("bstuck c e i=v(c,e)*(time > 1e-3 ? 0.02 : 0)"), "cycles differ"),
    ("current mirror", plain("bsaturated b e i=1e-2*(1-tanh((v(c,b)-0.02)/0.005))*v(b,e)"), "times the reference"),
    ("differential pair", plain("breverse c e i=-0.01*(1-tanh((v(b,e)-0.6)/0.02))*v(c,e)"), "steers"),
    ("amplifier", plain("bload c e i=(time > 0 ? 0.02 : 0)*(v(c,e)-1)"), "in a transient"),
    ("ring oscillator", plain("bclamp c b i=(time > 0 ? 0.1 : 0)*v(c,b)"), "does not keep oscillating"),
    ("sixteen transistors", plain(NO_SOLUTION.format(when="(time > 0)")), "sixteen transistors"),
    (
        "compatibility modes",
        plain("xinner c b e inner params: r=1e9\n.subckt inner c b e r=1\nr1 c e {r}\n.ends"),
        "hs",
    ),
    ("library sections", with_bad_section, "section ss"),
]


@pytest.mark.parametrize(("name", "make", "words"), BROKEN, ids=[f"{name}: {words}" for name, _, words in BROKEN])
def test_each_check_fails_on_a_model_broken_for_it(tmp_path, name, make, words):
    [check] = run_quality_checks(make(tmp_path), RANGE, TEMPERATURES, only=[name])
    assert (check.name, check.status) == (name, Status.FAILED), check.detail
    assert words in check.detail


def test_a_sharp_but_smooth_bend_is_no_kink(tmp_path):
    device = plain("bbend c e i=2e-3*0.002*ln(1+exp(min((v(b,e)-0.7613)/0.002,200)))")(tmp_path)
    [check] = run_quality_checks(device, RANGE, only=["smooth gm"])
    assert check.status is Status.PASSED, check.detail


def test_the_rise_is_held_to_the_expected_one(tmp_path):
    device = plain("", "c b e s dt", HEATED + "i(vsense)*v(c,e)")(tmp_path)
    for expected, status in (
        (None, Status.PASSED),
        (lambda p, t, ic: 1000 * p, Status.PASSED),
        (lambda p, t, ic: 1100 * p, Status.FAILED),
    ):
        [check] = run_quality_checks(device, RANGE, expected_rise=expected, only=["temperature rise"])
        assert check.status is status, check.detail


def test_the_power_sweep_starts_at_the_small_signal_gain_and_compresses(tmp_path):
    device = vbic(tmp_path)
    result = power_sweep(device, current=0.01, vce=1.5, input_dbm=[-40, -20, -10, 0, 5])
    s21 = simulate_sweep(device, sweep(Drive.IC, 0.01, 1.5, frequency=np.array([77e9]))).s[0, 0, 1, 0]
    assert result.gain_db[0] == pytest.approx(20 * np.log10(abs(s21)), abs=0.5)
    assert result.gain_db[-1] < result.gain_db[0] - 1
    assert -20 < result.compression_dbm < 5


@pytest.mark.skipif(shutil.which("ngspice") is None, reason="the ngspice program is not installed")
def test_the_example_circuits_run_in_the_ngspice_program(tmp_path):
    examples = example_circuits(vbic(tmp_path), RANGE, ".include dut.lib")
    assert len(examples) == 7
    for name, text in examples.items():
        (tmp_path / name).write_text(text)
        done = subprocess.run(["ngspice", "-b", name], cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0 and "Index" in done.stdout and "aborted" not in done.stderr, name
