"""Junction capacitances as branches of the common-emitter pi network, and the biases at which a CV meter sees them."""

import numpy as np

from modelgen.measurements.dataset import CapacitanceSweep, Drive, Kind, Sweep
from modelgen.physics import Complexes, Floats, Indices

# The sum of Y's entries with these factors is the branch's admittance.
BRANCHES = {"be": ((1, 1), (0, 0)), "bc": ((0, -1), (0, 0)), "cs": ((0, 1), (0, 1))}
METER_FREQUENCY = 1e8  # Hz; above the thermal corner and far below any RC one
METER_CEILING = 0.5  # V; further forward the junction conducts, which misleads a meter


def branch_capacitance(junction: str, y: Complexes, frequency: Floats | float) -> Floats:
    """Read `y` (..., F, 2, 2) at each frequency."""
    return (y.imag * BRANCHES[junction]).sum(axis=(-2, -1)) / (2 * np.pi * frequency)


def scored_readings(curve: CapacitanceSweep) -> Indices:
    return np.flatnonzero((curve.voltage <= METER_CEILING) & (curve.capacitance > 0))


def meter_biases(curve: CapacitanceSweep, readings: Indices) -> Sweep:
    """Return the biases of these readings, with the other intrinsic junction at zero."""
    voltage, count = curve.voltage[readings], len(readings)
    zero, unsound = np.zeros(count), np.zeros(count, dtype=bool)
    vbe, vce = (voltage, voltage) if curve.junction == "be" else (zero, -voltage)
    return Sweep(
        curve.source, Kind.COLD_S, Drive.VBE, curve.temperature, vbe, vce, zero, zero, zero, unsound, unsound,
        curve=zero.astype(np.int64), frequency=np.array([METER_FREQUENCY]),
    )  # fmt: skip
