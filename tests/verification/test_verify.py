"""Figures against errors put in by hand, the command, and its files."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from benches import simulate_sweep
from cards import ROOM, SIGE, subcircuit, sweep, vbic
from lxml import etree
from shared_data import DATA, needs_data, referee

from modelgen.cli import main
from modelgen.errors import InputError
from modelgen.figures.catalogue import FIGURES
from modelgen.measurements.dataset import BiasRange, CapacitanceSweep, Dataset, Drive, Kind
from modelgen.measurements.loading import load_dataset
from modelgen.measurements.twoport import s_to_y, y_to_s
from modelgen.report.charts.overlay import conditions
from modelgen.report.charts.rf import capacitance_charts
from modelgen.report.exports.junit import junit_xml
from modelgen.report.exports.verification_json import verification_json
from modelgen.simulators.available import load
from modelgen.verification.agreement.crosscheck import sample_sweeps
from modelgen.verification.results import Check
from modelgen.verification.scoring.compare import verify_subcircuit

RANGE = BiasRange((0.65, 0.9), (0.4, 1.6))
FREQUENCY = np.linspace(2e9, 50e9, 13)


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    return load(vbic(tmp_path_factory.mktemp("library")))


@pytest.fixture(scope="module")
def dataset(bench):
    sweeps = [
        sweep(Drive.VBE, np.linspace(0.5, 0.94, 23), 1.0),
        sweep(Drive.IB, [[2e-6], [2e-5]], np.linspace(0.2, 1.6, 8), Kind.OUTPUT),
        sweep(Drive.VBE, np.linspace(0.8, 0.9, 3), 1.2, Kind.ACTIVE_S, frequency=FREQUENCY),
        sweep(Drive.VBE, [-0.5, 0.0], 0.0, Kind.COLD_S, frequency=FREQUENCY),
    ]
    return Dataset("simulated", tuple(simulate_sweep(bench, points).as_sweep(points) for points in sweeps))


@pytest.fixture(scope="module")
def exact(bench, dataset):
    return verify_subcircuit(bench, dataset, RANGE)


def test_a_model_matches_its_own_simulation(exact):
    assert tuple(exact.values) == tuple(FIGURES)[:8]  # the data has no noise
    assert max(exact.values.values()) < 0.01
    assert exact.passed and exact.points == 13 + 14 + 3 + 2
    gummel = exact.sweeps[0]
    assert gummel.simulated.solved.all() and not gummel.scored.any.all()
    assert pickle.loads(pickle.dumps(exact)).values == exact.values


def test_known_errors_come_back_as_the_figures(bench, dataset):
    gummel, output, active, cold = dataset.sweeps
    y = s_to_y(active.s)
    y[..., 1, :] /= 1.05  # the whole collector current: fT falls by this factor
    sweeps = (
        replace(gummel, ic=gummel.ic / 1.03, ib=gummel.ib / 0.96),
        replace(output, ic=output.ic / 1.02, vbe=output.vbe - 0.006),
        replace(active, s=y_to_s(y)),
        replace(cold, s=cold.s + 1e-3 * (1 - np.eye(2))),
    )
    result = verify_subcircuit(bench, replace(dataset, sweeps=sweeps), RANGE, {"gummel_ic": 2.9})
    expected = {"gummel_ic": 3, "gummel_ib": 4, "output_ic": 2, "output_vb_mV": 6, "ft": 5}
    assert {name: result.values[name] for name in expected} == pytest.approx(expected, abs=0.01)
    through = np.sqrt(np.mean(np.abs(sweeps[3].s[:, :, 0, 1]) ** 2, axis=1))
    assert result.values["s_cold"] == pytest.approx(np.sqrt(np.mean((0.1 / through) ** 2) / 2), rel=1e-3)
    assert [figure.name for figure in result.figures if not figure.passed] == ["gummel_ic", "output_vb_mV"]


def test_an_unsolved_point_fails_however_good_the_rest(tmp_path, dataset):
    stuck = "bstuck 0 z i=abs(v(b,e)-0.7) < 1e-3 ? (v(z) > 0.5 ? -1 : 1) : 0\nrstuck z 0 1"
    result = verify_subcircuit(vbic(tmp_path, extra=stuck), replace(dataset, sweeps=dataset.sweeps[:1]), RANGE)
    assert all(figure.passed for figure in result.figures) and not result.passed
    assert [(point.vbe, point.reason) for point in result.unsolved] == [(pytest.approx(0.7), "no convergence")]


def test_a_model_without_capacitances_gets_no_nan_for_a_score(tmp_path, dataset):
    result = verify_subcircuit(subcircuit(tmp_path, "gm c e b e 0.01\nro c e 1e3\nrb b e 1e30"), dataset, RANGE)
    assert not result.passed and not np.isnan(list(result.values.values())).any()
    assert json.loads(verification_json([result]))["passed"] is False


@pytest.mark.parametrize("polarity", ["npn", "pnp"])
def test_cv_curves_are_simulated_judged_and_drawn(polarity, tmp_path, dataset):
    body = "cbe b e 20f\ncbc b c 5f\ncs c s 8f\nrb b e 1e9\nrc c e 1e9"
    device, volts = subcircuit(tmp_path, body), np.array([-1.0, 0.0, 0.4, 0.9])
    curves = tuple(
        CapacitanceSweep("cv", junction, ROOM, volts, np.array([farads] * 3 + [1e-9]))  # the last is past the ceiling
        for junction, farads in (("be", 20e-15 / 1.1), ("bc", 5e-15 / 0.98), ("cs", 8e-15 / 1.03))
    )
    metered = replace(dataset, sweeps=dataset.sweeps[:1], capacitances=curves, polarity=polarity)
    result = verify_subcircuit(device, metered, RANGE)
    assert result.checks == (
        Check.judge("CV curves", True, "RMS error of Cbe 10 %, Cbc 2 %, Ccs 3 % (limit 15 %, as s_cold)"),
    )
    assert verify_subcircuit(device, metered, RANGE, {"s_cold": 9}).checks[0].failed
    chart = capacitance_charts(conditions([metered], {"plain": [result]})[0])[0]
    pale, _, line, error = chart.series
    assert pale.muted and list(pale.x) == [0.9]
    np.testing.assert_allclose([line.y, error.y], [[20e-15] * 3, [10] * 3], rtol=1e-4, atol=0)


def test_an_unsolved_cv_reading_fails(tmp_path, dataset):
    stuck = "cbe b e 20f\nbstuck 0 z i=abs(v(b,e)+1) < 1e-3 ? (v(z) > 0.5 ? -1 : 1) : 0\nrstuck z 0 1"
    curve = CapacitanceSweep("cv", "be", ROOM, np.array([-1.0, 0.0]), np.full(2, 20e-15))
    metered = replace(dataset, sweeps=dataset.sweeps[:1], capacitances=(curve,))
    [check] = verify_subcircuit(subcircuit(tmp_path, stuck), metered, RANGE).checks
    assert check.failed and check.detail == "1 of 2 biases unsolved"


def test_an_empty_range_or_unknown_limit_is_an_error(bench, dataset):
    with pytest.raises(InputError, match="no measured point"):
        verify_subcircuit(bench, replace(dataset, sweeps=dataset.sweeps[:3]), BiasRange((2, 3), (0, 1)))
    with pytest.raises(InputError, match="no figure 'gain'"):
        verify_subcircuit(bench, dataset, RANGE, {"gain": 1})


def test_a_sample_keeps_every_kind_and_stays_in_range(dataset):
    sample = sample_sweeps(dataset, RANGE, dc_points=8, s_points=4, frequencies=3)
    assert [(len(part), part.frequency is not None and len(part.frequency)) for part in sample] == [
        (4, 0),
        (4, 0),
        (2, 3),
        (2, 3),
    ]
    assert all(RANGE.holds(part).all() for part in sample)


def test_the_files_keep_hostile_text_as_text(exact):
    name = 'a"<script>\n.control\x00\udcff'
    result = replace(exact, dataset=name).with_checks([Check.judge("bad", False, name), Check.skip("other", "why")])
    assert json.loads(verification_json([exact, result]).encode())["verifications"][1]["dataset"] == name
    root = etree.fromstring(junit_xml([exact, result]))
    assert (root.get("tests"), root.get("failures"), root.get("skipped")) == ("20", "1", "1")
    assert root.find(".//script") is None and root.find(".//failure").text.startswith('a"<script>\n.control')


@pytest.fixture(scope="module")
def folder(dataset, tmp_path_factory):
    path, gummel = tmp_path_factory.mktemp("measured"), dataset.sweeps[0]
    rows = np.column_stack([gummel.vbe, gummel.vce, gummel.ib, gummel.ic])
    np.savetxt(path / "gummel.csv", rows, delimiter=",", header="Vbe,Vce,Ib,Ic", comments="")
    return path


def command(folder, library, out, *more):
    return main(["verify", str(folder), "--lib", str(library), "--subckt", "dut", "--out", str(out), *more])


def test_the_command_passes_the_card_and_fails_it_with_re_doubled(folder, tmp_path, capsys):
    library, out = vbic(tmp_path, name="My Card.lib").library, tmp_path / "out"
    assert command(folder, library, out, "--vbe", "0.65", "0.9") == 0
    [entry] = json.loads((out / "verification.json").read_text())["verifications"]
    assert entry["passed"] and entry["library"] == "My Card.lib"
    assert {check["name"]: check["status"] for check in entry["checks"]}["thermal pin"] == "passed"

    vbic(tmp_path, SIGE | {"re": 2 * SIGE["re"]}, name="My Card.lib")
    assert command(folder, library, out, "--fit-only") == 1
    assert etree.parse(out / "junit.xml").find(".//testcase[@name='gummel_ic']/failure") is not None
    assert "FAILED" in capsys.readouterr().out
    assert command(folder, library, out, "--fit-only", "--limit", "gummel_ic=90", "--limit", "gummel_ib=90") == 0


def test_copies_and_parameters_reach_the_simulator(folder, tmp_path):
    library = vbic(tmp_path).library
    assert command(folder, library, tmp_path, "--fit-only", "--copies", "2") == 1
    assert command(folder, library, tmp_path, "--fit-only", "--copies", "2", "--params", "mult=0.5") == 0


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["--lib", "absent.lib"], "absent.lib: no such file"),
        (["--subckt", "absent"], "no subcircuit absent"),
        (["--params", "nx=8"], "no parameter nx"),
        (["--copies", "0"], "copies must be 1 or more"),
        (["--vbe", "0.9", "0.6"], "from low to high"),
        (["--limit", "ft=-1"], "must be positive"),
    ],
)
def test_unusable_input_gives_status_2_and_writes_nothing(folder, bench, tmp_path, capsys, more, cause):
    assert command(folder, bench.device.library, tmp_path / "out", *more) == 2
    assert cause in capsys.readouterr().err and not (tmp_path / "out").exists()


@needs_data
def test_the_dc_figures_equal_the_referees(tmp_path):
    key, device = "ihp_sg13g2/npn13g2_T03", vbic(tmp_path, SIGE | {"rth": 800})
    measured = load_dataset(DATA / key)
    direct = replace(measured, sweeps=tuple(points for points in measured.sweeps if points.s is None))
    ours = verify_subcircuit(device, direct, BiasRange((0.65, 0.96), (0.4, 2.0)), beyond_range=False)
    theirs = referee(device.library, "dut", key, "--glob", "f*.mdm")
    assert ours.values == pytest.approx({name: theirs[name] for name in list(FIGURES)[:4]}, abs=0.02)
    assert (ours.points, len(ours.unsolved)) == (theirs["points"], theirs["unsolved"])
