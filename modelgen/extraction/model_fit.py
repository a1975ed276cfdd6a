"""Take one model from the direct steps' card through the stages of the joint fit."""

import copy
import difflib
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from modelgen.devices import parasitics
from modelgen.devices.geometry import share_table, size_factors, step_values
from modelgen.devices.parameter import Model, Needs, Parameter
from modelgen.devices.parameter_set import ModelValues
from modelgen.devices.registry import MODELS
from modelgen.errors import ExtractionError, InputError
from modelgen.extraction.balance import cost_under, rebalanced
from modelgen.extraction.joint_fit import DC_NEEDS, JointFit
from modelgen.extraction.observations import observe
from modelgen.extraction.olavsbraten.priors import assumed_card
from modelgen.extraction.optimizer import NOISE_FLOOR, Optimum
from modelgen.extraction.plan import Plan
from modelgen.extraction.problem import Structure
from modelgen.extraction.provenance import describe
from modelgen.extraction.request import Constraint
from modelgen.extraction.seeds import SEEDS
from modelgen.extraction.variables import Variables
from modelgen.measurements.dataset import BiasRange, Dataset, Kind
from modelgen.measurements.scoring import FIGURES

NEARLY_EXACT = 0.03  # a cost that means errors of about a tenth of a percent
TOLERATED_LOSS = 1.15  # in cost, from switching effects off
UNHEATED_RISE = 5.0  # K; a model without self-heating is declared valid up to the power that gives this
FEWEST_UNHEATED = 0.3  # but always for at least this share of the points in range


def fit_model(plan: Plan, name: str) -> ModelValues:
    model, request = MODELS[name], plan.request
    fit, measured, kept = start_fit(plan, model)
    max_power = None if model.self_heating else _power_limit(plan)
    direct_current, everything = (structures(plan, model, max_power, rf) for rf in (False, True))
    size_free = {row.name for row in model.table}

    if len(request.datasets) > 1:  # settle one structure first: it is cheaper, and the shares then start close
        first = request.datasets.index(plan.direct.bench.dataset)
        fit.refine(direct_current[first : first + 1], 4, lambda r: r.name in size_free and r.needs in DC_NEEDS)
        fit.refine(everything[first : first + 1], 12, lambda row: row.name in size_free)
    elif Needs.CAPACITANCE in plan.needs:
        fit.refine(direct_current, 4, lambda row: row.needs in DC_NEEDS)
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
        fit, variables, optimum = _pursue_exact_data(fit, balanced, set(constraints) | kept)
    fixed = {key for key, constraint in constraints.items() if constraint.value is not None}
    parameters = describe(fit, variables, optimum, plan.sizing, measured, fixed, plan.needs)
    return ModelValues(parameters, max_power and float(f"{max_power / request.datasets[0].copies:.3g}"))


def _pursue_exact_data(
    fit: JointFit, seen: list[Structure], protected: set[str]
) -> tuple[JointFit, Variables, Optimum]:
    """Go further where the model fits almost exactly.

    Self-heating then shows temperature laws that noise would hide, and a wrong one would bias Rth. And an effect
    that is not there can hold the fit in a false minimum, which only a trial without it shows.
    """
    idle = {name for effect in fit.model.effects if not fit.values[effect.switch] for name in effect.shape}
    taken = idle | protected | {row.name for row in fit.free}
    if fit.model.self_heating:
        fit.free = fit.free + [r for r in fit.model.table if r.needs is Needs.TEMPERATURE and r.name not in taken]
    variables, optimum = fit.refine(seen, 15)
    for effect in fit.optional_effects(protected)[::-1]:
        if effect in fit.optional_effects(protected) and effect not in parasitics.EFFECTS:
            leaner = copy.copy(fit)
            leaner.switch_off(effect, protected)
            with suppress(ExtractionError):
                if (trial := leaner.refine(seen, 8))[1].cost < optimum.cost + NOISE_FLOOR / 10:
                    fit, (variables, optimum) = leaner, trial
    return fit, *fit.refine(seen, 40)


def structures(plan: Plan, model: Model, max_power: float | None, rf: bool) -> list[Structure]:
    request = plan.request
    weights = {
        name: request.weights.get(name, 1.0) / usual for name, usual in zip(FIGURES, model.coarseness, strict=True)
    }
    return [
        Structure(
            observe(dataset, _range_for(plan, dataset, max_power), weights, rf),
            step_values(plan.sizing, dataset.geometry),
            dataset.copies,
        )
        for dataset in request.datasets
    ]


def _range_for(plan: Plan, dataset: Dataset, max_power: float | None) -> BiasRange:
    if max_power is None:
        return replace(plan.request.bias_range, max_power=None)
    first = plan.request.datasets[0]
    ratio = dataset.copies / first.copies * (plan.sizing.cooling(dataset.geometry) if plan.sizing else 1.0)
    return replace(plan.request.bias_range, max_power=max_power * ratio)


def _power_limit(plan: Plan) -> float:
    """Return the limit for the first structure, all its copies together."""
    first, bias_range = plan.request.datasets[0], plan.request.bias_range
    if bias_range.max_power is not None:
        return bias_range.max_power
    reference = plan.direct.bench.dataset
    limit = UNHEATED_RISE / plan.direct.values["rth"] / (_range_for(plan, reference, 1.0).max_power or 1.0)
    powers = [(s.ic * s.vce)[bias_range.holds(s)] for s in first.of_kind(Kind.GUMMEL, Kind.OUTPUT, Kind.ACTIVE_S)]
    return max(limit, float(np.nanquantile(np.concatenate(powers), FEWEST_UNHEATED)))


def start_fit(plan: Plan, model: Model) -> tuple[JointFit, set[str], set[str]]:
    """Return the fit at its start, the parameters that direct steps gave, and those of them that stay."""
    seed = SEEDS[model.name](plan.direct, plan.needs)
    prior = seed.values
    if Needs.TEMPERATURE not in plan.needs:  # self-heating alone is weak evidence of a temperature law
        laws = {name: value for name, value in assumed_card(plan.direct.bench).items() if name.startswith("ea")}
        prior = SEEDS[model.name](replace(plan.direct, values=plan.direct.values | laws), plan.needs).values
    shares = share_table(model, plan.sizing)
    laws, reference = {row.name: row.default for row in shares}, plan.direct.bench.dataset
    factors, _ = size_factors(model, laws, step_values(plan.sizing, reference.geometry), reference.copies)
    values, prior = ({name: card[name] / factors[name] for name in factors} | laws for card in (seed.values, prior))

    table = {row.name: row for row in (*model.table, *shares)}
    constraints = plan.request.constraints.get(model.name, {})
    for name, constraint in constraints.items():
        table[name] = _constrained(model, table, name, constraint)
        values[name] = prior[name] = _start(table[name], values, constraint)
    varied = plan.sizing.varied if plan.sizing else ()
    kept = set(seed.kept) if not varied else set()
    idle = {name for effect in model.effects if values[effect.switch] == 0 for name in effect.shape}

    def is_free(row: Parameter) -> bool:
        if row.name in constraints:
            return constraints[row.name].value is None
        owner, _, dimension = row.name.rpartition("_")
        if owner:
            return dimension in varied and is_free(table[owner])
        return (
            row.needs in plan.needs and row.name not in idle | kept and not (row.logarithmic and not values[row.name])
        )

    free = [row for row in table.values() if is_free(row)]
    for row in model.table:
        if row.logarithmic and values[row.name] and row.name not in constraints:
            values[row.name], prior[row.name] = (min(max(v[row.name], row.fit[0]), row.fit[1]) for v in (values, prior))
    for name in prior.keys() - {row.name for row in free} - seed.measured:
        values[name] = prior[name]
    return JointFit(model, plan.tnom, values, prior, free), seed.measured, kept


def _constrained(model: Model, table: Mapping[str, Parameter], name: str, constraint: Constraint) -> Parameter:
    where = f"[parameters.{model.name}] {name}"
    if name not in table:
        near = difflib.get_close_matches(name.lower(), list(table), 1, 0.4)
        raise InputError(f"{where}: no such parameter" + (f"; did you mean {near[0]}?" if near else ""))
    row = table[name]
    for given in (constraint.value, constraint.low, constraint.high):
        if given is not None and not row.limits[0] <= given <= row.limits[1]:
            raise InputError(f"{where} = {given:g} is outside its legal range, {row.limits[0]:g} to {row.limits[1]:g}")
    low = row.fit[0] if constraint.low is None or (row.logarithmic and constraint.low == 0) else constraint.low
    high = row.fit[1] if constraint.high is None else constraint.high
    if low >= high:
        raise InputError(f"{where}: the lower bound {low:g} is not below the upper bound {high:g}")
    if low > 0 and not row.logarithmic:  # positive bounds make the fit logarithmic, and the spread relative
        return replace(row, fit=(low, high), spread=row.spread / low, legal=row.limits)
    return replace(row, fit=(low, high), legal=row.limits)


def _start(row: Parameter, values: Mapping[str, float], constraint: Constraint) -> float:
    if constraint.value is not None:
        return constraint.value
    value = values[row.name]
    if row.logarithmic and value == 0:
        value = values["tf"] / 3 if row.unit == "s" and values["tf"] else math.sqrt(row.fit[0] * row.fit[1])
    return min(max(value, row.fit[0]), row.fit[1])
