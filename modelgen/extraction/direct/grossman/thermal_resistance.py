"""Thermal resistance from DC curves at several chuck temperatures.

At a fixed base drive, some quantity serves as a thermometer: it depends on T = Ta + Rth P and on little else.
Marsh finds the powers that give one reading at different Ta. Bovolon divides the reading's slope against power by
its slope against Ta, which also works when the curves do not overlap. Both use the current gain. Vbe under forced Ib
is preferred here, because the gain of InP and SiGe devices hardly moves with temperature and the Early effect moves
it too.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from modelgen.extraction.direct.small_signal.estimate import Estimate, Line, median, over_bias, robust_line, scatter
from modelgen.measurements.dataset import Dataset, Drive, Kind, Sweep
from modelgen.physics import Floats

SMALLEST_STEP = 5.0  # K between chuck temperatures
POWER_SHARE = 0.3  # of the hottest curve; cooler ones show more Early effect than heating
THERMOMETERS = {
    "Vbe at forced Ib": (Drive.IB, "vbe"),
    "current gain": (Drive.IB, "ic"),
    "Ic at forced Vbe": (Drive.VBE, "ic"),
}


@dataclass(frozen=True, eq=False)
class _Curve:
    ambient: float
    drive: float
    line: Line  # the reading against power, in the forward active region


def thermal_resistance(dataset: Dataset) -> Estimate | None:
    """Return Rth of the whole structure in K/W, averaged over the measured temperatures.

    None if the data has no output curves, or nothing at a second temperature to calibrate them with.
    """
    if len(dataset.temperatures) < 2:
        return None
    for thermometer in THERMOMETERS:
        families = _families(dataset, thermometer)
        for method, values in (
            ("Marsh", [value for family in families for value in _marsh(family)]),
            ("Bovolon", [value for family in families for value in _bovolon(family)]),
            (
                "Bovolon, calibrated on Gummel plots",
                [value for family in families for value in _from_gummel(dataset, thermometer, family[0])],
            ),
        ):
            if values:
                found = over_bias(np.array(values), f"{method}; thermometer: {thermometer}")
                if found.value > 2 * found.spread:
                    return found
    return None


def _drive(sweep: Sweep, thermometer: str) -> Floats:
    """Return ln Ib, or Vbe in units of 50 mV: equal steps of either change the current about equally."""
    if THERMOMETERS[thermometer][0] is Drive.VBE:
        return sweep.vbe / 0.05
    return np.log(np.where(sweep.ib_ok & (sweep.ib > 0), sweep.ib, np.nan))


def _power_and_reading(dataset: Dataset, sweep: Sweep, thermometer: str) -> tuple[Floats, Floats]:
    probe, ib = dataset.probe, np.nan_to_num(sweep.ib)
    emitter_drop = (sweep.ic + ib) * probe.emitter
    vbe, vce = sweep.vbe - ib * probe.base - emitter_drop, sweep.vce - sweep.ic * probe.collector - emitter_drop
    current = np.log(np.where(sweep.ic_ok & (sweep.ic > 0), sweep.ic, np.nan))
    return sweep.ic * vce + np.nan_to_num(ib * vbe), vbe if THERMOMETERS[thermometer][1] == "vbe" else current


def _active_line(sweep: Sweep, power: Floats, reading: Floats) -> Line | None:
    """Fit the straight part of an output curve, between saturation and avalanche."""
    usable = np.isfinite(power) & np.isfinite(reading)
    usable &= np.where(np.isnan(sweep.vbe), sweep.vce >= 0.4 * sweep.vce.max(), sweep.vbc <= 0)
    if usable.sum() < 4:
        return None
    order = np.flatnonzero(usable)[np.argsort(sweep.vce[usable])]
    order = order[:: 1 + len(order) // 100]
    power, reading = power[order], reading[order]
    lower = slice(0, max(4, 2 * len(order) // 3))
    first = robust_line(power[lower], reading[lower])
    if first is None:
        return None
    miss = reading - first.intercept - first.slope * power
    straight = np.abs(miss) <= max(4 * float(scatter(miss[lower])), 0.03 * float(np.ptp(first.fitted)))
    return robust_line(power[straight], reading[straight])


def _families(dataset: Dataset, thermometer: str) -> list[list[_Curve]]:
    """Group the hotter output curves by base drive, with one curve per temperature, coolest first."""
    curves = []
    for sweep in dataset.of_kind(Kind.OUTPUT):
        if sweep.drive is THERMOMETERS[thermometer][0]:
            for number in np.unique(sweep.curve):
                part = sweep.select(sweep.curve == number)
                drive = float(median(_drive(part, thermometer)))
                line = _active_line(part, *_power_and_reading(dataset, part, thermometer))
                if line is not None and np.isfinite(drive):
                    curves.append(_Curve(sweep.temperature, drive, line))
    hottest = max((float(curve.line.x.max()) for curve in curves), default=0.0)
    families: dict[float, list[_Curve]] = {}
    for curve in sorted(curves, key=lambda curve: curve.ambient):
        level = next((level for level in families if abs(level - curve.drive) < 0.005), curve.drive)
        family = families.setdefault(level, [])
        if not family or curve.ambient - family[-1].ambient >= SMALLEST_STEP:
            family.append(curve)
    return [family for family in families.values() if max(c.line.x.max() for c in family) >= POWER_SHARE * hottest]


def _marsh(family: list[_Curve]) -> list[float]:
    """Equal readings mean equal junction temperatures, so Rth = -dTa / dP between neighbouring curves."""
    found: list[float] = []
    for cool, warm in pairwise(family):
        low = max(cool.line.fitted.min(), warm.line.fitted.min())
        high = min(cool.line.fitted.max(), warm.line.fitted.max())
        if high > low:
            levels = np.linspace(low, high, 3)
            cool_power, warm_power = ((levels - c.line.intercept) / c.line.slope for c in (cool, warm))
            found += ((warm.ambient - cool.ambient) / (cool_power - warm_power)).tolist()
    return found


def _bovolon(family: list[_Curve]) -> list[float]:
    found = []
    for cool, warm in pairwise(family):
        power = (cool.line.x.mean() + warm.line.x.mean()) / 2
        change = warm.line.intercept - cool.line.intercept + (warm.line.slope - cool.line.slope) * power
        if change != 0:
            found.append(float((cool.line.slope + warm.line.slope) / 2 * (warm.ambient - cool.ambient) / change))
    return found


def _from_gummel(dataset: Dataset, thermometer: str, curve: _Curve) -> list[float]:
    """Take the slope against Ta from the Gummel plots, for output curves measured at one temperature only."""
    unheated: dict[float, list[tuple[float, float]]] = {}
    for sweep in dataset.of_kind(Kind.GUMMEL):
        for number in np.unique(sweep.curve):
            part = sweep.select(sweep.curve == number)
            drive, (power, reading) = _drive(part, thermometer), _power_and_reading(dataset, part, thermometer)
            if THERMOMETERS[thermometer] == (Drive.IB, "ic"):
                reading = reading - drive + curve.drive  # interpolate the gain, which varies less than the current
            usable = np.flatnonzero(np.isfinite(drive + power + reading) & (power > 0) & (part.vbc <= 0.1))
            usable = usable[np.argsort(drive[usable])]
            if len(usable) > 1 and drive[usable[0]] <= curve.drive <= drive[usable[-1]]:
                at_power = np.exp(np.interp(curve.drive, drive[usable], np.log(power[usable])))
                value = np.interp(curve.drive, drive[usable], reading[usable]) - curve.line.slope * at_power
                unheated.setdefault(sweep.temperature, []).append((float(at_power), float(value)))
    nearest = sorted(unheated, key=lambda ambient: abs(ambient - curve.ambient))
    second = next((ambient for ambient in nearest if abs(ambient - nearest[0]) >= SMALLEST_STEP), None)
    if second is None:
        return []
    change = min(unheated[second])[1] - min(unheated[nearest[0]])[1]
    return [curve.line.slope * (second - nearest[0]) / change] if change else []
