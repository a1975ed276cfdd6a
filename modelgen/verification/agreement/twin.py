"""The subcircuit of the Xyce file, on VACASK's copy of the device that Xyce implements."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

from modelgen.emit import targets, xyce
from modelgen.emit.package import network
from modelgen.errors import InputError, MissingExtra, SetupError
from modelgen.families.registry import FAMILIES
from modelgen.formulas.expressions import evaluate
from modelgen.formulas.netlist import PINS
from modelgen.measurements.dataset import Sweep
from modelgen.simulators.biases import solve_sweeps
from modelgen.simulators.solution import SimulatedSweep
from modelgen.simulators.vacask.bench import Passive, VacaskDevice, VacaskTwoPort
from modelgen.stored.parameter_set import ParameterSet
from modelgen.verification.agreement.crosscheck import compare_sweeps
from modelgen.verification.results import Check

CHECK = "in VACASK agrees with ngspice"
DC_TOLERANCE, S_TOLERANCE = 0.01, 0.02
LETTERS: dict[str, Literal["r", "l", "c"]] = {"resistor": "r", "inductor": "l", "capacitor": "c"}


def twin_device(parameters: ParameterSet, model: str, size: Mapping[str, float]) -> VacaskDevice:
    subcircuit, twin = targets.subcircuit(parameters, model, xyce.TARGET), FAMILIES[model].twin
    assert twin is not None
    scope = subcircuit.parameters | dict(size)
    for entry in subcircuit.derived:
        scope[entry.name] = evaluate(entry.value, scope, {})
    passives = [
        Passive(LETTERS[part.kind], part.nodes[0], part.nodes[1], evaluate(part.value, scope, {}))
        for part in subcircuit.elements
        if part.value is not None
    ]
    [(nodes, card)] = [(part.nodes, part.card) for part in subcircuit.elements if part.card]
    values = {entry.name: evaluate(entry.value, scope, {}) for entry in card.entries}
    values |= {**twin.settings, "type": 1.0 if parameters.polarity == "npn" else -1.0}
    device = VacaskDevice(twin.module, values, twin.file, None, nodes[:4], tuple(passives))
    return with_package(device, parameters.models[model].values)


def with_package(device: VacaskDevice, values: Mapping[str, float]) -> VacaskDevice:
    """Put the package that `values` describe, if any, between the pins and the device."""
    elements, nodes = network(values)
    moved = dict(zip(PINS, nodes, strict=True))
    inside = [
        replace(p, first=moved.get(p.first, p.first), second=moved.get(p.second, p.second)) for p in device.passives
    ]
    around = [Passive(LETTERS[e.kind], e.nodes[0], e.nodes[1], e.value) for e in elements if isinstance(e.value, float)]
    return replace(device, nodes=[moved.get(node, node) for node in device.nodes], passives=(*inside, *around))


def twin_check(
    parameters: ParameterSet,
    model: str,
    size: Mapping[str, float],
    copies: int,
    sweeps: Sequence[Sweep],
    in_ngspice: Sequence[SimulatedSweep],
    without_effect: Callable[[], Sequence[SimulatedSweep]] | None = None,
) -> Check:
    """Compare with ngspice's solution of `sweeps`.

    The twin computes one effect a little otherwise, which is much of Ib where Ib passes through zero. A difference
    in Ib that goes away with that effect off on both sides is therefore reported, and passes.
    """
    twin = FAMILIES[model].twin
    assert twin is not None
    name, (switch, effect) = f"{twin.title} {CHECK}", twin.differing

    def compare(first: Sequence[SimulatedSweep], second: Sequence[SimulatedSweep]) -> Check:
        return compare_sweeps(name, first, second, DC_TOLERANCE, S_TOLERANCE)

    def differs_apart_from_ib(first: SimulatedSweep, second: SimulatedSweep) -> bool:
        return compare([first], [replace(second, ib=first.ib)]).failed

    def solve(others: Sequence[SimulatedSweep], **changed: float) -> list[SimulatedSweep]:
        """VACASK can stop at a false solution without current: from cold in one sweep, on a ramp in another."""
        device = twin_device(parameters, model, size).with_params(**changed)
        cold, ramped = (VacaskTwoPort(device, parameters.polarity, copies, ramp=ramp).solve for ramp in (False, True))
        return [
            solve_sweeps(ramped, [sweep])[0] if differs_apart_from_ib(other, found) else found
            for sweep, other, found in zip(sweeps, others, solve_sweeps(cold, sweeps), strict=True)
        ]

    try:
        solved = solve(in_ngspice)
        check = compare(in_ngspice, solved)
        if not (check.failed and without_effect and parameters.models[model].values[switch]):
            return check
        in_engine = without_effect()
        second = compare(in_engine, solve(in_engine, **{switch: 0.0}))
    except MissingExtra as error:
        return Check.skip(name, f"not run: {error}")
    except (SetupError, InputError) as error:
        return Check.judge(name, False, f"not run: {error}")
    if any(map(differs_apart_from_ib, in_ngspice, solved)) or second.failed:
        return check
    cause = f"the cause is {twin.title}'s own {effect} equation: with {effect} off, against the engine"
    return Check.judge(name, True, f"{check.detail}; {cause} {second.detail}")
