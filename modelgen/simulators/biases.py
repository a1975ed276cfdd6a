"""Bias points as a simulator sets them, and the way from a measured sweep to them."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from modelgen.measurements.dataset import Drive, Sweep
from modelgen.physics import Floats, Indices, Mask
from modelgen.simulators.solution import SimulatedSweep

Forced = Literal["vbe", "ib", "ie"]
DRIVES: dict[Drive, tuple[str, Forced]] = {Drive.VBE: ("vbe", "vbe"), Drive.IB: ("ib", "ib"), Drive.IC: ("ic", "ie")}
CURRENT_TOLERANCE = 1e-3  # of a round that is the last; its own correction leaves about a hundredth of that
MOST_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class Biases:
    """N points with the signs of an npn. `value` is that of the `forced` quantity; `ie` flows out of the emitter."""

    forced: Forced
    value: Floats
    vce: Floats
    vse: Floats
    temperature: float

    @classmethod
    def of(cls, forced: Forced, value: ArrayLike, vce: ArrayLike, temperature: float) -> "Biases":
        """Broadcast `value` against `vce`, with the substrate at the emitter."""
        values, voltages = (np.array(a, dtype=float).ravel() for a in np.broadcast_arrays(value, vce))
        return cls(forced, values, voltages, np.zeros(len(values)), temperature)

    def __len__(self) -> int:
        return len(self.vce)

    def select(self, points: Mask | Indices) -> "Biases":
        return replace(self, value=self.value[points], vce=self.vce[points], vse=self.vse[points])


Solver = Callable[[Biases, Floats | None], SimulatedSweep]  # biases and frequencies


def solve_sweeps(solve: Solver, sweeps: Sequence[Sweep], points: Sequence[Mask] | None = None) -> list[SimulatedSweep]:
    """Simulate the marked points of each sweep, by default all, driven as they were measured.

    Sweeps of one drive, temperature and set of frequencies go to the simulator together.
    """
    chosen = [np.arange(len(s)) for s in sweeps] if points is None else [np.flatnonzero(mask) for mask in points]
    groups = defaultdict(list)
    for index, sweep in enumerate(sweeps):
        if len(chosen[index]):
            frequencies = None if sweep.frequency is None else sweep.frequency.tobytes()
            groups[sweep.drive, sweep.temperature, frequencies].append(index)
    results = [SimulatedSweep.blank(len(sweep), sweep.frequency) for sweep in sweeps]
    for (drive, temperature, _), members in groups.items():
        measured, forced = DRIVES[drive]
        value, vce, vse = (
            np.concatenate([getattr(sweeps[k], name)[chosen[k]] for k in members]) for name in (measured, "vce", "vse")
        )
        biases, frequency = Biases(forced, value, vce, np.nan_to_num(vse), temperature), sweeps[members[0]].frequency
        joint = _solve_for_ic(solve, biases, frequency) if drive is Drive.IC else solve(biases, frequency)
        start = 0
        for k in members:
            results[k] = results[k].with_points(chosen[k], joint.select(start + np.arange(len(chosen[k]))))
            start += len(chosen[k])
    return results


def _solve_for_ic(solve: Solver, wanted: Biases, frequency: Floats | None) -> SimulatedSweep:
    """Find the emitter current that gives each collector current.

    Unlike Vbe or Ib, the emitter current names one solution through thermal fold-back and beyond BVceo.
    """
    target = wanted.value
    biases = replace(wanted, value=target.copy())
    open_points = np.arange(len(target))
    for _ in range(MOST_ROUNDS):
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = target[open_points] / solve(biases.select(open_points), None).ic
        ratio = np.where(np.isfinite(ratio), ratio, 1.0)
        biases.value[open_points] *= np.where(ratio > 0, np.clip(ratio, 0.25, 4.0), 4.0)
        open_points = open_points[np.abs(ratio - 1) > CURRENT_TOLERANCE]
        if len(open_points) == 0:
            break
    result = solve(biases, frequency)
    missed = np.flatnonzero(np.abs(result.ic - target) > CURRENT_TOLERANCE * np.abs(target))
    return result.without(dict.fromkeys(missed.tolist(), "the collector current is out of reach"))
