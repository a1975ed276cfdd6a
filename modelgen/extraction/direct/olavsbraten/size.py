"""What the transistor's size says of its thermal resistance and, for an alloy base, of its band gap."""

import math

import numpy as np

from modelgen.extraction.direct.olavsbraten.bench import Bench
from modelgen.extraction.direct.olavsbraten.cold import capacitance_curve
from modelgen.extraction.direct.olavsbraten.gummel import steepest_line
from modelgen.physics import thermal_voltage

CAPACITANCE_DENSITY = 0.02  # F/m^2; zero-bias Cbe of a SiGe HBT per emitter area, its edges included
TRUST = 0.6  # share of a difference in Is per area that is put down to the band gap, and not to doping or the area
REFERENCE = 300.0  # K


def ideal_saturation_current(bench: Bench) -> float | None:
    """Return the Is at 300 K of a diode of ideality one that meets the Gummel plot at the top of its straight part."""
    if (curve := bench.forward_gummel()) is None:
        return None
    line = steepest_line("", curve.vbe, curve.ic, bench.vt)
    cooling = bench.material.band_gap * (1 / bench.vt - 1 / thermal_voltage(REFERENCE))
    exponent = line.top / bench.vt * (1 / line.ideality - 1) + cooling
    return line.saturation * (REFERENCE / bench.tnom) ** 3 * math.exp(min(max(exponent, -200), 200))


def band_gap(bench: Bench) -> float:
    """Return the base's band gap. An alloy's shows in Is per area, which grows e-fold for each kT less of it."""
    material, drawn = bench.material, bench.dataset.geometry
    if material.gap_range is None or (saturation := ideal_saturation_current(bench)) is None:
        return material.band_gap
    voltage, capacitance = capacitance_curve(bench, "be")
    if len(voltage):
        area = float(np.interp(0.0, voltage, capacitance)) / CAPACITANCE_DENSITY
    elif drawn is not None and drawn.le and drawn.we:
        area = drawn.nx * drawn.le * drawn.we * bench.dataset.copies
    else:
        return material.band_gap
    narrowing = TRUST * thermal_voltage(REFERENCE) * math.log(saturation / area / material.saturation_density)
    return float(np.clip(material.band_gap - narrowing, *material.gap_range))


def spreading_rth(bench: Bench) -> float:
    """Estimate Rth as that of a heat source on a half space: the drawn fingers, or a square as large as Is implies."""
    material, drawn = bench.material, bench.dataset.geometry
    if drawn is None or not drawn.le or not drawn.we:
        area = (ideal_saturation_current(bench) or 0.0) / material.saturation_density
        return 1 / (2 * material.conductivity * math.sqrt(min(max(area, 1e-13), 1e-6)))
    finger = math.log(4 * max(drawn.le / drawn.we, 1)) / (math.pi * material.conductivity * max(drawn.le, drawn.we))
    return finger / (1 + 0.65 * (drawn.nx - 1)) / bench.dataset.copies
