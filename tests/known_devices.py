"""Devices with known parameters, and short ways to simulate them."""

from dataclasses import replace

import hicum_card
import numpy as np

from modelgen.emit import ngspice as emitted
from modelgen.engine.circuit import Circuit
from modelgen.families.registry import FAMILIES
from modelgen.measurements.dataset import BiasRange, Dataset, Drive, Kind, Sweep
from modelgen.simulators.available import load
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.ngspice import session as ngspice
from modelgen.verification.agreement.engine import engine_sweep


def changed(parameters, model, **values):
    """The set with only `model`, and these values in it."""
    stored = parameters.models[model]
    entries = stored.parameters | {k: replace(stored.parameters[k], value=float(v)) for k, v in values.items()}
    return replace(parameters, models={model: replace(stored, parameters=entries)})


def paper(model, **values):
    return changed(hicum_card.every_family("dut"), model, **values)


PARASITICS = {"lb": 9e-12, "lc": 7e-12, "le0": 2e-12, "cbeo": 4e-15, "cbco": 2e-15, "cceo": 6e-15}
SUBSTRATE = {"rsub": 300, "csub": 9e-15}
EVERY_EFFECT = {
    "macro": {"var": 40, "ikf": 0.2, "cjs": 1e-14, "tr": 2e-11, "iss": 1e-20, "xtf": 3, "itf": 0.04, "vtf": 2},
    "vbic": {
        "ver": 30, "vef": 200, "ikf": 0.2, "nkf": 0.6, "ikr": 0.1, "wbe": 0.8, "ibeip": 5e-25, "avc1": 2, "avc2": 18,
        "rci": 20, "gamm": 1e-17, "vo": 2, "hrcf": 3, "qtf": 0.2, "xtf": 3, "itf": 0.04, "vtf": 2,
        "tr": 2e-11, "cjcp": 1e-14, "vrt": 1.5, "rbp": 8, "xrci": 1, "xvo": 0.5, "xikf": -0.5, "tavc": 5e-4,
        "ibcip": 1e-20,
    },
    "hbt": {
        "ver": 30, "vef": 200, "ikf": 0.2, "ikr": 0.1, "br": 5, "ikh": 0.05, "kbh": 0.02, "ik": 0.012, "rci0": 40,
        "iseh": 1e-28, "neh": 1.03, "eeh": 1.7, "rep": 5e3, "isedl": 1e-17, "nedl": 2.2, "redl": 1e5, "eedl": 1.6,
        "iscr": 1e-21, "ecr": 1.6, "rcp": 1e3, "iscdl": 1e-16, "rcdl": 1e4, "issc": 1e-24, "bep": 1e-7, "vca": 0.4,
        "bvcbo": 12, "ica": 0.02, "bvebo": 7, "anca": 2e-4, "irb": 0.03, "cbi": 2e-14, "cec": 3e-14, "vpte": 2,
        "xje": 0.8, "cer": 4e-14, "vcer": 1.2, "vptc": 1.5, "vptcx": 2.5, "ccr": 3e-15, "cjs": 1e-14, "fov": 0.2,
        "tf": 5e-13, "ktf": 0.3, "te": 4e-13, "thc": 6e-12, "kvm": 0.3, "ivm": 0.005, "tr": 2e-11, "tch": 1e-10,
        "xrth": 1.25, "xbf": -1, "xik": -0.5, "xikf": 0.5, "xtf": 0.6, "aver": 1.5, "xver": 1, "ike": 0.3, "iek": 0.02,
        "rprobe": 0.4, "tq": 8e-13, "acer": -8e-4, "kkf": 0.3,
        "kre": 0.3, "ire": 0.01, "kca": 1, "isrx": 1e-24, "erx": 1.6, "rrx": 500, "cbeb": 3e-15, "cbcb": 1e-15,
        "xeh": 2, "xneh": 2, "xrci": 0.5, "aces": -5e-4, "xikh": 1, "xkbh": -1, "xthc": -1,
    },
    "hicum": hicum_card.EVERY_EFFECT,
}  # fmt: skip


def with_every_effect(model):
    return paper(model, **EVERY_EFFECT[model], **PARASITICS, **SUBSTRATE)


def circuit_of(parameters):
    [model] = parameters.models
    return Circuit.of(FAMILIES[model].model, parameters.instance(model), parameters.tnom)


def library_of(parameters, folder):
    path = folder / "dut.lib"
    path.write_text(emitted.library(parameters))
    return path


def bench_of(parameters, folder, **params):
    [model] = parameters.models
    thermal = f"dut_{model}_t" if FAMILIES[model].model.self_heating else None
    return load(DeviceUnderTest(library_of(parameters, folder), f"dut_{model}", None, params, thermal))


def sweep_of(base, vce, kelvin=298.15, drive=Drive.VBE, hertz=None):
    base, vce = (np.array(a, dtype=float).ravel() for a in np.broadcast_arrays(base, vce))
    unknown, sound = np.full(len(base), np.nan), np.ones(len(base), dtype=bool)
    vbe, ib = (base, unknown) if drive is Drive.VBE else (unknown, base)
    s = None if hertz is None else np.zeros((len(base), len(hertz), 2, 2), dtype=complex)
    hertz = None if hertz is None else np.array(hertz, dtype=float)
    return Sweep(
        "", Kind.OUTPUT, drive, kelvin, vbe, vce, 0 * vce, ib, unknown, sound, sound, 0 * sound, None, hertz, s
    )


def engine_dataset(parameters, temperatures=(), geometry=None, copies=1):
    """The example's set of sweeps, free of noise, from the engine."""
    from modelgen.example.measure import measure

    [model] = parameters.models
    circuit = Circuit.of(FAMILIES[model].model, parameters.instance(model, geometry, copies), parameters.tnom)
    sweeps = []
    for kelvin in (parameters.tnom, *temperatures):
        top = parameters.max_frequency if kelvin == parameters.tnom else None
        sweeps += measure(lambda sweep: engine_sweep(circuit, sweep), parameters.bias_range, kelvin, top).values()
    return Dataset("simulated", tuple(sweeps), geometry=geometry, copies=copies)


def run_deck(parameters, folder, lines, analysis, *vectors):
    deck = ["test", ngspice.include(library_of(parameters, folder)), ".temp 25", ".options reltol=1e-5", *lines, ".end"]
    [result] = ngspice.run("\n".join(deck), [ngspice.Job(analysis, vectors, time_limit=30)])
    assert result.ok, result.log
    return [result[name] for name in vectors]


GAAS_RANGE = BiasRange((1.15, 1.40), (1.0, 4.0))
