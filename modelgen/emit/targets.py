"""What the dialects of Xyce, Spectre and ADS share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from modelgen.emit import veriloga
from modelgen.emit.corners import DRAW, Section, spread_lines
from modelgen.emit.header import celsius, header_lines
from modelgen.emit.package import in_package
from modelgen.emit.rendering import bullets, render
from modelgen.families.module import module_name
from modelgen.families.registry import FAMILIES
from modelgen.formulas.expressions import Call, Expression, Syntax, number
from modelgen.formulas.netlist import NOMINAL, PARALLEL, Dialect, Element, Subcircuit, Variation
from modelgen.stored.parameter_set import ParameterSet

SYNTAX = Syntax(space="", real_literals=True)  # a space would end the value in Spectre and ADS
NOT_RUN = "NOT RUN there: manifest.xml says how far this file was checked."


@dataclass(frozen=True)
class Target:
    """One simulator. Its templates are in the folder named after its dialect, and so are its files."""

    dialect: Dialect
    title: str
    suffix: str
    example_suffix: str
    modules_apart: bool  # a module needs a step of its own, which must not hold up the other models
    has_sections: bool = True  # if not, each corner is a file, and there is no Monte Carlo
    adapt_section: Callable[[Section, str], Section] | None = None  # also takes the name of the model
    corner_limitations: tuple[str, ...] = ()


@dataclass(frozen=True)
class Library:
    """One file of subcircuits."""

    stem: str
    models: tuple[str, ...]
    sections: tuple[Section, ...] = ()
    limitations: tuple[str, ...] = ()


def value(expression: Expression) -> str:
    return number(expression) if isinstance(expression, float) else SYNTAX.write(expression)


def draws(section: Section) -> bool:
    derived = [entry for variation in section.variations.values() for entry in variation.derived]
    return any(entry.value == DRAW for entry in (*section.parameters, *derived))


def subcircuit(parameters: ParameterSet, model: str, target: Target, variation: Variation = NOMINAL) -> Subcircuit:
    """Return a model's subcircuit for one simulator, without any package."""
    return _counted(FAMILIES[model].subcircuit(parameters.extracted(model), target.dialect, variation))


def _with_package(parameters: ParameterSet, model: str, target: Target, variation: Variation) -> list[Subcircuit]:
    die, *package = in_package(
        subcircuit(parameters, model, target, variation), parameters.models[model].values, target.dialect
    )
    return [die, *map(_counted, package)]


def _counted(own: Subcircuit) -> Subcircuit:
    """Put the number in parallel into the values of the passives."""

    def counted(element: Element) -> Element:
        if element.value is None:
            return element
        return replace(element, value=Call("*" if element.kind == "capacitor" else "/", (element.value, PARALLEL)))

    return replace(own, elements=tuple(map(counted, own.elements)))


def _limitations(parameters: ParameterSet, target: Target, models: Sequence[str], corners: bool) -> tuple[str, ...]:
    found = [
        line for model in models for line in FAMILIES[model].limitations(parameters.extracted(model), target.dialect)
    ]
    return (*target.corner_limitations * corners, *found)


def library_stem(parameters: ParameterSet, target: Target, model: str) -> str:
    """Return the name of the file that holds a model."""
    return f"{parameters.name}_{model}" if target.modules_apart and FAMILIES[model].module else parameters.name


def libraries(parameters: ParameterSet, target: Target, corners: Sequence[Section]) -> list[Library]:
    stems = {model: library_stem(parameters, target, model) for model in parameters.models}
    groups = {stem: tuple(model for model in stems if stems[model] == stem) for stem in stems.values()}
    found = []
    lost = [section.name for section in corners if draws(section) and not target.has_sections]
    dropped = (f"No Monte Carlo is written for {target.title}: there is no file for {', '.join(lost)}.",) * bool(lost)
    for stem, models in groups.items():
        found.append(Library(stem, models, (), _limitations(parameters, target, models, False) + dropped))
        limits = _limitations(parameters, target, models, True) + dropped
        if target.has_sections:
            found += [Library(f"{stem}_corners", models, tuple(corners), limits)] * bool(corners)
        else:
            found += [Library(f"{stem}_{s.name}", models, (s,), limits) for s in corners if s.name not in lost]
    return found


def limitations(parameters: ParameterSet, target: Target, corners: Sequence[Section]) -> dict[str, tuple[str, ...]]:
    """Return what each library cannot express, by its path."""
    listed = libraries(parameters, target, corners)
    return {f"{target.dialect}/{library.stem}{target.suffix}": library.limitations for library in listed}


def files(parameters: ParameterSet, target: Target, corners: Sequence[Section]) -> dict[str, str]:
    """Return the libraries, an example for each nominal one, and the modules that need another name here."""
    extracted = {model: parameters.extracted(model) for model in parameters.models if FAMILIES[model].module}
    modules = {model: module_name(each, target.dialect) for model, each in extracted.items()}
    found = {}
    for library in libraries(parameters, target, corners):
        context = {"library": library, "modules": [modules[model] for model in library.models if model in modules]}
        path = f"{target.dialect}/{library.stem}"
        found[path + target.suffix] = _library(parameters, target, library, context)
        if not library.sections:
            found[f"{path}_example{target.example_suffix}"] = _example(parameters, target, context)
    for model, name in modules.items():
        if name != extracted[model].name:
            found[f"{target.dialect}/{name}.va"] = veriloga.module(parameters, model, name)
    return found


def _library(parameters: ParameterSet, target: Target, library: Library, context: Mapping[str, object]) -> str:
    def parts(variations: Mapping[str, Variation]) -> list[Subcircuit]:
        return [
            part for m in library.models for part in _with_package(parameters, m, target, variations.get(m, NOMINAL))
        ]

    names = [f"{parameters.name}_{model}" for model in library.models]
    heated = [
        f"{name}_t" for name, model in zip(names, library.models, strict=True) if FAMILIES[model].model.self_heating
    ]
    paragraphs: list[str | list[str]] = [
        f"For {target.title}. {NOT_RUN}",
        f"Subcircuits with pins c b e s: {', '.join(names)}. "
        + (f"With a fifth pin for the temperature rise, 1 V/K: {', '.join(heated)}. " if heated else "")
        + "Set m or mult for transistors in parallel and dtemp for an offset in K"
        + ("; selft=0 switches self-heating off." if heated else "."),
    ]
    paragraphs += [spread_lines(parameters)] * bool(library.sections)
    adapted = [target.adapt_section(s, parameters.name) if target.adapt_section else s for s in library.sections]
    return render(
        f"{target.dialect}/library.j2",
        header=header_lines(parameters, *paragraphs, *bullets("Limitations", library.limitations)),
        nominal=None if adapted else parts({}),
        sections=[(section, parts(section.variations)) for section in adapted],
        value=value,
        **context,
    )


def _example(parameters: ParameterSet, target: Target, context: Mapping[str, object]) -> str:
    sign = 1.0 if parameters.polarity == "npn" else -1.0
    (low, high), vce = parameters.bias_range.vbe, parameters.bias_range.vce
    start, stop = sorted((sign * low, sign * max(high, low + 0.02)))
    return render(
        f"{target.dialect}/example.j2",
        name=parameters.name,
        start=start,
        stop=stop,
        step=(stop - start) / 20,
        vce=sign * round(vce[0] + (vce[1] - vce[0]) / 3, 2),
        celsius=celsius(parameters.tnom),
        **context,
    )
