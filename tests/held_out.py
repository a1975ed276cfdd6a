"""Fits that are kept from part of the public data, to be judged on that part."""

import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
from shared_data import DATA, ROOT

from modelgen.api import BiasRange, DeviceUnderTest, generate, load_dataset
from modelgen.extraction.assemble import assemble
from modelgen.extraction.fit.model_fit import fit_model
from modelgen.extraction.plan import make_plan
from modelgen.extraction.request import Request
from modelgen.measurements.dataset import Kind
from modelgen.pipeline.choices import Choices
from modelgen.pipeline.extract import fit_models, plan_for
from modelgen.recipe.loading import load_recipe
from modelgen.verification.scoring.compare import verify_subcircuit

FOUNDRY = tomllib.loads((ROOT / "benchmarks/foundry_scores.toml").read_text())


def family_of(key):
    """Return the name of the released model that was made from the measurements in the folder `key`."""
    return Path(key).name.partition("_T")[0]


def _recipe(key):
    return load_recipe(ROOT / "models" / family_of(key) / "recipe.toml")


def structure(key):
    return next(own for own in _recipe(key).structure if own.data == (key,))


def bias_range(key):
    return BiasRange(_recipe(key).range.vbe, _recipe(key).range.vce)


def instance_arguments(key, library):
    """Return what tells the referee a structure's size, and its leads if the library has them apart."""
    own, fixture = structure(key), library.with_name(f"{family_of(key)}_fixture.lib")
    leads = ("--fixture", fixture) if fixture.exists() else ()
    return "--params", f"nx={own.nx} le={own.le} we={own.we}", "--copies", own.copies, *leads


def ratio_to_foundry(key, figures):
    return float(np.exp(np.mean([np.log(figures[name] / theirs) for name, theirs in FOUNDRY[key].items()])))


def _library(request, folder):
    plan = make_plan(request)
    generate(assemble(plan, {model: fit_model(plan, model) for model in request.models}), folder)
    return folder / "ngspice" / f"{request.name}.lib"


def _half(dataset, parity):
    """Keep every other collector bias: whole curves where a curve has one, else every other Vce along it."""
    kept = []
    for kind in Kind:
        sweeps = dataset.of_kind(kind)
        if kind in (Kind.GUMMEL, Kind.ACTIVE_S):
            levels = [np.zeros(len(sweep)) for sweep in sweeps]
            for sweep, level in zip(sweeps, levels, strict=True):
                for number in np.unique(sweep.curve):  # by its Vce at Vbe = 0.8 V, so that Vcb and Vce sweeps mix
                    on = sweep.curve == number
                    level[on] = sweep.vce[on][0] if np.ptp(sweep.vce[on]) < 1e-6 else 0.8 - sweep.vbc[on][0]
        else:
            levels = [sweep.vce if kind is Kind.OUTPUT else sweep.vbc for sweep in sweeps]
        order = np.unique(np.concatenate([[], *levels]).round(3))
        kept += [s.select(np.isin(level.round(3), order[parity::2])) for s, level in zip(sweeps, levels, strict=True)]
    return replace(dataset, sweeps=tuple(sweep for sweep in kept if len(sweep)))


def fit_half_of_the_biases(key, folder, first=0):
    """Return the hbt model's figures on the half that it was fitted to, and on the other half."""
    dataset = load_dataset(DATA / key)
    halves = [_half(dataset, parity) for parity in (first, 1 - first)]
    under_test = DeviceUnderTest(_library(Request("dut", (halves[0],), bias_range(key), ("hbt",)), folder), "dut_hbt")
    results = [verify_subcircuit(under_test, half, bias_range(key), beyond_range=False) for half in halves]
    assert not any(result.unsolved for result in results)
    return [result.values for result in results]


def family_without(key, models, folder):
    recipe = _recipe(key)
    others = tuple(own for own in recipe.structure if own.data != (key,))
    assert len(others) == len(recipe.structure) - 1
    recipe = recipe.model_copy(update={"structure": others})
    generate(fit_models(recipe, plan_for(recipe, Choices(models=models))), folder)
    return folder / "ngspice" / f"{family_of(key)}.lib"
