"""Each file, read by a reader of its own language, is the circuit that the parameters describe."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from model_sets import only, plain, rich, with_values
from netlist_reader import READERS
from parameter_names import TABLES, VBIC_1_1_5

from modelgen.emit.corners import sections
from modelgen.emit.dialects import limitations, model_files
from modelgen.families.registry import FAMILIES
from modelgen.files import write_files
from modelgen.formulas.statistics import moved
from modelgen.measurements.dataset import Geometry
from modelgen.simulators.available import load
from modelgen.simulators.biases import Biases
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.two_port import TwoPort
from modelgen.simulators.vacask import session as vacask
from modelgen.verification.agreement.crosscheck import compare_sweeps

SUFFIXES = {"xyce": ".lib", "spectre": ".scs", "ads": ".net"}
SIZE = {"nx": 3, "le": 14e-6, "we": 2.5e-6}
OUTSIDE_THE_CARD = {"lb", "lc", "le0", "cbeo", "cbco", "cceo", "rsub", "csub"}
each_dialect = pytest.mark.parametrize("dialect", READERS)


def written(parameters, folder):
    write_files(folder, model_files(parameters))
    return parameters, folder


@pytest.fixture(scope="module", params=["npn", "pnp"])
def scalable(request, tmp_path_factory):
    return written(rich(request.param), tmp_path_factory.mktemp("scalable"))


def read(folder, dialect, model, section=None):
    stem = "dut_hbt" if model == "hbt" and dialect != "spectre" else "dut"
    if section and dialect == "ads":
        stem, section = f"{stem}_{section}", None
    return READERS[dialect](folder / dialect / f"{stem}{'_corners' * bool(section)}{SUFFIXES[dialect]}", section)


def lower(values):
    return {name.lower(): value for name, value in values.items()}


def close(expected):
    return pytest.approx(expected, rel=1e-7, abs=0)


def only_part(parts, kind):
    [part] = [part for part in parts if part.kind == kind]
    return part


@each_dialect
def test_names_are_those_that_the_simulator_documents(scalable, dialect):
    kinds = set()
    for model in ("macro", "vbic"):
        for part in read(scalable[1], dialect, model).flatten(f"dut_{model}"):
            if part.kind in TABLES[dialect]:
                card, instance = TABLES[dialect][part.kind]
                assert not part.card.keys() - card and not part.values.keys() - instance
                kinds.add(part.kind)
    assert kinds == {"bjt", "diode", "vbic"}


@each_dialect
@pytest.mark.parametrize("name", ["dut_vbic", "dut_vbic_t"])
def test_vbic_has_every_value_and_element(scalable, dialect, name):
    parameters, folder = scalable
    parts = read(folder, dialect, "vbic").flatten(name, temp=50, mult=4, dtemp=7, **SIZE)
    one, four = (parameters.instance("vbic", Geometry(**SIZE), mult) for mult in (1, 4))
    device = only_part(parts, "vbic")
    card, instance = lower(device.card), lower(device.values)
    assert device.polarity == parameters.polarity and card["tnom"] == 25
    assert device.nodes == ("c1", "b1", "e1", "s1", "dt")[: 4 if (dialect, name) == ("ads", "dut_vbic") else 5]
    assert instance == {
        "xyce": {"m": 4, "trise": 7, "sw_et": 1}, "spectre": {"m": 4, "trise": 7}, "ads": {"_m": 4, "trise": 7},
    }[dialect]  # fmt: skip
    expected = {key: value for key, value in one.items() if key not in OUTSIDE_THE_CARD}
    if dialect == "ads":
        expected = {key: v for key, v in expected.items() if key in VBIC_1_1_5} | {
            "xrb": one["xrbi"],
            "xrc": one["xrci"],
            "nk": one["nkf"],
        }
    assert {key: card[key] for key in expected} == close(expected)
    assert card["cbeo"] == card["cbco"] == 0
    passives = {(p.kind, *p.nodes): lower(p.values)[p.kind] for p in parts if p is not device and "dt" not in p.nodes}
    assert passives == close({
        ("l", "b", "b1"): four["lb"], ("l", "c", "c1"): four["lc"], ("l", "e", "e1"): four["le0"],
        ("c", "b", "e"): four["cbeo"], ("c", "b", "c"): four["cbco"], ("c", "c", "e"): four["cceo"],
        ("r", "s", "s1"): four["rsub"], ("c", "s", "s1"): four["csub"],
    })  # fmt: skip


@pytest.mark.parametrize("dialect", ["xyce", "ads"])  # Spectre hands its own m down to every element
@pytest.mark.parametrize("name", ["macro", "vbic", "vbic_t", "hbt", "hbt_t"])
def test_m_is_the_same_as_mult(scalable, dialect, name):
    netlist = read(scalable[1], dialect, name.removesuffix("_t"))
    assert (
        netlist.flatten(f"dut_{name}", m=2, mult=3)
        == netlist.flatten(f"dut_{name}", mult=6)
        != netlist.flatten(f"dut_{name}")
    )


def test_no_current_or_power_of_the_module_depends_on_a_branch_current():
    """Xyce's ADMS stamps such a slope as if it were by the branch's voltage, and most biases then go unsolved."""
    lines = [line.strip() for line in model_files(rich())["veriloga/dut_hbt.va"].splitlines()]
    probing = [line for line in lines if re.search(r"(=|<\+).*\bI\(", line)]
    assert probing and all(line.startswith("V(lead_") for line in probing)


def test_ads_cards_lift_the_current_limit(scalable):
    for model in ("macro", "vbic"):
        cards = [part.card for part in read(scalable[1], "ads", model).flatten(f"dut_{model}") if part.card]
        assert cards and all(card["Imax"] == card["Imelt"] == 100 for card in cards)


@each_dialect
def test_heating_is_on_unless_switched_off(scalable, dialect):
    netlist = read(scalable[1], dialect, "vbic")
    on, off = (only_part(netlist.flatten("dut_vbic", selft=selft), "vbic") for selft in (1, 0))
    if dialect == "xyce":
        assert (on.values["sw_et"], off.values["sw_et"]) == (1, 0)
    else:
        assert (lower(on.card)["rth"], lower(off.card)["rth"]) == (1100, 1e-3)
        assert lower(on.card)["selft"] in ("yes", 1) and on.card.get("vers", 1.2) == 1.2


@each_dialect
def test_zero_for_infinite_is_left_out(tmp_path, dialect):
    netlist = read(written(plain(), tmp_path)[1], dialect, "vbic")
    for part in netlist.flatten("dut_vbic") + netlist.flatten("dut_macro"):
        assert all(lower(part.card).get(name, 1) > 0 for name in ("vef", "ver", "vaf", "var", "ikf", "ikr", "vtf"))


@each_dialect
def test_the_module_gets_every_instance_parameter(scalable, dialect):
    parameters, folder = scalable
    given = {"mult": 4, "dtemp": 7, "selft": 0, **SIZE}
    for name in ("dut_hbt", "dut_hbt_t"):
        [part] = [part for part in read(folder, dialect, "hbt").flatten(name, **given) if part.kind != "r"]
        assert part.nodes == ("c", "b", "e", "s", "dt") and part.values == given
        stored = {key: v for key, v in parameters.models["hbt"].values.items() if key[-3:] not in ("_nx", "_le", "_we")}
        assert {key: part.card[key] for key in stored} == close(stored)


def test_the_copies_of_the_module_differ_only_in_name_and_compile():
    files = model_files(plain())
    assert files["spectre/dut_hbt_va.va"] == files["ads/dut_hbt_va.va"] != files["veriloga/dut_hbt.va"]
    assert files["ads/dut_hbt_va.va"].replace("module dut_hbt_va(", "module dut_hbt(") == files["veriloga/dut_hbt.va"]
    assert b"dut_hbt_va" in vacask.compile_module(files["ads/dut_hbt_va.va"])


def in_ngspice(parts):
    """Write flat Gummel-Poon parts as an ngspice subcircuit."""
    lines = [".subckt back c b e s"]
    for k, part in enumerate(parts):
        values, nodes = lower(part.values), " ".join(part.nodes)
        if part.kind in "rclg":
            lines.append(f"{part.kind}{k} {nodes} {values[part.kind]!r}")
            continue
        offset = values.get("dtemp", values.get("trise"))
        card = " ".join(f"{n}={v!r}" for n, v in lower(part.card).items() if n not in ("struct", "imax", "imelt"))
        lines.append(
            f"{'q' if part.polarity else 'd'}{k} {nodes} m{k} m={values.get('m') or values['_m']} dtemp={offset}"
        )
        lines.append(f".model m{k} {part.polarity or 'd'} {card}")
    return "\n".join([*lines, ".ends\n"])


def macro_against_ngspice(parameters, folder, dialect, given, tolerance):
    back, original, read_back = folder / f"{dialect}.lib", [], []
    for celsius in (25, 100):
        back.write_text(in_ngspice(read(folder, dialect, "macro").flatten("dut_macro", temp=celsius, **given)))
        vbe = np.array([[1.15], [1.25], [1.35]]) - 1.2e-3 * (celsius - 25)
        biases = Biases.of("vbe", vbe, [-0.05, 0.02, 0.15, 0.3, 3.0], celsius + 273.15)
        for found, device in (
            (original, DeviceUnderTest(folder / "ngspice/dut.lib", "dut_macro", params=given)),
            (read_back, DeviceUnderTest(back, "back")),
        ):
            found.append(TwoPort(load(device), parameters.polarity).solve(biases, np.array([1e9, 2e10])))
    return compare_sweeps("read back", original, read_back, tolerance, tolerance)


@each_dialect
def test_the_macro_model_simulates_as_the_ngspice_one_even_hot_and_saturated(scalable, dialect):
    check = macro_against_ngspice(*scalable, dialect, {"mult": 2, "dtemp": 7, **SIZE}, 1e-3)
    assert check.status == "passed" and "30 biases" in check.detail, check.detail


def test_a_knee_current_changes_saturation_and_is_reported(tmp_path):
    parameters, folder = written(with_values(only(plain(), "macro"), "macro", ikf=2e-3), tmp_path)
    assert macro_against_ngspice(parameters, folder, "xyce", {}, 1e-3).failed
    assert all(
        any("reverse IS" in line for line in lines)
        for path, lines in limitations(parameters).items()
        if "ngspice" not in path
    )


@each_dialect
def test_corners_move_the_values(scalable, dialect):
    parameters, folder = scalable
    fixed = [s for s in sections(parameters) if s.name in ("typical", "slow", "fast", "low_gain", "high_gain")]
    assert len(fixed) == 5
    for section in fixed:
        for model, kind, keys in (("vbic", "vbic", ("is", "ibei", "tf")), ("hbt", "module", ("is", "bf", "tb"))):
            expected = moved(FAMILIES[model].model, parameters.models[model].values, section.factors.get(model, {}))
            card = lower(only_part(read(folder, dialect, model, section.name).flatten(f"dut_{model}"), kind).card)
            assert [card[key] for key in keys] == close([expected[key] for key in keys])
        expected = moved(FAMILIES["macro"].model, parameters.models["macro"].values, section.factors.get("macro", {}))
        parts = read(folder, dialect, "macro", section.name).flatten("dut_macro")
        assert [lower(p.card)["is"] for p in parts if p.kind == "bjt"] == close([expected["is"], expected["isr"]])


@pytest.mark.parametrize("dialect", ["xyce", "spectre"])
@pytest.mark.parametrize("model", ["vbic", "hbt"])
def test_monte_carlo_scales_with_each_draw(scalable, dialect, model):
    netlist = read(scalable[1], dialect, model, "mc_mismatch")

    def saturation(ending):
        parts = netlist.flatten(f"dut_{model}", draw=lambda name: float(name.endswith(ending)), mult=4)
        return only_part(parts, "vbic" if model == "vbic" else "module").card["is"]

    assert saturation("nothing") == close(5e-25)
    assert saturation("draw1") == close(5e-25 * math.exp(0.1))
    assert saturation("draw_is") == close(5e-25 * math.exp(0.02 / 2))
    if dialect == "spectre":
        assert netlist.varied == {f"dut_draw{k}": "process" for k in (1, 2, 3)} | {
            f"dut_mm_draw_{quantity}": "mismatch" for quantity in ("is", "re")
        }


def test_what_is_left_out_is_in_the_header(scalable):
    parameters, folder = scalable
    found = limitations(parameters)
    del found["ngspice/dut.lib"]
    for path, lines in found.items():
        header = " ".join(word for line in (folder / path).read_text().split("\n") for word in line.split()[1:])
        assert "NOT RUN" in header and all(line in header for line in lines)
    ads = " ".join(found["ads/dut.net"])
    assert all(word in ads for word in ("isrr=", "xikf=", "xrbx=", "xrcx=", "xrbp=", "moves Ic", "mc_mismatch"))
    assert not list(folder.glob("ads/*mc*"))


def test_ads_reports_every_vbic_value_that_it_cannot_take():
    parameters = only(plain(), "vbic")
    values = parameters.models["vbic"].values
    beyond = values.keys() - VBIC_1_1_5 - OUTSIDE_THE_CARD - {"xrbi", "xrci", "art", "nkf"}
    changed = with_values(parameters, "vbic", **dict.fromkeys(beyond, 0.123))
    assert all(f"{name}=0.123" in " ".join(limitations(changed)["ads/dut.net"]) for name in beyond)


@each_dialect
@pytest.mark.parametrize("models", [("macro", "vbic", "hbt"), ("vbic",), ("hbt",)])
def test_examples_bias_every_model_within_its_range(tmp_path, dialect, models):
    written(replace(only(plain(), *models), polarity="pnp"), tmp_path)
    kinds = []
    for path in (tmp_path / dialect).glob("*_example.*"):
        netlist = READERS[dialect](path, title=dialect == "xyce")
        parts = netlist.flatten()
        volts = [next(iter(part.values.values())) for part in parts if part.kind == "vsource"]
        assert volts[0] == -1.4 and set(volts[1:]) == {-2.0}
        assert any("-1.4" in " ".join(words) and "-1.15" in " ".join(words) for words in netlist.controls)
        kinds += [part.kind for part in parts]
    assert {"bjt", "vbic", "module"} & set(kinds) == {{"macro": "bjt", "hbt": "module"}.get(m, m) for m in models}
