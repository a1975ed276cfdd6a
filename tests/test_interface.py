"""What released programs and stored files may rely on. Entries are added here, never changed or removed."""

import inspect
import json
from pathlib import Path

import pytest

from modelgen import api
from modelgen.cli import parser
from modelgen.extraction.statistics.spread import read_dies
from modelgen.recipe.loading import load_recipe
from modelgen.release.manifest import parse_manifest

FORMAT_1 = Path(__file__).with_name("format_1")
# Required arguments, optional ones that may go by position, and keywords.
CALLS = {
    "BiasRange": ("vbe vce", "max_power", ""),
    "DeviceUnderTest": ("library subcircuit", "section params thermal_subcircuit", ""),
    "batch": ("inputs out", "", "recipe name models vbe vce jobs dask progress"),
    "build": ("input out", "", "name models vbe vce jobs progress"),
    "diff": ("old new", "", "fit_limit merit_limit"),
    "example_circuits": ("device bias_range library_line", "temperature polarity", "copies dc_only"),
    "extract": ("input", "out", "name models vbe vce jobs progress"),
    "generate": ("parameters out", "", "progress"),
    "load_dataset": ("path", "", ""),
    "power_sweep": ("device current vce", "", "frequency input_dbm temperature polarity"),
    "read_parameters": ("path", "", ""),
    "release": ("folder out", "", ""),
    "summarise": ("dataset", "temperature", ""),
    "verify": ("input library subcircuit", "out", "section params copies vbe vce limits checks progress"),
    "write_example": ("folder", "", ""),
}
FITTING = "--out o --name n --models vbic --vbe 0.6 0.9 --vce 0.4 2 --jobs 1"
COMMANDS = [
    f"build in {FITTING}",
    f"extract in {FITTING}",
    f"batch in more {FITTING} --recipe r.toml --dask address",
    "inspect in --json",
    "init in --out r.toml",
    "generate parameters.json --out o",
    "verify in --lib l --subckt s --out o --section s --params nx=8 --copies 2 --vbe 0.6 0.9 --vce 0.4 2",
    "verify in --lib l --subckt s --out o --limit ft=5 --fit-only",
    "small-signal in --out o --name n --bias vce=1,ic=1e-3 --temp 27 --no-polish --ac-crowding --limit 5",
    "release built --out a.zip",
    "diff old new --fit-limit 1 --merit-limit 5",
    "example demo",
]


def test_every_public_name_is_listed():
    assert set(api.__all__) == {*CALLS, "ModelgenError", "ParameterSet"}


@pytest.mark.parametrize("name", CALLS)
def test_released_calls_still_bind(name):
    required, optional, keywords = map(str.split, CALLS[name])
    signature = inspect.signature(getattr(api, name))
    signature.bind(**dict.fromkeys(required))
    signature.bind(**dict.fromkeys(required + optional + keywords))
    assert list(signature.parameters)[: len(required + optional)] == required + optional


@pytest.mark.parametrize("command", COMMANDS)
def test_released_commands_still_parse(command):
    assert callable(parser().parse_args(command.split()).run)


def test_parameters_of_format_1_open_whole(tmp_path):
    stored, parameters = json.loads((FORMAT_1 / "parameters.json").read_text()), api.read_parameters(FORMAT_1)
    for model, entry in stored["models"].items():
        values = {name: value["value"] for name, value in entry["parameters"].items()}
        assert values.items() <= parameters.models[model].values.items()
    assert list(parameters.models) == ["macro", "vbic", "hbt"]
    assert parameters.sizing.ranges["nx"] == (1, 4) and parameters.statistics.mismatch == {"is": 0.01}
    assert tmp_path / "ngspice/demo_corners.lib" in api.generate(parameters, tmp_path)


def test_a_recipe_manifest_and_table_of_format_1_open():
    assert load_recipe(FORMAT_1 / "recipe.toml").range.vbe == (1.15, 1.4)
    manifest = parse_manifest((FORMAT_1 / "manifest.xml").read_bytes())
    assert manifest.intact and [result.model for result in manifest.results if result.passed] == [
        "macro",
        "vbic",
        "hbt",
    ]
    assert api.diff(FORMAT_1, FORMAT_1).fit["vbic on 'demo'"][1].name == "gummel_ic"
    assert read_dies(FORMAT_1 / "dies.csv").source.startswith("4 SIMULATED dies")
