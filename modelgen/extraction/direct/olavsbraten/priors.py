"""The card that is assumed before any step has run: the material's laws, sized by the structure's currents."""

import math

import numpy as np

from modelgen.extraction.direct.olavsbraten.active import total_delay
from modelgen.extraction.direct.olavsbraten.bench import Bench
from modelgen.families.registry import DIRECT_CARD
from modelgen.measurements.dataset import Kind

USUAL_RISE = 20.0  # K, at the top of the measured range
SMALL_DEVICE_RTH = 3000.0  # K/W


def top_current(bench: Bench) -> float:
    """Return the highest collector current in range, which sets the scale of every size-dependent guess."""
    sweeps = bench.dataset.of_kind(Kind.GUMMEL, Kind.OUTPUT, Kind.ACTIVE_S)
    currents = np.concatenate([[1e-6], *(sweep.ic[bench.bias_range.holds(sweep)] for sweep in sweeps)])
    return float(np.nanmax(currents))


def geometric_rth(bench: Bench) -> float | None:
    """Estimate Rth as that of a rectangular heat source on a half space, if the geometry is known."""
    drawn = bench.dataset.geometry
    if drawn is None or not drawn.le or not drawn.we:
        return None
    finger = math.log(4 * max(drawn.le / drawn.we, 1)) / (
        math.pi * bench.material.conductivity * max(drawn.le, drawn.we)
    )
    return finger / (1 + 0.65 * (drawn.nx - 1)) / bench.dataset.copies


def assumed_card(bench: Bench) -> dict[str, float]:
    material, current = bench.material, top_current(bench)
    rth = geometric_rth(bench) or min(USUAL_RISE / (current * max(bench.bias_range.vce[1], 1.0)), SMALL_DEVICE_RTH)
    resistance = 0.05 / current
    card = DIRECT_CARD.defaults | {
        "is": current * math.exp(-(material.band_gap - 0.25) / bench.vt),
        "ea": material.band_gap,
        "eaie": material.band_gap + material.hole_barrier,
        "eane": material.band_gap + material.hole_barrier,
        "eaic": material.collector_gap,
        "eanc": material.collector_gap,
        "pe": material.emitter_potential,
        "pc": material.collector_potential,
        "xrbx": material.base_exponent,
        "xrbi": material.base_exponent,
        "xrcx": material.collector_exponent,
        "xrci": 1.0,
        "rth": rth,
        "cth": material.thermal_time / rth,
        **{"re": resistance, "rbx": 2 * resistance, "rbi": 2 * resistance},
        **{"rcx": resistance, "rci": resistance, "rbp": resistance},
    }
    _, delay = total_delay(bench)
    if len(delay) or any(sweep.s is not None for sweep in bench.dataset.sweeps):
        tf = float(delay.min()) / 2 if len(delay) else 1e-12
        cje = 3 * tf * current
        card |= {"tf": tf if len(delay) else 0.0, "cje": cje, "cbeo": cje / 4, "cceo": cje / 10}
        card |= {"cjc": cje / 6, "cjep": cje / 3, "cbco": cje / 10, "lb": 2e-12, "lc": 2e-12, "le0": 1e-12}
        if material.substrate_junction:
            card |= {"cjcp": cje / 3, "rsub": 200.0, "csub": cje / 3}
    return card
