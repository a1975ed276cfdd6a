"""A parameter moves only where the data shows its own effect."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from known_devices import GAAS_RANGE, circuit_of, engine_dataset, paper, sweep_of
from scipy.optimize import brentq
from shared_data import SHARED, needs_data

from modelgen.api import build
from modelgen.engine import dc
from modelgen.engine.probing import biases_at
from modelgen.extraction.assemble import assemble
from modelgen.extraction.direct.olavsbraten.bench import Bench
from modelgen.extraction.direct.olavsbraten.size import band_gap, spreading_rth
from modelgen.extraction.fit.model_fit import fit_model
from modelgen.extraction.plan import make_plan
from modelgen.extraction.request import Constraint, Request
from modelgen.formulas.materials import MATERIALS
from modelgen.formulas.parameter import Needs
from modelgen.formulas.values import Origin
from modelgen.measurements.dataset import BiasRange, Dataset, Geometry, Kind
from modelgen.measurements.default_range import default_range
from modelgen.physics import thermal_voltage
from modelgen.stored.cautions import cautions
from modelgen.verification.agreement.engine import engine_sweep

KELVIN = 300.15
# Ebers-Moll transistors without heating, avalanche or an Early effect, which their collector resistance saturates.
LARGE = {"isat": 3e-13, "bf": 30, "br": 0.03, "ise": 1e-10, "re": 25, "rb": 150, "rc": 90}
LEAKY = {"isat": 3e-13, "bf": 12, "br": 0.1, "ise": 6e-11, "re": 25, "rb": 120, "rc": 105}
POWER = {"isat": 3e-16, "bf": 800, "br": 1, "ise": 0, "re": 0.2, "rb": 3, "rc": 2}


def gummel_plot(inner_vbe, isat, bf, br, ise, re, rb, rc):
    """Return the plot at Vcb = 0, solved here from the inner Vbe outwards."""
    vt = thermal_voltage(KELVIN)

    def currents(vbe, vbc):
        forward, reverse = isat * np.expm1(vbe / vt), isat * np.expm1(vbc / vt)
        return forward / bf + ise * np.expm1(vbe / 1.5 / vt) + reverse / br, forward - reverse * (1 + 1 / br)

    def point(vbe):
        vbc = brentq(lambda vbc: np.dot(currents(vbe, vbc), (rb, -rc)) + vbc, -9, vbe, xtol=1e-14)
        ib, ic = currents(vbe, vbc)
        return vbe + ib * rb + (ib + ic) * re, ib, ic

    vbe, ib, ic = np.array([point(each) for each in inner_vbe]).T
    return Dataset("simulated", (replace(sweep_of(vbe, vbe, KELVIN), kind=Kind.GUMMEL, ib=ib, ic=ic),))


def fitted(dataset, model, bias_range=None, **request):
    plan = make_plan(Request("dut", (dataset,), bias_range or default_range([dataset]), (model,), **request))
    return assemble(plan, {model: fit_model(plan, model)})


def largest_error(result, dataset):
    [sweep] = dataset.sweeps
    sweep = sweep.select(result.bias_range.holds(sweep))
    simulated = engine_sweep(circuit_of(result), sweep)
    return np.abs(np.log([simulated.ic / sweep.ic, simulated.ib / sweep.ib])).max()


@pytest.mark.parametrize("model", ["vbic", "hbt"])
def test_a_gummel_plot_invents_no_avalanche(model):
    dataset = gummel_plot(np.linspace(0.3, 0.62, 30), **LARGE)
    result = fitted(dataset, model, constraints={model: {"rth": Constraint(high=1000.0)}})
    ic = engine_sweep(circuit_of(result), sweep_of(0.6, [0.6, 1.0], KELVIN)).ic
    assert ic[1] == pytest.approx(ic[0], rel=0.01, abs=0) and largest_error(result, dataset) < 0.02
    assert result.models[model].values[{"vbic": "avc1", "hbt": "bvcbo"}[model]] == 0


def test_a_gummel_plot_fits_no_heating_and_no_temperature_law():
    dataset = gummel_plot(np.linspace(0.3, 0.62, 40), **LEAKY)
    result = fitted(dataset, "vbic")
    entries = result.models["vbic"].parameters
    assert {entries[name].origin for name in ("rth", "ea", "eaie", "eane", "xii", "xre", "vef")} == {Origin.ASSUMED}
    assert entries["rth"].value < 1000 and "output curves" in entries["rth"].note
    assert entries["re"].value == pytest.approx(25, rel=0.1) and largest_error(result, dataset) < 0.02
    assert not any(entry.at_bound for entry in entries.values())
    assert entries["nr"].value == entries["nf"].value  # or the offset voltage would be anything


@pytest.mark.parametrize("model", ["vbic", "hbt"])
def test_saturation_by_the_collector_resistance_is_not_taken_for_heating(model):
    dataset = gummel_plot(np.linspace(0.4, 0.905, 102), **POWER)
    result = fitted(dataset, model)
    values = result.models[model].values
    assert sum(values.get(name, 0) for name in ("rc", "rcx", "rci")) == pytest.approx(2, rel=0.15)
    assert values["re"] == pytest.approx(0.2, rel=0.15) and largest_error(result, dataset) < 0.03


def test_the_engine_solves_from_cold_behind_large_resistances():
    values = {"is": 3e-13, "isr": 3e-13, "nf": 1, "br": 0.03, "re": 25, "rb": 130, "rc": 90, "ise2": 0, "isc": 0}
    vbe = np.linspace(0.4, 1.0, 16)
    assert dc.solve(circuit_of(paper("macro", **values)), biases_at(vbe, vbe, KELVIN)).solved.all()


@cache
def heated():
    return engine_dataset(replace(paper("vbic"), max_frequency=None))


def needs_of(dataset, bias_range=GAAS_RANGE):
    return make_plan(Request("dut", (dataset,), bias_range)).needs


def test_only_output_curves_with_power_in_them_show_heating():
    dataset, by_vce = heated(), {Needs.OUTPUT, Needs.AVALANCHE, Needs.HEATING, Needs.WARMING}
    assert by_vce <= needs_of(dataset) and Needs.HEATED_OUTPUT not in needs_of(dataset)
    assert by_vce & needs_of(dataset, BiasRange((1.05, 1.16), (1.0, 4.0))) <= {Needs.OUTPUT, Needs.AVALANCHE}
    line = tuple(sweep.select(np.abs(sweep.vbc) < 1e-6) for sweep in dataset.of_kind(Kind.GUMMEL))
    assert not by_vce & needs_of(replace(dataset, sweeps=tuple(filter(len, line))))


def test_strong_correlations_are_reported():
    result = fitted(gummel_plot(np.linspace(0.3, 0.62, 40), **LEAKY), "vbic")
    pairs = result.models["vbic"].correlations
    assert pairs and all(0.95 <= abs(pair.coefficient) <= 1 for pair in pairs)
    assert ("is", "nf") not in [(pair.first, pair.second) for pair in pairs]  # true of every diode
    assert f"{pairs[0].first} with {pairs[0].second}" in cautions(result)[-1]


def sige_bench(isat, geometry=None):
    dataset = replace(gummel_plot(np.linspace(0.4, 0.7, 16), **POWER | {"isat": isat}), geometry=geometry)
    return Bench(dataset, MATERIALS["sige"], KELVIN, BiasRange((0.5, 0.7), (0.5, 0.7)))


def test_a_larger_transistor_is_assumed_to_heat_less():
    assert spreading_rth(sige_bench(1e-16)) / spreading_rth(sige_bench(1e-14)) == pytest.approx(10, rel=0.02)
    assert 30 < spreading_rth(sige_bench(1e-16, Geometry(1, 60e-6, 60e-6))) < 70  # a square gives 53 K/W


def test_less_current_per_area_means_less_germanium():
    one = Geometry(1, 5e-6, 0.2e-6)
    assert band_gap(sige_bench(7e-17, one)) == pytest.approx(MATERIALS["sige"].band_gap, abs=0.002)
    assert 1.03 < band_gap(sige_bench(2e-18, one)) < band_gap(sige_bench(1e-22, one)) == 1.13


@needs_data
@pytest.mark.parametrize("source", ["invented-avalanche/r.toml", "gummel-only-rth/data", "gummel-rc-as-heating/data"])
def test_a_lone_gummel_plot_builds_a_card_that_passes(source, tmp_path):
    result = build(SHARED / "faults" / source, tmp_path, models=["vbic"], jobs=1)
    assert result.passed, [verification.problems for verification in result.all_verifications]
    stored = result.parameters.models["vbic"]
    assert stored.values["avc1"] == 0 and stored.values["rth"] < 500
    assert stored.parameters["ea"].origin is Origin.ASSUMED
