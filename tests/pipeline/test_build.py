"""The command line, as a user meets it."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace

import pytest
from shared_data import ROOT

from modelgen.api import BiasRange, build, extract, generate, verify
from modelgen.cli import main
from modelgen.example.grossman import published_parameters
from modelgen.example.measure import simulate_measurements
from modelgen.files import write_files


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_example_verifies_and_says_that_it_is_simulated(example_build):
    result, out = example_build
    assert result.passed, [verification.problems for verification in result.all_verifications]
    for name in ("ngspice/demo.lib", "ngspice/demo_osdi.lib", "veriloga/demo_hbt.va"):
        assert "SIMULATED" in (out / name).read_text() and "Vbe          1.15 to 1.4 V" in (out / name).read_text()
    hbt = result.parameters.models["hbt"].values
    assert hbt["re"] == pytest.approx(11, rel=0.05) and hbt["rth"] == pytest.approx(1100, rel=0.2)
    entries = json.loads((out / "parameters.json").read_text())["models"]["vbic"]["parameters"].values()
    assert all("uncertainty" in entry for entry in entries if entry["origin"] == "fitted")


def test_extract_and_generate_give_the_builds_files_again(example_build, example_folder, tmp_path):
    extract(example_folder / "recipe.toml", tmp_path / "extracted", jobs=1)
    generate(tmp_path / "extracted", tmp_path / "again")
    again = {path: text for path, text in contents(tmp_path / "again").items() if path.name != "manifest.xml"}
    assert len(again) > 10 and again.items() <= contents(example_build[1]).items()


def test_a_step_that_writes_into_a_build_says_so(example_build, example_folder, tmp_path):
    out, said = shutil.copytree(example_build[1], tmp_path / "out"), []
    extract(example_folder, tmp_path / "fresh", models=["macro"], progress=said.append)
    assert not any("no longer match" in line for line in said)
    extract(example_folder, out, models=["macro"], progress=said.append)
    assert said[-1].startswith("Replaced parameters.json of the build")
    verify(
        example_folder / "recipe.toml", out / "ngspice/demo.lib", "demo_vbic", out, checks=False, progress=said.append
    )
    assert said[-1].startswith("Replaced verification.json, junit.xml, report.html of the build")


def test_data_at_three_temperatures_verifies(tmp_path):
    device = replace(published_parameters("dut"), max_frequency=None, bias_range=BiasRange((1.1, 1.3), (1.0, 3.0)))
    write_files(tmp_path / "data", simulate_measurements(device, "hbt", temperatures=(273.15, 358.15)))
    result = build(tmp_path / "data", tmp_path / "out", models=["vbic"], vbe=(1.15, 1.3), vce=(1.0, 3.0), jobs=1)
    [verification] = result.verifications["vbic"]
    assert verification.problems == [] and verification.values["gummel_ic"] < 2
    assert result.parameters.measured_temperatures == (273.15, 298.15, 358.15)


@pytest.mark.parametrize("lacking", [("gummel*",), ("*gummel*", "output*")], ids=["no Gummel", "S only"])
def test_a_model_comes_from_what_there_is(lacking, example_folder, tmp_path):
    data = shutil.copytree(example_folder, tmp_path / "data", ignore=shutil.ignore_patterns(*lacking))
    result = build(data, tmp_path / "out", models=["vbic"], jobs=1)
    low, high = result.parameters.bias_range.vbe
    assert result.passed and 1.1 < low < 1.3 and 1.34 <= high <= 1.45
    [unseen] = verify(example_folder, tmp_path / "out/ngspice/data.lib", "data_vbic", vce=(1, 3), checks=False)
    assert max(unseen.values["gummel_ic"], unseen.values["gummel_ib"]) < 5, unseen.values


def test_a_folder_with_capitals_and_spaces_names_models_that_verify(example_folder, tmp_path):
    data, out = shutil.copytree(example_folder, tmp_path / "Lot 7 Die-A"), tmp_path / "My Models"
    result = build(data, out, jobs=1)
    assert result.passed and result.parameters.name == "Lot_7_Die_A"
    assert main(["release", str(out), "--out", str(tmp_path / "Lot 7.zip")]) == 0
    assert main(["diff", str(tmp_path / "Lot 7.zip"), str(out)]) == 0


def test_a_card_with_re_doubled_fails_verification(example_build, example_folder, tmp_path):
    text = (example_build[1] / "ngspice/demo.lib").read_text()
    (tmp_path / "bad.lib").write_text(re.sub(r"(?m)^\+ re=(\S+)", lambda found: f"+ re={2 * float(found[1])}", text))
    command = [
        "verify",
        str(example_folder / "recipe.toml"),
        "--subckt",
        "demo_vbic",
        "--out",
        str(tmp_path),
        "--fit-only",
    ]
    assert main([*command, "--lib", str(example_build[1] / "ngspice/demo.lib")]) == 0
    assert main([*command, "--lib", str(tmp_path / "bad.lib")]) == 1


def test_a_missed_limit_gives_status_1_and_still_writes_everything(example_folder, tmp_path):
    recipe = tmp_path / "strict.toml"
    recipe.write_text(f'[limits]\ngummel_ic = 0.001\n[[structure]]\ndata = "{example_folder}"\n')
    assert main(["build", str(recipe), "--out", str(tmp_path / "out"), "--models", "macro"]) == 1
    assert {"report.html", "junit.xml", "manifest.xml"} <= {path.name for path in (tmp_path / "out").iterdir()}


@pytest.mark.parametrize(
    ("fault", "options", "cause"),
    [
        ("empty", [], "no measurement"),
        ("truncated", [], r"gummel\.mdm, line \d+"),
        (None, ["--vbe", "1.4", "1.1"], "from low to high"),
        (None, ["--models", "gp"], "must be among"),
        (None, ["--name", "a\n.control"], "cannot name a model"),
    ],
)
def test_unusable_input_gives_status_2_and_spares_the_output(
    fault, options, cause, example_folder, example_build, tmp_path, capsys
):
    data, out = tmp_path / "data", tmp_path / "out"
    shutil.copytree(example_build[1], out)
    data.mkdir() if fault == "empty" else shutil.copytree(example_folder, data)
    if fault == "truncated":
        (data / "gummel.mdm").write_text((data / "gummel.mdm").read_text()[:-300])
    assert main(["build", str(data), "--out", str(out), *options]) == 2
    assert re.search(cause, capsys.readouterr().err, re.IGNORECASE)
    assert contents(out) == contents(example_build[1])


def test_a_missing_ngspice_gives_the_install_command(example_folder, tmp_path):
    command = [sys.executable, "-m", "modelgen", "build", example_folder, "--out", tmp_path / "out"]
    environment = os.environ | {"MODELGEN_NGSPICE_LIBRARY": str(tmp_path / "absent.so")}
    run = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert run.returncode == 2 and "apt install libngspice0" in run.stderr and "Traceback" not in run.stderr


@pytest.mark.parametrize("command", [["inspect"], ["small-signal", "--no-polish", "--out", "résultats"]])
def test_a_terminal_that_knows_only_ascii_gets_question_marks(command, example_folder, tmp_path):
    arguments = [sys.executable, "-m", "modelgen", *command, example_folder]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    run = subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "?C" in run.stdout and "Traceback" not in run.stderr


def test_the_wheel_works_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    script = (
        "import modelgen.api as api; assert 'site' in api.__file__.split('/')[-3];"
        "assert api.build(api.write_example('demo'), 'out', models=['macro']).passed"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
