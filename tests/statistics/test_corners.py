"""The corner library in ngspice, against the spreads that went in."""

import os
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hicum_card import every_family

from modelgen.emit import ngspice as dialect
from modelgen.emit import ngspice_corners
from modelgen.emit.corners import sections
from modelgen.example.grossman import published_parameters
from modelgen.families.registry import FAMILIES
from modelgen.files import write_files
from modelgen.formulas.statistics import QUANTITIES, Statistics, moved, powers
from modelgen.simulators.ngspice import session as ngspice
from modelgen.simulators.vacask import session as vacask
from modelgen.stored.merit import conditions_for, figures_of_merit

SPREAD = Statistics({"is": 0.1, "gain": 0.08, "cje": 0.03, "tf": 0.05}, {"is/gain": 0.7, "gain/tf": -0.5}, {"is": 0.04})
DEVICE = replace(every_family("g"), statistics=SPREAD, temperatures=(298.15, 358.15))


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corner library")
    write_files(folder, ngspice_corners.files(DEVICE))
    return folder / "ngspice/g_corners.lib"


def circuit(include, calls):
    lines = ["corners", include, ".temp 25", ".options reltol=1e-7"]
    for k, call in enumerate(calls):
        lines += [f"vc{k} c{k} 0 2", f"vb{k} b{k} 0 1.2", f"x{k} c{k} b{k} 0 0 {call}"]
    return lines


def currents(library, section, calls, runs=1):
    """Return Ic and Ib by run and instance."""
    vectors = tuple(f"i(v{pin}{k})" for pin in "cb" for k in range(len(calls)))
    jobs = [ngspice.Job("op", vectors, (f"setseed {run + 1}", "mc_source"), 20) for run in range(runs)]
    results = ngspice.run("\n".join([*circuit(ngspice.include(library, section), calls), ".end"]), jobs)
    return np.split(-np.array([[result[name][0] for name in vectors] for result in results]), 2, axis=1)


def with_values(parameters, model, values):
    stored = parameters.models[model]
    entries = {name: replace(entry, value=values[name]) for name, entry in stored.parameters.items()}
    return replace(parameters, models={model: replace(stored, parameters=entries)})


def test_every_member_is_a_parameter_that_is_fitted_as_a_logarithm():
    for model in (family.model for family in FAMILIES.values()):
        assert model.quantities.keys() <= QUANTITIES.keys()
        for members in model.quantities.values():
            for word in members.split():
                assert all(model.parameters[part].logarithmic for part in word.lstrip("/").split(":"))


@pytest.mark.parametrize("model", FAMILIES)
def test_a_quantity_moves_the_figure_that_it_is_named_after(model):
    at, values = conditions_for(DEVICE, model), DEVICE.models[model].values
    typical = figures_of_merit(DEVICE, model, at)

    def after(quantity):
        return figures_of_merit(
            with_values(DEVICE, model, moved(FAMILIES[model].model, values, {quantity: 1.1})), model, at
        )

    assert after("gain")["gain"] / typical["gain"] == pytest.approx(1.1, abs=0.002)
    assert after("cjc")["cbc"] / typical["cbc"] == pytest.approx(1.1, abs=0.002)
    assert after("is")["vbe"] - typical["vbe"] == pytest.approx(-1.021 * 0.0257 * np.log(1.1), abs=2e-4)
    assert len(powers("leakage", FAMILIES[model].model, values)) == 1


def test_figures_of_merit_match_the_published_device():
    found = figures_of_merit(DEVICE, "vbic")
    assert (found["cbc"], found["cbe"], found["rth"]) == pytest.approx((3.95e-14, 1.25e-13, 1100), rel=0.002, abs=0)
    assert 0.6 < found["ft"] * 2 * np.pi * 4.3e-12 < 0.75  # the transit time is most of the delay
    assert set(figures_of_merit(replace(DEVICE, max_frequency=None), "vbic")) == {"gain", "vbe", "re", "rth"}


def test_no_spread_gives_no_corners():
    assert ngspice_corners.files(published_parameters()) == {}


def test_every_section_has_the_subcircuits_of_the_plain_library(library):
    def subcircuits(text):
        return [line for line in text.splitlines() if line.startswith(".subckt")]

    parts = library.read_text().split("\n.lib ")[1:]
    assert [part.split()[0] for part in parts] == [section.name for section in sections(DEVICE)]
    assert all(subcircuits(part) == subcircuits(dialect.library(DEVICE)) for part in parts)


def test_typical_is_the_plain_library(library, tmp_path):
    (tmp_path / "g.lib").write_text(dialect.library(DEVICE))
    calls = [f"g_{model}" for model in FAMILIES]
    np.testing.assert_allclose(currents(library, "typical", calls), currents(tmp_path / "g.lib", None, calls), 1e-9)


@pytest.mark.parametrize("model", FAMILIES)
def test_slow_and_fast_lie_three_sigma_from_typical_in_ft(library, model):
    deck = "ft\n{}\n.temp 25\nvc c 0 1.2\nvb b 0 0 ac 1\nie e 0 {}\nce e 0 1m\nx1 c b e e g_{}\n.end"
    current, job = figures_of_merit(DEVICE, model)["ic_ft"], ngspice.Job("ac lin 1 2e9 2e9", ("i(vb)", "i(vc)"))
    found = []
    for section in ("slow", "typical", "fast"):
        [result] = ngspice.run(deck.format(ngspice.include(library, section), current, model), [job])
        found.append(2e9 / (result["i(vb)"][0] / result["i(vc)"][0]).imag)
    # The delay is tf and a part that follows cje; the rest does not vary.
    share = 2 * np.pi * found[1] * 4.3e-12
    assert 0.15 * share * 0.95 < np.log(found[2] / found[0]) / 2 < 3 * np.hypot(0.05 * share, 0.03 * (1 - share)) * 1.05
    assert found[0] < found[1] < found[2]


def test_gain_corners_and_those_of_a_dc_model(library):
    for section, sign in (("low_gain", -1), ("high_gain", 1)):
        gains = [np.divide(*currents(library, name, ["g_vbic"])).item() for name in (section, "typical")]
        assert np.log(gains[0] / gains[1]) == pytest.approx(sign * 3 * 0.08, abs=0.02)
    direct = {section.name: section for section in sections(replace(DEVICE, max_frequency=None, dc_only=True))}
    assert "low_gain" not in direct
    assert direct["slow"].factors["hbt"]["gain"] == pytest.approx(np.exp(-0.24), abs=0.01)


def test_a_process_draw_is_shared_by_every_instance_and_use(library):
    calls = ["g_macro", "g_macro", "g_vbic", "g_vbic mult=1", "g_hbt", "g_hbt", "g_vbic_85c"]
    (ic, ib), (typical_ic, typical_ib) = currents(library, "mc", calls, 4), currents(library, "typical", calls)
    for ratios in (ic / typical_ic, ib / typical_ib):
        np.testing.assert_allclose(ratios, np.repeat(ratios[:, :1], len(calls), axis=1), rtol=0.01)
        np.testing.assert_allclose(ratios[:, 0:6:2], ratios[:, 1:6:2], rtol=1e-6)
        assert ratios[:, 0].std() > 0.02


def test_monte_carlo_keeps_sigma_and_correlation(tmp_path):
    write_files(tmp_path, ngspice_corners.files(replace(DEVICE, models={"macro": DEVICE.models["macro"]})))
    ic, ib = currents(tmp_path / "ngspice/g_corners.lib", "mc", ["g_macro"], 300)
    logarithms = np.log(np.hstack([ic, ic / ib]))
    assert logarithms.std(axis=0) == pytest.approx([0.1, 0.08], rel=0.13)
    assert np.corrcoef(logarithms.T)[0, 1] == pytest.approx(0.7, abs=0.1)


def test_mismatch_is_independent_and_falls_with_the_root_of_area(tmp_path):
    from modelgen.formulas.geometry import Sizing, share_table
    from modelgen.formulas.values import Origin, Value
    from modelgen.measurements.dataset import Geometry

    sizing = Sizing(Geometry(2, 10e-6, 3e-6), {"nx": (1, 8), "le": (5e-6, 40e-6), "we": (3e-6, 6e-6)})
    stored = DEVICE.models["macro"]
    shares = {row.name: Value(row.default, Origin.ASSUMED) for row in share_table(FAMILIES["macro"].model, sizing)}
    sized = replace(DEVICE, sizing=sizing, models={"macro": replace(stored, parameters=stored.parameters | shares)})
    write_files(tmp_path, ngspice_corners.files(sized))
    calls = ["g_macro", "g_macro", "g_macro mult=4", "g_macro nx=4 le=40e-6 we=6e-6"]
    ic, ib = currents(tmp_path / "ngspice/g_corners.lib", "mismatch", calls, 250)
    assert np.log(ic).std(axis=0) == pytest.approx([0.04, 0.04, 0.02, 0.01], rel=0.15)
    assert np.abs(np.corrcoef(ic.T) - np.eye(4)).max() < 0.2
    assert np.log(ic / ib).std(axis=0).max() < 0.001  # every use within an instance sees the same draw


@pytest.mark.parametrize("model", ["vbic", "hbt"])
def test_mismatch_is_one_draw_within_a_self_heated_instance(library, model):
    ic, ib = currents(library, "mc_mismatch", [f"g_{model}"] * 6)
    assert np.log(ic).std() > 0.01
    assert np.log(ic / ib).std() < 0.001


def test_the_compiled_module_takes_the_same_corners(library, tmp_path):
    from modelgen.emit import veriloga

    program = shutil.which(os.environ.get("MODELGEN_NGSPICE_PROGRAM", "ngspice"))
    banner = subprocess.run([program, "-v"], capture_output=True, text=True).stdout if program else ""
    if not any(f"ngspice-{release}" in banner for release in range(44, 100)):
        pytest.skip("needs the program ngspice 44 or later, which MODELGEN_NGSPICE_PROGRAM may name")
    (tmp_path / "g.osdi").write_bytes(vacask.compile_module(veriloga.files(DEVICE)["veriloga/g_hbt.va"]))
    shutil.copy(library.with_name("g_osdi_corners.lib"), tmp_path)

    def compiled(section):
        control = [".control", "pre_osdi g.osdi", "op", "print i(vc0) i(vc1)", ".endc", ".end"]
        (tmp_path / "deck").write_text(
            "\n".join(circuit(f".lib g_osdi_corners.lib {section}", ["g_hbt"] * 2) + control)
        )
        said = subprocess.run([program, "-b", "deck"], capture_output=True, text=True, cwd=tmp_path, timeout=60).stdout
        return [-float(line.split("=")[1]) for line in said.splitlines() if line.startswith("i(vc")]

    assert compiled("high_gain") == pytest.approx(currents(library, "high_gain", ["g_hbt"] * 2)[0][0], rel=1e-3, abs=0)
    assert len(set(compiled("mc"))) == 1
    assert len(set(compiled("mismatch"))) == 2
