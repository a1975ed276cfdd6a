"""One bounded fit of a model to DC and S-parameters together, and the verdict on each of its parameters."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from modelgen.errors import ExtractionError
from modelgen.extraction.fit.optimizer import Optimum, minimise
from modelgen.extraction.fit.problem import Problem, Structure
from modelgen.extraction.fit.variables import Variables
from modelgen.formulas.parameter import Effect, Model, Needs, Parameter
from modelgen.physics import Floats

DC_NEEDS = {Needs.DC, Needs.OUTPUT, Needs.AVALANCHE, Needs.HEATING, Needs.REVERSE}
DC_NEEDS |= {Needs.WARMING, Needs.TEMPERATURE, Needs.HEATED_OUTPUT}
UNSUPPORTED = 1.0  # relative uncertainty of an effect's size beyond which it cannot be told from absent
CLEAN = 0.5  # data is never taken as cleaner than this cost, or an effect of no consequence would stay


@dataclass
class JointFit:
    model: Model
    tnom: float
    values: dict[str, float]
    prior: Mapping[str, float]
    free: list[Parameter]
    tied: Mapping[str, str] = field(default_factory=dict)
    switched_off: list[Effect] = field(default_factory=list)
    unsolved: int = 0
    squares: Sequence[Mapping[str, float]] = ()  # by structure and group

    def refine(
        self, structures: Sequence[Structure], iterations: int, only: Callable[[Parameter], bool] = lambda row: True
    ) -> tuple[Variables, Optimum]:
        """Move the free parameters that `only` accepts."""
        variables = Variables([self._in_order(row) for row in self.free if only(row)], self.prior, self.tied)
        problem = Problem(self.model, structures, self.tnom, self.values, variables, [row.name for row in self.free])
        bounds = (variables.lower, variables.upper)
        optimum = minimise(problem, problem.independent, variables.at(self.values), bounds, iterations)
        if (
            optimum is not None and optimum.cornered
        ):  # one bias on the verge of having no solution must not stop the fit
            optimum = (
                minimise(replace(problem, may_lose=True), problem.independent, optimum.z, bounds, iterations) or optimum
            )
        if optimum is None:
            raise ExtractionError(
                f"the {self.model.name} model has no operating point at the measured biases; "
                "check the data's units and signs with `modelgen inspect`, and any values fixed in the recipe"
            )
        self.values = self.values | variables.values(optimum.z)
        self.unsolved, self.squares = optimum.point.unsolved, optimum.point.squares
        return variables, optimum

    def _in_order(self, row: Parameter) -> Parameter:
        """Bound each of an ordered pair by the value half way between them."""
        for smaller, larger in self.model.ordered:
            middle = (self.values[smaller] + self.values[larger]) / 2
            if row.name == smaller:
                return replace(row, fit=(min(row.fit[0], 0.99 * middle), min(row.fit[1], 0.999 * middle)))
            if row.name == larger:
                return replace(row, fit=(max(row.fit[0], 1.001 * middle), max(row.fit[1], 1.01 * middle)))
        return row

    def switch_off_unsupported(self, variables: Variables, optimum: Optimum, protected: set[str]) -> None:
        """Switch off the effects that the data cannot tell from absent, the least supported first.

        Each removal is carried into the covariance, so of two effects that mimic each other one stays.
        """
        index = {name: k for k, name in enumerate(variables.names)}
        candidates = self.optional_effects(protected)
        # The prior of an effect's own size is left out: it would vouch for an effect that the data never shows.
        precision = np.ones(len(index))
        precision[[index[effect.switch] for effect in candidates]] = 0.05
        kept = np.ones(len(index), dtype=bool)
        slopes = variables.slopes(optimum.z)
        cost = optimum.cost
        matrix = optimum.information * min(cost / CLEAN, 1.0) + np.diag(precision)

        def doubt(effect: Effect, covariance: Floats) -> float:
            # Its shape is held: a size that trades against its own exponent is uncertain, yet far from absent.
            own = [index[name] for name in (effect.switch, *effect.shape) if name in index and kept[index[name]]]
            variance = 1 / np.linalg.inv(covariance[np.ix_(own, own)])[0, 0]
            return float(np.sqrt(abs(variance)) * slopes[own[0]] / (abs(self.values[effect.switch]) or 1e-300))

        while candidates:
            covariance = np.zeros_like(matrix)
            covariance[np.ix_(kept, kept)] = np.linalg.inv(matrix[np.ix_(kept, kept)])
            doubts = [doubt(effect, covariance) for effect in candidates]
            if max(doubts) < UNSUPPORTED:
                break
            effect = candidates[int(np.argmax(doubts))]
            gone = self.switch_off(effect, protected)
            kept[[index[name] for name in gone & index.keys()]] = False
            candidates = [other for other in candidates if other.switch not in gone]

    def optional_effects(self, protected: set[str]) -> list[Effect]:
        free = {row.name for row in self.free} - protected
        return [effect for effect in self.model.effects if effect.switch in free]

    def switch_off(self, effect: Effect, protected: set[str]) -> set[str]:
        """Return the names of the parameters that go with it."""
        gone = {effect.switch, *effect.shape}
        self.free = [row for row in self.free if not {row.name, row.name.rpartition("_")[0]} & gone]
        self.values = (
            self.values | {name: self.model.defaults[name] for name in gone - protected} | {effect.switch: 0.0}
        )
        self.switched_off = [*self.switched_off, effect]
        return gone
