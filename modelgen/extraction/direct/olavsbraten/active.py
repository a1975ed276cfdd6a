"""Step 11: transit time and the finer split of the resistances, from active S-parameters."""

import numpy as np

from modelgen.extraction.direct.olavsbraten.bench import Bench, Values, skipped, straight_line
from modelgen.formulas.evidence import StepResult
from modelgen.measurements.bands import sound_frequencies
from modelgen.measurements.dataset import Kind
from modelgen.measurements.twoport import s_to_y, spot_ft_fmax
from modelgen.physics import Floats


def total_delay(bench: Bench) -> tuple[Floats, Floats]:
    """Return Ic and 1/(2 pi fT) along the curve that reaches the highest fT, up to that peak."""
    band, best = bench.band, (np.empty(0), np.empty(0))
    for curve in bench.curves(Kind.ACTIVE_S):
        assert band is not None and curve.frequency is not None and curve.s is not None
        spot = band.holds(curve.frequency)
        delay = 1 / (2 * np.pi * spot_ft_fmax(curve.frequency[spot], s_to_y(curve.s[:, spot]))[0])
        ic = np.where(curve.ic > 0, curve.ic, np.nan)
        peak = ic[delay.argmin()]
        rising = (ic <= peak) & (ic >= peak / 15)
        if rising.any() and (rising.sum() > 2, -delay.min()) > (len(best[0]) > 2, -best[1].min(initial=np.inf)):
            best = ic[rising], delay[rising]
    return best


def input_resistance(bench: Bench) -> float:
    """Return Rb + Re, as the real part of 1/(Y11 + Y12) where Cbe shorts the junction."""
    found = []
    for sweep in bench.sweeps(Kind.ACTIVE_S):
        assert sweep.s is not None
        y = s_to_y(sweep.s[bench.bias_range.holds(sweep)][:, sound_frequencies(sweep)[-3:]])
        found += list((1 / (y[..., 0, 0] + y[..., 0, 1])).real.mean(axis=1))
    return float(np.quantile(found, 0.3)) if found else 0.0


def active_bias(bench: Bench, values: Values) -> StepResult:
    name = "11. Active S-parameters"
    ic, delay = total_delay(bench)
    if not len(ic):
        return skipped(name, "S-parameters and Ic at several active biases, up to peak fT")
    found = {}
    for parameter in ("rbx", "rbi", "rcx"):
        estimate = bench.small_signal.estimates.get(parameter)
        if estimate is not None and not estimate.assumed and estimate.value > 0:
            found[parameter] = estimate.value
    base = input_resistance(bench) - values["re"]
    if base > 0 and not found.keys() >= {"rbx", "rbi"}:
        outer = min(found.get("rbx", 0.4 * base), 0.9 * base)
        found |= {"rbx": outer, "rbi": base - outer}
    total = values["rcx"] + values["rci"]
    if "rcx" in found:
        found["rcx"] = float(np.clip(found["rcx"], 0.15 * total, 0.9 * total))
        found["rci"] = total - found["rcx"]
    _, intercept, line = straight_line("Transit time", "1/Ic (1/A)", "1/(2 pi fT) (s)", 1 / ic, delay)
    charging = (values["re"] + found.get("rcx", values["rcx"])) * (values["cjc"] + values["cjep"] + values["cbco"])
    found["tf"] = max(min(intercept, delay.min()) - charging, 0.3 * float(delay.min()))
    return StepResult(name, found, "", (line,))
