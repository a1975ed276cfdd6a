"""Choose, for each S-parameter record, the matrix that describes the transistor alone."""

import os
from dataclasses import replace

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements.audit.rf import STALE, fixture_misfit
from modelgen.measurements.dataset import Dummy, Finding, Kind
from modelgen.measurements.deembedding.access_line import fit_access_line
from modelgen.measurements.deembedding.dummies import NAME_THEM, as_dummy
from modelgen.measurements.deembedding.methods import ROLES, deembed, needs_interpolation, on_grid, overlap
from modelgen.measurements.interpretation.curves import classify_s
from modelgen.measurements.options import Method, ReadOptions, Role
from modelgen.measurements.record import Record
from modelgen.measurements.twoport import s_to_y
from modelgen.physics import Complexes, Floats
from modelgen.text import count, short_list


def choose_method(records: list[Record], candidates: dict[Role, list[Record]], options: ReadOptions) -> Method:
    wanted = options.deembedding
    if wanted == "auto":
        # A line found in the folder may as well be the calibration's thru, so the recipe has to ask for it.
        usable = {role for role in candidates if role != "line" or options.line_length or "line" in options.dummies}
        method = next(method for method, roles in ROLES.items() if set(roles) <= usable)
        lab_did_more = method == "open" and not options.dummies and all(r.stored is not None for r in records)
        return "none" if lab_did_more else method
    absent = [role for role in ROLES[wanted] if role not in candidates]
    if absent and records:
        cause = f'deembedding = "{wanted}" needs a dummy that was not found: {", ".join(absent)}. {NAME_THEM}'
        raise InputError(cause, records[0].path.parent)
    return wanted


def remove_fixtures(
    records: list[Record], candidates: dict[Role, list[Record]], options: ReadOptions, findings: list[Finding]
) -> tuple[list[Record], list[Dummy]]:
    """Return the usable records with `s` de-embedded, and the dummies that were used."""
    method = choose_method(records, candidates, options)
    records = _without_derived(records, findings)
    used: dict[str, Dummy] = {}
    if method == "none":
        kept = _as_stored(records, options.deembedding == "none", findings)
    else:
        done: dict[Record, Record] = {}
        for batch in _batches(records):
            if batch[0].s is None:
                message = "no raw S: used as the lab de-embedded it"
                findings.extend(Finding(record.source, "deembedding", "noted", message) for record in batch)
                done |= {record: replace(record, s=record.stored) for record in batch}
                continue
            dummies = dummies_for(batch[0], method, candidates)
            dummies = {role: used.setdefault(dummy.source, dummy) for role, dummy in dummies.items()}
            done |= _deembedded(batch, method, dummies, options, findings)
        kept = _without_deembedded_copies(records, [done[record] for record in records], findings)
        _check_capacitances(kept, findings)
        if used:
            findings.append(Finding(", ".join(used), "deembedding", "corrected", f"raw S is de-embedded: {method}"))
    for role, found in candidates.items():
        hint = "; the recipe's key `deembedding` can use it" if role == "line" else ""
        message = f"a two-port without bias, taken for a dummy: this {role} is not used{hint}"
        for record in found:
            if record.source not in used:
                findings.append(Finding(record.source, "dummy", "passed over", message))
    return _without_duplicates(kept, findings), list(used.values())


def _batches(records: list[Record]) -> list[list[Record]]:
    """Group the records that take the same dummies on the same grid; a call per file would be slow."""
    batches: dict[object, list[Record]] = {}
    for record in records:
        assert record.frequency is not None
        key = (record.path.parent, record.frequency.tobytes(), record.stated_temperature, record.s is None)
        batches.setdefault(key, []).append(record)
    return list(batches.values())


def dummies_for(record: Record, method: Method, candidates: dict[Role, list[Record]]) -> dict[Role, Dummy]:
    return {role: as_dummy(_nearest(record, candidates[role]), role) for role in ROLES[method]}


def fixtures_at(
    frequency: Floats, dummies: dict[Role, Dummy], options: ReadOptions, findings: list[Finding]
) -> dict[str, Complexes]:
    """Return the S-parameters that `methods.deembed` takes."""
    if "line" in dummies:
        return _line_sides(frequency, dummies["line"], options, findings)
    return {role: on_grid(frequency, dummy) for role, dummy in dummies.items()}


def _nearest(record: Record, candidates: list[Record]) -> Record:
    """Prefer the dummy in the record's own folder, then the one that covers most of its band."""

    def closeness(dummy: Record) -> tuple[int, int, bool]:
        assert dummy.frequency is not None and record.frequency is not None
        shared = os.path.commonpath([dummy.path.absolute().parent, record.path.absolute().parent])
        covered = (record.frequency >= dummy.frequency[0]) & (record.frequency <= dummy.frequency[-1])
        return len(shared), int(covered.sum()), dummy.stated_temperature == record.stated_temperature

    return max(candidates, key=closeness)


def _deembedded(
    batch: list[Record], method: Method, dummies: dict[Role, Dummy], options: ReadOptions, findings: list[Finding]
) -> dict[Record, Record]:
    record = batch[0]
    assert record.frequency is not None
    inside = overlap(record.frequency, dummies)
    if not inside.any():
        cause = f"its frequencies do not overlap those of {', '.join(dummy.source for dummy in dummies.values())}"
        raise InputError(f'{cause}. If it needs no de-embedding, put `deembedding = "none"` in a recipe', record.path)
    frequency = record.frequency[inside]
    if not inside.all() or any(needs_interpolation(frequency, dummy) for dummy in dummies.values()):
        message = (
            f"the dummies have another frequency grid and are interpolated from {frequency[0] / 1e9:g} to "
            f"{frequency[-1] / 1e9:g} GHz; {count(int((~inside).sum()), 'frequency')} outside that are dropped"
        )
        findings.append(
            Finding(short_list([member.source for member in batch]), "frequency-grid", "corrected", message)
        )
    fixtures = fixtures_at(frequency, dummies, options, findings)
    stack = deembed(method, np.concatenate([r.s[:, inside] for r in batch if r.s is not None]), fixtures)
    done = {}
    for record, s in zip(batch, np.split(stack, np.cumsum([len(r) for r in batch])[:-1]), strict=True):
        done[record] = replace(record, frequency=frequency, s=s, stored=None)
        if record.stored is None:
            continue
        difference = np.linalg.norm(record.stored[:, inside] - s, axis=(2, 3)) / np.linalg.norm(s, axis=(2, 3))
        if (worst := float(np.median(difference, axis=1).max())) > STALE:
            message = f"the stored de-embedded S is off by up to {100 * worst:.0f} %; it is recomputed from raw S"
            findings.append(Finding(record.source, "stale-deembedding", "corrected", message))
    return done


def _line_sides(frequency: Floats, line: Dummy, options: ReadOptions, findings: list[Finding]) -> dict[str, Complexes]:
    circuit, error = fit_access_line(line)
    message = (
        f"pads of {circuit.pad_capacitance * 1e15:.3g} fF and {circuit.pad_inductance * 1e12:.3g} pH on a line of "
        f"{circuit.impedance:.3g} Ω and {circuit.delay * 1e12:.3g} ps reproduce it to {error:.2g} RMS in S"
    )
    findings.append(Finding(line.source, "access-line", "noted", message))
    if options.line_length and options.access_length:
        return circuit.sides(frequency, *(length / options.line_length for length in options.access_length))
    message = "each access line is taken as half this line. If not, give `line_length` and `access_length`"
    findings.append(Finding(line.source, "access-line", "assumed", message))
    return circuit.sides(frequency, 0.5, 0.5)


def _as_stored(records: list[Record], declared: bool, findings: list[Finding]) -> list[Record]:
    """Without dummies, trust the lab's matrix where it fits the raw one, and never mix raw with de-embedded."""
    kept, raw = [], []
    for record in records:
        assert record.frequency is not None
        if record.stored is None:
            raw.append(record)
        elif record.s is not None and fixture_misfit(record.frequency, record.s, record.stored) > STALE:
            message = "the stored de-embedded S does not belong to the raw S, and there are no dummies to redo it"
            findings.append(Finding(record.source, "stale-deembedding", "set aside", message))
        else:
            kept.append(replace(record, s=record.stored, stored=None))
    if kept:
        source = short_list([record.source for record in kept])
        findings.append(Finding(source, "deembedding", "noted", "the lab's de-embedded S is used"))
    if kept and not declared:
        message = "only raw S, and no dummies to de-embed it as the other files are"
        findings.extend(Finding(record.source, "not-deembedded", "set aside", message) for record in raw)
        return kept
    if raw and not declared:
        message = 'no dummies, so S is taken as already de-embedded. `deembedding = "none"` in a recipe confirms it'
        findings.append(Finding(short_list([record.source for record in raw]), "deembedding", "assumed", message))
    return kept + raw


def _biases(record: Record) -> frozenset[tuple[float, ...]]:
    base = next(record.values[name] for name in ("vbe", "ic", "ib") if name in record.values)
    table = np.column_stack([base, record.get("vce"), np.full(len(record), record.temperature)])
    return frozenset(map(tuple, np.round(table, 9).tolist()))


def _without_derived(records: list[Record], findings: list[Finding]) -> list[Record]:
    """Pass over tables of fT or gain: they hold no raw S, and only biases that a measured sweep has."""
    measured = [(record.source, _biases(record)) for record in records if record.s is not None]
    kept = []
    for record in records:
        own = _biases(record)
        origin = None if record.s is not None else next((name for name, biases in measured if own <= biases), None)
        if origin and record.derived_columns:
            findings.append(Finding(record.source, "derived", "passed over", f"computed from {origin}"))
        elif record.derived_columns and record.s is None and record.stored is not None and record.stored.shape[1] == 1:
            findings.append(Finding(record.source, "derived", "passed over", "figures computed at one frequency"))
        else:
            kept.append(record)
    return kept


def _same(first: Complexes | None, second: Complexes | None, tolerance: float) -> bool:
    if first is None or second is None or first.shape != second.shape:
        return False
    return bool(np.allclose(first, second, rtol=tolerance, atol=tolerance))


def _without_deembedded_copies(raw: list[Record], done: list[Record], findings: list[Finding]) -> list[Record]:
    """Drop a file that is another one already de-embedded, which would now be de-embedded twice."""
    by_bias: dict[object, list[Record]] = {}
    for record in done:
        by_bias.setdefault(_biases(record), []).append(record)
    kept = []
    for before, after in zip(raw, done, strict=True):
        others = [other for other in by_bias[_biases(after)] if other is not after]
        origin = next((other for other in others if _same(before.s, other.s, 2e-3)), None)
        if origin and not _same(before.s, after.s, 4e-3):
            findings.append(Finding(after.source, "derived", "passed over", f"{origin.source}, already de-embedded"))
        else:
            kept.append(after)
    return kept


def _check_capacitances(records: list[Record], findings: list[Finding]) -> None:
    negative = []
    for record in records:
        assert record.s is not None
        y = s_to_y(record.s[classify_s(record)[Kind.COLD_S], record.s.shape[1] // 4])
        if len(y) and min(np.median(part.imag) for part in (y[:, 0, 0], y[:, 1, 1], y[:, 0, 0] + y[:, 0, 1])) < 0:
            negative.append(record.source)
    if negative:
        message = (
            "de-embedding leaves a negative capacitance: the dummies belong to another structure, or the data is "
            'de-embedded already. In that case put `deembedding = "none"` under [[structure]]'
        )
        findings.append(Finding(short_list(negative), "over-deembedded", "noted", message))


def _without_duplicates(records: list[Record], findings: list[Finding]) -> list[Record]:
    kept, by_bias = [], dict[object, list[Record]]()
    for record in records:
        earlier = by_bias.setdefault(_biases(record), [])
        if twin := next((other for other in earlier if _same(other.s, record.s, 1e-5)), None):
            findings.append(Finding(record.source, "duplicate", "passed over", f"the same data as {twin.source}"))
        else:
            kept.append(record)
            earlier.append(record)
    return kept
