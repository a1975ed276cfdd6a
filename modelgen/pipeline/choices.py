"""What a caller sets over the recipe, checked before any work starts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from modelgen.errors import InputError
from modelgen.families.registry import FAMILIES
from modelgen.figures.scored_range import has_vbe, narrowed
from modelgen.measurements.dataset import BiasRange, Dataset
from modelgen.measurements.default_range import default_range
from modelgen.measurements.turn_on import forward_temperatures, measured_drift
from modelgen.physics import ROOM_TEMPERATURE
from modelgen.recipe.names import check_name
from modelgen.recipe.schema import Recipe

Span = tuple[float, float]
Progress = Callable[[str], None]


def silent(step: str) -> None:
    """Show no progress."""


@dataclass(frozen=True)
class Choices:
    """What the caller sets over the recipe."""

    name: str | None = None
    models: Sequence[str] | None = None
    vbe: Span | None = None
    vce: Span | None = None
    ic: Span | None = None

    def __post_init__(self) -> None:
        if self.name is not None:
            check_name(self.name)
        if self.models is not None and (not self.models or not set(self.models) <= FAMILIES.keys()):
            raise InputError(f"the models must be among {', '.join(FAMILIES)}, not {','.join(self.models)!r}")
        for name, span in (("Vbe", self.vbe), ("Vce", self.vce), ("Ic", self.ic)):
            if span is not None and not (all(map(math.isfinite, span)) and span[0] <= span[1]):
                raise InputError(f"the range of {name} must run from low to high, not from {span[0]:g} to {span[1]:g}")

    def bias_range(
        self,
        recipe: Recipe,
        datasets: Sequence[Dataset],
        progress: Progress = silent,
        declared: BiasRange | None = None,
    ) -> BiasRange:
        """Take each range from the caller, the recipe, what a model has `declared`, or else the data.

        The result reaches no further than the points that it scores. Vbe is stated at the measured temperature
        nearest 27 C.
        """
        reference = next(iter(forward_temperatures(datasets)), ROOM_TEMPERATURE)
        vbe, vce, drift = self.vbe or recipe.range.vbe, self.vce or recipe.range.vce, None
        if declared is not None:
            drift = declared.vbe_drift if any(declared.vbe_drift) or not vbe else None
            vbe, vce = vbe or declared.at(reference).vbe, vce or declared.vce
        stated = [name for name, span in (("vbe", vbe), ("vce", vce)) if span is not None]
        if vbe is None or vce is None:
            chosen = default_range(datasets)
            vbe, vce = vbe or chosen.vbe, vce or chosen.vce
        vbe, vce = (float(vbe[0]), float(vbe[1])), (float(vce[0]), float(vce[1]))
        drift = drift or measured_drift(datasets, vbe, reference)
        ic = self.ic or recipe.range.ic or (declared.ic if declared else None)
        asked = BiasRange(vbe, vce, recipe.range.max_power, drift, reference, ic and (float(ic[0]), float(ic[1])))
        scored = narrowed(asked, datasets, stated)
        flags = "--vbe {:g} {:g} --vce {:g} {:g}".format(*scored.vbe, *scored.vce)
        if scored.ic is not None:
            flags = "--ic {:g} {:g} ".format(*scored.ic) + (
                flags if has_vbe(datasets) else flags[flags.index("--vce") :]
            )
        if any(getattr(scored, name) != getattr(asked, name) for name in stated):
            progress(f"Range narrowed to the measured points: {flags}")
        elif len(stated) + (ic is not None) < 2:
            progress(f"Range chosen from the data: {flags}")
        return scored


def check_output(out: Path) -> None:
    """Refuse now what would fail only after all the work."""
    existing = next(folder for folder in (out, *out.resolve().parents) if folder.exists())
    if not existing.is_dir():
        raise InputError("the output must be a folder, but this is a file", existing)
