"""The ngspice dialect: one library that is right from release 39 on, and one on the compiled Verilog-A module."""

from collections.abc import Mapping
from dataclasses import replace

from modelgen.emit.behavioural import CHARGE_SCALE, SYNTAX, behaviour
from modelgen.emit.header import celsius, header_lines
from modelgen.emit.old_vbic import SHIFTED, OldVbicPatch, old_vbic_patch
from modelgen.emit.rendering import render
from modelgen.emit.subcircuits import NOMINAL, SUBCIRCUITS, Variation, at_temperature, entries, geometry_steps
from modelgen.engine.probing import highest_inner_vbe
from modelgen.families.registry import FAMILIES
from modelgen.formulas.expressions import Expression, number, parse, substitute
from modelgen.formulas.netlist import Element
from modelgen.stored.parameter_set import ParameterSet


def value(expression: Expression) -> str:
    return number(expression) if isinstance(expression, float) else "{" + SYNTAX.write(expression) + "}"


def temperature_suffix(temperature: float) -> str:
    """Return "m40c" for -40 C and "27p5c" for 27.5 C."""
    return f"{celsius(temperature):g}c".replace("-", "m").replace(".", "p")


def _patched(element: Element, patch: OldVbicPatch) -> Element:
    """Let the card's energies follow the subcircuit's `shift`, which is zero except in old releases."""
    if element.card is None:
        return element
    changes: dict[str, Expression] = {name: parse(f"{name} - shift") for name in SHIFTED}
    changes["xis"] = parse(f"xis + old * {patch.early_exponent!r}")
    rows = [
        replace(row, value=substitute(changes.get(row.name, row.name), {row.name: row.value}))
        for row in element.card.entries
    ]
    return replace(element, card=replace(element.card, entries=tuple(rows)))


def _native(parameters: ParameterSet, model: str, variation: Variation, name: str | None = None) -> str:
    subcircuit, patch = SUBCIRCUITS[model](parameters, variation), None
    formulas = {row.name: row.value for card in subcircuit.cards if card.kind == "vbic" for row in card.entries}
    if formulas.get("rth"):
        patch = old_vbic_patch(parameters)
        elements = tuple(_patched(element, patch) for element in subcircuit.elements)
        subcircuit = replace(subcircuit, elements=elements, parameters=subcircuit.parameters | {"legacy": 0.0})
    return render(
        "ngspice/subcircuit.j2",
        subcircuit=replace(subcircuit, name=name or subcircuit.name),
        title=FAMILIES[model].model.title,
        polarity=parameters.polarity,
        module=f"{parameters.name}_hbt",
        patch=patch,
        formulas=formulas,
        value=value,
    )


def _behavioural(parameters: ParameterSet, model: str, variation: Variation) -> str:
    sign = 1 if parameters.polarity == "npn" else -1
    values, nominal = entries(parameters, model, variation), parameters.instance(model)
    # Newton's method comes down an exponential safely, but overshoots on the way up.
    start = highest_inner_vbe(FAMILIES[model].model, nominal, parameters.tnom, parameters.bias_range)
    return render(
        "ngspice/behavioural.j2",
        subcircuit=replace(
            SUBCIRCUITS[model](parameters, NOMINAL), derived=geometry_steps(parameters) + variation.derived
        ),
        title=FAMILIES[model].model.title,
        behaviour=behaviour(FAMILIES[model].model, values, nominal, parameters.tnom, sign, round(start, 2)),
        charge_scale=CHARGE_SCALE,
        value=value,
    )


def subcircuits(parameters: ParameterSet, variations: Mapping[str, Variation] | None = None, osdi: bool = False) -> str:
    """Return the text of every model's subcircuits, without a header. With `osdi`, that of the module alone."""
    parts = []
    for model in parameters.models:
        variation = (variations or {}).get(model, NOMINAL)
        is_module = any(card.kind == "module" for card in SUBCIRCUITS[model](parameters, NOMINAL).cards)
        if is_module or not osdi:
            parts.append((_behavioural if is_module and not osdi else _native)(parameters, model, variation))
    return "\n".join(parts)


def rereferenced(moved: ParameterSet, variation: Variation = NOMINAL) -> str:
    """Return the VBIC subcircuits of a set from `at_temperature`, named after that temperature."""
    return _native(moved, "vbic", variation, f"{moved.name}_vbic_{temperature_suffix(moved.tnom)}")


def _usage(parameters: ParameterSet) -> list[str]:
    name, lines = parameters.name, ["Subcircuits, with pins c b e s"]
    for model in parameters.models:
        lines.append(f"  {f'{name}_{model}':<{len(name) + 10}} {FAMILIES[model].model.title}")
        if FAMILIES[model].model.self_heating:
            lines.append(
                f"  {f'{name}_{model}_t':<{len(name) + 10}} the same, with a fifth pin: the temperature rise, 1 V/K"
            )
    return [
        *lines,
        "Instance parameters",
        *(
            ["  nx, le, we   fingers, and their length and width in metres, where listed above"]
            * bool(parameters.sizing)
        ),
        "  mult         transistors in parallel; use it in place of m",
        "  dtemp        offset from the circuit's temperature, K",
        "  selft        0 switches self-heating off",
    ]


def _release_notes(parameters: ParameterSet, others: list[float]) -> list[str]:
    name, notes = parameters.name, []
    if "vbic" in parameters.models:
        cards = ", ".join(f"{name}_vbic_{temperature_suffix(t)} at {celsius(t):g} C" for t in others)
        notes.append(
            f"In ngspice 39 and 40 VBIC is right only at its own tnom, {celsius(parameters.tnom):g} C, with dtemp=0. "
            + (f"There, use the re-referenced cards: {cards}. " if others else "")
            + "In 40 to 42, set legacy=1, or AC analysis gives too high an fT at high power; 39 needs no setting."
        )
        if parameters.models["vbic"].values["td"]:
            notes.append(
                "VBIC's td is ignored up to ngspice 42 and stalls a transient in 43 and 44: set excess_phase=0."
            )
    if "hbt" in parameters.models and parameters.models["hbt"].values["kf"]:
        notes.append(f"The behavioural {name}_hbt leaves out flicker noise; the Verilog-A module has it.")
    return notes


def library(parameters: ParameterSet) -> str:
    others = [t for t in parameters.temperatures if abs(t - parameters.tnom) > 0.005 and "vbic" in parameters.models]
    parts = [subcircuits(parameters), *(rereferenced(at_temperature(parameters, t)) for t in others)]
    header = header_lines(parameters, _usage(parameters), *_release_notes(parameters, others))
    return render("ngspice/library.lib.j2", header=header, parts=parts)


def osdi_library(parameters: ParameterSet) -> str:
    name = f"{parameters.name}_hbt"
    usage = [
        f"{name} and {name}_t on the compiled module. Load this in place of {parameters.name}.lib, not beside it.",
        f"  openvaf {name}.va",
        f"  in a .control block: pre_osdi {name}.osdi",
    ]
    parts = [subcircuits(parameters, osdi=True)]
    return render("ngspice/library.lib.j2", header=header_lines(parameters, usage), parts=parts)


def files(parameters: ParameterSet) -> dict[str, str]:
    found = {f"ngspice/{parameters.name}.lib": library(parameters)}
    if "hbt" in parameters.models:
        found[f"ngspice/{parameters.name}_osdi.lib"] = osdi_library(parameters)
    return found
