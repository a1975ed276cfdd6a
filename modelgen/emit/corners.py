"""The sections of a corner library, free of any simulator's syntax.

A standard normal draw is the formula `gauss()`, always alone as the value of an entry. Draws among a section's
`parameters` are made once per run; those in a variation's `derived`, once per instance.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from modelgen.families.registry import FAMILIES
from modelgen.formulas.expressions import Call, Expression, parse, substitute
from modelgen.formulas.netlist import PARALLEL, Entry, Variation
from modelgen.formulas.statistics import QUANTITIES, Statistics, powers
from modelgen.stored.corner_points import FIGURES, directions
from modelgen.stored.parameter_set import ParameterSet

DRAW = Call("gauss", ())
Factors = Mapping[str, Expression]  # by quantity


@dataclass(frozen=True)
class Section:
    name: str
    description: str
    parameters: tuple[Entry, ...]  # global, each a formula of those before it
    variations: dict[str, Variation]  # by model
    factors: Mapping[str, Factors] = field(default_factory=dict)  # by model: what its variation was made from


def variation(parameters: ParameterSet, model: str, factors: Factors, derived: tuple[Entry, ...] = ()) -> Variation:
    """Multiply each quantity of one model by its factor."""
    stored = parameters.models[model].values
    values: dict[str, Expression] = {}
    for quantity, factor in factors.items():
        for name, power in powers(quantity, FAMILIES[model].model, stored).items():
            values[name] = Call("*" if power > 0 else "/", (values.get(name, name), factor))
    return Variation(values, derived)


def _section(
    parameters: ParameterSet,
    name: str,
    description: str,
    factors: Mapping[str, Factors],
    per_run: tuple[Entry, ...] = (),
    per_instance: tuple[Entry, ...] = (),
) -> Section:
    variations = {m: variation(parameters, m, factors.get(m, {}), per_instance) for m in parameters.models}
    return Section(name, description, per_run, variations, factors)


def _corners(parameters: ParameterSet, statistics: Statistics) -> list[Section]:
    """Slow and fast follow the first figure that the spread moves. If that is fT, gain gets corners of its own."""
    found = {model: directions(parameters, model, statistics) for model in parameters.models}
    moving = [figure for figure in FIGURES if any(figure in shifts for shifts in found.values())]
    pairs = [(figure, "slow", "fast") for figure in moving[:1]]
    pairs += [("gain", "low_gain", "high_gain")] * ("gain" in moving[1:])
    listed = []
    for figure, *names in pairs:
        for name, sign, word in zip(names, (-1, 1), ("lower", "higher"), strict=True):
            factors = {
                model: {
                    quantity: float(f"{math.exp(sign * statistics.sigmas * shift):.4g}")
                    for quantity, shift in zip(statistics.process, shifts[figure], strict=True)
                }
                for model, shifts in found.items()
                if figure in shifts
            }
            description = f"The most probable process with {FIGURES[figure]} {statistics.sigmas:g} sigma {word}"
            listed.append(_section(parameters, name, description, factors))
    return listed


def _process_draws(prefix: str, statistics: Statistics) -> tuple[tuple[Entry, ...], dict[str, Expression]]:
    """Return the global entries, and the name of each quantity's factor. `prefix` keeps two libraries apart."""
    loadings = statistics.loadings().round(6)
    draws = {k: f"{prefix}_draw{k + 1}" for k in range(len(loadings)) if loadings[:, k].any()}
    entries = [Entry(name, DRAW) for name in draws.values()]
    for quantity, row in zip(statistics.process, loadings, strict=True):
        total: Expression = 0.0
        for k, name in draws.items():
            total = Call("+", (total, Call("*", (float(row[k]), name))))
        factor = substitute(Call("exp", (total,)), {})
        entries.append(Entry(f"{prefix}_mc_{quantity}", factor, QUANTITIES[quantity]))
    return tuple(entries), {quantity: f"{prefix}_mc_{quantity}" for quantity in statistics.process}


def _mismatch_draws(
    parameters: ParameterSet, statistics: Statistics
) -> tuple[tuple[Entry, ...], dict[str, Expression]]:
    sizing = parameters.sizing
    ratios = [f"({name} / {getattr(sizing.default, name)!r})" for name in sizing.ranges] if sizing else []
    area = substitute(parse(" * ".join([PARALLEL, *ratios])), {})
    entries = [Entry("mm_area", area, "emitter area over that of the default instance")]
    for quantity, spread in statistics.mismatch.items():
        formula = parse(f"exp({spread!r} * mm_draw_{quantity} / sqrt(mm_area))")
        entries += [Entry(f"mm_draw_{quantity}", DRAW), Entry(f"mm_{quantity}", formula, QUANTITIES[quantity])]
    return tuple(entries), {quantity: f"mm_{quantity}" for quantity in statistics.mismatch}


def sections(parameters: ParameterSet) -> list[Section]:
    """Return the sections that the known spreads support, and none if no spread is known."""
    statistics = parameters.statistics
    if statistics is None or not (statistics.process or statistics.mismatch):
        return []
    listed = [_section(parameters, "typical", "The extracted values", {})]
    per_run, process = _process_draws(parameters.name, statistics)
    per_instance, mismatch = _mismatch_draws(parameters, statistics)

    def add(name: str, description: str, factors: Factors, run: tuple[Entry, ...], instance: tuple[Entry, ...]) -> None:
        listed.append(_section(parameters, name, description, dict.fromkeys(parameters.models, factors), run, instance))

    if process:
        listed += _corners(parameters, statistics)
        add("mc", "Process Monte Carlo: one draw for each run, shared by all instances", process, per_run, ())
    if mismatch:
        add(
            "mismatch",
            "One draw for each instance, its sigma falling with the root of area",
            mismatch,
            (),
            per_instance,
        )
    if process and mismatch:
        both = process | mismatch | {q: Call("*", (process[q], mismatch[q])) for q in process if q in mismatch}
        add("mc_mismatch", "Process Monte Carlo and mismatch together", both, per_run, per_instance)
    return listed


def spread_lines(parameters: ParameterSet) -> list[str]:
    """Return the table of spreads for a library's header."""
    statistics = parameters.statistics or Statistics()
    lines = [f"  {'Sigma, %':<9} {'process':>8} {'mismatch':>9}"]
    for name, meaning in QUANTITIES.items():
        cells = [f"{100 * t[name]:.3g}" if name in t else "-" for t in (statistics.process, statistics.mismatch)]
        if cells != ["-", "-"]:
            lines.append(f"  {name:<9} {cells[0]:>8} {cells[1]:>9}  {meaning}")
    return lines
