"""The measured biases around the valid range, where circuits go anyway, and the output conductance within it.

These figures are reported and have no limit, since a model does not claim to hold there.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from modelgen.figures.catalogue import IB_VCB_LIMIT
from modelgen.figures.cutoff import spot_values
from modelgen.measurements.bands import SpotBand
from modelgen.measurements.dataset import BiasRange, Drive, Kind, Sweep
from modelgen.physics import Floats, Mask

ABOVE = 0.081  # V of Vbe
LOWEST_VCE = 0.049  # V
LOWEST_IC, LOWEST_IB = 1e-7, 1e-9  # A
WRONG_SIGN = 300.0  # what a current in the wrong direction counts as
WEAK_SPAN = 0.11  # V of Vbe from the low end, over which a curve hardly heats
EARLY_VCB = 0.8  # V; avalanche takes over beyond it
SLACK = 1e-6  # V


def _within_power(current: Floats, vce: Floats | float, bias_range: BiasRange) -> Mask:
    return ~(current * vce > (bias_range.max_power or np.inf))


def plateau_current(sweep: Sweep, bias_range: BiasRange) -> Floats:
    """Return, for each point, its curve's current where it enters the range of Vce; NaN if it never does."""
    current = np.full(len(sweep), np.nan)
    for number in np.unique(sweep.curve):
        curve = sweep.curve == number
        if (inside := curve & (sweep.vce >= bias_range.vce[0] - SLACK) & sweep.ic_ok & (sweep.ic > 0)).any():
            current[curve] = sweep.ic[inside][sweep.vce[inside].argmin()]
    return current


def _knee(sweep: Sweep, bias_range: BiasRange) -> Mask:
    if sweep.kind is not Kind.OUTPUT:
        return np.zeros(len(sweep), dtype=bool)
    (low, high), edge, plateau = bias_range.vbe, bias_range.vce[0], plateau_current(sweep, bias_range)
    below = (sweep.vce > LOWEST_VCE) & (sweep.vce < edge - SLACK) & ~((sweep.vbe < low) | (sweep.vbe > high + ABOVE))
    return below & sweep.ib_ok & np.isfinite(plateau) & _within_power(plateau, edge, bias_range)


def _high(sweep: Sweep, bias_range: BiasRange) -> Mask:
    (_, high), (least, most) = bias_range.vbe, bias_range.vce
    above = (sweep.vbe > high + SLACK) & (sweep.vbe <= high + ABOVE) & (sweep.ic_ok | (sweep.s is not None))
    above &= (sweep.vce >= least - SLACK) & (sweep.vce <= most + SLACK) & _within_power(sweep.ic, sweep.vce, bias_range)
    return above & (sweep.kind in (Kind.GUMMEL, Kind.OUTPUT, Kind.ACTIVE_S))


def _low(sweep: Sweep, bias_range: BiasRange) -> Mask:
    below = (sweep.vbe < bias_range.vbe[0] - SLACK) & (sweep.vce > 0.3) & (-sweep.vbc <= IB_VCB_LIMIT)
    return below & sweep.ic_ok & (sweep.ic > LOWEST_IC) & (sweep.kind is Kind.GUMMEL)


# Each takes the range at the sweep's own temperature.
REGIONS: dict[str, Callable[[Sweep, BiasRange], Mask]] = {"knee": _knee, "high": _high, "low": _low}
LABELS = {
    "knee_ic": "Knee, Ic",
    "knee_ib": "Knee, Ib",
    "high_ic": "Above the range, Ic",
    "high_ib": "Above the range, Ib",
    "high_ft": "Above the range, fT",
    "low_ic": "Below the range, Ic",
    "low_ib": "Below the range, Ib",
}


def _log_error(model: Floats, data: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(model * data > 0, 100 * np.log(model / data), WRONG_SIGN)


def region_errors(
    region: str, measured: Sweep, simulated: Sweep, points: Mask, bias_range: BiasRange, band: SpotBand | None
) -> dict[str, Floats]:
    """Return errors as 100 ln(model / measured); in the knee, where Ic crosses zero, in percent of its plateau."""
    if measured.s is not None:
        if band is None:
            return {}
        data, model = (spot_values(sweep.select(points), band)[0] for sweep in (measured, simulated))
        return {f"{region}_ft": _log_error(model, data)[data > band.low]}
    if region == "knee":
        collector = 100 * (simulated.ic - measured.ic) / plateau_current(measured, bias_range)
    else:
        collector = _log_error(simulated.ic, measured.ic)
    base = measured.ib_ok & (measured.ib > LOWEST_IB) & (-measured.vbc <= IB_VCB_LIMIT) & (measured.drive is Drive.VBE)
    return {
        f"{region}_ic": collector[points & np.isfinite(measured.ic)],
        f"{region}_ib": _log_error(simulated.ib, measured.ib)[points & base],
    }


@dataclass(frozen=True)
class OutputSlope:
    """d ln(Ic) / dVce of one output curve, in 1/V: about the inverse of the Early voltage."""

    forced_vbe: bool
    weak: bool
    current: float
    measured: float
    simulated: float


def output_slopes(measured: Sweep, simulated: Sweep, points: Mask, bias_range: BiasRange) -> Iterator[OutputSlope]:
    """Yield the slope of each output curve over its scored `points` between the knee and avalanche."""
    flat = points & (measured.vce > bias_range.vce[0] + SLACK) & ~(-measured.vbc >= EARLY_VCB)
    flat &= (measured.ic > 0) & (simulated.ic > 0)
    for number in np.unique(measured.curve[flat]) if measured.kind is Kind.OUTPUT else ():
        curve = flat & (measured.curve == number)
        if len(np.unique(measured.vce[curve])) > 3:
            data, model = (np.polyfit(measured.vce[curve], np.log(s.ic[curve]), 1)[0] for s in (measured, simulated))
            weak = bool(measured.vbe[curve].max() <= bias_range.vbe[0] + WEAK_SPAN)
            yield OutputSlope(measured.drive is Drive.VBE, weak, measured.ic[curve].max(), data, model)
