"""What a parameter set may claim of a transistor whose Vbe was not measured."""

from dataclasses import replace

import numpy as np

from modelgen.engine import dc
from modelgen.engine.circuit import BiasPoints, Circuit
from modelgen.extraction.plan import Plan
from modelgen.families.registry import FAMILIES, fullest_first
from modelgen.figures.scored_range import scored_sweeps
from modelgen.formulas.values import Origin, Value
from modelgen.stored.parameter_set import ParameterSet


def with_implied_vbe(plan: Plan, parameters: ParameterSet) -> ParameterSet:
    """Label the saturation currents by the Vbe that they rest on, and declare the Vbe that the scored biases take."""
    turn_on = plan.part.turn_on
    if turn_on is None or not parameters.models:
        return parameters
    origin, source = (Origin.ASSUMED, "an assumed Vbe") if turn_on.assumed else (Origin.DIRECT, "the data sheet's Vbe")
    models = {}
    for name, stored in parameters.models.items():
        resting = {
            key: Value(entry.value, origin, note=f"follows from {source}")
            for key in FAMILIES[name].model.quantities.get("is", "").split()[:1]
            if (entry := stored.parameters[key]).origin is not Origin.FIXED
        }
        models[name] = replace(stored, parameters=stored.parameters | resting)
    fullest = fullest_first(models)[0]
    dataset = plan.direct.bench.dataset
    circuit = Circuit.of(
        FAMILIES[fullest].model, parameters.instance(fullest, dataset.geometry, dataset.copies), plan.tnom
    )
    sweeps = [sweep for sweep in scored_sweeps([dataset], parameters.bias_range) if sweep.temperature == plan.tnom]
    points = dc.solve(circuit, BiasPoints.join([BiasPoints.of(sweep) for sweep in sweeps]))
    vbe, bias_range = dc.terminal_values(circuit, points.unknowns)[0][points.solved], parameters.bias_range
    if len(vbe):
        bias_range = replace(
            bias_range, vbe=(float(np.floor(1e3 * vbe.min()) / 1e3), float(np.ceil(1e3 * vbe.max()) / 1e3))
        )
    return replace(
        parameters, models=models, bias_range=bias_range, notes=(turn_on.note(plan.material), *parameters.notes)
    )
