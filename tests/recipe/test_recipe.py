"""Recipes: their values, their paths, their messages, and the commands that show and write them."""

import contextlib
import json
import random
import re
from pathlib import Path

import pytest
from measurements.synthetic import csv, gummel, write
from measurements.test_mangled import mangled

from modelgen.batch.dies import recipe_text
from modelgen.cli import main
from modelgen.errors import InputError
from modelgen.figures.catalogue import FIGURES
from modelgen.measurements.dataset import Geometry, ProbeResistance
from modelgen.recipe.loading import load_datasets, load_recipe, model_name, parse_recipe
from modelgen.recipe.names import check_name, name_from
from modelgen.recipe.schema import Bounds

GUMMEL = csv("Vbe,Vce,Ib,Ic", *gummel())
FULL = """name = "q1"
models = ["vbic", "macro"]
material = "GaAs"
data_root = "lab"
[range]
vbe = [0.6, 0.8]
temperatures = [85, -40]
[[structure]]
data = ["a", "b"]
nx = 2
le = 5e-6
temperature = 85
probe_resistance = { base = 2 }
[[structure]]
data = "a"
name = "second"
[weights]
ft = 2
[parameters.vbic]
RE = 2
rth = { min = 100, max = 900 }
ea = "fit"
[limits]
ft = 3
fmax = 9
[limits.vbic]
ft = 4
[statistics]
dies = "dies.csv"
"""


def test_values_reach_the_datasets(tmp_path, monkeypatch):
    monkeypatch.delenv("MODELGEN_DATA", raising=False)
    write(tmp_path, {"r.toml": FULL.encode("utf-16"), "lab/a/g.csv": GUMMEL, "lab/b/g.csv": GUMMEL})
    recipe = load_recipe(tmp_path / "r.toml")
    assert (recipe.material, recipe.range.kelvins, recipe.dies_path) == (
        "gaas",
        (233.15, 358.15),
        tmp_path / "dies.csv",
    )
    assert recipe.parameters["vbic"] == {"re": 2.0, "rth": Bounds(min=100, max=900), "ea": "fit"}
    assert (recipe.limits.of("vbic"), recipe.limits.of("hbt")) == ({"ft": 4, "fmax": 9}, {"ft": 3, "fmax": 9})
    first, second = load_datasets(recipe)
    assert [sweep.source for sweep in first.sweeps] == ["a/g.csv", "b/g.csv"]
    assert (first.geometry, first.probe, first.temperatures) == (Geometry(2, 5e-6), ProbeResistance(2), [358.15])
    assert (second.name, second.geometry) == ("second", None)


def test_the_environment_moves_only_a_data_root(tmp_path, monkeypatch):
    monkeypatch.setenv("MODELGEN_DATA", str(tmp_path / "elsewhere"))
    rooted, plain = (parse_recipe(text, tmp_path / "r.toml") for text in ('data_root = "x"', ""))
    assert (rooted.root, plain.root) == (tmp_path / "elsewhere", tmp_path)
    with pytest.raises(InputError, match="MODELGEN_DATA"):
        load_datasets(rooted)


def test_a_recipe_in_a_folder_is_used_only_when_named(tmp_path):
    folder = write(tmp_path / "2nd wafer", {"g.csv": GUMMEL, "recipe.toml": "[[structure]]\nnx = 4"})
    (unnamed,), (named,) = (load_datasets(load_recipe(path)) for path in (folder, folder / "recipe.toml"))
    assert (unnamed.geometry, unnamed.findings[0].code) == (None, "unused-recipe")
    assert named.geometry == Geometry(4) and not [f for f in named.findings if f.source == "recipe.toml"]
    assert model_name(load_recipe(folder)) == "hbt_2nd_wafer"


def test_every_figure_can_be_limited():
    for figure in FIGURES:
        assert parse_recipe(f"[limits]\n{figure} = 3\nvbic.{figure} = 2").limits.of("vbic") == {figure: 2}


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ('nmae = "x"', 1, "did you mean 'name'"),
        ("[[structure]]\ncopies = 1\n[[structure]]\n\ncopys = 2", 5, "did you mean 'copies'"),
        ('[[structure]]\nmaterial = "inp"', 2, "belongs at the top"),
        ("[[structure]]\n[structure.probe_resistance]\nbas = 1", 3, "did you mean 'base'"),
        ("[parameters.vbic]\nre = 2\nrbxx = 1", 3, "did you mean 'rbx'"),
        ("[parameters.vbic]\nre = { mn = 1 }", 2, "did you mean 'min'"),
        ("[parameters.vbic]\nre = { min = 2, max = 1 }", 2, "below max"),
        ("[parameters.vbic]\nre = -1", 2, "legal range"),
        ('[parameters.vbic]\nre = "2"', 2, "expected a number"),
        ("[weights]\ngumel_ic = 1", 2, "did you mean 'gummel_ic'"),
        ("[limits]\nft = 1\nvbic.fmx = 2", 3, "did you mean 'fmax'"),
        ("[range]\nvbe = [0.9, 0.6]", 2, "lower end comes first"),
        ("[range]\nmax_power = nan", 2, "finite"),
        ("[[structure]]\nle = 0.9", 2, "write 0.9e-6"),
        ("[[structure]]\nle = 0,9", 2, "decimal point"),
        ('[[structure]]\nencoding = "hex"', 2, "not an encoding"),
        ("[[structure]]\nline_length = 4e-4", 2, "go together"),
        ('name = "a\\n.end"', 1, "cannot name a model"),
        ("format_version = 3", 1, "upgrade"),
    ],
)
def test_mistakes_name_line_and_remedy(text, line, words):
    with pytest.raises(InputError, match=re.escape(words)) as caught:
        parse_recipe(text, Path("r.toml"))
    assert caught.value.line == line


def test_names():
    assert check_name("npn13g2_T03") == "npn13g2_T03" and name_from("Wafer é/3") == "Wafer_e_3"
    for name in ("", "3x", "a b", "../a", "a\n", "a" * 49):
        with pytest.raises(InputError):
            check_name(name)


def test_mangled_recipes_end_in_our_own_error(tmp_path):
    for seed in range(400):
        write(tmp_path, {"r.toml": mangled(FULL.encode(), random.Random(seed))})
        with contextlib.suppress(InputError):
            recipe = load_recipe(tmp_path / "r.toml")
            assert all(recipe.read_options(structure).copies >= 1 for structure in recipe.structure)


def inspected(path, capsys):
    capsys.readouterr()
    assert main(["inspect", str(path), "--json"]) == 0
    return json.loads(capsys.readouterr().out)["structures"][0]


def test_init_writes_a_recipe_that_reads_the_same_and_never_overwrites(tmp_path, capsys):
    folder = write(tmp_path / 'a "b"', {"g\n1.csv": GUMMEL})
    before = inspected(folder, capsys)
    assert before["sweeps"][0]["ic"]["max"] == pytest.approx(gummel()[3].max(), rel=1e-6)
    assert main(["init", str(folder), "--out", str(tmp_path / "r.toml")]) == 0
    assert inspected(tmp_path / "r.toml", capsys) == before
    assert main(["init", str(folder)]) == 0 and inspected(folder / "recipe.toml", capsys) == before
    text = (folder / "recipe.toml").read_text()
    assert parse_recipe(re.sub(r"(?m)^# (\w+ = )", r"\1", text)).structure[0].geometry == Geometry(1, 10e-6, 1e-6)
    assert main(["init", str(folder)]) == 2 and (folder / "recipe.toml").read_text() == text


def test_init_helps_where_only_a_recipe_can(tmp_path, capsys):
    write(tmp_path, {"g.csv": GUMMEL.replace("Vbe,Vce,Ib,Ic", "V1,V2,I1,I2")})
    assert main(["inspect", str(tmp_path)]) == 2 and "V1, V2, I1, I2" in capsys.readouterr().err
    assert main(["init", str(tmp_path)]) == 0 and "V1, V2, I1, I2" in (tmp_path / "recipe.toml").read_text()


def test_inspect_prints_what_was_found_and_what_is_missing(tmp_path, capsys):
    assert main(["inspect", str(write(tmp_path, {"g.csv": GUMMEL}) / "g.csv")]) == 0
    assert re.search(r"g.csv +forward Gummel.*27 °C is assumed.*transit time", capsys.readouterr().out, re.S)


def test_both_format_versions_read_alike_and_pass_through_a_batch(tmp_path):
    old, new = (parse_recipe(f"format_version = {version}\n{FULL}") for version in (1, 2))
    assert old.model_dump(exclude={"format_version"}) == new.model_dump(exclude={"format_version"})
    assert parse_recipe(recipe_text(old, tmp_path)).parameters == old.parameters
