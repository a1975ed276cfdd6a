"""Each way of saving a DC or CV table gives the values that went in, or says what would settle it."""

import numpy as np
import openpyxl
import pytest
from measurements.synthetic import assert_points, codes, csv, forced_outputs, gummel, outputs, write

from modelgen.errors import InputError
from modelgen.measurements.dataset import Drive, Kind
from modelgen.measurements.loading import ReadOptions, load_dataset
from modelgen.measurements.readers.quantities import parse_heading

VBE, VCE, IB, IC = GUMMEL = gummel()
PLAIN = csv("Vbe [V],Vce [V],Ib [µA],Ic [mA]", VBE, VCE, IB * 1e6, IC * 1e3)
ROWS = PLAIN.splitlines()
SI = csv("Vbe,Vce,Ib,Ic", *GUMMEL)


def load(folder, content, name="data.csv", **options):
    return load_dataset(write(folder, {name: content}), ReadOptions(**options))


GUMMELS = {
    "plain": PLAIN,
    "bom": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-be"),
    "windows": PLAIN.replace("\n", "\r\n").encode("cp1252"),
    "dos": PLAIN.encode("cp850"),
    "old mac": PLAIN.replace("\n", "\r").encode("mac_roman"),
    "japanese": PLAIN.replace("µ", "μ").encode("cp932"),
    "decimal comma": PLAIN.replace(",", ";").replace(".", ","),
    "quoted decimal comma": "\n".join('"' + r.replace(",", '","').replace(".", ",") + '"' for r in ROWS),
    "spaces": PLAIN.replace(",", " "),
    "commented heading": "# " + PLAIN.replace(",", "   "),
    "upper case": PLAIN.replace("µ", "u").upper(),
    "titles and gaps": "Gummel, wafer 3\nIc vs Vbe\n\n" + "\n,,,\n".join(ROWS) + "\n\nEnd of data\n",
    "empty first column": "\n".join(f",{row}," for row in ROWS),
    "heading repeated": "\n".join([*ROWS[:6], ROWS[0], *ROWS[6:]]),
    "unit row": "Vbe,Vce,Ib,Ic\nV,V,uA,mA\n" + "\n".join(ROWS[1:]),
    "units in cells": "Vbe,Vce,Ib,Ic\n"
    + "".join(f"{v * 1e3:g}mV,{v} V,{b * 1e9:.9g}n,{c * 1e6:.9g} uA\n" for v, _, b, c in zip(*GUMMEL, strict=True)),
    "derived columns": csv(
        "n,time (s),Vb,Vc,Ib,Ic,beta,Ic/Ib,log(Ic),abs(Ic)", 1 + 0 * VBE, VBE, *GUMMEL, IC / IB, IC / IB, np.log(IC), IC
    ),
    "keithley": csv("CollectorI,CollectorV,BaseI,BaseV", IC, VCE, IB, VBE),
    "words": csv(
        "Base voltage (V)  Collector voltage (V)  Base current (A)  Collector current (A)", *GUMMEL, delimiter="  "
    ),
    "vcb": csv("V_BE,V_CB,I_B,I_C", VBE, 0 * VBE, IB, IC),
    "emitter swept": csv("Ve,Vc,Ib,Ic", -VBE, 0 * VBE, IB, IC),
    "vcb in a title": "Vcb = 0 V\n" + csv("Vbe,Ib,Ic", VBE, IB, IC),
    "descending": csv("Vbe,Vce,Ib,Ic", *(column[::-1] for column in GUMMEL)),
    "out and back": csv("Vbe,Vce,Ib,Ic", *(np.r_[column, column[::-1]] for column in GUMMEL)),
    "out and back, one turn": csv("Vbe,Vce,Ib,Ic", *(np.r_[column, column[-2::-1]] for column in GUMMEL)),
    "currents flowing out": csv("Vbe,Vce,Ib,Ic", VBE, VCE, -IB, -IC),
    "pnp": csv("Vbe,Vce,Ib,Ic", *(-column for column in GUMMEL)),
    "pnp magnitudes": csv("Veb,Vec,|Ib|,|Ic|", *GUMMEL),
}


@pytest.mark.parametrize("form", GUMMELS)
def test_gummel_however_it_is_saved(tmp_path, form):
    dataset = load(tmp_path, GUMMELS[form])
    (sweep,) = dataset.sweeps
    assert (sweep.kind, sweep.drive, dataset.polarity) == (Kind.GUMMEL, Drive.VBE, "pnp" if "pnp" in form else "npn")
    assert_points(sweep, GUMMEL)
    assert sweep.ib_ok.all() and sweep.ic_ok.all() and not sweep.curve.any()
    assert "bias" not in codes(dataset)


def by_curve(column):
    return column.reshape(3, -1)


FVBE, FVCE, FIB, FIC = FORCED = forced_outputs()
X, CURVES = by_curve(FVCE)[0], by_curve(FIC)
PAIRS = [column for curve in CURVES for column in (X, curve)]
B1500 = """SetupTitle, Output
PrimitiveTest, I/V Sweep
TestParameter, Channel.IName, IB, IE, IC
TestParameter, Channel.VName, VB, VE, VC
TestParameter, Channel.Mode, I, COMMON, V
TestParameter, Channel.Func, VAR2, CONST, VAR1
TestParameter, Measurement.Primary.Start, 0
TestParameter, Measurement.Primary.Step, 0.1
TestParameter, Measurement.Primary.Compliance, 0.1
TestParameter, Measurement.Secondary.Start, 1E-05
TestParameter, Measurement.Secondary.Step, 1E-05
DutParameter, Name, Polarity, Temp
DutParameter, Value, 1, 85
Dimension1, 21, 21
Dimension2, 3, 3
DataName, VC, IC
""" + "".join(f"DataValue, {v}, {i:.9E}\n" for v, i in zip(FVCE, FIC, strict=True))
OUTPUTS = {
    "long": csv("Vbe,Vce,Ib,Ic", *FORCED),
    "magnitudes": csv("Vbe,Vce,Ib,Ic", *np.abs(FORCED)),
    "wide": csv("Vce,Ic [mA] (Ib=10uA),Ic [mA] @ Ib = 20 µA,Ic(mA) Ib=0.03mA", X, *CURVES * 1e3),
    "wide, bias alone": csv("Vce,Ib=10uA,Ib=20uA,Ib=30uA", X, *CURVES),
    "wide, underscores": csv("Vce,Ic_Ib10uA,Ic_Ib20uA,Ic_Ib30uA", X, *CURVES),
    "wide, spaced": csv(
        "Vce   Ic [mA] @ Ib=10uA   Ic [mA] @ Ib=20uA   Ic [mA] @ Ib=30uA", X, *CURVES * 1e3, delimiter="  "
    ),
    "matrix, unit in the title": csv("Ic in mA\nVce \\ Ib [uA],10,20,30", X, *CURVES * 1e3),
    "captions above": csv("Ib=10uA,,Ib=20uA,,Ib=30uA,\nVce,Ic,Vce,Ic,Vce,Ic", *PAIRS),
    "captions below": csv("Vce,Ic,Ic,Ic\n,Ib=10uA,Ib=20uA,Ib=30uA", X, *CURVES),
    "blocks": "\n".join(csv(f"Ib = {10 * (n + 1)} uA\nVce,Ic", X, curve) for n, curve in enumerate(CURVES)),
    "blocks under one heading": "Vce,Ic\n" + "".join(csv(f"# Ib = {n + 1}e-5", X, c) for n, c in enumerate(CURVES)),
    "keithley": csv(
        ",".join(f"CollectorI({n}),CollectorV({n}),BaseI({n})" for n in (1, 2, 3)),
        *(column for n in range(3) for column in (CURVES[n], X, by_curve(FIB)[n])),
    ),
    "step written once": "Ib,Vce,Ic\n"
    + "".join(f"{'' if v else b},{v},{c:.9g}\n" for _, v, b, c in zip(*FORCED, strict=True)),
    "b1500": B1500,
    "b1500 quoted": "\n".join('"' + line.replace(",", '","') + '"' for line in B1500.splitlines()),
}
OUTPUTS["b1500 with semicolons"] = "\n".join(
    ";".join(c.replace(".", ",") if c[0] in "-0123456789" else c for c in line.split(", "))
    for line in B1500.splitlines()
)


@pytest.mark.parametrize("form", OUTPUTS)
def test_output_curves_however_they_are_saved(tmp_path, form):
    (sweep,) = load(tmp_path, OUTPUTS[form]).sweeps
    assert (sweep.kind, sweep.drive) == (Kind.OUTPUT, Drive.IB)
    assert_points(sweep, (None, FVCE, FIB, FIC))
    assert sweep.curve.tolist() == [0] * 21 + [1] * 21 + [2] * 21
    assert sweep.temperature == (358.15 if "b1500" in form else 300.15)


def test_one_output_curve_per_file(tmp_path):
    files = {f"{name}_ib{n + 1}0uA.csv": csv("Vce,Ic", X, CURVES[n]) for n, name in enumerate("cab")}
    (sweep,) = load_dataset(write(tmp_path, files)).sweeps
    assert_points(sweep, (None, FVCE, FIB, FIC))
    assert sweep.curve.max() == 2


@pytest.mark.parametrize("heading", ["Vbe,Vce,Ic (T=-40C),Ic (T=85C)", "Vbe,Vce,Ic_m40C,Ic [A] @ 85 °C"])
def test_one_column_per_temperature(tmp_path, heading):
    cold, hot = load(tmp_path, csv(heading, VBE, VCE, IC, 9 * IC)).sweeps
    assert (cold.temperature, hot.temperature) == (233.15, 358.15)
    assert_points(hot, (VBE, VCE, None, 9 * IC))


def test_voltage_read_back_with_jitter_is_still_forced(tmp_path):
    vbe, vce, ib, ic = outputs()
    jitter = np.random.default_rng(1).normal(0, 5e-5, (2, len(vbe)))
    (sweep,) = load(tmp_path, csv("Vb,Vc,Ib,Ic", vbe + jitter[0], vce + jitter[1], ib, ic)).sweeps
    assert (sweep.kind, sweep.drive, sweep.curve.max(), len(sweep)) == (Kind.OUTPUT, Drive.VBE, 2, 63)


def test_current_read_back_with_jitter_is_still_forced(tmp_path):
    ib = FIB * np.random.default_rng(1).normal(1, 5e-4, len(FIB))
    (sweep,) = load(tmp_path, csv("Vb,Vc,Ib,Ic", FVBE - 0.003 * FVCE, FVCE, ib, FIC)).sweeps
    assert (sweep.kind, sweep.drive, sweep.curve.max(), len(sweep)) == (Kind.OUTPUT, Drive.IB, 2, 63)


def test_workbook_with_a_keithley_settings_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Data"
    for row in [("BaseV", "BaseI", "CollectorI"), *zip(VBE, IB, IC, strict=True)]:
        book.active.append(row)
    settings = book.create_sheet("Settings")
    settings.append(("Name", "BaseV", "CollectorV", "EmitterV"))
    settings.append(("Forcing Function", "Voltage Sweep", "Voltage Bias", "Voltage Bias"))
    settings.append(("Start/Level", 0.5, 2, 0))
    settings.append(("Compliance", 0.1, 0.01, "N/A"))
    book.save(tmp_path / "run.xlsx")
    (sweep,) = load_dataset(tmp_path).sweeps
    assert_points(sweep, (VBE[:-1], 2 + 0 * VBE[:-1], IB[:-1], IC[:-1]))


def test_bias_and_temperature_from_sheet_names(tmp_path):
    book = openpyxl.Workbook()
    for title in ("Vce=1V -40C", "Vce=2V 85C"):
        sheet = book.create_sheet(title)
        for row in [("Vbe", "Ib", "Ic"), *zip(VBE, IB, IC, strict=True)]:
            sheet.append(row)
    book.save(tmp_path / "run.xlsx")
    assert [(s.vce[0], s.temperature) for s in load_dataset(tmp_path).sweeps] == [(1, 233.15), (2, 358.15)]


@pytest.mark.parametrize(("heading", "sign"), [("Vbc,Cbc [fF]", 1), ("Vcb,Cjc (fF)", -1), ("V,Cbc/fF", -1)])
def test_capacitance(tmp_path, heading, sign):
    voltage = np.linspace(-2, 0.4, 13)
    (cv,) = load(tmp_path, csv(heading, sign * voltage, 20 / np.sqrt(1 - voltage))).capacitances
    assert cv.junction == "bc"
    np.testing.assert_allclose(cv.voltage, voltage, atol=1e-8)
    np.testing.assert_allclose(cv.capacitance, 20e-15 / np.sqrt(1 - voltage), rtol=1e-7, atol=0)


def test_empty_and_overflowed_cells_lose_only_themselves(tmp_path):
    rows = [row.split(",") for row in SI.splitlines()]
    rows[3][2], rows[5][3], rows[7][0] = "", "9.91e37", ""
    dataset = load(tmp_path, "\n".join(map(",".join, rows)) + "\n")
    (sweep,) = dataset.sweeps
    assert sweep.vbe.tolist() == np.delete(VBE, 6).tolist() and "empty-cell" in codes(dataset)
    assert (np.flatnonzero(~sweep.ib_ok).tolist(), np.flatnonzero(~sweep.ic_ok).tolist()) == ([2], [4])


def test_missing_collector_voltage_is_a_stated_assumption(tmp_path):
    dataset = load(tmp_path, csv("Vbe,Ib,Ic", VBE, IB, IC))
    assert_points(dataset.sweeps[0], GUMMEL)
    assert any(f.action == "assumed" and "Vcb = 0" in f.message for f in dataset.findings)


AMBIGUOUS = {
    "unit": (csv("Vbe,Vce,Ib,Ic", VBE, VCE, IB, IC * 1e3), "columns", {"columns": {"Ic": "Ic [mA]"}}),
    "names": (
        csv("V1,V2,I1,I2", *GUMMEL),
        "columns",
        {"columns": {"V1": "Vb", "V2": "Vc", "i1": "Ib", "*.csv:I2": "Ic"}},
    ),
    "twice": (csv("Vbe,Vce,Ib,Ic,I_C", *GUMMEL, 2 * IC), "ignore", {"columns": {"I_C": "ignore"}}),
    "code page": (PLAIN.replace("µ", "μ").encode("iso8859_7"), "encoding", {"encoding": "iso8859_7"}),
}


@pytest.mark.parametrize("case", AMBIGUOUS)
def test_ambiguity_names_the_recipe_key_that_settles_it(tmp_path, case):
    content, key, options = AMBIGUOUS[case]
    with pytest.raises(InputError, match=key):
        load(tmp_path, content)
    assert_points(load(tmp_path, content, **options).sweeps[0], GUMMEL)


def test_comma_that_may_be_either_mark(tmp_path):
    text = "Vbe [mV];Vce [V];Ic [uA]\n800;1;1,250\n810;1;1,840\n820;1;2,710\n"
    with pytest.raises(InputError, match=r"line 2.*decimal"):
        load(tmp_path, text)
    assert load(tmp_path, text, decimal=",").sweeps[0].ic[0] == pytest.approx(1.25e-6, abs=1e-15)
    assert load(tmp_path, text, decimal=".").sweeps[0].ic[0] == pytest.approx(1.25e-3, abs=1e-15)


@pytest.mark.parametrize(
    ("content", "line"),
    [
        (SI.replace("0.6,0.6,", "0.6,0.6x!,"), 6),
        (SI[: SI.rindex(",")], 16),
        ("\n".join(SI.splitlines()[:5])[:-4], 5),
        (SI.replace(".", ","), 2),
        ("Vbe,Vce,Ib,Ic\n", 1),
        (B1500[: B1500.rindex("DataValue")], 78),
    ],
)
def test_damage_is_an_error_with_its_line(tmp_path, content, line):
    with pytest.raises(InputError) as caught:
        load(tmp_path, content)
    assert (caught.value.path.name, caught.value.line) == ("data.csv", line)


@pytest.mark.parametrize(
    ("heading", "name", "scale"),
    [
        ("IB(uA)", "ib", 1e-6),
        ("Ic_mA", "ic", 1e-3),
        ("Ic in mA", "ic", 1e-3),
        ("I(collector)", "ic", 1),
        ("Ube/mV", "vbe", 1e-3),
        ("Vcb", "vbc", -1),
        ("IC [MA]", "ic", 1e-3),
        ("Cbe [pF]", "cbe", 1e-12),
        ("-Ie (A)", "ie", -1),
        ("Ic_meas", "ic", 1),
    ],
)
def test_headings(heading, name, scale):
    quantity = parse_heading(heading)
    assert (quantity.name, quantity.scale) == (name, scale)


@pytest.mark.parametrize("heading", ["Ic/Ib", "log(Ic)", "gm", "t (s)", "Ic [A/cm2]", "dIc/dVbe", "Ic_sim", "use"])
def test_derived_headings_are_not_ours(heading):
    assert parse_heading(heading) is None
