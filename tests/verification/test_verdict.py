"""What a verdict covers: the range, temperatures, gain, the surroundings of the range, and physical sense."""

import json
from dataclasses import replace

import numpy as np
import pytest
from benches import simulate_sweep
from cards import SIGE, subcircuit, sweep, vbic
from known_devices import paper
from shared_data import SHARED, needs_data

from modelgen.cli import main
from modelgen.emit.header import header_lines, valid_range
from modelgen.formulas.values import Origin, Value
from modelgen.measurements.dataset import BiasRange, Dataset, Drive, Kind
from modelgen.release.manifest import valid_ranges
from modelgen.report.exports.verification_json import verification_json
from modelgen.report.pages.build import verification_report
from modelgen.simulators.ngspice.bench import NgspiceBench
from modelgen.stored.parameter_file import read_parameters
from modelgen.verification.checks.physical_sense import physical_sense
from modelgen.verification.scoring.compare import verify_subcircuit
from modelgen.verification.summary import summary

FAULTS = SHARED / "faults"
RANGE = BiasRange((0.65, 0.86), (0.4, 1.6))


def measured(bench, *sweeps):
    return Dataset("simulated", tuple(simulate_sweep(bench, points).as_sweep(points) for points in sweeps))


def output_curves(vbe):
    curves = sweep(Drive.VBE, np.array(vbe)[:, None], np.arange(0.1, 1.61, 0.1), Kind.OUTPUT)
    return replace(curves, curve=np.repeat(np.arange(len(vbe)), 16))


def plain(folder, values):
    return NgspiceBench(subcircuit(folder, f"q1 c b e s q\n.model q npn(is=1e-16 {values})"))


@needs_data
def test_a_gummel_plot_is_valid_only_at_its_own_collector_voltages(tmp_path, capsys):
    assert main(["build", str(FAULTS / "range-unscored-vce/data"), "--out", str(tmp_path), "--models", "vbic"]) == 0
    valid = read_parameters(tmp_path).bias_range
    assert valid.vce == valid.vbe and 0.5 < valid.vce[0] < valid.vce[1] < 1
    assert "Every scored point has Vcb = 0 V" in capsys.readouterr().out


@needs_data
def test_a_card_with_a_tenth_of_the_gain_fails_at_high_vcb(tmp_path, capsys):
    folder = FAULTS / "ib-unscored"
    arguments = ["verify", folder / "data", "--lib", folder / "beta20.lib", "--subckt", "wrong", "--out", tmp_path]
    assert main([*map(str, arguments), "--fit-only"]) == 1
    assert "FAILED current gain" in capsys.readouterr().out


@pytest.mark.parametrize("curves", [sweep(Drive.VBE, np.linspace(0.65, 0.8, 6), 1.6), output_curves([0.7, 0.75])])
@pytest.mark.parametrize(("gain", "status"), [(200, "passed"), (170, "failed")])
def test_the_gain_is_judged_where_gummel_ib_has_no_points(tmp_path, curves, gain, status):
    dataset = measured(plain(tmp_path, "bf=200"), curves)
    result = verify_subcircuit(plain(tmp_path, f"bf={gain}"), dataset, RANGE)
    assert "gummel_ib" not in result.values
    assert [(check.name, check.status) for check in result.checks] == [("current gain", status)]
    assert result.passed == (status == "passed") and not result.unjudged


def test_without_a_base_current_the_verdict_says_that_gain_was_not_checked(tmp_path):
    bench = plain(tmp_path, "bf=200")
    [gummel] = measured(bench, sweep(Drive.VBE, np.linspace(0.65, 0.8, 6), 0.8)).sweeps
    dataset = Dataset("no Ib", (replace(gummel, ib=np.nan * gummel.ib, ib_ok=~gummel.ib_ok),))
    result = verify_subcircuit(bench, dataset, RANGE)
    assert result.passed
    for text in (summary(result), verification_report([dataset], [result]), verification_json([result])):
        assert "The current gain was not checked" in text


def test_errors_put_in_around_the_range_are_reported_and_fail_nothing(tmp_path):
    bench = NgspiceBench(vbic(tmp_path, SIGE))
    hot = sweep(Drive.VBE, [0.8, 0.9], 1.2, Kind.ACTIVE_S, frequency=np.linspace(2e9, 50e9, 7))
    gummel, output, hot = measured(
        bench, sweep(Drive.VBE, np.arange(0.56, 0.93, 0.02), 0.9), output_curves([0.7]), hot
    ).sweeps
    gummel = replace(gummel, ic=gummel.ic * np.exp(np.select([gummel.vbe < 0.65, gummel.vbe > 0.861], [0.3, -0.2])))
    knee = output.vce < 0.39
    output = replace(output, ic=output.ic - 0.05 * output.ic[3] * knee, ib=output.ib * np.exp(0.5 * knee))
    result = verify_subcircuit(bench, Dataset("changed", (gummel, output, hot)), RANGE)
    expected = {"knee_ic": 5, "knee_ib": 50, "high_ic": 20, "high_ib": 0, "high_ft": 0, "low_ic": 30, "low_ib": 0}
    assert {r.name: r.value for r in result.readings} == pytest.approx(expected | {"early": 0}, abs=0.05)
    assert result.passed
    document = json.loads(verification_json([result]))
    assert document["format_version"] == 2 and document["verifications"][0]["readings"]["knee_ic"]["points"] == 3


def test_the_output_conductance_is_reported_with_both_early_voltages(tmp_path):
    dataset = measured(plain(tmp_path, "vaf=200"), output_curves([0.68, 0.72, 0.85]))
    early = verify_subcircuit(plain(tmp_path, "vaf=40"), dataset, RANGE).readings[-1]
    assert (early.name, early.count) == ("early", 2)
    assert early.value == pytest.approx(100 / 40 - 100 / 200, abs=0.03)
    assert early.detail == "Early voltage 200 V measured, 40.3 V simulated"


def test_a_temperature_that_was_not_measured_is_extrapolated():
    claimed = replace(paper("vbic"), temperatures=(233.15, 298.15, 398.15), measured_temperatures=(298.15, 358.15))
    rows = dict(valid_range(claimed))
    assert rows["Temperature"] == "25 to 85 C; data at 25, 85 C"
    assert rows["Extrapolated"].startswith("down to -40 C and up to 125 C")
    assert valid_ranges(claimed)["temperature", None] == (298.15, 358.15, "K")
    assert "Extrapolated" not in dict(valid_range(replace(claimed, measured_temperatures=claimed.temperatures)))


def test_the_header_names_every_bound_that_was_hit():
    parameters = paper("vbic")
    stored = parameters.models["vbic"]
    hit = stored.parameters | {name: Value(2.0, Origin.FITTED, at_bound=True) for name in ("pc", "xre")}
    assert "At a bound" not in " ".join(header_lines(parameters))
    header = " ".join(header_lines(replace(parameters, models={"vbic": replace(stored, parameters=hit)})))
    assert "At a bound" in header and "dut_vbic: pc = 2, xre = 2." in header


@pytest.mark.parametrize("model", ["macro", "vbic", "hbt"])
def test_the_published_transistor_makes_physical_sense(model):
    check = physical_sense(paper(model), model)
    assert check.status == "passed", check.detail


@pytest.mark.parametrize(
    ("values", "fault"),
    [
        ({"eaie": 0.9, "eane": 0.9}, "the gain is"),
        ({"ea": 1.2, "eaie": 1.2, "eane": 1.2, "xis": 0, "xii": 0, "xin": 0}, "Vbe moves by"),
        ({"isrr": 1e3, "ibci": 1e-32, "ibcn": 0}, "gives out power"),
    ],
)
def test_nonsense_outside_the_data_fails(values, fault):
    check = physical_sense(paper("vbic", **values), "vbic")
    assert check.failed and fault in check.detail


def test_a_build_checks_physical_sense(example_build):
    for first, *_ in example_build[0].verifications.values():
        assert [check.status for check in first.checks if check.name == "physical sense"] == ["passed"]
