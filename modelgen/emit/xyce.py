"""The Xyce dialect, for release 7.9 and later."""

from dataclasses import replace

from modelgen.emit.corners import DRAW, Section
from modelgen.emit.targets import Target
from modelgen.formulas.expressions import Call
from modelgen.formulas.netlist import Dialect, Entry

AGAUSS = Call("agauss", (0.0, 1.0, 1.0))


def _section(section: Section, name: str) -> Section:
    def drawn(entries: tuple[Entry, ...]) -> tuple[Entry, ...]:
        return tuple(replace(entry, value=AGAUSS) if entry.value == DRAW else entry for entry in entries)

    variations = {model: replace(v, derived=drawn(v.derived)) for model, v in section.variations.items()}
    return replace(section, parameters=drawn(section.parameters), variations=variations)


TARGET = Target(
    Dialect.XYCE, "Xyce", ".lib", ".cir", modules_apart=True, adapt_section=_section,
    corner_limitations=("Random values are drawn only under .SAMPLING useExpr=true.",),
)  # fmt: skip
