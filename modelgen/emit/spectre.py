"""The Spectre dialect, written from the references of release 23.1."""

from dataclasses import replace

from modelgen.emit.corners import DRAW, Section
from modelgen.emit.targets import Target
from modelgen.formulas.netlist import Dialect, Entry

PROCESS, MISMATCH = "process", "mismatch"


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


TARGET = Target(Dialect.SPECTRE, "Spectre", ".scs", ".scs", modules_apart=False, adapt_section=_section)
