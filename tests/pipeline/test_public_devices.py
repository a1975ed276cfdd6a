"""Accuracy on real measurements, by the independent referee. benchmarks/accuracy.py runs all ten devices."""

import json
import shutil
from dataclasses import replace

import pytest
from held_out import bias_range, family_without, fit_half_of_the_biases, instance_arguments, ratio_to_foundry
from shared_data import DATA, needs_data, published_drift, referee

from modelgen.api import build, extract, generate, load_dataset, read_parameters, verify
from modelgen.figures.catalogue import FIGURES
from modelgen.measurements.dataset import Drive
from modelgen.measurements.default_range import default_range
from modelgen.simulators.ngspice import session as ngspice
from modelgen.simulators.ngspice.workarounds import AMBIENT_FIXED_IN

pytestmark = [
    needs_data,
    pytest.mark.skipif(not shutil.which("ngspice"), reason="the referee needs the ngspice program"),
]
T03 = "ihp_sg13g2/npn13g2_T03"
# On this structure, S-parameters in saturation keep hbt's s_hot and fmax above the others': see docs/accuracy.md.
# The patches for ngspice 39 add 0.3 to VBIC's s_hot.
SIGE = {"vbic": (2.5, 2.6, 3, 2, 4.4, 2, 3.2, 8), "hbt": (0.8, 1.03, 0.92, 0.6, 2.65, 1.5, 1.2, 3.6)}
PLANE = {"knee_ic": 4, "knee_ib": 15, "high_ic": 3, "high_ib": 10, "high_ft": 8, "early": 0.4, "unsolved": 0}
DRIFT = {"vbe_drift_mV": 6, "gain_drift": 35, "ft_drift": 8, "fmax_drift": 10}
# Ripple in the InP data leaves any model 6 % in s_hot and 8.5 % in s_cold: see docs/accuracy.md.
INP = {"vbic": (3, 2, 2.5, 2, 10, 12, 5, 10), "hbt": (1, 1.25, 1.15, 1, 8, 10, 3.3, 5)}


def beyond(figures, limits):
    limits = dict(zip(list(FIGURES)[:8], limits, strict=True)) | {"unsolved": 0}
    return {name: figures[name] for name, limit in limits.items() if figures[name] > limit}


@pytest.mark.parametrize("key", [T03, "inp_dhbt"])
def test_a_folder_builds_to_its_targets(key, tmp_path):
    result = build(DATA / key, tmp_path, name="dut", vbe=bias_range(key).vbe, vce=bias_range(key).vce, jobs=1)
    assert result.passed, [verification.problems for verification in result.all_verifications]
    assert result.parameters.material == ("inp" if key == "inp_dhbt" else "sige")
    for model, limits in (INP if key == "inp_dhbt" else SIGE).items():
        figures, [ours] = referee(tmp_path / "ngspice/dut.lib", f"dut_{model}", key), result.verifications[model]
        assert beyond(figures, limits) == {}, model
        assert [ours.values[name] for name in list(FIGURES)[:4]] == pytest.approx(
            [figures[name] for name in list(FIGURES)[:4]], abs=0.03
        )
    assert not [name for name, entry in result.parameters.models["hbt"].parameters.items() if entry.at_bound]
    assert not any("extrapolated" in note for note in result.parameters.notes)  # both have S data at Vce = 0.4 V
    if key == T03:
        around = referee(tmp_path / "ngspice/dut.lib", "dut_hbt", key, script="plane")
        assert {name: around[name] for name in PLANE if around[name] > PLANE[name]} == {}
        [past_peak] = verify(DATA / key, tmp_path / "ngspice/dut.lib", "dut_vbic", vbe=(0.962, 1.02), checks=False)
        assert past_peak.values["ft"] < 14  # 21 if the fit sees nothing above the valid range
        for model in ("vbic", "hbt"):
            if model == "vbic" and ngspice.version() < AMBIENT_FIXED_IN:
                continue  # those releases get any VBIC card wrong away from tnom
            drift = published_drift(tmp_path / "ngspice/dut.lib", f"dut_{model}")
            assert {name: drift[name] for name in DRIFT if not drift[name] <= DRIFT[name]} == {}, model
        assert result.parameters.models["hbt"].values["bvcbo"] == pytest.approx(4.8, rel=0.2)  # as IHP specifies
        assert 1750 / 1.5 < result.parameters.models["vbic"].values["rth"] < 1750 * 1.5
        figures = referee(tmp_path / "ngspice/dut.lib", "dut_macro", key, vbe=(0.65, 0.8), vce=(0.4, 1.2))
        assert (
            max(figures[name] for name in list(FIGURES)[:3]) <= 5 and figures["s_hot"] <= 7 and not figures["unsolved"]
        )


def test_a_structure_without_saturated_s_parameters_meets_every_target(tmp_path):
    key = "ihp_sg13g2/npn13g2_T02"
    valid = {"vbe": bias_range(key).vbe, "vce": bias_range(key).vce}
    generate(extract(DATA / key, name="dut", models=["hbt"], **valid), tmp_path)
    assert beyond(referee(tmp_path / "ngspice/dut.lib", "dut_hbt", key), (0.8, 1, 0.9, 0.6, 2, 1.5, 1.2, 3)) == {}


def test_the_other_half_of_the_collector_biases_is_predicted(tmp_path):
    seen, unseen = fit_half_of_the_biases(T03, tmp_path)
    growth = {name: unseen[name] / seen[name] for name in list(FIGURES)[:8]}
    for name, limit in (("ft", 3.3), ("fmax", 4.7), ("gummel_ib", 1.9)):  # these grow more: see docs/accuracy.md
        assert unseen[name] <= limit
        del growth[name]
    assert unseen["gummel_ic"] <= 0.9 and unseen["output_ic"] <= 1
    assert max(growth.values()) <= 1.5, growth


def test_an_unseen_size_still_beats_the_foundrys_card(tmp_path, monkeypatch):
    monkeypatch.setenv("MODELGEN_DATA", str(DATA))
    key = "ihp_sg13g2/npn13g2_T02"
    library = family_without(key, ("vbic",), tmp_path)
    figures = referee(library, "npn13g2_vbic", key, *instance_arguments(key, library))
    assert ratio_to_foundry(key, figures) < 1
    assert not figures["unsolved"]


def test_without_a_gummel_plot_the_range_still_runs_from_conduction_to_peak_ft():
    dataset = load_dataset(DATA / "ihp_sg13g2/npn13g2_T02")
    kept = tuple(sweep for sweep in dataset.sweeps if sweep.s is not None or sweep.drive is Drive.IB)
    assert default_range([replace(dataset, sweeps=kept)]).vbe == pytest.approx((0.68, 0.95), abs=0.02)


def test_a_high_gain_device_builds_over_the_range_chosen_for_it(tmp_path):
    """Its output curves turn up before the base current reverses, and one corner is in quasi-saturation."""
    result = build(DATA / "ihp_sg13g2/npn13g2v_T00", tmp_path, models=["macro", "vbic"], jobs=1)
    assert result.passed and 2.3 <= result.parameters.bias_range.vce[1] < 2.7
    assert result.verifications["vbic"][0].values["gummel_ib"] < 3.5


def test_two_devices_in_one_folder_are_pointed_out_before_the_fit(tmp_path):
    for name in ("npn13g2_T00", "npn13g2l_T04"):
        shutil.copytree(DATA / "ihp_sg13g2" / name, tmp_path / name, ignore=shutil.ignore_patterns("spar*"))
    for folder, warned in ((tmp_path, True), (tmp_path / "npn13g2_T00", False)):
        said = []
        extract(folder, models=["macro"], progress=said.append)
        assert any("another device" in line for line in said) == warned


def test_a_labs_folder_builds_with_no_recipe(tmp_path):
    generate(extract(DATA / "formats/lab_folder", name="dut", models=["vbic"]), tmp_path)
    assert read_parameters(str(tmp_path)).models["vbic"].parameters["tr"].origin == "assumed"
    assert any("measured down to Vce = 1.14 V" in note for note in read_parameters(tmp_path).notes)
    figures = referee(tmp_path / "ngspice/dut.lib", "dut_vbic", T03)
    assert max(figures["gummel_ic"], figures["output_ic"]) <= 2.6 and figures["s_hot"] <= 5.3
    assert not figures["unsolved"]


@pytest.mark.parametrize(
    ("folder", "polarity", "vbe"), [("sky130/npn", "npn", (0.6, 1.0)), ("ihp_pnp", "pnp", (0.5, 1.0))]
)
def test_dc_data_builds_dc_models(folder, polarity, vbe, tmp_path):
    result = build(DATA / folder, tmp_path, name="dut", jobs=1)
    assert result.passed, [verification.problems for verification in result.all_verifications]
    assert result.parameters.polarity == polarity and json.loads((tmp_path / "parameters.json").read_text())["dc_only"]
    for model in ("vbic", "hbt"):  # over everything above the noise floor, which is more than the declared range
        [wide] = verify(
            DATA / folder, tmp_path / "ngspice/dut.lib", f"dut_{model}", vbe=vbe, vce=(0.4, 5), checks=False
        )
        assert wide.values["gummel_ic"] <= 5 and not wide.unsolved
