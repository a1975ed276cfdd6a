"""Gather the fitted models into one parameter set, with what it may claim."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from modelgen.engine import dc
from modelgen.engine.circuit import Circuit
from modelgen.engine.probing import biases_at
from modelgen.extraction.coverage import rf_stops_short_at, single_vcb, tabulated_frequency, tabulated_temperatures
from modelgen.extraction.flicker import with_flicker
from modelgen.extraction.part_claims import with_implied_vbe
from modelgen.extraction.plan import Plan
from modelgen.extraction.stated_values import labelled, stated_notes
from modelgen.families.registry import FAMILIES, fullest_first
from modelgen.figures.scored_range import scored_sweeps
from modelgen.figures.tables import CUTOFFS
from modelgen.formulas.parameter import Needs
from modelgen.formulas.values import ModelValues
from modelgen.measurements.dataset import BiasRange, Kind, ProbeResistance
from modelgen.physics import ZERO_CELSIUS
from modelgen.stored.parameter_set import ParameterSet

DRIFT_STEP = 50.0  # K, to either side of tnom


def assemble(plan: Plan, models: Mapping[str, ModelValues]) -> ParameterSet:
    request = plan.request
    swept = {sweep.temperature for sweep in scored_sweeps(request.datasets, request.bias_range)}
    measured = sorted(swept.union(*tabulated_temperatures(request.datasets, request.bias_range).values()))
    simulated_at = {*measured[:1], *measured[-1:], *(t for dataset in request.datasets for t in dataset.temperatures)}
    frequencies = [s.frequency[-1] for d in request.datasets for s in d.sweeps if s.frequency is not None]
    frequencies.append(tabulated_frequency(request.datasets, request.bias_range) or 0.0)
    noise = [s for d in request.datasets for s in d.noise if request.bias_range.holds(s).any()]
    noisy = [hertz for sweep in noise if sweep.frequency is not None for hertz in sweep.frequency]
    parameters = ParameterSet(
        name=request.name,
        polarity=request.datasets[0].polarity,
        material=plan.material.name,
        material_note=plan.material_note,
        tnom=plan.tnom,
        bias_range=replace(request.bias_range.at(plan.tnom), max_power=None),
        temperatures=tuple(sorted({round(t, 2) for t in (*simulated_at, *request.temperatures)})),
        measured_temperatures=tuple(measured),
        models={name: with_flicker(plan, name, labelled(plan, name, fitted)) for name, fitted in models.items()},
        sizing=plan.sizing,
        max_frequency=float(max(frequencies)) if Needs.ACTIVE_S in plan.needs else None,
        dc_only=Needs.CAPACITANCE not in plan.needs,
        noise_band=(float(min(noisy)), float(max(noisy))) if noisy else None,
        simulated=request.simulated,
        remark=request.remark,
        credit=request.credit,
        notes=(*_notes(plan), *_temperature_notes(plan, swept), *stated_notes(plan)),
    )
    parameters = with_implied_vbe(plan, parameters)
    return replace(parameters, bias_range=_following_turn_on(parameters))


def _following_turn_on(parameters: ParameterSet) -> BiasRange:
    """Where no sweep showed how the ends of Vbe move with temperature, take it from the fullest model."""
    bias_range, tnom = parameters.bias_range, parameters.tnom
    if any(bias_range.vbe_drift) or not parameters.models:
        return bias_range
    name = fullest_first(parameters.models)[0]
    circuit, vce = Circuit.of(FAMILIES[name].model, parameters.instance(name), tnom), bias_range.vce[0]
    drift = []
    for vbe in bias_range.vbe:
        home = dc.solve(circuit, biases_at(vbe, max(vce, vbe), tnom))
        ic = float(dc.terminal_values(circuit, home.unknowns)[2][0])
        biases = biases_at([vbe, vbe], max(vce, vbe), tnom, ic)
        moved = dc.solve(circuit, replace(biases, temperature=tnom + np.array([-DRIFT_STEP, DRIFT_STEP])))
        if not (home.solved.all() and moved.solved.all() and ic > 0):
            return bias_range
        cold, hot = dc.terminal_values(circuit, moved.unknowns)[0]
        drift.append(round(float(hot - cold) / (2 * DRIFT_STEP), 5))
    return replace(bias_range, vbe_drift=(drift[0], drift[1]))


def _notes(plan: Plan) -> list[str]:
    datasets, bias_range, notes = plan.request.datasets, plan.request.bias_range, []
    if (vcb := single_vcb(datasets, bias_range)) is not None:
        notes.append(
            f"Every scored point has Vcb = {vcb:g} V. Other collector voltages are extrapolated, "
            "and the output conductance was not measured."
        )
    if Needs.CAPACITANCE not in plan.needs:
        notes.append("DC model only: no capacitance or transit time was measured, and none is modelled.")
    elif Needs.ACTIVE_S not in plan.needs:
        notes.append("No transit time: there were no S-parameters at an active bias. Valid at low frequency only.")
    elif not any(dataset.of_kind(Kind.ACTIVE_S) for dataset in datasets):
        notes.append(
            "There were no S-parameters at an active bias. The model follows the tables of fT or fmax, but how "
            "capacitance and resistance divide between its elements is assumed, and so are its S-parameters."
        )
    elif (lowest := rf_stops_short_at(datasets, bias_range)) is not None:
        notes.append(
            f"At high current, S-parameters were measured down to Vce = {lowest:.2f} V. "
            "Below that fT and fmax are extrapolated, and towards saturation they can be much too high."
        )
    if any(dataset.probe != ProbeResistance() for dataset in datasets):
        notes.append("Probe and cable resistance is kept out of the models.")
    return notes


def _temperature_notes(plan: Plan, swept: set[float]) -> list[str]:
    request = plan.request
    tables = {q: found - swept for q, found in tabulated_temperatures(request.datasets, request.bias_range).items()}
    if only_tabulated := sorted(set().union(*tables.values())):
        listed = ", ".join(f"{round(kelvin - ZERO_CELSIUS, 2):g}" for kelvin in only_tabulated)
        other = any(table.second_die for dataset in request.datasets for table in dataset.tables)
        cutoffs = any(tables.get(quantity) for quantity in CUTOFFS)
        rigid = [name for name in request.models if cutoffs and not FAMILIES[name].model.self_heating]
        return [
            f"At {listed} C the data is only {', '.join(q for q, found in tables.items() if found)} against Ic"
            + (", as drifts measured on a second die." if other else ".")
            + "".join(f" {request.name}_{name} follows the drift of neither fT nor fmax." for name in rigid)
        ]
    if Needs.TEMPERATURE in plan.needs or request.sibling is not None:
        return []
    return [
        f"Measured at one temperature. The temperature laws are those assumed for {plan.material.title}"
        + ("." if "rth" in request.specified else "; Rth is read from self-heating with the assumed band gap, "
           "and is no better known than that.")
    ]  # fmt: skip
