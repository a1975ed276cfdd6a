"""Let ngspice 39 solve a VBIC card that heats by more than 100 K.

That release never stores the last temperature rise, so its step limiter measures every iterate against zero and
refuses any rise above 100 K. The guard holds the card's thermal node just below that. The rest of the rise acts
through the two things that matter most, the turn-on voltage and the base current, matched here at the hottest bias.
"""

from dataclasses import dataclass

import numpy as np

from modelgen.devices import vbic
from modelgen.devices.parameter_set import ParameterSet
from modelgen.engine import dc
from modelgen.engine.circuit import DRIVES, Biases, Circuit
from modelgen.measurements.dataset import Drive, Geometry

CEILING = 98.0  # K
NEAR_CEILING = 0.75  # corners and a warm ambient add to the nominal rise


@dataclass(frozen=True)
class ThermalGuard:
    ceiling: float
    volts_per_kelvin: float  # added to Vbe
    share_per_kelvin: float  # of Ic, added to Ib


def thermal_guard(parameters: ParameterSet) -> ThermalGuard | None:
    """Return the guard, or None for a card that stays cool enough throughout its valid range."""
    ranges = parameters.sizing.ranges if parameters.sizing else {}
    largest = Geometry(int(ranges.get("nx", (1, 1))[1]), *(ranges[n][1] if n in ranges else None for n in ("le", "we")))
    values = parameters.instance("vbic", largest)
    heated = Circuit.of(vbic.MODEL, values, parameters.tnom)
    vbe = parameters.bias_range.vbe[1] + np.arange(-10, 20) * 0.01
    vce, zero = np.full(len(vbe), parameters.bias_range.vce[1]), np.zeros(len(vbe))
    points = dc.solve(heated, Biases(zero.astype(int), vbe, vce, zero, zero, zero, zero + parameters.tnom))
    rise = np.where(points.solved, points.unknowns[:, heated.graph.thermal], np.nan)
    if not np.nanmax(rise[:11], initial=0.0) > NEAR_CEILING * CEILING or not (rise > CEILING + 5).any():
        return None
    beyond = np.flatnonzero(rise > CEILING + 5)
    k = beyond[np.abs(beyond - 10).argmin()]
    _, ib, ic = (column[k : k + 1] for column in dc.terminal_values(heated, points.unknowns))
    held = Circuit.of(vbic.MODEL, values | {"rth": 0.0}, parameters.tnom)
    forced = np.array([DRIVES.index(Drive.IC)])
    cooler = dc.solve(
        held, Biases(forced, vbe[k : k + 1], vce[:1], zero[:1], ib, ic, zero[:1] + parameters.tnom + CEILING)
    )
    if not cooler.solved[0]:
        return None
    cool_vbe, cool_ib, _ = dc.terminal_values(held, cooler.unknowns)
    slopes = np.array([cool_vbe[0] - vbe[k], (ib[0] - cool_ib[0]) / ic[0]]) / (rise[k] - CEILING)
    return ThermalGuard(CEILING, *(float(f"{slope:.3g}") for slope in slopes))
