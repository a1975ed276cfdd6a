"""Where in the process spread the corners lie."""

import math

import numpy as np

from modelgen.families.registry import FAMILIES
from modelgen.formulas.statistics import Statistics, moved
from modelgen.physics import Floats
from modelgen.stored.merit import conditions_for, figures_of_merit, has_rf, log_figures
from modelgen.stored.parameter_set import ParameterSet

FIGURES = {"ft": "fT", "gain": "current gain", "ic": "collector current"}
SMALLEST_SPREAD = 0.002  # a figure that varies less has no corners worth the name
STEP = 0.02


def directions(parameters: ParameterSet, model: str, statistics: Statistics) -> dict[str, Floats]:
    """Return, for each of `FIGURES` that the spread moves, the most probable shift that raises it by one sigma.

    A shift holds the logarithm of each process quantity's factor. With covariance C and the figure's gradient g,
    it is C g / sqrt(g' C g): of all points one sigma from typical, the one with the highest figure.
    """
    at, values = conditions_for(parameters, model), parameters.instance(model)
    ic_ft = figures_of_merit(parameters, model, at).get("ic_ft") if has_rf(parameters) else None
    typical = log_figures(parameters, model, values, at, ic_ft)
    stepped = [
        log_figures(parameters, model, moved(FAMILIES[model].model, values, {name: math.exp(STEP)}), at, ic_ft)
        for name in statistics.process
    ]
    loadings, found = statistics.loadings(), {}
    for figure in FIGURES:
        if all(figure in figures for figures in (typical, *stepped)):
            by_draw = np.array([figures[figure] - typical[figure] for figures in stepped]) / STEP @ loadings
            if (spread := np.linalg.norm(by_draw)) > SMALLEST_SPREAD:
                found[figure] = loadings @ by_draw / spread
    return found
