"""Each of Olavsbråten's steps, given the others' true values, against a card that is known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from known_devices import GAAS_RANGE, circuit_of, engine_dataset, paper, sweep_of
from scipy.integrate import trapezoid

from modelgen.extraction.direct.grossman.equivalent_cbc import fit_equal_charge
from modelgen.extraction.direct.material_inference import infer_material
from modelgen.extraction.direct.olavsbraten import active, cold, gummel, output_curves, sequence, substrate
from modelgen.extraction.direct.olavsbraten.bench import Bench
from modelgen.extraction.plan import make_plan
from modelgen.extraction.request import Request
from modelgen.families.registry import FAMILIES
from modelgen.formulas.materials import MATERIALS
from modelgen.measurements.dataset import Dataset, Kind
from modelgen.verification.agreement.engine import engine_sweep

DEVICE = paper("vbic", vef=0, xre=0, xrbx=0, xrbi=0, xrcx=0, cbeo=1e-14, cbco=5e-15, iben=4e-16, eaie=1.68)
TRUE = DEVICE.models["vbic"].values


@cache
def bench(temperatures=(), without=()):
    dataset = engine_dataset(DEVICE, temperatures)
    dataset = replace(dataset, sweeps=tuple(sweep for sweep in dataset.sweeps if sweep.kind not in without))
    return Bench(dataset, MATERIALS["gaas"], DEVICE.tnom, GAAS_RANGE)


def assert_found(values, **tolerances):
    for name, tolerance in tolerances.items():
        assert values[name] == pytest.approx(TRUE[name], rel=tolerance, abs=0), name


def test_1_forward_gummel_at_low_current():
    found = gummel.forward_low_current(bench(), TRUE).values
    assert_found(found, **{"is": 0.02}, nf=0.001, ibei=0.3, nei=0.01, iben=0.2, nen=0.02)


def test_2_reverse_gummel_at_low_current():
    assert_found(gummel.reverse_low_current(bench(), TRUE).values, ibcn=0.1, ncn=0.01, nci=0.1)


@pytest.mark.parametrize("temperatures", [(), (348.15,)])
def test_3_self_heating(temperatures):
    result = output_curves.self_heating(bench(temperatures), TRUE)
    tolerance = 0.1 if temperatures else 0.15  # the junction alone is a rough thermometer
    assert_found(result.values, rth=tolerance, cth=tolerance)
    assert ("several temperatures" in result.note) == bool(temperatures)


def test_4_emitter_resistance():
    assert_found(gummel.forward_high_current(bench(), TRUE).values, re=0.05)


def test_5_base_resistance():
    found = gummel.reverse_high_current(bench(), TRUE | {"rbx": 5, "rbi": 3}).values
    assert found["rbx"] + found["rbi"] == pytest.approx(37.3, rel=0.2)


def test_6_collector_resistance():
    """The triode slope also holds the junctions' own resistance, so this step bounds Rc from above."""
    found = output_curves.collector_resistance(bench(), TRUE).values
    assert 6.42 < found["rcx"] + found["rci"] < 6.42 + 25


def test_7_temperature_laws():
    assert_found(output_curves.temperature_laws(bench((273.15, 348.15)), TRUE).values, ea=0.005, eaie=0.015)
    # At one ambient the activation energy stays as assumed, and the exponent makes up for it.
    [(name, exponent)] = output_curves.temperature_laws(bench(), TRUE | {"eaie": 1.58}).values.items()
    assert name == "xii" and 1.58 + exponent * bench().vt == pytest.approx(TRUE["eaie"], rel=0.02)


def test_8_the_dc_loop_settles_from_a_poor_start():
    card = sequence._Draft(bench(), TRUE | {"re": 2.0, "rth": 100.0})
    result = sequence.repeat_dc_steps(card)
    assert "Settled" in result.note
    assert_found(result.values, re=0.1, rth=0.15)


def test_9_zero_bias_capacitances():
    found = cold.zero_bias(bench(), TRUE).values
    assert found["cje"] + found["cbeo"] == pytest.approx(1.35e-13, rel=0.05, abs=0)
    assert found["cjc"] + found["cjep"] + found["cbco"] == pytest.approx(4.45e-14, rel=0.05, abs=0)


def test_10_capacitance_laws():
    assert_found(cold.bias_dependence(bench(), TRUE).values, me=0.15, pe=0.15, mc=0.15, pc=0.15)


def test_11_transit_time():
    assert_found(active.active_bias(bench(), TRUE).values, tf=0.1)


def test_12_reconciles_the_dc_steps_with_the_rf_resistances():
    card = sequence._Draft(bench(), TRUE | {"re": 5.0, "rbx": 2.0, "rbi": 2.0})
    card.run([active.active_bias])
    result = sequence.repeat_with_rf_resistances(card)
    assert result.values["rbx"] + result.values["rbi"] == pytest.approx(37.3, rel=0.1)
    assert_found(result.values, re=0.1)


def test_a_step_without_its_measurement_is_skipped_and_says_what_to_measure():
    steps = sequence.extract_directly(bench(without=(Kind.COLD_S, Kind.ACTIVE_S, Kind.REVERSE_GUMMEL))).steps
    assert [step.name.split(".")[0] for step in steps] == [str(k) for k in range(1, 13)]
    assert [k for k, step in enumerate(steps, 1) if step.skipped] == [2, 5, 9, 10, 11, 12]
    assert all("Measure" in step.note and not step.values for step in steps[:11] if step.skipped)


def test_gaas_is_told_by_its_turn_on_voltage():
    assert infer_material(bench().dataset, DEVICE.tnom, GAAS_RANGE)[0].name == "gaas"


def test_the_equivalent_cbc_moves_the_same_charge():
    voltage = np.linspace(-6, 0.3, 80)
    real = (((1 - voltage / 1.18) ** -0.5) ** 7 + 0.55**7) ** (1 / 7) * 4e-14
    cjc, vjc, mjc = fit_equal_charge(voltage, real, 1.18)
    fitted = cjc * (1 - voltage / vjc) ** -mjc
    assert trapezoid(fitted, voltage) == pytest.approx(trapezoid(real, voltage), rel=1e-9, abs=0)
    assert np.std(fitted - real) < 0.25 * np.std(real)


@pytest.mark.parametrize(("model", "names"), [("vbic", "ibcip ncip"), ("hbt", "issc nsc"), ("macro", "iss ns")])
def test_the_substrate_diode_conducts_and_is_read_back(model, names):
    device, below = paper(model, **dict(zip(names.split(), (2e-15, 1.05), strict=True))), np.linspace(-0.4, -0.8, 21)
    sweep = sweep_of(below, below)
    dataset = Dataset("simulated", (engine_sweep(circuit_of(device), sweep).as_sweep(sweep),))
    found = substrate.substrate_diode(replace(bench(), dataset=dataset), TRUE).values
    assert found == pytest.approx({"ibcip": 2e-15, "ncip": 1.05}, rel=0.02, abs=0)
    assert substrate.substrate_diode(bench(), TRUE).skipped


def test_kerais_delays_and_johansens_law_reach_the_hbt_model():
    direct = make_plan(Request("dut", (engine_dataset(paper("hbt", tb=1e-12, tf=1e-12)),), GAAS_RANGE)).direct_values
    seed = FAMILIES["hbt"].seed(direct)
    assert {"tb", "tc", "tf"} <= seed.measured
    assert seed.values["tb"] + seed.values["tf"] + seed.values["tc"] / 2 == pytest.approx(4.8e-12, rel=0.05, abs=0)
    seed = FAMILIES["hbt"].seed(replace(direct, small_signal={"i0": 0.2, "itc": 0.02}))
    inner = direct.values["cjc"] / (direct.values["cjc"] + direct.values["cjep"])
    assert (seed.values["ivm"], seed.values["kvm"]) == pytest.approx((0.02, 0.1 / inner))
    assert {"ivm", "kvm"} <= seed.measured and "tb" not in seed.measured
