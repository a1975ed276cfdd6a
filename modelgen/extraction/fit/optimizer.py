"""Bounded Levenberg-Marquardt for the most probable parameters under a unit Gaussian prior.

It minimises n * ln|r|^2 + |z|^2, where n is the number of independent errors in the residuals r. The logarithm lets
them set their own noise level, so that the prior holds firmly against a poor fit and gives way to exact data.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from modelgen.physics import Floats

NOISE_FLOOR = 1e-5  # of the squared residuals; below it, simulators and files differ by rounding
RAPID = 0.12  # a fit that still gains this share of its cost in three steps may run over its iterations
OVERTIME = 3
CORNERED = 1e5  # a damping at which steps no longer move anything
LONGEST_STEP = 1.5  # in prior standard deviations


@dataclass(frozen=True)
class Linearisation:
    jacobian: Floats
    objective: "Objective"  # the same objective, which now starts its solutions from this point


@dataclass(frozen=True)
class Evaluation:
    residuals: Floats
    linearise: Callable[[], Linearisation]
    squares: Sequence[Mapping[str, float]] = ()  # of the residuals, by structure and group
    unsolved: int = 0


Objective = Callable[[Floats], Evaluation | None]  # None where the model has no solution


@dataclass(frozen=True)
class Optimum:
    z: Floats
    point: Evaluation
    information: Floats  # the data's share of the inverse covariance of z
    iterations: int
    cornered: bool = False  # it ended at the edge of where the objective has a solution, not at a minimum

    @property
    def cost(self) -> float:
        return float(self.point.residuals @ self.point.residuals)

    @property
    def covariance(self) -> Floats:
        return np.asarray(np.linalg.inv(self.information + np.eye(len(self.z))), dtype=float)


def minimise(
    objective: Objective,
    independent: float,
    start: Floats,
    bounds: tuple[Floats, Floats],
    iterations: int,
    tolerance: float = 2.0,
) -> Optimum | None:
    """Iterate until three steps together gain less than `tolerance`. None if the start has no solution."""

    def merit(point: Evaluation, z: Floats) -> float:
        return float(independent * np.log(point.residuals @ point.residuals + NOISE_FLOOR) + z @ z)

    lower, upper = bounds
    z = np.clip(start, lower, upper)
    current = objective(z)
    if current is None:
        return None
    refusals = 0
    damping, history = 10.0, [merit(current, z)]
    while True:
        linear = current.linearise()
        residuals, jacobian, objective = current.residuals, linear.jacobian, linear.objective
        weight = independent / (residuals @ residuals + NOISE_FLOOR)
        information, gradient = weight * (jacobian.T @ jacobian), weight * (residuals @ jacobian) + z
        recent = history[-4] - history[-1] if len(history) > 3 else np.inf
        overdue = len(history) > iterations and (recent < RAPID * independent or len(history) > OVERTIME * iterations)
        settled = len(history) > 2 and history[-3] - history[-1] < tolerance / 3
        if recent < tolerance or settled or overdue:
            break
        curvature = information + np.eye(len(z))
        for _ in range(24):
            step = bounded_step(curvature, gradient, damping, lower - z, upper - z)
            if np.abs(step).max(initial=0.0) > LONGEST_STEP:
                damping = 2 * damping + 0.1
                continue
            promised = -float(2 * gradient @ step + step @ curvature @ step)
            trial = objective(z + step)
            refusals += trial is None
            gained = -np.inf if trial is None else history[-1] - merit(trial, z + step)
            if trial is not None and gained < 0.6 * promised:
                # The valley bends. What the linear model missed at the trial points back to its floor.
                missed = trial.residuals - residuals - jacobian @ step
                bent = bounded_step(curvature, gradient + weight * (missed @ jacobian), damping, lower - z, upper - z)
                second = objective(z + bent) if np.linalg.norm(bent - step) < np.linalg.norm(step) else None
                if second is not None and (better := history[-1] - merit(second, z + bent)) > gained:
                    step, trial, gained = bent, second, better
            if trial is not None and gained > 0:
                z, current = z + step, trial
                history.append(history[-1] - gained)
                damping *= max(0.2, 1 - (2 * min(gained / max(promised, 1e-300), 1.0) - 1) ** 3)
                break
            damping = 4 * damping + 0.1
        else:
            break
    return Optimum(z, current, information, len(history) - 1, refusals > 0 and damping > CORNERED)


def bounded_step(curvature: Floats, gradient: Floats, damping: float, lower: Floats, upper: Floats) -> Floats:
    """Solve the damped normal equations, pinning each variable that would cross a bound to it."""
    matrix = curvature + damping * np.eye(len(gradient))
    free = ~(((lower >= 0) & (gradient > 0)) | ((upper <= 0) & (gradient < 0)))
    step = np.zeros(len(gradient))
    while free.any():
        right = gradient[free] + matrix[np.ix_(free, ~free)] @ step[~free]
        step[free] = -np.linalg.solve(matrix[np.ix_(free, free)], right)
        crossed = (step < lower) | (step > upper)
        if not crossed.any():
            break
        step = np.clip(step, lower, upper)
        free &= ~crossed
    return step
