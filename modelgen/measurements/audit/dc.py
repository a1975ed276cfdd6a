"""Faults of DC sweeps: the noise floor, jumps, lost signs and reversed base current."""

import numpy as np

from modelgen.measurements.dataset import Drive, Finding, Kind, Sweep
from modelgen.measurements.record import groups
from modelgen.physics import Floats, Indices, Mask, thermal_voltage
from modelgen.text import count

OPEN_BASE = 1e-7  # A; under this, leakage and not the source sets the base
NOISE_MARGIN = 10.0
PLATEAU_MARGIN = 5.0
HIGHEST_FLOOR = 1e-5  # A
SMALLEST_CURRENT = 1e-15
DISAGREEMENT = 1.2


def noise_level(current: Floats, curve: Indices) -> float:
    """Return the typical step where a current zigzags by a good part of itself, which only noise does."""
    step = np.diff(current)
    if len(step) < 3:
        return 0.0
    size = np.abs(step)
    zigzag = (step[:-2] * step[1:-1] < 0) & (step[1:-1] * step[2:] < 0) & (curve[:-3] == curve[3:])
    zigzag &= (size[1:-1] > 0.15 * np.abs(current[1:-2])) & (size[1:-1] < HIGHEST_FLOOR)
    return float(np.median(size[1:-1][zigzag])) if zigzag.sum() >= 2 else 0.0


def below_turn_on(voltage: Floats, current: Floats, temperature: float) -> Mask:
    """Mark the foot of an ascending Gummel curve, where offset or leakage outweighs the junction's current."""
    size = np.maximum(np.abs(current), SMALLEST_CURRENT)
    rising = np.diff(np.log(size)) > np.diff(voltage) / (6 * thermal_voltage(temperature))
    rising &= current[1:] * current[:-1] > 0
    sustained = np.flatnonzero(rising[:-2] & rising[1:-1] & rising[2:])
    foot = np.zeros(len(current), dtype=bool)
    if len(sustained) and sustained[0] > 0:
        level = float(np.median(size[: sustained[0]]))
        if level < min(HIGHEST_FLOOR, 0.01 * size.max()):
            foot = size < PLATEAU_MARGIN * level
            foot[: sustained[0] + 1] = True
    return foot


def after_jump(voltage: Floats, current: Floats, sound: Mask, temperature: float) -> Mask:
    """Mark an ascending Gummel curve from where it leaps faster than any junction can: oscillation or snap-back."""
    growth = np.diff(np.log(np.maximum(np.abs(current), SMALLEST_CURRENT)))
    ideal = np.diff(voltage) / thermal_voltage(temperature)
    steady = sound[:-1] & sound[1:] & (current[:-1] > 0) & (growth > 0) & (growth < 1.3 * ideal)
    leaps = np.flatnonzero(steady[:-2] & steady[1:-1] & (growth[2:] > 2 * ideal[2:] + 0.5))
    return np.arange(len(current)) > (leaps[0] + 2 if len(leaps) else len(current))


def mark_currents(sweep: Sweep, findings: list[Finding]) -> None:
    """Clear `ib_ok`, `ic_ok` and `ie`, in place, where a current cannot be believed."""
    currents = {"Ib": sweep.ib, "Ic": sweep.ic} | ({} if sweep.ie is None else {"Ie": sweep.ie})
    if sweep.drive is Drive.IB:
        del currents["Ib"]
        sweep.ib_ok[:] = sweep.ib >= OPEN_BASE * (1 - 1e-9)
        if not sweep.ib_ok.all():
            message = f"{count(int((~sweep.ib_ok).sum()), 'point')} with under 0.1 µA forced: an open base"
            findings.append(Finding(sweep.source, "open-base", "set aside", message))
    sound = {}
    for name, current in currents.items():
        sound[name] = np.abs(current) > max(NOISE_MARGIN * noise_level(current, sweep.curve), SMALLEST_CURRENT)
    jumped = np.zeros(len(sweep), dtype=bool)
    if sweep.kind in (Kind.GUMMEL, Kind.REVERSE_GUMMEL) and sweep.drive is Drive.VBE:
        own, other = (sweep.vbe, sweep.vbc) if sweep.kind is Kind.GUMMEL else (sweep.vbc, sweep.vbe)
        for points in groups(sweep.curve):
            if other[points[0]] < 0.2:  # else the foot is the other junction's current, which is real
                for name, current in currents.items():
                    sound[name][points] &= ~below_turn_on(own[points], current[points], sweep.temperature)
            if sweep.kind is Kind.GUMMEL:
                jumped[points] = after_jump(own[points], sweep.ic[points], sound["Ic"][points], sweep.temperature)
    lost = {name: int((np.isfinite(currents[name]) & ~mask).sum()) for name, mask in sound.items()}
    if any(lost.values()):
        parts = " and ".join(f"{name} at {count(number, 'point')}" for name, number in lost.items() if number)
        findings.append(Finding(sweep.source, "noise-floor", "set aside", f"{sweep.kind}: {parts} in the noise floor"))
    if jumped.any():
        message = (
            f"Ic leaps at Vbe = {sweep.vbe[jumped].min():.3g} V, faster than a junction can: the device oscillates "
            f"or snaps back. {count(int(jumped.sum()), 'point')} from there on are not used"
        )
        findings.append(Finding(sweep.source, "jump", "set aside", message))
    sweep.ic_ok[:] = sound["Ic"] & ~jumped
    if "Ib" in sound:
        sweep.ib_ok[:] = sound["Ib"] & ~jumped
    if sweep.ie is not None:
        sweep.ie[~sound["Ie"] | jumped] = np.nan


def restore_folded_signs(sweep: Sweep, findings: list[Finding]) -> None:
    """Unfold output curves saved as magnitudes, in place. At Vce = 0 the collector current always flows out."""
    if sweep.kind is not Kind.OUTPUT or (sweep.ic < 0).any() or (sweep.ib < 0).any():
        return
    folded = 0
    for points in groups(sweep.curve):
        knee = points[sweep.vce[points] < 0.5]
        if len(knee) >= 3 and sweep.vce[knee[0]] <= 0.01 and np.isfinite(sweep.ic[knee]).all():
            before = knee[: _crossing(sweep.ic[knee], sweep.vce[knee[0]] <= 0)]
            sweep.ic[before] *= -1
            folded += int(np.count_nonzero(sweep.ic[before]))
    if not folded:
        return
    for points in groups(sweep.curve) if sweep.drive is Drive.VBE else ():
        high = points[sweep.vbc[points] < -0.3]
        ib = sweep.ib[high]
        if len(high) >= 4 and ib.argmin() < len(ib) - 1 and ib.min() < 0.2 * min(ib[0], ib[-1]):
            after = high[_crossing(ib, False) :]
            sweep.ib[after] *= -1
            folded += len(after)
    message = f"the currents are magnitudes; {count(folded, 'value')} beyond a zero crossing are made negative"
    findings.append(Finding(sweep.source, "sign", "corrected", message))


def _crossing(size: Floats, starts_negative: bool) -> int:
    """Return the first index past the zero of a folded curve: the side of its minimum that leaves it straighter."""
    at = int(size.argmin())
    if at in (0, len(size) - 1):
        return max(at, int(starts_negative))
    return at + int(size[at - 1] > size[at + 1])


def note_reversed_base_current(sweep: Sweep, findings: list[Finding]) -> None:
    reversed_ = sweep.ib_ok & (sweep.ib < 0) & (sweep.ic > -sweep.ib) & (sweep.vbc < 0)
    if sweep.kind in (Kind.GUMMEL, Kind.OUTPUT) and reversed_.any():
        message = (
            f"avalanche reverses Ib at {count(int(reversed_.sum()), 'point')}, from Vcb = "
            f"{-sweep.vbc[reversed_].max():.2f} V; Ib is not scored beyond Vcb = 0.5 V"
        )
        findings.append(Finding(sweep.source, "reversed-base-current", "noted", message))


def note_disagreements(sweeps: list[Sweep], findings: list[Finding]) -> None:
    """Compare Ic wherever two files measured the same forward bias."""
    seen: dict[tuple[float, float, float], tuple[str, float]] = {}
    ratios: dict[tuple[str, str], list[float]] = {}
    for sweep in sweeps:
        if sweep.drive is not Drive.VBE or sweep.s is not None:
            continue
        forward = sweep.select(sweep.ic_ok & (sweep.ic > 1e-6) & (sweep.vce > 0.3))
        for vbe, vce, ic in np.column_stack([forward.vbe.round(4), forward.vce.round(3), forward.ic]).tolist():
            source, first = seen.setdefault((sweep.temperature, vbe, vce), (sweep.source, ic))
            if source != sweep.source:
                ratios.setdefault((source, sweep.source), []).append(ic / first)
    for (source, other), found in ratios.items():
        if len(found) >= 3 and abs(np.log(ratio := float(np.median(found)))) > np.log(DISAGREEMENT):
            message = (
                f"Ic is {ratio:.3g} times that of {source} at the same bias: another device, temperature or unit? "
                "Both are used; under [[structure]], `exclude` leaves a file out and `sheet` picks a sheet"
            )
            findings.append(Finding(other, "disagreement", "noted", message))
