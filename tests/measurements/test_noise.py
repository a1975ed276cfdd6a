"""Reading, de-embedding and auditing noise, and the audit of a vendor's grid."""

import numpy as np
import pytest
from known_devices import circuit_of
from measurements.synthetic import (
    FREQUENCY,
    codes,
    csv,
    embedded,
    fixture,
    inv,
    open_and_short,
    s2p,
    s_of,
    write,
    y_device,
)
from shared_data import DATA, needs_data

from modelgen.errors import InputError
from modelgen.example.packaged import invented_part, vendor_folder
from modelgen.measurements import noise
from modelgen.measurements.deembedding.noise import without_fixture
from modelgen.measurements.loading import load_dataset
from modelgen.measurements.readers.formats import read_file

GAMMA = 0.5 * np.exp(1j * np.radians(60))
NF50 = 10 * np.log10(10**0.1 + 4 * 0.4 * 0.25 / abs(1 + GAMMA) ** 2)
EXPECTED = [1.0, NF50, 20.0, GAMMA.real, GAMMA.imag]
ROW = "0.5 -90 4 100 0.05 50 0.6 -30"
AT_75 = (50 * (1 + GAMMA) / (1 - GAMMA) - 75) / (50 * (1 + GAMMA) / (1 - GAMMA) + 75)
BIAS = "! Vce = 2 V, Ic = 5 mA\n"
FILES = {
    "one.s2p": f"{BIAS}# GHz S MA R 50\n2 {ROW}\n2 1.0 0.5 60 0.4\n",
    "real_imaginary.s2p": f"{BIAS}# MHz S RI R 50\n2000 0.1 0 2 1 0 0.1 0.5 0\n2000 1.0 0.5 60 0.4\n",
    "at_75.s2p": f"{BIAS}# GHz S MA R 75\n2 {ROW}\n2 1.0 {abs(AT_75)} {np.degrees(np.angle(AT_75))} {20 / 75}\n",
    "two.ts": f"{BIAS}[Version] 2.0\n# GHz S MA R 50\n[Number of Ports] 2\n[Number of Noise Frequencies] 1\n"
    f"[Network Data]\n1 {ROW}\n[Noise Data]\n2 1.0 0.5 60 20\n[End]\n",
    "blocks.mdf": "VAR Vce = 2\nVAR Ic = 0.005\nBEGIN ACDATA\n# GHz S MA R 50\n"
    "% F n11x n11y n21x n21y n12x n12y n22x n22y\n"
    f"2 {ROW}\nEND\nBEGIN NDATA\n# GHz S MA R 50\n% F nfmin n11x n11y rn\n2 1.0 0.5 60 0.4\nEND\n",
    "generic.mdf": "VAR Vce(real) = 2\nVAR Ic(real) = 0.005\nBEGIN noise\n"
    "% freq(real) Sopt(complex) NFmin(real) Rn(real)\n"
    f"2e9 {GAMMA.real} {GAMMA.imag} 1.0 20\nEND\n",
    "table.csv": "Vce,Ic [mA],f [GHz],NFmin [dB],|Γopt|,∠Γopt [deg],Rn/50\n2,5,2,1.0,0.5,60,0.4\n",
    "titled.txt": "Vce = 2 V\nIc = 5 mA\nfreq(MHz);Fmin;Re(Gopt);Im(Gopt);Rn(ohm)\n"
    + f"2000;1,0;{GAMMA.real};{GAMMA.imag};20\n".replace(".", ","),
}  # fmt: skip


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_noise(name, tmp_path):
    files = {name: FILES[name], "other.s2p": f"! Vce = 1 V, Ic = 1 mA\n# GHz S MA R 50\n2 {ROW}\n"}
    [sweep] = load_dataset(write(tmp_path, files)).noise
    assert (sweep.vce.tolist(), sweep.ic.tolist(), sweep.frequency.tolist()) == ([2.0], [0.005], [2e9])
    np.testing.assert_allclose(sweep.noise[0, 0], EXPECTED, rtol=1e-9, atol=0)


@needs_data
def test_the_specification_s_samples_agree_across_versions():
    one, two = (read_file(DATA / "formats/scikit-rf" / name)[1].noise for name in ("ex_18.s2p", "ex_17.ts"))
    np.testing.assert_allclose(one, two, rtol=1e-9, atol=0)
    assert one[0, :, noise.RN] == pytest.approx([19, 20])


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.s2p", FILES["one.s2p"] + "3 1.1 0.5\n", r"a.s2p.*5.*3 numbers where a line of noise"),
        ("a.ts", FILES["two.ts"].replace("Frequencies] 1", "Frequencies] 2"), "1 of the 2 noise frequencies"),
        ("a.csv", "Vce,Ic,f,NF50\n2,0.005,2.4,1.2\n", r"a.csv.*1.*f \[GHz\]"),
        ("a.csv", "Vce,Ic,f [GHz],NF50\n2,0.005,2.4,low\n", r"a.csv.*2.*'low'"),
    ],
)
def test_damaged_noise_is_refused_by_line(name, text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        load_dataset(write(tmp_path, {name: text}))


@pytest.mark.parametrize("inner", ["frequency", "bias"])
def test_a_table_is_split_by_bias_in_either_order(inner, tmp_path):
    vbe, hertz = (
        grid.ravel()
        for grid in np.meshgrid([0.8, 0.802, 0.9], [2, 10], indexing="ij" if inner == "frequency" else "xy")
    )
    (tmp_path / "a.csv").write_text(csv("Vbe,Vce,f [GHz],NF50 [dB]", vbe, 0 * vbe + 1, hertz, vbe + hertz / 10))
    records = read_file(tmp_path / "a.csv")
    found = np.array([record.noise[0, :, noise.NF50] for record in records])
    np.testing.assert_allclose(found, [[1.0, 1.8], [1.002, 1.802], [1.1, 1.9]], rtol=1e-9, atol=0)


def test_spectra_are_referred_to_the_base_in_si_units(tmp_path):
    files = {
        "base_ib10uA.csv": "f [Hz],Sib [pA/√Hz]\n10,100\n100,30\n",
        "collector.csv": "Ib [uA],Ic [mA],f [kHz],S_ic [A^2/Hz]\n20,2,1,4e-18\n20,2,10,1e-18\n",
        "lost.csv": "f,Sib\n10,1e-20\n100,1e-21\n",
        "s.s2p": FILES["one.s2p"],
    }
    dataset = load_dataset(write(tmp_path, files))
    assert [spectrum.ib for spectrum in dataset.spectra] == pytest.approx([1e-5, 2e-5])
    np.testing.assert_allclose(
        [s.density for s in dataset.spectra], [[1e-20, 9e-22], [4e-22, 1e-22]], rtol=1e-9, atol=0
    )
    assert [finding.source for finding in dataset.findings if finding.code == "no-bias"] == ["lost.csv"]


def device_noise():
    """The shot noise of the hand-calculated transistor, as its Y and its currents' matrix."""
    y = y_device(0.8, 1.5)
    return y, np.diag([1e-3, 0.06]) + np.zeros_like(y)


def parameters(y, currents):
    return noise.parameters_of(noise.transformed(noise.to_input(y), currents))


def test_open_and_short_recover_the_noise_of_the_transistor(tmp_path):
    (y, currents), (pads, leads) = device_noise(), fixture()
    inside = inv(leads + inv(y))
    voltages = noise.transformed(inv(y), currents) + leads.real * 300.15 / 290
    raw, truth = parameters(pads + inside, noise.transformed(inside, voltages)), parameters(y, currents)
    gamma = noise.optimum_source(raw)
    block = csv("!", FREQUENCY / 1e9, raw[:, 0], abs(gamma), np.degrees(np.angle(gamma)), raw[:, 2] / 50, delimiter=" ")
    files = dict(zip(("open.s2p", "short.s2p"), map(s2p, open_and_short()), strict=True))
    dataset = load_dataset(write(tmp_path, files | {"dut.s2p": s2p(embedded(y), "Vbe = 0.8 V, Vce = 1.5 V") + block}))
    assert np.abs(raw - truth)[:, noise.NF50].min() > 0.05
    np.testing.assert_allclose(dataset.noise[0].noise[0], truth, rtol=1e-5, atol=1e-6)


def test_pad_open_short_takes_off_all_three_layers():
    (y, currents), (pads, leads) = device_noise(), fixture()
    pads, inner = pads + 2e-4 * np.eye(2), 0.3 * pads + 1e-4 * np.eye(2)
    inside = inv(leads + inv(y + inner))
    voltages = noise.transformed(inv(y + inner), currents + inner.real) + leads.real
    raw = parameters(pads + inside, noise.transformed(inside, voltages) + pads.real)
    dummies = {"pad": s_of(pads), "short": s_of(pads + inv(leads)), "open": s_of(pads + inv(leads + inv(inner)))}
    found = without_fixture(raw, s_of(pads + inside), dummies, 290.0)
    np.testing.assert_allclose(found, parameters(y, currents), rtol=1e-6, atol=1e-8)


def test_matched_attenuators_come_off_by_friis_s_formula():
    amplifier, pad = np.array([[[0, 0], [10, 0]]]), np.array([[[0, 0.8], [0.8, 0]]], dtype=complex)
    raw = noise.noise_parameters([10 * np.log10((1.5 + (1 / 0.64 - 1) / 100) / 0.64)], 30.0, 0.0)
    found = without_fixture(raw, 0.64 * amplifier + 0j, {"left": pad, "right": pad}, 290.0)
    assert found[0, noise.NF50] == pytest.approx(10 * np.log10(1.5), abs=1e-6)


def test_impossible_and_repeated_noise_is_set_aside(tmp_path):
    block = "1 0.8 0.1 10 0.01\n2 1.0 0.5 60 0.4\n3 1.2 1.4 60 0.4\n"
    files = {f"{v}.s2p": f"! Vce = {v} V, Ic = 5 mA\n# GHz S MA R 50\n3 0.{v} {ROW[4:]}\n{block}" for v in (1, 2, 3)}
    dataset = load_dataset(write(tmp_path, files))
    [sweep] = dataset.noise
    assert sweep.vce.tolist() == [2, 3]
    assert np.isfinite(sweep.noise[0]).sum(axis=1).tolist() == [2, 5, 0]
    assert {"impossible-noise", "impossible-rn", "repeated-noise"} <= codes(dataset)


@pytest.fixture(scope="module")
def folder():
    return vendor_folder(circuit_of(invented_part()))


@pytest.mark.parametrize(
    ("victim", "source", "label"),
    [("2V_4mA", "2V_15mA", "IC = 4 mA"), ("4V_26mA", "4V_2mA", "IC = 26 mA"), ("1V_1mA", "1V_10mA", "IC = 1 mA")],
)
def test_a_file_that_contradicts_its_neighbours_is_set_aside_with_its_noise(folder, victim, source, label, tmp_path):
    text = folder[f"part_{source}.s2p"].replace(f"IC = {source[3:-2]} mA", label)
    dataset = load_dataset(write(tmp_path, folder | {f"part_{victim}.s2p": text}))
    assert [f.source for f in dataset.findings if f.code == "contradicts-neighbours"] == [f"part_{victim}.s2p"]
    assert len(dataset.sweeps[0]) == len(dataset.noise[0]) == len(folder) - 1


@needs_data
def test_no_sound_file_of_a_real_part_is_set_aside():
    dataset = load_dataset(DATA / "infineon/BFP640")
    assert sum(map(len, dataset.sweeps)) == 161
