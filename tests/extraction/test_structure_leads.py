"""Leads that belong to the test structures are found, kept out of the models, and put back for verification."""

from dataclasses import replace

import numpy as np
import pytest
from known_devices import GAAS_RANGE, engine_dataset, paper

from modelgen.api import build, load_dataset
from modelgen.emit import fixture
from modelgen.extraction.fit.model_fit import fit_model
from modelgen.extraction.plan import make_plan
from modelgen.extraction.request import Request
from modelgen.extraction.structure_leads import belong_to_structures
from modelgen.formulas.leads import StructureLeads
from modelgen.measurements.dataset import ProbeResistance
from modelgen.measurements.mdm_writer import format_mdm
from modelgen.measurements.twoport import s_to_y, y_to_s
from modelgen.simulators.jobs import Job
from modelgen.simulators.ngspice import session as ngspice

LEADS = StructureLeads(60e-12, 80e-12, 0.0)


@pytest.mark.parametrize(
    ("henries", "copies", "structures"),
    [
        ([15, 14, 16], [8, 2, 1], True),
        ([15, 60, 120], [8, 2, 1], False),  # 120 in each transistor
        ([15, 20], [1, 1], True),
        ([15, 60], [1, 1], False),
        ([40, 35, 10], [2, 2, 1], True),
        ([0, 0], [2, 1], False),
    ],
)
def test_leads_are_the_structures_if_they_stay_the_same(henries, copies, structures):
    assert belong_to_structures(henries, copies) == structures


def test_removing_leads_gives_the_known_impedance(example_folder):
    dataset = load_dataset(example_folder)
    inside = StructureLeads(10e-12, 20e-12, 3e-12).removed_from(dataset)
    before, after = (next(sweep for sweep in each.sweeps if sweep.s is not None) for each in (dataset, inside))
    removed = np.linalg.inv(s_to_y(before.s)) - np.linalg.inv(s_to_y(after.s))
    henries = removed / (2j * np.pi * before.frequency[:, None, None])
    np.testing.assert_allclose(henries, np.broadcast_to([[13e-12, 3e-12], [3e-12, 23e-12]], henries.shape), atol=1e-16)


def structure(dataset, copies, folder):
    """Write the measurements of so many transistors in parallel, behind `LEADS`."""

    def parallel(sweep):
        s = None if sweep.s is None else y_to_s(copies * s_to_y(sweep.s))
        return replace(sweep, ib=copies * sweep.ib, ic=copies * sweep.ic, ie=None, s=s)

    added = StructureLeads(-LEADS.base, -LEADS.collector, 0.0)
    folder.mkdir()
    for k, sweep in enumerate(added.removed_from(replace(dataset, sweeps=tuple(map(parallel, dataset.sweeps)))).sweeps):
        (folder / f"sweep{k}.mdm").write_text(format_mdm(sweep))


def test_two_structures_give_a_fixture_that_verification_uses(example_folder, tmp_path):
    recipe = 'name = "q"\nmaterial = "gaas"\n[range]\nvbe = [1.15, 1.35]\nvce = [1.0, 3.0]\n'
    for copies in (1, 3):
        structure(load_dataset(example_folder), copies, tmp_path / f"x{copies}")
        recipe += f'[[structure]]\ndata = "x{copies}"\ncopies = {copies}\n'
    (tmp_path / "recipe.toml").write_text(recipe)
    result = build(tmp_path / "recipe.toml", tmp_path / "out", models=["macro"], jobs=1, simulator="ngspice")
    found = result.parameters.fixture
    assert found.base == pytest.approx(LEADS.base, rel=0.1, abs=0)
    assert found.collector == pytest.approx(LEADS.collector, rel=0.25, abs=0)  # in series with a high impedance
    assert [result.parameters.models["macro"].values[name] for name in ("lb", "lc", "le0")] == [0, 0, 0]
    assert ".subckt q_fixture c b e ci bi ei" in (tmp_path / "out/ngspice/q_fixture.lib").read_text()
    assert result.passed and all(each.values["s_cold"] < 3 for each in result.verifications["macro"])


def test_one_structure_keeps_its_leads_and_says_so(example_build):
    parameters = example_build[0].parameters
    has_leads = any(stored.values[name] for stored in parameters.models.values() for name in ("lb", "lc", "le0"))
    assert parameters.fixture is None
    assert any("some may be the test structure's" in note for note in parameters.notes) == has_leads


@pytest.mark.parametrize("ohms", [0.0, 0.8])
def test_resistance_that_calibration_removed_from_s_is_told_from_the_emitters(ohms):
    truth = paper("hbt")
    exact = engine_dataset(truth)

    def through_the_probe(sweep):
        drop = ohms * (sweep.ib + sweep.ic)
        return replace(sweep, vbe=sweep.vbe + drop, vce=sweep.vce + drop)

    dataset = replace(exact, sweeps=tuple(map(through_the_probe, exact.sweeps)))
    found = fit_model(make_plan(Request("q", (dataset,), GAAS_RANGE, ("hbt",), "gaas")), "hbt").values
    assert found["rprobe"] == pytest.approx(ohms, abs=0.05)
    assert found["re"] == pytest.approx(truth.models["hbt"].values["re"], rel=0.03)


def test_the_fixture_holds_the_resistance_that_the_fit_found(tmp_path):
    parameters = replace(paper("macro"), fixture=StructureLeads(probe=ProbeResistance(emitter=0.25), ground=0.5))
    [text] = fixture.files(parameters).values()
    (tmp_path / "f.lib").write_text(text)
    for probes, volts in ((0, 1.0), (1, 1.5)):
        lines = [ngspice.include(tmp_path / "f.lib"), f"x c b e 0 0 0 dut_fixture copies=2 probes={probes}", "i 0 e 1"]
        netlist = "\n".join(["fixture", *lines, ".end"])
        assert ngspice.run(netlist, [Job("op", ("v(e)",))])[0]["v(e)"][0] == pytest.approx(volts, abs=1e-5)
