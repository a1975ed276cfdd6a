from dataclasses import replace

import numpy as np
import pytest
from benches import simulate_sweep
from known_devices import GAAS_RANGE, PARASITICS, engine_dataset, paper, sweep_of, with_every_effect

from modelgen.engine.circuit import Circuit
from modelgen.errors import InputError
from modelgen.example.measure import measure, simulate_measurements
from modelgen.extraction.assemble import assemble
from modelgen.extraction.fit.model_fit import fit_model, structures
from modelgen.extraction.fit.optimizer import Evaluation, Linearisation, minimise
from modelgen.extraction.fit.problem import Problem
from modelgen.extraction.fit.variables import Variables
from modelgen.extraction.plan import make_plan
from modelgen.extraction.request import Constraint, Request
from modelgen.families.registry import FAMILIES
from modelgen.files import write_files
from modelgen.formulas.geometry import Sizing, share_table
from modelgen.formulas.values import Origin, Value
from modelgen.measurements.dataset import BiasRange, CapacitanceSweep, Dataset, Geometry, ProbeResistance
from modelgen.pipeline.extract import extract
from modelgen.verification.agreement.engine import engine_sweep
from modelgen.verification.agreement.twin import twin_device

# Its band gap and temperature laws differ from those assumed for GaAs.
CARD = paper(
    "vbic", **PARASITICS, vef=0, ea=1.47, eaie=1.56, xis=3, xii=3, xin=3, eane=1.5, xre=0, iben=4e-16, rci=8, rbp=5
)
TRUE = CARD.models["vbic"].values


def fitted(*datasets, model="vbic", bias_range=GAAS_RANGE, **request):
    plan = make_plan(Request("dut", datasets, bias_range, (model,), **request))
    return assemble(plan, {model: fit_model(plan, model)})


def dc_only(parameters, **options):
    return engine_dataset(replace(parameters, max_frequency=None), **options)


def scalable(parameters, sizing, **shares):
    [(model, stored)] = parameters.models.items()
    laws = {
        row.name: Value(shares.get(row.name, row.default), Origin.FIXED)
        for row in share_table(FAMILIES[model].model, sizing)
    }
    return replace(parameters, sizing=sizing, models={model: replace(stored, parameters=stored.parameters | laws)})


def test_the_optimizer_reaches_rosenbrocks_minimum_and_respects_bounds():
    def objective(z):
        x, y = z
        slopes = np.array([[-20 * x, 10], [-1, 0]])
        return Evaluation(np.array([10 * (y - x * x), 1 - x]), lambda: Linearisation(slopes, objective))

    start, wide = np.array([-1.2, 1.0]), np.full(2, 5.0)
    np.testing.assert_allclose(minimise(objective, 100, start, (-wide, wide), 200, 1e-9).z, 1, atol=1e-4)
    assert minimise(objective, 100, start, (-wide, np.array([0.5, 5])), 200, 1e-9).z[0] == 0.5


@pytest.mark.parametrize(("wall", "cornered"), [(0.5, True), (2.0, False)])
def test_the_optimizer_tells_the_edge_of_the_solutions_from_a_minimum(wall, cornered):
    def objective(z):
        return None if z[0] > wall else Evaluation(z - 1, lambda: Linearisation(np.eye(2), objective))

    wide = np.full(2, 5.0)
    assert minimise(objective, 100, np.zeros(2), (-wide, wide), 200, 1e-9).cornered == cornered


@pytest.mark.parametrize("name", FAMILIES)
def test_the_jacobian_is_the_slope_of_the_residuals(name):
    model, sizing = FAMILIES[name].model, Sizing(Geometry(2, 1e-5), {"nx": (1, 4), "le": (1e-5, 1e-5)})
    device = scalable(with_every_effect(name), sizing)
    meter = CapacitanceSweep("cv", "bc", device.tnom, np.linspace(-2, 0, 5), np.linspace(5e-14, 8e-14, 5))
    dataset = replace(engine_dataset(device, geometry=Geometry(2, 1e-5), copies=2), capacitances=(meter,))
    plan = make_plan(Request("dut", (dataset,), GAAS_RANGE))
    values = device.models[name].values
    rows = [
        r
        for r in (*model.table, *share_table(model, sizing))
        if r.fit[0] < values[r.name] < r.fit[1] and values[r.name]
    ]
    variables = Variables(rows, values)
    problem = Problem(
        model, structures(plan, FAMILIES[model.name], None, rf=True), device.tnom, values, variables, variables.names
    )
    random = np.random.default_rng(0)
    z = 1e-3 * random.standard_normal(len(rows))
    linear = problem(z).linearise()
    jacobian, problem = linear.jacobian, linear.objective
    for direction in 1e-5 * random.standard_normal((3, len(rows))):
        slope = (problem(z + direction).residuals - problem(z - direction).residuals) / 2
        assert np.linalg.norm(jacobian @ direction - slope) < 2e-3 * np.linalg.norm(slope)


def test_a_known_card_comes_back_from_ngspice_data(tmp_path):
    write_files(tmp_path, simulate_measurements(CARD, "vbic", noise=0.0))
    result = extract(tmp_path, models=["vbic"], vbe=GAAS_RANGE.vbe, vce=GAAS_RANGE.vce)
    found = result.models["vbic"].values
    assert result.material == "gaas" and result.simulated
    determinable = "is nf nr isrr ibei nei iben nen ibci nci ibcn ncn re rbx rbi rcx rci "
    determinable += "cje pe me cjc cjep pc mc tf lb lc le0 cbco cceo"
    errors = {name: found[name] / TRUE[name] - 1 for name in determinable.split()}
    assert {name: error for name, error in errors.items() if abs(error) > 0.02} == {}
    assert found["rth"] == pytest.approx(1100, rel=0.05)
    assert found["avc1"] == found["ver"] == found["xtf"] == 0  # what the device lacks is switched off


def test_three_temperatures_from_vbic_1p3_predict_a_fourth():
    device = twin_device(CARD, "vbic", {})

    def in_vacask(sweep):
        return simulate_sweep(device, sweep)

    sweeps = []
    for kelvin in (233.15, 300.15, 398.15):
        drift = 1e-3 * (300.15 - kelvin)
        sweeps += measure(in_vacask, BiasRange((1.15 + drift, 1.38 + drift), (1.0, 4.0)), kelvin, None).values()
    result = fitted(Dataset("simulated", tuple(sweeps)), bias_range=BiasRange((1.05, 1.45), (1.0, 4.0)))
    unseen = sweep_of(np.linspace(1.08, 1.33, 11), [[1.5], [3.5]], 358.15)
    truth, predicted = (
        in_vacask(unseen),
        engine_sweep(Circuit.of(FAMILIES["vbic"].model, result.instance("vbic"), result.tnom), unseen),
    )
    np.testing.assert_allclose([predicted.ic, predicted.ib], [truth.ic, truth.ib], rtol=0.02, atol=0)
    assert result.models["vbic"].values["rth"] == pytest.approx(1100, rel=0.05)
    assert result.models["vbic"].parameters["ea"].origin is Origin.FITTED


def test_dc_data_gives_a_dc_model_that_says_so():
    result = fitted(dc_only(CARD))
    entries = result.models["vbic"].parameters
    assert result.dc_only and "DC model only" in result.notes[0]
    assert (entries["cje"].value, entries["tf"].value, entries["tf"].origin) == (0, 0, Origin.ASSUMED)
    assert entries["re"].origin is Origin.FITTED and 0 < entries["re"].uncertainty < 1
    assert "needs S-parameters at several active biases" in entries["tf"].note


def test_fixed_and_bounded_parameters_are_obeyed():
    constraints = {"vbic": {"rcx": Constraint(value=3.0), "re": Constraint(high=9.0), "vef": Constraint(value=0.0)}}
    entries = fitted(dc_only(CARD), constraints=constraints).models["vbic"].parameters
    assert entries["rcx"] == Value(3.0, Origin.FIXED) and entries["vef"] == Value(0.0, Origin.FIXED)
    assert entries["re"].value == pytest.approx(9.0) and entries["re"].at_bound


def test_probe_resistance_is_kept_out_of_the_model():
    clean = dc_only(CARD)
    sweeps = [
        replace(s, vbe=s.vbe + 3 * (s.ic + s.ib), vce=s.vce + 3 * (s.ic + s.ib), vse=s.vse + 3 * (s.ic + s.ib))
        for s in clean.sweeps
    ]
    probed = replace(clean, sweeps=tuple(sweeps))
    assert fitted(probed).models["vbic"].values["re"] == pytest.approx(14, rel=0.03)
    assert fitted(replace(probed, probe=ProbeResistance(emitter=3))).models["vbic"].values["re"] == pytest.approx(
        11, rel=0.03
    )


def test_a_family_predicts_a_size_that_it_has_not_seen():
    family = scalable(
        CARD, Sizing(Geometry(1, 1e-5), {"nx": (1, 4), "le": (1e-5, 2e-5)}), is_le=0.8, re_nx=0.9, rth_nx=0.8
    )
    sizes = [(Geometry(1, 1e-5), 2), (Geometry(4, 1e-5), 1), (Geometry(1, 2e-5), 1)]
    result = fitted(*(dc_only(family, geometry=size, copies=copies) for size, copies in sizes))
    unseen, sweep = Geometry(2, 1.5e-5), sweep_of(np.linspace(1.15, 1.38, 8), 3.0)
    truth, predicted = (
        engine_sweep(Circuit.of(FAMILIES["vbic"].model, p.instance("vbic", unseen), p.tnom), sweep)
        for p in (family, result)
    )
    np.testing.assert_allclose([predicted.ic, predicted.ib], [truth.ic, truth.ib], rtol=0.01, atol=0)
    assert result.sizing.varied == ("nx", "le")


def test_a_range_without_data_is_refused():
    with pytest.raises(InputError, match="only 0 measured points"):
        fitted(dc_only(CARD), bias_range=BiasRange((2.0, 2.5), (1.0, 4.0)))
