"""Parameter sets that need no fit."""

from dataclasses import replace

from modelgen.example.grossman import published_parameters
from modelgen.families.registry import FAMILIES
from modelgen.formulas.geometry import Sizing, share_table
from modelgen.formulas.statistics import Statistics
from modelgen.formulas.values import Origin, Value
from modelgen.measurements.dataset import Geometry

PARASITICS = {"lb": 9e-12, "lc": 7e-12, "le0": 3e-12, "cbeo": 4e-15, "cbco": 2e-15, "cceo": 1e-15}
PARASITICS |= {"csub": 5e-15, "rsub": 150}
EVERY_EFFECT = {
    "macro": PARASITICS | {"isr": 3e-24, "nr": 1.03, "var": 20, "cjs": 8e-15, "tr": 2e-11, "kf": 1e-12, "xti": 2.0},
    "vbic": PARASITICS | {
        "cjcp": 8e-15, "ver": 12, "ikf": 0.1, "ikr": 0.05, "nkf": 0.6, "wbe": 0.8, "ibeip": 1e-24, "avc1": 2,
        "avc2": 25, "rci": 5, "gamm": 1e-20, "vo": 2, "hrcf": 3, "qco": 1e-16, "qtf": 0.2, "xtf": 2, "itf": 0.05,
        "vtf": 4, "tr": 2e-11, "xikf": 0.5, "xvo": 0.3, "tavc": 1e-3, "xrci": 0.8, "xrbp": 0.4,
        "vrt": 2.0,
    },
    "hbt": PARASITICS,
}  # fmt: skip


def with_values(parameters, model, **values):
    stored = parameters.models[model]
    assert values.keys() <= stored.parameters.keys()
    changed = stored.parameters | {name: Value(float(value), Origin.FIXED) for name, value in values.items()}
    return replace(parameters, models=parameters.models | {model: replace(stored, parameters=changed)})


def only(parameters, *models):
    return replace(parameters, models={model: parameters.models[model] for model in models})


def plain():
    return published_parameters("dut")


def rich(polarity="npn"):
    """Scalable, with statistics, and with nearly every optional element and effect."""
    parameters = plain()
    for model, values in EVERY_EFFECT.items():
        parameters = with_values(parameters, model, **values)
    sizing = Sizing(Geometry(1, 10e-6, 3e-6), {"nx": (1, 4), "le": (5e-6, 20e-6), "we": (2e-6, 4e-6)}, ("nx",))
    models = {}
    for model, stored in parameters.models.items():
        shares = {row.name: Value(row.default, Origin.ASSUMED) for row in share_table(FAMILIES[model].model, sizing)}
        models[model] = replace(stored, parameters=stored.parameters | shares)
    statistics = Statistics({"is": 0.1, "gain": 0.08, "tf": 0.05}, {"gain/tf": -0.5}, {"is": 0.02, "re": 0.01})
    return replace(parameters, models=models, sizing=sizing, statistics=statistics, polarity=polarity)
