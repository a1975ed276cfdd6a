"""DC and S-parameters of a subcircuit in ngspice, each bias from a cold start."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from modelgen.physics import Floats
from modelgen.simulators.biases import Biases
from modelgen.simulators.frequency_grid import FrequencyGrid
from modelgen.simulators.jobs import Failure, Job, Result
from modelgen.simulators.ngspice import session
from modelgen.simulators.ngspice.deck import Deck
from modelgen.simulators.ngspice.workarounds import HEATED_AC_FIXED_IN, LIFTS, RISE_CEILING
from modelgen.simulators.solution import SimulatedSweep
from modelgen.simulators.two_port import RISE_LIMITS, SOURCES, TwoPort

# Whether to try Newton, gmin stepping and source stepping. ngspice's last resort stays off: it returns the state
# after 10 µs of transient, settled or not.
NEWTON_ONLY, EVERY_WAY = "optran 1 0 0 0 0 0", "optran 1 1 1 0 0 0"
STEPPING_ONLY = "optran 0 1 1 0 0 0"
RUNAWAY = "thermal runaway"
NEWTON_TIME_LIMIT = 0.05  # s; a hundred iterations of VBIC take a few milliseconds
S_VECTORS = ("frequency", "s_1_1", "s_1_2", "s_2_1", "s_2_2")


def settings_of(port: TwoPort, biases: Biases) -> dict[int, tuple[str, ...]]:
    """Return the commands that set each bias."""
    base = port.sign * biases.value / (1 if biases.forced == "vbe" else port.copies)
    return {
        k: (f"alter {SOURCES[biases.forced]} dc={b:.12g}", f"alter vc dc={c:.12g}", f"alter vs dc={s:.12g}")
        for k, (b, c, s) in enumerate(zip(base, port.sign * biases.vce, port.sign * biases.vse, strict=True))
    }


class _Point(NamedTuple):
    dc: dict[str, float]
    result: Result


@dataclass(frozen=True)
class TwoPortSolver:
    port: TwoPort
    deck: Callable[[bool, bool, bool], Deck]  # with a small gmin, with ports, with its cards read
    unpatched_deck: Callable[[], Deck] | None  # for a library that carries a patch

    def solve(self, biases: Biases, frequency: Floats | None) -> SimulatedSweep:
        solution = self._solve(biases, frequency, self.port.small_gmin)
        if not (self.port.patient and self.port.small_gmin):
            return solution
        # No point may fail only because the bench lowered gmin.
        return solution.retried(
            lambda stuck: self._solve(biases.select(stuck), frequency, small_gmin=False), Failure.NO_CONVERGENCE
        )

    def _solve(self, biases: Biases, frequency: Floats | None, small_gmin: bool) -> SimulatedSweep:
        settings = settings_of(self.port, biases)
        grid = None if frequency is None else FrequencyGrid.covering(frequency)
        hold = grid is not None and (self.port.isothermal or session.version() < HEATED_AC_FIXED_IN)
        deck = self.deck(small_gmin, grid is not None, hold)
        hold = hold and bool(deck.workarounds.thermal_vectors)
        points, failures = self._operating_points(deck, settings, biases.forced, None if hold else grid)
        if grid is not None and hold:
            rises = {k: point.dc for k, point in points.items()}
            if self.unpatched_deck and self.port.bench.rise_node:
                # Holding the card is exact, so the approximate patch that modelgen's libraries carry steps aside.
                deck = self.unpatched_deck()
                own = f"v({self.port.bench.rise_node})"
                rises = {k: dict.fromkeys(deck.workarounds.thermal_vectors, dc[own]) for k, dc in rises.items()}
            held = [(*settings[k], *deck.workarounds.held_at(rises[k])) for k in points]
            jobs = [Job(f"sp {grid.sweep}", S_VECTORS, commands, self.port.time_limit) for commands in held]
            for k, result in zip(list(points), deck.run(jobs, first=(EVERY_WAY,)), strict=True):
                points[k] = _Point(points[k].dc, result)
                if not result.ok:
                    failures[k] = f"{result.failure} in AC"
                    del points[k]

        solution = SimulatedSweep.blank(len(biases), frequency)
        for k, (dc, _) in points.items():
            solution.vbe[k] = self.port.sign * dc["v(base)"]
            solution.ib[k] = (
                biases.value[k] if biases.forced == "ib" else -self.port.sign * self.port.copies * dc["i(vb)"]
            )
            solution.ic[k] = -self.port.sign * self.port.copies * dc["i(vc)"]
            solution.rise[k] = dc.get(f"v({self.port.bench.rise_node})", np.nan)
        if points and grid is not None and frequency is not None and solution.s is not None:
            table = np.array([[point.result[name] for name in S_VECTORS] for point in points.values()])
            s = np.moveaxis(table[:, 1:], 1, -1).reshape(len(points), -1, 2, 2)
            solution.s[list(points)] = grid.resample(table[0, 0].real, s, frequency)
        return solution.without(failures)

    def _operating_points(
        self, deck: Deck, settings: Mapping[int, tuple[str, ...]], forced: str, grid: FrequencyGrid | None
    ) -> tuple[dict[int, _Point], dict[int, str]]:
        """Return each solved point, with its S-parameters if there is a grid, and the reason for each other one."""
        own_rise = [f"v({self.port.bench.rise_node})"] if self.port.bench.rise_node else []
        rises = tuple(dict.fromkeys([*own_rise, *deck.workarounds.thermal_vectors]))
        analysis, plot, more = ("op", "", ()) if grid is None else (f"sp {grid.sweep}", "op1.", S_VECTORS)
        names = ("v(base)", "i(vb)", "i(vc)", *rises)
        vectors = (*(plot + name for name in names), *more)
        points: dict[int, _Point] = {}
        failures = dict.fromkeys(settings, "")
        for method, lift in self._attempts(deck, forced):
            asked = [k for k, why in failures.items() if method != STEPPING_ONLY or why == RUNAWAY]
            limit = min(self.port.time_limit, NEWTON_TIME_LIMIT) if method == NEWTON_ONLY else self.port.time_limit
            jobs = [Job(analysis, vectors, settings[k], limit) for k in asked]
            results = deck.run(jobs, first=(method, *(deck.workarounds.lifted(lift) if lift else ())))
            for k, result in zip(asked, results, strict=True):
                if not result.ok:
                    failures[k] = str(result.failure)
                    continue
                dc = {name: float(result[plot + name][0]) for name in names}
                dc |= {name: dc[name] + lift for name in deck.workarounds.thermal_vectors}
                if lift and max(dc[name] for name in rises) <= RISE_CEILING:
                    continue  # ngspice has to find this one unaided
                if all(RISE_LIMITS[0] < dc[name] < RISE_LIMITS[1] for name in own_rise or rises):
                    points[k] = _Point(dc, result)
                    del failures[k]
                else:
                    failures[k] = RUNAWAY
        return points, failures

    def _attempts(self, deck: Deck, forced: str) -> list[tuple[str, float]]:
        """List methods and lifts. Stepping is slow where it is hopeless, as above ngspice 39's ceiling."""
        if not deck.workarounds.can_lift and self.port.time_limit <= NEWTON_TIME_LIMIT:
            return [(NEWTON_ONLY, 0.0)]
        if not deck.workarounds.can_lift:
            # The bench's servo for Ie can throw the base to kilovolts in the first iteration, as no circuit would.
            return [(EVERY_WAY, 0.0), *[(STEPPING_ONLY, 0.0)] * (forced == "ie")]
        attempts = [(NEWTON_ONLY, lift) for lift in (0.0, *LIFTS)]
        if self.port.patient or forced != "vbe":
            attempts.append((EVERY_WAY, 0.0))
        return [*attempts, (EVERY_WAY, LIFTS[0])] if self.port.patient else attempts
