"""Whether two forms of one model agree: the engine, the ngspice subcircuit and the compiled Verilog-A."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modelgen.figures.catalogue import scored_points
from modelgen.measurements.bands import s_scale, scored_frequencies
from modelgen.measurements.dataset import BiasRange, Dataset, Sweep
from modelgen.physics import Floats
from modelgen.simulators.large_signal import Waveform
from modelgen.simulators.solution import SimulatedSweep
from modelgen.verification.results import Check

SMALLEST_CURRENT = 1e-8  # A; a simulator's own tolerance leaves up to 1e-11
SMALLEST_IB_SHARE = 1e-3  # of Ic, since avalanche takes Ib through zero


def sample_sweeps(
    dataset: Dataset, bias_range: BiasRange, dc_points: int = 48, s_points: int = 12, frequencies: int = 6
) -> list[Sweep]:
    """Thin the scored points to about so many, spread over every sweep and keeping both ends of each."""
    scored = [(sweep, np.flatnonzero(scored_points(sweep, bias_range).any)) for sweep in dataset.sweeps]
    sampled = []
    for has_s, budget in ((False, dc_points), (True, s_points)):
        members = [(sweep, points) for sweep, points in scored if len(points) and (sweep.s is not None) == has_s]
        for sweep, points in members:
            places = np.linspace(0, len(points) - 1, max(2, budget // len(members)))
            part = sweep.select(np.unique(points[places.round().astype(int)]))
            sampled.append(_with_frequencies(part, frequencies) if has_s else part)
    return sampled


def _with_frequencies(sweep: Sweep, count: int) -> Sweep:
    assert sweep.frequency is not None and sweep.s is not None
    at = scored_frequencies(sweep, count)
    return replace(sweep, frequency=sweep.frequency[at], s=sweep.s[:, at], frequency_ok=None)


def compare_sweeps(
    name: str,
    first: Sequence[SimulatedSweep],
    second: Sequence[SimulatedSweep],
    dc_tolerance: float = 1e-3,
    s_tolerance: float = 5e-3,
) -> Check:
    """Judge the worst relative difference of two simulations of the same sweeps.

    A point that either side failed to solve, or that only one side holds, fails the check.
    """
    worst = {"Ic": 0.0, "Ib": 0.0, "Vbe": 0.0}
    worst_s, compared, lost, reasons = None, 0, 0, set[str]()
    for a, b in zip(first, second, strict=True):
        both = a.solved & b.solved
        compared += int(both.sum())
        lost += len({*np.flatnonzero(a.solved != b.solved).tolist(), *a.failures, *b.failures})
        reasons |= {*a.failures.values(), *b.failures.values()}
        ic, ib = np.abs(a.ic[both]), np.abs(a.ib[both])
        scales = {
            "Ic": np.maximum(ic, SMALLEST_CURRENT),
            "Ib": np.maximum(np.maximum(ib, SMALLEST_IB_SHARE * ic), SMALLEST_CURRENT),
            "Vbe": np.maximum(np.abs(a.vbe[both]), 0.1),
        }
        for quantity, scale in scales.items():
            difference = (getattr(a, quantity.lower()) - getattr(b, quantity.lower()))[both]
            worst[quantity] = max(worst[quantity], _largest(np.abs(difference) / scale))
        if (a.s is None) != (b.s is None):
            raise ValueError("only one of the two simulations has S-parameters")
        if a.s is not None and b.s is not None and both.any():
            worst_s = max(worst_s or 0.0, _largest(np.abs(a.s[both] - b.s[both]) / s_scale(a.s[both])[:, None]))
    if compared + lost == 0:
        return Check.skip(name, "there is no point to compare")
    quantity = max(worst, key=worst.__getitem__)
    detail = f"at {compared} {'bias' if compared == 1 else 'biases'}, "
    detail += f"DC differs by up to {100 * worst[quantity]:.2g} % in {quantity}"
    detail += f" (limit {100 * dc_tolerance:g} %)"
    if worst_s is not None:
        detail += f" and S by {100 * worst_s:.2g} % (limit {100 * s_tolerance:g} %)"
    if lost:
        detail += f"; {lost} more unsolved" + (f" ({', '.join(sorted(reasons))})" if reasons else "")
    return Check.judge(name, not lost and worst[quantity] <= dc_tolerance and (worst_s or 0.0) <= s_tolerance, detail)


def compare_waveforms(name: str, first: Waveform, second: Waveform, tolerance: float = 0.01) -> Check:
    """Judge the worst difference of two transients against the swing of each voltage."""
    if failure := first.failure or second.failure:
        return Check.judge(name, False, f"a transient did not finish ({failure})")
    if not np.ptp(first.vce) > 0:
        return Check.judge(name, False, "the output did not move")
    worst = max(
        _largest(np.abs(a - np.interp(first.time, second.time, b)) / np.ptp(a))
        for a, b in ((first.vbe, second.vbe), (first.vce, second.vce))
    )
    detail = f"with {np.ptp(first.vce):.2g} V of output swing, the waveforms differ by up to {100 * worst:.2g} %"
    return Check.judge(name, worst <= tolerance, f"{detail} (limit {100 * tolerance:g} %)")


def _largest(values: Floats) -> float:
    return float(np.where(np.isfinite(values), values, np.inf).max(initial=0.0))
