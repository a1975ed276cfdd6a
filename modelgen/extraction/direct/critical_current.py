"""The critical current against Vce, and the storage time beyond it, from the fall of fT."""

import numpy as np

from modelgen.extraction.direct.curve_fit import fit_curve
from modelgen.extraction.direct.olavsbraten.bench import Bench, Values
from modelgen.measurements.dataset import Kind
from modelgen.measurements.twoport import s_to_y, spot_ft_fmax
from modelgen.physics import Floats

FALLEN = 1.25  # the delay must grow by this past its least for the roll-off to count as measured
DEEPEST = 8.0  # beyond this growth, and below the lowest Vce, the collector junction's own charge takes over
LOWEST_VCE = 0.25  # V, inside the resistances
KNEE_VOLTAGE = 0.1  # V; the inner Vce at which the critical current vanishes
SOFTNESS = 0.05
# In logarithms from the first guess. Self-heating lowers the critical current at high Vce, which would pass for an
# early saturation of the carriers: that voltage is held close.
REACH = np.array([3.0, 3.0, 3.0, 0.2, 3.0, 3.0])
PRIOR_WEIGHT = 0.03  # a factor of e from the first guess costs as much as this relative error at every bias


def _delays(bench: Bench, values: Values) -> tuple[Floats, Floats, Floats]:
    """Return Ic, the inner Vce and 1/(2 pi fT) of every active bias."""
    rows = [np.empty((3, 0))]
    for sweep in bench.sweeps(Kind.ACTIVE_S):
        assert bench.band is not None and sweep.frequency is not None and sweep.s is not None
        spot = bench.band.holds(sweep.frequency)
        ft = spot_ft_fmax(sweep.frequency[spot], s_to_y(sweep.s[:, spot]))[0]
        rows.append(np.array([sweep.ic, sweep.vce - sweep.ic * (values["re"] + values["rcx"]), 1 / (2 * np.pi * ft)]))
    table = np.concatenate(rows, axis=1)
    ic, vce, delay = table[:, np.isfinite(table).all(axis=0) & (table[0] > 0) & (table[1] > LOWEST_VCE)]
    return ic, vce, delay


def roll_off(bench: Bench, values: Values) -> dict[str, float]:
    """Fit the delay of all active biases to a charging time, a transit time and the storage of base push-out.

    The critical current is ohmic at low Vce and limited by the carriers' velocity above it, and the push-out follows
    HICUM's injection width (Schröter and Lee, IEEE Trans. Electron Devices 46, 1999). Self-heating is left in, so
    the result is a starting value.

    Returns
    -------
    dict
        Empty where fT was not measured past its peak. `saturated` (A) is the critical current once the carriers
        have saturated, which takes the inner Vce `saturating`; a further `doubling` (V) doubles it. `storage` (s) is
        the delay that is added far beyond it, and `softness` that of its onset.
    """
    ic, vce, delay = _delays(bench, values)
    if not len(ic):
        return {}
    least, peak = float(delay.min()), float(ic[delay.argmin()])
    if not ((ic > peak) & (delay > FALLEN * least)).any():
        return {}
    near = (ic > peak / 10) & (delay < DEEPEST * least)
    ic, drive, delay = ic[near], vce[near] - KNEE_VOLTAGE, delay[near]
    guess = np.array([0.7 * least, 0.3 * least * peak, 1.5 * peak, 0.8, 10.0, 10 * least])

    def errors(logarithms: Floats) -> Floats:
        transit, charging, saturated, vlim, doubling, storage = guess * np.exp(logarithms)
        critical = saturated * drive / np.hypot(drive, vlim) * (1 + np.maximum(drive - vlim, 0) / doubling)
        excess = 1 - critical / ic
        root = np.sqrt(excess**2 + SOFTNESS)
        width = (excess + root) / (1 + np.sqrt(1 + SOFTNESS))
        model = transit + charging / ic + storage * width**2 * (1 + 2 * critical / (ic * root))
        return np.concatenate([np.log(model / delay) / np.sqrt(len(ic)), PRIOR_WEIGHT * logarithms])

    found = guess * np.exp(fit_curve(errors, np.zeros(len(guess)), -REACH, REACH))
    names = ("saturated", "saturating", "doubling", "storage")
    return dict(zip(names, found[2:].tolist(), strict=True)) | {"softness": SOFTNESS}
