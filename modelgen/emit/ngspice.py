"""The ngspice dialect: one library that is right from release 39 on, and one on the compiled Verilog-A modules."""

from collections.abc import Mapping
from dataclasses import replace

from modelgen.emit.behavioural import CHARGE_SCALE, SYNTAX, behaviour
from modelgen.emit.header import header_lines
from modelgen.emit.package import first_iteration, in_package
from modelgen.emit.rendering import bullets, render
from modelgen.families.registry import FAMILIES
from modelgen.formulas.expressions import Expression, number
from modelgen.formulas.netlist import NOMINAL, Dialect, Subcircuit, Variation
from modelgen.stored.parameter_set import ParameterSet

PATCHES = "* ======== Patches for releases of ngspice. A reader can stop here. ========\n"


def value(expression: Expression) -> str:
    return number(expression) if isinstance(expression, float) else "{" + SYNTAX.write(expression) + "}"


def _text(subcircuit: Subcircuit, patch: bool = False) -> str:
    return render("ngspice/subcircuit.j2", subcircuit=subcircuit, patch=patch, value=value)


def modules(parameters: ParameterSet) -> list[str]:
    """Return the models that are written as Verilog-A."""
    return [model for model in parameters.models if FAMILIES[model].module]


def subcircuits(parameters: ParameterSet, variations: Mapping[str, Variation] | None = None, osdi: bool = False) -> str:
    """Return the text of every model's subcircuits, without a header. With `osdi`, that of the modules alone."""
    parts, patches = [], []
    for model in modules(parameters) if osdi else parameters.models:
        family, extracted = FAMILIES[model], parameters.extracted(model)
        variation = (variations or {}).get(model, NOMINAL)
        own = family.subcircuit(extracted, Dialect.NGSPICE, variation)
        start = first_iteration(extracted.sign * sum(extracted.bias_range.vbe) / 2)
        subcircuit, *package = in_package(own, extracted.values, Dialect.NGSPICE, start)
        if family.module and not osdi:
            sources = behaviour(extracted, family.module, variation)
            context = {"subcircuit": subcircuit, "behaviour": sources, "charge_scale": CHARGE_SCALE, "value": value}
            parts.append(render("ngspice/behavioural.j2", **context))
        else:
            parts.append(_text(subcircuit))
        parts += map(_text, package)
        detours = {detour.target for detour in own.detours.values()}  # those are called from within the die
        for patch in family.patches(extracted, variation):
            values = {} if f"{patch.name}_t" in detours else extracted.values
            patches += [_text(part, patch=True) for part in in_package(patch, values, Dialect.NGSPICE, start)]
    return "\n".join([*parts, *[PATCHES] * bool(patches), *patches])


def excerpt(parameters: ParameterSet, model: str) -> str:
    """Return what the library holds of one model."""
    return subcircuits(replace(parameters, models={model: parameters.models[model]}))


def _usage(parameters: ParameterSet) -> list[str]:
    name, lines = parameters.name, ["Subcircuits, with pins c b e s"]
    for model in (FAMILIES[model].model for model in parameters.models):
        rows = {"": model.title} | {"_t": "the same, with a fifth pin: the temperature rise, 1 V/K"}
        for suffix in list(rows)[: 1 + model.self_heating]:
            lines.append(f"  {f'{name}_{model.name}{suffix}':<{len(name) + 10}} {rows[suffix]}")
    sizes = ["  nx, le, we   fingers, and their length and width in metres, where listed above"]
    return [
        *lines,
        "Instance parameters; ngspice ignores any other without a word",
        *sizes * bool(parameters.sizing),
        "  m, mult      transistors in parallel",
        "  dtemp        offset from the circuit's temperature, K",
        "  selft        0 switches self-heating off",
    ]


def limitations(parameters: ParameterSet) -> list[str]:
    found = [
        line for m in parameters.models for line in FAMILIES[m].limitations(parameters.extracted(m), Dialect.NGSPICE)
    ]
    return found + [
        f"{parameters.name}_{model} is made of behavioural sources here, for an ngspice without OSDI and for checking. "
        f"In a transient it is over a hundred times slower than a card. For circuits, load {parameters.name}_osdi.lib."
        for model in modules(parameters)
    ]


def library(parameters: ParameterSet) -> str:
    header = header_lines(parameters, _usage(parameters), *bullets("Limitations", limitations(parameters)))
    return render("ngspice/library.lib.j2", header=header, parts=[subcircuits(parameters)])


def osdi_library(parameters: ParameterSet) -> str:
    names = [f"{parameters.name}_{model}" for model in modules(parameters)]
    usage = [
        f"{', '.join(names)} on compiled Verilog-A. Load this in place of {parameters.name}.lib, not beside it.",
        "  to compile, in the folder of parameters.json: modelgen compile .",
        *(f"  in a .control block: pre_osdi {name}.osdi" for name in names),
    ]
    parts = [subcircuits(parameters, osdi=True)]
    return render("ngspice/library.lib.j2", header=header_lines(parameters, usage), parts=parts)


def files(parameters: ParameterSet) -> dict[str, str]:
    found = {f"ngspice/{parameters.name}.lib": library(parameters)}
    if modules(parameters):
        found[f"ngspice/{parameters.name}_osdi.lib"] = osdi_library(parameters)
    return found
