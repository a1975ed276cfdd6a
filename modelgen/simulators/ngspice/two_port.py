"""DC and S-parameters of a subcircuit in ngspice, each bias from a cold start."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from modelgen.measurements.dataset import Polarity, ProbeResistance
from modelgen.physics import Z0, Floats
from modelgen.simulators.biases import Biases
from modelgen.simulators.frequency_grid import FrequencyGrid
from modelgen.simulators.ngspice import session as ngspice
from modelgen.simulators.ngspice.bench import Bench, Deck
from modelgen.simulators.ngspice.session import Failure, Job, Result
from modelgen.simulators.ngspice.workarounds import HEATED_AC_FIXED_IN, LIFTS, RISE_CEILING
from modelgen.simulators.solution import SimulatedSweep

NO_PROBE = ProbeResistance()
SMALL_GMIN = "gmin=1e-15"  # the default gmin would add picoamps to a Gummel plot
ACCURATE = f"reltol=1e-4 {SMALL_GMIN}"
RISE_LIMITS = (-1.0, 1000.0)  # K; a solution outside is an artefact of the equations, not a state of the device
# Whether to try Newton, gmin stepping and source stepping. ngspice's last resort stays off: it returns the state
# after 10 µs of transient, settled or not.
NEWTON_ONLY, EVERY_WAY = "optran 1 0 0 0 0 0", "optran 1 1 1 0 0 0"
NEWTON_TIME_LIMIT = 0.05  # s; a hundred iterations of VBIC take a few milliseconds
S_VECTORS = ("frequency", "s_1_1", "s_1_2", "s_2_1", "s_2_2")
SOURCES = {"vbe": "vb", "ib": "ib", "ie": "ie"}


class _Point(NamedTuple):
    dc: dict[str, float]
    result: Result


@dataclass(frozen=True)
class TwoPort:
    """A subcircuit on the common-emitter bench."""

    bench: Bench
    polarity: Polarity = "npn"
    copies: int = 1  # equal transistors in parallel share the current equally, so one of them is simulated
    probe: ProbeResistance = NO_PROBE
    options: str = ACCURATE
    time_limit: float = 1.5  # per analysis
    patient: bool = True  # False spares the slowest ways to a solution
    isothermal: bool = False  # hold VBIC's temperature in AC on every release
    parallel: int = 1  # instances that really are in the netlist
    neighbour: tuple[float, float] | None = None  # Vbe and Vce of a second, separate transistor

    @property
    def sign(self) -> float:
        return 1.0 if self.polarity == "npn" else -1.0

    def deck(self, biases: Biases, with_ports: bool = False, read_cards: bool = False) -> Deck:
        return self.bench.deck(
            "benches/two_port",
            biases.temperature,
            read_cards=read_cards,
            drive=biases.forced,
            probe=self.probe.per_copy(self.copies),
            z0=Z0 * self.copies if with_ports else None,
            options=self.options,
            parallel=self.parallel,
            neighbour=self.neighbour and [self.sign * volts for volts in self.neighbour],
        )

    def solve(self, biases: Biases, frequency: Floats | None = None) -> SimulatedSweep:
        """Solve the operating points and, if frequencies are given, the S-parameters."""
        solution = self._solve(biases, frequency)
        stuck = np.array([k for k, why in solution.failures.items() if why.startswith(Failure.NO_CONVERGENCE)])
        if len(stuck) and self.patient and SMALL_GMIN in self.options:
            # No point may fail only because the bench lowered gmin.
            usual = replace(self, options=self.options.replace(SMALL_GMIN, ""))
            solution = solution.with_points(stuck, usual._solve(biases.select(stuck), frequency))
        return solution

    def _solve(self, biases: Biases, frequency: Floats | None) -> SimulatedSweep:
        base = self.sign * biases.value / (1 if biases.forced == "vbe" else self.copies)
        settings = {
            k: (f"alter {SOURCES[biases.forced]} dc={b:.12g}", f"alter vc dc={c:.12g}", f"alter vs dc={s:.12g}")
            for k, (b, c, s) in enumerate(zip(base, self.sign * biases.vce, self.sign * biases.vse, strict=True))
        }
        grid = None if frequency is None else FrequencyGrid.covering(frequency)
        hold = grid is not None and (self.isothermal or ngspice.version() < HEATED_AC_FIXED_IN)
        deck = self.deck(biases, with_ports=grid is not None, read_cards=hold)
        hold = hold and bool(deck.workarounds.thermal_vectors)
        points, failures = self._operating_points(deck, settings, biases.forced, None if hold else grid)
        if grid is not None and hold:
            rises = {k: point.dc for k, point in points.items()}
            if "legacy" in self.bench.parameters and self.bench.rise_node:
                # Holding the card is exact, so the approximate patch that modelgen's libraries carry steps aside.
                deck = self.with_params(legacy=-1).deck(biases, with_ports=True, read_cards=True)
                own = f"v({self.bench.rise_node})"
                rises = {k: dict.fromkeys(deck.workarounds.thermal_vectors, dc[own]) for k, dc in rises.items()}
            held = [(*settings[k], *deck.workarounds.held_at(rises[k])) for k in points]
            jobs = [Job(f"sp {grid.sweep}", S_VECTORS, commands, self.time_limit) for commands in held]
            for k, result in zip(list(points), deck.run(jobs, first=(EVERY_WAY,)), strict=True):
                points[k] = _Point(points[k].dc, result)
                if not result.ok:
                    failures[k] = f"{result.failure} in AC"
                    del points[k]

        solution = SimulatedSweep.blank(len(biases), frequency)
        for k, (dc, _) in points.items():
            solution.vbe[k] = self.sign * dc["v(base)"]
            solution.ib[k] = biases.value[k] if biases.forced == "ib" else -self.sign * self.copies * dc["i(vb)"]
            solution.ic[k] = -self.sign * self.copies * dc["i(vc)"]
            solution.rise[k] = dc.get(f"v({self.bench.rise_node})", np.nan)
        if points and grid is not None and frequency is not None and solution.s is not None:
            table = np.array([[point.result[name] for name in S_VECTORS] for point in points.values()])
            s = np.moveaxis(table[:, 1:], 1, -1).reshape(len(points), -1, 2, 2)
            solution.s[list(points)] = grid.resample(table[0, 0].real, s, frequency)
        return solution.without(failures)

    def _operating_points(
        self, deck: Deck, settings: Mapping[int, tuple[str, ...]], forced: str, grid: FrequencyGrid | None
    ) -> tuple[dict[int, _Point], dict[int, str]]:
        """Return each solved point, with its S-parameters if there is a grid, and the reason for each other one."""
        own_rise = [f"v({self.bench.rise_node})"] if self.bench.rise_node else []
        rises = tuple(dict.fromkeys([*own_rise, *deck.workarounds.thermal_vectors]))
        analysis, plot, more = ("op", "", ()) if grid is None else (f"sp {grid.sweep}", "op1.", S_VECTORS)
        names = ("v(base)", "i(vb)", "i(vc)", *rises)
        vectors = (*(plot + name for name in names), *more)
        points: dict[int, _Point] = {}
        failures = dict.fromkeys(settings, "")
        for method, lift in self._attempts(deck, forced):
            asked = list(failures)
            limit = min(self.time_limit, NEWTON_TIME_LIMIT) if method == NEWTON_ONLY else self.time_limit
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
                    failures[k] = "thermal runaway"
        return points, failures

    def _attempts(self, deck: Deck, forced: str) -> list[tuple[str, float]]:
        """List methods and lifts. Stepping is slow where it is hopeless, as above ngspice 39's ceiling."""
        if not deck.workarounds.can_lift and self.time_limit <= NEWTON_TIME_LIMIT:
            return [(NEWTON_ONLY, 0.0)]
        if not deck.workarounds.can_lift:
            return [(EVERY_WAY, 0.0)]
        attempts = [(NEWTON_ONLY, lift) for lift in (0.0, *LIFTS)]
        if self.patient or forced != "vbe":
            attempts.append((EVERY_WAY, 0.0))
        return [*attempts, (EVERY_WAY, LIFTS[0])] if self.patient else attempts

    def with_params(self, **params: float) -> "TwoPort":
        return replace(self, bench=self.bench.with_params(**params))
