"""Gain against input power, with 50 ohm on both sides of the transistor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements.dataset import Polarity
from modelgen.physics import ROOM_TEMPERATURE, Z0, Floats
from modelgen.simulators.available import load
from modelgen.simulators.biases import Biases
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.jobs import Job
from modelgen.simulators.two_port import TwoPort
from modelgen.verification.checks.circuits import POWER_CYCLES, fundamental, power_stage


@dataclass(frozen=True, eq=False)
class PowerSweep:
    """Simulated power at the fundamental. NaN where the transient failed."""

    frequency: float
    input_dbm: Floats  # available from the source
    output_dbm: Floats
    failures: Mapping[int, str]

    @property
    def gain_db(self) -> Floats:
        return self.output_dbm - self.input_dbm

    @property
    def compression_dbm(self) -> float | None:
        """The input power at which the gain first falls 1 dB below that of the weakest drive, if it does."""
        loss = self.gain_db[0] - self.gain_db
        beyond = np.flatnonzero(loss >= 1.0)
        if len(beyond) == 0 or np.isnan(loss[beyond[0] - 1]):
            return None
        around = slice(beyond[0] - 1, beyond[0] + 1)
        return float(np.interp(1.0, loss[around], self.input_dbm[around]))


def power_sweep(
    device: DeviceUnderTest,
    *,
    current: float,
    vce: float,
    frequency: float = 77e9,
    input_dbm: Sequence[float] = tuple(range(-30, 7, 3)),
    temperature: float = ROOM_TEMPERATURE,
    polarity: Polarity = "npn",
) -> PowerSweep:
    """Run ngspice_decks/circuits/power_sweep.cir.j2 at each input power.

    The base is held at the voltage that gives the quiescent emitter `current`. A run is far shorter than the
    thermal time constant, so the junction stays at its quiescent temperature, as in a pulsed measurement.
    """
    port = TwoPort(load(device), polarity)
    quiescent = port.solve(Biases.of("ie", current, vce, temperature))
    if quiescent.failures:
        raise InputError(f"{device.subcircuit} has no bias of {current:g} A at {vce:g} V ({quiescent.failures[0]})")
    available = np.sort(np.array(input_dbm, dtype=float))
    output, failures = np.full(len(available), np.nan), {}
    for k, dbm in enumerate(available):
        circuit = power_stage(float(quiescent.vbe[0]), vce, port.sign, frequency, dbm)
        job = Job(circuit.analysis, ("time", "v(out)"), time_limit=60.0)
        [run] = circuit.run(port.bench, temperature, [job], steady=True)
        if run.ok:
            volts = fundamental(run["time"], run["v(out)"], frequency, POWER_CYCLES / frequency, cycles=2)
            output[k] = 10 * np.log10(volts**2 / (2 * Z0) / 1e-3)
        else:
            failures[k] = str(run.failure)
    return PowerSweep(frequency, available, output, failures)
