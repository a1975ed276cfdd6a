"""One model's extracted values, with what is needed to write them into a simulator's files."""

from dataclasses import dataclass

from modelgen.formulas.expressions import Expression, parse, substitute
from modelgen.formulas.geometry import Sizing, instance_values, scaled, step_values
from modelgen.formulas.netlist import NOMINAL, PARALLEL, PINS, Dialect, Element, Entry, Subcircuit, Variation
from modelgen.formulas.parameter import Model
from modelgen.formulas.values import ModelValues
from modelgen.measurements.dataset import BiasRange, Geometry, Polarity
from modelgen.physics import ZERO_CELSIUS


@dataclass(frozen=True)
class Extracted:
    model: Model
    stored: ModelValues
    device: str  # the stem of every name
    polarity: Polarity
    tnom: float  # K
    bias_range: BiasRange
    temperatures: tuple[float, ...]  # K; those at which it is claimed to work
    sizing: Sizing | None

    @property
    def name(self) -> str:
        return f"{self.device}_{self.model.name}"

    @property
    def values(self) -> dict[str, float]:
        return self.stored.values

    @property
    def sign(self) -> int:
        return 1 if self.polarity == "npn" else -1

    @property
    def tnom_entry(self) -> Entry:
        return Entry("tnom", round(self.tnom - ZERO_CELSIUS, 6) + 0.0, "[C] Temperature of these values", "Reference")

    def instance(self, geometry: Geometry | None = None, mult: float = 1.0) -> dict[str, float]:
        """Return the parameter values for `mult` transistors of one size."""
        return instance_values(self.model, self.values, step_values(self.sizing, geometry), mult)

    @property
    def instance_parameters(self) -> dict[str, float]:
        sizing = self.sizing
        geometry = {name: float(getattr(sizing.default, name)) for name in sizing.ranges} if sizing else {}
        return geometry | {"mult": 1.0, "dtemp": 0.0} | ({"selft": 1.0} if self.model.self_heating else {})

    @property
    def geometry_steps(self) -> tuple[Entry, ...]:
        steps = self.sizing.steps() if self.sizing else {}
        return tuple(Entry(f"d{name}", step, f"relative step in {name}") for name, step in steps.items())

    def varied(self, variation: Variation) -> dict[str, Expression]:
        """Return the values that a variation changes, at the reference size."""
        values = self.values
        return {name: substitute(formula, {name: float(values[name])}) for name, formula in variation.formulas.items()}

    def entries(self, variation: Variation = NOMINAL) -> dict[str, Entry]:
        """Return each parameter of one transistor, as a formula of the geometry steps if the model is scalable."""
        values, varied = self.values, self.varied(variation)
        steps = {entry.name[1:]: entry.name for entry in self.geometry_steps}
        return {
            row.name: Entry(
                row.name,
                scaled(row, varied.get(row.name, float(values[row.name])), values, steps),
                f"{f'[{row.unit}] ' if row.unit else ''}{row.meaning} ({self.stored.parameters[row.name].origin})",
                row.group,
            )
            for row in self.model.table
        }

    def subcircuit(self, elements: list[Element], dialect: Dialect, variation: Variation) -> Subcircuit:
        """Put elements into a subcircuit with the pins and instance parameters that every model has.

        ngspice's own `m` misses some elements and counts others twice, and ADS has none, so there it is declared.
        Xyce applies its own `m` to every element, and leaves the declared one at 1.
        """
        declared = {"m": 1.0} if dialect in (Dialect.NGSPICE, Dialect.ADS, Dialect.XYCE) else {}
        count = Entry(PARALLEL, parse("m * mult" if declared else "mult"), "transistors in parallel")
        return Subcircuit(
            self.name,
            self.model.title,
            (*PINS, "dt") if self.model.self_heating else PINS,
            self.instance_parameters | declared,
            tuple(elements),
            (count, *self.geometry_steps, *variation.derived),
        )
