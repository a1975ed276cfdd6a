"""Simulated dies with a known spread, for the benchmarks and tests of batches. The engine takes the lab's place."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from modelgen.engine.circuit import Circuit
from modelgen.example.grossman import published_parameters
from modelgen.example.measure import as_files, measure
from modelgen.families.registry import FAMILIES
from modelgen.files import write_files
from modelgen.stored.parameter_set import ParameterSet
from modelgen.verification.agreement.engine import engine_sweep

RECIPE = 'name = "dut"\nmaterial = "gaas"\nsimulated = true\n\n[range]\nvbe = [1.15, 1.40]\nvce = [1.0, 4.0]\n'
SWEEPS = ("gummel", "output_vbe", "output_ib", "cold_vbe", "cold_vce", "active_75")


def varied(factors: Mapping[str, float]) -> ParameterSet:
    """Return the example's VBIC model with these parameters multiplied."""
    nominal = published_parameters("dut")
    stored = nominal.models["vbic"]
    values = {name: replace(v, value=v.value * factors.get(name, 1.0)) for name, v in stored.parameters.items()}
    return replace(nominal, models={"vbic": replace(stored, parameters=values)})


def random_die(random: np.random.Generator) -> ParameterSet:
    """Draw a die from causes of its own, which do not line up with the quantities that a batch fits.

    A thinner base raises Ic and gain, shortens tf and raises rbi. Idealities and grading vary too.
    """
    thinner, doping = random.standard_normal(2)
    own = {"is": 0.04, "nf": 0.0005, "ibei": 0.06, "nei": 0.0005, "iben": 0.2, "re": 0.06, "rbx": 0.05, "rcx": 0.05}
    own |= {"cje": 0.03, "cjep": 0.015, "mc": 0.01, "tf": 0.02, "rth": 0.03}
    shared = {"is": 0.06 * thinner, "tf": -0.04 * thinner, "rbi": 0.06 * thinner}
    shared |= {"cjc": 0.03 * doping, "cjep": 0.03 * doping}
    steps = {name: sigma * random.standard_normal() for name, sigma in own.items()}
    return varied({name: math.exp(steps.get(name, 0.0) + shared.get(name, 0.0)) for name in steps | shared})


def write_die(folder: Path, die: ParameterSet, seed: int) -> None:
    circuit = Circuit.of(FAMILIES["vbic"].model, die.instance("vbic"), die.tnom)
    sweeps = measure(partial(engine_sweep, circuit), die.bias_range, die.tnom, die.max_frequency)
    write_files(folder, as_files({name: sweeps[name] for name in SWEEPS}, die, seed, noise=0.003))


def write_wafer(folder: Path, count: int, seed: int = 1) -> dict[str, ParameterSet]:
    """Write `count` dies in a disc, and their shared recipe. Return what each die really is, by its name."""
    random, reach = np.random.default_rng(seed), math.isqrt(count)
    grid = [(x, y) for x in range(-reach, reach + 1) for y in range(-reach, reach + 1)]
    places = sorted(grid, key=lambda place: math.hypot(place[0] - 0.5, place[1] - 0.5))[:count]
    dies = {f"x{x}_y{y}": random_die(random) for x, y in places}
    for index, (name, die) in enumerate(dies.items()):
        write_die(folder / name, die, index)
    write_files(folder, {"recipe.toml": RECIPE})
    return dies
