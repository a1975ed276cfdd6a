"""Where a model's joint fit starts: its values, its priors, and which parameters are free."""

import difflib
import math
from collections.abc import Mapping
from dataclasses import replace

from modelgen.devices.geometry import share_table, size_factors, step_values
from modelgen.devices.parameter import Model, Needs, Parameter
from modelgen.errors import InputError
from modelgen.extraction.joint_fit import JointFit
from modelgen.extraction.olavsbraten.priors import assumed_card
from modelgen.extraction.plan import Plan
from modelgen.extraction.request import Constraint
from modelgen.extraction.seeds import SEEDS

STORAGE_OVER_TRANSIT = 5.0


def assumes_storage(plan: Plan, model: Model) -> bool:
    """No data then shows the reverse transit time, and a fit would drop it or drive it anywhere."""
    return model.self_heating and plan.knee_only and "tr" not in plan.request.constraints.get(model.name, {})


def start_fit(plan: Plan, model: Model) -> tuple[list[JointFit], set[str], set[str]]:
    """Return the fit at each start worth trying, the parameters that direct steps gave, and those that stay."""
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
    if assumes_storage(plan, model):
        values["tr"] = prior["tr"] = STORAGE_OVER_TRANSIT * plan.direct.values["tf"]
        kept.add("tr")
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
    starts = [JointFit(model, plan.tnom, values, prior, free)]
    movable = {row.name for row in free} - constraints.keys()
    if other := {name: value / factors[name] for name, value in seed.second_try.items() if name in movable}:
        starts.append(JointFit(model, plan.tnom, values | other, prior | other, free))
    return starts, seed.measured, kept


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
