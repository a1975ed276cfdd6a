"""Where a model's joint fit starts: its values, its priors, and which parameters are free."""

import difflib
import math
from collections.abc import Mapping, Set
from dataclasses import dataclass, replace

from modelgen.errors import InputError
from modelgen.extraction.direct.olavsbraten.priors import assumed_laws
from modelgen.extraction.fit.joint_fit import JointFit
from modelgen.extraction.plan import Plan
from modelgen.extraction.request import Constraint
from modelgen.families.family import Family
from modelgen.families.seeding import Seed
from modelgen.formulas.geometry import share_table, size_factors, step_values
from modelgen.formulas.parameter import Model, Needs, Parameter

ONE_AMBIENT = 0.25  # of an exponent's spread; tuned on npn13g2_T03 against its published curves over temperature
OFF_UNLESS_SHOWN = (Needs.OUTPUT, Needs.AVALANCHE, Needs.HEATING)


@dataclass(frozen=True)
class Start:
    fits: list[JointFit]  # one for each start that is worth trying
    measured: Set[str]  # the parameters that direct steps gave
    kept: set[str]  # those that stay as they are
    assumed: dict[str, str]  # of those, the ones that no data shows, with what they would need


def start_fit(plan: Plan, family: Family) -> Start:
    model, direct = family.model, plan.direct_values
    seed = family.seed(direct)
    prior = seed.values
    if Needs.TEMPERATURE not in plan.needs:  # self-heating alone is weak evidence of a temperature law
        prior = family.seed(replace(direct, values={**direct.values, **assumed_laws(plan.direct.bench)})).values
    shares = share_table(model, plan.sizing)
    laws, reference = {row.name: row.default for row in shares}, plan.direct.bench.dataset
    factors, _ = size_factors(model, laws, step_values(plan.sizing, reference.geometry), reference.copies)
    values, prior = ({name: card[name] / factors[name] for name in factors} | laws for card in (seed.values, prior))

    table = {row.name: replace(row, spread=_spread(row, seed, plan.needs)) for row in (*model.table, *shares)}
    for effect in model.effects:
        if (needs := table[effect.switch].needs) in OFF_UNLESS_SHOWN and needs not in plan.needs:
            values[effect.switch] = prior[effect.switch] = 0.0
    constraints = plan.request.constraints.get(model.name, {})
    for name, constraint in constraints.items():
        table[name] = _constrained(model, table, name, constraint)
        values[name] = prior[name] = _start(table[name], values[name], constraint, direct.values["tf"])
    varied = plan.sizing.varied if plan.sizing else ()
    assumed = {name: lacking for name, lacking in seed.assumed.items() if name not in constraints}
    kept = assumed.keys() | (set() if varied else seed.kept)
    tied = {name: leader for name, leader in seed.tied.items() if name not in constraints}
    tied |= {f"{n}_{d}": f"{tied[n]}_{d}" for n in tied for d in varied if f"{n}_{d}" in table}
    idle = {name for effect in model.effects if values[effect.switch] == 0 for name in effect.shape}

    def is_free(row: Parameter) -> bool:
        if row.name in constraints:
            return constraints[row.name].value is None
        if row.name in tied:
            return False
        owner, _, dimension = row.name.rpartition("_")
        if owner:
            return dimension in varied and is_free(table[owner])
        return (
            row.needs in plan.needs and row.name not in idle | kept and not (row.logarithmic and not values[row.name])
        )

    measured = seed.measured - {
        row.name for row in model.table if row.needs is Needs.WARMING and row.needs not in plan.needs
    }
    free = [row for row in table.values() if is_free(row)]
    for row in model.table:
        if row.logarithmic and values[row.name] and row.name not in constraints:
            values[row.name], prior[row.name] = (min(max(v[row.name], row.fit[0]), row.fit[1]) for v in (values, prior))
    for name in prior.keys() - {row.name for row in free} - measured:
        values[name] = prior[name]
    values |= {name: values[leader] for name, leader in tied.items()}
    starts = [JointFit(model, plan.tnom, values, prior, free, tied)]
    if other := {name: value / factors[name] for name, value in seed.second_try.items() if name not in constraints}:
        more = [table[name] for name in other if table[name] not in free]
        starts.append(JointFit(model, plan.tnom, values | other, prior | other, free + more, tied))
    return Start(starts, measured, kept, assumed)


def _spread(row: Parameter, seed: Seed, needs: Set[Needs]) -> float:
    """At one ambient, the model's own errors at high current would pass for temperature laws, unless held firmly."""
    spread = seed.spreads.get(row.name, row.spread)
    exponent = row.group == "Temperature" and not row.unit
    return spread * ONE_AMBIENT if exponent and Needs.TEMPERATURE not in needs else spread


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


def _start(row: Parameter, value: float, constraint: Constraint, transit_time: float) -> float:
    if constraint.value is not None:
        return constraint.value
    if row.logarithmic and value == 0:
        value = transit_time / 3 if row.unit == "s" and transit_time else math.sqrt(row.fit[0] * row.fit[1])
    return min(max(value, row.fit[0]), row.fit[1])
