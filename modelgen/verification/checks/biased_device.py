"""The device that the checks run on, sized from its own currents."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from modelgen.measurements.dataset import BiasRange
from modelgen.measurements.twoport import s_to_y
from modelgen.simulators.bench import Bench
from modelgen.simulators.biases import Biases
from modelgen.simulators.solution import SimulatedSweep
from modelgen.simulators.two_port import TwoPort

NOMINAL_SHARE = 0.25  # of the largest current in the range
PROBE_FREQUENCY = 1e8
SMALLEST_CAPACITANCE = 1e-17


class UnsolvedError(Exception):
    """A simulation that a check rests on gave no result, which fails the check."""


@dataclass(frozen=True)
class OperatingPoint:
    """A bias in the forward active region, and the small-signal values there."""

    vbe: float
    vce: float
    ib: float
    ic: float
    rise: float  # NaN if the subcircuit does not show it
    gm: float
    input_capacitance: float
    feedback_capacitance: float

    @property
    def ie(self) -> float:
        return self.ib + self.ic

    @property
    def power(self) -> float:
        return self.ic * self.vce + self.ib * self.vbe

    @property
    def ft(self) -> float:
        return self.gm / (2 * np.pi * max(self.input_capacitance, SMALLEST_CAPACITANCE))


@dataclass(frozen=True)
class BiasedDevice:
    """One transistor with its valid range, whose `max_power` is that of this one transistor."""

    port: TwoPort
    bias_range: BiasRange
    temperature: float  # at which the range of Vbe holds
    temperatures: tuple[float, ...]
    vbe_top: float  # at the nominal Vce, within the power limit
    currents: tuple[float, float]  # of the emitter, at the two ends of Vbe
    nominal: OperatingPoint
    dc_only: bool

    @property
    def bench(self) -> Bench:
        return self.port.bench

    @property
    def cool_bias(self) -> Biases:
        """A forced Vbe at about a tenth of the nominal current."""
        return Biases.of("vbe", self.nominal.vbe - 0.06, self.nominal.vce, self.temperature)

    @property
    def nominal_bias(self) -> Biases:
        return Biases.of("vbe", self.nominal.vbe, self.nominal.vce, self.temperature)


def size_up(
    port: TwoPort, bias_range: BiasRange, temperature: float, temperatures: Sequence[float], dc_only: bool
) -> BiasedDevice:
    """Find the currents of the range, and a nominal bias: mid Vce, and a quarter of the largest current."""
    vce = sum(bias_range.vce) / 2
    gummel = replace(port, patient=False).solve(Biases.of("vbe", np.linspace(*bias_range.vbe, 13), vce, temperature))
    usable = gummel.ic > 0
    if bias_range.max_power is not None:
        usable &= gummel.ic * vce <= bias_range.max_power
    if not usable.any():
        reason = next(iter(gummel.failures.values()), "no forward collector current within the power limit")
        raise UnsolvedError(f"at Vce {vce:.3g} V, no Vbe of the range gives a forward bias ({reason})")
    ie = (gummel.ic + gummel.ib)[usable]
    bias = Biases.of("ie", max(NOMINAL_SHARE * ie[-1], ie[0]), vce, temperature)
    point = solved(replace(port, isothermal=True).solve(bias, np.array([PROBE_FREQUENCY])), "the nominal bias")
    assert point.s is not None
    y, omega = s_to_y(point.s[0, 0]), 2 * np.pi * PROBE_FREQUENCY
    gm = abs(y[1, 0])
    nominal = OperatingPoint(
        vbe=float(point.vbe[0]),
        vce=vce,
        ib=float(point.ib[0]),
        ic=float(point.ic[0]),
        rise=float(point.rise[0]),
        gm=float(gm),
        input_capacitance=float(abs((y[0, 0] / y[1, 0]).imag) * gm / omega),
        feedback_capacitance=float(abs(y[0, 1].imag) / omega),
    )
    currents = (float(ie[0]), float(ie[-1]))
    dc_only = dc_only or nominal.input_capacitance < SMALLEST_CAPACITANCE
    top = float(gummel.vbe[usable][-1])
    return BiasedDevice(port, bias_range, temperature, tuple(temperatures), top, currents, nominal, dc_only)


def solved(result: SimulatedSweep, what: str) -> SimulatedSweep:
    """Return the result if every point of it was solved."""
    if result.failures:
        raise UnsolvedError(f"{what} gave no result ({', '.join(sorted(set(result.failures.values())))})")
    return result


Verdict = tuple[bool | None, str]  # passed, failed or (None) not applicable; and the detail
NO_CHARGE: Verdict = (None, "the model is for DC only")
