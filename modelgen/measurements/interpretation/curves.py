"""Divide bias points into curves, and DC curves into kinds."""

import numpy as np

from modelgen.measurements.dataset import Drive, Kind
from modelgen.measurements.interpretation.bias import CONDUCTS
from modelgen.measurements.record import Record, groups
from modelgen.physics import Floats, Indices, Mask

STEADY = 1.5e-3  # V; a source that reads its voltage back wanders by less
COLD = 0.501  # V
SATURATED_VCE = 0.3


def _held(record: Record, drive: Drive) -> list[Floats]:
    """Return each quantity that a curve may hold, scaled so that `STEADY` is its tolerance."""
    vbe, vce = record.get("vbe"), record.get("vce")
    base = vbe if drive is Drive.VBE else 0.1 * np.arcsinh(record.get("ib" if drive is Drive.IB else "ic") / 1e-9)
    return [base, vce, *([vbe - vce] if np.isfinite(vbe).all() else [])]


def find_curves(record: Record, drive: Drive) -> Indices:
    """Start a new curve where the held quantity steps or the swept one turns round."""
    if len(record) < 2:
        return np.zeros(len(record), dtype=np.int64)
    steps = [np.diff(column) for column in _held(record, drive)]
    moves = [np.abs(step) > min(STEADY, 0.3 * max(np.median(np.abs(s)) for s in steps)) for step in steps]
    held = int(np.argmin([move.sum() for move in moves]))
    breaks = moves[held] if moves[held].mean() <= 0.5 else np.zeros(len(record) - 1, dtype=bool)
    if record.curve is not None:
        breaks = np.diff(record.curve) != 0
    swept = 1 if held == 0 else 0
    direction = 0.0
    for index, sign in enumerate((np.sign(steps[swept]) * moves[swept]).tolist()):
        if breaks[index] or sign * direction < 0:
            breaks[index], direction = True, 0.0
        elif sign:
            direction = sign
    return np.concatenate([[0], np.cumsum(breaks)])


def bias_families(record: Record, drive: Drive) -> Indices:
    """Group S-parameter biases, which come in any order, by repeatedly taking the most that share a setting."""
    keys = [np.unique(np.round(column, 3), return_inverse=True)[1] for column in _held(record, drive)]
    keys = keys[1:] + keys[:1]
    curve = np.full(len(record), -1)
    number = 0
    while (free := curve < 0).any():
        counts = [np.bincount(key[free]) for key in keys]
        best = int(np.argmax([tally.max() for tally in counts]))
        if counts[best].max() == 1:
            curve[free] = number
            break
        curve[free & (keys[best] == counts[best].argmax())] = number
        number += 1
    return curve


def classify_s(record: Record) -> dict[Kind, Mask]:
    vbe, vce = record.get("vbe"), record.get("vce")
    no_current = (record.get("ic") == 0) & ~(record.get("ib") > 0) & (vce >= 0)
    cold = np.where(np.isnan(vbe), no_current | (record.get("ib") == 0), np.maximum(vbe, vbe - vce) <= COLD)
    saturated = ~cold & (vce < SATURATED_VCE) & ~(vbe - vce <= COLD)
    return {Kind.COLD_S: cold, Kind.ACTIVE_S: ~cold & ~saturated, Kind.SATURATED_S: saturated}


def classify_dc(record: Record, drive: Drive, curve: Indices) -> dict[Kind, Mask]:
    """Mark each point's kind by what is held along its curve and which junction conducts."""
    kinds = {kind: np.zeros(len(record), dtype=bool) for kind in list(Kind)[:5]}
    every_vbe, every_vce, every_ib = record.get("vbe"), record.get("vce"), record.get("ib")
    for points in groups(curve):
        vbe, vce = every_vbe[points], every_vce[points]
        vbc = vbe - vce
        if "ic" in record.forced:  # open collector: the collector's voltage is the result
            continue
        if drive is Drive.IB and np.ptp(every_ib[points]) <= 0.02 * np.abs(every_ib[points]).max():
            kinds[Kind.OUTPUT if vce.max() > -vce.min() else Kind.REVERSE_OUTPUT][points] = True
        elif drive is Drive.IB:
            kinds[Kind.GUMMEL][points], kinds[Kind.REVERSE_GUMMEL][points] = vce >= 0, vce < 0
        elif np.ptp(vbe) < 2 * STEADY and vbe[0] > CONDUCTS and vce.max() > 0:
            kinds[Kind.OUTPUT][points] = True
        elif np.ptp(vbc) < 2 * STEADY and vbc[0] > CONDUCTS and vce.max() < 0.05:
            kinds[Kind.REVERSE_OUTPUT][points] = True
        else:
            forward, reverse = (vbe > 0) & (vce >= 0), (vbc > 0) & (vce < 0)
            if vbe[forward].max(initial=0.0) > CONDUCTS:
                kinds[Kind.OUTPUT if record.swept in ("vc", "vce") else Kind.GUMMEL][points] = forward
            if vbc[reverse].max(initial=0.0) > CONDUCTS and np.ptp(vbc) >= 2 * STEADY:
                kinds[Kind.REVERSE_GUMMEL][points] = reverse
    kinds[Kind.JUNCTION] = ~np.any(list(kinds.values()), axis=0)
    return kinds
