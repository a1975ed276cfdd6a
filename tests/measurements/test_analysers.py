"""Parameter analysers keep their sources in a header: every arrangement of it gives the biases that were applied."""

from itertools import permutations

import numpy as np
import openpyxl
import pytest
from measurements.synthetic import assert_points, codes, currents, forced_outputs, gummel, write

from modelgen.measurements.dataset import Drive, Kind
from modelgen.measurements.loading import ReadOptions, load_dataset

VBE = gummel()[0]


def easyexpert(channels, measurement, data, steps=1):
    """`channels` holds (terminal, mode, function, bias, compliance), and lists a bias for each as real exports do."""
    terminals, modes, functions, biases, limits = (", ".join(map(str, row)) for row in zip(*channels, strict=True))
    header = {
        "Channel.IName": "I" + terminals.replace(", ", ", I"),
        "Channel.VName": "V" + terminals.replace(", ", ", V"),
    }
    header |= {"Channel.Mode": modes, "Channel.Func": functions}
    header |= {"Measurement.Bias.Source": biases, "Measurement.Bias.Compliance": limits}
    header |= {f"Measurement.{key}": value for key, value in measurement.items()}
    rows = list(zip(*data.values(), strict=True))
    lines = ["SetupTitle, Test", *(f"TestParameter, {key}, {value}" for key, value in header.items())]
    lines += [f"Dimension1, {len(rows) // steps}", f"Dimension2, {steps}", "DataName, " + ", ".join(data)]
    return "\n".join([*lines, *("DataValue, " + ", ".join(f"{x:.12G}" for x in row) for row in rows)]) + "\n"


def load(folder, text):
    return load_dataset(write(folder, {"test.csv": text}))


PRIMARY = {"Primary.Start": 0.5, "Primary.Stop": 0.85, "Primary.Step": 0.025, "Primary.Compliance": 1e-3}
FOLLOWING = [("B", "V", "VAR1", 0.5, 1e-3), ("C", "V", "VAR1'", 0.5, 0.1), ("E", "V", "CONST", 0, 0.2)]


@pytest.mark.parametrize("channels", list(permutations(FOLLOWING)))
@pytest.mark.parametrize(("ratio", "offset", "saved"), [(1, 0, ["VB"]), (2, 0.25, [])])
def test_collector_follows_base_in_any_channel_order(tmp_path, channels, ratio, offset, saved):
    vce = ratio * VBE + offset
    ib, ic = currents(VBE, vce)
    following = {"Synchronous.Offset": offset, "Synchronous.Ratio": ratio, "Synchronous.Compliance": 0.1}
    dataset = load(
        tmp_path, easyexpert(channels, PRIMARY | following, dict.fromkeys(saved, VBE) | {"IB": ib, "IC": ic})
    )
    (sweep,) = dataset.sweeps
    assert sweep.kind is Kind.GUMMEL and "compliance" not in codes(dataset) and ic.max() > 1e-3
    assert_points(sweep, (VBE, vce, ib, ic))


def test_base_follows_collector(tmp_path):
    channels = [("C", "V", "VAR1", 0.5, 0.1), ("B", "V", "VAR1'", 0.5, 0.1)]
    ib, ic = currents(VBE - 0.1, VBE)
    text = easyexpert(channels, PRIMARY | {"Synchronous.Offset": -0.1}, {"VC": VBE, "IB": ib, "IC": ic})
    (sweep,) = load(tmp_path, text).sweeps
    assert sweep.kind is Kind.GUMMEL
    assert_points(sweep, (VBE - 0.1, VBE, ib, ic))


@pytest.mark.parametrize(
    ("limits", "emitter", "highest"),
    [({"Synchronous.Compliance": 2e-3}, 1, 0.775), ({"Synchronous.PowerCompliance": 1e-4}, 1, 0.7), ({}, 4e-4, 0.725)],
)
def test_each_channel_has_its_own_limits(tmp_path, limits, emitter, highest):
    channels = [*FOLLOWING[:2], ("E", "V", "CONST", 0, emitter)]
    _, _, ib, ic = gummel()
    assert load(tmp_path, easyexpert(channels, PRIMARY | limits, {"IB": ib, "IC": ic})).sweeps[0].vbe.max() == highest


@pytest.mark.parametrize(
    ("primary", "forced"),
    [
        ({"Start": 1e-6, "Stop": 1e-5, "Scale": "LOG10"}, np.logspace(-6, -5, 11)),
        ({"Start": 1e-6, "Stop": 6e-6, "Count": 6}, np.linspace(1e-6, 6e-6, 6)),
        ({"Start": 6e-6, "Stop": 1e-6, "Step": 1e-6}, np.linspace(6e-6, 1e-6, 6)),
    ],
)
def test_staircases_that_were_not_saved(tmp_path, primary, forced):
    channels = [("B", "I", "VAR1", 1e-6, 2), ("C", "V", "CONST", 1.5, 20)]
    settings = {f"Primary.{key}": value for key, value in primary.items()}
    (sweep,) = load(tmp_path, easyexpert(channels, settings, {"IC": 1e6 * forced, "VB": 0.7 + 1e4 * forced})).sweeps
    assert sweep.drive is Drive.IB
    assert_points(sweep, (None, 1.5, np.sort(forced), 1e6 * np.sort(forced)))


def clarius_settings(title, *terminals):
    keys = ("Device Terminal", "Name", "Operation Mode", "Start/Bias", "Stop", "Step", "Compliance")
    table = [(key, *map(str, row)) for key, row in zip(keys, zip(*terminals, strict=True), strict=True)]
    return [("=" * 34,), (title,), ("=" * 34,), (), ("Test Name", "npn#1@1"), *table, ()]


def save(path, sheets):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
    else:
        book = pytest.importorskip("xlwt").Workbook()
        for title, rows in sheets.items():
            sheet = book.add_sheet(title)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    sheet.write(number, column, cell)
    book.save(str(path))


@pytest.mark.parametrize("suffix", [".xlsx", ".xls"])
def test_each_clarius_run_has_its_own_settings(tmp_path, suffix):
    _, vce, ib, ic = forced_outputs()
    emitter = ("Emitter", "EmitterV", "Common", "N/A", "N/A", "N/A", 0.105)
    base = ("Base", "BaseV", "Voltage Linear Sweep", 0.5, 0.85, 0.025, 0.1)
    sheets = {f"Run{v}": [("BaseI", "CollectorI"), *zip(*currents(VBE, v), strict=True)] for v in (2, 1)}
    sheets["Run2"] = [("Wafer 3",), *sheets["Run2"], ("Total", 1.0)]
    sheets["Run7"] = [[f"CollectorI({n})" for n in (1, 2, 3)], *ic.reshape(3, -1).T.tolist()]
    sheets["Calc"], sheets["Settings"] = [], []
    for v in (1, 2):
        sheets["Settings"] += clarius_settings(
            f"Run{v}", ("Collector", "V2", "Voltage Bias", v, "", "", 1), base, emitter
        )
    stepped = ("Base", "BaseI", "Current Step", 1e-5, 3e-5, 1e-5, 2)
    swept = ("Collector", "CollectorV", "Voltage Linear Sweep", 0, 2, 0.1, 0.1)
    sheets["Settings"] += clarius_settings("Run7", stepped, swept, emitter)
    save(tmp_path / f"runs{suffix}", sheets)
    second, first, output = load_dataset(tmp_path).sweeps
    assert_points(first, (VBE, 1, *currents(VBE, 1)))
    assert_points(second, (VBE, 2, *currents(VBE, 2)))
    assert_points(output, (None, vce, ib, ic))
    assert [sweep.vce[0] for sweep in load_dataset(tmp_path, ReadOptions(sheet=("run1",))).sweeps] == [1]
