"""NumPy's replay of a kernel gives what CasADi's own interpreter gives."""

import numpy as np
import pytest
from known_devices import circuit_of, with_every_effect

from modelgen.engine.tape import Tape


@pytest.mark.parametrize("kernel", ["static", "static_slopes", "linear", "noise"])
@pytest.mark.parametrize("model", ["macro", "vbic", "hbt"])
def test_a_tape_gives_the_interpreters_values_at_random_voltages(model, kernel):
    circuit = circuit_of(with_every_effect(model))
    function = getattr(circuit.graph, kernel)._function
    inputs = np.random.default_rng(3).uniform(-0.7, 0.7, (12, function.nnz_in(0)))
    inputs[:, -2:] = 320.0, 298.0
    replayed = Tape(function)(inputs, circuit.values)
    for k, point in enumerate(inputs):
        for ours, theirs in zip(replayed, function.call([point, circuit.values]), strict=True):
            expected = np.array(theirs.nonzeros())
            assert np.isfinite(expected).all()
            np.testing.assert_allclose(ours[k], expected, rtol=1e-6, atol=1e-14 * np.abs(expected).max())
