"""DC and S-parameters of a subcircuit in ngspice, each bias from a cold start."""

from dataclasses import dataclass, replace

import numpy as np

from modelgen.measurements.dataset import Polarity, ProbeResistance, Sweep
from modelgen.measurements.twoport import y_to_s
from modelgen.physics import Floats, Mask
from modelgen.simulators import ngspice
from modelgen.simulators.ngspice import Job, Result
from modelgen.verification.bench import Bench, Deck
from modelgen.verification.biases import Biases, solve_sweep
from modelgen.verification.device import DeviceUnderTest
from modelgen.verification.frequency_grid import FrequencyGrid
from modelgen.verification.results import SimulatedSweep
from modelgen.verification.vbic_workarounds import HEATED_AC_FIXED_IN

NO_PROBE = ProbeResistance()
ACCURATE = "reltol=1e-4 gmin=1e-15"  # the default gmin would add picoamps to a Gummel plot
RISE_LIMITS = (-1.0, 1000.0)  # K; a solution outside is an artefact of the equations, not a state of the device
SOURCES = {"vbe": "vb", "ib": "ib", "ie": "ie"}


@dataclass(frozen=True)
class TwoPort:
    """A subcircuit on the common-emitter bench."""

    bench: Bench
    polarity: Polarity = "npn"
    copies: int = 1  # equal transistors in parallel share the current equally, so one of them is simulated
    probe: ProbeResistance = NO_PROBE
    options: str = ACCURATE
    time_limit: float = 2.0  # per analysis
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
        hold = frequency is not None and (self.isothermal or ngspice.version() < HEATED_AC_FIXED_IN)
        deck = self.deck(biases, read_cards=hold)
        base = self.sign * biases.value / (1 if biases.forced == "vbe" else self.copies)
        settings = [
            (f"alter {SOURCES[biases.forced]} dc={b:.12g}", f"alter vc dc={c:.12g}", f"alter vs dc={s:.12g}")
            for b, c, s in zip(base, self.sign * biases.vce, self.sign * biases.vse, strict=True)
        ]
        rise = () if self.bench.rise_node is None else (f"v({self.bench.rise_node})",)
        vectors = ("v(base)", "i(vb)", "i(vc)", *rise, *(deck.workarounds.thermal_vectors if hold else ()))
        results = deck.run([Job("op", vectors, setting, self.time_limit) for setting in settings])

        solution = SimulatedSweep.blank(len(biases), frequency)
        failures = {}
        for index, result in enumerate(results):
            if reason := _objection(result, vectors[3:]):
                failures[index] = reason
                continue
            solution.vbe[index] = self.sign * result["v(base)"][0]
            solution.ib[index] = -self.sign * self.copies * result["i(vb)"][0]
            solution.ic[index] = -self.sign * self.copies * result["i(vc)"][0]
            solution.rise[index] = result[rise[0]][0] if rise else np.nan
        if biases.forced == "ib":
            solution.ib[solution.solved] = biases.value[solution.solved]
        if frequency is not None:
            held = {
                int(k): (*settings[k], *(deck.workarounds.held_at(results[k]) if hold else ()))
                for k in np.flatnonzero(solution.solved)
            }
            failures |= self._fill_s(solution, deck, held, frequency)
        return solution.without(failures)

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
        results = deck.run(jobs)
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

    def simulate(self, sweep: Sweep, points: Mask | None = None) -> SimulatedSweep:
        return solve_sweep(self.solve, sweep, points)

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
    return TwoPort(bench, polarity, copies, probe).simulate(sweep, points)


def _objection(result: Result, rise_vectors: tuple[str, ...]) -> str | None:
    """Say why an operating point is no result."""
    if result.failure is not None:
        return str(result.failure)
    if any(not RISE_LIMITS[0] < result[name][0] < RISE_LIMITS[1] for name in rise_vectors):
        return "thermal runaway"
    if any("Transient op finished" in line for line in result.log):
        # ngspice's last resort returns the state after 10 µs of transient, settled or not.
        return "no convergence"
    return None
