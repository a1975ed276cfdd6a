"""Tell whether the measured transistor sits in a package, and make a first guess at one."""

import numpy as np

from modelgen.formulas.package import SHELLS
from modelgen.measurements.bands import sound_frequencies
from modelgen.measurements.dataset import Sweep
from modelgen.measurements.twoport import inverse, s_to_y
from modelgen.physics import Z0, Floats

# H, in the base loop. Pads on a wafer leave under 100 pH, and the shortest bond wire with its lead has over 200.
SMALLEST_PACKAGE = 1.5e-10
LEAD_IMPEDANCE = 2.5 * Z0  # sqrt(L / C) of a lead over its ground, roughly


def loop_inductances(sweeps: list[Sweep]) -> tuple[float, float]:
    """Return the inductance of the base loop, and the emitter's share of it; zeros if the input never turns inductive.

    Well above the corner of the gain, h11 is R + j omega L + 1 / (j omega C), so omega Im h11 is a straight line
    against omega squared. Z12 is the emitter's impedance. Both hold below the resonance with the package's
    capacitance, and best at high current.
    """
    found = []
    for sweep in sweeps:
        assert sweep.frequency is not None and sweep.s is not None
        sound = sound_frequencies(sweep)
        omega = 2 * np.pi * sweep.frequency[sound]
        for y in s_to_y(sweep.s[~(sweep.ic < np.median(sweep.ic))][:, sound]):
            reactance = (1 / y[:, 0, 0]).imag
            clear = np.maximum.accumulate(reactance) < Z0 / 2
            band = clear & (omega >= omega[clear].max(initial=0.0) / 2)
            if band.sum() > 1 and reactance.max() > 0:
                emitter = np.median(inverse(y[band])[:, 0, 1].imag / omega[band])
                found.append((_slope(omega[band] ** 2, (omega * reactance)[band]), emitter))
            else:
                found.append((0.0, 0.0))
    loop, emitter = np.median(found, axis=0) if found else (0.0, 0.0)
    return max(float(loop), 0.0), float(np.clip(emitter, 0.05 * abs(loop), 0.5 * abs(loop)))


def _slope(x: Floats, y: Floats) -> float:
    return float((x - x.mean()) @ y / np.sum((x - x.mean()) ** 2))


def first_package(loop: float, emitter: float, feedback: float) -> dict[str, float]:
    """Share the inductances between wires and leads, with the collector's like the base's. `feedback` is all of Cbc."""
    loop = max(loop, SMALLEST_PACKAGE)
    emitter = max(emitter, 0.05 * loop)
    series, shunt = loop - emitter, (loop - emitter) / LEAD_IMPEDANCE**2
    values: dict[str, float] = {}
    for shell, share in zip(SHELLS, (0.6, 0.4), strict=True):
        values |= dict(zip(shell.inductances, (share * series, share * series, 0.6 * share * emitter), strict=True))
        values |= dict(zip(shell.capacitances, (share * shunt, share * shunt, 0.05 * share * feedback), strict=True))
    return values
