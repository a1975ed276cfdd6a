"""Everything that the rest of modelgen may ask of a model family."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from modelgen.families.seeding import DirectValues, Seed
from modelgen.formulas.parameter import Model


@dataclass(frozen=True, eq=False)
class Family:
    model: Model
    seed: Callable[[DirectValues], Seed]
    limits: Mapping[str, float] = field(default_factory=dict)  # by figure, in place of the figure's own
    coarseness: Mapping[str, float] = field(default_factory=dict)  # by figure: its usual error over the best model's
    by_default: bool = True  # built when the user names no models

    @property
    def name(self) -> str:
        return self.model.name
