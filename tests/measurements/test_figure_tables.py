"""Tables of gain, fT and fmax, and the measurements of a second die."""

import numpy as np
import pytest

from modelgen.errors import InputError
from modelgen.figures.tables import table_grids
from modelgen.measurements.dataset import BiasRange, Tabulated
from modelgen.measurements.loading import ReadOptions, load_dataset
from modelgen.physics import thermal_voltage
from modelgen.recipe.loading import load_datasets, parse_recipe

RANGE = BiasRange((0.6, 0.8), (0.4, 1.0))


def gummel(path, temperatures, offset=1.0):
    """An ideal transistor: Vbe falls by (1.2 V - Vbe) / T, and the gain as 1 / T."""
    rows = ["Temp [C],Vbe,Vce,Ic,Ib"]
    for celsius in temperatures:
        kelvin = celsius + 273.15
        for vbe in np.arange(0.4, 0.95, 0.02):
            ic = offset * 1e4 * np.exp((vbe - 1.2) / thermal_voltage(kelvin))
            rows += [f"{celsius},{vbe:.2f},{vbe:.2f},{ic:.6g},{ic * kelvin / 6e4 / offset:.6g}"] * bool(ic < 0.1)
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join(rows) + "\n")


def table(tmp_path, text, name="table.csv", **options):
    (tmp_path / name).write_text(text)
    return load_dataset(tmp_path, ReadOptions(**options))


@pytest.mark.parametrize(
    ("name", "text", "held", "collector", "celsius"),
    [
        ("t.csv", "temp_C,Vce,ic_A,ft_GHz\n85,1.5,1e-3,20\n85,1.5,2e-3,30\n", "vce", 1.5, 85),
        ("t.csv", "# Vcb = 0.25 V, T = -40 C\nIc [mA];fT [MHz]\n2,0;30000\n1,0;20000\n", "vcb", 0.25, -40),
        ("ft_vce2_125C.txt", "Ic(mA)\tf_T (GHz)\n1\t20\n2\t30\n3\tnan\n", "vce", 2.0, 125),
        ("pnp.csv", "Vce,Ic,fT\n-3,-1e-3,2e10\n-3,-2e-3,3e10\n", "vce", 3.0, 27),
    ],
)
def test_a_table_with_its_conditions(tmp_path, name, text, held, collector, celsius):
    [found] = table(tmp_path, text, name).tables
    assert (found.quantity, found.held, found.collector) == (Tabulated.FT, held, collector)
    assert found.temperature == pytest.approx(celsius + 273.15, abs=1e-9)
    np.testing.assert_allclose([found.ic, found.value], [[1e-3, 2e-3], [2e10, 3e10]], rtol=1e-12, atol=0)


def test_a_missing_bias_is_assumed_aloud_until_it_is_stated(tmp_path):
    text = "Ic [mA],hFE,fmax [GHz]\n1,200,50\n2,190,70\n"
    bare = table(tmp_path, text)
    assert any(f.action == "assumed" and "Vcb = 0" in f.message for f in bare.findings)
    stated = table(tmp_path, text, conditions={"*.csv": "Vcb = 1 V, T = 50 C"}, table_frequency=1e10)
    assert [(t.quantity, t.collector, t.frequency) for t in stated.tables] == [("gain", 1, None), ("fmax", 1, 1e10)]
    assert not [finding for finding in stated.findings if finding.action == "assumed"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Ic [mA],fT\n1,20\n2,30\n", r"table.csv.*2.*fT \[GHz\]"),
        ("Ic,beta\n10,200\n20,190\n", r"table.csv.*2.*Ic \[mA\]"),
        ("Ic [mA],fT [GHz]\n1,20\n2,fast\n", "table.csv.*3.*'fast'"),
        ("Ic [mA],fT [GHz]\n", "no data follows"),
    ],
)
def test_a_bad_table_names_its_line_and_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        table(tmp_path, text)


def test_a_sweep_with_a_gain_column_stays_a_sweep(tmp_path):
    rows = "".join(f"{v},{v},{1e-6 * 10**k},{1e-8 * 10**k},100\n" for k, v in enumerate((0.6, 0.66, 0.72, 0.78)))
    dataset = table(tmp_path, "Vbe,Vce,Ic,Ib,beta\n" + rows)
    assert len(dataset.sweeps) == 1 and not dataset.tables


@pytest.mark.parametrize(
    "structures",
    [
        '[[structure]]\ndata = "a"\n[[structure]]\ndata = "b"\nsecond_die = true',
        '[[structure]]\ndata = "b"\n[[structure]]\ndata = "a"',
        '[[structure]]\ndata = ["a", "b"]',
    ],
)
def test_a_second_die_gives_its_drift_and_not_its_offset(tmp_path, structures):
    gummel(tmp_path / "a/gummel.csv", [27])
    gummel(tmp_path / "b/gummel.csv", [-40, 27, 125], offset=0.8)
    [dataset] = load_datasets(parse_recipe(structures, tmp_path / "recipe.toml"))
    assert dataset.temperatures == [300.15] and "second-die" in {finding.code for finding in dataset.findings}
    [grid] = table_grids(dataset, RANGE)
    vbe, gain = grid.samples
    kelvin, ic = (
        np.concatenate([np.broadcast_to(getattr(s, n), len(s)) for s in grid.sweeps]) for n in ("temperature", "ic")
    )
    assert (vbe.name, gain.name) == ("vbe_drift", "gain_drift")
    assert set(kelvin[vbe.points].round(2)) == {233.15, 398.15}
    true_vbe = 1.2 + thermal_voltage(kelvin) * np.log(ic / 1e4)
    np.testing.assert_allclose(vbe.measured, vbe.pick(true_vbe), rtol=0, atol=1e-5)
    np.testing.assert_allclose(gain.measured, gain.pick(-np.log(kelvin)), rtol=0, atol=1e-4)


def test_the_same_die_keeps_its_sweeps_and_so_does_one_that_the_recipe_vouches_for(tmp_path):
    gummel(tmp_path / "a/gummel.csv", [27])
    for offset, key in ((1.0, ""), (0.8, "second_die = false")):
        gummel(tmp_path / "b/gummel.csv", [-40, 27, 125], offset)
        [dataset] = load_datasets(parse_recipe(f'[[structure]]\ndata = ["a", "b"]\n{key}', tmp_path / "recipe.toml"))
        assert len(dataset.temperatures) == 3 and not dataset.tables


@pytest.mark.parametrize(("size", "temperatures", "message"), [(2, [27, 85], "no other"), (1, [85], "two or more")])
def test_a_second_die_that_cannot_serve_is_refused(tmp_path, size, temperatures, message):
    gummel(tmp_path / "a/gummel.csv", [27])
    gummel(tmp_path / "b/gummel.csv", temperatures)
    text = f'[[structure]]\ndata = "a"\nnx = 1\n[[structure]]\ndata = "b"\nnx = {size}\nsecond_die = true'
    with pytest.raises(InputError, match=f"recipe.toml.*{message}"):
        load_datasets(parse_recipe(text, tmp_path / "recipe.toml"))
