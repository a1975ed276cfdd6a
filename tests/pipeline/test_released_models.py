"""The files under models/ are what their parameters generate, and they still verify."""

import json
import re
import shutil

import numpy as np
import pytest
from held_out import instance_arguments, ratio_to_foundry
from shared_data import DATA, ROOT, needs_data, referee

from modelgen.api import DeviceUnderTest, power_sweep, read_parameters, verify, write_example
from modelgen.emit.dialects import model_files, with_run_noted
from modelgen.example.grossman import published_parameters
from modelgen.recipe.loading import load_recipe

MODELS = ROOT / "models"
NAMES = sorted(recipe.parent.name for recipe in MODELS.glob("*/recipe.toml"))
NUMBER = re.compile(r"(?<![\w.])\d+\.?\d*(?:e[+-]?\d+)?")


@pytest.mark.parametrize("name", NAMES)
def test_the_committed_files_are_what_the_parameters_generate(name):
    generated = model_files(read_parameters(MODELS / name))
    assert {str(path.relative_to(MODELS / name)) for path in (MODELS / name).glob("*/*")} == generated.keys()
    for path, text in generated.items():
        committed = (MODELS / name / path).read_text()
        if ran := re.search(r"RUN in (Xyce .*) against the measurements", committed):
            text = with_run_noted(text, ran[1])
        assert NUMBER.sub("#", committed) == NUMBER.sub("#", text), path
        # Derived values may differ in their last digit between processors.
        np.testing.assert_allclose(*(np.array(NUMBER.findall(t), float) for t in (committed, text)), rtol=1e-7, atol=0)
    assert json.loads((MODELS / name / "verification.json").read_text())["passed"]


def test_grossmans_device_has_the_published_values():
    assert read_parameters(MODELS / "grossman_gaas") == published_parameters()


@pytest.mark.parametrize("model", ["macro", "vbic", "hbt"])
@pytest.mark.parametrize(
    "name", [name if name == "grossman_gaas" else pytest.param(name, marks=needs_data) for name in NAMES]
)
def test_each_model_verifies_and_passes_every_check(name, model, tmp_path, monkeypatch):
    """On its first structure. The referee scores the others below."""
    monkeypatch.setenv(
        "MODELGEN_DATA", str(write_example(tmp_path / name).parents[1] if name == "grossman_gaas" else DATA)
    )
    head, first, *_ = (MODELS / name / "recipe.toml").read_text().split("[[structure]]")
    (tmp_path / "recipe.toml").write_text(f"{head}[[structure]]{first}")
    [result] = verify(tmp_path / "recipe.toml", MODELS / name / "ngspice" / f"{name}.lib", f"{name}_{model}")
    lost = [problem.partition(":")[0] for problem in result.problems] == ["sixteen transistors"]
    if lost and (model, result.simulator) == ("vbic", "ngspice 39"):
        pytest.xfail("in ngspice 39, rounding decides whether the patched card's ring converges: see docs/accuracy.md")
    assert result.problems == []
    assert {"switching", "ring oscillator"} <= {check.name for check in result.checks if check.status == "passed"}


@needs_data
@pytest.mark.skipif(not shutil.which("ngspice"), reason="the referee needs the ngspice program")
@pytest.mark.parametrize("name", [name for name in NAMES if name.startswith("npn13g2")])
def test_one_card_beats_the_foundrys_on_every_structure(name):
    """The behavioural hbt takes the referee a minute per structure, so benchmarks/accuracy.py scores that one."""
    unsolved = {}
    for structure in load_recipe(MODELS / name / "recipe.toml").structure:
        if structure.second_die:
            continue
        [key] = structure.data
        library = MODELS / name / "ngspice" / f"{name}.lib"
        figures = referee(library, f"{name}_vbic", key, *instance_arguments(key, library))
        assert ratio_to_foundry(key, figures) <= 0.6, key
        unsolved |= {key: figures["unsolved"]} if figures["unsolved"] else {}
    assert not unsolved


def test_the_inp_model_compresses_at_77_ghz():
    device = DeviceUnderTest(MODELS / "inp_dhbt/ngspice/inp_dhbt.lib", "inp_dhbt_hbt")
    sweep = power_sweep(device, current=8e-3, vce=1.4, input_dbm=[-30, -20, -10, -5, 0, 5])
    assert not sweep.failures and sweep.gain_db[0] > 6 and sweep.gain_db[-1] < sweep.gain_db[0] - 3
    assert sweep.gain_db[1] == pytest.approx(sweep.gain_db[0], abs=0.1) and -10 < sweep.compression_dbm < 5
