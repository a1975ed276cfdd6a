"""What a family's starting values are made from, and what they consist of.

An effect starts weak but present, so that the fit can see it; one that the data does not support is switched off
afterwards. Values are those of the whole test structure.
"""

import math
from collections.abc import Mapping, Set
from dataclasses import dataclass, field, replace

from modelgen.formulas import parasitics
from modelgen.formulas.materials import Material
from modelgen.formulas.parameter import Needs
from modelgen.measurements.dataset import BiasRange

STORAGE_OVER_TRANSIT = 14.0  # tuned on npn13g2_T03 less its saturated S-parameters; 5 to 10 % in S for 0 to 75
IDEAL_SPREAD = 0.006  # of the ideality of injection into a silicon emitter, which must not take the non-ideal part


@dataclass(frozen=True)
class DirectValues:
    """What the direct steps found."""

    values: Mapping[str, float]  # in the parameters of `registry.DIRECT_CARD`, with priors where no step ran
    measured: Set[str]  # those that a step gave
    equal_charge: Mapping[str, float]  # cjc, vjc, mjc and cbco of one junction that moves the measured charge
    material: Material
    bias_range: BiasRange
    vt: float
    top_current: float  # the highest collector current in range
    needs: Set[Needs]  # the measurements that are present
    knee_only: bool  # nothing but the DC knee shows saturation
    small_signal: Mapping[str, float] = field(default_factory=dict)  # what the closed forms found, by their names
    roll_off: Mapping[str, float] = field(default_factory=dict)  # the critical current, as fT shows it
    vbe_measured: bool = True


@dataclass(frozen=True)
class Seed:
    values: dict[str, float]
    measured: Set[str]  # those that a direct step gave
    kept: frozenset[str] = frozenset()  # those that the joint fit of a single size must leave as they are
    second_try: dict[str, float] = field(default_factory=dict)  # free values, for when the first fit DC badly
    assumed: Mapping[str, str] = field(default_factory=dict)  # those that no data shows, each with what it would need
    tied: Mapping[str, str] = field(default_factory=dict)  # those that stay equal to another, unless the user sets them
    spreads: Mapping[str, float] = field(default_factory=dict)  # of the priors, where they differ from the table's


def renamed(direct: DirectValues, names: dict[str, str], same: str) -> Seed:
    """Carry values over: `names` maps the family's to the direct card's, and those in `same` keep their name."""
    names = names | {name: name for name in (*same.split(), *parasitics.NAMES)}
    values = {new: direct.values[old] for new, old in names.items()}
    return Seed(values, {new for new, old in names.items() if old in direct.measured})


def leakage(direct: DirectValues, saturation: str, ideality: float, ideal: str, ideal_n: str) -> float:
    """Return a step's non-ideal saturation current, or one that is a tenth of the ideal at the range's low end."""
    card, voltage = direct.values, direct.bias_range.vbe[0] / direct.vt
    return card[saturation] or 0.1 * card[ideal] * math.exp(voltage / card[ideal_n] - voltage / ideality)


def saturating_resistance(direct: DirectValues) -> float:
    """Return the collector resistance with which a Gummel plot at Vcb = 0 saturates short of the top of the range.

    Where no output curve shows that resistance, a fit sees no slope towards it unless it starts there.
    """
    junction = direct.values["nf"] * direct.vt * math.log(1 + direct.top_current / direct.values["is"])
    return 0.95 * junction / direct.top_current


def with_assumed_storage(seed: Seed, direct: DirectValues, reverse_transit: str) -> Seed:
    """Hold the reverse transit time where no data shows it: a fit would drop it or drive it anywhere."""
    if not direct.knee_only:
        return seed
    values = seed.values | {reverse_transit: STORAGE_OVER_TRANSIT * direct.values["tf"]}
    lacking = {reverse_transit: "needs S-parameters at high current and the lowest valid Vce"}
    return replace(seed, values=values, assumed={**seed.assumed, **lacking})
