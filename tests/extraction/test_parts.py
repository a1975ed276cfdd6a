"""Extraction from a vendor's folder, with noise; and flicker noise from spectra and from the recipe."""

from dataclasses import replace

import numpy as np
import pytest
from known_devices import circuit_of, sweep_of
from measurements.synthetic import active, csv, write
from shared_data import DATA, needs_data, part_referee

from modelgen.api import extract, generate, read_parameters, verify, write_example
from modelgen.emit.header import header_lines
from modelgen.errors import ExtractionError, InputError
from modelgen.example.packaged import invented_part, vendor_folder
from modelgen.extraction.direct.part.package import SMALLEST_PACKAGE, loop_inductances
from modelgen.extraction.flicker import fit_spectra
from modelgen.formulas import package
from modelgen.formulas.values import Origin
from modelgen.measurements.dataset import NoiseSpectrum
from modelgen.measurements.loading import load_dataset
from modelgen.measurements.noise import NF50, NFMIN, RN
from modelgen.pipeline.choices import Choices
from modelgen.pipeline.extract import plan_for
from modelgen.recipe.loading import load_recipe
from modelgen.verification.agreement.engine import engine_sweep
from modelgen.verification.agreement.noise import engine_noise

HERTZ = np.geomspace(3, 1e5, 80)


def spectrum(ib, kf=4e-9, af=1.8, slope=1.0, seed=0):
    density = (kf * ib**af / HERTZ**slope + 3.2e-19 * ib) * np.random.default_rng(seed).lognormal(0, 0.1, len(HERTZ))
    density[[21, 27, 30]] *= 50  # the mains
    return NoiseSpectrum("", ib, HERTZ, density)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The example's part without errors, and with spectra, but without its recipe."""
    files = vendor_folder(circuit_of(invented_part()), scatter=0.0)
    files |= {f"lf_ib{ib}uA.csv": csv("f [Hz],Sib [A^2/Hz]", HERTZ, spectrum(ib * 1e-6).density) for ib in (10, 60)}
    return write(tmp_path_factory.mktemp("part"), files)


@pytest.fixture(scope="module")
def built(folder, tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    extract(folder, out, name="part", models=["vbic"], jobs=1)
    generate(out / "parameters.json", out)
    return out


def plan_of(folder, tmp_path, recipe, **choices):
    (tmp_path / "r.toml").write_text(f'{recipe}\n[[structure]]\ndata = "{folder}"\n')
    return plan_for(load_recipe(tmp_path / "r.toml"), Choices(**choices))


def test_a_known_card_s_noise_and_base_resistance_come_back(folder, built):
    found, truth = read_parameters(built), invented_part()
    [sweep] = load_dataset(folder).noise
    unseen = replace(sweep, ic=1.3 * sweep.ic, frequency=np.array([0.2e9, 3e9, 7e9])).select(sweep.ic < 0.02)
    ours, theirs = (engine_noise(circuit_of(parameters), unseen) for parameters in (found, truth))
    assert np.abs(ours - theirs)[..., [NFMIN, NF50]].max() < 0.05
    np.testing.assert_allclose(ours[..., RN], theirs[..., RN], rtol=0.04, atol=0)
    values = found.models["vbic"].values
    assert values["rbx"] + values["rbi"] == pytest.approx(7.5, rel=0.12)
    assert values["lbwire"] + values["lblead"] == pytest.approx(1e-9, rel=0.08)
    assert values["kfn"] * 3e-5 ** values["afn"] == pytest.approx(4e-9 * 3e-5**1.8, rel=0.05)


def test_the_header_says_what_is_assumed_and_what_was_fitted(built):
    parameters = read_parameters(built)
    header = " ".join(" ".join(header_lines(parameters)).split())
    for words in ("Ic 0.5 to 26 mA", "It is assumed to be 0.8", "pin s does nothing", "at 0.45 to 6 GHz", "spectra"):
        assert words in header
    assert parameters.models["vbic"].parameters["is"].origin is Origin.ASSUMED


def test_a_vendor_s_model_stands_beside_ours_in_one_report(folder, built, tmp_path):
    library = write_example(tmp_path / "example", packaged=True).with_name("vendor.lib")
    theirs, ours = verify(folder, library, "PART_GP", tmp_path / "out", beside=built, ic=(1e-3, 4e-3), checks=False)
    assert (theirs.device.subcircuit, ours.device.subcircuit) == ("PART_GP", "part_vbic")
    assert ours.passed, ours.problems
    assert ours.values["s_hot"] < 1.5 < theirs.values["s_hot"] < 50
    assert ours.values["nf50_dB"] < 0.03 < theirs.values["nf50_dB"]
    assert ours.points == theirs.points == 24
    assert [c.name for v in (theirs, ours) for c in v.checks if c.failed] == ["low-frequency noise"]
    report = (tmp_path / "out/report.html").read_text()
    assert all(words in report for words in ("PART_GP", "part_vbic", "Optimum source", "Low-frequency noise"))


def test_the_recipe_gives_vbe_and_flicker_noise_and_a_range_in_ic(folder, tmp_path):
    recipe = '[datasheet]\nvbe = 0.9\nic = 0.01\nvce = 2\n[flicker]\nkf = 1e-9\naf = 2\ncredit = "Acme"'
    (tmp_path / "r.toml").write_text(f'{recipe}\n[range]\nic = [0, 0.012]\n[[structure]]\ndata = "{folder}"\n')
    parameters = extract(tmp_path / "r.toml", models=["macro"], jobs=1)
    [sweep] = load_dataset(folder).sweeps
    point = sweep.select((sweep.vce == 2) & (sweep.ic == 0.01))
    assert engine_sweep(circuit_of(parameters), point).vbe == pytest.approx([0.9], abs=2e-3)
    assert parameters.bias_range.ic == (0.0005, 0.01)
    assert parameters.models["macro"].values["kf"] == 1e-9
    assert "Flicker noise is set by the recipe (Acme)" in " ".join(header_lines(parameters))


def test_the_package_follows_the_data_unless_the_recipe_decides(folder, tmp_path):
    assert set(plan_of(folder, tmp_path, "").part.package) == set(package.NAMES)
    assert not plan_of(folder, tmp_path, "package = false").part.package
    assert loop_inductances([active(raw=True)])[0] < SMALLEST_PACKAGE
    with pytest.raises(ExtractionError, match="three or more collector currents"):
        plan_of(folder, tmp_path, "", ic=(1e-3, 2e-3))
    (tmp_path / "r.toml").write_text(f'package = true\n[[structure]]\ndata = "{folder}"\nnx = 2\n')
    with pytest.raises(InputError, match="has no nx"):
        plan_for(load_recipe(tmp_path / "r.toml"), Choices())


def test_dc_curves_in_the_folder_are_used(tmp_path):
    gummel = sweep_of(np.arange(0.6, 0.88, 0.01), 2.0)
    truth = engine_sweep(circuit_of(invented_part()), gummel)
    files = vendor_folder(circuit_of(invented_part()), scatter=0.01)
    files["gummel_25C.csv"] = csv("Vbe,Vce,Ib,Ic", gummel.vbe, gummel.vce, truth.ib, truth.ic)
    parameters = extract(write(tmp_path, files), models=["vbic"], jobs=1)
    np.testing.assert_allclose(engine_sweep(circuit_of(parameters), gummel).ic[8:], truth.ic[8:], rtol=0.02, atol=0)
    assert "lbwire" in parameters.models["vbic"].values
    assert not any("Vbe was not measured" in note for note in parameters.notes)


@pytest.mark.parametrize("seed", range(3))
def test_spectra_give_their_flicker_noise_back_through_spurs(seed):
    kf, af, slope = fit_spectra(
        [spectrum(ib, slope=1.1, seed=seed + k) for k, ib in enumerate((2e-6, 1e-5, 5e-5))], True
    )
    assert (af.value, slope.value) == pytest.approx((1.8, 1.1), abs=0.02)
    assert kf.value * 1e-5**af.value == pytest.approx(4e-9 * 1e-5**1.8, rel=0.08)


def test_one_spectrum_leaves_af_assumed_and_a_white_one_sets_nothing():
    kf, af, _ = fit_spectra([spectrum(1e-5)], False)
    assert (af.value, af.origin) == (2.0, Origin.ASSUMED)
    assert kf.value * 1e-10 == pytest.approx(4e-9 * 1e-5**1.8, rel=0.05)
    assert fit_spectra([spectrum(1e-5, kf=0.0)], False) == []


@needs_data
def test_a_real_part_meets_its_targets(tmp_path):
    extract(DATA / "infineon/BFP450", tmp_path, name="part", models=["vbic"], jobs=1)
    generate(tmp_path / "parameters.json", tmp_path)
    core = part_referee(tmp_path / "ngspice/part.lib", "part_vbic", "BFP450", "--vce", 2, 2.5, "--ic", 0.1)
    assert core["s"] <= 5 and core["nf50_dB"] <= 0.2 and core["unsolved"] == 0, core
