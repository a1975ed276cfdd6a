"""Physical constants and the array types used throughout."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Mask = NDArray[np.bool_]
Indices = NDArray[np.int64]

# VBIC pins these two values. Every model here shares them, so that cards mean the same in each simulator.
BOLTZMANN = 1.380662e-23
CHARGE = 1.602189e-19
ZERO_CELSIUS = 273.15
ROOM_TEMPERATURE = 300.15
Z0 = 50.0


def thermal_voltage(temperature: float) -> float:
    """Return kT/q in volts at a temperature in kelvin."""
    return BOLTZMANN * temperature / CHARGE


def from_room(temperature: float) -> float:
    """Return the distance from 27 C, by which one of several measured temperatures becomes the reference."""
    return abs(temperature - ROOM_TEMPERATURE)
