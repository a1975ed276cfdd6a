"""A netlist that is ready to run, with the corrections for its VBIC transistors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from modelgen.simulators.jobs import Job, Result
from modelgen.simulators.ngspice import session
from modelgen.simulators.ngspice.workarounds import HEATED_AC_FIXED_IN, Workarounds


@dataclass(frozen=True)
class Deck:
    netlist: str
    workarounds: Workarounds
    compiled: tuple[Path, ...] = ()
    mode: str | None = None

    def run(self, jobs: Sequence[Job], first: Sequence[str] = ()) -> list[Result]:
        """Run the jobs, after the commands `first`."""
        if not jobs:
            return []
        opening = replace(jobs[0], commands=(*self.workarounds.at_ambient(), *first, *jobs[0].commands))
        return session.run(self.netlist, [opening, *jobs[1:]], self.compiled, self.mode)

    def run_steady(self, jobs: Sequence[Job]) -> list[Result]:
        """Run analyses that are quick against the thermal time constant.

        Where the release would lose a VBIC's temperature rise, that of the operating point is held.
        """
        vectors = self.workarounds.thermal_vectors
        if not vectors or self.workarounds.release >= HEATED_AC_FIXED_IN:
            return self.run(jobs)
        [point] = self.run([Job("op", vectors)])
        if not point.ok:
            return [point] * len(jobs)
        return self.run(jobs, self.workarounds.held_at({name: float(point[name][0]) for name in vectors}))
