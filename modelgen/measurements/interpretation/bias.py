"""From a file's terminal voltages and signs to ours: emitter-referred, npn, currents flowing in."""

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements.dataset import Drive, Finding, Polarity
from modelgen.measurements.record import CURRENTS, VOLTAGES, Record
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


def detect_polarity(records: list[Record]) -> Polarity | None:
    """Count the conducting points with Vbe and Vce both positive against those with both negative."""
    votes = {1.0: 0.0, -1.0: 0.0}
    for record in records:
        vbe, vce, ib, ic = (record.get(name) for name in ("vbe", "vce", "ib", "ic"))
        current = np.fmax(np.abs(ic), np.abs(record.get("ie")))
        conducts = current > 1e-7
        if record.s is not None:
            conducts |= np.abs(record.s[:, 0, 1, 0]) > 1
        for sign in votes:
            forward = conducts & ~(sign * vbe < CONDUCTS) & (sign * vce > 0.1)
            known = forward & np.isfinite(vbe) & (current > 0)
            swing = np.ptp(vbe[known]) if known.any() else 0.0
            if swing > 0.5 and np.ptp(np.log(current[known])) < 4 * swing:
                continue  # the current ignores Vbe, so it is the other junction that conducts
            # Ib against the bias is the other polarity run in reverse, unless its sign was not saved.
            votes[sign] += float(np.where(sign * ib < 0, 0.1, 1.0)[forward].sum())
    if not any(votes.values()):
        return None
    # An npn's substrate diode conducts at negative Vce too, so a pnp needs a clear lead.
    return "pnp" if votes[-1.0] > 2 * votes[1.0] else "npn"


def orient(records: list[Record], stated: Polarity | None, findings: list[Finding]) -> Polarity:
    """Mirror a pnp, and turn round currents that were saved with another sign."""
    seen = detect_polarity(records)
    if stated == "npn" and seen == "pnp":
        raise InputError('the recipe says polarity = "npn", but it conducts at negative Vbe', records[0].path.parent)
    polarity = stated or seen or "npn"
    if polarity == "pnp" and seen == "npn":
        message = "the recipe says pnp and the biases are positive, so they are taken as magnitudes"
        findings.append(Finding("all files", "sign", "assumed", message))
    for record in records:
        if polarity == "pnp" and seen != "npn" and not record.is_mirrored:
            for name in set(record.values) & {*VOLTAGES, *CURRENTS}:
                record.values[name] = 0.0 - record.values[name]
        _point_currents_inward(record, findings)
    return polarity


def _point_currents_inward(record: Record, findings: list[Finding]) -> None:
    vbe, vce = record.get("vbe"), record.get("vce")
    forward, reverse = ~(vbe < 0.5) & (vce > 0.2), (vbe - vce > 0.5) & (vce < -0.2)
    points, expected = (forward, (1, 1, -1)) if forward.any() else (reverse, (1, -1, 1))
    turned = []
    for name, sign in zip(("ib", "ic", "ie"), expected, strict=True):
        current = record.get(name)
        trusted = points & ~(vce - vbe > 0.5) if name == "ib" else points  # avalanche really reverses Ib
        clear = current[trusted & (np.abs(current) > 1e-7)]
        if len(clear) and sign * clear[np.abs(clear).argmax()] < 0 and np.mean(sign * clear < 0) > 0.7:
            record.values[name] = -current
            turned.append(name.capitalize())
    if turned:
        message = f"{' and '.join(turned)}: saved as magnitudes or flowing out; the sign is restored"
        findings.append(Finding(record.source, "sign", "corrected", message))
