"""`modelgen batch` on three simulated dies and a broken one."""

import csv
import runpy
import shutil
from pathlib import Path

import pytest
from lxml import html

from modelgen.batch.run import batch
from modelgen.cli import main
from modelgen.extraction.statistics.die_factors import fit_factors
from modelgen.pipeline.extract import extract
from modelgen.recipe.loading import load_datasets, load_recipe

WAFER = runpy.run_path(str(Path(__file__).resolve().parents[2] / "benchmarks/wafer.py"))
TRUTH = {"x0_y0": (1.0, 1.0), "x1_y0": (1.15, 0.96), "x0_y1": (1 / 1.15, 1.04)}  # gain, and Cbc


def options(folder):
    return {"recipe": folder / "wafer/recipe.toml", "models": ["macro"]}


def rows(folder):
    return {row["die"]: row for row in csv.DictReader((folder / "lot/dies.csv").read_text().splitlines())}


@pytest.fixture(scope="module")
def lot(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lot µ")
    for seed, (name, (gain, cbc)) in enumerate(TRUTH.items()):
        die = WAFER["varied"]({"ibei": 1 / gain, "iben": 1 / gain, "cjc": cbc, "cjep": cbc})
        WAFER["write_die"](folder / "wafer" / name, die, seed)
    (folder / "wafer/x1_y1").mkdir()
    (folder / "wafer/x1_y1/<b>.mdm").write_text("BEGIN_HEADER\n")
    (folder / "wafer/recipe.toml").write_text(WAFER["RECIPE"] + '\n[statistics]\ndies = "../lot/dies.csv"\n')
    return folder, batch(folder / "wafer", folder / "lot", jobs=1, **options(folder))


def test_the_table_holds_what_the_dies_really_are(lot):
    folder, result = lot
    table = rows(folder)
    assert result.reference == "x0_y0"
    for name, (gain, cbc) in TRUTH.items():
        for column, truth in (
            ("gain", gain),
            ("factor.gain", gain),
            ("cbc", cbc),
            ("factor.cjc", cbc),
            ("factor.is", 1),
        ):
            assert float(table[name][column]) / float(table["x0_y0"][column]) == pytest.approx(truth, rel=0.015)
    assert (table["x0_y1"]["x"], table["x0_y1"]["y"], table["x0_y1"]["simulated"]) == ("0", "1", "yes")


def test_a_broken_die_costs_only_itself(lot):
    folder, result = lot
    assert [die.name for die in result.dies if die.status == "failed"] == ["x1_y1"]
    assert "<b>.mdm" in rows(folder)["x1_y1"]["note"]
    page = html.parse(str(folder / "lot/batch.html"))
    assert not page.xpath("//b")
    assert len(page.xpath("//figure[@class='wafer'][1]//rect")) == 4
    assert all((folder / "lot" / link).is_file() for link in page.xpath("//main//a/@href"))


def test_the_table_feeds_the_corners(lot):
    folder, _ = lot
    recipe = (folder / "wafer/recipe.toml").read_text() + '\n[[structure]]\ndata = "x0_y0"\n'
    (folder / "wafer/typical.toml").write_text(recipe)
    statistics = extract(folder / "wafer/typical.toml", models=["macro"]).statistics
    assert statistics.process["gain"] == pytest.approx(0.14, rel=0.1)
    assert statistics.correlations["gain/cjc"] < -0.99
    assert "3 SIMULATED dies" in statistics.source


def test_a_die_without_s_parameters_gets_no_factor_for_charge(tmp_path):
    WAFER["write_die"](tmp_path, WAFER["varied"]({"re": 1.2, "tf": 1.1}), 0)

    def factors():
        return fit_factors(
            WAFER["varied"]({}), "vbic", load_datasets(load_recipe(tmp_path)), ["is", "re", "tf"]
        ).factors

    assert factors() == pytest.approx({"is": 1, "re": 1.2, "tf": 1.1}, rel=0.01)
    for path in [*tmp_path.glob("cold*"), *tmp_path.glob("active*"), *tmp_path.glob("dummy*")]:
        path.unlink()
    assert factors() == pytest.approx({"is": 1, "re": 1.2}, rel=0.01)


def test_a_rerun_redoes_only_what_changed(lot, capsys):
    folder, _ = lot
    before, gummel = rows(folder), folder / "wafer/x1_y0/gummel.mdm"
    command = ["batch", str(folder / "wafer"), "--out", str(folder / "lot"), "--models", "macro", "--jobs", "1"]
    command += ["--recipe", str(folder / "wafer/recipe.toml")]
    gummel.write_text(gummel.read_text() + "\n")
    (folder / "wafer/x0_y1/gummel.mdm").touch()
    assert main(command) == 1
    printed = capsys.readouterr()
    assert {name for name in TRUTH for line in printed.err.splitlines() if name in line and "unchanged" in line} == {
        "x0_y0",
        "x0_y1",
    }
    assert "x1_y1 failed" in printed.out
    assert rows(folder) == before


def test_a_dask_cluster_rebuilds_a_lost_file_to_the_same_table(lot):
    distributed = pytest.importorskip("distributed")
    folder, _ = lot
    before, library = rows(folder), folder / "lot/builds/x0_y1/ngspice/dut.lib"
    library.unlink()
    settings = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "processes": False}
    settings["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **settings) as cluster:
        result = batch(folder / "wafer", folder / "lot", dask=cluster.scheduler_address, **options(folder))
    assert (result.reused, library.is_file()) == (2, True)
    assert rows(folder) == before


def test_no_usable_die_is_unusable_input(lot, tmp_path, capsys):
    shutil.copytree(lot[0] / "wafer/x1_y1", tmp_path / "wafer/only")
    assert main(["batch", str(tmp_path / "wafer"), "--out", str(tmp_path / "lot")]) == 2
    assert "no die could be built" in capsys.readouterr().err
    assert rows(tmp_path)["only"]["status"] == "failed"
