"""The closed forms alone return what each paper printed, from S-parameters that ngspice simulates."""

from dataclasses import replace

import numpy as np
import pytest
from small_signal import paper_circuits as papers

from modelgen.extraction.direct.small_signal.extraction import closed_forms, polished
from modelgen.extraction.direct.small_signal.summary import summarise
from modelgen.measurements.dataset import Kind


def assert_close(found, printed, tolerance=0.02):
    assert {name: found[name] for name in printed} == pytest.approx(printed, rel=tolerance, abs=0)


def test_yang():
    found = papers.recovered(papers.without_pads(papers.yang_raw()))
    assert_close(found, papers.YANG | {"cbcx": 25.5e-15}, 0.002)


def test_johansen():
    found = papers.recovered(papers.johansen())
    assert_close(found, papers.JOHANSEN)
    assert abs(found["tau1"]) + found["tau2"] < 0.03e-12


def test_johansen_with_ac_crowding():
    assert_close(papers.recovered(papers.johansen(True), True), papers.JOHANSEN | {"cbi": papers.JOHANSEN_CBI})


def test_kerai():
    summary = summarise(papers.kerai())
    assert_close({name: found.value for name, found in summary.estimates.items()}, papers.KERAI, 0.002)


def test_kerais_taylor_series_costs_one_percent_in_tau_c():
    assert papers.kerai_delays(papers.kerai(), rounds=1)["tau_c"] / papers.KERAI["tau_c"] == pytest.approx(
        0.99, abs=2e-3
    )


def test_transit_time_from_ft_has_the_charging_of_cbc_removed():
    # Without that the intercept would be 3 ps higher: (7.98 + 13.72) ohm x 137 fF. What remains
    # above τB + τC is the terms in 1 / beta that equation 65 drops.
    assert summarise(papers.kerai()).tau_f.value == pytest.approx(2.32e-12, rel=0.1, abs=0)


def test_each_element_comes_from_its_papers_method():
    yang, johansen = summarise(papers.without_pads(papers.yang_raw())), summarise(papers.johansen())
    assert all("saturation" in found.method for found in (yang.rbx, yang.re, yang.rcx, johansen.rcx, johansen.lc))
    assert all("forward bias" in found.method for found in (johansen.rbx, johansen.re, johansen.lb, johansen.le))
    assert (yang.cpc, yang.i0, johansen.rsub) == (None, None, None)
    assert not any(found.assumed for found in (johansen.rbx, johansen.rbi, johansen.cbc_share, johansen.le))


def test_forward_bias_overrules_an_open_collector_that_misreads_rb_and_re():
    dataset = papers.johansen()
    shell = "cpc c 0 2.3f\nlb b b0 11.5p\nrb b0 b1 1.5\nlc c c0 8.5p\nrc c0 c1 2\nre e1 e0 4\nle e0 0 2.8p\n"
    saturated = dataset.sweeps[0]
    _, s = papers.simulate([shell + papers.diodes(ib, ib) for ib in saturated.ib], 0.05e9, 110e9, 200)
    assert_close(
        papers.recovered(replace(dataset, sweeps=(replace(saturated, s=s), *dataset.sweeps[1:]))), papers.JOHANSEN
    )


def test_noise_does_not_bias_the_poles():
    yang = [papers.recovered(papers.without_pads(papers.noisy(papers.yang_raw(), seed))) for seed in range(4)]
    assert_close({name: np.mean([found[name] for found in yang]) for name in papers.YANG}, papers.YANG)
    kerai = [papers.kerai_delays(papers.noisy(papers.kerai(), seed)) for seed in range(6)]
    assert_close({name: np.mean([found[name] for found in kerai]) for name in papers.KERAI}, papers.KERAI, 0.06)


def test_a_spoiled_band_is_avoided_and_the_spread_follows_the_noise():
    dataset = papers.without_pads(papers.yang_raw())
    active = dataset.sweeps[2]
    spoiled = np.where((active.frequency < 12e9)[:, None, None], papers.noisy(dataset, 0, 0.05).sweeps[2].s, active.s)
    trace = closed_forms(replace(dataset, sweeps=(*dataset.sweeps[:2], replace(active, s=spoiled)))).circuits[0].traces
    assert trace["rbi"].low[0] >= 10e9
    assert trace["rbi"].value[0] == pytest.approx(21.7, rel=0.02)
    small, large = (closed_forms(papers.noisy(dataset, 0, level)).circuits[0].traces["cbe"] for level in (1e-3, 4e-3))
    assert large.spread[0] / small.spread[0] == pytest.approx(4, rel=0.3)


def test_the_polish_leaves_an_exact_circuit_alone_and_mends_a_rough_one():
    dataset = papers.johansen()
    [active, _] = polished(closed_forms(dataset)).circuits
    assert_close(
        {name: values[-1] for name, values in active.final.items()}, {"rbi": 18.1, "cbe": 241.5e-15, "rb": 3.2}
    )
    [rough] = polished(closed_forms(replace(dataset, sweeps=tuple(dataset.of_kind(Kind.ACTIVE_S))))).circuits
    assert np.median(rough.error(rough.final)) < min(0.005, np.median(rough.error(rough.closed)) / 3)
