"""The Xyce dialect, written from the reference guide and source of release 7.10."""

from dataclasses import replace

from modelgen.emit.corners import DRAW, Section
from modelgen.emit.targets import CURRENT_LIMIT, Target, with_entries
from modelgen.formulas.expressions import Call
from modelgen.formulas.netlist import Card, Entry
from modelgen.stored.parameter_set import ParameterSet

AGAUSS = Call("agauss", (0.0, 1.0, 1.0))


def _card(card: Card) -> Card:
    return with_entries(card, pnjmaxi=CURRENT_LIMIT) if card.kind == "vbic" else card


def _section(section: Section, name: str) -> Section:
    def drawn(entries: tuple[Entry, ...]) -> tuple[Entry, ...]:
        return tuple(replace(entry, value=AGAUSS) if entry.value == DRAW else entry for entry in entries)

    variations = {model: replace(v, derived=drawn(v.derived)) for model, v in section.variations.items()}
    return replace(section, parameters=drawn(section.parameters), variations=variations)


def _limitations(parameters: ParameterSet, model: str, corners: bool) -> list[str]:
    name, values, found = f"{parameters.name}_{model}", parameters.models[model].values, []
    if corners:
        found.append(
            "Random values are drawn only under .SAMPLING useExpr=true. That each instance draws its own mismatch is "
            "unconfirmed: check it on a pair."
        )
    if model == "macro":
        found.append(f"{name} needs Xyce 7.9 or later, for dtemp on BJTs and diodes.")
        if values["ptf"]:
            found.append(f"{name}: Xyce leaves the excess phase, ptf={values['ptf']:.3g} degrees, out of AC analysis.")
    elif model == "vbic":
        if values["avc1"]:
            found.append(f"{name}: VBIC 1.3 smooths the avalanche field differently, which shows where Ib nears zero.")
        found += [
            f"{name}: Xyce refuses this card unless {high} is above {low}."
            for low, high in (("nei", "nen"), ("nci", "ncn"))
            if values[high] <= values[low]
        ]
    else:
        found.append(f"{name} needs a plugin: run buildxyceplugin on ../veriloga/{name}.va, then Xyce -plugin LIBRARY.")
    return found


TARGET = Target(
    "xyce", "Xyce", ".lib", ".cir", _card, _limitations, module_apart=True, module_copy=False, adapt_section=_section
)
