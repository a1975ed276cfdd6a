"""A simulator's answer, in the units and sign convention of `modelgen.measurements.dataset`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from modelgen.measurements.dataset import Sweep
from modelgen.physics import Complexes, Floats, Indices, Mask


@dataclass(frozen=True, eq=False)
class SimulatedSweep:
    """A simulator's answer at each bias of a `Sweep`. NaN where it failed or was not asked."""

    vbe: Floats
    ib: Floats
    ic: Floats
    rise: Floats  # K above ambient; NaN too where the subcircuit does not show it
    s: Complexes | None  # (N, F, 2, 2), at the sweep's own frequencies
    failures: Mapping[int, str] = field(default_factory=dict)  # the reason, by index of the point

    @classmethod
    def blank(cls, count: int, frequency: Floats | None = None) -> "SimulatedSweep":
        vbe, ib, ic, rise = np.full((4, count), np.nan)
        s = None if frequency is None else np.full((count, len(frequency), 2, 2), np.nan, dtype=complex)
        return cls(vbe, ib, ic, rise, s)

    def select(self, points: Indices) -> "SimulatedSweep":
        failures = {new: self.failures[old] for new, old in enumerate(points.tolist()) if old in self.failures}
        s = None if self.s is None else self.s[points]
        return SimulatedSweep(self.vbe[points], self.ib[points], self.ic[points], self.rise[points], s, failures)

    def with_points(self, points: Indices, part: "SimulatedSweep") -> "SimulatedSweep":
        """Return a copy that holds `part` at these points."""
        arrays = {}
        for name in ("vbe", "ib", "ic", "rise") if self.s is None else ("vbe", "ib", "ic", "rise", "s"):
            arrays[name] = getattr(self, name).copy()
            arrays[name][points] = getattr(part, name)
        failures = {index: reason for index, reason in self.failures.items() if index not in points}
        failures |= {int(points[index]): reason for index, reason in part.failures.items()}
        return replace(self, **arrays, failures=failures)

    def retried(self, solve: Callable[[Indices], "SimulatedSweep"], reason: str = "") -> "SimulatedSweep":
        """Return a copy in which `solve` has had the points whose failure begins with `reason`."""
        stuck = np.array(sorted(k for k, why in self.failures.items() if why.startswith(reason)), dtype=np.int64)
        return self.with_points(stuck, solve(stuck)) if len(stuck) else self

    def without(self, failures: Mapping[int, str]) -> "SimulatedSweep":
        """Return a copy in which these points have failed."""
        lost = SimulatedSweep.blank(len(failures), None if self.s is None else np.zeros(self.s.shape[1]))
        blanked = self.with_points(np.array(list(failures), dtype=np.int64), lost)
        return replace(blanked, failures={**self.failures, **failures})

    @property
    def solved(self) -> Mask:
        return np.isfinite(self.ic)

    def as_sweep(self, biases: Sweep) -> Sweep:
        """Return the sweep as if these values had been measured."""
        solved = self.solved
        return replace(biases, vbe=self.vbe, ib=self.ib, ic=self.ic, s=self.s, ib_ok=solved, ic_ok=solved, ie=None)
