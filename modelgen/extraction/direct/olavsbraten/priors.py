"""The card that is assumed before any step has run: the material's laws, sized by the structure's currents."""

import math

from modelgen.extraction.direct.olavsbraten.active import total_delay
from modelgen.extraction.direct.olavsbraten.bench import Bench, top_current
from modelgen.extraction.direct.olavsbraten.size import REFERENCE, band_gap, spreading_rth
from modelgen.families.registry import DIRECT_CARD
from modelgen.physics import thermal_voltage

USUAL_RISE = 20.0  # K, at the top of the measured range
UNSEEN_RISE = 5.0  # K; the same until output curves show more, since a wrong guess would bend the Gummel plot


def assumed_laws(bench: Bench) -> dict[str, float]:
    """Return the material's temperature laws."""
    material, gap = bench.material, band_gap(bench)
    as_exponent = material.gain_exponent * thermal_voltage(REFERENCE)
    return {
        "ea": gap,
        "eaie": gap + material.hole_barrier - as_exponent,
        "eane": gap + material.recombination_barrier,
        "eaic": material.collector_gap - as_exponent,
        "eanc": material.collector_gap,
        "xii": DIRECT_CARD.defaults["xis"] + material.gain_exponent,
        "xre": material.emitter_exponent,
        "xrbx": material.base_exponent,
        "xrbi": material.base_exponent,
        "xrcx": material.collector_exponent,
        "xrci": 1.0,
    }


def assumed_card(bench: Bench) -> dict[str, float]:
    material, current, drawn = bench.material, top_current(bench), bench.dataset.geometry
    rth = spreading_rth(bench)
    if drawn is None or not drawn.le or not drawn.we:  # the size is then a guess
        rise = USUAL_RISE if bench.forward_gummel() is None else UNSEEN_RISE
        rth = min(rth, rise / (current * max(bench.bias_range.vce[1], 1.0)))
    resistance = 0.05 / current
    card = DIRECT_CARD.defaults | assumed_laws(bench)
    card |= {
        "is": current * math.exp(-(material.band_gap - 0.25) / bench.vt),
        "pe": material.emitter_potential,
        "pc": material.collector_potential,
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
