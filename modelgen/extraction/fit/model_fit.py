"""Take one model from the direct steps' card through the stages of the joint fit."""

import copy
from contextlib import suppress

from modelgen.errors import ExtractionError
from modelgen.extraction.fit.balance import cost_under, rebalanced
from modelgen.extraction.fit.joint_fit import DC_NEEDS, JointFit
from modelgen.extraction.fit.observations import AROUND, SUPPORTING, observe
from modelgen.extraction.fit.optimizer import NOISE_FLOOR, Optimum
from modelgen.extraction.fit.part_observations import completed
from modelgen.extraction.fit.power_limit import power_limit, range_for
from modelgen.extraction.fit.problem import Structure
from modelgen.extraction.fit.provenance import describe, strong_correlations
from modelgen.extraction.fit.start import start_fit
from modelgen.extraction.fit.variables import Variables
from modelgen.extraction.plan import Plan
from modelgen.extraction.sibling_drift import with_sibling_drift
from modelgen.families.family import Family
from modelgen.families.registry import FAMILIES
from modelgen.figures.catalogue import FIGURES
from modelgen.formulas import parasitics
from modelgen.formulas.geometry import step_values
from modelgen.formulas.parameter import Needs
from modelgen.formulas.values import ModelValues, Origin, Value
from modelgen.measurements.dataset import Kind

NEARLY_EXACT = 0.03  # a cost that means errors of about a tenth of a percent
POOR_DC = 4.0  # the cost of a model that is no better than usual in all four DC groups
LAWS = (Needs.TEMPERATURE, Needs.HEATED_OUTPUT)
TOLERATED_LOSS = 1.15  # in cost, from switching effects off


def fit_model(plan: Plan, name: str) -> ModelValues:
    family, request = plan.part.adapted(FAMILIES[name]), plan.request
    model, start = family.model, start_fit(plan, family)
    starts, kept = start.fits, start.kept
    max_power = None if model.self_heating else power_limit(plan)
    direct_current, everything = (structures(plan, family, max_power, rf) for rf in (False, True))
    size_free = {row.name for row in model.table}

    first = request.datasets.index(plan.direct.bench.dataset)
    fit = starts[0]
    # Settle DC first, and one structure before the others: it is cheaper, and the shares then start close.
    if len(direct_current[first].seen.biases) and (
        len(everything) > 1 or Needs.CAPACITANCE in plan.needs or len(starts) > 1
    ):
        fit = _settled_in_dc(starts, direct_current[first], size_free, POOR_DC * (Needs.OUTPUT in plan.needs))
    if len(everything) > 1:
        fit.refine(everything[first : first + 1], 12, lambda row: row.name in size_free)
    fit.refine(everything, 9)
    balanced = rebalanced(everything, everything, fit.squares)
    variables, optimum = fit.refine(balanced, 16)
    constraints = request.constraints.get(name, {})
    for _ in range(2):
        previous, balanced = balanced, rebalanced(everything, balanced, fit.squares)
        leaner, full_cost = copy.copy(fit), cost_under(balanced, previous, fit.squares)
        leaner.switch_off_unsupported(variables, optimum, set(constraints) | kept)
        variables, optimum = leaner.refine(balanced, 8)
        if optimum.cost < TOLERATED_LOSS * full_cost + NOISE_FLOOR:
            fit = leaner
        else:  # the linear estimate of what the effects do was wrong
            variables, optimum = fit.refine(balanced, 8)
    if optimum.cost < NEARLY_EXACT:
        fit, variables, optimum = _pursue_exact_data(
            fit, balanced, set(constraints) | kept, Needs.HEATING in plan.needs
        )
    fixed = {key for key, constraint in constraints.items() if constraint.value is not None}
    parameters = describe(fit, variables, optimum, plan.sizing, start.measured, fixed, plan.needs)
    parameters |= {key: Value(parameters[key].value, Origin.ASSUMED, note=note) for key, note in start.assumed.items()}
    max_power = max_power and float(f"{max_power / request.datasets[0].copies:.3g}")
    return ModelValues(parameters, max_power, strong_correlations(variables, optimum))


def _settled_in_dc(starts: list[JointFit], structure: Structure, names: set[str], poor: float) -> JointFit:
    """Fit DC from the first start. If its cost is above `poor`, take another start that does far better."""

    def settle(fit: JointFit) -> float:
        return fit.refine([structure], 4, lambda row: row.name in names and row.needs in DC_NEEDS)[1].cost

    cost = settle(starts[0])
    for other in starts[1:] if cost > poor else ():
        with suppress(ExtractionError):
            if settle(other) < cost / 2:
                return other
    return starts[0]


def _pursue_exact_data(
    fit: JointFit, seen: list[Structure], protected: set[str], heated: bool
) -> tuple[JointFit, Variables, Optimum]:
    """Go further where the model fits almost exactly.

    Self-heating then shows temperature laws that noise would hide, and a wrong one would bias Rth. And an effect
    that is not there can hold the fit in a false minimum, which only a trial without it shows.
    """
    idle = {name for effect in fit.model.effects if not fit.values[effect.switch] for name in effect.shape}
    taken = idle | protected | {row.name for row in fit.free}
    if fit.model.self_heating and heated:
        table = fit.model.parameters  # with the priors that hold for several temperatures
        fit.free = [r if r.name in protected else table.get(r.name, r) for r in fit.free]
        fit.free = fit.free + [r for r in fit.model.table if r.needs in LAWS and r.name not in taken]
    _, optimum = fit.refine(seen, 15)
    for effect in fit.optional_effects(protected)[::-1]:
        if effect in fit.optional_effects(protected) and effect not in parasitics.EFFECTS:
            leaner = copy.copy(fit)
            leaner.switch_off(effect, protected)
            with suppress(ExtractionError):
                if (trial := leaner.refine(seen, 8)[1]).cost < optimum.cost + NOISE_FLOOR / 10:
                    fit, optimum = leaner, trial
    return fit, *fit.refine(seen, 40)


def structures(plan: Plan, family: Family, max_power: float | None, rf: bool) -> list[Structure]:
    request = plan.request
    weights = {name: request.weights.get(name, 1.0) / family.coarseness.get(name, 1.0) for name in (*FIGURES, *AROUND)}
    if not any(dataset.of_kind(Kind.GUMMEL) for dataset in request.datasets):
        weights["rf_bias"] = (
            SUPPORTING["rf_bias"] / FIGURES["gummel_ic"].usual
        )  # these currents then stand for a Gummel plot
    found = []
    for dataset in request.datasets:
        bias_range = range_for(plan, dataset, max_power)
        seen = observe(with_sibling_drift(plan, family.name, dataset), bias_range, weights, rf)
        structure = Structure(seen, step_values(plan.sizing, dataset.geometry), dataset.copies)
        found.append(completed(structure, plan, dataset, bias_range, weights) if rf else structure)
    return found
