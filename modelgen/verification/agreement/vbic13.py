"""The VBIC subcircuit of the Xyce file, on VBIC 1.3 in VACASK. That is the version that Xyce implements."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

from modelgen.emit import targets, xyce
from modelgen.errors import InputError, SetupError
from modelgen.formulas.expressions import evaluate
from modelgen.measurements.dataset import Sweep
from modelgen.simulators.biases import solve_sweeps
from modelgen.simulators.solution import SimulatedSweep
from modelgen.simulators.vacask.bench import Passive, VacaskDevice, VacaskTwoPort, vbic13_device
from modelgen.stored.parameter_set import ParameterSet
from modelgen.verification.agreement.crosscheck import compare_sweeps
from modelgen.verification.results import Check

CHECK = "VBIC 1.3 in VACASK agrees with ngspice"
DC_TOLERANCE, S_TOLERANCE = 0.01, 0.02
LETTERS: dict[str, Literal["r", "l", "c"]] = {"resistor": "r", "inductor": "l", "capacitor": "c"}


def xyce_vbic(parameters: ParameterSet, size: Mapping[str, float]) -> VacaskDevice:
    subcircuit = targets.subcircuit(parameters, "vbic", xyce.TARGET)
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
    return vbic13_device(values, parameters.polarity, nodes[:4], passives)


def vbic13_check(
    parameters: ParameterSet,
    size: Mapping[str, float],
    copies: int,
    sweeps: Sequence[Sweep],
    in_ngspice: Sequence[SimulatedSweep],
    without_avalanche: Callable[[], Sequence[SimulatedSweep]] | None = None,
) -> Check:
    """Compare with ngspice's solution of `sweeps`.

    VBIC 1.3 smooths the avalanche field about another voltage than 1.2. That moves the avalanche current by some
    tenths of a percent, which is much of Ib where Ib passes through zero. A difference in Ib that goes away with
    avalanche off on both sides is therefore reported, and passes.
    """

    def compare(first: Sequence[SimulatedSweep], second: Sequence[SimulatedSweep]) -> Check:
        return compare_sweeps(CHECK, first, second, DC_TOLERANCE, S_TOLERANCE)

    def differs_apart_from_ib(first: SimulatedSweep, second: SimulatedSweep) -> bool:
        return compare([first], [replace(second, ib=first.ib)]).failed

    def solve(others: Sequence[SimulatedSweep], **changed: float) -> list[SimulatedSweep]:
        """VACASK can stop at a false solution without current: from cold in one sweep, on a ramp in another."""
        # At its default clip of -100 C, a cold start in VACASK can end with the currents of that temperature.
        device = xyce_vbic(parameters, size).with_params(tminclip=-250.0, **changed)
        cold, ramped = (VacaskTwoPort(device, parameters.polarity, copies, ramp=ramp).solve for ramp in (False, True))
        return [
            solve_sweeps(ramped, [sweep])[0] if differs_apart_from_ib(other, found) else found
            for sweep, other, found in zip(sweeps, others, solve_sweeps(cold, sweeps), strict=True)
        ]

    try:
        solved = solve(in_ngspice)
        check = compare(in_ngspice, solved)
        if not (check.failed and without_avalanche and parameters.models["vbic"].values["avc1"]):
            return check
        in_engine = without_avalanche()
        second = compare(in_engine, solve(in_engine, avc1=0.0))
    except (SetupError, InputError) as error:
        return Check.judge(CHECK, False, f"not run: {error}")
    if any(map(differs_apart_from_ib, in_ngspice, solved)) or second.failed:
        return check
    cause = "the cause is VBIC 1.3's own avalanche equation: with avalanche off, against the engine"
    return Check.judge(CHECK, True, f"{check.detail}; {cause} {second.detail}")
