"""Whether a fitted model behaves like a transistor where nothing was measured.

The equations are solved in the engine with heating off, from -40 to 125 C and over all four quadrants of bias. The
bounds are wide: they pass any real bipolar transistor, and catch a law that the data left free to run off.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from modelgen.engine import dc
from modelgen.engine.ac import SmallSignal
from modelgen.engine.circuit import Circuit
from modelgen.engine.probing import biases_at
from modelgen.families.registry import FAMILIES
from modelgen.formulas.materials import MATERIALS
from modelgen.measurements.dataset import BiasRange, Geometry
from modelgen.measurements.twoport import current_gain
from modelgen.physics import ZERO_CELSIUS, Floats, Mask
from modelgen.stored.parameter_set import ParameterSet
from modelgen.text import celsius
from modelgen.verification.results import Check

CHECK = "physical sense"
COLD, HOT = ZERO_CELSIUS - 40, ZERO_CELSIUS + 125
SMALLEST_VCE = 0.05  # V; nearer zero, every model with a reverse current of its own gives out a little power
ABOVE = 0.08  # V of Vbe beyond the range
VBE_DRIFT = (-3.5e-3, -0.3e-3)  # V/K at constant current
GAIN_CHANGE = 1 / 50  # the largest d ln(gain) / dT, in 1/K: nearly fourfold from 27 C down to -40 C
FT_CHANGE = 1 / 100  # the same for fT: twofold
BARRIER = 0.05  # eV; with more than this against holes, the gain falls with temperature
RISE = 1.3  # from cold to hot; what such a gain may rise all the same
SLACK = 1e-3  # relative; rounding, and terms that the equations smooth
DIP = 0.02  # relative, from one bias to the next; a fitted high-current law leaves a few tenths of a percent
LEAKAGE = 1e-9  # A; nothing is asked of smaller currents
LOW_FREQUENCY = 1e6  # Hz


@dataclass(frozen=True, eq=False)
class _Plane:
    """Solutions on a grid, with Vbe along the first axis and Vce along the second."""

    vbe: Floats
    vce: Floats
    ib: Floats
    ic: Floats
    temperature: float

    def fault(self, wrong: Mask, what: str) -> Iterator[str]:
        for row, column in np.argwhere(wrong)[:1]:
            where = f"Vbe {self.vbe[row, column]:.3g} V, Vce {self.vce[row, column]:.3g} V"
            yield f"{what} at {where}, {celsius(self.temperature)}"


def physical_sense(parameters: ParameterSet, model: str, geometry: Geometry | None = None) -> Check:
    equations, values = FAMILIES[model].model, parameters.instance(model, geometry)
    circuit = Circuit.of(equations, values | ({"rth": 0.0} if equations.self_heating else {}), parameters.tnom)
    ends = (min(COLD, *parameters.temperatures), max(HOT, *parameters.temperatures))
    temperatures = sorted({parameters.tnom, *(end for end in ends if abs(end - parameters.tnom) > 1)})
    with np.errstate(all="ignore"):
        faults = [fault for t in temperatures for fault in _plane_faults(circuit, parameters.bias_range.at(t))]
        drift_faults, drifts = _drifts(circuit, parameters, temperatures)
    if faults := drift_faults + faults:
        return Check.judge(CHECK, False, "; ".join(faults[:3]) + f"; and {len(faults) - 3} more" * (len(faults) > 3))
    span = f"from {celsius(temperatures[0])} to {celsius(temperatures[-1])}"
    return Check.judge(CHECK, True, f"passive and monotonic in all quadrants {span}; {drifts}")


def _solve(circuit: Circuit, vbe: ArrayLike, vce: ArrayLike, temperature: float) -> _Plane:
    vbes, vces = np.broadcast_arrays(vbe, vce)
    biases = biases_at(vbes, vces, temperature)
    points = dc.solve(circuit, biases)
    for _ in range(len(vbes) - 1):  # deep in saturation, start from the row before
        lost = np.flatnonzero(~points.solved[vbes.shape[1] :] & points.solved[: -vbes.shape[1]]) + vbes.shape[1]
        if not len(lost):
            break
        again = dc.solve(circuit, biases[lost], points.unknowns[lost - vbes.shape[1]])
        points.unknowns[lost], points.solved[lost] = again.unknowns, again.solved
        if not again.solved.any():
            break
    _, ib, ic = (np.where(points.solved, v, np.nan) for v in dc.terminal_values(circuit, points.unknowns))
    return _Plane(vbes, vces, ib.reshape(vbes.shape), ic.reshape(vbes.shape), temperature)


def _plane_faults(circuit: Circuit, bias_range: BiasRange) -> Iterator[str]:
    (low, high), (_, most) = bias_range.vbe, bias_range.vce
    junction = np.append([-0.5, 0.0], np.linspace(max(low - 0.1, 0.05), high + ABOVE, 8))[:, None]
    across = np.unique([0.0, SMALLEST_VCE, 0.1, 0.2, 0.4, *np.linspace(0.6, max(most, high), 4)])
    forward = _solve(circuit, junction, across, bias_range.temperature)
    swapped = -across[(across > 0) & (across < 0.7)]  # the collector emits; the emitter junction stands little more
    reverse = _solve(circuit, junction + swapped, swapped, bias_range.temperature)
    for plane in (forward, reverse):
        yield from plane.fault(np.isnan(plane.ic), "no solution")
        base, collector = plane.ib * plane.vbe, plane.ic * plane.vce
        yield from plane.fault(base + collector < -SLACK * np.abs(collector) - LEAKAGE, "it gives out power")
    margin = DIP * np.abs(forward.ic) + LEAKAGE
    yield from forward.fault(np.diff(forward.ic, axis=1) < -margin[:, 1:], "Ic falls as Vce rises")
    # Ic itself may fall with Vbe, once the collector's resistance has saturated the transistor.
    active, step = (forward.vce >= forward.vbe) & (forward.vbe > 0), np.diff(forward.ic + forward.ib, axis=0)
    yield from forward.fault((step < -margin[1:]) & active[:-1], "Ie falls as Vbe rises")


def _drifts(circuit: Circuit, parameters: ParameterSet, temperatures: list[float]) -> tuple[list[str], str]:
    """Follow one current from the upper half of the range, at Vcb = 0, over temperature."""
    kelvin, tnom = np.array(temperatures), parameters.tnom
    guess = np.array([np.dot(parameters.bias_range.at(t).vbe, (0.4, 0.6)) for t in temperatures])
    home = temperatures.index(tnom)
    current = float(_solve(circuit, [[guess[home]]], guess[home], tnom).ic[0, 0])
    biases = replace(biases_at(guess, guess, tnom, current), temperature=kelvin)
    points = dc.solve(circuit, biases)
    if not (current > 0 and points.solved.all()):
        return [f"Ic = {current:.3g} A is not reached at every temperature"], ""
    vbe, ib, _ = dc.terminal_values(circuit, points.unknowns)
    slopes = np.diff(vbe) / np.diff(kelvin)
    at = f"at Ic = {current:.2g} A"
    faults = [
        f"Vbe moves by {1e3 * slope:.2g} mV/K {at}" for slope in slopes if not VBE_DRIFT[0] <= slope <= VBE_DRIFT[1]
    ]
    figures = {"the gain": (current / ib, GAIN_CHANGE, 1.0, "")}
    if parameters.max_frequency is not None:
        y = SmallSignal(circuit, biases, points.unknowns, np.full((len(kelvin), 1), LOW_FREQUENCY)).y[:, 0]
        figures["fT"] = (LOW_FREQUENCY / (1 / current_gain(y)).imag, FT_CHANGE, 1e9, " GHz")
    told = [f"{at}, Vbe moves by {1e3 * (vbe[-1] - vbe[0]) / np.ptp(kelvin):.2f} mV/K"]
    measured = (kelvin >= parameters.valid_temperatures[0]) & (kelvin <= parameters.valid_temperatures[1])
    cold, hot = current / ib[[0, -1]]
    if MATERIALS[parameters.material].hole_barrier > BARRIER and measured.sum() == 1 and hot > RISE * cold:
        faults.append(f"the gain rises with temperature, from {cold:.4g} to {hot:.4g}, against the heterojunction")
    for name, (value, most, unit, symbol) in figures.items():
        text = [f"{each / unit:.4g}{symbol} at {celsius(t)}" for each, t in zip(value, temperatures, strict=True)]
        sound = np.abs(np.log(value / value[home])) <= most * np.maximum(np.abs(kelvin - tnom), 20)
        wrong = np.flatnonzero(~(sound | (measured & (value > 0))))  # what was measured is the figures' to judge
        faults += [f"{name} is {text[k]} and {text[home]}, {at}" for k in wrong]
        told.append(f"{name} goes from {value[0] / unit:.4g} to {value[-1] / unit:.4g}{symbol}")
    return faults, ", ".join(told)
