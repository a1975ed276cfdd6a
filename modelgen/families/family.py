"""Everything that the rest of modelgen may ask of a model family."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from modelgen.families.module import ModuleForm
from modelgen.families.seeding import DirectValues, Seed
from modelgen.formulas.extracted import Extracted
from modelgen.formulas.netlist import Dialect, Subcircuit, Variation
from modelgen.formulas.parameter import Model


@dataclass(frozen=True)
class Twin:
    """The version of a built-in device that Xyce implements, which VACASK brings along as a compiled module."""

    title: str
    module: str
    file: str
    settings: Mapping[str, float]  # besides the values of Xyce's card
    differing: tuple[str, str]  # the switch and the name of an effect that it computes otherwise, which shows in Ib


@dataclass(frozen=True, eq=False)
class Family:
    model: Model
    seed: Callable[[DirectValues], Seed]
    subcircuit: Callable[[Extracted, Dialect, Variation], Subcircuit]
    # What a dialect cannot express of these values, or what its user must know.
    limitations: Callable[[Extracted, Dialect], list[str]] = lambda extracted, dialect: []
    # Subcircuits that mend releases of ngspice. They stand last in its library.
    patches: Callable[[Extracted, Variation], list[Subcircuit]] = lambda extracted, variation: []
    module: ModuleForm | None = None  # set if it is written as Verilog-A, for want of a built-in device
    thermal_resistance: str = "rth"  # a formula of the parameters, `tref`, `tamb` and the device's own `tdev`
    heating_power: str = "power"  # the same for what heats it, which may also use `power`, `ic` and `vce` at the pins
    twin: Twin | None = None
    specified: Mapping[str, str] = field(
        default_factory=dict
    )  # by key of a recipe's [specified], the parameter it sets
    # By small-signal element, or "ea" for the band gap: the parameters that add up to it, if not named as in VBIC.
    counterparts: Mapping[str, str] = field(default_factory=dict)
    limits: Mapping[str, float] = field(default_factory=dict)  # by figure, in place of the figure's own
    coarseness: Mapping[str, float] = field(default_factory=dict)  # by figure: its usual error over the best model's
    by_default: bool = True  # built when the user names no models

    @property
    def name(self) -> str:
        return self.model.name
