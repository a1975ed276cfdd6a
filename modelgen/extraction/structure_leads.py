"""Tell the leads of the test structures from those of the transistor.

De-embedding leaves some picohenries between its reference plane and the transistors. Charged to each of N transistors
in parallel they become N times as large, and resonate inside the transistor's own band. They are the structure's if
they stay the same from one structure to the next, while the transistors in it change. One structure cannot show that.
The resistance that only DC shows goes with them, since the probes are the same for every structure.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from modelgen.extraction.fit.model_fit import fit_model
from modelgen.extraction.plan import Plan, make_plan
from modelgen.extraction.request import Constraint, Request
from modelgen.families.registry import FAMILIES, default_names, fullest_first
from modelgen.formulas.leads import StructureLeads
from modelgen.formulas.parasitics import PROBE
from modelgen.formulas.values import ModelValues, Origin, Value
from modelgen.measurements.dataset import Dataset, Kind, ProbeResistance
from modelgen.stored.parameter_set import ParameterSet

LEADS = ("lb", "lc", "le0")
# Ratios of the largest to the smallest. IHP's two high-speed families differ by 1.6 and 1.7 within themselves.
ALIKE, CLEARLY = 2.0, 1.5
NOTABLE = 0.05  # of re; a model's own errors can pass for a probe of a few percent
NOT_TOLD_APART = (
    "The lead inductances lb, lc and le0 are part of the transistor here, although some may be the test structure's. "
    "Telling them apart needs structures of different sizes or copies, with leads that stay the same."
)
KEPT_OUT = "The test structures' lead inductance is kept out of the models, in ngspice/{name}_fixture.lib."
GROUND_KEPT_OUT = "So are {ohms:g} ohm in the emitter that the DC data shows and the S-parameters do not."
PROBE_INSIDE = (
    "The DC data shows more emitter resistance than the S-parameters, as the probes' ground return would. {name} has "
    "the difference as rprobe, which acts only at low frequency. The recipe's probe_resistance keeps it out of a model."
)


def _comparable(plan: Plan) -> list[Dataset]:
    """Return the structures whose leads are worth comparing, which is none if the user has settled them."""
    request = plan.request
    settled = any(name in constraints for constraints in request.constraints.values() for name in LEADS)
    found = [dataset for dataset in request.datasets if dataset.of_kind(Kind.ACTIVE_S)]
    if settled or plan.part.package or any(dataset.noise for dataset in found):
        return []
    return found if len({(dataset.geometry, dataset.copies) for dataset in found}) > 1 else []


def _fitted_leads(plan: Plan, dataset: Dataset, model: str) -> list[float]:
    """Fit one structure alone, and return its whole inductances, then the resistance that only DC shows."""
    whole = replace(dataset, geometry=None, copies=1, tables=())
    bias_range = replace(plan.request.bias_range, max_power=None)
    request = Request(plan.request.name, (whole,), bias_range, (model,), plan.material.name, package=False)
    values = fit_model(make_plan(request), model).values
    return [values.get(name, 0.0) for name in (*LEADS, PROBE)]


def belong_to_structures(henries: Sequence[float], copies: Sequence[int]) -> bool:
    """Tell from each structure's inductance whether it is alike in all, or more alike than it is per transistor."""
    if not min(henries) > 0:
        return False
    whole, each = (np.ptp(np.log(values)) for values in (henries, np.multiply(henries, copies)))
    return bool(whole <= np.log(ALIKE) or whole < each - np.log(CLEARLY))


def find_leads(
    plan: Plan, run: Callable[[list[Callable[[], list[float]]]], list[list[float]]]
) -> StructureLeads | None:
    """Return the structures' own leads, if the data shows any. `run` carries out fits side by side.

    The simplest model compares the structures. The fullest gives the values, since it bends the leads least to make
    up for missing physics. Neither depends on the user's choice. A structure can add to what all share, so the least
    value counts. But one fit can trade the emitter's inductance against the base resistance, so there the median does.
    """
    if not (datasets := _comparable(plan)):
        return None
    fullest, *_, simplest = fullest_first(default_names())
    found = np.array(
        run([partial(_fitted_leads, plan, each, model) for model in (fullest, simplest) for each in datasets])
    )
    values, compared = np.split(found, 2)
    if not belong_to_structures(compared[:, :-1].sum(axis=1).tolist(), [dataset.copies for dataset in datasets]):
        return None
    chosen = values.min(axis=0)
    chosen[LEADS.index("le0")] = np.median(values[:, LEADS.index("le0")])
    base, collector, emitter, ground = (float(f"{value:.3g}") for value in chosen)
    settled = any(PROBE in constraints for constraints in plan.request.constraints.values())
    return StructureLeads(base, collector, emitter, ground=0.0 if settled else ground)


def _outer(model: str, leads: StructureLeads) -> list[str]:
    return [name for name in (*LEADS, *[PROBE] * bool(leads.ground)) if name in FAMILIES[model].model.parameters]


def without_leads(plan: Plan, leads: StructureLeads) -> Plan:
    """Return the plan for the transistors alone: the leads are taken out of the data, and the models get none."""
    request, bench = plan.request, plan.direct.bench
    datasets = tuple(map(leads.removed_from, request.datasets))
    constraints = {
        model: {**request.constraints.get(model, {}), **dict.fromkeys(_outer(model, leads), Constraint(value=0.0))}
        for model in request.models
    }
    direct = replace(plan.direct, bench=replace(bench, dataset=datasets[request.datasets.index(bench.dataset)]))
    return replace(plan, request=replace(request, datasets=datasets, constraints=constraints), direct=direct)


def _probe_notes(parameters: ParameterSet) -> list[str]:
    return [
        PROBE_INSIDE.format(name=f"{parameters.name}_{model}")
        for model, stored in parameters.models.items()
        if stored.values.get(PROBE, 0.0) > NOTABLE * stored.values.get("re", 0.0)
    ]


def with_fixture(parameters: ParameterSet, plan: Plan, leads: StructureLeads | None) -> ParameterSet:
    """Record what belongs to the structures, or say that it could not be told."""
    probe = plan.request.datasets[0].probe
    if leads is None:
        has_leads = any(stored.values[name] for stored in parameters.models.values() for name in LEADS)
        notes = (
            *parameters.notes,
            *[NOT_TOLD_APART] * (has_leads and not plan.part.package),
            *_probe_notes(parameters),
        )
        return replace(
            parameters, notes=notes, fixture=None if probe == ProbeResistance() else StructureLeads(probe=probe)
        )

    def labelled(model: str, stored: ModelValues) -> ModelValues:
        entry = Value(0.0, Origin.ASSUMED, note="what the data shows of it is the test structures'")
        return replace(stored, parameters=stored.parameters | dict.fromkeys(_outer(model, leads), entry))

    return replace(
        parameters,
        models={model: labelled(model, stored) for model, stored in parameters.models.items()},
        notes=(
            *parameters.notes,
            KEPT_OUT.format(name=parameters.name),
            *[GROUND_KEPT_OUT.format(ohms=leads.ground)] * bool(leads.ground),
            *_probe_notes(parameters),
        ),
        fixture=replace(leads, probe=replace(probe, emitter=round(probe.emitter - leads.ground, 9))),
    )
