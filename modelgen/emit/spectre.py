"""The Spectre dialect, written from the references of release 23.1."""

from dataclasses import replace

from modelgen.emit.corners import DRAW, Section
from modelgen.emit.targets import CURRENT_LIMIT, Target, switched_by_rth, with_entries
from modelgen.formulas.netlist import Card, Entry
from modelgen.stored.parameter_set import ParameterSet

PROCESS, MISMATCH = "process", "mismatch"


def _card(card: Card) -> Card:
    return with_entries(switched_by_rth(card), imax=CURRENT_LIMIT, imelt=CURRENT_LIMIT)


def _section(section: Section, name: str) -> Section:
    """Make each draw a global parameter of value zero, whose group names the block that varies it."""
    shared = [Entry(row.name, 0.0, group=PROCESS) if row.value == DRAW else row for row in section.parameters]
    local = {
        row.name: f"{name}_{row.name}" for v in section.variations.values() for row in v.derived if row.value == DRAW
    }
    shared += [Entry(draw, 0.0, group=MISMATCH) for draw in local.values()]
    variations = {
        model: replace(v, derived=tuple(replace(row, value=local.get(row.name, row.value)) for row in v.derived))
        for model, v in section.variations.items()
    }
    return replace(section, parameters=tuple(shared), variations=variations)


def _limitations(parameters: ParameterSet, model: str, corners: bool) -> list[str]:
    if model != "vbic":
        return []
    return [f"{parameters.name}_vbic: Spectre holds the temperature rise below dtmax, 226.85 K by default."]


TARGET = Target(
    "spectre", "Spectre", ".scs", ".scs", _card, _limitations, module_apart=False, module_copy=True,
    adapt_section=_section,
)  # fmt: skip
