"""The few figures by which engineers compare transistors, computed from a model at its reference temperature."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from modelgen.engine import dc
from modelgen.engine.ac import SmallSignal
from modelgen.engine.circuit import Circuit
from modelgen.engine.curves import LOW_FREQUENCY, curve
from modelgen.engine.probing import biases_at
from modelgen.families.registry import FAMILIES
from modelgen.measurements.dataset import Drive
from modelgen.physics import Floats
from modelgen.stored.parameter_set import ParameterSet

SWEEP_POINTS = 41


@dataclass(frozen=True)
class Merit:
    label: str
    unit: str


MERITS = {
    "gain": Merit("Current gain at the set current", ""),
    "vbe": Merit("Vbe at the set current", "V"),
    "ft": Merit("Peak fT", "Hz"),
    "fmax": Merit("Peak fmax", "Hz"),
    "ic_ft": Merit("Ic at peak fT", "A"),
    "cbe": Merit("Cbe at zero bias", "F"),
    "cbc": Merit("Cbc at zero bias", "F"),
    "re": Merit("Emitter resistance", "ohm"),
    "rth": Merit("Thermal resistance", "K/W"),
}


@dataclass(frozen=True)
class Conditions:
    """Where the figures are taken. Two parameter sets are comparable only under the same conditions."""

    vce: float
    ic: float  # the set current
    vbe: tuple[float, float]  # the span in which peaks are sought

    def __str__(self) -> str:
        return f"Vce {self.vce:g} V, set current {self.ic:g} A, peaks within Vbe {self.vbe[0]:g} to {self.vbe[1]:g} V"


def has_rf(parameters: ParameterSet) -> bool:
    return parameters.max_frequency is not None and not parameters.dc_only


def conditions_for(parameters: ParameterSet, model: str) -> Conditions:
    """Take the middle of the valid Vce, and the power of ten nearest to Ic at the middle of the valid Vbe."""
    span, vce = parameters.bias_range.vbe, float(f"{np.mean(parameters.bias_range.vce):.2g}")
    circuit = Circuit.of(FAMILIES[model].model, parameters.instance(model), parameters.tnom)
    ic = curve(circuit, Drive.VBE, np.linspace(span[0], np.mean(span), 4), vce, rf=False).ic
    return Conditions(vce, 10.0 ** round(math.log10(ic.max())) if (ic > 0).any() else 1e-4, span)


def _peak(heights: Floats, ic: Floats) -> tuple[float, float]:
    """Return the highest value and its current, from a parabola through the three points around it."""
    k = int(np.nanargmax(heights))
    if 0 < k < len(heights) - 1 and np.isfinite(heights[k - 1 : k + 2]).all() and 0 < ic[k - 1] < ic[k] < ic[k + 1]:
        parabola = np.polyfit(np.log(ic[k - 1 : k + 2] / ic[k]), heights[k - 1 : k + 2] / heights[k], 2)
        top = -parabola[1] / (2 * parabola[0])
        return float(heights[k] * np.polyval(parabola, top)), float(ic[k] * np.exp(top))
    return float(heights[k]), float(ic[k])


def _peaks(circuit: Circuit, at: Conditions, max_power: float | None) -> dict[str, float]:
    low, high = at.vbe
    if max_power is not None and at.vce > 0:
        high = curve(circuit, Drive.IC, max_power / at.vce, at.vce, rf=False).vbe.clip(low, high).min(initial=high)
    sweep = curve(circuit, Drive.VBE, np.linspace(low, high, SWEEP_POINTS), at.vce, rf=True)
    if not (np.isfinite(sweep.ft).any() and np.isfinite(sweep.fmax).any()):
        return {}
    ft, current = _peak(sweep.ft, sweep.ic)
    return {"ft": ft, "fmax": _peak(sweep.fmax, sweep.ic)[0], "ic_ft": current}


def _capacitances(circuit: Circuit) -> dict[str, float]:
    biases = biases_at(0.0, 0.0, circuit.tnom)
    y = SmallSignal(circuit, biases, dc.solve(circuit, biases).unknowns, np.array([[LOW_FREQUENCY]])).y[0, 0]
    capacitance = y.imag / (2 * np.pi * LOW_FREQUENCY)
    return {"cbe": capacitance[0, 0] + capacitance[0, 1], "cbc": -capacitance[0, 1]}


def figures_of_merit(parameters: ParameterSet, model: str, at: Conditions | None = None) -> dict[str, float]:
    """Return those of `MERITS` that the model can give, for its default instance.

    To compare two parameter sets, pass both the `conditions_for` one of them.
    """
    at, values = at or conditions_for(parameters, model), parameters.instance(model)
    circuit = Circuit.of(FAMILIES[model].model, values, parameters.tnom)
    found: Mapping[str, float] = {name: values[name] for name in ("re", "rth") if values.get(name)}
    point = curve(circuit, Drive.IC, at.ic, at.vce, rf=False)
    if len(point.ic) and point.ib[0] > 0:
        found = {**found, "gain": point.ic[0] / point.ib[0], "vbe": point.vbe[0]}
    if has_rf(parameters):
        found = {**found, **_peaks(circuit, at, parameters.models[model].max_power), **_capacitances(circuit)}
    return {name: float(found[name]) for name in MERITS if math.isfinite(found.get(name, math.nan))}


def log_figures(
    parameters: ParameterSet, model: str, values: Mapping[str, float], at: Conditions, ic_ft: float | None
) -> dict[str, float]:
    """Return the logarithms of fT at `ic_ft`, of gain at the set current and of Ic at mid-range Vbe, for `values`."""
    circuit = Circuit.of(FAMILIES[model].model, values, parameters.tnom)
    currents = curve(circuit, Drive.IC, [at.ic, ic_ft or at.ic], at.vce, rf=ic_ft is not None)
    found = {"ic": curve(circuit, Drive.VBE, np.mean(at.vbe), at.vce, rf=False).ic}
    if len(currents.ic) == 2:
        found |= {"gain": currents.ic[:1] / currents.ib[:1], "ft": currents.ft[1:]}
    return {name: math.log(value[0]) for name, value in found.items() if len(value) and value[0] > 0}
