"""Values that come from outside the measurements: a specification's, and a sibling's temperature laws.

Both are held in the fit like values that the recipe fixes by name, which take precedence over them.
"""

from collections.abc import Mapping
from dataclasses import replace

from modelgen.errors import InputError
from modelgen.extraction.plan import Plan
from modelgen.extraction.request import Constraint
from modelgen.families.family import Family
from modelgen.families.registry import FAMILIES
from modelgen.formulas.geometry import share_table, size_factors, step_values
from modelgen.formulas.materials import MATERIALS
from modelgen.formulas.parameter import Model, Needs, Parameter
from modelgen.formulas.values import ModelValues, Origin, Value
from modelgen.physics import ZERO_CELSIUS
from modelgen.stored.parameter_set import ParameterSet

THERMAL_TIME = "thermal_time"  # its parameter is the thermal capacitance
SPECIFIED = {
    "bvcbo": "BVcbo = {:g} V",
    "bvebo": "BVebo = {:g} V",
    "rth": "Rth = {:g} K/W",
    THERMAL_TIME: "thermal time constant = {:g} s",
}
LAW_UNITS = ("eV", "1/K", "1/K^2", "V/K")


def temperature_laws(model: Model) -> list[Parameter]:
    """Return the parameters that say how others change with temperature. They do not depend on size."""
    return [
        row
        for row in model.table
        if row.scaling is None
        and (row.needs is Needs.TEMPERATURE or row.unit in LAW_UNITS or row.group == "Temperature")
    ]


def with_stated_values(plan: Plan) -> Plan:
    request = plan.request
    constraints = {
        name: {**_borrowed(plan, name), **_specified(plan, FAMILIES[name]), **request.constraints.get(name, {})}
        for name in request.models
    }
    return replace(plan, request=replace(request, constraints=constraints))


def _borrowed(plan: Plan, name: str) -> dict[str, Constraint]:
    sibling = plan.request.sibling
    if sibling is None:
        return {}
    if sibling.material != plan.material.name:
        raise InputError(
            f"temperature_laws: {sibling.name} is {MATERIALS[sibling.material].title}, but this transistor is "
            f"{plan.material.title} ({plan.material_note}); if they are alike, give `material` in the recipe"
        )
    if name not in sibling.models:
        raise InputError(f"temperature_laws: {sibling.name} has no {name} model, only {', '.join(sibling.models)}")
    model, values = FAMILIES[name].model, sibling.models[name].values
    # The law of an effect that the sibling lacks is a mere default.
    idle = {key for effect in model.effects if not values[effect.switch] for key in effect.shape}
    note = f"borrowed from {sibling.name}"
    return {
        row.name: Constraint(values[row.name], note=note) for row in temperature_laws(model) if row.name not in idle
    }


def _specified(plan: Plan, family: Family) -> dict[str, Constraint]:
    """A value that depends on size is that of one transistor of the first structure."""
    model, stated = family.model, plan.request.specified
    shares = {row.name: row.default for row in share_table(model, plan.sizing)}
    steps = step_values(plan.sizing, None)
    factors, _ = size_factors(model, shares, steps, 1.0)
    found = {}
    for key in sorted(stated.keys() & family.specified.keys()):
        name, value = family.specified[key], stated[key]
        if key == THERMAL_TIME:  # until the fit has settled Rth
            value /= stated.get("rth", plan.direct.values["rth"] * plan.direct.bench.dataset.copies)
        low, high = model.parameters[name].limits
        if key != THERMAL_TIME and not low <= value / factors[name] <= high:
            raise InputError(f"[specified] {key} = {value:g} is outside {family.name}'s range, {low:g} to {high:g}")
        found[name] = Constraint(min(max(value / factors[name], low), high), note=f"from the specified {key}")
        if steps.get("nx") and (share := f"{name}_nx") in shares:
            found[share] = Constraint(shares[share], note=f"physical law, held so that the specified {key} stays")
    return found


def labelled(plan: Plan, name: str, fitted: ModelValues) -> ModelValues:
    """Say where each stated value came from, and give Cth the specified time constant with the fitted Rth."""
    constraints, values = plan.request.constraints.get(name, {}), dict(fitted.parameters)
    values |= {key: replace(values[key], note=given.note) for key, given in constraints.items() if given.note}
    capacity = FAMILIES[name].specified.get(THERMAL_TIME, "")
    if constraints.get(capacity, Constraint()).note and values["rth"].value:
        note, lowest = constraints[capacity].note, FAMILIES[name].model.parameters[capacity].limits[0]
        value = max(float(f"{plan.request.specified[THERMAL_TIME] / values['rth'].value:.7g}"), lowest)
        values[capacity] = Value(value, Origin.FIXED, note=note)
        for dimension in plan.sizing.ranges if plan.sizing else ():  # the same time constant at every size
            values[f"{capacity}_{dimension}"] = Value(values[f"rth_{dimension}"].value, Origin.FIXED, note=note)
    return replace(fitted, parameters=values)


def stated_notes(plan: Plan) -> list[str]:
    request, notes = plan.request, []
    if request.specified:
        notes.append(f"Specified, not measured here: {_listed(request.specified)}.")
    for name in request.models:
        if unused := {key: value for key, value in request.specified.items() if key not in FAMILIES[name].specified}:
            notes.append(f"{request.name}_{name} has no parameter for {_listed(unused)}, and does not show it.")
    if request.sibling is not None:
        notes.append(f"The temperature laws are borrowed from {request.sibling.name}, {_basis(request.sibling)}.")
    return notes


def _listed(specified: Mapping[str, float]) -> str:
    return ", ".join(SPECIFIED[key].format(value) for key, value in specified.items())


def _basis(sibling: ParameterSet) -> str:
    measured = [round(kelvin - ZERO_CELSIUS, 2) for kelvin in sibling.measured_temperatures]
    if len(measured) < 2:
        return "which was not measured over temperature either"
    return f"which was measured from {min(measured):g} to {max(measured):g} C"
