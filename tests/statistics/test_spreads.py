"""Spreads from a recipe, from a table of dies and in parameters.json."""

from dataclasses import replace

import numpy as np
import pytest

from modelgen.errors import InputError
from modelgen.example.grossman import published_parameters
from modelgen.extraction.statistics.spread import read_dies, sample_statistics
from modelgen.formulas.statistics import QUANTITIES, Statistics
from modelgen.pipeline.statistics import recipe_statistics, with_statistics
from modelgen.recipe.loading import load_recipe
from modelgen.stored.parameter_file import format_parameters, read_parameters

TABLE = """format_version,die,outlier,factor.gain,factor.tf,factor.re
1,a,,1.1,0.9523810,1
1,b,,1,1,1
1,c,,0.9090909,1.05,1
1,odd,gain,5,1,1
1,failed,,,,
"""


def from_recipe(folder, text):
    (folder / "dies.csv").write_text(TABLE)
    (folder / "recipe.toml").write_text(text)
    return recipe_statistics(load_recipe(folder / "recipe.toml"))


@pytest.mark.parametrize("dies", [3, 4, 7, 12, 13, 60])
def test_loadings_give_back_the_sample_covariance_even_from_few_dies(dies):
    for seed in range(20):
        random, count = np.random.default_rng(seed), len(QUANTITIES)
        logarithms = 0.02 * random.standard_normal((dies, count)) @ random.standard_normal((count, count))
        found = sample_statistics(logarithms)
        assert found.fault() is None
        scale = np.outer(*[logarithms.std(axis=0, ddof=1)] * 2)
        np.testing.assert_allclose(
            found.loadings() @ found.loadings().T / scale, np.cov(logarithms.T) / scale, atol=0.03
        )


@pytest.mark.parametrize("saved", [str.encode, lambda t: t.replace(",", ";").replace("1.", "1,").encode("utf-16")])
def test_a_table_gives_sigma_and_correlation_without_its_outliers(tmp_path, saved):
    (tmp_path / "dies.csv").write_bytes(saved(TABLE))
    found = read_dies(tmp_path)
    assert found.process == pytest.approx({"gain": np.log(1.1), "tf": np.log(1.05)}, abs=1e-5)
    assert found.correlations == pytest.approx({"gain/tf": -1}, abs=1e-5)
    assert found.source.startswith("3 dies in dies.csv, leaving out 2")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1,b,,1,", "1,b,,-1,", "line 3: factor.gain is '-1'"),
        ("1,b,,1,", "1,b,,inf,", "line 3: factor.gain is 'inf'"),
        ("1,b,,1,", "1,b,1,", "line 3: 5 cells under 6"),
        ("1,b,,", "2,b,,", "line 3: format version '2'"),
        ("1,b,,", "1,b,x,", "needs 3 dies .* there are 2"),
        ("1,b,,1,", "1,b,,99,", "not dies of one device"),
        ("format_version", "version", "no column format_version"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, old, new, message):
    (tmp_path / "dies.csv").write_text(TABLE.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_dies(tmp_path / "dies.csv")


def test_a_stated_spread_replaces_that_of_the_dies(tmp_path):
    found = from_recipe(tmp_path, '[statistics]\ndies = "dies.csv"\nsigmas = 2\nprocess = { Gain = 0.2, rth = 0.1 }')
    assert found.process == pytest.approx({"gain": 0.2, "tf": 0.04879, "rth": 0.1})
    assert (list(found.correlations), found.sigmas) == (["gain/tf"], 2)
    assert "The macro model has nothing for rth" in with_statistics(published_parameters(), found).notes[-1]
    assert from_recipe(tmp_path, '[statistics]\ndies = "dies.csv"\nprocess.tf = 0').correlations == {}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("process.gian = 0.1", "line 2: .*did you mean 'gain'"),
        ("mismatch.beta = 0.1", "did you mean 'gain'"),
        ("process.rbx = 0.1", "did you mean 'rb'"),
        ("process.tf = 5", "for 5 % write 0.05"),
        ("sigmas = 3", "no spread is given"),
        ("sigmas = 30\nprocess.tf = 0.1", "line 2: statistics.sigmas"),
        ('dies = "none.csv"', "no such file"),
    ],
)
def test_a_bad_recipe_is_refused(tmp_path, line, message):
    with pytest.raises(InputError, match=message):
        from_recipe(tmp_path, f"[statistics]\n{line}")


def test_without_spreads_a_note_says_how_to_get_corners():
    parameters = with_statistics(published_parameters(), None)
    assert parameters.statistics is None
    assert "[statistics.process]" in parameters.notes[-1]


def test_parameter_files_keep_spreads_and_refuse_impossible_ones(tmp_path):
    def stored(statistics):
        (tmp_path / "parameters.json").write_text(
            format_parameters(replace(published_parameters(), statistics=statistics))
        )
        return read_parameters(tmp_path).statistics

    good = Statistics({"is": 0.1, "re": 0.1, "tf": 0.1}, {"is/re": 0.9, "re/tf": 0.9, "is/tf": 0.8}, {"is": 0.01})
    assert stored(good) == good
    for changes, message in (
        ({"correlations": good.correlations | {"is/tf": -0.9}}, "contradict"),
        ({"correlations": {"is/rb": 0.5}}, "correlations.is/rb"),
        ({"mismatch": {"is\n.end": 0.1}}, "not one of"),
        ({"mismatch": {"is": -0.1}}, "mismatch.is"),
    ):
        with pytest.raises(InputError, match=message):
            stored(replace(good, **changes))
