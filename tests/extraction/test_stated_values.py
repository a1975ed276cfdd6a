"""Specified values, borrowed temperature laws, and laws fitted to another die's drift."""

from dataclasses import replace

import numpy as np
import pytest
from known_devices import GAAS_RANGE, changed, circuit_of, engine_dataset, paper

from modelgen.engine import dc
from modelgen.engine.probing import biases_at
from modelgen.errors import InputError
from modelgen.extraction.assemble import assemble
from modelgen.extraction.fit.model_fit import fit_model
from modelgen.extraction.plan import make_plan
from modelgen.extraction.request import Constraint, Request
from modelgen.extraction.sibling_drift import with_sibling_drift
from modelgen.extraction.stated_values import with_stated_values
from modelgen.formulas.values import Origin
from modelgen.measurements.dataset import Geometry
from modelgen.measurements.second_die import join_second_dies
from modelgen.pipeline.choices import Choices
from modelgen.pipeline.extract import plan_for
from modelgen.recipe.loading import parse_recipe
from modelgen.stored.parameter_file import format_parameters

# Its laws are far from those assumed for GaAs.
CARD = replace(paper("vbic", vef=0, ea=1.44, eaie=1.58, eane=1.5, xre=0, iben=4e-16), max_frequency=None)
COLD, HOT = 233.15, 398.15


def planned(dataset, models=("vbic",), **request):
    return with_stated_values(make_plan(Request("dut", (dataset,), GAAS_RANGE, models, "gaas", **request)))


def fitted(dataset, **request):
    plan = planned(dataset, **request)
    return assemble(plan, {"vbic": fit_model(plan, "vbic")})


def drifts(parameters, ic=1e-3):
    """The change of Vbe and of ln(gain) at one current, from cold to hot."""
    circuit, biases = circuit_of(parameters), biases_at([1.4, 1.2], 2.0, COLD, ic)
    points = dc.solve(circuit, replace(biases, temperature=np.array([COLD, HOT])))
    vbe, ib, _ = dc.terminal_values(circuit, points.unknowns)
    return vbe[1] - vbe[0], np.log(ib[0] / ib[1])


def test_a_second_die_teaches_the_drift_and_leaves_the_level():
    values = CARD.models["vbic"].values
    other = changed(
        CARD, "vbic", **{"is": 0.9 * values["is"], "ibei": 1.3 * values["ibei"], "iben": 1.3 * values["iben"]}
    )
    dies = [engine_dataset(CARD), engine_dataset(other, temperatures=(COLD, HOT))]
    found = fitted(*join_second_dies(dies, [None, True]))
    (vbe, gain), (true_vbe, true_gain) = drifts(found), drifts(CARD)
    assert vbe == pytest.approx(true_vbe, abs=3e-3) and gain == pytest.approx(true_gain, abs=0.05)
    ours, true = (dc.solve(c, biases_at(1.3, 2.0, CARD.tnom)) for c in map(circuit_of, (found, CARD)))
    currents = dc.terminal_values(circuit_of(found), ours.unknowns), dc.terminal_values(circuit_of(CARD), true.unknowns)
    np.testing.assert_allclose(*currents, rtol=0.01, atol=0)
    assert found.valid_temperatures == (COLD, HOT) and "second die" in " ".join(found.notes)


def test_borrowed_laws_are_held_and_labelled_and_the_recipe_overrides_them():
    sibling = replace(CARD, name="sibling", measured_temperatures=(COLD, CARD.tnom, HOT))
    found = fitted(engine_dataset(CARD), sibling=sibling, constraints={"vbic": {"xrbx": Constraint(0.25)}})
    entries = found.models["vbic"].parameters
    assert (entries["ea"].value, entries["ea"].origin, entries["ea"].note) == (
        1.44,
        Origin.FIXED,
        "borrowed from sibling",
    )
    assert entries["xrbx"].value == 0.25 and not entries["xrbx"].note
    assert entries["rth"].origin is Origin.FITTED
    assert drifts(found) == pytest.approx(drifts(CARD), rel=0.03)
    assert found.valid_temperatures == (CARD.tnom, CARD.tnom)
    assert "borrowed from sibling, which was measured from -40 to 125 C" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("change", "models", "message"),
    [({"material": "sige"}, ("vbic",), "is SiGe, but this transistor is GaAs"), ({}, ("hbt",), "has no hbt model")],
)
def test_an_unlike_sibling_is_refused(change, models, message):
    with pytest.raises(InputError, match=message):
        planned(engine_dataset(CARD), models, sibling=replace(CARD, **change))


def test_specified_values_hold_for_one_transistor_of_the_measured_size():
    drawn = Geometry(4, 10e-6, 3e-6)
    dataset = replace(engine_dataset(CARD, copies=2), geometry=drawn)
    found = fitted(dataset, specified={"rth": 1000.0, "thermal_time": 2e-6, "bvcbo": 20.0})
    assert found.instance("vbic", drawn)["rth"] == pytest.approx(1000, rel=1e-6)
    for size in (drawn, Geometry(1, 20e-6, 3e-6)):
        values = found.instance("vbic", size)
        assert values["rth"] * values["cth"] == pytest.approx(2e-6, rel=1e-6, abs=0)
    assert "dut_vbic has no parameter for BVcbo = 20 V" in " ".join(found.notes)


def test_the_recipes_keys_reach_each_model(example_folder, tmp_path):
    (tmp_path / "parameters.json").write_text(format_parameters(paper("hbt", ea=1.49)))
    text = f'temperature_laws = "."\n[specified]\nbvcbo = 17\n[[structure]]\ndata = "{example_folder}"'
    plan = plan_for(parse_recipe(text, tmp_path / "recipe.toml"), Choices(models=["hbt"]))
    assert [plan.request.constraints["hbt"][name].value for name in ("bvcbo", "ea")] == [17, 1.49]
    with pytest.raises(InputError, match=r"missing\.json.*no such file"):
        plan_for(parse_recipe('temperature_laws = "missing.json"', tmp_path / "recipe.toml"), Choices())


def test_the_fit_is_shown_the_siblings_drift_and_the_verification_is_not():
    sibling = replace(CARD, name="sibling", measured_temperatures=(COLD, CARD.tnom, HOT))
    plan = planned(engine_dataset(CARD), sibling=sibling)
    [dataset] = plan.request.datasets
    shown = {(t.quantity, t.temperature): t for t in with_sibling_drift(plan, "vbic", dataset).tables}
    gain = [np.interp(1e-4, shown["gain", t].ic, shown["gain", t].value) for t in (COLD, HOT)]
    assert np.log(gain[1] / gain[0]) == pytest.approx(drifts(CARD, 1e-4)[1], abs=0.02)
    assert len(shown) == 6 and not dataset.tables
