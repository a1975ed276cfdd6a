"""Rth from curves that ngspice simulates on a self-heated transistor written from behavioural sources."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from modelgen.extraction.direct.grossman.thermal_resistance import thermal_resistance
from modelgen.measurements.dataset import Dataset, Drive, Kind, Sweep
from modelgen.simulators.jobs import Job
from modelgen.simulators.ngspice.session import run

RTH = 800.0
TRANSISTOR = """heated
vc c 0 0
{base}
re e 0 3
.func temp_k() {{{ambient} + v(dt)}}
.func forward() {{1e-3 * exp((v(b,e) - 1.55 + 1e-3 * temp_k()) / (8.617e-5 * temp_k()))}}
bc c e i = forward() * (1 + v(c,b) / {early}) * tanh(v(c,e) / 0.15)
bb b e i = forward() / 80 * exp({gain_slope} * (temp_k() - 300))
bp 0 dt i = -i(vc) * v(c) - i(vb) * v(b)
rth dt 0 {rth}
.nodeset v(b)=1.25 v(dt)=0
.options reltol=1e-6
.end"""


@cache
def curves(kind, drive, ambient, rth=RTH, early=1e6, gain_slope=3e-3):
    base = "ib 0 x 1e-6\nvb b x 0" if drive is Drive.IB else "vb b 0 1.1"
    netlist = TRANSISTOR.format(base=base, ambient=ambient, rth=rth, early=early, gain_slope=gain_slope)
    vectors = ("v(b)", "v(c)", "i(vb)", "i(vc)")
    if kind is Kind.GUMMEL:
        jobs = [Job("dc vb 1.1 1.4 0.005", vectors, ("alter vc dc=1.5",))]
    else:
        source, levels = ("ib", (60e-6, 120e-6, 180e-6)) if drive is Drive.IB else ("vb", (1.28, 1.3))
        jobs = [Job("dc vc 0.1 5 0.1", vectors, (f"alter {source} dc={level}",)) for level in levels]
    results = run(netlist, jobs)
    assert all(result.ok for result in results), results[0].log
    vbe, vce, ib, ic = (np.concatenate([result[name] for result in results]) for name in vectors)
    ok, number = np.ones(len(vbe), bool), np.repeat(np.arange(len(jobs)), len(vbe) // len(jobs))
    return Sweep("simulated", kind, drive, ambient, vbe, vce, 0 * vbe, -ib, -ic, ok, ok, number)


def outputs(*ambients, drive=Drive.IB, **device):
    return tuple(curves(Kind.OUTPUT, drive, ambient, **device) for ambient in ambients)


def check(sweeps, method, tolerance, rth=RTH):
    found = thermal_resistance(Dataset("simulated", sweeps))
    assert method in found.method
    assert found.value == pytest.approx(rth, rel=tolerance)


def test_marsh_where_the_curves_overlap():
    check(outputs(300, 315, 330), "Marsh; thermometer: Vbe", 0.02)


def test_bovolon_where_they_do_not():
    check(outputs(300, 360, rth=200), "Bovolon; thermometer: Vbe", 0.02, rth=200)


def test_the_current_gain_serves_without_vbe():
    sweeps = tuple(replace(sweep, vbe=sweep.vbe * np.nan) for sweep in outputs(300, 315, 330))
    check(sweeps, "current gain", 0.02)


def test_a_constant_gain_and_an_early_effect_do_not_mislead():
    check(outputs(300, 325, early=60, gain_slope=0), "Vbe", 0.08)


def test_forced_vbe():
    check(outputs(300, 310, drive=Drive.VBE), "Ic at forced Vbe", 0.05)


def test_gummel_plots_calibrate_output_curves_of_one_temperature():
    check((*outputs(300), *(curves(Kind.GUMMEL, Drive.VBE, t) for t in (300, 330))), "Gummel", 0.04)


def test_noise():
    random = np.random.default_rng(1)
    sweeps = tuple(replace(s, vbe=s.vbe + random.normal(0, 2e-4, len(s))) for s in outputs(300, 325, 350))
    check(sweeps, "Vbe", 0.03)


def test_one_temperature_gives_nothing():
    assert thermal_resistance(Dataset("simulated", (*outputs(300), curves(Kind.GUMMEL, Drive.VBE, 300)))) is None
    assert thermal_resistance(Dataset("empty", ())) is None
