"""Checks beyond the fit, for any subcircuit: convergence, smoothness, scaling, heating, transients and circuits."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from modelgen.figures.catalogue import scored_points
from modelgen.measurements.dataset import BiasRange, Dataset, Polarity
from modelgen.physics import ROOM_TEMPERATURE, from_room
from modelgen.simulators.available import load
from modelgen.simulators.bench import Bench
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.jobs import NetlistError
from modelgen.simulators.two_port import TwoPort
from modelgen.verification.checks import circuits, convergence, dynamics, instances, sections, smoothness, thermal
from modelgen.verification.checks.biased_device import BiasedDevice, UnsolvedError, Verdict, size_up
from modelgen.verification.checks.thermal import ExpectedRise
from modelgen.verification.results import Check

NOMINAL, MANY = "nominal bias", "sixteen transistors"
RING_DELAYS = {False: 4.0, True: 40.0}  # how long the logic ring runs, by whether the checks are thorough
CIRCUIT_CHECKS = ("multiplier", "compatibility modes", MANY)  # for every form that a designer loads
LONG_CHECKS = ("switching", "ring oscillator")


def run_quality_checks(
    device: DeviceUnderTest | Bench,
    bias_range: BiasRange,
    temperatures: Sequence[float] = (ROOM_TEMPERATURE,),
    polarity: Polarity = "npn",
    *,
    reference_temperature: float | None = None,
    copies: int = 1,
    dc_only: bool = False,
    expected_rise: ExpectedRise | None = None,
    corner_library: Path | None = None,
    thorough: bool = True,
    only: Collection[str] | None = None,
) -> list[Check]:
    """Run every check. One that does not apply is skipped, with the reason.

    Parameters
    ----------
    bias_range
        Where the model claims to be valid. `as_measured` keeps the checks out of corners that no probe reached.
    temperatures
        Those that the model claims, in kelvin.
    reference_temperature
        At which the range of Vbe holds; by default the claimed one nearest to 27 °C.
    copies
        The transistors that share ``bias_range.max_power``.
    dc_only
        Skip what needs capacitances, even if the model has some.
    expected_rise
        The temperature rise at a power, an ambient and a bias. Without it, Rth is read from the card or its node.
    corner_library
        A file whose every section holds the subcircuit.
    thorough
        False skips the two long transients, `LONG_CHECKS`.
    only
        The names of the checks to run; the others are left out of the result.
    """
    try:
        dut = _biased(device, bias_range, temperatures, polarity, reference_temperature, copies, dc_only)
    except UnsolvedError as error:
        return [Check.judge(NOMINAL, False, f"{error}, so no other check could run")]
    checks = []
    for name, check in _checks(dut, expected_rise, corner_library, thorough).items():
        if only is not None and name not in only:
            continue
        if name in LONG_CHECKS and not thorough:
            checks.append(Check.skip(name, "a long transient, which `modelgen verify` runs"))
            continue
        try:
            passed, detail = check()
        except (UnsolvedError, NetlistError) as error:
            cause = (
                error.cause if isinstance(error, NetlistError) else str(error)
            )  # a build's library has no lasting path
            passed, detail = False, " ".join(cause.split())
        checks.append(Check.skip(name, detail) if passed is None else Check.judge(name, passed, detail))
    return checks


def _checks(
    dut: BiasedDevice, rise: ExpectedRise | None, corners: Path | None, thorough: bool
) -> dict[str, Callable[[], Verdict]]:
    cold, smooth, amplifier = (
        convergence.ColdStart(dut),
        smoothness.Smoothness(dut),
        dynamics.Amplifier(dut),
    )
    return {
        "cold start, forced Vbe": cold.voltage_driven,
        "cold start, forced Ib": cold.current_driven,
        "smooth gm": smooth.transconductance,
        "smooth output conductance": smooth.output_conductance,
        "smooth capacitances": smooth.capacitances,
        "smooth fT": smooth.transit_frequency,
        "passive at zero bias": partial(smoothness.passivity, dut),
        "multiplier": partial(instances.multiplier, dut),
        "compatibility modes": partial(instances.compatibility_modes, dut),
        "independent instances": partial(instances.independence, dut),
        "temperature offset": partial(instances.temperature_offset, dut),
        "temperature rise": partial(thermal.temperature_rise, dut, rise),
        "heating off": partial(thermal.heating_off, dut),
        "thermal pin": partial(thermal.thermal_variant, dut),
        "thermal runaway": partial(convergence.thermal_runaway, dut),
        "transient amplitude": amplifier.amplitude_holds,
        "transient start": amplifier.starts_at_every_temperature,
        "switching": partial(dynamics.switching, dut),
        "current mirror": partial(dynamics.current_mirror, dut),
        "differential pair": partial(dynamics.differential_pair, dut),
        "amplifier": amplifier.amplifies,
        "ring oscillator": partial(dynamics.ring_oscillator, dut),
        MANY: partial(dynamics.many_transistors, dut, RING_DELAYS[thorough]),
        "library sections": partial(sections.library_sections, dut, corners),
    }


def as_measured(dataset: Dataset, bias_range: BiasRange) -> BiasRange:
    """Limit a range to the largest power measured in it. Its corner may lie where the real device runs away."""
    powers = np.concatenate([(s.ic * s.vce)[scored_points(s, bias_range).any] for s in dataset.sweeps] or [np.zeros(0)])
    powers = powers[powers > 0]
    return replace(bias_range, max_power=float(powers.max())) if len(powers) else bias_range


def example_circuits(
    device: DeviceUnderTest | Bench,
    bias_range: BiasRange,
    library_line: str,
    temperature: float = ROOM_TEMPERATURE,
    polarity: Polarity = "npn",
    *,
    copies: int = 1,
    dc_only: bool = False,
) -> dict[str, str]:
    """Return the circuits that the checks run, by file name, as netlists for the ngspice program.

    `library_line` loads the model from where they will lie, such as ``.include ../dut.lib``. A model with no
    forward bias in its range has none.
    """
    try:
        dut = _biased(device, bias_range, (temperature,), polarity, temperature, copies, dc_only)
    except UnsolvedError:
        return {}
    point, sign = dut.nominal, dut.port.sign
    sized = [circuits.current_mirror(point, sign), circuits.differential_pair(point, sign)]
    if not dut.dc_only:
        sized += [make(point, sign) for make in (circuits.amplifier, circuits.ring_oscillator, circuits.switch)]
        sized.append(circuits.logic_ring(point, sign, RING_DELAYS[True]))
        sized.append(circuits.power_stage(point.vbe, point.vce, sign, float(f"{point.ft / 4:.2g}")))
    return {f"{circuit.name}.cir": circuit.text(dut.bench, temperature, library_line) for circuit in sized}


def _biased(
    device: DeviceUnderTest | Bench,
    bias_range: BiasRange,
    temperatures: Sequence[float],
    polarity: Polarity,
    reference: float | None,
    copies: int,
    dc_only: bool,
) -> BiasedDevice:
    if reference is None:
        reference = min(temperatures, key=from_room)
    if bias_range.max_power is not None:
        bias_range = replace(bias_range, max_power=bias_range.max_power / copies)
    port = TwoPort(load(device), polarity)
    return size_up(port, bias_range, reference, sorted({reference, *temperatures}), dc_only)
