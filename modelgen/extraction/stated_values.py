"""Values that come from outside the measurements: a specification's, and a sibling's temperature laws.

Both are held in the fit like values that the recipe fixes by name, which take precedence over them.
"""

from dataclasses import replace

from modelgen.errors import InputError
from modelgen.extraction.plan import Plan
from modelgen.extraction.request import Constraint
from modelgen.families.registry import FAMILIES
from modelgen.formulas.materials import MATERIALS
from modelgen.formulas.parameter import Model, Needs, Parameter
from modelgen.formulas.values import ModelValues
from modelgen.physics import ZERO_CELSIUS
from modelgen.stored.parameter_set import ParameterSet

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
    constraints = {name: {**_borrowed(plan, name), **request.constraints.get(name, {})} for name in request.models}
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


def labelled(plan: Plan, name: str, fitted: ModelValues) -> ModelValues:
    """Say where each stated value came from, and give Cth the specified time constant with the fitted Rth."""
    constraints, values = plan.request.constraints.get(name, {}), dict(fitted.parameters)
    values |= {key: replace(values[key], note=given.note) for key, given in constraints.items() if given.note}
    return replace(fitted, parameters=values)


def stated_notes(plan: Plan) -> list[str]:
    request, notes = plan.request, []
    if request.sibling is not None:
        notes.append(f"The temperature laws are borrowed from {request.sibling.name}, {_basis(request.sibling)}.")
    return notes


def _basis(sibling: ParameterSet) -> str:
    measured = [round(kelvin - ZERO_CELSIUS, 2) for kelvin in sibling.measured_temperatures]
    if len(measured) < 2:
        return "which was not measured over temperature either"
    return f"which was measured from {min(measured):g} to {max(measured):g} C"
