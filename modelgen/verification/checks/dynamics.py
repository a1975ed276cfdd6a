"""Transients settle and start, and the example circuits do their jobs."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from modelgen.simulators.jobs import Job, Result
from modelgen.text import celsius
from modelgen.verification.checks import circuits
from modelgen.verification.checks.biased_device import NO_CHARGE, BiasedDevice, UnsolvedError, Verdict
from modelgen.verification.checks.circuits import AMPLIFIER_CYCLES, STEPS_PER_CYCLE, fundamental, sine_analysis

TIME_LIMIT = 20.0
AMPLITUDE_TOLERANCE = 0.01
RING_GAIN = 4.0  # the least current gain, and stage gain, at which three stages are sure to oscillate
WAVE = ("time", "v(out)")


def finished(result: Result, what: str) -> Result:
    if not result.ok:
        raise UnsolvedError(f"{what} gave no result ({result.failure})")
    return result


class Amplifier:
    """The checks that share the example amplifier."""

    def __init__(self, dut: BiasedDevice) -> None:
        self.dut = dut
        self.circuit = circuits.amplifier(dut.nominal, dut.port.sign, dut.dc_only)
        self.signal = self.circuit.values["signal"]

    @cached_property
    def _runs(self) -> list[Result]:
        fine = sine_analysis(self.signal, AMPLIFIER_CYCLES, 2 * STEPS_PER_CYCLE)
        jobs = [
            Job(f"ac lin 1 {self.signal!r} {self.signal!r}", ("v(out)", "v(b)")),
            Job(self.circuit.analysis, WAVE, time_limit=TIME_LIMIT),
            Job(fine, WAVE, time_limit=TIME_LIMIT),
        ]
        return self.circuit.run(self.dut.bench, self.dut.temperature, jobs, steady=True)

    def _amplitude(self, run: Result, cycles: int) -> float:
        finished(run, "the amplifier's transient")
        return fundamental(run["time"], run["v(out)"], self.signal, cycles / self.signal)

    def amplifies(self) -> Verdict:
        ac = finished(self._runs[0], "the amplifier's AC analysis")
        small = abs(ac["v(out)"][0])
        large = self._amplitude(self._runs[1], AMPLIFIER_CYCLES) / self.circuit.values["amplitude"]
        detail = f"voltage gain at {self.signal / 1e9:.3g} GHz is {small:.3g} in AC and {large:.3g} in a transient"
        if (ac["v(out)"][0] / ac["v(b)"][0]).real >= 0:
            return False, f"the stage does not invert; {detail}"
        return bool(abs(large - small) <= 0.1 * small), detail

    def amplitude_holds(self) -> Verdict:
        if self.dut.dc_only:
            return NO_CHARGE
        _, long, fine = self._runs
        first = self._amplitude(long, AMPLIFIER_CYCLES)
        doubled, halved = (
            abs(amplitude / first - 1)
            for amplitude in (self._amplitude(long, 2 * AMPLIFIER_CYCLES), self._amplitude(fine, AMPLIFIER_CYCLES))
        )
        detail = f"{first:.3g} V moves by {100 * doubled:.2g} % with the run doubled"
        detail += f" and {100 * halved:.2g} % with the step halved"
        return max(doubled, halved) <= AMPLITUDE_TOLERANCE, detail

    def starts_at_every_temperature(self) -> Verdict:
        if self.dut.dc_only:
            return NO_CHARGE
        for temperature in self.dut.temperatures:
            job = Job(sine_analysis(self.signal, 1), WAVE, time_limit=TIME_LIMIT)
            [run] = self.circuit.run(self.dut.bench, temperature, [job])
            finished(run, f"the transient at {celsius(temperature)}")
            level, supply = self.dut.port.sign * run["v(out)"], self.circuit.values["supply"]
            if not (np.ptp(level) > 0 and level.min() > 0 and level.mean() < supply):
                return (
                    False,
                    f"at {celsius(temperature)} the output starts at {level[0]:.3g} V of a {supply:.3g} V supply",
                )
        return True, f"the amplifier starts at {', '.join(map(celsius, self.dut.temperatures))}"


def switching(dut: BiasedDevice) -> Verdict:
    """Ten cycles with time scales six decades apart, in each of which the output falls and comes back."""
    if dut.dc_only:
        return NO_CHARGE
    circuit = circuits.switch(dut.nominal, dut.port.sign)
    [run] = circuit.run(dut.bench, dut.temperature, [Job(circuit.analysis, WAVE, time_limit=TIME_LIMIT)])
    finished(run, "the switching transient")
    supply, starts = circuit.values["supply"], 200e-6 * np.arange(10)
    on, off = (np.interp(starts + delay, run["time"], dut.port.sign * run["v(out)"]) for delay in (110e-6, 195e-6))
    detail = (
        f"ten cycles in {len(run['time'])} steps: on at {on.max():.3g} V, off at {off.min():.3g} V of {supply:.3g} V"
    )
    drift = max(np.ptp(on[1:]), np.ptp(off[1:]))
    if drift > 0.05 * supply:
        return False, f"{detail}, but the cycles differ by {drift:.2g} V"
    return bool(on.max() < 0.75 * supply and abs(off - supply).max() < 0.1 * supply), detail


def current_mirror(dut: BiasedDevice) -> Verdict:
    nominal, sign = dut.nominal, dut.port.sign
    circuit = circuits.current_mirror(nominal, sign)
    [run] = circuit.run(dut.bench, dut.temperature, [Job(circuit.analysis, ("i(vsense)",))])
    ratio = sign * finished(run, "the mirror")["i(vsense)"] / circuit.values["reference"]
    ideal = nominal.ic / (nominal.ic + 2 * nominal.ib)
    detail = (
        f"the output is {ratio.min():.3g} to {ratio.max():.3g} times the reference; base currents leave {ideal:.3g}"
    )
    return bool(ideal / 2 < ratio.min() and ratio.max() < 2 * ideal), detail


def differential_pair(dut: BiasedDevice) -> Verdict:
    circuit = circuits.differential_pair(dut.nominal, dut.port.sign)
    [run] = circuit.run(dut.bench, dut.temperature, [Job(circuit.analysis, ("v(outp)", "v(outn)"))])
    finished(run, "the differential pair")
    steered = (run["v(outp)"] - run["v(outn)"]) / (circuit.values["load"] * dut.nominal.ic)
    asymmetry = np.abs(steered + steered[::-1]).max()
    detail = f"it steers {100 * steered[-1]:.0f} % of the nominal current, with {100 * asymmetry:.2g} % of asymmetry"
    return bool(0.5 < steered[-1] < 1.5 and asymmetry < 0.02), detail


def ring_oscillator(dut: BiasedDevice) -> Verdict:
    if dut.dc_only:
        return NO_CHARGE
    nominal = dut.nominal
    circuit = circuits.ring_oscillator(nominal, dut.port.sign)
    if (gain := nominal.gm / (1 / circuit.values["load"] + nominal.gm * nominal.ib / nominal.ic)) < RING_GAIN:
        return None, f"a stage of this transistor has a gain of {gain:.2g}, too little for three to oscillate"
    job = Job(circuit.analysis, ("time", "v(n1)"), time_limit=TIME_LIMIT)
    [run] = circuit.run(dut.bench, dut.temperature, [job], steady=True)
    late = finished(run, "the ring oscillator")["time"] > 0.4 * run["time"][-1]
    time, wave = run["time"][late], run["v(n1)"][late]
    wave = wave - (wave.max() + wave.min()) / 2
    at = np.flatnonzero((wave[1:] > 0) != (wave[:-1] > 0))
    crossings = time[at] + (time[at + 1] - time[at]) * wave[at] / (wave[at] - wave[at + 1])
    if len(crossings) < 3 or np.ptp(wave[time >= crossings[-3]]) < 0.03:
        return False, f"it does not keep oscillating; the swing ends at {np.ptp(wave[-len(wave) // 3 :]):.2g} V"
    return True, f"it oscillates at {1e-9 / (crossings[-1] - crossings[-3]):.4g} GHz with {np.ptp(wave):.2g} V of swing"


def many_transistors(dut: BiasedDevice, delays: float) -> Verdict:
    """Sixteen transistors find their operating point with default options, and a transient runs from it."""
    circuit = circuits.logic_ring(dut.nominal, dut.port.sign, delays)
    job = Job("op", ("v(p0)", "v(n0)")) if dut.dc_only else Job(circuit.analysis, ("time", "v(p0)", "v(n0)"))
    [run] = circuit.run(dut.bench, dut.temperature, [replace(job, time_limit=TIME_LIMIT)])
    finished(run, "the ring of sixteen transistors")
    drop = circuit.values["supply"] - dut.port.sign * (run["v(p0)"][0] + run["v(n0)"][0]) / 2
    share = 2 * drop / (circuit.values["load"] * dut.nominal.ic)
    detail = f"a logic stage starts with {100 * share:.0f} % of its nominal current"
    if dut.dc_only:
        return bool(0.3 < share < 2), detail
    swing = np.ptp(run["v(p0)"] - run["v(n0)"])
    detail += f", and swings {swing:.2g} V in {len(run['time'])} steps"
    return bool(0.3 < share < 2 and swing > 0.02 * circuits.LOGIC_SWING), detail
