"""From a file's signs to ours: an npn, with currents flowing in."""

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements import hints
from modelgen.measurements.dataset import Finding, Polarity
from modelgen.measurements.interpretation.bias import CONDUCTS
from modelgen.measurements.record import CURRENTS, VOLTAGES, Record
from modelgen.text import short_list

HIGHEST_JUNCTION = 1.7  # V; no junction stands more forward bias, so beyond it a sign is missing
SLOWEST_DECADE = 0.15  # V; a conducting junction's current rises tenfold in less, and tunnelling does not


def detect_polarity(records: list[Record]) -> Polarity | None:
    """Count the conducting points with Vbe and Vce both positive against those with both negative."""
    votes = {1.0: 0.0, -1.0: 0.0}
    for record in records:
        vbe, vce, ib, ic = (record.get(name) for name in ("vbe", "vce", "ib", "ic"))
        current = np.fmax(np.abs(ic), np.abs(record.get("ie")))
        if record.frequency is None and np.isnan(current).all():
            current = np.abs(ib)  # an input curve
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
    for record in records:
        _restore_voltage_sign(record, findings)
    signed = [record for record in records if stated != "npn" and _is_forward_pnp(record)]
    unsigned = [record for record in records if _is_forward_npn(record)]
    if signed and unsigned and stated is None:
        cause = (
            f"{signed[0].source} is a pnp's, but {unsigned[0].source} has the signs of an npn. If they are two "
            f"devices, `exclude` one; if not, state the `polarity`. {hints.guess(polarity='pnp')}"
        )
        raise InputError(cause, records[0].path.parent)
    seen = "pnp" if signed else detect_polarity(records)
    if stated == "npn" and seen == "pnp":
        raise InputError('the recipe says polarity = "npn", but it conducts at negative Vbe', records[0].path.parent)
    polarity = stated or seen or "npn"
    magnitudes = records if seen == "npn" else unsigned if signed else []
    if polarity == "pnp" and magnitudes:
        message = "the recipe says pnp and the biases are positive, so they are taken as magnitudes"
        names = "all files" if seen == "npn" else short_list(record.source for record in magnitudes)
        findings.append(Finding(names, "sign", "assumed", message))
    for record in records:
        if polarity == "pnp" and seen != "npn" and record not in magnitudes and not record.is_mirrored:
            for name in set(record.values) & {*VOLTAGES, *CURRENTS}:
                record.values[name] = 0.0 - record.values[name]
        _point_currents_inward(record, polarity == "pnp", findings)
        _derive_collector_current(record, findings)
    return polarity


def _is_forward_npn(record: Record) -> bool:
    """A pnp in reverse has positive voltages too, but its current neither follows Vbe nor enters the base."""
    vbe, vce = record.get("vbe"), record.get("vce")
    if record.frequency is not None or record.is_mirrored or (vbe < -0.01).any() or (vce < -0.01).any():
        return False
    is_output = 2 * len(np.unique(vbe.round(2))) < len(np.unique(vce.round(2))) and not (record.get("ib") < -1e-9).any()
    return (is_output or _follows_vbe(record, 1)) and detect_polarity([record]) == "npn"


def _follows_vbe(record: Record, sign: float) -> bool:
    """Tell whether a current grows as a junction's does while Vbe goes the way of `sign`."""
    voltage = sign * record.get("vbe")
    for name in ("ib", "ic", "ie") if record.frequency is None else ():
        size = np.abs(record.get(name))
        on = np.flatnonzero((voltage > CONDUCTS) & (voltage < HIGHEST_JUNCTION) & (size > 1e-9))
        if len(on) >= 3 and size[on].max() > 1e-7:
            first = on[voltage[on].argmin()]
            near = on[voltage[on] <= voltage[first] + 2 * SLOWEST_DECADE]
            last = near[voltage[near].argmax()]
            if np.log10(size[last] / size[first]) > max((voltage[last] - voltage[first]) / SLOWEST_DECADE, 1.0):
                return True
    return False


def _is_forward_pnp(record: Record) -> bool:
    """Rule out an npn's collector junction and its substrate diode, which can conduct at negative Vbe too."""
    vbe, vce = record.get("vbe"), record.get("vce")
    ic, ie, substrate = (np.abs(record.get(name)).max() for name in ("ic", "ie", "is"))
    if ie < 0.5 * ic or substrate > 0.5 * ic:
        return False
    return bool(np.ptp(vce) < 0.01 or np.ptp(vbe - vce) < 0.01) and vce.max() < 0.01 and _follows_vbe(record, -1)


def _restore_voltage_sign(record: Record, findings: list[Finding]) -> None:
    """People write a pnp's `Veb` beside `Vce = 1 V`, or its `Vec` beside `Vbe = 0.7 V`."""
    vbe, vce = record.get("vbe"), record.get("vce")
    if record.frequency is not None or not np.isfinite(vbe).all() or not np.isfinite(vce).all():
        return
    current = np.abs(np.nan_to_num(record.get("ic")))
    conducts = np.median(current) > 1e-5 and (np.abs(vbe) > CONDUCTS).all() and np.abs(vbe).max() < HIGHEST_JUNCTION
    impossible = np.abs(vbe - vce).max() > HIGHEST_JUNCTION
    if vce.min() >= 0 < vce.max() and vbe.max() <= 0 and (impossible or "vce" in record.from_words):
        name = "vce" if conducts or _follows_vbe(record, -1) else ""
    elif vbe.min() >= 0 and vce.max() <= 0 and impossible:
        name = "vbe" if conducts or (np.ptp(vce) < 0.01 and _follows_vbe(record, 1)) else ""
    else:
        return
    if name:
        record.values[name] = 0.0 - record.values[name]
        message = f"the other voltage is a pnp's, so {name.capitalize()} is read as a magnitude"
        findings.append(Finding(record.source, "sign", "assumed", message))


def _derive_collector_current(record: Record, findings: list[Finding]) -> None:
    """In reverse operation the substrate may take much of the current, so Ic is left unknown there."""
    forward = record.get("vce") >= 0
    if (
        "ic" in record.values
        or not {"ib", "ie"} <= set(record.values)
        or not (forward & ~(record.get("vbe") < CONDUCTS)).any()
    ):
        return
    rest = record.get("ie") + record.get("ib") + np.nan_to_num(record.get("is"))
    record.values["ic"] = np.where(forward, -rest, np.nan)
    findings.append(Finding(record.source, "derived-current", "assumed", "Ic was not measured: it is -Ie - Ib"))


def _point_currents_inward(record: Record, mirrored: bool, findings: list[Finding]) -> None:
    vbe, vce = record.get("vbe"), record.get("vce")
    forward, reverse = ~(vbe < 0.5) & (vce > 0.2), (vbe - vce > 0.5) & (vce < -0.2)
    points, expected = (forward, (1, 1, -1)) if forward.any() else (reverse, (1, -1, 1))
    turned = []
    for name, sign in zip(("ic", "ie", "ib"), (*expected[1:], expected[0]), strict=True):
        current, trusted = record.get(name), points
        if name == "ib":
            trusted = points | (~(vbe < 0.5) & (vce >= 0))
            # Avalanche really reverses Ib, so at high Vcb it is turned only along with Ic, or if it stands alone.
            safe = trusted & ~(vce - vbe > 0.5)
            is_unsigned = "Ic" in turned or ("ic" not in record.values and (mirrored or "ie" not in record.values))
            trusted = trusted if is_unsigned and not (safe & (np.abs(current) > 1e-7)).any() else safe
        clear = current[trusted & (np.abs(current) > 1e-7)]
        if len(clear) and sign * clear[np.abs(clear).argmax()] < 0 and np.mean(sign * clear < 0) > 0.7:
            record.values[name] = -current
            turned.append(name.capitalize())
    if turned:
        message = f"{' and '.join(sorted(turned))}: saved as magnitudes or flowing out; the sign is restored"
        findings.append(Finding(record.source, "sign", "corrected", message))
