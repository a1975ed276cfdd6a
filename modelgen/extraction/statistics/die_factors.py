"""Describe one die as a few factors on a reference model.

Full fits of two dies differ along directions that their data hardly determines, such as is against nf, and may
switch off different effects. Factors on one common model mean the same on every die.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from modelgen.errors import ExtractionError
from modelgen.extraction.fit.observations import observe
from modelgen.extraction.fit.optimizer import Evaluation, Linearisation, Objective, Optimum, minimise
from modelgen.extraction.fit.problem import Problem, Structure
from modelgen.extraction.fit.variables import Variables
from modelgen.families.registry import FAMILIES
from modelgen.formulas.geometry import step_values
from modelgen.formulas.statistics import QUANTITIES, powers
from modelgen.measurements.dataset import Dataset
from modelgen.physics import Floats
from modelgen.stored.parameter_set import ParameterSet, declared_range

PRIOR_SPREAD = 0.5  # of a factor's logarithm: wide enough not to shrink a real spread
# The largest uncertainty, as a share of the prior's, with which a quantity is fitted at all. It is smaller for
# those that act only at the edge of the range, where they would soak up misfit.
DETERMINED = dict.fromkeys(QUANTITIES, 0.5) | dict.fromkeys(("leakage", "ik", "rc", "cjs"), 0.25)
MEASURED = dict.fromkeys(QUANTITIES, 0.8)  # beyond this, a die lacks the measurement for it
LARGEST_FACTOR = 20.0
# What the factors leave is mostly the misfit of the reference, not noise. Counted as so few errors, it cannot
# push a weakly determined quantity far, which would then pass for process spread.
INDEPENDENT_ERRORS = 20


@dataclass(frozen=True)
class DieFactors:
    factors: dict[str, float]  # only those that the die's data determines
    misfit: float  # what they leave unexplained, in units of a good model's usual error


def _structures(
    reference: ParameterSet, model: str, datasets: Sequence[Dataset], weights: Mapping[str, float]
) -> list[Structure]:
    found = []
    for dataset in datasets:
        inside = reference.fixture.removed_from(dataset) if reference.fixture else dataset
        seen = observe(inside, declared_range(reference, model, dataset), weights)
        found.append(Structure(seen, step_values(reference.sizing, dataset.geometry), dataset.copies))
    return found


def _determined(names: Sequence[str], information: Floats, limits: Mapping[str, float]) -> list[str]:
    """Drop the least determined quantity until the rest are within `limits`, so that of two look-alikes one stays."""
    kept = list(range(len(names)))
    while kept:
        doubts = np.sqrt(np.diag(np.linalg.inv(information[np.ix_(kept, kept)] + np.eye(len(kept)))))
        doubts /= [limits[names[k]] for k in kept]
        if doubts.max() < 1:
            break
        del kept[int(doubts.argmax())]
    return [names[k] for k in kept]


def _mixed(objective: Objective, mixing: Floats) -> Objective:
    """Return the objective in the quantities' variables, given the parameters' variables as `mixing` times those."""

    def evaluate(z: Floats) -> Evaluation | None:
        if (point := objective(mixing @ z)) is None:
            return None

        def linearise() -> Linearisation:
            linear = point.linearise()
            return Linearisation(linear.jacobian @ mixing, _mixed(linear.objective, mixing))

        return replace(point, linearise=linearise)

    return evaluate


def _fit(
    reference: ParameterSet, model: str, structures: Sequence[Structure], quantities: Sequence[str]
) -> tuple[Optimum, float]:
    values, table = reference.models[model].values, FAMILIES[model].model.parameters
    members = [powers(quantity, FAMILIES[model].model, values) for quantity in quantities]
    names = sorted({name for found in members for name in found})
    variables = Variables([replace(table[name], spread=PRIOR_SPREAD) for name in names], values)
    mixing = np.array([[found.get(name, 0) for found in members] for name in names], dtype=float)
    problem = Problem(FAMILIES[model].model, structures, reference.tnom, values, variables, ())

    bound = np.full(len(members), math.log(LARGEST_FACTOR) / PRIOR_SPREAD)
    optimum = minimise(
        _mixed(problem, mixing), INDEPENDENT_ERRORS, 0 * bound, (-bound, bound), iterations=30, tolerance=0.1
    )
    if optimum is None:
        raise ExtractionError("the reference model has no operating point at this die's biases")
    if (np.abs(optimum.z) > 0.999 * bound).any():
        raise ExtractionError(f"it differs from the reference by over {LARGEST_FACTOR:g} times")
    groups = max(sum(map(len, optimum.point.squares)), 1)
    return optimum, math.sqrt(optimum.cost / groups)


def fit_factors(
    reference: ParameterSet,
    model: str,
    datasets: Sequence[Dataset],
    quantities: Sequence[str] | None = None,
    weights: Mapping[str, float] | None = None,
) -> DieFactors:
    """Fit factors to one die's measurements, within the reference's valid range.

    Without `quantities`, take all that the data determines. Do that on the reference's own data, and pass the
    quantities found there for every other die.
    """
    structures = _structures(reference, model, datasets, weights or {})
    if quantities is None:
        present = [name for name in QUANTITIES if powers(name, FAMILIES[model].model, reference.models[model].values)]
        quantities = _determined(present, _fit(reference, model, structures, present)[0].information, DETERMINED)
    if not quantities:
        raise ExtractionError("the measurements determine none of the process quantities")
    optimum, misfit = _fit(reference, model, structures, quantities)
    factors = dict(zip(quantities, np.exp(PRIOR_SPREAD * optimum.z).tolist(), strict=True))
    return DieFactors({name: factors[name] for name in _determined(quantities, optimum.information, MEASURED)}, misfit)
