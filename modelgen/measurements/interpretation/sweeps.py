"""Turn oriented records into classified, audited sweeps."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from modelgen.measurements.audit import dc as dc_audit
from modelgen.measurements.audit.compliance import drop_compliance
from modelgen.measurements.dataset import CapacitanceSweep, Drive, Finding, Kind, Sweep
from modelgen.measurements.interpretation.bias import drive_of
from modelgen.measurements.interpretation.curves import STEADY, bias_families, classify_dc, classify_s, find_curves
from modelgen.measurements.interpretation.dense import capped, thinned_trace
from modelgen.measurements.record import Record, groups
from modelgen.physics import Floats, Indices
from modelgen.text import count, short_list

BIAS_TEE_LEAKAGE = 1e-8  # A; the currents beside S-parameters form no curve from which to read a noise floor


def _sweep(record: Record, kind: Kind, drive: Drive, curve: Indices) -> Sweep:
    vbe, vce, vse, ib, ic = (record.get(name) for name in ("vbe", "vce", "vse", "ib", "ic"))
    ib_ok, ic_ok = np.abs(ib) > BIAS_TEE_LEAKAGE, np.abs(ic) > BIAS_TEE_LEAKAGE
    ie = record.values.get("ie")
    source, temperature = record.source, record.temperature
    return Sweep(
        source, kind, drive, temperature, vbe, vce, vse, ib, ic, ib_ok, ic_ok, curve, ie, record.frequency, record.s
    )


def _abscissa(sweep: Sweep) -> Floats:
    if sweep.kind is Kind.OUTPUT:
        return sweep.vce
    if sweep.kind is Kind.REVERSE_OUTPUT:
        return -sweep.vce
    if sweep.drive is not Drive.VBE:
        return sweep.ib if sweep.drive is Drive.IB else sweep.ic
    along = np.empty(len(sweep))
    for points in groups(sweep.curve):
        vbe = sweep.vbe[points]
        on_collector = sweep.kind is Kind.REVERSE_GUMMEL or np.ptp(vbe) < 2 * STEADY
        along[points] = vbe - sweep.vce[points] if on_collector else vbe
    return along


def _in_order(sweep: Sweep) -> Sweep:
    """Number the curves from 0, and run each towards more conduction (output curves: towards larger |Vce|)."""
    sweep = sweep.select(np.lexsort((_abscissa(sweep), sweep.curve)))
    return replace(sweep, curve=np.unique(sweep.curve, return_inverse=True)[1])


def merge_single_biases(records: list[Record]) -> list[Record]:
    """Stack the networks that were saved one bias to a file or block, as far as they make one sweep."""
    merged: dict[object, list[Record]] = {}
    for record in records:
        assert record.frequency is not None
        kind = next(kind for kind, points in classify_s(record).items() if points.any())
        key = (kind, drive_of(record), record.temperature, record.frequency.tobytes())
        merged.setdefault(key if len(record) == 1 else id(record), []).append(record)
    stacks = []
    for members in merged.values():
        names = {name for member in members for name in member.values}
        values = {name: np.concatenate([member.get(name) for member in members]) for name in names}
        s = np.concatenate([member.s for member in members if member.s is not None])
        stacks.append(replace(members[0], source=short_list([member.source for member in members]), values=values, s=s))
    return stacks


def merge_single_curves(sweeps: list[Sweep]) -> list[Sweep]:
    """Make one family of the output curves that were saved one to a file."""
    families: dict[object, list[Sweep]] = {}
    for sweep in sweeps:
        alone = sweep.kind in (Kind.OUTPUT, Kind.REVERSE_OUTPUT) and not sweep.curve.any()
        key = (sweep.kind, sweep.drive, sweep.temperature, sweep.ie is None)
        families.setdefault(key if alone else id(sweep), []).append(sweep)
    merged = []
    for members in families.values():
        members.sort(key=lambda sweep: float(sweep.ib[0] if sweep.drive is Drive.IB else sweep.vbe[0]))
        names = ("vbe", "vce", "vse", "ib", "ic", "ib_ok", "ic_ok", *(() if members[0].ie is None else ("ie",)))
        arrays: dict = {name: np.concatenate([getattr(member, name) for member in members]) for name in names}
        curve = np.concatenate([member.curve + number for number, member in enumerate(members)])
        merged.append(replace(members[0], source=short_list([m.source for m in members]), curve=curve, **arrays))
    return merged


def s_sweeps(record: Record) -> list[Sweep]:
    drive = drive_of(record)
    parts = [(kind, record.select(points)) for kind, points in classify_s(record).items() if points.any()]
    return [_in_order(_sweep(part, kind, drive, bias_families(part, drive))) for kind, part in parts]


def dc_sweeps(record: Record, findings: list[Finding]) -> list[Sweep]:
    record = thinned_trace(record, findings)
    drive = drive_of(record)
    record = capped(replace(record, curve=find_curves(record, drive)), findings)
    record = drop_compliance(_without_return_legs(record, drive, findings), drive, findings)
    assert record.curve is not None
    sweeps = []
    for kind, points in classify_dc(record, drive, record.curve).items():
        if not points.any():
            continue
        sweep = _in_order(_sweep(record.select(points), kind, drive, record.curve[points]))
        dc_audit.restore_folded_signs(sweep, findings)
        dc_audit.mark_currents(sweep, findings)
        dc_audit.note_reversed_base_current(sweep, findings)
        if kind is Kind.OUTPUT and drive is Drive.VBE:
            # Where the base followed a swept collector, each point lies on an output curve of its own.
            apart = (np.diff(sweep.curve) != 0) | (np.abs(np.diff(sweep.vbe)) > 2 * STEADY)
            sweep = replace(sweep, curve=np.concatenate([[0], np.cumsum(apart)]))
        sweeps.append(sweep)
    return sweeps


def _without_return_legs(record: Record, drive: Drive, findings: list[Finding]) -> Record:
    """Keep the way out of a sweep that goes out and back, and say how well the way back agreed."""
    assert record.curve is not None
    base = np.round(record.get("vbe"), 3) if drive is Drive.VBE else np.round(np.arcsinh(record.get("ib") / 1e-9), 2)
    biases = list(zip(base.tolist(), np.round(record.get("vce"), 3).tolist(), strict=True))
    current = np.nan_to_num(record.get(next((n for n in ("ic", "ie") if n in record.values), "ib")))
    keep, worst = np.ones(len(record), dtype=bool), 0.0
    curves = groups(record.curve)
    for out, back in pairwise(curves):
        if not keep[out[0]] or len(back) < 2:
            continue
        first = {biases[point]: point for point in out[::-1]}
        twins = np.array([first.get(biases[point], -1) for point in back])
        if (twins >= 0).all() and twins[0] > twins[-1]:
            keep[back] = False
            keep[out[-1]] = biases[out[-1]] != biases[out[-2]]  # the turning point, measured twice
            large = np.abs(current[twins]) > 1e-3 * np.abs(current[out]).max()
            worst = max(worst, float(np.abs(current[back][large] / current[twins][large] - 1).max(initial=0.0)))
    if keep.all():
        return record
    message = (
        f"swept out and back: the {count(int((~keep).sum()), 'point')} of the way back differ by {worst:.1%} at most"
    )
    findings.append(Finding(record.source, "return-sweep", "set aside", message))
    return record.select(keep)


def capacitance_sweeps(record: Record) -> list[CapacitanceSweep]:
    vbe, vce, vse = (np.nan_to_num(record.get(name)) for name in ("vbe", "vce", "vse"))
    across = {"be": vbe, "bc": record.values.get("vbc", vbe - vce), "cs": record.values.get("vsc", vse - vce)}
    sweeps = []
    for junction, voltage in across.items():
        value = record.get(f"c{junction}")
        points = np.flatnonzero(np.isfinite(value))
        points = points[np.argsort(voltage[points], kind="stable")]
        if len(points) > 1 and np.ptp(voltage[points]) > 0:
            sweep = CapacitanceSweep(record.source, junction, record.temperature, voltage[points], value[points])  # type: ignore[arg-type]
            sweeps.append(sweep)
    return sweeps
