"""The inputs in faults/, each of the layout of a real file, give the values that their EXPECTED.txt states."""

import json
import re

import numpy as np
import pytest
from measurements.synthetic import csv, write
from shared_data import SHARED

from modelgen.cli import main
from modelgen.errors import InputError
from modelgen.measurements import hints
from modelgen.measurements.dataset import Drive, Kind
from modelgen.measurements.loading import ReadOptions, load_dataset
from modelgen.measurements.readers.formats import read_file
from modelgen.recipe.loading import load_datasets, load_recipe, parse_recipe

FAULTS = SHARED / "faults"
pytestmark = pytest.mark.skipif(not FAULTS.is_dir(), reason=f"the sample inputs are not at {FAULTS}")


def load(fault, input="data"):
    return load_datasets(load_recipe(FAULTS / fault / input))[0]


def said(dataset, code):
    return " ".join(finding.message for finding in dataset.findings if finding.code == code)


# Points, Vce or None for Vce = Vbe, kelvin, and (Vbe, Ib, Ic).
GUMMELS = {
    "amperes-refused": (25, None, 300.15, [(0.6, 0.002848, 0.2278), (0.88, 0.4081, 32.65)]),
    "b1500-sync-gummel": (37, None, 300.15, [(0.5, 2.485e-9, 4.971e-7), (0.76, 4.121e-5, 0.008242)]),
    "clamp-not-round": (66, 5, 300.15, [(0.6, 1.187e-7, 2.504e-5), (0.7, 5.616e-6, 0.001183)]),
    "gummel-ib-ie": (30, 5, 300.15, [(0.6, 1.186e-7, 2.502e-5), (0.7, 5.413e-6, 0.001141)]),
    "hint-quotes": (37, None, 300.15, [(0.6, 1.186e-7, 2.372e-5), (0.7, 5.424e-6, 0.001085)]),
    "keithley-clarius": (16, 1.5, 300.15, [(0.6, 1.390e-9, 1.390e-7)]),
    "name-77K": (21, None, 77, [(0.98, 8.734e-11, 2.62e-8), (1.06, 9.596e-6, 0.002879)]),
    "mdm-pulsed": (16, 1.2, 300.15, [(0.6, 1.2155e-8, 1.2155e-6)]),
    "label-as-temperature": (16, 1, 300.15, []),
    "folder-as-temperature": (16, 1, 300.15, []),
}


@pytest.mark.parametrize("fault", GUMMELS)
def test_gummel_plots(fault):
    points, vce, kelvin, values = GUMMELS[fault]
    (sweep,) = load(fault).sweeps
    assert (sweep.kind, sweep.drive, len(sweep), sweep.temperature) == (Kind.GUMMEL, Drive.VBE, points, kelvin)
    np.testing.assert_allclose(sweep.vce, vce or sweep.vbe, rtol=0, atol=1e-9)
    assert sweep.ib_ok.all() and sweep.ic_ok.all()
    for vbe, ib, ic in values:
        (at,) = np.flatnonzero(np.abs(sweep.vbe - vbe) < 1e-6)
        np.testing.assert_allclose([sweep.ib[at], sweep.ic[at]], [ib, ic], rtol=5e-4, atol=0)


def test_what_is_said_about_them():
    assert "45 points" in (clamp := said(load("clamp-not-round"), "compliance")) and "0.02044 A" in clamp
    assert "Is '3C' in the name a temperature" in said(load("folder-as-temperature"), "temperature")
    assert "1C" not in (label := said(load("label-as-temperature"), "temperature")) and "no temperature" in label
    assert [f.source for f in load("mdm-pulsed").findings if "transient" in f.message] == ["tran.mdm"]


def test_b1500_offset():
    (sweep,) = load("b1500-sync-offset").sweeps
    assert sweep.kind is Kind.GUMMEL
    np.testing.assert_allclose(sweep.vce, np.linspace(1.6, 1.9, 16), rtol=0, atol=1e-9)


def test_citi_with_spaces_around_the_comma():
    (path,) = (FAULTS / "citi-spaced-comma/data").iterdir()
    (record,) = read_file(path)
    assert record.s.shape == (1, 249, 2, 2) and not record.stated_bias
    assert record.s[0, 0, 0, 0] == pytest.approx(0.000136593593 - 3.33171537e-07j, rel=0, abs=1e-12)
    with pytest.raises(InputError, match="a two-port without bias"):
        load("citi-spaced-comma")


def test_mdif_frequency_conversion_option():
    (sweep,) = load("mdif-fc-option").sweeps
    assert (sweep.kind, sweep.vbe[0], sweep.vce[0], sweep.frequency.tolist()) == (Kind.ACTIVE_S, 0.85, 1.5, [1e9, 2e9])
    assert sweep.s[0, 0, 1, 0] == pytest.approx(8 * np.exp(1j * np.radians(150)), rel=0, abs=1e-9)


@pytest.mark.parametrize("fault", ["mdm-chuck-temperature", "mdm-user-temperature"])
def test_temperatures_within_one_mdm(fault):
    cold, hot = load(fault).sweeps
    assert [(s.kind, s.temperature) for s in (cold, hot)] == [(Kind.GUMMEL, 300.15), (Kind.GUMMEL, 358.15)]
    assert cold.ic[0] == pytest.approx(1.21554e-6, rel=1e-6, abs=0) and hot.ic[0] > 10 * cold.ic[0]


@pytest.mark.parametrize("input", ["data", "pnp.toml"])
def test_input_curve_of_a_pnp(input):
    dataset = load("pnp-veb-input", input)
    (sweep,) = dataset.sweeps
    assert (dataset.polarity, sweep.kind, len(sweep), set(sweep.vce)) == ("pnp", Kind.GUMMEL, 12, {1.0})
    np.testing.assert_allclose([sweep.vbe[[0, -1]], sweep.ib[[0, -1]]], [[0.5, 0.72], [2.485e-9, 1.121e-5]], 5e-4, 0)


def test_comments_are_no_headings():
    with pytest.raises(InputError, match="numbers without headings") as caught:
        load("comment-as-heading")
    for line in (*hints.lines(hints.guesses_in(str(caught.value))), 'columns = ["Vce", "Ic", "Ib"]'):
        recipe = parse_recipe(f'[[structure]]\ndata = "data"\n{line}', FAULTS / "comment-as-heading/r.toml")
        (sweep,) = load_datasets(recipe)[0].sweeps
        assert (sweep.kind, sweep.drive, len(sweep)) == (Kind.OUTPUT, Drive.IB, 10)
        assert (sweep.ib[sweep.vce == 4].tolist(), sweep.ic[sweep.vce == 4].tolist()) == (
            [1e-5, 2e-5],
            [2.1e-3, 4.2e-3],
        )


def test_devices_side_by_side():
    big, small = load("side-by-side-blocks", "r.toml").sweeps
    assert all((s.kind, s.drive, len(s)) == (Kind.OUTPUT, Drive.IB, 10) for s in (big, small))
    assert (big.ib[3], big.vce[3], big.ic[3], small.ic[3]) == (1e-6, 4, 1.05e-4, 8.4e-5)
    for block in (2, "small"):
        (picked,) = load_dataset(FAULTS / "side-by-side-blocks/data", ReadOptions(block=(block,))).sweeps
        assert picked.ic.tolist() == small.ic.tolist()


@pytest.mark.parametrize(
    ("input", "words"),
    [
        ("name-77K/data", "77 K is unsupported"),
        ("name-77K/stated.toml", "77.15 K is unsupported"),
        ("mdif-fc-option/data", "three or more collector currents"),
        ("pnp-veb-input/data", "only the base current"),
        ("side-by-side-blocks/r.toml", 'block = "big"'),
    ],
)
def test_build_refuses_for_the_reason_that_inspect_gives(input, words, tmp_path, capsys):
    assert main(["inspect", str(FAULTS / input), "--json"]) == 0
    reason = json.loads(capsys.readouterr().out)["structures"][0]["obstacles"][0]
    assert main(["build", str(FAULTS / input), "--out", str(tmp_path), "--models", "vbic"]) == 2
    assert words in reason and reason in capsys.readouterr().err


@pytest.mark.parametrize(("fault", "shown"), [("clamp-not-round", "45 points at"), ("gummel-ib-ie", "-Ie - Ib")])
def test_they_build_and_the_console_shows_each_guess(fault, shown, tmp_path, capsys):
    assert main(["build", str(FAULTS / fault / "data"), "--out", str(tmp_path), "--models", "vbic", "--jobs", "1"]) == 0
    console = " ".join("".join(capsys.readouterr()).split())
    assert all(words in console for words in (shown, "Vce = 5", "27 °C is assumed"))


def test_a_dense_trace_is_thinned_before_it_is_simulated(tmp_path, capsys):
    """At a twentieth of the size; benchmarks/reading.py times the whole."""
    vce, ib = np.tile(0.01 + np.arange(8000) / 4000, 5), np.repeat(np.arange(1, 6) * 1e-5, 8000)
    ic = 200 * ib * np.tanh(vce / 0.12) * (1 + vce / 80) + np.random.default_rng(0).normal(0, 2e-5, len(ib))
    write(tmp_path, {"trace.csv": csv("Vce,Ic,Ib", vce, ic, ib)})
    (sweep,) = load_dataset(tmp_path).sweeps
    assert (sweep.kind, sweep.drive) == (Kind.OUTPUT, Drive.IB)
    ends = [np.interp(2, sweep.vce[sweep.ib == step], sweep.ic[sweep.ib == step]) for step in (1e-5, 5e-5)]
    np.testing.assert_allclose(ends, [2.05e-3, 1.025e-2], rtol=3e-3, atol=0)
    card = ["--lib", str(FAULTS / "dense-trace-verify/card.lib"), "--subckt", "dut", "--vce", "0.5", "2"]
    assert main(["verify", str(tmp_path), *card, "--out", str(tmp_path / "o"), "--fit-only"]) == 0
    console = " ".join("".join(capsys.readouterr()).split())
    assert "40,000 points are thinned" in console and int(re.search(r"0 of (\d+) points", console)[1]) < 1000
