"""The VBIC subcircuit of the Xyce file, on VBIC 1.3 in VACASK. That is the version that Xyce implements."""

from collections.abc import Mapping, Sequence
from typing import Literal

from modelgen.devices.expressions import evaluate
from modelgen.devices.parameter_set import ParameterSet
from modelgen.emit import portable, xyce
from modelgen.errors import InputError, SetupError
from modelgen.measurements.dataset import Sweep
from modelgen.verification.biases import solve_sweeps
from modelgen.verification.crosscheck import compare_sweeps
from modelgen.verification.results import Check, SimulatedSweep
from modelgen.verification.vacask_bench import Passive, VacaskDevice, VacaskTwoPort, vbic13_device

CHECK = "VBIC 1.3 in VACASK agrees with ngspice"
DC_TOLERANCE, S_TOLERANCE = 0.01, 0.02
LETTERS: dict[str, Literal["r", "l", "c"]] = {"resistor": "r", "inductor": "l", "capacitor": "c"}


def xyce_vbic(parameters: ParameterSet, size: Mapping[str, float]) -> VacaskDevice:
    subcircuit = portable.subcircuit(parameters, "vbic", xyce.TARGET)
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
) -> Check:
    try:
        solved = solve_sweeps(VacaskTwoPort(xyce_vbic(parameters, size), parameters.polarity, copies).solve, sweeps)
    except (SetupError, InputError) as error:
        return Check.judge(CHECK, False, f"not run: {error}")
    return compare_sweeps(CHECK, in_ngspice, solved, DC_TOLERANCE, S_TOLERANCE)
