"""Every hint works when it is pasted: the recipe takes it, and then the file reads with the right values."""

import random
import re

import pytest
from measurements.synthetic import active, assert_points, csv, forced_outputs, gummel, outputs, s2p, write

from modelgen.cli import main
from modelgen.errors import InputError
from modelgen.measurements.summary import format_summary
from modelgen.recipe.loading import load_datasets, load_recipe, parse_recipe

VBE, VCE, IB, IC = GUMMEL = gummel()
_, FVCE, FIB, FIC = forced_outputs()
FORCED = (None, FVCE, FIB, FIC)


def read(folder, lines=()):
    """Return the dataset or None, and the recipe lines that `inspect` shows, as a user would copy them."""
    recipe = parse_recipe("\n".join(["[[structure]]", 'data = "data"', *lines]), folder / "r.toml")
    try:
        (dataset,) = load_datasets(recipe)
        shown = format_summary(dataset)
    except InputError as error:
        dataset, shown = None, str(error)
    return dataset, list(dict.fromkeys(re.findall(r"`(\w+ = [^`]*)`", shown)))


def pasted(folder, files):
    write(folder / "data", files)
    dataset, lines = read(folder)
    assert dataset is None and lines
    return read(folder, lines)[0]


CASES = {
    "no units": (csv("Vbe,Vce,Ib,Ic", VBE * 1e3, VCE, IB * 1e6, IC * 1e3), GUMMEL),
    "both in mA": (csv("Vbe,Vce,Ib,Ic", VBE, VCE, IB * 1e3, IC * 1e3), GUMMEL),
    "garbled micro": (csv("Vbe,Vce,Ib [?A],Ic", VBE, VCE, IB * 1e6, IC), GUMMEL),
    "another quantity's unit": (csv("Vbe,Vce (A),Ib,Ic", *GUMMEL), GUMMEL),
    "numbered channels": (csv("V1,V2,I1,I2", *GUMMEL), GUMMEL),
    "labelled": (csv("Vbe,IC_dut (mA),IB_dut (uA)", VBE, IC * 1e3, IB * 1e6), GUMMEL),
    "unknown voltage": (csv("V1,Ib,Ic", VBE, IB, IC), GUMMEL),
    "repeated": (csv("Vbe,Vce,Ib,Ic,Ic", *GUMMEL, 2 * IC), GUMMEL),
    "no headings": (csv("", VBE, IC, IB, delimiter="\t"), GUMMEL),
    "decimal commas": (csv("", VBE, IB, IC, delimiter=" ").replace(".", ","), GUMMEL),
    "output, no headings": (csv("# by hand: 3 steps", FIB * 1e6, FVCE, FIC * 1e3, delimiter=" "), FORCED),
    "output, forced Vbe": (csv("", *outputs()[:2], outputs()[3]), (*outputs()[:2], None, outputs()[3])),
    "wide, no unit": (csv("Vce,Ib=10uA,Ib=20uA,Ib=30uA", FVCE[:21], *FIC.reshape(3, -1) * 1e3), FORCED),
    "steps without a unit": (csv("Vce,Ib=10,Ib=20,Ib=30", FVCE[:21], *FIC.reshape(3, -1)), FORCED),
    "steps not saved": (csv("Vce,Ic", FVCE, FIC), FORCED),
    "supply behind a resistor": (
        csv(
            "% * R2CONTROL = 100000.0 Ohm\n% Column 1: PSU1 voltage measurement (V)\n"
            "% Column 2: PSU1 current measurement (I)\n% Column 3: PSU2 nominal voltage setting (V)",
            *(FVCE, FIC, 0.65 + 1e5 * FIB),
            delimiter=" ",
        ),
        FORCED,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_pasted_hint_gives_the_right_values(tmp_path, case):
    text, points = CASES[case]
    (sweep,) = pasted(tmp_path, {"a [1].csv": text}).sweeps
    assert_points(sweep, points, rtol=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_whatever_the_names_order_and_units(tmp_path, seed):
    dice = random.Random(seed)

    def junk():
        return "".join(dice.choices(["\\", "`", '"', "'", ":", "[", "]", "*", "é", "=", "}", "#", "7"], k=3))

    scale = dice.choice([1, 1e3])
    columns = [("VBE", VBE), ("VCE", VCE), ("IB", IB * scale * dice.choice([1, 1e3])), ("IC", IC * scale)]
    dice.shuffle(columns)
    headings = [f"q{junk()}_{name}_{junk()}x" for name, _ in columns]
    text = csv("\t".join('"' + h.replace('"', '""') + '"' for h in headings), *(c for _, c in columns), delimiter="\t")
    (sweep,) = pasted(tmp_path, {f"run {junk()}.txt": text}).sweeps
    assert_points(sweep, GUMMEL, rtol=1e-6)


def test_one_hint_settles_all_files_and_spares_the_sound_ones(tmp_path):
    files = {f"{n}.dat": CASES["no headings"][0] for n in "abc"}
    files |= {"d.csv": CASES["no units"][0], "e.csv": csv("Vbe,Vce,Ib,Ic", *GUMMEL)}
    sweeps = pasted(tmp_path, files).sweeps
    assert len(sweeps) == 5 and "*.dat:#1" in read(tmp_path)[1][0]
    for sweep in sweeps:
        assert_points(sweep, GUMMEL, rtol=1e-6)


def test_a_hint_keeps_what_the_recipe_has(tmp_path):
    write(tmp_path / "data", {"a.csv": csv("U,Vce,Ib,Ic", VBE, VCE, IB, IC * 1e3)})
    _, lines = read(tmp_path, ['columns = { U = "Vbe" }'])
    assert_points(read(tmp_path, lines)[0].sweeps[0], GUMMEL, rtol=1e-6)


@pytest.mark.parametrize(
    "files",
    [
        {"a.s2p": s2p(active().s[0])},
        {"vbe085_vce1.s2p": s2p(active().s[0])},
        {"a.csv": "Vbe [mV];Vce [V];Ic [uA]\n800;1;1,250\n810;1;1,840\n820;1;2,710\n"},
        {"a.csv": csv("Vbe,Ib,Ic", VBE / 4 + 0.8, IB, IC)},
        {"a.csv": csv("Veb,Vec,Ib,Ic", *GUMMEL), "b.csv": csv("Vce,Ib,Ic", FVCE, FIB, FIC)},
    ],
)
def test_hints_that_ask_for_a_value_work_as_they_stand(tmp_path, files):
    assert len(pasted(tmp_path, files).sweeps) == len(files)


def test_hints_beside_data_that_reads_are_whole_lines(tmp_path):
    wide = csv("Vbe,Ic,Vbe,Ic", VBE, IC, VBE, 2 * IC)
    write(tmp_path / "data", {f"die_3C/{'long name ' * 12}.csv": wide, "cold_77K.csv": csv("Vbe,Vce,Ib,Ic", *GUMMEL)})
    _, lines = read(tmp_path)
    assert {line.split()[0] for line in lines} == {"conditions", "block", "min_temperature"}
    before = format_summary(read(tmp_path)[0])
    for line in lines:
        assert format_summary(read(tmp_path, [line])[0]) != before


def test_init_sets_its_guesses_and_leaves_questions_as_comments(tmp_path):
    write(
        tmp_path,
        {"g.dat": CASES["no headings"][0], "u.csv": CASES["no units"][0], "o.csv": CASES["steps not saved"][0]},
    )
    assert main(["init", str(tmp_path)]) == 0
    path = tmp_path / "recipe.toml"
    for sweep in (sweeps := load_datasets(load_recipe(path))[0].sweeps):
        assert_points(sweep, GUMMEL, rtol=1e-6)
    assert len(sweeps) == 2 and "o.csv: Vce, or the base's bias, is not given" in path.read_text()
    path.write_text(path.read_text().replace("# conditions = ", "conditions = "))
    assert_points(load_datasets(load_recipe(path))[0].sweeps[1], FORCED)


def test_init_writes_a_recipe_beside_a_damaged_file(tmp_path):
    write(tmp_path, {"a.mdm": "BEGIN_HEADER\n", "g.csv": csv("Vbe,Vce,Ib,Ic", *GUMMEL)})
    assert main(["init", str(tmp_path)]) == 0
    path = tmp_path / "recipe.toml"
    path.write_text(path.read_text().replace("# exclude = ", "exclude = "))
    assert "truncated" in path.read_text() and len(load_datasets(load_recipe(path))[0].sweeps) == 1
