"""The public measurements load as their documentation and the independent referee say."""

import importlib.util
import json
from argparse import Namespace
from collections import Counter
from functools import cache

import numpy as np
import pytest
from shared_data import DATA, SHARED, device, needs_data

from modelgen.figures.catalogue import scored_points
from modelgen.measurements.dataset import BiasRange, Drive, Kind
from modelgen.measurements.loading import load_dataset
from modelgen.measurements.mdm_writer import format_mdm

pytestmark = needs_data
DEVICES = list(json.loads((DATA / "devices.json").read_text())) if DATA.is_dir() else []


@cache
def loaded(key):
    return load_dataset(DATA / key)


def sources(key, code):
    return {finding.source for finding in loaded(key).findings if finding.code == code}


def referee_points(key, folder=None):
    spec = importlib.util.spec_from_file_location("referee", SHARED / "referee/referee.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    entry = device(key)
    return module.GRID, module.measurements(
        Namespace(data=folder or DATA / key, glob="*.mdm", vbe=entry["vbe"], vce=entry["vce"])
    )


@pytest.mark.parametrize("key", DEVICES)
def test_the_same_points_are_scored_as_by_the_referee(key):
    grid, points = referee_points(key)
    theirs, their_s = Counter(), {}
    for point in points:
        vb, vc = round(point.value["vb"], 6), round(point.value["vc"], 6)
        if point.s is not None:
            theirs[point.kind, vb, vc] += 1
            their_s.setdefault((vb, vc), []).append(point.s)
            continue
        theirs[f"{point.kind}_ic", vb, vc, point.value["ic"]] += 1
        if point.forced_ib:
            theirs["output_vb", vb, vc] += 1
        elif point.kind == "gummel" and vc - vb <= 0.501:
            theirs["gummel_ib", vb, vc, point.value["ib"]] += 1

    ours, entry = Counter(), device(key)
    for sweep in loaded(key).sweeps:
        scored = scored_points(sweep, BiasRange(tuple(entry["vbe"]), tuple(entry["vce"])))
        kind = {Kind.GUMMEL: "gummel", Kind.OUTPUT: "output", Kind.COLD_S: "cold"}.get(sweep.kind, "hot")
        for n in np.flatnonzero(scored.any):
            bias = round(float(sweep.vbe[n]), 6), round(float(sweep.vce[n]), 6)
            ours[f"{kind}_ic", *bias, sweep.ic[n]] += int(scored.ic[n])
            ours[f"{kind}_ib", *bias, sweep.ib[n]] += int(scored.ib[n])
            ours[f"{kind}_vb", *bias] += int(scored.vbe[n])
            ours[kind, *bias] += int(scored.s[n])
            if scored.s[n] and bias in their_s:
                s = sweep.s[n, np.searchsorted(sweep.frequency, grid - 1)]
                assert min(np.abs(s - other).max() for other in their_s[bias]) < 1e-7
    assert (ours - theirs, theirs - ours) == (Counter(), Counter())
    assert loaded(key).temperatures == [pytest.approx(entry["temp"] + 273.15, abs=1e-9)]


def test_documented_faults_are_found():
    assert sources("ihp_sg13g2/npn13g2_T03", "stale-deembedding") == {"spar_vcb10.mdm"}
    for number in ("00", "02", "04"):
        assert sources(f"ihp_sg13g2/npn13g2v_T{number}", "stale-deembedding") == {"spar_vcb10.mdm"}
    assert sources("inp_dhbt", "dead-s") == {"freq_vbc_0p25.mdm"}
    assert len(sources("inp_dhbt", "stale-deembedding")) >= 4
    assert "foutput_ib.mdm" in sources("inp_dhbt", "compliance")
    assert "fo_vb_RF.mdm" in sources("ihp_sg13g2/npn13g2_T03", "reversed-base-current")
    assert sources("ihp_sg13g2/npn13g2l_T00", "derived") == {"ftfmax_vcb025.mdm", "h21GU_f_vcb025.mdm"}
    assert loaded("ihp_sg13g2/npn13g2l_T00").measured_probe.base == pytest.approx((45.08 - 5.08) / 9, abs=0.02)
    active = loaded("inp_dhbt").of_kind(Kind.ACTIVE_S)[0]
    assert {1e9, 38e9} <= set(active.frequency[~active.frequency_ok]) and active.frequency_ok[3:35].all()


@pytest.mark.parametrize("key", DEVICES)
def test_sound_data_raises_no_false_alarm(key):
    assert not {finding.code for finding in loaded(key).findings} & {
        "sign",
        "jump",
        "over-deembedded",
        "no-bias",
        "disagreement",
    }


def test_pnp_is_mirrored():
    dataset = loaded("ihp_pnp")
    assert dataset.polarity == "pnp"
    assert [s.kind for s in dataset.sweeps if s.kind is not Kind.JUNCTION] == [
        *[Kind.GUMMEL] * 2, *[Kind.OUTPUT] * 2, Kind.REVERSE_GUMMEL, Kind.REVERSE_OUTPUT,
    ]  # fmt: skip
    gummel = dataset.sweeps[1]
    point = np.flatnonzero((gummel.vbe == 0.56) & (gummel.vce == 1))[0]
    assert (gummel.ib[point], gummel.ic[point], gummel.ie[point]) == (3.8762e-9, 3.996e-9, -7.2386e-9)


def test_swept_emitter_and_its_jump():
    assert loaded("sky130/npn").polarity == "npn"
    forward, early, reverse = loaded("sky130/npn").sweeps
    assert (forward.kind, early.kind, reverse.kind) == (Kind.GUMMEL, Kind.REVERSE_OUTPUT, Kind.REVERSE_GUMMEL)
    assert (forward.vbe[10], forward.vce[10], forward.vse[10], forward.ic[10]) == (0.7, 0.7, 0.7, 1.6159e-6)
    assert forward.vbe[forward.ic_ok].tolist() == pytest.approx(np.arange(0.6, 0.795, 0.01), abs=1e-9)
    assert np.isnan(reverse.ic).all() and not reverse.ic_ok.any() and reverse.ie[-1] > 0


def test_the_lab_folder_holds_the_values_of_its_original():
    original, lab = loaded("ihp_sg13g2/npn13g2_T03"), loaded("formats/lab_folder")
    assert [len(s) for s in lab.sweeps] == [52, 51, 132, 567, 486, 11, 26]
    assert [s.drive for s in lab.of_kind(Kind.OUTPUT)] == [Drive.VBE, Drive.IB]
    for sweep in lab.sweeps:
        peers = [peer for peer in original.of_kind(sweep.kind) if peer.drive is sweep.drive]
        for n in range(len(sweep)):
            same = [
                (p, k)
                for p in peers
                for k in np.flatnonzero(np.hypot(p.vbe - sweep.vbe[n], p.vce - sweep.vce[n]) < 1e-6)
            ]
            if sweep.s is None:
                assert min(max(abs(p.ic[k] - sweep.ic[n]), abs(p.ib[k] - sweep.ib[n])) for p, k in same) < 1e-15
            else:
                assert min(np.abs(p.s[k] - sweep.s[n]).max() for p, k in same) < 1e-3


def test_the_referee_reads_what_is_written(tmp_path):
    original = loaded("ihp_sg13g2/npn13g2_T02")
    for number, sweep in enumerate(original.of_kind(Kind.GUMMEL, Kind.OUTPUT, Kind.ACTIVE_S, Kind.COLD_S)):
        (tmp_path / f"{number}.mdm").write_text(format_mdm(sweep, "copy"))
    before, after = (referee_points("ihp_sg13g2/npn13g2_T02", folder)[1] for folder in (None, tmp_path))

    def tally(points):
        return Counter(
            (p.kind, p.forced_ib, *(round(p.value.get(n, 0), 9) for n in ("vb", "vc", "ic"))) for p in points
        )

    def gain(points):
        return sum(abs(p.s[:, 1, 0]).sum() for p in points if p.s is not None)

    assert tally(before) - tally(after) == tally(after) - tally(before) == Counter()
    assert gain(after) == pytest.approx(gain(before), rel=1e-7)
