"""Faults of S-parameter sweeps: dead data, stale de-embedding and erratic frequencies."""

from dataclasses import replace

import numpy as np

from modelgen.measurements.dataset import Finding, Sweep
from modelgen.measurements.record import Record
from modelgen.measurements.twoport import s_to_y
from modelgen.physics import Complexes, Floats, Mask
from modelgen.text import count, short_list

DEAD_POWER = 0.05  # sum of |S|^2; a transistor reflects or amplifies, so its sum is near 1 or above
STALE = 0.03
ERRATIC = 0.03  # in S, and also ERRATIC_RATIO times the usual scatter
ERRATIC_RATIO = 3.0
SMOOTH_DEGREE = 5


def drop_dead(record: Record, findings: list[Finding]) -> Record:
    s = record.s if record.s is not None else record.stored
    assert s is not None
    dead = np.median(np.sum(np.abs(s) ** 2, axis=(2, 3)), axis=1) < DEAD_POWER
    if not dead.any():
        return record
    message = f"|S| is near zero at {int(dead.sum())} of {count(len(record), 'bias')}: no signal reached the device"
    findings.append(Finding(record.source, "dead-s", "set aside", message))
    return record.select(~dead)


def fixture_misfit(frequency: Floats, raw: Complexes, stored: Complexes) -> float:
    """Return how far `stored` is from being `raw` less one fixture, as a share of its admittance.

    Shunt pads and series leads give Yraw - Y = Ypad - Y Zlead Yraw at low frequency. That is linear in the two
    matrices, and both are the same at every bias. A matrix left over from another sweep does not obey it.
    """
    at = int(np.abs(frequency - frequency[-1] / 10).argmin())
    outer, inner = s_to_y(raw[:, at]), s_to_y(stored[:, at])
    size = np.linalg.norm(outer, axis=(1, 2))
    if len(raw) < 4:  # too few to fit, but no pad changes the gain by a third
        gain = np.abs(outer[:, 1, 0] - outer[:, 0, 1]), np.abs(inner[:, 1, 0] - inner[:, 0, 1])
        return float(np.max(np.abs(gain[0] - gain[1]) / (size + 1e-4)) / 10)
    lead = -np.einsum("nik,nlj->nijkl", inner, outer).reshape(-1, 4, 4)
    weight = 1 / (size + 1e-4)[:, None]
    matrix = np.concatenate([np.broadcast_to(np.eye(4), lead.shape), lead], axis=2) * weight[..., None]
    target = (outer - inner).reshape(-1, 4) * weight
    # Leads of more than a few ohms would explain anything, so they are penalised.
    damping = np.diag([0.0] * 4 + [2e-3] * 4)
    solution = np.linalg.lstsq(np.vstack([matrix.reshape(-1, 8), damping]), np.r_[target.ravel(), np.zeros(8)])[0]
    return float(np.linalg.norm(matrix @ solution - target, axis=1).max())


def mark_erratic_frequencies(sweeps: list[Sweep], findings: list[Finding]) -> list[Sweep]:
    """Set `frequency_ok`. The fault is the set-up's, so it is judged once for all sweeps on one grid."""
    grids: dict[tuple[bytes, float], list[int]] = {}
    for index, sweep in enumerate(sweeps):
        if sweep.frequency is not None:
            grids.setdefault((sweep.frequency.tobytes(), sweep.temperature), []).append(index)
    marked = list(sweeps)
    for members in grids.values():
        frequency = sweeps[members[0]].frequency
        assert frequency is not None
        erratic = erratic_frequencies(frequency, [s for i in members if (s := sweeps[i].s) is not None])
        if erratic.any():
            listed = ", ".join(f"{value / 1e9:g}" for value in frequency[erratic][:12])
            message = f"S11 or S22 leaves its smooth course at {listed} GHz whatever the bias: a fault of the set-up"
            source = short_list([sweeps[index].source for index in members])
            findings.append(Finding(source, "erratic-frequency", "set aside", message))
            for index in members:
                marked[index] = replace(sweeps[index], frequency_ok=~erratic)
    return marked


def erratic_frequencies(frequency: Floats, stacks: list[Complexes]) -> Mask:
    """Find where the reflections leave a smooth curve, at biases without gain, where they must follow one."""
    erratic = np.zeros(len(frequency), dtype=bool)
    quiet = np.concatenate([s[np.abs(s[:, 0, 1, 0]) < 0.5][:: 1 + len(s) // 8] for s in stacks])
    if len(frequency) < 4 * SMOOTH_DEGREE or not len(quiet):
        return erratic
    quiet = quiet[:: 1 + len(quiet) // 9]
    for port in (0, 1):
        scatter = np.median([_off_course(frequency, reflection) for reflection in quiet[:, :, port, port]], axis=0)
        erratic |= scatter > max(ERRATIC, ERRATIC_RATIO * float(np.median(scatter)))
    return erratic if erratic.mean() <= 0.25 else np.zeros_like(erratic)


def _off_course(frequency: Floats, reflection: Complexes) -> Floats:
    """A small device's reflection is a low polynomial in frequency; a large one's turns early, so log(f) suits it."""
    residual = _robust_residual(frequency, reflection)
    if np.median(np.abs(1 - reflection[frequency <= frequency[0] + 0.25 * np.ptp(frequency)])) < 0.5:
        return residual
    resolved = np.gradient(np.log(frequency)) < 0.25  # where the steps are coarse, a real turn looks like a fault
    return np.minimum(residual, _robust_residual(np.log(frequency), reflection)) * resolved


def _robust_residual(x: Floats, values: Complexes) -> Floats:
    basis = np.polynomial.chebyshev.chebvander(2 * (x - x[0]) / np.ptp(x) - 1, SMOOTH_DEGREE)
    weight = np.ones(len(x))
    for _ in range(8):
        fit = np.linalg.lstsq(basis * weight[:, None], values * weight)[0]
        residual = np.abs(basis @ fit - values)
        weight = 1 / np.sqrt(1 + (residual / (2 * np.median(residual) + 1e-4)) ** 2)
    return np.asarray(residual)
