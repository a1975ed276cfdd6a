"""The temperature rise is Rth times the power, and can be switched off."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from modelgen.families.family import Family
from modelgen.formulas.expressions import evaluate, parse
from modelgen.formulas.numeric import NUMBERS
from modelgen.simulators.jobs import Job
from modelgen.verification.checks.biased_device import BiasedDevice, OperatingPoint, UnsolvedError, Verdict, solved
from modelgen.verification.checks.instances import agreement

ExpectedRise = Callable[[float, float, OperatingPoint], float]  # K, from the power (W), the ambient (K) and the bias
TOLERANCE = 0.02  # leaves room for resistors that lie outside the heated region
NO_NODE: Verdict = (None, "the subcircuit shows no temperature rise")


def steady_rise(
    family: Family, values: Mapping[str, float], tnom: float, power: float, ambient: float, point: OperatingPoint
) -> float:
    """Return the rise that a constant power gives, by a family's formula for its thermal resistance."""
    rise = 0.0
    for _ in range(50):
        scope = {**values, "tref": tnom, "tamb": ambient, "tdev": ambient + rise}
        scope |= {"power": power, "ic": point.ic, "vce": point.vce}
        heating = evaluate(parse(family.heating_power), scope, NUMBERS)
        rise = heating * evaluate(parse(family.thermal_resistance), scope, NUMBERS)
    return rise


def temperature_rise(dut: BiasedDevice, expected_rise: ExpectedRise | None) -> Verdict:
    bench, nominal = dut.bench, dut.nominal
    if bench.rise_node is None:
        if expected_rise is not None and expected_rise(nominal.power, dut.temperature, nominal) > 0:
            return False, "self-heating is expected, but no node carries a temperature rise"
        return NO_NODE
    if expected_rise is not None:
        expected, origin = expected_rise(nominal.power, dut.temperature, nominal), "the model's Rth"
    elif bench.card_rth is not None:
        expected, origin = nominal.power * bench.card_rth, "the card's rth"
    else:
        expected, origin = _rise_when_heated_from_outside(dut), "the same heat fed into the thermal node"
    if expected < 1e-6 and abs(nominal.rise) < 1e-6:
        return None, "the model has no self-heating"
    if expected_rise is None and not 1e-6 < expected < 1e6:
        return None, "the thermal node is only an output, so Rth cannot be read from it"
    detail = f"{1e3 * nominal.power:.3g} mW gives {nominal.rise:.4g} K; {origin} gives {expected:.4g} K"
    return abs(nominal.rise - expected) <= TOLERANCE * expected, detail


def _rise_when_heated_from_outside(dut: BiasedDevice) -> float:
    node = dut.bench.rise_node
    heating = {"heated_node": node, "watts": dut.nominal.power}
    [result] = dut.bench.run("benches/unbiased", dut.temperature, [Job("op", (f"v({node})",))], False, **heating)
    if not result.ok:
        raise UnsolvedError(f"heating the thermal node from outside gave no result ({result.failure})")
    return float(result[f"v({node})"][0])


def heating_off(dut: BiasedDevice) -> Verdict:
    if "selft" not in dut.bench.parameters:
        return None, "the subcircuit has no parameter selft"
    if dut.bench.rise_node is None:
        return NO_NODE
    rise = solved(dut.port.with_params(selft=0).solve(dut.nominal_bias), "selft=0").rise[0]
    return bool(abs(rise) < 1e-3), f"selft=0 leaves {rise:.2g} K of {dut.nominal.rise:.3g} K"


def thermal_variant(dut: BiasedDevice) -> Verdict:
    """The five-pin subcircuit is the same transistor."""
    device = dut.bench.device
    if (variant := dut.bench.thermal_variant()) is None:
        return None, "there is no variant with a thermal pin"
    if variant.pins != 5:
        return False, f"{device.thermal_subcircuit} has {variant.pins} pins, not five"
    plain, five = (replace(dut.port, bench=b).solve(dut.nominal_bias) for b in (dut.bench, variant))
    passed, detail = agreement(plain, five)
    if abs(five.rise[0] - plain.rise[0]) > 1e-3 * (1 + abs(plain.rise[0])):
        return False, f"the fifth pin reads {five.rise[0]:.4g} K where the transistor rises by {plain.rise[0]:.4g} K"
    return passed, f"{device.thermal_subcircuit} against {device.subcircuit}: {detail}"
