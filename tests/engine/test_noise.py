"""The engine's noise and package, against hand calculation and against finite differences."""

from dataclasses import replace

import numpy as np
import pytest
from known_devices import paper, with_every_effect

from modelgen.engine import dc
from modelgen.engine.ac import SmallSignal
from modelgen.engine.circuit import Circuit
from modelgen.engine.noise import TwoPortNoise
from modelgen.engine.probing import biases_at
from modelgen.families.registry import FAMILIES
from modelgen.formulas import package
from modelgen.measurements.noise import NF50, NFMIN, RN
from modelgen.physics import BOLTZMANN, CHARGE

PACKAGE = dict(zip(package.NAMES, np.tile([3e-10, 4e-10, 5e-11, 6e-14, 8e-14, 4e-15], 2), strict=True))
HERTZ = np.array([[1e4, 2e9, 9e9]] * 2)
BIASES = biases_at([1.25, 1.34], [2.0, 1.5], 298.15)


def linearised(kind, circuit):
    return kind(circuit, BIASES, dc.solve(circuit, BIASES).unknowns, HERTZ)


def test_an_ideal_transistor_has_the_textbook_noise():
    model = FAMILIES["macro"].model
    values = model.defaults | {"is": 1e-16, "bf": 100, "rb": 20, "rbx": 10, "re": 0.01, "rc": 0.01}
    circuit, biases = Circuit.of(model, values, 290.0), biases_at(0.75, 2.0, 290.0, 1e-3)
    [[found]] = TwoPortNoise(circuit, biases, dc.solve(circuit, biases).unknowns, np.array([[1e6]])).parameters
    gm, rb, source = 1e-3 * CHARGE / (BOLTZMANN * 290), 30.01, np.geomspace(20, 2000, 4001)
    factor = 1 + (rb + gm / 200 * (source + rb) ** 2 + (1 + (source + rb) * gm / 100) ** 2 / (2 * gm)) / source
    assert found[NF50] == pytest.approx(10 * np.log10(np.interp(50, source, factor)), abs=2e-3)
    assert found[NFMIN] == pytest.approx(10 * np.log10(factor.min()), abs=2e-3)
    assert found[RN] == pytest.approx(rb + gm / 200 * rb**2 + (1 + rb * gm / 100) ** 2 / (2 * gm), rel=1e-3)


def test_a_lossless_input_network_leaves_nfmin_and_moves_the_figure_from_50_ohm():
    model, values = FAMILIES["hbt"].model, paper("hbt").instance("hbt")
    network = dict.fromkeys(package.NAMES, 0.0) | {"lbwire": 1e-9, "cbepad": 1e-13, "lblead": 5e-10}
    bare, matched = (
        linearised(TwoPortNoise, Circuit.of(model, v, 298.15)).parameters for v in (values, values | network)
    )
    np.testing.assert_allclose(matched[..., NFMIN], bare[..., NFMIN], rtol=1e-7, atol=0)
    assert np.abs(matched[:, -1, NF50] - bare[:, -1, NF50]).min() > 0.1


@pytest.mark.parametrize(("name", "extra"), [("hbt", {}), ("hbt", PACKAGE), ("vbic", PACKAGE), ("macro", PACKAGE)])
def test_slopes_are_those_of_finite_differences(name, extra):
    model = FAMILIES[name].model
    values = with_every_effect(name).instance(name) | extra | dict(zip(model.flicker, (1e-9, 1.7, 1.1), strict=False))
    circuit = Circuit.of(model, values, 298.15)
    wanted = {"is", "nf", "re", "rbx", "rbi", "rb", "cje", "cjc", "tf", "tc", "rth", "le0", *model.flicker, *extra}
    columns = np.flatnonzero([key in wanted for key in circuit.graph.parameters])
    size = circuit.values[columns]
    shift = dc.sensitivities(circuit, BIASES, dc.solve(circuit, BIASES).unknowns, columns, size)
    noise = linearised(TwoPortNoise, circuit).slopes(shift, columns, size)
    y = linearised(SmallSignal, circuit).slopes(shift, columns, size, np.eye(2))
    for k, column in enumerate(columns):
        step = 1e-4 * (np.arange(len(circuit.values)) == column)
        sides = [replace(circuit, values=circuit.values * (1 + sign * step)) for sign in (1, -1)]
        for exact, (up, down), floor in (
            (noise, [linearised(TwoPortNoise, side).parameters for side in sides], 2e-3),
            (y, [linearised(SmallSignal, side).y for side in sides], 1e-6),
        ):
            np.testing.assert_allclose(
                exact[..., k], (up - down) / 2e-4, 5e-3, floor, err_msg=circuit.graph.parameters[column]
            )
