"""The public measurements load as their documentation and the independent referee say."""

import importlib.util
import json
from argparse import Namespace
from collections import Counter
from functools import cache

import numpy as np
import pytest
from shared_data import DATA, SHARED, device, needs_data

from modelgen.measurements.dataset import BiasRange, Drive, Kind
from modelgen.measurements.loading import load_dataset
from modelgen.measurements.scoring import scored_points

pytestmark = needs_data
DEVICES = list(json.loads((DATA / "devices.json").read_text())) if DATA.is_dir() else []


@cache
def loaded(key):
    return load_dataset(DATA / key)


def sources(key, code):
    return {finding.source for finding in loaded(key).findings if finding.code == code}


def referee_points(key):
    spec = importlib.util.spec_from_file_location("referee", SHARED / "referee/referee.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    entry = device(key)
    return module.GRID, module.measurements(Namespace(data=DATA / key, glob="*.mdm", vbe=entry["vbe"], vce=entry["vce"]))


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
