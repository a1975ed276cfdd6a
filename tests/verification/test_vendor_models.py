"""`verify` takes a vendor's model as it comes."""

import json

import numpy as np
import pytest
from measurements.synthetic import csv, write
from shared_data import SHARED, needs_data

from modelgen.api import verify
from modelgen.errors import InputError

CARD = "npn(is=1e-16 bf=100 br=2)"
VBE = np.arange(0.6, 0.801, 0.02)
IC = 1e-16 * np.exp(VBE / 0.0258649)
BROKEN = ".subckt other 1 2 3\nq1 1 2 3 lost\n.ends\n.model bad npn(bf={nothing(2)})\n"


def scored(folder, library, name="qx", sign=1, **options):
    write(folder, {"data/g.csv": csv("Vbe,Vce,Ib,Ic", *(sign * x for x in (VBE, VBE, IC / 100, IC))), **library})
    [found] = verify(folder / "data", folder / "v.lib", name, folder / "out", checks=False, **options)
    return found


def part(pins, card=CARD, body="q1 c b e chip"):
    return f".SUBCKT QX {pins} params: size=1\n{body}\n.ENDS\n.MODEL chip\n* between the lines\n+ {card}\n"


@pytest.mark.parametrize(
    ("library", "sign", "note"),
    [
        (part("c b e"), 1, None),
        (part("c b e s", body="q1 c b e s chip"), 1, None),
        (part("c b e", CARD.replace("br=2", "br=1e4")), 1, None),
        (part("1 2 3", body="q1 1 2 3 chip"), 1, None),
        (part("1 2 3 4", body="q1 1 2 3 4 chip"), 1, None),
        (part("base Coll E1", body="q1 coll base e1 chip"), 1, "base base, Coll collector, E1 emitter."),
        (part("1 2 3", body="q1 2 1 3 chip"), 1, "1 base, 2 collector, 3 emitter"),
        (part("1 2 3", CARD.replace("npn", "pnp"), "q1 3 2 1 chip"), -1, "1 emitter, 2 base, 3 collector"),
        (part("1 2 3 4", body="q1 3 1 e chip\nl1 2 e 1n\nr2 4 e 1m"), 1, "2 emitter, 3 collector, 4 emitter"),
        (part("1 2 3 4", body="q1 1 2 e chip\nl1 3 e 1n\nr2 4 e 1m"), 1, "3 emitter, 4 emitter"),
        (part("1 2 3 4", body="q1 4 1 3 chip\nr1 2 4 1m"), 1, "2 collector, 3 emitter, 4 collector"),
        (f".model QW npn(bf=3)\n.model QX {CARD[:-1]} Vceo=40 mfg=Acme)\n", 1, "bare card"),
        (BROKEN + "xstray a b nowhere\n" + part("c b e"), 1, "cut out"),
    ],
)
def test_each_form_scores_as_the_card_that_made_the_data(library, sign, note, tmp_path):
    found = scored(tmp_path, {"v.lib": library}, sign=sign)
    assert max(found.values.values()) < 0.1
    assert any(note in line for line in found.notes) if note else not found.notes
    assert json.loads((tmp_path / "out/verification.json").read_text())["verifications"][0]["library"] == "v.lib"


def test_a_card_is_found_in_a_section_of_an_included_file(tmp_path):
    cards = f".lib slow\n.model qx npn(is=1e-17)\n.endl\n.lib typical\n.model qx {CARD}\n.endl\n"
    files = {"v.lib": '.lib tt\n.lib "cards/q.lib" typical\n.endl\n', "cards/q.lib": cards}
    assert max(scored(tmp_path, files, section="tt").values.values()) < 0.1


def test_a_stated_order_is_obeyed_even_if_it_is_wrong(tmp_path):
    assert scored(tmp_path, {"v.lib": part("b c e")}, pins="b e c").values["gummel_ib"] > 1000
    with pytest.raises(InputError, match="has 3 pins"):
        scored(tmp_path, {"v.lib": part("b c e")}, pins="bcc")


def test_an_unknown_name_lists_the_parts(tmp_path):
    with pytest.raises(InputError, match=r"no subcircuit qy.*QX, chip"):
        scored(tmp_path, {"v.lib": part("c b e")}, name="qy")


@needs_data
def test_the_plain_card_passes_on_the_data_that_it_made(tmp_path):
    folder = SHARED / "faults/plain-model-card"
    [found] = verify(folder / "data", folder / "card.lib", "QX", tmp_path)
    assert found.passed, found.problems
    [gummel] = found.sweeps
    at = np.flatnonzero(np.isclose(gummel.measured.vbe, 0.7))
    assert len(gummel.measured) == 37
    np.testing.assert_allclose([gummel.simulated.ib[at], gummel.simulated.ic[at]], [[5.424e-6], [1.085e-3]], 2e-3, 0)
