"""Refine the closed forms by least squares on S, with no element allowed below zero."""

from collections.abc import Callable, Sequence

import numpy as np

from modelgen.extraction.direct.small_signal.circuit import ELEMENTS, Circuit, scattering
from modelgen.measurements.bands import s_scale
from modelgen.physics import Complexes, Floats, Indices

Values = dict[str, Floats]
Residuals = Callable[[Floats, Indices], Floats]  # variables of some problems, and which problems they are
Jacobian = Callable[[Floats, Indices, Floats], Floats]

FREQUENCY_COUNT = 24
MOST_STEPS = 40
STEP = 1e-6
# The S error that moving an element by its own size must repay. It holds what the data cannot see at its start.
ANCHOR = 1e-3
SHARED_ANCHOR = 2e-3
GAIN_ANCHOR = 2e-2  # for gbe: S hardly shows the low-frequency current gain, which the closed form reads directly


def typical_sizes(circuit: Circuit, count: int) -> Values:
    """Return, per element and bias, a size that is sensible even where the element starts at zero."""
    size = {name: np.abs(np.broadcast_to(circuit.get(name, 0.0), count)) for name in ELEMENTS}
    capacitance = np.maximum(np.abs(np.add(circuit["cbcx"], circuit["cbci"])), 1e-16)
    resistance = np.maximum(np.median(size["rb"] + size["re"] + size["rbi"]), 0.1)
    time = np.median(resistance * capacitance) + 2e-13
    floors = {"F": capacitance, "ohm": resistance, "H": resistance * time, "s": 5 * time, "S": 1e-3}
    sizes = {name: np.maximum(size[name], floors[element.unit]) for name, element in ELEMENTS.items()}
    return sizes | {"gbe": np.maximum(size["gbe"], 1e-4)}


def _anchors(free: Sequence[str]) -> Floats:
    return np.array([GAIN_ANCHOR if name == "gbe" else ANCHOR for name in free])


def thin_frequencies(frequency: Floats) -> Indices:
    """Pick points evenly by index, so that the polish weighs the band as the measurement does."""
    return np.unique(np.linspace(0, len(frequency) - 1, FREQUENCY_COUNT).round().astype(int))


def _misfit(circuit: Circuit, frequency: Floats, s: Complexes, scale: Floats) -> Floats:
    """Return residuals, per bias, whose norm is `s_error`."""
    relative = (scattering(circuit, frequency) - s) / (2 * np.sqrt(len(frequency)) * scale[:, None])
    return np.ascontiguousarray(relative).view(np.float64).reshape(len(s), -1)


def _descend(residuals: Residuals, jacobian: Jacobian, start: Floats, anchor: Floats) -> Floats:
    """Solve many small problems at once by Levenberg-Marquardt, keeping every variable at or above zero."""
    x, live = start.copy(), np.arange(len(start))
    damping, identity = np.full(len(x), 1e-3), np.eye(x.shape[1])

    def cost_of(r: Floats, at: Floats, rows: Indices) -> Floats:
        return np.nan_to_num((r**2).sum(axis=1) + ((anchor * (at - start[rows])) ** 2).sum(axis=1), nan=np.inf)

    r = residuals(x, live)
    cost = cost_of(r, x, live)
    live = live[np.isfinite(r).all(axis=1)]
    for _ in range(MOST_STEPS):
        if not len(live):
            break
        slopes = np.nan_to_num(jacobian(x[live], live, r[live]))  # (problem, variable, residual)
        gradient = (slopes @ r[live, :, None])[..., 0] + anchor**2 * (x[live] - start[live])
        curvature = slopes @ np.swapaxes(slopes, 1, 2) + np.diag(anchor**2)
        before, waiting = cost[live], np.arange(len(live))
        for _ in range(8):
            rows = live[waiting]
            damped = curvature[waiting] * (1 + damping[rows, None, None] * identity)
            trial = _bounded_step(x[rows], gradient[waiting], damped)
            trial_r = residuals(trial, rows)
            trial_cost = cost_of(trial_r, trial, rows)
            better = trial_cost < cost[rows]
            taken = rows[better]
            x[taken], r[taken], cost[taken] = trial[better], trial_r[better], trial_cost[better]
            damping[rows] = np.where(better, np.maximum(damping[rows] / 10, 1e-10), damping[rows] * 10)
            waiting = waiting[~better]
            if not len(waiting):
                break
        live = live[cost[live] < (1 - 5e-4) * before]
    return x


def _bounded_step(x: Floats, gradient: Floats, curvature: Floats) -> Floats:
    """Take the Newton step; a variable that it would send below zero is put there, and the rest solved again."""
    held = (x <= 0) & (gradient > 0)
    for _ in range(3):
        system = np.where(held[:, :, None], np.eye(x.shape[1]), curvature)
        trial = x + np.linalg.solve(system, np.where(held, -x, -gradient)[..., None])[..., 0]
        if not (trial < -1e-12).any():
            break
        held |= trial < 0
    return np.where(held, 0.0, np.maximum(trial, 0.0))


def _starting_point(circuit: Circuit, count: int, free: Sequence[str]) -> tuple[Values, Values, Floats]:
    values = {name: np.nan_to_num(np.broadcast_to(circuit.get(name, 0.0), count)) for name in ELEMENTS}
    total = np.maximum(values["cbcx"] + values["cbci"], 0.0)
    values["cbcx"] = np.clip(values["cbcx"], 0.0, total)
    values["cbci"] = total - values["cbcx"]
    values = {name: np.maximum(value, 0.0) for name, value in values.items()}
    sizes = typical_sizes(values, count)
    return values, sizes, np.stack([values[name] / sizes[name] for name in free], axis=1)


def polish_each(circuit: Circuit, frequency: Floats, s: Complexes, free: Sequence[str]) -> Values:
    """Fit the elements `free` at each bias on its own."""
    values, sizes, start = _starting_point(circuit, len(s), free)
    scale, picked = s_scale(s), thin_frequencies(frequency)
    frequency, s = frequency[picked], s[:, picked]

    def build(x: Floats, rows: Indices) -> Values:
        return {n: v[rows] for n, v in values.items()} | {n: x[:, k] * sizes[n][rows] for k, n in enumerate(free)}

    def residuals(x: Floats, rows: Indices) -> Floats:
        return _misfit(build(x, rows), frequency, s[rows], scale[rows])

    def jacobian(x: Floats, rows: Indices, r: Floats) -> Floats:
        return np.stack([(residuals(x + STEP * unit, rows) - r) / STEP for unit in np.eye(len(free))], axis=1)

    return build(_descend(residuals, jacobian, start, _anchors(free)), np.arange(len(s)))


def polish_shared(
    circuit: Circuit, frequency: Floats, s: Complexes, shared: Sequence[str], free: Sequence[str]
) -> dict[str, float]:
    """Fit one value of each `shared` element to all the biases, each with its own `free` elements."""
    count, split = len(s), len(shared)
    values, sizes, own = _starting_point(circuit, count, free)
    unit = np.array([np.median(sizes[name]) for name in shared])
    start = np.concatenate([[np.median(values[name]) for name in shared] / unit, own.ravel()])
    scale, picked = s_scale(s), thin_frequencies(frequency)
    frequency, s = frequency[picked], s[:, picked]

    def residuals(x: Floats, _: Indices) -> Floats:
        each = x[0, split:].reshape(count, -1)
        trial = {**values, **dict(zip(shared, x[0, :split] * unit, strict=True))}
        trial |= {name: each[:, k] * sizes[name] for k, name in enumerate(free)}
        return _misfit(trial, frequency, s, scale).reshape(1, -1)

    def jacobian(x: Floats, rows: Indices, r: Floats) -> Floats:
        slopes, biases = np.zeros((x.shape[1], count, r.shape[1] // count)), np.arange(count)
        for k in range(split + len(free)):
            # A bias's own element touches only its own residuals, so one evaluation serves all the biases.
            variables = np.full(count, k) if k < split else k + len(free) * biases
            moved = x.copy()
            moved[0, variables] += STEP
            slopes[variables, biases] = (residuals(moved, rows) - r).reshape(count, -1) / STEP
        return slopes.reshape(1, x.shape[1], -1)

    anchor = np.concatenate([np.full(split, SHARED_ANCHOR * np.sqrt(count)), np.tile(_anchors(free), count)])
    best = _descend(residuals, jacobian, start[None], anchor)[0]
    return dict(zip(shared, (best[:split] * unit).tolist(), strict=True))
