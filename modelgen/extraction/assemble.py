"""Gather the fitted models into one parameter set."""

from collections.abc import Mapping
from dataclasses import replace

from modelgen.extraction.coverage import rf_stops_short_at
from modelgen.extraction.plan import Plan
from modelgen.families.registry import FAMILIES
from modelgen.formulas.parameter import Needs
from modelgen.formulas.values import ModelValues
from modelgen.measurements.dataset import ProbeResistance
from modelgen.stored.parameter_set import ParameterSet


def assemble(plan: Plan, models: Mapping[str, ModelValues]) -> ParameterSet:
    request = plan.request
    measured = tuple(sorted({t for dataset in request.datasets for t in dataset.temperatures}))
    frequencies = [s.frequency[-1] for d in request.datasets for s in d.sweeps if s.frequency is not None]
    return ParameterSet(
        name=request.name,
        polarity=request.datasets[0].polarity,
        material=plan.material.name,
        material_note=plan.material_note,
        tnom=plan.tnom,
        bias_range=replace(request.bias_range.at(plan.tnom), max_power=None),
        temperatures=tuple(sorted({round(t, 2) for t in (*measured, *request.temperatures)})),
        measured_temperatures=measured,
        models=dict(models),
        sizing=plan.sizing,
        max_frequency=float(max(frequencies)) if Needs.ACTIVE_S in plan.needs else None,
        dc_only=Needs.CAPACITANCE not in plan.needs,
        simulated=request.simulated,
        remark=request.remark,
        credit=request.credit,
        notes=(*_notes(plan), *_strained_laws(plan, models)),
    )


def _notes(plan: Plan) -> list[str]:
    notes = []
    if Needs.CAPACITANCE not in plan.needs:
        notes.append("DC model only: no capacitance or transit time was measured, and none is modelled.")
    elif Needs.ACTIVE_S not in plan.needs:
        notes.append("No transit time: there were no S-parameters at an active bias. Valid at low frequency only.")
    elif (lowest := rf_stops_short_at(plan.request.datasets, plan.request.bias_range)) is not None:
        notes.append(
            f"At high current, S-parameters were measured down to Vce = {lowest:.2f} V. "
            "Below that fT and fmax are extrapolated, and towards saturation they can be much too high."
        )
    if Needs.TEMPERATURE not in plan.needs:
        notes.append(
            f"Measured at one temperature. The temperature laws are those assumed for {plan.material.title}; "
            "Rth is read from self-heating with the assumed band gap, and is no better known than that."
        )
    if any(dataset.probe != ProbeResistance() for dataset in plan.request.datasets):
        notes.append("Probe and cable resistance is kept out of the models.")
    return notes


def _strained_laws(plan: Plan, models: Mapping[str, ModelValues]) -> list[str]:
    """Self-heating alone can drive a temperature law to its limit, where it stands in for something else."""
    strained = [
        f"{model}'s {row.name} = {entry.value:g}"
        for model, stored in models.items()
        for row in FAMILIES[model].model.table
        if row.group == "Temperature" and (entry := stored.parameters[row.name]).at_bound
    ]
    if not strained or Needs.TEMPERATURE in plan.needs:
        return []
    return [
        f"Fitted to self-heating alone, and at the end of the allowed range: {', '.join(strained)}. "
        "This serves the measured ambient; measure at a second one before relying on it elsewhere."
    ]
