"""One sweep in whichever simulator the device belongs to."""

from modelgen.simulators.available import load
from modelgen.simulators.biases import solve_sweeps
from modelgen.simulators.two_port import TwoPort
from modelgen.simulators.vacask.bench import VacaskDevice, VacaskTwoPort


def simulate_sweep(device, sweep, points=None, **bench):
    port = VacaskTwoPort(device, **bench) if isinstance(device, VacaskDevice) else TwoPort(load(device), **bench)
    return solve_sweeps(port.solve, [sweep], None if points is None else [points])[0]
