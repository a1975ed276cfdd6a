"""Operating points from a cold start, inside the range and far beyond it."""

from dataclasses import replace
from functools import cache

import numpy as np

from modelgen.physics import Floats
from modelgen.simulators.biases import Biases
from modelgen.simulators.solution import SimulatedSweep
from modelgen.text import celsius
from modelgen.verification.checks.biased_device import BiasedDevice, Verdict, solved

DEFAULT_TOLERANCE = 1e-3  # as a designer finds a simulator
VBE_STEPS, VCE_STEPS = 5, 4
OPEN_BASE = 0.02  # of the usual Ib / Ic
RUNAWAY_TIME_LIMIT = 0.1
RUNAWAY_POWER = 8.0  # times the largest in the range


class ColdStart:
    """A grid over the valid range at each temperature, driven by voltage and then by the base current found."""

    def __init__(self, dut: BiasedDevice) -> None:
        self.dut = dut
        self.port = replace(dut.port, tolerance=DEFAULT_TOLERANCE, small_gmin=False)
        self._by_voltage = cache(self._solve_by_voltage)

    def voltage_driven(self) -> Verdict:
        return self._verdict([self._by_voltage(temperature) for temperature in self.dut.temperatures])

    def current_driven(self) -> Verdict:
        runs = []
        for temperature in self.dut.temperatures:
            grid, result = self._by_voltage(temperature)
            forward = result.ib > 0  # avalanche reverses Ib, and just before that the base is as good as open
            usual = np.median(result.ib[forward] / result.ic[forward]) if forward.any() else 0.0
            driven = forward & (result.ib > OPEN_BASE * usual * result.ic)
            biases = replace(grid, forced="ib", value=result.ib).select(driven)
            if len(biases):
                found = self.port.solve(biases)
                absurd = np.flatnonzero((found.vbe <= 0) | (found.vbe > grid.value.max() + 1.0))
                runs.append((biases, found.without(dict.fromkeys(absurd.tolist(), "a false solution"))))
        return self._verdict(runs) if runs else (False, "no bias of the range draws a forward base current")

    def _solve_by_voltage(self, temperature: float) -> tuple[Biases, SimulatedSweep]:
        vce = np.linspace(*self.dut.bias_range.vce, VCE_STEPS)
        low, high = self._vbe_span(temperature, vce)
        biases = Biases.of("vbe", np.linspace(low, np.maximum(high, low), VBE_STEPS), vce, temperature)
        return biases, self.port.solve(biases)

    def _vbe_span(self, temperature: float, vce: Floats) -> tuple[float, Floats]:
        """Move the range of Vbe with temperature so that it spans the same currents, and stop at the power limit."""
        dut = self.dut
        low, high = dut.bias_range.vbe
        if temperature != dut.temperature:
            ends = Biases.of("ie", dut.currents, dut.nominal.vce, temperature)
            low, top = solved(dut.port.solve(ends), f"the range's currents at {celsius(temperature)}").vbe
            high += top - dut.vbe_top
        highs = np.full(len(vce), high)
        if (power := dut.bias_range.max_power) is not None:
            binding = power < 4 * dut.currents[1] * vce
            if binding.any():
                limit = dut.port.solve(Biases.of("ie", power / vce[binding], vce[binding], temperature))
                highs[binding] = np.fmin(high, limit.vbe)
        return low, highs

    def _verdict(self, runs: list[tuple[Biases, SimulatedSweep]]) -> Verdict:
        count = sum(len(biases) for biases, _ in runs)
        lost = [(biases, k, reason) for biases, result in runs for k, reason in sorted(result.failures.items())]
        if lost:
            biases, k, reason = lost[0]
            drive = f"Vbe {biases.value[k]:.3f} V" if biases.forced == "vbe" else f"Ib {biases.value[k]:.3g} A"
            where = f"{drive}, Vce {biases.vce[k]:.3g} V, {celsius(biases.temperature)}"
            return False, f"{len(lost)} of {count} biases unsolved, the first at {where} ({reason})"
        detail = f"{count} biases solved at {', '.join(celsius(biases.temperature) for biases, _ in runs)}"
        ceiling = self.port.bench.heat_ceiling(self.port, runs[0][0].temperature)
        if ceiling and (hot := sum(int((result.rise > ceiling).sum()) for _, result in runs)):
            detail += f"; {hot} heat by over {ceiling:.0f} K, which this release solves only on a re-referenced card"
        return True, detail


def thermal_runaway(dut: BiasedDevice) -> Verdict:
    """Far beyond the range there is a named failure or a state that could exist, never a false result."""
    if not dut.nominal.rise > 0:
        return None, "the subcircuit shows no self-heating"
    (_, vbe), (_, vce) = dut.bias_range.vbe, dut.bias_range.vce
    port = replace(
        dut.port, tolerance=DEFAULT_TOLERANCE, small_gmin=False, patient=False, time_limit=RUNAWAY_TIME_LIMIT
    )
    biases = Biases.of("vbe", vbe + 0.1, [2 * vce, RUNAWAY_POWER * vce], dut.temperature)
    result = port.solve(biases)
    power = result.ic * biases.vce + result.ib * result.vbe
    outcomes = []
    for k, volts in enumerate(biases.vce):
        if k in result.failures:
            outcomes.append(f"Vce {volts:.3g} V ends with '{result.failures[k]}'")
        elif power[k] <= 0 or result.rise[k] < 0.1 * dut.nominal.rise * min(power[k] / dut.nominal.power, 10):
            found = f"{power[k]:.3g} W dissipated and {result.rise[k]:.3g} K of rise"
            return False, f"Vbe {biases.value[k]:.3g} V, Vce {volts:.3g} V is returned as solved, with {found}"
        else:
            outcomes.append(f"Vce {volts:.3g} V settles {result.rise[k]:.0f} K above ambient")
    return True, f"at Vbe {biases.value[0]:.3g} V, " + " and ".join(outcomes)
