"""Process spread and mismatch, stated by physical quantity so that one description serves every model.

A quantity is a factor on a few of each model's parameters. Its logarithm is normally distributed, so a standard
deviation is relative and no draw makes a value negative.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from modelgen.formulas.parameter import Model
from modelgen.physics import Floats

QUANTITIES = {
    "is": "Collector current at a set Vbe, the gain staying the same",
    "gain": "Forward current gain",
    "leakage": "Non-ideal base current",
    "ik": "Current at which gain and fT fall off",
    "re": "Emitter resistance",
    "rb": "Base resistance",
    "rc": "Collector resistance",
    "cje": "Base-emitter capacitance",
    "cjc": "Base-collector capacitance",
    "cjs": "Substrate capacitance",
    "tf": "Forward transit time",
    "rth": "Thermal resistance",
}
LARGEST_SPREAD = 1.0
NON_IDEAL = 1.5  # the models divide the base current differently, so leakage is told by its ideality


def powers(quantity: str, model: Model, values: Mapping[str, float]) -> dict[str, int]:
    """Return the power with which each parameter follows a quantity. What is switched off stays off."""
    found = {}
    for word in model.quantities.get(quantity, "").split():
        name, _, ideality = word.lstrip("/").partition(":")
        if values.get(name) and (not ideality or values[ideality] >= NON_IDEAL):
            found[name] = -1 if word.startswith("/") else 1
    return found


def moved(model: Model, values: Mapping[str, float], factors: Mapping[str, float]) -> dict[str, float]:
    """Return a model's values with each quantity multiplied by its factor."""
    result = dict(values)
    for quantity, factor in factors.items():
        for name, power in powers(quantity, model, values).items():
            result[name] *= factor**power
    return result


@dataclass(frozen=True)
class Statistics:
    """Relative standard deviations by quantity. Mismatch is that of one default instance from the die's mean."""

    process: dict[str, float] = field(default_factory=dict)
    correlations: dict[str, float] = field(default_factory=dict)  # by pair, as "gain/tf"; zero where left out
    mismatch: dict[str, float] = field(default_factory=dict)
    sigmas: float = 3.0  # the corners' distance from typical
    source: str = ""

    def correlation(self) -> Floats:
        """Return the matrix, in the order of `process`."""
        pairs, names = self.correlations, list(self.process)
        rows = [[pairs.get(f"{a}/{b}", pairs.get(f"{b}/{a}", float(a == b))) for b in names] for a in names]
        return np.array(rows).reshape(len(names), len(names))

    def loadings(self) -> Floats:
        """Return the lower triangular L for which L z, with z standard normal, has the process covariance.

        The covariance of fewer dies than quantities is singular; the columns beyond its rank are zero.
        """
        rest = self.correlation()
        lower = np.zeros_like(rest)
        for k in range(len(rest)):
            if rest[k, k] > 1e-4:
                lower[k:, k] = rest[k:, k] / math.sqrt(rest[k, k])
                rest = rest - np.outer(lower[:, k], lower[:, k])
        lower /= np.linalg.norm(lower, axis=1, keepdims=True)
        return np.array(list(self.process.values()))[:, None] * lower

    def fault(self) -> str | None:
        """Return the first reason why these figures describe no distribution, after the key at fault."""
        for table, spreads in (("process", self.process), ("mismatch", self.mismatch)):
            for name, spread in spreads.items():
                if name not in QUANTITIES:
                    return f"{table}.{name}: not one of {', '.join(QUANTITIES)}"
                if not 0 < spread <= LARGEST_SPREAD:
                    return f"{table}.{name}: {spread:g} is not a fraction above 0 and up to {LARGEST_SPREAD:g}"
        for pair, coefficient in self.correlations.items():
            first, _, second = pair.partition("/")
            if (
                first == second
                or not {first, second} <= self.process.keys()
                or f"{second}/{first}" in self.correlations
            ):
                return f"correlations.{pair}: expected two quantities of process, such as gain/tf, each pair once"
            if not -1 <= coefficient <= 1:
                return f"correlations.{pair}: {coefficient:g} is not between -1 and 1"
        if self.process and np.linalg.eigvalsh(self.correlation())[0] < -1e-4:
            return "correlations: they contradict each other"
        if not 0 < self.sigmas <= 10:
            return f"sigmas: {self.sigmas:g} is not above 0 and up to 10"
        return None
