"""Make records of a table's single curves, and give its unnamed voltage to a terminal."""

import numpy as np

from modelgen.measurements.dataset import Finding
from modelgen.measurements.readers.headings import JUNCTION_VOLTAGE, SWEPT_VOLTAGE
from modelgen.measurements.record import CAPACITANCES, CURRENTS, Record


def joined(curves: list[Record]) -> list[Record]:
    """Put together the quantities that were listed apart along one sweep, then stack the curves that are alike."""
    whole: list[Record] = []
    by_sweep: dict[object, Record] = {}
    for curve in curves:
        voltages = [name for name in sorted(curve.values) if name[0] == "v"]
        axis = [SWEPT_VOLTAGE] if SWEPT_VOLTAGE in voltages else voltages
        sweep = tuple((name, curve.values[name].tobytes()) for name in axis)
        key = (sweep, tuple(sorted(curve.stated_bias.items())), curve.stated_temperature)
        twin = by_sweep.get(key) if sweep else None
        if twin is not None and not set(twin.values) & set(curve.values) - set(axis):
            twin.values |= curve.values
            twin.findings += curve.findings
        else:
            whole.append(curve)
            by_sweep[key] = curve
    parts: list[list[Record]] = []
    for curve in whole:
        if parts and _layout(parts[-1][0]) == _layout(curve):
            parts[-1].append(curve)
        else:
            parts.append([curve])
    return [_stacked(part) for part in parts]


def _layout(record: Record) -> tuple[object, ...]:
    return set(record.values), set(record.stated_bias), record.stated_temperature


def _stacked(curves: list[Record]) -> Record:
    """Stack curves. A bias that differs between them becomes a column."""
    record = curves[0]
    if len(curves) == 1:
        return record
    lengths = [len(curve) for curve in curves]
    values = {name: np.concatenate([curve.values[name] for curve in curves]) for name in record.values}
    for name in set(record.stated_bias) - set(values):
        steps = [curve.stated_bias[name] for curve in curves]
        if len(set(steps)) > 1:
            values[name] = np.repeat(steps, lengths)
    record.findings = [finding for curve in curves for finding in curve.findings]
    record.values = values
    return record


def by_junction(record: Record) -> list[Record]:
    """Give a CV table's unnamed voltage to each junction, signed so that capacitance rises with forward bias."""
    voltage = record.values.pop(JUNCTION_VOLTAGE, None)
    if voltage is None:
        return [record]
    records = []
    for name, across in zip(CAPACITANCES, ("vbe", "vbc", "vsc"), strict=True):
        if name in record.values:
            single = record.select(np.isfinite(record.values[name]))
            own, capacitance = voltage[np.isfinite(record.values[name])], single.values[name]
            sign = 1 if np.sum((own - own.mean()) * (capacitance - capacitance.mean())) >= 0 else -1
            single.values = {n: data for n, data in single.values.items() if n not in CAPACITANCES}
            single.values |= {name: capacitance, across: sign * own}
            single.is_mirrored = True
            message = f"the voltage is read as {'minus ' * (sign < 0)}{across.capitalize()}, so that C rises with it"
            single.findings = [*record.findings, Finding("", "junction-voltage", "assumed", message)]
            records.append(single)
    return records


def place_swept_voltage(record: Record) -> Record:
    """Give a simulator's `v-sweep` to the base if the current is exponential in it, and else to the collector."""
    swept = record.values.pop(SWEPT_VOLTAGE, None)
    known = {name: data for name, data in record.values.items() if name[0] == "v"}
    if swept is None or any(np.allclose(data, swept, rtol=0, atol=1e-6) for data in known.values()):
        return record
    given = {name[:2] for name in (*known, *record.stated_bias)}
    current = np.abs(np.nan_to_num(record.get(next((n for n in ("ic", *CURRENTS) if n in record.values), "ic"))))
    steep = np.abs(swept).max() < 2 and current.max() > 20 * np.median(current)
    name = "vce" if "vb" in given or ("vc" not in given and not steep) else "vbe"
    if name[:2] not in given:
        record.values[name] = swept
        record.findings.append(
            Finding("", "swept-source", "assumed", f"the swept source is read as {name.capitalize()}")
        )
    return record
