import pytest

from modelgen.errors import InputError
from modelgen.extraction.direct.grossman.layout_resistance import lateral_contact, layout_resistances, spreading
from modelgen.measurements.dataset import Geometry
from modelgen.simulators.jobs import Job
from modelgen.simulators.ngspice.session import run

# Grossman and Choma's Table II in SI. The widths and spacings are ours.
PROCESS = {
    "base_sheet": 560.0, "collector_sheet": 11.2, "emitter_contact_conductance": 6.17e9,
    "base_contact_conductance": 3.45e9, "collector_contact_conductance": 5e9, "base_contact_width": 2e-6,
    "base_spacing": 0.1e-6, "collector_contact_width": 5e-6, "collector_spacing": 2e-6,
}  # fmt: skip
DEVICE = Geometry(1, 10e-6, 3e-6)
CELLS = 200


def ladder(series, shunts):
    """Feed 1 A into a chain of resistors from n0, and return every node's voltage."""
    lines = ["ladder", "i1 0 n0 1", *(f"r{k} n{k} n{k + 1} {series / (2 if k == 0 else 1)}" for k in range(CELLS))]
    nodes = tuple(f"v(n{k})" for k in range(CELLS + 1))
    [result] = run("\n".join([*lines, *shunts, ".end"]), [Job("op", nodes)])
    return [result[node][0] for node in nodes]


def test_lateral_contact_matches_a_resistor_ladder():
    step = 1e-6 / CELLS
    volts = ladder(560 * step / 10e-6, [f"rc{k} n{k + 1} 0 {1 / (3.45e9 * step * 10e-6)}" for k in range(CELLS)])
    assert lateral_contact(560, 3.45e9, 1e-6, 10e-6) == pytest.approx(volts[0], rel=1e-3)


def test_spreading_is_the_mean_drop_along_a_uniformly_drained_ladder():
    volts = ladder(560 * 0.3 / CELLS, ["rg n0 0 1", *(f"id{k} n{k + 1} 0 {1 / CELLS}" for k in range(CELLS))])
    assert spreading(560, 3e-6, 10e-6, 1) == pytest.approx(volts[0] - sum(volts[1:]) / CELLS, rel=1e-3)


def test_the_papers_device():
    found = layout_resistances(DEVICE, PROCESS)
    assert found == pytest.approx({"re": 5.402, "rbi": 14.0, "rbx": 23.10, "rcx": 4.648}, rel=1e-3)


def test_fingers_and_sides():
    one, four = (layout_resistances(Geometry(nx, 10e-6, 3e-6), PROCESS) for nx in (1, 4))
    single = layout_resistances(DEVICE, PROCESS | {"base_contacts": 1})
    assert [one[name] / four[name] for name in ("re", "rbx", "rbi")] == pytest.approx([4, 4, 4])
    assert four["rcx"] > one["rcx"]
    assert (single["rbi"] / one["rbi"], single["rbx"] / one["rbx"]) == pytest.approx((4, 2))


def test_only_what_the_keys_and_the_geometry_allow():
    assert set(layout_resistances(DEVICE, {"base_sheet": 560.0})) == {"rbi"}
    assert set(layout_resistances(Geometry(1, 10e-6), PROCESS)) == {"rbx"}
    assert layout_resistances(None, PROCESS) == {}


@pytest.mark.parametrize("key, value", [("base_contacts", 3), ("base_sheet", 0.0), ("base_spacing", float("nan"))])
def test_bad_figures_are_named(key, value):
    with pytest.raises(InputError, match=key):
        layout_resistances(DEVICE, PROCESS | {key: value})
