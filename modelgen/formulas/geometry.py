"""How parameter values follow the drawn size.

A stored value is that of one finger of the reference length and width. It is multiplied or divided by

    mult * (1 + s_nx (nx - 1)) * (1 + s_le (le / le_ref - 1)) * (1 + s_we (we / we_ref - 1))

With shares below one this is area plus perimeter for currents and charges, a finger resistance in parallel with
its ends for resistances, and mutual heating of the fingers for Rth. Shares are stored as `NAME_nx`, `NAME_le`
and `NAME_we`.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from modelgen.formulas.expressions import Call, Expression, evaluate, parse, substitute
from modelgen.formulas.package import as_valued
from modelgen.formulas.parameter import HEAT, Model, Needs, Parameter
from modelgen.measurements.dataset import Geometry

DIMENSIONS = ("nx", "le", "we")
_SHARE_RANGE = {"nx": (0.0, 2.0), "le": (0.0, 1.2), "we": (0.0, 1.2)}


@dataclass(frozen=True)
class Sizing:
    """The default instance of a scalable model, and the range of each dimension in which it is valid."""

    default: Geometry
    ranges: dict[str, tuple[float, float]]  # only the dimensions that are known
    varied: tuple[str, ...] = ()  # those that the measurements span; the rest follow assumed laws

    def steps(self) -> dict[str, Expression]:
        """Return, for each known dimension, the formula for its relative distance from the reference."""
        steps = {"nx": parse("nx - 1")}
        for name in ("le", "we"):
            if name in self.ranges:
                steps[name] = parse(f"{name} / {getattr(self.default, name)!r} - 1")
        return steps

    def power_ratio(self, geometry: Geometry | None) -> float:
        """Return how much more power than the default instance this size takes for the same rise, by the usual law."""
        sized, default = step_values(self, geometry), step_values(self, None)
        return math.prod((1 + getattr(HEAT, d) * sized[d]) / (1 + getattr(HEAT, d) * default[d]) for d in sized)


def share_table(model: Model, sizing: Sizing | None) -> tuple[Parameter, ...]:
    """Return the geometry shares as parameters. Their defaults are the physical laws."""
    rows = []
    for row in model.table:
        for dimension in sizing.ranges if sizing and row.scaling else ():
            share = getattr(row.scaling, dimension)
            limits = (-1.2, 0.0) if share < 0 else _SHARE_RANGE[dimension]
            meaning = f"Share of {row.name} that follows {dimension}"
            spread = 0.08 if abs(share) >= 0.95 else 0.2
            rows.append(Parameter(f"{row.name}_{dimension}", share, "", meaning, limits, spread, Needs.DC, None,
                                  "Geometry", limits))  # fmt: skip
    return tuple(rows)


def scaled(
    row: Parameter, value: Expression, values: Mapping[str, float], steps: Mapping[str, Expression]
) -> Expression:
    """Return the formula for `value` on one transistor with these geometry steps."""
    if row.scaling is None:
        return value
    grow, shrink = ("*", "/") if row.scaling.power > 0 else ("/", "*")
    formula = value
    for dimension, step in steps.items():
        share = values[f"{row.name}_{dimension}"]
        size = Call("+", (1.0, Call("*", (float(abs(share)), step))))
        formula = Call(shrink if share < 0 else grow, (formula, size))
    return substitute(formula, {})


def step_values(sizing: Sizing | None, geometry: Geometry | None) -> dict[str, float]:
    """Return the steps of one drawn size. Dimensions that it leaves open take the default."""
    if sizing is None:
        return {}
    drawn = {name: getattr(geometry, name, None) or getattr(sizing.default, name) for name in sizing.ranges}
    return {name: float(evaluate(step, drawn, {})) for name, step in sizing.steps().items()}


def size_factors(
    model: Model, values: Mapping[str, float], steps: Mapping[str, float], mult: float
) -> tuple[dict[str, float], dict[str, float]]:
    """Return `scaled` in numbers: each parameter's factor, and the derivative of its logarithm by each share."""
    factors, slopes = {}, {}
    for row in model.table:
        power = row.scaling.power if row.scaling else 0
        factors[row.name] = float(mult) ** power
        for dimension, step in steps.items() if power else ():
            share = values[f"{row.name}_{dimension}"]
            size = 1 + abs(share) * step
            factors[row.name] *= size ** (-power if share < 0 else power)
            slopes[f"{row.name}_{dimension}"] = power * step / size
    return factors, slopes


def instance_values(
    model: Model, values: Mapping[str, float], steps: Mapping[str, float], mult: float = 1.0
) -> dict[str, float]:
    """Return the value of each parameter for `mult` transistors of one size."""
    model = as_valued(model, values)
    return {name: values[name] * factor for name, factor in size_factors(model, values, steps, mult)[0].items()}
