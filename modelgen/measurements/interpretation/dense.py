"""Thin the traces of curve tracers and digitisers, whose samples far outnumber what a curve can say."""

from dataclasses import replace

import numpy as np

from modelgen.measurements.dataset import Finding
from modelgen.measurements.record import Record, groups
from modelgen.physics import Floats, Indices

DENSE = 5000  # points in one record
PER_CURVE = 200
MOST_LEVELS = 200
SMOOTHING = 15  # samples
QUANTILES = 4000
MOST_POINTS = 20_000
GOLDEN_RATIO = 0.6180339887  # never falls into step with a grid


def thinned_trace(record: Record, findings: list[Finding]) -> Record:
    """Sort the samples into curves by the source that is held, and keep the medians of short stretches of each.

    This also serves a tracer that sweeps to and fro with noise on every channel.
    """
    if len(record) <= DENSE or (held := _held_source(record)) is None:
        return record
    name, level = held
    if len(record) < 2 * PER_CURVE * (level.max() + 1):
        return record
    on_collector = name in ("vbe", "ib")
    along = record.get("vce" if on_collector else "vbe" if np.isfinite(record.get("vbe")).all() else "ib")
    along = np.sign(along) * np.sqrt(np.abs(along)) if on_collector else along  # finer steps in the knee
    if not np.isfinite(along).all():
        return record
    table = np.column_stack(list(record.values.values()))
    rows, curve = [], []
    for number, points in enumerate(points for points in groups(level) if level[points[0]] >= 0):
        position = along[points] - along[points].min()
        stretches = groups(np.minimum(PER_CURVE * position / (position.max() or 1.0), PER_CURVE - 1).astype(int))
        rows += [_medians(table[points[stretch]]) for stretch in stretches]
        curve += [number] * len(stretches)
    values = dict(zip(record.values, np.array(rows).T.copy(), strict=True))
    for points in groups(np.array(curve)):
        if name == "vbc":
            values["vce"][points] = values["vbe"][points] - np.median(values["vbe"][points] - values["vce"][points])
        else:
            values[name][points] = np.median(values[name][points])
    message = f"a dense trace: its {len(record):,} points are thinned to {len(rows):,}, the medians of short stretches"
    if between := int((level < 0).sum()):
        message += f"; {between:,} between the steps are left out"
    findings.append(Finding(record.source, "dense-trace", "corrected", message))
    return replace(record, values=values, curve=np.array(curve))


def _medians(rows: Floats) -> Floats:
    ordered = np.sort(rows, axis=0)  # NaN goes last
    known = np.isfinite(ordered).sum(axis=0)
    columns = np.arange(rows.shape[1])
    return np.asarray(ordered[(known - 1) // 2, columns] + ordered[known // 2, columns]) / 2


def _held_source(record: Record) -> tuple[str, Indices] | None:
    """Of the sources that keep to a few levels, take the base's before the collector's."""
    vbe, vce = record.get("vbe"), record.get("vce")
    sources = {"ib": record.get("ib"), "vbe": vbe, "vce": vce, "vbc": vbe - vce}
    found = {}
    for name, values in sources.items():
        is_reading = name == "ib" and bool(record.forced) and "ib" not in record.forced
        if not is_reading and np.isfinite(values).all() and (level := _levels(values, name != "ib")) is not None:
            found[name] = level
    base = [name for name in ("vbe", "ib") if name in found]
    if len(base) == 2 and ("ib" in record.forced or found["ib"].max() >= found["vbe"].max()):
        base.reverse()
    # Any coarse sweep keeps to levels too; the held one has the fewest.
    fewest = min(found, key=lambda name: found[name].max(), default=None)
    if fewest is None:
        return None
    name = base[0] if fewest in base else fewest
    return name, found[name]


def _levels(values: Floats, is_voltage: bool) -> Indices | None:
    """Number each sample by the level that it sits on, and -1 between levels. None if the quantity is swept."""
    from scipy.ndimage import median_filter  # slow to import, and rarely needed

    exact, level = np.unique(values, return_inverse=True)
    if len(exact) <= 20 and (np.diff(exact) > 0.04 * np.abs(exact).max()).all():  # set values, in any order
        return level
    noise = float(np.quantile(np.abs(np.diff(values)), 0.8))
    values = median_filter(values, SMOOTHING, mode="nearest")  # or the noise of close levels would join them
    ordered = np.quantile(values, np.linspace(0, 1, QUANTILES), method="nearest")
    floor = 1e-4 if is_voltage else 1e-3 * np.abs(ordered[1:])
    clusters = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1.01 * noise + floor) + 1)
    clusters = [cluster for cluster in clusters if len(cluster) >= QUANTILES / MOST_LEVELS / 2]
    if sum(map(len, clusters)) < 0.8 * QUANTILES:
        return None
    largest = max(float(np.abs(ordered).max()), 0.1 * is_voltage)
    for cluster in clusters:
        width = np.ptp(np.quantile(cluster, [0.1, 0.9]))
        allowed = max(2 * noise, 2e-3 if is_voltage else 0.02 * abs(np.median(cluster)))
        if width > min(allowed, 0.1 * largest):
            return None
    level = np.searchsorted([cluster[0] - noise / 2 for cluster in clusters], values, side="right") - 1
    tops = np.array([cluster[-1] + noise / 2 for cluster in clusters])
    return np.where(values <= tops[level], level, -1)


def capped(record: Record, findings: list[Finding]) -> Record:
    """Keep an even share of a record that is still too large: of its curves if they are many, else of its points."""
    assert record.curve is not None
    if len(record) <= MOST_POINTS:
        return record
    curves = np.unique(record.curve, return_inverse=True)[1]
    units = curves if curves.max() > MOST_LEVELS else np.arange(len(record))
    kept = record.select(units * GOLDEN_RATIO % 1.0 < max(DENSE / len(record), 50 / units.max()))
    message = f"a dense table: an even share of {len(kept):,} of its {len(record):,} points is used"
    findings.append(Finding(record.source, "dense-trace", "corrected", message))
    return kept
