"""Recognise de-embedding structures and the DC short by what they do."""

from collections import Counter

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements.dataset import Dummy, Finding, ProbeResistance
from modelgen.measurements.options import Role
from modelgen.measurements.record import CURRENTS, VOLTAGES, Record
from modelgen.measurements.twoport import s_to_y

SAME_STRUCTURE = 0.15  # opens whose capacitances differ by less are repeats of one structure
NAME_THEM = "Under [[structure]], the key `dummies` names the file of each role: open, short, pad and line"


def passive_role(record: Record) -> Role | None:
    """Tell an unbiased open, short or line by its lowest frequencies."""
    if record.s is None or len(record) != 1:
        return None
    if any(np.nan_to_num(record.get(name)).any() for name in (*VOLTAGES, *CURRENTS)):
        return None
    low = record.s[0, : max(1, min(5, record.s.shape[1] // 10))].mean(axis=0)
    if abs(low[1, 0] - low[0, 1]) > 0.1:
        return None
    if abs(low[1, 0]) > 0.7:
        return "line"
    if max(low[0, 0].real, low[1, 1].real) < -0.4:
        return "short"
    return "open" if min(low[0, 0].real, low[1, 1].real) > 0.4 else None


def capacitance(record: Record) -> float:
    """Return the sum of the capacitances seen at the two ports."""
    assert record.s is not None and record.frequency is not None
    y = s_to_y(record.s[0] * (1 - 1e-12))
    return float(np.median((y[:, 0, 0] + y[:, 1, 1]).imag / (2 * np.pi * record.frequency)))


def find_dummies(records: list[Record], findings: list[Finding]) -> dict[Role, list[Record]]:
    """Return the candidates for each role. Of two different opens, the smaller is the bare pads."""
    found: dict[Role, list[Record]] = {}
    zero_bias = []
    blocks = Counter(record.path for record in records)
    for record in records:
        role = passive_role(record) if blocks[record.path] <= 3 else None  # more blocks are a sweep of something
        if role == "open" and record.values and not record.bias_is_nominal:
            zero_bias.append(record)  # it states a bias of zero, so it may be the transistor
        elif role:
            found.setdefault(role, []).append(record)
    if "short" in found and "open" not in found and zero_bias:
        found["open"] = [min(zero_bias, key=capacitance)]
    sizes: list[list[Record]] = []
    for record in sorted(found.get("open", []), key=capacitance):
        if sizes and capacitance(record) < (1 + SAME_STRUCTURE) * capacitance(sizes[-1][0]):
            sizes[-1].append(record)
        else:
            sizes.append([record])
    while len(sizes) > 1 and _couples(sizes[-1], sizes[0]):
        sizes.pop()
        found["open"] = [record for size in sizes for record in size]
    if len(sizes) > 2 or (len(sizes) == 2 and "short" not in found):
        names = ", ".join(size[0].source for size in sizes[:4])
        raise InputError(f"{names} have no bias and each looks like an open. {NAME_THEM}", sizes[0][0].path.parent)
    if len(sizes) == 2:
        found["pad"], found["open"] = sizes
        message = f"taken as the bare pads, having less capacitance than {sizes[1][0].source}. If not: {NAME_THEM}"
        findings.append(Finding(sizes[0][0].source, "dummy", "assumed", message))
    return found


def _couples(larger: list[Record], smaller: list[Record]) -> bool:
    """A transistor at zero bias adds capacitance between the ports; leads add theirs mostly to ground."""

    def between(record: Record) -> float:
        assert record.s is not None and record.frequency is not None
        return float(np.median(-s_to_y(record.s[0] * (1 - 1e-12))[:, 0, 1].imag / (2 * np.pi * record.frequency)))

    return between(larger[0]) - between(smaller[0]) > 0.2 * (capacitance(larger[0]) - capacitance(smaller[0]))


def as_dummy(record: Record, role: Role) -> Dummy:
    if record.s is None or record.frequency is None:
        raise InputError(f"the {role} dummy holds no raw S-parameters", record.path)
    return Dummy(record.source, role, record.frequency, record.s[0])


def dc_short(record: Record, findings: list[Finding]) -> ProbeResistance | None:
    """Return the probes' resistance if both ports are plain resistors of a few ohms."""
    currents = np.column_stack([record.get("ib"), record.get("ic"), np.ones(len(record))])
    voltages = np.column_stack([record.get("vbe"), record.get("vce")])
    if record.frequency is not None or len(record) < 3 or not np.isfinite(np.c_[currents, voltages]).all():
        return None
    if np.abs(voltages).max() > 0.4 or np.ptp(currents[:, :2], axis=0).min() < 1e-4:
        return None
    if abs(np.corrcoef(currents[:, :2].T)[0, 1]) < 0.99:
        z = np.linalg.lstsq(currents, voltages)[0]
        shared = float(z[0, 1] + z[1, 0]) / 2
        ohms, fitted, remark = (z[0, 0] - shared, z[1, 1] - shared, max(shared, 0.0)), currents @ z, ""
    else:
        lines = [np.polyfit(currents[:, port], voltages[:, port], 1) for port in (0, 1)]
        fitted = np.column_stack([np.polyval(lines[port], currents[:, port]) for port in (0, 1)])
        ohms = (lines[0][0], lines[1][0], 0.0)
        remark = " (the two currents were swept together, so the ground return is counted in the other two)"
    if (np.abs(fitted - voltages).max(axis=0) > 0.03 * np.ptp(voltages, axis=0)).any() or min(ohms) < 0:
        return None
    probe = ProbeResistance(*map(float, ohms))
    message = (
        f"a DC short: base {probe.base:.3g} Ω, collector {probe.collector:.3g} Ω, emitter {probe.emitter:.3g} Ω"
        f'{remark}. `probe_resistance = "short"` under [[structure]] keeps these out of the model'
    )
    findings.append(Finding(record.source, "dc-short", "noted", message))
    return probe
