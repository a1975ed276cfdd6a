"""Make a self-heated VBIC card work in ngspice 39, which never stores the temperature rise between iterations.

That has two effects. AC analysis evaluates the charges at ambient temperature but at the hot junction voltages, so
most of the transit charge is lost. And the step limiter measures each rise from zero, so none above 100 K converges.

For the first, an energy `shift` is taken out of every activation energy and put back as a voltage
shift * (T / tnom - 1) in the base lead. The currents stay the same, but they now depend so little on the card's own
temperature that the charges come out nearly right without it. For the second, the card's temperature stops at
`CEILING`, and the rest of the rise acts through Vbe and Ib, matched at the hottest bias of the valid range.
"""

from dataclasses import dataclass

import numpy as np

from modelgen.engine import dc
from modelgen.engine.circuit import Circuit
from modelgen.engine.probing import biases_at, highest_inner_vbe
from modelgen.formulas.extracted import Extracted
from modelgen.measurements.dataset import Geometry
from modelgen.physics import thermal_voltage

CEILING = 97.0  # K
SHIFTED = ("ea", "eaie", "eane", "eaic", "eanc")


@dataclass(frozen=True)
class OldVbicPatch:
    tnom: float  # K
    shift: float  # eV
    early_exponent: float  # added to xis, since the shift also moves the charges behind the Early effect
    volts_per_kelvin: float  # added to Vbe above the ceiling
    share_per_kelvin: float  # of Ic, added to Ib above the ceiling


def old_vbic_patch(extracted: Extracted) -> OldVbicPatch:
    ranges = extracted.sizing.ranges if extracted.sizing else {}
    largest = Geometry(int(ranges.get("nx", (1, 1))[1]), *(ranges[n][1] if n in ranges else None for n in ("le", "we")))
    values, tnom = extracted.instance(largest), extracted.tnom
    vbe, vce = extracted.bias_range.vbe[1], extracted.bias_range.vce[1]
    cold = Circuit.of(extracted.model, values | {"rth": 0.0}, tnom)
    junction = highest_inner_vbe(extracted.model, values, tnom, extracted.bias_range)
    # The voltage at which the diffusion capacitance, Is(T) exp(V / nVt) / Vt, would not depend on temperature.
    shift = values["ea"] + (values["xis"] - values["nf"]) * thermal_voltage(tnom) - junction
    slopes = [1 / values[name] if values[name] else 0.0 for name in ("ver", "vef")]
    early = values["nf"] * shift * sum(slopes) / (1 + junction * slopes[0] / (1 - values["me"]))
    numbers = (shift, early, *_beyond_ceiling(values, cold, vbe, vce, shift))
    return OldVbicPatch(tnom, *(float(f"{number:.3g}") for number in numbers))


def _beyond_ceiling(
    values: dict[str, float], cold: Circuit, top: float, vce: float, shift: float
) -> tuple[float, float]:
    """Compare a hot bias near the range's corner with the same collector current at the ceiling."""
    vbe, plain = top + np.arange(-10, 20) * 0.01, (shift / cold.tnom, 0.0)
    heated = Circuit.of(cold.model, values, cold.tnom)
    points = dc.solve(heated, biases_at(vbe, vce, cold.tnom))
    rise = points.unknowns[:, heated.graph.thermal]
    beyond = np.flatnonzero(points.solved & (rise > CEILING + 5) & (rise < CEILING + 60))
    if not len(beyond):
        return plain
    k = beyond[np.abs(vbe[beyond] - top).argmin()]
    _, ib, ic = (column[k] for column in dc.terminal_values(heated, points.unknowns))
    held = dc.solve(cold, biases_at(vbe[k], vce, cold.tnom + CEILING, ic))
    if not held.solved[0]:
        return plain
    held_vbe, held_ib, _ = dc.terminal_values(cold, held.unknowns)
    return (held_vbe[0] - vbe[k]) / (rise[k] - CEILING), (ib - held_ib[0]) / ic / (rise[k] - CEILING)
