"""Files as labs and simulators leave them: packed, unheaded, side by side, clamped, dense, or of a pnp."""

import bz2
import gzip
import lzma
import shutil
import subprocess

import numpy as np
import pytest
from measurements.synthetic import (
    active,
    assert_points,
    codes,
    csv,
    currents,
    forced_outputs,
    gummel,
    s2p,
    sweep,
    write,
)

from modelgen.errors import InputError
from modelgen.measurements.dataset import Drive, Kind
from modelgen.measurements.interpretation.dense import thinned_trace
from modelgen.measurements.loading import ReadOptions, load_dataset
from modelgen.measurements.mdm_writer import format_mdm
from modelgen.measurements.readers import text as text_reader
from modelgen.measurements.readers.networks import numbers
from modelgen.measurements.record import Record

VBE, VCE, IB, IC = GUMMEL = gummel()
_, FVCE, FIB, FIC = forced_outputs()
X, CURVES = FVCE[:21], FIC.reshape(3, -1)
SI = csv("Vbe,Vce,Ib,Ic", *GUMMEL)
MDM = format_mdm(sweep(Kind.GUMMEL, GUMMEL))


def load(folder, files, **options):
    return load_dataset(write(folder, files), ReadOptions(**options))


SAVED = {
    "g.csv.gz": gzip.compress(SI.encode()),
    "g.mdm.bz2": bz2.compress(MDM.encode()),
    "g.xz": lzma.compress(SI.encode()),
    "unpacked.csv.gz": SI,
    "g.out": SI.replace(",", "  "),
    "g.001": MDM,
    "text.xls": SI.replace(",", "\t"),
    "emitter.csv": csv("Vbe,Vce,Ib,Ie", VBE, VCE, IB, -IB - IC),
    "emitter magnitude.csv": csv("Vbe,Ib,Ie", VBE, IB, IB + IC),
    "pairs.csv": csv("Vbe,Ic,Vbe,Ib", VBE, IC, VBE, IB),
    "tied.csv": csv("Vce,Ib,Ic", VCE, IB, IC),
    "ltspice.txt": csv("v1\tV(c)\tIb(Q1)\tIc(Q1)", *GUMMEL, delimiter="\t"),
    "xyce.prn": csv("Index V(B) V(C) I(VB) {-I(VC)}", np.arange(len(VBE)), VBE, VCE, -IB, IC, delimiter=" ")
    + "End of Xyce(TM) Simulation\n",
    "viva.csv": csv("/Q0/B X,/Q0/B Y,/Q0/C X,/Q0/C Y", VBE, IB, VBE, IC),
}


@pytest.mark.parametrize("name", SAVED)
def test_gummel_plots(tmp_path, name):
    (found,) = load(tmp_path, {name: SAVED[name]}).sweeps
    assert (found.kind, found.drive) == (Kind.GUMMEL, Drive.VBE)
    assert_points(found, GUMMEL)


STEPPED = {
    "ltspice.txt": "v1\tIc(Q1)"
    + "".join(
        csv(f"\nStep Information: I1={n + 1}0µ  (Run: {n + 1}/3)", X, c, delimiter="\t") for n, c in enumerate(CURVES)
    ),
    "viva.csv": csv("VCE ," + ",".join(f'leafValue( Q_IC "Ibias" {n}e-05 ) (A)' for n in (1, 2, 3)), X, *CURVES),
    "ib10to30uA.csv": csv("Vce,Ic", FVCE, FIC),
    "downwards_ib10uto30uA.csv": csv("Vce,Ic", np.tile(X[::-1], 3), CURVES[:, ::-1].ravel()),
    "and_back_Ib10to30uA.csv": csv("Vce,Ic", np.tile(np.r_[X, X[::-1]], 3), np.c_[CURVES, CURVES[:, ::-1]].ravel()),
}


@pytest.mark.parametrize("name", STEPPED)
def test_output_curves(tmp_path, name):
    (found,) = load(tmp_path, {name: STEPPED[name]}).sweeps
    assert_points(found, (None, FVCE, FIB, FIC))


@pytest.mark.skipif(not shutil.which("ngspice"), reason="needs the ngspice program")
def test_what_ngspice_prints_and_writes(tmp_path):
    deck = (
        "t\nvb b 0 0\nvc c 0 1\nq1 c b 0 q\n.model q npn is=1e-16 bf=80\n.option reltol=1e-6\n.dc vb 0.6 0.85 0.004\n"
    )
    deck += (
        ".print dc v(c) v(b) i(vb) i(vc)\n.control\nrun\nset wr_vecnames\nwrdata w.txt v(c) i(vb) i(vc)\n.endc\n.end\n"
    )
    subprocess.run(
        ["ngspice", "-b", "-o", "p.out", write(tmp_path, {"g.cir": deck}) / "g.cir"], cwd=tmp_path, check=True
    )
    for name in ("p.out", "w.txt"):
        dataset = load_dataset(tmp_path / name)
        (found,), vbe = dataset.sweeps, 0.6 + 0.004 * np.arange(63)
        assert_points(found, (vbe, 1, 1e-16 / 80 * np.exp(vbe / 0.0258649), 1e-16 * np.exp(vbe / 0.0258649)), rtol=2e-3)
        assert "simulated" in dataset.metadata["REMARKS"]


def test_documents_backups_and_odd_logs_stop_nothing(tmp_path):
    others = {
        "README.md": SI.replace(",", "|"),
        "g.bak": SI,
        "run.log": SI.replace("0.6,0.6,", "0.6,0.6x!,"),
        "a.bin": b"\0\1",
    }
    dataset = load(tmp_path, others | {"g.csv": SI})
    assert {f.source for f in dataset.findings if f.action == "passed over"} == set(others) and len(dataset.sweeps) == 1


def test_packed_files_are_checked(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="truncated"):
        load(tmp_path, {"g.csv.gz": SAVED["g.csv.gz"][:-20]})
    with pytest.raises(InputError, match="4-port"):
        load(tmp_path / "four", {"a.s4p.gz": gzip.compress(s2p(active().s[0]).encode())})
    monkeypatch.setattr(text_reader, "MAX_FILE_BYTES", len(SI) - 1)
    with pytest.raises(InputError, match="unpacked, it is over the limit"):
        load(tmp_path / "large", {"g.csv.gz": SAVED["g.csv.gz"]})


@pytest.mark.parametrize("line", ["0.5 ,\t-2", "0.5\t,-2", "0.5,\t-2", "5e-1 , -2", "0,5 , -2", "0,5, -2,0", "0,5 -2"])
def test_commas_between_the_parts_of_a_number(tmp_path, line):
    assert numbers(line, tmp_path, 1) == [0.5, -2]


@pytest.mark.parametrize(
    "source", ["AC 1 0", "HB 1 0 0 1", "EXP 0 1 0", "PWL 2 0 0 1 1", "SIN 0 1 1e9", "SFFM 0 1", "TDR 0 1"]
)
def test_waveform_sources_are_passed_over(tmp_path, source):
    other = MDM.replace(" ICCAP_OUTPUTS", f"  vx V B GROUND SMU1 0.1 {source}\n ICCAP_OUTPUTS")
    dataset = load(tmp_path, {"g.mdm": MDM, "w.mdm": other})
    assert [f.source for f in dataset.findings if source.split()[0] in f.message] == ["w.mdm"] and len(
        dataset.sweeps
    ) == 1


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (csv("# Vbe and Ic, 2 May", VBE, IB, IC, delimiter=" "), {"#1": "Vbe", "#2": "Ib", "#3": "Ic"}),
        (csv("a;b;c", VBE, IB * 1e6, IC, delimiter=";"), {"1": "Vbe", "*.txt:2": "Ib [uA]", "c": "Ic"}),
        (csv("Vbe,I,I\nV,uA,mA", VBE, IB * 1e6, IC * 1e3), {"#2": "Ib", "#3": "Ic"}),
        (csv("Vbe,Ib,sense", VBE, IB, 5 - 100 * IC), {"sense": "Ic = (x - 5) / -100"}),
    ],
)
def test_columns_by_position_or_formula(tmp_path, text, columns):
    (found,) = load(tmp_path, {"g.txt": text}, columns=columns).sweeps
    np.testing.assert_allclose([found.vbe, found.ib, found.ic], [VBE, IB, IC], rtol=1e-6, atol=1e-10)


DEVICES = {
    "captioned.csv": csv("one,,,,two,,\nVbe,Ib,Ic,,Vbe,Ib,Ic", VBE, IB, IC, VBE, VBE, 2 * IB, 2 * IC),
    "stacked.csv": csv("one\nVbe,Ib,Ic", VBE, IB, IC) + csv("two\nVbe,Ib,Ic", VBE, 2 * IB, 2 * IC),
    "gap.csv": csv("one,,,two,,\nVbe,Ib,Ic,Vbe,Ib,Ic", np.r_[np.nan, VBE[1:]], IB, IC, VBE, 2 * IB, 2 * IC),
    "numbered.csv": csv(",one,,two,\nVbe,IB1,IC1,IB2,IC2", VBE, IB, IC, 2 * IB, 2 * IC),
    "simulated.csv": csv("V(b),Ib(Qone),Ic(Qone),Ib(Qtwo),Ic(Qtwo)", VBE, IB, IC, 2 * IB, 2 * IC),
}


@pytest.mark.parametrize("name", DEVICES)
def test_devices_in_one_file_are_kept_apart(tmp_path, name):
    dataset = load(tmp_path, {name: DEVICES[name]})
    assert len(dataset.sweeps) == 2 and "several-devices" in codes(dataset)
    for block in (2, "*two"):
        picked = load_dataset(tmp_path, ReadOptions(block=(block,)))
        assert_points(picked.sweeps[0], (VBE, VCE, 2 * IB, 2 * IC))
        assert len(picked.sweeps) == 1 and "several-devices" not in codes(picked)
    with pytest.raises(InputError, match=r"no block is 3: it has blocks 1 \(Q?one\)"):
        load_dataset(tmp_path, ReadOptions(block=(3,)))


def test_a_repeated_measurement_is_one_device(tmp_path):
    dataset = load(tmp_path, {"g.csv": SI + csv("Vbe,Vce,Ib,Ic", VBE, VCE, IB, 1.01 * IC)})
    assert {"repeated-blocks", "several-devices"} & codes(dataset) == {"repeated-blocks"}


PNP = {
    "gummel_vce1.csv": (csv("Veb,Ib,Ic", VBE, *currents(VBE, 1)), (VBE, 1, *currents(VBE, 1))),
    "input_vce_0p2.csv": (csv("VEB_V,IB_uA", VBE, IB * 1e6), (VBE, 0.2, IB, None)),
    "mixed.csv": (csv("Veb,Vce,Ib,Ic", VBE, 2 + 0 * VBE, IB, IC), (VBE, 2, IB, IC)),
    "output_vbe0p8.csv": (csv("Vec,Ic", X[3:], currents(0.8, X[3:])[1]), (0.8, X[3:], None, currents(0.8, X[3:])[1])),
}


@pytest.mark.parametrize("name", PNP)
def test_a_pnp_with_some_signs_left_out(tmp_path, name):
    dataset = load(tmp_path, {name: PNP[name][0]})
    assert dataset.polarity == "pnp"
    assert_points(dataset.sweeps[0], PNP[name][1])


def test_emitter_leakage_of_an_npn_stays_leakage(tmp_path):
    veb = np.linspace(0, 2.5, 26)
    dataset = load(tmp_path, {"g.csv": SI, "leak_vce1.csv": csv("Veb,Ib", veb, -1e-9 * np.expm1(4 * veb))})
    assert (dataset.polarity, [s.kind for s in dataset.sweeps]) == ("npn", [Kind.GUMMEL, Kind.JUNCTION])


@pytest.mark.parametrize("seed", range(12))
def test_a_limit_of_any_value_is_found_and_a_soft_knee_is_not(tmp_path, seed):
    dice = np.random.default_rng(seed)
    vbe = np.round(np.arange(0.55, 1.0, dice.choice([0.002, 0.01, 0.02])), 3)
    _, ic = currents(vbe, 2)
    limit, scatter = 10 ** dice.uniform(-3, -1.5), dice.normal(1, 5e-4, len(vbe))
    clamped = np.minimum(ic, limit * (1 + dice.uniform(-0.02, 0.02) * (vbe - 0.9))) * scatter
    (found,) = load(tmp_path, {"g_vce2.csv": csv("Vbe,Ic", vbe, clamped)}).sweeps
    assert (ic < 0.98 * limit).sum() <= len(found) <= (ic < limit).sum()
    resistive = np.interp(vbe, vbe + 0.1 * ic / limit, ic) * scatter
    assert len(load(tmp_path, {"g_vce2.csv": csv("Vbe,Ic", vbe, resistive)}).sweeps[0]) == len(vbe)


@pytest.mark.parametrize("limit", [1.837e-3, 2.713e-3])
def test_a_limit_on_output_curves(tmp_path, limit):
    (found,) = load(tmp_path, {"o.csv": csv("Vce,Ib,Ic", FVCE, FIB, np.minimum(FIC, limit))}).sweeps
    assert_points(found, (None, *(column[0.995 * limit > FIC] for column in (FVCE, FIB, FIC))))


def tracer(vce, ib):
    return 200 * ib * np.tanh(vce / 0.12) * (1 + vce / 80)


@pytest.mark.parametrize("shape", ["ramp", "to and fro"])
def test_dense_traces_become_clean_curves(tmp_path, shape):
    dice, phase = np.random.default_rng(0), np.arange(20_000) / 20_000
    vce = np.tile(2 * phase if shape == "ramp" else 2 * np.abs(np.sin(7 * np.pi * phase)), 5)
    ib = np.repeat(np.arange(1, 6) * 1e-5, len(phase))
    noise = dice.normal(0, 1, (3, len(vce))) * [[1e-3], [2e-7], [2e-5]]
    values = dict(zip(("vce", "ib", "ic"), np.array([vce, ib, tracer(vce, ib)]) + noise, strict=True))
    findings = []
    thin = thinned_trace(Record(tmp_path, values), findings).values
    np.testing.assert_allclose(np.unique(thin["ib"]), np.arange(1, 6) * 1e-5, rtol=2e-3, atol=0)
    on = thin["vce"] > 0.3
    assert 900 < len(on) <= 1000 and "100,000 points are thinned" in findings[0].message
    assert np.std(thin["ic"][on] / tracer(thin["vce"], thin["ib"])[on]) < 1.5e-3


def test_a_dense_gummel_plot_keeps_its_values(tmp_path):
    (found,) = load(tmp_path, {"g.csv": csv("Vbe,Vce,Ib,Ic", *gummel(np.linspace(0.5, 0.85, 6000)))}).sweeps
    assert (found.kind, found.drive, len(found)) == (Kind.GUMMEL, Drive.VBE, 200)
    assert_points(found, gummel(found.vbe), rtol=1e-5)


def test_a_dense_grid_in_any_order_is_sorted_into_curves(tmp_path):
    dice = np.random.default_rng(0)
    vce, ib = dice.uniform(0, 2, 6000), dice.choice([1e-5, 2e-5, 3e-5], 6000)
    (found,) = load(tmp_path, {"o.csv": csv("Vce,Ib,Ic", vce, ib, tracer(vce, ib))}).sweeps
    assert (found.kind, found.curve.max(), len(found) <= 600) == (Kind.OUTPUT, 2, True)
    np.testing.assert_allclose(found.ic, tracer(found.vce, found.ib), rtol=2e-3, atol=0)


def test_a_pattern_that_names_no_file_is_pointed_out(tmp_path):
    dataset = load(tmp_path, {"g.csv": SI}, conditions={"gg*": "T = 85 C", "g*": "T = 50 C"})
    assert [f.source for f in dataset.findings if f.code == "conditions"] == ["gg*"]


def test_the_substrate_diode_of_an_npn_is_no_pnp(tmp_path):
    low, current = -VBE[:6], -IC[:6]
    dataset = load(tmp_path, {"g.csv": SI, "s.csv": csv("Vbe,Vce,Ic,Ie", low, low, current, 1e-6 * current)})
    assert (dataset.polarity, [s.kind for s in dataset.sweeps]) == ("npn", [Kind.GUMMEL, Kind.JUNCTION])
    assert load(tmp_path, {"s.csv": csv("Vbe,Vce,Ic", low, low, current)}, polarity="npn").polarity == "npn"
