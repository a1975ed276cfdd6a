"""What the dialects of Xyce, Spectre and ADS share. None of these simulators is run by modelgen."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from modelgen.emit import veriloga
from modelgen.emit.corners import DRAW, Section, spread_lines
from modelgen.emit.header import celsius, header_lines
from modelgen.emit.plain_bjt import plain_bjts
from modelgen.emit.rendering import comment_lines, render
from modelgen.emit.subcircuits import NOMINAL, SUBCIRCUITS, Variation
from modelgen.families.registry import FAMILIES
from modelgen.formulas.expressions import Call, Expression, Syntax, number, substitute
from modelgen.formulas.netlist import Card, Element, Entry, Subcircuit
from modelgen.stored.parameter_set import ParameterSet

SYNTAX = Syntax(space="", real_literals=True)  # a space would end the value in Spectre and ADS
CURRENT_LIMIT = 100.0  # A; by default these simulators make a junction linear above 1 A
UNHEATED_RTH = 1e-3  # K/W; what zero does differs between them
ZERO_IS_INFINITE = ("vef", "ver", "vaf", "var", "ikf", "ikr", "vtf", "vo")
MODULE = "hbt"


@dataclass(frozen=True)
class Target:
    """One simulator. Its templates are in the folder `name`, and so are its files."""

    name: str
    title: str
    suffix: str
    example_suffix: str
    card: Callable[[Card], Card]  # from the common card to this simulator's
    limitations: Callable[[ParameterSet, str, bool], list[str]]  # of one model, without or with its corners
    module_apart: bool  # the module needs a step of its own, which must not hold up the other models
    module_copy: bool  # a module may not share the name of the subcircuit around it
    has_sections: bool = True  # if not, each corner is a file, and there is no Monte Carlo
    adapt_section: Callable[[Section, str], Section] | None = None  # also takes the name of the model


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


def with_entries(card: Card, **values: float) -> Card:
    return replace(card, entries=(*card.entries, *(Entry(name, float(v), "", "Limits") for name, v in values.items())))


def switched_by_rth(card: Card) -> Card:
    """Make `selft` act through the thermal resistance, where the card's own switch takes no formula."""

    def switched(row: Entry) -> Entry:
        return replace(row, value=Call("max", (substitute(Call("*", (row.value, "selft")), {}), UNHEATED_RTH)))

    return replace(card, entries=tuple(switched(row) if row.name == "rth" else row for row in card.entries))


def subcircuit(parameters: ParameterSet, model: str, target: Target, variation: Variation = NOMINAL) -> Subcircuit:
    """Return a model's subcircuit for one simulator. Passives have `mult` in their values."""

    def adapted(element: Element) -> Element:
        if element.card is None:
            assert element.value is not None
            return replace(element, value=Call("*" if element.kind == "capacitor" else "/", (element.value, "mult")))
        if element.card.kind == "module":
            return element
        rows = tuple(row for row in element.card.entries if row.value != 0 or row.name not in ZERO_IS_INFINITE)
        return replace(element, card=target.card(replace(element.card, entries=rows)))

    common = SUBCIRCUITS[model](parameters, variation)
    parts = (part for element in common.elements for part in plain_bjts(element, parameters.polarity))
    return replace(common, elements=tuple(map(adapted, parts)))


def _limitations(parameters: ParameterSet, target: Target, models: Sequence[str], corners: bool) -> tuple[str, ...]:
    found = [line for model in models for line in target.limitations(parameters, model, corners)]
    if "macro" in models:
        name, values = f"{parameters.name}_macro", parameters.models["macro"].values
        if values["ikf"]:
            found.append(
                f"{name}: {target.title} has no separate reverse IS, so a second BJT carries the reverse current. It "
                "rolls off with its own current, not the forward one, which shows in saturation near ikf and above."
            )
        if values["kf"] and values["ise"]:
            found.append(f"{name}: the current of ise flows in a diode here, and adds no flicker noise.")
        found.append(f"{name}: away from tnom its capacitances follow {target.title}'s own law, not ngspice's.")
    return tuple(dict.fromkeys(found))


def libraries(parameters: ParameterSet, target: Target, corners: Sequence[Section]) -> list[Library]:
    apart = target.module_apart and MODULE in parameters.models
    groups = {parameters.name: tuple(model for model in parameters.models if model != MODULE or not apart)}
    groups |= {f"{parameters.name}_{MODULE}": (MODULE,)} if apart else {}
    found = []
    lost = [section.name for section in corners if draws(section) and not target.has_sections]
    dropped = (f"No Monte Carlo is written for {target.title}: there is no file for {', '.join(lost)}.",) * bool(lost)
    for stem, models in groups.items():
        if not models:
            continue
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
    return {f"{target.name}/{library.stem}{target.suffix}": library.limitations for library in listed}


def files(parameters: ParameterSet, target: Target, corners: Sequence[Section]) -> dict[str, str]:
    """Return the libraries, an example for each nominal one, and the module if the simulator needs its own."""
    module = f"{parameters.name}_{MODULE}" + "_va" * target.module_copy
    found = {}
    for library in libraries(parameters, target, corners):
        context = {"library": library, "module": module if MODULE in library.models else None}
        path = f"{target.name}/{library.stem}"
        found[path + target.suffix] = _library(parameters, target, library, context)
        if not library.sections:
            found[f"{path}_example{target.example_suffix}"] = _example(parameters, target, context)
    if target.module_copy and MODULE in parameters.models:
        declaration = f"\nmodule {parameters.name}_{MODULE}("
        found[f"{target.name}/{module}.va"] = veriloga.module(parameters).replace(declaration, f"\nmodule {module}(")
    return found


def _library(parameters: ParameterSet, target: Target, library: Library, context: Mapping[str, object]) -> str:
    def parts(variations: Mapping[str, Variation]) -> list[tuple[str, Subcircuit]]:
        return [
            (FAMILIES[m].model.title, subcircuit(parameters, m, target, variations.get(m, NOMINAL)))
            for m in library.models
        ]

    names = [f"{parameters.name}_{model}" for model in library.models]
    heated = [
        f"{name}_t" for name, model in zip(names, library.models, strict=True) if FAMILIES[model].model.self_heating
    ]
    paragraphs: list[str | list[str]] = [
        f"For {target.title}. NOT RUN there: manifest.xml says how far this file was checked.",
        f"Subcircuits with pins c b e s: {', '.join(names)}. "
        + (f"With a fifth pin for the temperature rise, 1 V/K: {', '.join(heated)}. " if heated else "")
        + "Set mult for transistors in parallel and dtemp for an offset in K"
        + ("; selft=0 switches self-heating off." if heated else "."),
    ]
    paragraphs += [spread_lines(parameters)] * bool(library.sections)
    listed = [
        f"{'  ' if k else '- '}{line}" for text in library.limitations for k, line in enumerate(comment_lines(text))
    ]
    adapted = [target.adapt_section(s, parameters.name) if target.adapt_section else s for s in library.sections]
    return render(
        f"{target.name}/library.j2",
        header=header_lines(parameters, *paragraphs, *[["Limitations", *listed]] * bool(listed)),
        nominal=None if adapted else parts({}),
        sections=[(section, parts(section.variations)) for section in adapted],
        polarity=parameters.polarity,
        value=value,
        **context,
    )


def _example(parameters: ParameterSet, target: Target, context: Mapping[str, object]) -> str:
    sign = 1.0 if parameters.polarity == "npn" else -1.0
    (low, high), vce = parameters.bias_range.vbe, parameters.bias_range.vce
    start, stop = sorted((sign * low, sign * max(high, low + 0.02)))
    return render(
        f"{target.name}/example.j2",
        name=parameters.name,
        start=start,
        stop=stop,
        step=(stop - start) / 20,
        vce=sign * round(vce[0] + (vce[1] - vce[0]) / 3, 2),
        celsius=celsius(parameters.tnom),
        **context,
    )
