"""However a file is damaged, reading ends in a dataset or in our own error."""

import contextlib
import io
import json
import os
import random
import re

import openpyxl
import pytest
from measurements import test_analysers, test_lab_files, test_networks, test_tables, test_temperatures
from measurements.synthetic import active, gummel, outputs, s2p, sweep, write

from modelgen.errors import InputError
from modelgen.measurements.dataset import Kind
from modelgen.measurements.loading import load_dataset
from modelgen.measurements.mdm_writer import format_mdm
from modelgen.measurements.summary import describe, format_summary

ROUNDS = int(os.environ.get("MODELGEN_FUZZ_ROUNDS", "60"))
JUNK = [
    b"",
    b"0",
    b"-1",
    b"nan",
    b"1e999",
    b"1e99",
    b"1e-320",
    b"99999999999",
    b'"',
    b",",
    b";",
    b"\n",
    b"\0",
    b"\xff",
    b"#",
    b"!",
    b"[",
    b"(",
    b"=",
    b" ",
    b"END",
    b"Ic",
    b"Vbe",
    b"Cbe",
    b"Temp",
    b"\xc2\xb2",
]


def workbook():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in [("Vbe", "Vce", "Ib", "Ic"), *zip(*gummel(), strict=True)]:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


SAMPLES = {
    "dc.mdm": format_mdm(sweep(Kind.OUTPUT, outputs())),
    "rf.mdm": format_mdm(active().select([0, 1])),
    "long.csv": test_tables.PLAIN,
    "spaced.txt": test_tables.GUMMELS["vcb in a title"].replace(",", " "),
    "wide.csv": test_tables.OUTPUTS["captions above"],
    "b1500.csv": test_tables.B1500,
    "cv.csv": "V,Cbe [fF]\n-1,10\n0,12\n0.5,17\n",
    "a.s2p": s2p(test_networks.S[:4], test_networks.BIAS, test_networks.FREQUENCY[:4]),
    "a.ts": "[Version] 2.0\n! Vce=1V Ic=1mA\n# GHz H MA R 50\n"
    "[Reference] 50 25\n[Network Data]\n2 9 -26 3 157 .04 76 .6 -14\n",
    "a.cti": test_networks.citi(),
    "a.mdf": test_networks.mdif(False),
    "a.xlsx": workbook(),
    "follower.csv": test_analysers.easyexpert(
        test_analysers.FOLLOWING, test_analysers.PRIMARY, {"IB": gummel()[2], "IC": gummel()[3]}
    ),
    "devices.csv": test_lab_files.DEVICES["captioned.csv"],
    "viva.csv": test_lab_files.STEPPED["viva.csv"],
    "ltspice.txt": test_lab_files.STEPPED["ltspice.txt"],
    "steps.mdm": test_temperatures.mdm("T LIST", (27, 85)),
}


def mangled(data, dice):
    for _ in range(dice.randint(1, 3)):
        pieces = re.split(dice.choice([rb"(\n)", rb"([ ,\n])", rb"([ ,\n])", rb"([.\d])"]), data)
        at = int(len(pieces) * dice.random() ** dice.choice([1, 4]))  # headers get more than their share
        edits = ([], [pieces[at]] * 2, [dice.choice(JUNK)], [dice.choice(JUNK)], [dice.choice(pieces)])
        data = b"".join(pieces[:at] + dice.choice(edits) + (pieces[at + 1 :] if dice.random() < 0.9 else []))
    return data


@pytest.mark.parametrize("name", SAMPLES)
def test_mangled_input_ends_in_our_own_error(tmp_path, name):
    sample = SAMPLES[name] if isinstance(SAMPLES[name], bytes) else SAMPLES[name].encode()
    assert load_dataset(write(tmp_path, {name: sample})).files
    for seed in range(ROUNDS):
        write(tmp_path, {name: mangled(sample, random.Random(seed))})
        with contextlib.suppress(InputError):
            dataset = load_dataset(tmp_path)
            assert json.dumps(describe(dataset), allow_nan=False) and format_summary(dataset)
