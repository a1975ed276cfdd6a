"""Instance parameters mean what they say, and instances keep to themselves."""

from dataclasses import replace

import numpy as np

from modelgen.simulators.biases import Biases
from modelgen.simulators.solution import SimulatedSweep
from modelgen.verification.agreement.crosscheck import compare_sweeps
from modelgen.verification.checks.biased_device import BiasedDevice, Verdict, solved

TIGHT = "reltol=1e-5 gmin=1e-15"
OFFSET = 30.0  # K


def multiplier(dut: BiasedDevice) -> Verdict:
    """One instance with a multiplier of 4 against four in parallel, in DC and S."""
    name = "mult" if "mult" in dut.bench.parameters else "m"  # ngspice offers m on every subcircuit
    port, nominal = replace(dut.port, options=TIGHT), dut.nominal
    biases = Biases.of("vbe", [nominal.vbe - 0.1, nominal.vbe], nominal.vce, dut.temperature)
    frequency = None if dut.dc_only else nominal.ft * np.array([0.1, 0.3, 0.5])
    one = port.with_params(**{name: 4 * dut.bench.device.params.get(name, 1.0)}).solve(biases, frequency)
    passed, detail = agreement(replace(port, parallel=4).solve(biases, frequency), one)
    return passed, f"{name}=4 against four in parallel: {detail}"


def independence(dut: BiasedDevice) -> Verdict:
    """A transistor at low current is the same with and without a hot neighbour."""
    port, nominal = replace(dut.port, options=TIGHT), dut.nominal
    biases = Biases.of("vbe", nominal.vbe - 0.06, nominal.vce, dut.temperature)
    paired = replace(port, neighbour=(nominal.vbe, nominal.vce)).solve(biases)
    passed, detail = agreement(port.solve(biases), paired)
    return passed, f"alone against beside a second instance: {detail}"


def temperature_offset(dut: BiasedDevice) -> Verdict:
    """`dtemp` does what the same change of ambient does."""
    if "dtemp" not in dut.bench.parameters:
        return None, "the subcircuit has no parameter dtemp"
    port, bias = replace(dut.port, options=TIGHT), dut.nominal_bias
    offset = port.with_params(dtemp=dut.bench.device.params.get("dtemp", 0.0) + OFFSET).solve(bias)
    ambient = port.solve(replace(bias, temperature=bias.temperature + OFFSET))
    difference = abs(solved(offset, "dtemp").vbe[0] - solved(ambient, "the raised ambient").vbe[0])
    shift = ambient.vbe[0] - dut.nominal.vbe
    detail = (
        f"{OFFSET:g} K of ambient moves Vbe by {1e3 * shift:.1f} mV, and dtemp differs by {1e3 * difference:.2g} mV"
    )
    return bool(difference <= max(0.02 * abs(shift), 1e-4)), detail


def agreement(first: SimulatedSweep, second: SimulatedSweep) -> tuple[bool, str]:
    check = compare_sweeps("", [first], [second], dc_tolerance=1e-3, s_tolerance=2e-3)
    return not check.failed, check.detail
