"""One sweep in whichever simulator the device belongs to."""

from modelgen.simulators.biases import solve_sweeps
from modelgen.simulators.ngspice.bench import Bench
from modelgen.simulators.ngspice.two_port import TwoPort
from modelgen.simulators.vacask.bench import VacaskDevice, VacaskTwoPort


def simulate_sweep(device, sweep, points=None, **bench):
    if isinstance(device, VacaskDevice):
        port = VacaskTwoPort(device, **bench)
    else:
        port = TwoPort(device if isinstance(device, Bench) else Bench(device), **bench)
    return solve_sweeps(port.solve, [sweep], None if points is None else [points])[0]
