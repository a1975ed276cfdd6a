"""DC and S-parameters of a subcircuit in ngspice, each bias from a cold start."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from modelgen.measurements.dataset import Polarity, ProbeResistance, Sweep
from modelgen.measurements.twoport import y_to_s
from modelgen.physics import Floats, Mask
from modelgen.simulators import ngspice
from modelgen.simulators.ngspice import Failure, Job
from modelgen.verification.bench import Bench, Deck
from modelgen.verification.biases import Biases, solve_sweeps
from modelgen.verification.device import DeviceUnderTest
from modelgen.verification.frequency_grid import FrequencyGrid
from modelgen.verification.results import SimulatedSweep
from modelgen.verification.vbic_workarounds import HEATED_AC_FIXED_IN, LIFTS, RISE_CEILING

NO_PROBE = ProbeResistance()
SMALL_GMIN = "gmin=1e-15"  # the default gmin would add picoamps to a Gummel plot
ACCURATE = f"reltol=1e-4 {SMALL_GMIN}"
RISE_LIMITS = (-1.0, 1000.0)  # K; a solution outside is an artefact of the equations, not a state of the device
# Whether to try Newton, gmin stepping and source stepping. ngspice's last resort stays off: it returns the state
# after 10 µs of transient, settled or not.
NEWTON_ONLY, EVERY_WAY = "optran 1 0 0 0 0 0", "optran 1 1 1 0 0 0"
NEWTON_TIME_LIMIT = 0.05  # s; a hundred iterations of VBIC take a few milliseconds
SOURCES = {"vbe": "vb", "ib": "ib", "ie": "ie"}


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

    def deck(self, biases: Biases, read_cards: bool = False) -> Deck:
        leads = ProbeResistance(*(self.copies * r for r in (self.probe.base, self.probe.collector, self.probe.emitter)))
        return self.bench.deck(
            "benches/two_port",
            biases.temperature,
            read_cards=read_cards,
            drive=biases.forced,
            probe=leads,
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
        hold = frequency is not None and (self.isothermal or ngspice.version() < HEATED_AC_FIXED_IN)
        deck = self.deck(biases, read_cards=hold)
        base = self.sign * biases.value / (1 if biases.forced == "vbe" else self.copies)
        settings = [
            (f"alter {SOURCES[biases.forced]} dc={b:.12g}", f"alter vc dc={c:.12g}", f"alter vs dc={s:.12g}")
            for b, c, s in zip(base, self.sign * biases.vce, self.sign * biases.vse, strict=True)
        ]
        points, failures = self._operating_points(deck, settings, biases.forced)

        solution = SimulatedSweep.blank(len(biases), frequency)
        for index, point in points.items():
            solution.vbe[index] = self.sign * point["v(base)"]
            solution.ib[index] = -self.sign * self.copies * point["i(vb)"]
            solution.ic[index] = -self.sign * self.copies * point["i(vc)"]
            solution.rise[index] = point.get(f"v({self.bench.rise_node})", np.nan)
        if biases.forced == "ib":
            solution.ib[solution.solved] = biases.value[solution.solved]
        if frequency is not None:
            held = {k: (*settings[k], *(deck.workarounds.held_at(points[k]) if hold else ())) for k in sorted(points)}
            failures |= self._fill_s(solution, deck, held, frequency)
        return solution.without(failures)

    def _operating_points(
        self, deck: Deck, settings: Sequence[tuple[str, ...]], forced: str
    ) -> tuple[dict[int, dict[str, float]], dict[int, str]]:
        """Return the values at each solved point, and the reason for each of the others."""
        own_rise = [f"v({self.bench.rise_node})"] if self.bench.rise_node else []
        rises = tuple(dict.fromkeys([*own_rise, *deck.workarounds.thermal_vectors]))
        vectors = ("v(base)", "i(vb)", "i(vc)", *rises)
        # Stepping is slow where it is hopeless, as above the ceiling of ngspice 39, so it comes last.
        lifts = LIFTS if deck.workarounds.can_lift else ()
        attempts = [(NEWTON_ONLY, lift) for lift in (0.0, *lifts)] if lifts else []
        if self.patient or forced != "vbe" or not lifts:
            attempts.append((EVERY_WAY, 0.0))
        if self.patient and lifts:
            attempts.append((EVERY_WAY, lifts[0]))
        points: dict[int, dict[str, float]] = {}
        failures = dict.fromkeys(range(len(settings)), "")
        for method, lift in attempts:
            asked = list(failures)
            limit = min(self.time_limit, NEWTON_TIME_LIMIT) if method == NEWTON_ONLY else self.time_limit
            jobs = [Job("op", vectors, settings[k], limit) for k in asked]
            results = deck.run(jobs, first=(method, *(deck.workarounds.lifted(lift) if lift else ())))
            for index, result in zip(asked, results, strict=True):
                point = {name: float(vector[0]) for name, vector in result.vectors.items()}
                if lift and result.ok:
                    point |= {name: point[name] + lift for name in deck.workarounds.thermal_vectors}
                    if max(point[name] for name in rises) <= RISE_CEILING:
                        continue  # ngspice has to find this one unaided
                if result.failure is not None:
                    failures[index] = str(result.failure)
                elif not all(RISE_LIMITS[0] < point[name] < RISE_LIMITS[1] for name in own_rise or rises):
                    failures[index] = "thermal runaway"
                else:
                    points[index] = point
                    del failures[index]
        return points, failures

    def _fill_s(
        self, solution: SimulatedSweep, deck: Deck, settings: dict[int, tuple[str, ...]], frequency: Floats
    ) -> dict[int, str]:
        """Drive each port in turn at each solved bias. Return the failures."""
        grid = FrequencyGrid.covering(frequency)
        analysis = f"ac {'lin' if grid.linear else 'dec'} {grid.count} {grid.start!r} {grid.stop!r}"
        vectors = ("frequency", "i(vb)", "i(vc)")
        jobs = []
        for setting in settings.values():
            jobs.append(Job(analysis, vectors, (*setting, "alter vb acmag=1", "alter vc acmag=0"), self.time_limit))
            jobs.append(Job(analysis, vectors, ("alter vb acmag=0", "alter vc acmag=1"), self.time_limit))
        results = deck.run(jobs, first=(EVERY_WAY,))
        failures, y = {}, {}
        for index, *ports in zip(settings, results[::2], results[1::2], strict=True):
            if failure := ports[0].failure or ports[1].failure:
                failures[index] = f"{failure} in AC"
            else:
                y[index] = [[port[current] for port in ports] for current in vectors[1:]]
                simulated = ports[0]["frequency"].real
        if y:
            assert solution.s is not None
            s = y_to_s(-self.copies * np.moveaxis(np.array(list(y.values())), -1, 1))
            solution.s[list(y)] = grid.resample(simulated, s, frequency)
        return failures

    def with_params(self, **params: float) -> "TwoPort":
        return replace(self, bench=self.bench.with_params(**params))


def simulate_sweep(
    device: DeviceUnderTest | Bench,
    sweep: Sweep,
    *,
    polarity: Polarity = "npn",
    copies: int = 1,
    probe: ProbeResistance = NO_PROBE,
    points: Mask | None = None,
) -> SimulatedSweep:
    """Simulate a sweep at its own biases, drive, temperature and frequencies.

    Only the forced quantities of `sweep` are read. Pass ``Bench(device)`` to share its set-up between sweeps.
    """
    bench = device if isinstance(device, Bench) else Bench(device)
    return solve_sweeps(TwoPort(bench, polarity, copies, probe).solve, [sweep], None if points is None else [points])[0]
