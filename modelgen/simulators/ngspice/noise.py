"""The noise of a subcircuit in ngspice, on the two-port bench with a tuner at its base."""

from collections.abc import Callable

import numpy as np

from modelgen.physics import Floats
from modelgen.simulators.biases import Biases
from modelgen.simulators.frequency_grid import FrequencyGrid
from modelgen.simulators.jobs import Job
from modelgen.simulators.ngspice import session
from modelgen.simulators.ngspice.deck import Deck
from modelgen.simulators.ngspice.two_port import EVERY_WAY, settings_of
from modelgen.simulators.ngspice.workarounds import HEATED_AC_FIXED_IN
from modelgen.simulators.solution import SimulatedSweep
from modelgen.simulators.source_pull import chain_of, sources
from modelgen.simulators.two_port import TwoPort

VECTORS = ("noise1.frequency", "noise1.inoise_spectrum")


def pull_source(port: TwoPort, deck_of: Callable[[bool], Deck], biases: Biases, frequency: Floats) -> SimulatedSweep:
    """Solve the operating points, then the noise at each. `deck_of` is told whether the temperature will be held."""
    point, grid, pulled = port.solve(biases), FrequencyGrid.covering(frequency), sources(frequency)
    solved, settings = np.flatnonzero(point.solved).tolist(), settings_of(port, biases)
    hold = port.bench.holds_temperature and (port.isothermal or session.version() < HEATED_AC_FIXED_IN)
    hold = hold and bool(np.isfinite(point.rise[solved]).all())
    deck = deck_of(hold)
    jobs = []
    for k in solved:
        held = deck.workarounds.held_at(dict.fromkeys(deck.workarounds.thermal_vectors, float(point.rise[k])))
        for ohms, henries in pulled:
            commands = (*settings[k], *held * hold, f"alter rtuner={ohms!r}", f"alter ltuner={henries!r}")
            jobs.append(Job(f"noise v(port_c) vport_b {grid.sweep}", VECTORS, commands, port.time_limit))
    results = deck.run(jobs, first=(EVERY_WAY, "unset sqrnoise"))
    chain, failures = np.full((len(biases), len(frequency), 2, 2), np.nan, dtype=complex), dict(point.failures)
    for number, k in enumerate(solved):
        four = results[number * len(pulled) :][: len(pulled)]
        if failure := next((result.failure for result in four if not result.ok), None):
            failures[k] = f"{failure} in the noise analysis"
            continue
        hertz, densities = four[0][VECTORS[0]].real, np.stack([result[VECTORS[1]] ** 2 for result in four], axis=-1)
        chain[k] = grid.resample(hertz, chain_of(densities[None], pulled, hertz, port.copies), frequency)[0]
    return SimulatedSweep(point.vbe, point.ib, point.ic, point.rise, chain).without(failures)
