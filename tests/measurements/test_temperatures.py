"""Temperatures are read where they are meant, asked about where they may be, and never taken from a label."""

import numpy as np
import pytest
from measurements.synthetic import VT, codes, csv, gummel, write

from modelgen.measurements.audit.obstacles import obstacles
from modelgen.measurements.interpretation.temperature_names import temperature_in_name
from modelgen.measurements.loading import ReadOptions, load_dataset

VBE, VCE, IB, IC = gummel()


def plot(kelvin=600.0, title=""):
    """A Gummel plot with the slope of this temperature; the default is shallow enough for any name."""
    vbe = 1.0 + (VBE - 0.85) * kelvin / 300.15
    return csv(f"{title}\nVbe,Vce,Ib,Ic", vbe, vbe + VT, IB, IC)


def temperatures(folder, files, **options):
    return {s.source: s.temperature for s in load_dataset(write(folder, files), ReadOptions(**options)).sweeps}


CERTAIN = {"g_77K": 77, "g_77k": 77, "4p2K": 4.2, "g_150K": 150, "T_100K": 100, "T=5C": 278.15, "die_85C": 358.15}
CERTAIN |= {"die_3C_125C": 398.15, "g_23C": 296.15, "chuck_43C": 316.15, "0C": 273.15}
LABELS = ["g_1B_1C", "g_25B+_25C+", "die_3C", "die_20C", "3C", "BC_547C", "RB_150K", "g_470k", "g_100K", "25C_to_85C"]


@pytest.mark.parametrize("name", [*CERTAIN, *LABELS])
def test_names(name):
    assert temperature_in_name(name) == CERTAIN.get(name)


def test_a_series_settles_its_doubtful_members(tmp_path):
    found = temperatures(tmp_path, {f"g_{t}C.csv": plot() for t in (5, 43, 85)} | {"die_7C.csv": plot()})
    assert found == {"g_5C.csv": 278.15, "g_43C.csv": 316.15, "g_85C.csv": 358.15, "die_7C.csv": 300.15}


def test_a_name_is_about_its_own_file(tmp_path):
    files = {"a_85C.csv": plot(), "b.csv": plot()}
    assert temperatures(tmp_path, files) == {"a_85C.csv": 358.15, "b.csv": 300.15}
    assert temperatures(tmp_path, files, temperature=295.0) == {"a_85C.csv": 358.15, "b.csv": 295.0}
    assert temperatures(tmp_path, files, conditions={"a*": "T = 50 C"}) == {"a_85C.csv": 323.15, "b.csv": 300.15}


@pytest.mark.parametrize(("name", "title", "kelvin"), [("g_100K.csv", "", 100), ("g.csv", "Temp = 77", 77)])
def test_the_slope_settles_a_doubt(tmp_path, name, title, kelvin):
    assert temperatures(tmp_path, {name: plot(kelvin, title)}) == {name: kelvin}
    assert temperatures(tmp_path, {name: plot(600, title)})[name] > 300


def test_cold_data_that_does_not_say_so_is_not_taken_for_room_temperature(tmp_path):
    dataset = load_dataset(write(tmp_path, {"cold.csv": plot(77), "warm.csv": plot(300)}))
    assert [sweep.source for sweep in dataset.sweeps] == ["warm.csv"] and "too-steep" in codes(dataset)
    stated = {"conditions": {"cold.csv": "T = 77 K"}}
    assert "77 K is unsupported" in obstacles(load_dataset(tmp_path, ReadOptions(**stated)))[0]
    assert not obstacles(load_dataset(tmp_path, ReadOptions(**stated, min_temperature=200.0)))


def mdm(declaration, values, inner=False):
    user = declaration.split()[1] == "LIST"
    name, order = declaration.split()[0], 1 + inner
    inputs = [f"vb V B GROUND SMU1 0 LIST {order} {len(VBE)}", "vc V C GROUND SMU2 0 CON 1"]
    stepped = f"{declaration} {3 - order} {len(values)} {' '.join(map(str, values))}"
    lines = ["BEGIN_HEADER", *(["USER_INPUTS", stepped] * user), "ICCAP_INPUTS", *inputs, *([stepped] * (not user))]
    lines += ["ICCAP_OUTPUTS", "ic I C GROUND SMU2 M", "END_HEADER"]
    vbe, ic = 3 * VBE - 1.5, np.outer(1 + np.arange(len(values)), IC)
    if inner:
        blocks = [
            csv(f"ICCAP_VAR vb {v}\n#{name} ic", values, c, delimiter=" ") for v, c in zip(vbe, ic.T, strict=True)
        ]
    else:
        blocks = [csv(f"USER_VAR {name} {t}\n#vb ic", vbe, c, delimiter=" ") for t, c in zip(values, ic, strict=True)]
    return "\n".join([*lines, *(f"BEGIN_DB\n{block}END_DB" for block in blocks)]) + "\n"


@pytest.mark.parametrize(
    ("declaration", "values", "inner", "kelvins"),
    [
        ("T LIST", (-40, 85), False, [233.15, 358.15]),
        ("heat P TEMP DEFAULT LIST", (27, 85), False, [300.15, 358.15]),
        ("Tchuck P TEMP DEFAULT LIST", (27, 85), True, [300.15, 358.15]),
        ("Tamb_K LIST", (150, 210), False, [150, 210.15]),
        ("temp LIST", (200, 300), False, [200.15, 300.15]),
        ("temp LIST", (25, 250), False, [298.15, 523.15]),
    ],
)
def test_temperature_steps_within_an_mdm(tmp_path, declaration, values, inner, kelvins):
    sweeps = load_dataset(write(tmp_path, {"g.mdm": mdm(declaration, values, inner)})).of_kind("forward Gummel")
    assert [(sweep.temperature, int(sweep.curve.max())) for sweep in sweeps] == [(kelvin, 0) for kelvin in kelvins]
    assert [sweep.ic[-1] for sweep in sweeps] == pytest.approx([IC[-1], 2 * IC[-1]], rel=1e-6, abs=0)


def test_another_stepped_variable_makes_blocks(tmp_path):
    assert "several-devices" in codes(load_dataset(write(tmp_path, {"g.mdm": mdm("width LIST", (1, 2))})))
    picked = load_dataset(tmp_path, ReadOptions(block=("width=2",)))
    assert picked.sweeps[0].ic[-1] == pytest.approx(2 * IC[-1], rel=1e-6, abs=0)
