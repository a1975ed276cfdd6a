"""The range follows the turn-on voltage, and reaches no further than what is scored."""

from dataclasses import replace

import numpy as np
import pytest
from known_devices import sweep_of

from modelgen.figures.catalogue import scored_points
from modelgen.figures.scored_range import narrowed
from modelgen.measurements.dataset import BiasRange, Dataset, Kind
from modelgen.physics import thermal_voltage
from modelgen.pipeline.choices import Choices
from modelgen.recipe.schema import Recipe

COLD, ROOM, HOT = 233.15, 300.15, 398.15


def gummel(kelvin, vbe, vce=None):
    """An ideal transistor, whose Vbe falls by (1.2 V - Vbe) / T."""
    points = sweep_of(vbe, vbe if vce is None else vce, kelvin)
    ic = 1e4 * np.exp((points.vbe - 1.2) / thermal_voltage(kelvin))
    return replace(points, kind=Kind.GUMMEL, ic=ic, ib=ic / 100)


def over_temperature(*kelvins):
    return [Dataset("ideal", tuple(gummel(t, np.arange(0.3, 1.2 - t / 1e3, 0.005)) for t in kelvins))]


@pytest.mark.parametrize("vbe", [None, (0.6, 0.8)])
def test_the_range_spans_the_same_currents_at_every_temperature(vbe):
    [dataset] = datasets = over_temperature(COLD, ROOM, HOT)
    found = Choices(vbe=vbe).bias_range(Recipe(), datasets)
    assert found.temperature == ROOM and found.vbe == (vbe or found.vbe)
    assert found.vbe_drift == pytest.approx([(end - 1.2) / ROOM for end in found.vbe], abs=2e-5)
    cold, room, hot = (np.log(sweep.ic[found.holds(sweep)][[0, -1]]) for sweep in dataset.sweeps)
    np.testing.assert_allclose([cold, hot], [room, room], rtol=0, atol=0.3)  # one step of the sweep


def test_a_declared_range_moves_to_the_temperature_of_the_data_and_a_given_one_does_not():
    declared, datasets = BiasRange((0.6, 0.8), (0.4, 0.7), None, (-2e-3, -1e-3), ROOM), over_temperature(HOT)
    assert Choices().bias_range(Recipe(), datasets, declared=declared).vbe == pytest.approx((0.404, 0.702), abs=1e-9)
    assert Choices(vbe=(0.5, 0.6)).bias_range(Recipe(), datasets, declared=declared).vbe == (0.5, 0.6)


def test_a_given_range_is_narrowed_aloud_where_the_data_ends():
    said, datasets = [], [Dataset("short", (gummel(ROOM, np.arange(0.61, 0.751, 0.01), 1.0),))]
    found = Choices(vbe=(0.6, 0.9), vce=(0.4, 5.0)).bias_range(Recipe(), datasets, said.append)
    assert (found.vbe, found.vce) == ((0.6, 0.75), (1.0, 1.0))
    assert said == ["Range narrowed to the measured points: --vbe 0.6 0.75 --vce 1 1"]


@pytest.mark.parametrize("seed", range(20))
def test_narrowing_keeps_every_scored_point_and_ends_at_one(seed):
    random = np.random.default_rng(seed)
    sweeps = tuple(gummel(t, random.uniform(0.4, 1, 15), random.uniform(0, 3, 15)) for t in (COLD, ROOM, HOT))
    wide = BiasRange((0.55, 0.85), (0.4, 2.5), None, (-2e-3, -1e-3), ROOM)
    narrow = narrowed(wide, [Dataset("scattered", sweeps)])
    before, after = (np.concatenate([scored_points(s, r).any for s in sweeps]) for r in (wide, narrow))
    vce = np.concatenate([sweep.vce for sweep in sweeps])[after]
    assert (before == after).all() and narrow.vce == pytest.approx((vce.min(), vce.max()), abs=1e-3)
    assert min(s.vbe[narrow.holds(s)].min(initial=9) - narrow.at(s.temperature).vbe[0] for s in sweeps) < 1.1e-3
