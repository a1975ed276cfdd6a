"""A parameters.json of format 1 still describes the same transistor."""

import json
from pathlib import Path

import numpy as np
import pytest

from modelgen import api
from modelgen.engine import dc
from modelgen.engine.ac import SmallSignal
from modelgen.engine.circuit import BiasPoints, Circuit
from modelgen.engine.probing import biases_at
from modelgen.families.registry import FAMILIES
from modelgen.formulas.values import Origin
from modelgen.stored.parameter_file import format_parameters

FORMAT_1 = Path(__file__).with_name("format_1")


def response(parameters, model):
    """Return Ib, Ic and |Y| at 10 GHz: cold and hot, in the active region and in saturation."""
    circuit = Circuit.of(FAMILIES[model].model, parameters.instance(model), parameters.tnom)
    biases = BiasPoints.join(
        [biases_at(np.array([1.15, 1.35, 1.3]) - 1.2e-3 * (t - 298), [3.0, 2.0, 0.2], t) for t in (233.0, 398.0)]
    )
    points = dc.solve(circuit, biases)
    assert points.solved.all()
    y = SmallSignal(circuit, biases, points.unknowns, np.full((len(biases), 1), 1e10)).y
    return np.column_stack([*dc.terminal_values(circuit, points.unknowns)[1:], np.abs(y).reshape(-1, 4)])


@pytest.mark.parametrize("model", ["macro", "vbic", "hbt"])
def test_currents_and_admittances_are_those_that_version_1_gave(model):
    released = json.loads((FORMAT_1 / "response.json").read_text())[model]
    np.testing.assert_allclose(response(api.read_parameters(FORMAT_1), model), released, rtol=1e-6, atol=0)


def test_what_the_file_lacks_is_assumed_at_its_default_and_saved_as_version_2(tmp_path):
    document = json.loads((FORMAT_1 / "parameters.json").read_text())
    for name in ("cec", "cec_nx"):
        del document["models"]["hbt"]["parameters"][name]
    (tmp_path / "parameters.json").write_text(json.dumps(document))
    parameters = api.read_parameters(tmp_path)
    added = parameters.models["hbt"].parameters
    assert (added["cec"].value, added["cec_nx"].value) == (0, 1)
    assert added["cec"].origin is added["cec_nx"].origin is Origin.ASSUMED
    (tmp_path / "parameters.json").write_text(text := format_parameters(parameters))
    assert json.loads(text)["format_version"] == 2 and api.read_parameters(tmp_path) == parameters
