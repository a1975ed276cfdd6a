"""Workers, the list of dies, positions and outliers."""

import math
import os
import signal
import tomllib
from functools import partial

import numpy as np
import pytest

from modelgen.batch.dies import check_shared, find_dies, recipe_text
from modelgen.batch.population import outliers
from modelgen.batch.positions import locate, position_in
from modelgen.batch.workers import Failure, dask_runner, local_runner
from modelgen.errors import InputError
from modelgen.recipe.loading import parse_recipe
from modelgen.report.exports.batch_table import DieResult, table_csv


def test_a_killed_worker_or_a_fault_costs_one_task():
    tasks = {
        "first": os.getpid,
        "noisy": partial(print, "not a reply", flush=True),
        "fault": partial(math.sqrt, -1),
        "second": os.getpid,
        "killed": partial(signal.raise_signal, signal.SIGKILL),
        "third": os.getpid,
    }
    with local_runner(1) as run:
        results = dict(run(tasks))
    assert results["killed"] == Failure("its process was killed, perhaps for lack of memory")
    assert "ValueError" in results["fault"].cause
    assert results["first"] == results["second"] != results["third"]
    with pytest.raises(ProcessLookupError):
        os.kill(results["third"], 0)


def test_a_killed_dask_worker_loses_nothing(tmp_path):
    distributed = pytest.importorskip("distributed")
    script = tmp_path / "kill_once.py"  # runs in a child of the worker
    script.write_text(
        "import os, pathlib\nmark = pathlib.Path(__file__).with_suffix('.done')\n"
        "if not mark.exists():\n    mark.touch()\n    os.kill(os.getppid(), 9)\n    os._exit(0)\n"
    )
    killer = partial(exec, script.read_text(), {"__file__": str(script)})
    tasks = {"killer": killer, "crash": partial(os._exit, 3), "sum": partial(sum, [1, 2])}
    settings = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 1, "threads_per_worker": 1}
    settings["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**settings) as cluster, dask_runner(cluster.scheduler_address, print) as run:
        results = dict(run(tasks))
    assert script.with_suffix(".done").exists()
    assert results == {"killer": None, "crash": Failure("its process ended with status 3"), "sum": 3}


def test_dies_are_found_named_and_ordered(tmp_path):
    for name in ("w1/d10", "w1/d2", "w1/.hidden", "w1/out", "w2/d2"):
        (tmp_path / name).mkdir(parents=True)

    def names(*inputs, out="w1/out"):
        return [die.name for die in find_dies([tmp_path / name for name in inputs], tmp_path / out)]

    assert names("w1") == names("w1/d10", "w1/d2", "w1/d2", "w1/out") == ["d2", "d10"]
    assert names("w1/d2", "w2/d2") == ["w1_d2", "w2_d2"]
    assert names("w2/d2") == ["d2"]
    for name in ("a.toml", "b.toml"):
        (tmp_path / "w2" / name).touch()
    assert names("w2") == ["a", "b"]
    with pytest.raises(InputError, match="would write over"):
        names("w1/d2", out="w1/d2")
    with pytest.raises(InputError, match="no such file"):
        names("w3")


def test_a_shared_recipe_keeps_its_settings_for_each_die(tmp_path):
    text = """remark = "a \\"b\\"\\n\\u007f µ 😀"
        range = { vbe = [0.7, 0.9], temperatures = 85 }
        parameters.vbic = { rth = 1e3, re = { min = 1 }, td = "fit" }
        limits.vbic.ft = 4
        statistics.dies = "dies.csv"
        structure = [{ data = "rf", nx = 2, dummies.open = "open.s2p", columns = { "V b" = "Vbe" } }]"""
    (tmp_path / "open.s2p").touch()
    shared = parse_recipe(text, tmp_path / "recipe.toml")
    own = parse_recipe(recipe_text(shared, tmp_path / "die"))
    changed = {"structure": {0: {"data", "dummies"}}, "statistics": True}
    assert own.model_dump(exclude=changed) == shared.model_dump(exclude=changed)
    assert own.data_paths(own.structure[0]) == (tmp_path / "die/rf",)
    assert own.structure[0].dummies.open == str(tmp_path / "open.s2p")
    assert "statistics" not in tomllib.loads(recipe_text(shared, tmp_path))
    borrowing = parse_recipe('temperature_laws = "laws.json"', tmp_path / "recipe.toml")
    assert parse_recipe(recipe_text(borrowing, tmp_path / "die")).sibling_path == tmp_path / "laws.json"
    with pytest.raises(InputError, match="leaves it"):
        check_shared(parse_recipe('[[structure]]\ndata = "../one_die"'))


@pytest.mark.parametrize(
    ("text", "position"),
    [("w02_X3_Y-2", (3, -2)), ("r4c3", (3, 4)), ("die_3_4", (3, 4)), ("(3.4)", (3, 4)), ("d0406", (4, 6)),
     ("die_0012", None), ("lot_7_12", None), ("npn13g2_T03", None), ("2024_05", None), ("y", None)],
)  # fmt: skip
def test_positions_are_read_and_not_guessed(text, position):
    assert position_in(text) == position


def test_a_header_that_was_never_updated_places_nothing():
    stale = {"WAFER": "02", "CHIP": "(3.3)"}
    found = locate({"a": stale, "b": stale, "x1y1": stale, "c": {"DIE_X": "-1", "DIE_Y": "5"}})
    assert found == {"a": ("02", None), "b": ("02", None), "x1y1": ("02", (1, 1)), "c": ("02", (-1, 5))}


def population(seed, dies):
    logarithms = 0.05 * np.random.default_rng(seed).standard_normal((dies, 15))
    return {f"d{k}": {f"c{n}": value for n, value in enumerate(row)} for k, row in enumerate(np.exp(logarithms))}


@pytest.mark.parametrize("dies", [5, 10, 50])
def test_a_normal_population_seldom_has_an_outlier(dies):
    assert sum(bool(outliers(population(seed, dies))) for seed in range(100)) <= 10


def test_several_outliers_do_not_hide_each_other():
    values = population(0, 20)
    for name in ("d1", "d2", "d3"):
        values[name]["c4"] = 0.6
    assert outliers(values) == {"d1": ["c4"], "d2": ["c4"], "d3": ["c4"]}


def test_text_is_no_formula_in_the_table():
    assert "\n1,'=1+1,failed,,'@x y,-3,0," in table_csv([DieResult("=1+1", "failed", "", "@x\ny", (-3, 0))])
