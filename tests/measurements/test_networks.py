"""S-parameter files read to the right matrix and bias, and de-embedding recovers a known transistor."""

import pickle

import numpy as np
import pytest
from measurements.synthetic import (
    EYE,
    FREQUENCY,
    codes,
    csv,
    embedded,
    fixture,
    inv,
    open_and_short,
    pi,
    s2p,
    s_of,
    write,
    y_device,
)
from shared_data import DATA, needs_data

from modelgen.errors import InputError
from modelgen.measurements.dataset import Drive, Kind
from modelgen.measurements.loading import ReadOptions, load_dataset
from modelgen.measurements.readers.bias_text import read_name, read_statements
from modelgen.measurements.readers.formats import read_file

Y = y_device(0.8, 1.5)
S, BIAS = s_of(Y), "VBE = 0.8 V, VCE = 1.5 V"
OPEN, SHORT = open_and_short()


def assert_s(found, expected, atol=2e-7):
    np.testing.assert_allclose(found, expected, rtol=0, atol=atol)


def hybrid(y):
    (a, b), (c, d) = np.moveaxis(y, 0, -1)
    return np.moveaxis(np.array([[1 + 0 * a, -b], [c, a * d - b * c]]) / a, -1, 0)


def pairs(matrix, form, order=(0, 2, 1, 3)):
    entries = matrix.reshape(-1, 4)[:, order]
    first = {"RI": entries.real, "MA": abs(entries), "DB": 20 * np.log10(abs(entries))}[form]
    return np.stack([first, entries.imag if form == "RI" else np.angle(entries, deg=True)], axis=-1).reshape(-1, 8)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(("parameter", "form"), [("S", "DB"), ("Y", "RI"), ("Z", "MA"), ("H", "MA"), ("G", "DB")])
def test_touchstone_of_any_type_at_75_ohm(tmp_path, version, parameter, form):
    y = Y * 75 if version == 1 or parameter == "S" else Y
    matrix = {"S": (EYE - y) @ inv(EYE + y), "Y": y, "Z": inv(y), "H": hybrid(y), "G": inv(hybrid(y))}[parameter]
    head = f"! {BIAS}\n# {form} R 75 MHz {parameter}"
    if version == 2:
        head = f"[Version] 2.0\n{head}\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Network Data]"
    table = pairs(matrix, form, (0, 2, 1, 3) if version == 1 else (0, 1, 2, 3))
    noise = "[Noise Data]\n" * (version == 2) + "2000 0.7 0.6 69 0.4\n"
    (sweep,) = load_dataset(
        write(tmp_path, {"a.S2P": csv(head, FREQUENCY / 1e6, *table.T, delimiter=" ") + noise})
    ).sweeps
    assert_s(sweep.s[0], S, 1e-6)
    assert sweep.frequency.tolist() == FREQUENCY.tolist()


GRID = [(vbe, vce) for vce in (1.0, 2.0) for vbe in (0.75, 0.8, 0.85)]


def citi():
    text = "CITIFILE A.01.00\nNAME DUT\nVAR VCE MAG 2\nVAR VBE MAG 3\nVAR FREQ MAG 40\n"
    text += "".join(f"DATA S[{i},{j}] RI\n" for i in (1, 2) for j in (1, 2))
    text += "VAR_LIST_BEGIN\n1\n2\nVAR_LIST_END\nVAR_LIST_BEGIN\n.75\n.8\n.85\nVAR_LIST_END\n"
    text += "SEG_LIST_BEGIN\nSEG 1e9 40e9 40\nSEG_LIST_END\n"
    stack = np.concatenate([s_of(y_device(*bias)) for bias in GRID]).reshape(-1, 4)
    return text + "".join(csv("BEGIN", entry.real, entry.imag) + "END\n" for entry in stack.T)


def mdif(generic):
    text = ""
    for vbe, vce in GRID:
        text += f"VAR Vce(real) = {vce}\n" * (vbe == 0.75) + f"VAR Vbe = {vbe}\n"
        if generic:
            head = "BEGIN SP\n% freq(real) Y[1,1](complex) Y[2,1](complex)\n% Y[1,2](complex) Y[2,2](complex)"
            text += csv(head, FREQUENCY, *pairs(y_device(vbe, vce), "RI").T, delimiter=" ") + "END\n"
        else:
            head = "BEGIN ACDATA\n# AC ( GHz S MA R 50 )\n%F n11x n11y n21x n21y n12x n12y n22x n22y"
            text += csv(head, FREQUENCY / 1e9, *pairs(s_of(y_device(vbe, vce)), "MA").T, delimiter=" ") + "END\n"
            text += "BEGIN NDATA\n# GHz S MA R 50\n%F nfmin n11x n11y rn\n1 0.5 0.6 20 0.3\nEND\n"
    return text


@pytest.mark.parametrize(
    ("name", "text"), [("a.cti", citi()), ("a.mdf", mdif(True)), ("a.txt", mdif(False))], ids="cgm"
)
def test_each_matrix_keeps_its_bias_in_a_double_sweep(tmp_path, name, text):
    (sweep,) = load_dataset(write(tmp_path, {name: text})).sweeps
    assert list(zip(sweep.vbe, sweep.vce, strict=True)) == GRID and sweep.curve.tolist() == [0, 0, 0, 1, 1, 1]
    assert_s(sweep.s, [s_of(y_device(*bias)) for bias in GRID], 1e-6)


@pytest.mark.parametrize(
    ("name", "bias"),
    [
        ("dut_vbe0p85_vce1p2", {"vbe": 0.85, "vce": 1.2}),
        ("cold_vbem0p3_vce0", {"vbe": -0.3, "vce": 0}),
        ("VBE_0.8V_VCB_-0.5V", {"vbe": 0.8, "vbc": 0.5}),
        ("Vce2V5Ib20uA", {"vce": 2.5, "ib": 20e-6}),
        ("vbe850mV_vce2", {"vbe": 0.85, "vce": 2}),
        ("BFU520_05V0_010mA_NF_SP", {"vce": 5, "ic": 0.01}),
        ("device_2_wafer7", {}),
        ("vbe085_ic5", {}),
        ("vbe-0.8_vce-1.5", {}),
    ],
)
def test_bias_in_names(name, bias):
    assert read_name(name).bias == pytest.approx(bias, abs=1e-15)


@pytest.mark.parametrize(
    ("comment", "bias", "temperature"),
    [
        ("VCE = 3.0 V, IC = 22 mA", {"vce": 3, "ic": 0.022}, None),
        ("VAR V_out= 5.0", {"vc": 5}, None),
        ("Bias: Vce=2,5V; Ib=15µA; Ta = -40 °C", {"vce": 2.5, "ib": 15e-6}, "-40 C"),
        ("Ic(mA): 10  Temperature: 300 K", {"ic": 0.01}, "300 K"),
        ("Date: 2020-01-02T10:00:00 Ic = 22", {}, None),
    ],
)
def test_bias_in_comments(comment, bias, temperature):
    stated = read_statements([comment])
    assert (stated.bias, stated.temperature) == (pytest.approx(bias, abs=1e-15), temperature)


def test_vendor_files_are_set_for_their_collector_current(tmp_path):
    files = {f"{n}.s2p": s2p(S * n, f"VCE = 3.0 V, IC = {n} mA") for n in (1, 2)}
    (sweep,) = load_dataset(write(tmp_path, files)).sweeps
    assert (sweep.kind, sweep.drive, sweep.ic.tolist()) == (Kind.ACTIVE_S, Drive.IC, [1e-3, 2e-3])
    assert np.isnan(sweep.vbe).all() and sweep.ic_ok.all()


def test_an_ambiguous_name_is_settled_by_a_pattern_or_a_table(tmp_path):
    folder = write(tmp_path / "data", {"vbe800_vce1.5.s2p": s2p(S)})
    with pytest.raises(InputError, match="bias_pattern"):
        load_dataset(folder)
    write(tmp_path, {"list.csv": "File;Vbe [mV];Vce\nvbe800_vce1.5.s2p;800;1,5\n"})
    loaded = [load_dataset(folder, ReadOptions(bias_pattern="vbe{vbe:mV}_vce{vce}"))]
    loaded += [load_dataset(folder, ReadOptions(bias_table=tmp_path / "list.csv"))]
    (tmp_path / "list.csv").rename(folder / "list.csv")
    for dataset in (*loaded, load_dataset(folder)):
        assert [(s.vbe[0], s.vce[0]) for s in dataset.sweeps] == [(0.8, 1.5)]


def test_open_short_with_dummies_recognised_by_content(tmp_path):
    files = {"a.s2p": s2p(embedded(Y), BIAS), "open.s2p": s2p(SHORT), "short.s2p": s2p(OPEN)}
    files |= {"a_clean.s2p": s2p(S, BIAS), "vbe0_vce0.s2p": s2p(embedded(y_device(0, 0)))}
    dataset = load_dataset(write(tmp_path, files))
    assert {dummy.role: dummy.source for dummy in dataset.dummies} == {"open": "short.s2p", "short": "open.s2p"}
    active, cold = dataset.sweeps
    assert_s(active.s, [S])
    assert_s(cold.s, [s_of(y_device(0, 0))])
    assert_s(load_dataset(tmp_path / "a.s2p", ReadOptions(deembedding="none")).sweeps[0].s, [embedded(Y)])


def test_open_alone(tmp_path):
    dataset = load_dataset(write(tmp_path, {"a.s2p": s2p(s_of(Y + fixture()[0]), BIAS), "b.s2p": s2p(OPEN)}))
    assert_s(dataset.sweeps[0].s, [S])
    with pytest.raises(InputError, match="not found: short"):
        load_dataset(tmp_path, ReadOptions(deembedding="open-short"))


def test_pad_open_short(tmp_path):
    jw = 2j * np.pi * FREQUENCY
    inner = pi(jw * 8e-15, jw * 0.5e-15, jw * 6e-15)
    files = {"a.s2p": s2p(embedded(Y + inner), BIAS), "b.s2p": s2p(OPEN), "c.s2p": s2p(embedded(inner))}
    assert_s(load_dataset(write(tmp_path, files | {"d.s2p": s2p(SHORT)})).sweeps[0].s, [S])


def test_pads_and_access_lines_from_one_measured_line(tmp_path):
    frequency = np.linspace(2e9, 110e9, 55)
    jw, y = 2j * np.pi * frequency, y_device(0.8, 1.5, frequency)

    def matrices(a, b, c, d):
        return np.moveaxis(np.array([[a + 0 * jw, b + 0 * jw], [c + 0 * jw, d + 0 * jw]]), -1, 0)

    def line(length):
        angle = length * (jw * 5.5e-9 + 10 * np.sqrt(frequency / 1e9))
        return matrices(np.cosh(angle), 58 * np.sinh(angle), np.sinh(angle) / 58, np.cosh(angle))

    def between_pads(middle):
        shunt, series = matrices(1, 0, jw * 12e-15, 1), matrices(1, jw * 8e-12, 0, 1)
        (a, b), (c, d) = np.moveaxis(shunt @ series @ middle @ series @ shunt, 0, -1)
        return s_of(matrices(d / b, c - a * d / b, -1 / b, a / b))

    device = matrices(y[:, 1, 1], 1, np.linalg.det(y), y[:, 0, 0]) / -y[:, 1, 0, None, None]
    files = {"a.s2p": s2p(between_pads(line(90e-6) @ device @ line(140e-6)), BIAS, frequency)}
    write(tmp_path, files | {"b.s2p": s2p(between_pads(line(420e-6)), "", frequency)})
    dataset = load_dataset(tmp_path, ReadOptions(line_length=420e-6, access_length=(90e-6, 140e-6)))
    assert_s(dataset.sweeps[0].s, [s_of(y)], 1e-3)


def test_other_grids_are_interpolated_over_the_overlap_only(tmp_path):
    grid = np.arange(4.75e9, 30.5e9, 0.5e9)
    dummies = {f"{n}.s2p": s2p(s, "", grid) for n, s in enumerate(open_and_short(grid))}
    dataset = load_dataset(write(tmp_path, dummies | {"a.s2p": s2p(embedded(Y), BIAS)}))
    assert dataset.sweeps[0].frequency.tolist() == FREQUENCY[4:30].tolist() and "frequency-grid" in codes(dataset)
    assert_s(dataset.sweeps[0].s, [S[4:30]], 2e-4)


def test_deembedding_twice_is_noticed(tmp_path):
    cold = s_of(y_device(0, 1) / 3)
    files = {"vbe0_vce1.s2p": s2p(cold), "o.s2p": s2p(OPEN), "s.s2p": s2p(SHORT)}
    assert "over-deembedded" in codes(load_dataset(write(tmp_path, files)))


class Marker:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_a_pickle_is_never_loaded(tmp_path):
    write(tmp_path, {"a.s2p": pickle.dumps(Marker(tmp_path / "unpickled"))})
    with pytest.raises(InputError):
        load_dataset(tmp_path)
    assert not (tmp_path / "unpickled").exists()


def polar(*values):
    return np.array([size * np.exp(1j * np.radians(angle)) for size, angle in values]).reshape(2, 2)


def from_waves(s, z0):
    """Refer power waves at `z0` to 50 ohm, by way of Z."""
    z0 = np.array(z0, dtype=complex)
    root = np.diag(np.sqrt(z0.real))
    z = root @ inv(EYE - s) @ (s @ np.diag(z0) + np.diag(z0.conj())) @ inv(root)
    return s_of(inv(z))


SPEC = polar((0.95, -26), (0.04, 76), (3.57, 157), (0.66, -14))
COUNTING = np.array([[1 + 2j, 5 + 6j], [3 + 4j, 7 + 8j]])
ACCENT = np.array([[1 - 1j, 1 - 1j], [-1 + 1j, 1 - 1j]])
SAMPLES = {
    "double_option_line.s2p": (1e9, from_waves(COUNTING, [10 + 10j] * 2)),
    "ex_11.s2p": (2e3, s_of(hybrid(SPEC[None])[0])),
    "ex_12.ts": (2e3, s_of(hybrid(SPEC[None])[0])),
    "ex_13.s2p": (1e9, np.array([[0.3926 - 0.1211j, -0.0003 - 0.0021j], [-0.0003 - 0.0021j, 0.3926 - 0.1211j]])),
    "ex_17.ts": (2e9, from_waves(SPEC, [50, 25])),
    "ex_18.s2p": (2e9, SPEC),
    "ntwk_noise.s2p": (1e9, np.array([[0, 0], [10, 0]])),
    "test_encoding_ISO-8859-1.s2p": (1e9, ACCENT),
    "test_encoding_UTF-8-SIG.s2p": (1e9, ACCENT),
}


@needs_data
@pytest.mark.parametrize("name", SAMPLES)
def test_public_samples_against_hand_calculation(name):
    (record,) = (record for record in read_file(DATA / "formats/scikit-rf" / name) if record.noise is None)
    assert record.frequency[0] == SAMPLES[name][0]
    assert_s(record.s[0, 0], SAMPLES[name][1], 1e-9)


@needs_data
@pytest.mark.parametrize("name", ["hfss_twoport.s2p", "simple_touchstone.s2p"])
def test_public_samples_with_port_impedances(name):
    from skrf.io.touchstone import Touchstone

    path = DATA / "formats/scikit-rf" / name
    saved = Touchstone(path)
    root = np.sqrt(saved.z0)  # travelling waves, as field solvers use
    z = root[:, :, None] * ((EYE + saved.s) @ inv(EYE - saved.s)) * root[:, None, :]
    assert_s(read_file(path)[0].s[0], s_of(inv(z)), 1e-9)


@needs_data
@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("test_2p_citi.cti", 4),
        ("test_2p_citi_2params_db.cti", 24),
        ("test_2p_gmdif.mdf", 4),
        ("test_2p_gmdif_yz.mdf", 0),
    ],
)
def test_public_swept_samples(name, count):
    from skrf.io import Citi, Mdif

    path = DATA / "formats/scikit-rf" / name
    networks = (Citi if name.endswith("cti") else Mdif)(str(path)).networks
    records = read_file(path)
    assert len(records) == (count or len(networks))
    assert_s([record.s[0] for record in records], [network.s for network in networks], 1e-9)
    assert records[0].frequency.tolist() == networks[0].f.tolist()


@needs_data
def test_a_four_port_is_refused_by_name():
    with pytest.raises(InputError, match=r"ex_14.s4p: a 4-port"):
        load_dataset(DATA / "formats/scikit-rf/ex_14.s4p")
