"""From a file's terminal voltages to ours, which count from the emitter, and what drove the base."""

import numpy as np

from modelgen.measurements.dataset import Drive
from modelgen.measurements.record import VOLTAGES, Record
from modelgen.physics import Floats

CONDUCTS = 0.3  # V; no junction of any material carries a useful current below this


def refer_to_emitter(record: Record) -> None:
    """Add vbe, vce and vse as far as the columns fix them. A lone unlisted terminal is the ground."""
    values = record.values
    terminals = {name[1]: values[name] for name in ("vb", "vc", "ve", "vs") if name in values}
    pairs = [name for name in VOLTAGES if len(name) == 3 and name in values]
    zero = np.zeros(len(record))

    def spread() -> None:
        for _ in pairs:
            for name in pairs:
                high, low = name[1], name[2]
                if high in terminals and low not in terminals:
                    terminals[low] = terminals[high] - values[name]
                elif low in terminals and high not in terminals:
                    terminals[high] = terminals[low] + values[name]

    spread()
    if "e" not in terminals:
        terminals["e"] = zero
    elif "b" not in terminals and "ve" in values and terminals["e"].any() and "ib" not in record.forced:
        terminals["b"] = zero  # a swept emitter under a grounded base
    spread()
    for node in "bcs":
        if node in terminals:
            values[f"v{node}e"] = np.round(terminals[node] - terminals["e"], 9)
    if "vse" not in values:
        values["vse"] = zero if "ve" not in values else 0.0 - values["ve"]


def drive_of(record: Record) -> Drive:
    """Tell what set the base: the file says, or the set quantity is the one that is held or steps regularly."""
    vbe, ib = record.get("vbe"), record.get("ib")
    if "ib" in record.forced:
        return Drive.IB
    if np.isnan(vbe).all():
        has_ic = record.frequency is not None and np.isfinite(record.get("ic")).all()
        return Drive.IC if has_ic else Drive.IB
    if record.forced or record.frequency is not None or np.isnan(ib).any() or len(record) < 4:
        return Drive.VBE
    level = np.arcsinh(ib / 1e-12)
    if np.median(np.abs(np.diff(level))) < 0.005:  # output curves: which of the two keeps to fewer values?
        forced = len(np.unique(np.round(vbe, 3))) > 2 * len(np.unique(np.round(level / 0.04)))
    else:
        forced = max(_regularity(ib, 1e-4 * np.abs(ib[2:])), _regularity(level, 1e-4)) > 0.8
        forced &= _regularity(vbe, 2e-6) < 0.5
    return Drive.IB if forced else Drive.VBE


def _regularity(values: Floats, tolerance: Floats | float) -> float:
    """Return the share of steps that repeat the one before, as a source's do."""
    return float(np.mean(np.abs(np.diff(values, 2)) <= tolerance))
