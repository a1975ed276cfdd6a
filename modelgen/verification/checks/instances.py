"""Instance parameters mean what they say, and instances keep to themselves."""

from dataclasses import replace

import numpy as np

from modelgen.simulators.biases import Biases
from modelgen.simulators.jobs import NetlistError
from modelgen.simulators.solution import SimulatedSweep
from modelgen.verification.agreement.crosscheck import compare_sweeps
from modelgen.verification.checks.biased_device import BiasedDevice, Verdict, solved

TIGHT = 1e-5
OFFSET = 30.0  # K


def multiplier(dut: BiasedDevice) -> Verdict:
    """One instance with each multiplier at 4 against four in parallel, in DC and S, with and without a thermal pin."""
    port, nominal = replace(dut.port, tolerance=TIGHT), dut.nominal
    biases = Biases.of("vbe", [nominal.vbe - 0.1, nominal.vbe], nominal.vce, dut.temperature)
    frequency = None if dut.dc_only else nominal.ft * np.array([0.1, 0.3, 0.5])
    four = replace(port, parallel=4).solve(biases, frequency)
    # Simulators offer m on every subcircuit, but Xyce only for some devices: there mult may be offered in its place.
    offered = dut.bench.parameters
    in_place = dut.bench.dialect == "xyce" and "mult" in offered and "m" not in offered
    names = ["m"] * (not in_place) + ["mult"] * ("mult" in offered)
    cases = [(dut.bench, name) for name in names] + [(b, names[0]) for b in [dut.bench.thermal_variant()] if b]
    for bench, name in cases:
        multiplied = bench.with_params(**{name: 4 * bench.device.params.get(name, 1.0)})
        passed, detail = agreement(four, replace(port, bench=multiplied).solve(biases, frequency))
        if not passed:
            return False, f"{name}=4 on {bench.device.subcircuit} against four in parallel: {detail}"
    return True, f"{' and '.join(f'{name}=4' for name in names)} against four in parallel: {detail}"


def compatibility_modes(dut: BiasedDevice) -> Verdict:
    """The subcircuit means the same, `m` included, in the modes that users of a PDK set."""
    if not dut.bench.modes:
        return None, f"{dut.bench.simulator} has none"
    bench = dut.bench.with_params(m=2 * dut.bench.device.params.get("m", 1.0))
    biases = dut.nominal_bias
    usual = replace(dut.port, bench=bench).solve(biases)
    for mode in bench.modes:
        try:
            passed, detail = agreement(usual, replace(dut.port, bench=bench.in_mode(mode)).solve(biases))
        except NetlistError as error:
            passed, detail = False, " ".join(error.cause.split())
        if not passed:
            return False, f"under ngbehavior={mode}: {detail}"
    return True, f"under ngbehavior={' and '.join(bench.modes)}: {detail}"


def independence(dut: BiasedDevice) -> Verdict:
    """A transistor at low current is the same with and without a hot neighbour."""
    port, nominal = replace(dut.port, tolerance=TIGHT), dut.nominal
    biases = dut.cool_bias
    paired = replace(port, neighbour=(nominal.vbe, nominal.vce)).solve(biases)
    passed, detail = agreement(port.solve(biases), paired)
    return passed, f"alone against beside a second instance: {detail}"


def temperature_offset(dut: BiasedDevice) -> Verdict:
    """`dtemp` does what the same change of ambient does."""
    if "dtemp" not in dut.bench.parameters:
        return None, "the subcircuit has no parameter dtemp"
    port, bias = replace(dut.port, tolerance=TIGHT), dut.cool_bias
    offset = port.with_params(dtemp=dut.bench.device.params.get("dtemp", 0.0) + OFFSET).solve(bias)
    ambient = solved(port.solve(replace(bias, temperature=bias.temperature + OFFSET)), "the raised ambient").ic[0]
    growth = ambient / solved(port.solve(bias), "the usual ambient").ic[0]
    difference = abs(solved(offset, "dtemp").ic[0] / ambient - 1)
    detail = f"{OFFSET:g} K of ambient multiplies Ic by {growth:.3g}, and dtemp differs by {100 * difference:.2g} %"
    return bool(difference <= max(0.02 * abs(np.log(abs(growth))), 4e-3)), detail


def agreement(first: SimulatedSweep, second: SimulatedSweep) -> tuple[bool, str]:
    check = compare_sweeps("", [first], [second], dc_tolerance=1e-3, s_tolerance=2e-3)
    return not check.failed, check.detail
