"""Points at which a source was limiting, so that the bias on file is not the bias applied."""

import numpy as np

from modelgen.measurements.dataset import Drive, Finding
from modelgen.measurements.record import Record, groups
from modelgen.physics import Floats, Indices, Mask
from modelgen.text import count

AT_LIMIT = 0.995
DRIFT = 0.01  # of a limit that is held by an analogue circuit
SHORTEST_PLATEAU = 0.02  # V of Vbe
ABRUPT = 30.0  # the slope just before a clamp, over that on it


def drop_compliance(record: Record, drive: Drive, findings: list[Finding]) -> Record:
    """Remove the points at a limit that the file declares, or that the readings show."""
    declared = {name: limit for name, limit in record.limits.items() if name not in record.forced}
    found = [_at_limit(record, name, limit) for name, limit in declared.items()]
    if record.frequency is None and record.curve is not None:
        ceilings = (
            [] if record.limits else [_at_limit(record, *pair) for pair in _round_ceilings(record, drive).items()]
        )
        plateaus = [_on_plateau(record, name, drive) for name in ("ic", "ie", "ib")[: 2 + (drive is Drive.VBE)]]
        found += sorted([*ceilings, *plateaus], key=lambda pair: -pair[0].sum())
    clipped = np.zeros(len(record), dtype=bool)
    for hit, limit in found:
        if new := int((hit & ~clipped).sum()):
            findings.append(Finding(record.source, "compliance", "set aside", f"{count(new, 'point')} at {limit}"))
            clipped |= hit
    return record.select(~clipped) if clipped.any() else record


def _at_limit(record: Record, name: str, limit: float) -> tuple[Mask, str]:
    unit = {"v": "V", "i": "A", "p": "W"}[name[0]]
    share = 0.999 if name == "ie" and name not in record.values else AT_LIMIT  # a sum has no meter of its own to err
    return np.abs(_reading(record, name)) > share * limit, f"the {limit:g} {unit} compliance of {name.capitalize()}"


def _on_plateau(record: Record, name: str, drive: Drive) -> tuple[Mask, str]:
    hit = _clamped(record, np.abs(record.get(name)), drive, name != "ib")
    levels = {own: np.median(np.abs(_reading(record, own)[hit])) if hit.any() else np.nan for own in (name, "ie")}
    held = " and ".join(f"{own.capitalize()} at {level:.4g} A" for own, level in levels.items() if np.isfinite(level))
    return hit, f"a source's limit, which holds {held} whatever the bias"


def _reading(record: Record, name: str) -> Floats:
    if name[0] == "p":
        return _reading(record, f"v{name[1]}") * _reading(record, f"i{name[1]}")
    if name == "ie" and name not in record.values:
        return record.get("ic") + record.get("ib")
    return record.get(f"{name}e" if name in ("vb", "vc") and name not in record.values else name)


def _round_ceilings(record: Record, drive: Drive) -> dict[str, float]:
    """Find a round ceiling that a reading keeps to while the base drive changes."""
    setting = record.get("vbe" if drive is Drive.VBE else "ib")
    limits = {}
    for name in ("ic", "ie", "ib" if drive is Drive.VBE else "vbe"):
        size = np.nan_to_num(np.abs(record.get(name)))
        top = float(size.max(initial=0.0))
        level = float(f"{2 * top:.2g}") / 2 if abs(float(f"{top:.2g}") - top) > 1e-3 * top else float(f"{top:.2g}")
        flat = np.abs(size - level) < (3e-4 if name == "vbe" else 1e-3) * level
        if flat.sum() >= 3 and top < 1.002 * level and np.ptp(setting[flat]) > 0.005 * np.abs(setting[flat]).max():
            limits[name] = level
    return limits


def _clamped(record: Record, size: Floats, drive: Drive, is_main: bool) -> Mask:
    """Mark a limit of any value, by the plateau that it makes."""
    assert record.curve is not None
    vbe, vce = record.get("vbe"), record.get("vce")
    hit = np.zeros(len(record), dtype=bool)
    outputs = []
    for points in groups(record.curve):
        points = points[np.isfinite(size[points])]
        if len(points) < 5:
            continue
        if drive is Drive.VBE and np.ptp(vbe[points]) > SHORTEST_PLATEAU:
            points = points[np.argsort(vbe[points], kind="stable")]
            # In saturation the collector's resistance flattens Ic too, and that is the transistor.
            if vbe[points[-1]] > 0.3 and not (is_main and vce[points[-1]] < 0.5):
                hit[points[_plateau_start(vbe[points], size[points]) :]] = True
        elif is_main:
            outputs.append(points[np.argsort(vce[points], kind="stable")])
    if len(outputs) > 1:
        top = max(float(size[points].max()) for points in outputs)
        flat = [points[size[points] > (1 - 3e-4) * top] for points in outputs]
        spans = [on for on in flat if len(on) >= 3 and np.ptp(vce[on]) > 0.1 * np.ptp(vce)]
        lower = [points for points, on in zip(outputs, flat, strict=True) if not len(on)]
        if len(spans) > 1 or (spans and _others_rise(spans[0], lower, vce, size)):
            hit |= size > AT_LIMIT * top
    return hit


def _plateau_start(vbe: Floats, size: Floats) -> int:
    """Return where an ascending Gummel curve stops rising abruptly and for good, or else its length."""
    level = float(np.median(size[-3:]))
    off = np.flatnonzero(np.abs(size - level) > DRIFT * level)
    if not len(off) or level < 1e-6 or size[off[-1]] > level:
        return len(size)
    start = int(off[-1]) + 1
    span = vbe[-1] - vbe[min(start, len(vbe) - 1)]
    if len(size) - start < 3 or span < SHORTEST_PLATEAU - 1e-9:
        return len(size)
    earlier = min(int(np.searchsorted(vbe, vbe[start] - SHORTEST_PLATEAU)), start - 1)
    before = np.log(level / max(size[earlier], 1e-30)) / max(vbe[start] - vbe[earlier], 1e-6)
    third = max((len(size) - start) // 3, 1)
    after = abs(np.log(np.median(size[-third:]) / np.median(size[start + third : start + 2 * third]))) / (span / 3)
    return start if before > ABRUPT * max(after, 0.05) else len(size)


def _others_rise(flat: Indices, lower: list[Indices], vce: Floats, size: Floats) -> bool:
    """One output curve is clamped if it is level where the next below it shows the Early effect."""
    if len(flat) < 4 or not lower:
        return False
    points = max(lower, key=lambda points: float(np.median(size[points])))
    first, last = np.interp(vce[flat[[0, -1]]], vce[points], size[points])
    return bool(last > 1.015 * first > 0)
