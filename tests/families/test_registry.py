"""A family needs nothing but its package and a line in the registry."""

import ast
import re

import pytest
from shared_data import ROOT

from modelgen.api import build, read_parameters
from modelgen.families.family import Family
from modelgen.families.module import ModuleForm, module_limitations, module_subcircuit
from modelgen.families.registry import FAMILIES, register
from modelgen.families.seeding import Seed, renamed
from modelgen.formulas import parasitics
from modelgen.formulas.equations import Equations, Noise, branch, function, stage
from modelgen.formulas.expressions import parse
from modelgen.formulas.parameter import AREA, VERTICAL, Model, Needs, Parameter, group
from modelgen.formulas.ranges import CAPACITANCE, RESISTANCE, SATURATION

JINJA_MACRO = re.compile(r"{%-? macro")


def ebers_moll():
    """A small model that shares no parameter name with the others, bar the parasitics."""
    table = group(
        "All",
        Parameter("isat", 1e-16, "A", "Saturation current", SATURATION, 3, Needs.DC, AREA),
        Parameter("ideality", 1, "", "Its ideality", (0.9, 2), 0.05),
        Parameter("ibase", 1e-18, "A", "Saturation current of the base", SATURATION, 3, Needs.DC, AREA),
        Parameter("nbase", 1, "", "Its ideality", (0.9, 3), 0.1),
        *(Parameter(f"r_{pin}", 1, "ohm", "Resistance", RESISTANCE, 1, Needs.DC, VERTICAL) for pin in "bce"),
        *(Parameter(f"c_{pin}", 0, "F", "Capacitance", CAPACITANCE, 1, Needs.CAPACITANCE, AREA) for pin in "ce"),
        Parameter("tau", 0, "s", "Transit time", (1e-15, 1e-6), 1, Needs.ACTIVE_S),
    )
    currents = """
        vt = kb * tamb / qe
        lg = ln(isat) + 1.55 * (tamb / tref - 1) / (ideality * vt)
        forward = grow(lg + vf / (ideality * vt)) - grow(lg)
        reverse = grow(lg + vr / (ideality * vt)) - grow(lg)
        lb_ = ln(ibase) + 1.6 * (tamb / tref - 1) / (nbase * vt)
        lost = grow(lb_ + vf / (nbase * vt)) - grow(lb_)
        """
    equations = Equations(
        nodes={"bx": "b", "cx": "c", "ei": "e", "si": "s"},
        probes=parasitics.PROBES | {"vf": ("bx", "ei"), "vr": ("bx", "cx")},
        junctions=("vf", "vr"),
        functions=(function("grow(x)", "Exponential", "y = exp(x) if x < 0 else 1 + x"),),
        stages=(stage("Currents", currents),),
        branches=(
            branch("cx", "ei", "forward - reverse"),
            branch("bx", "ei", "lost + gmin * vf", "c_e * vf + tau * forward"),
            branch("bx", "cx", "reverse + gmin * vr", "c_c * vr"),
            *parasitics.BRANCHES,
        ),
        leads=parasitics.leads("r_b", "r_c", "r_e"),
        noise=(
            Noise("shot", "cx", "ei", parse("2 * qe * abs(forward)")),
            *parasitics.noise("r_b", "r_c", "r_e", "tamb"),
        ),
    )
    model = Model("toy", "Ebers-Moll", (*table, *parasitics.TABLE), equations, parasitics.EFFECTS,
                  "ideality * vt * ln(ic / isat + 1)", {"is": "isat ibase"})  # fmt: skip

    def seed(direct):
        names = {"isat": "is", "ideality": "nf", "ibase": "ibei", "nbase": "nei", "r_b": "rbx", "r_c": "rcx"}
        carried = renamed(direct, names | {"r_e": "re", "c_c": "cjep", "c_e": "cje", "tau": "tf"}, "")
        return Seed(model.defaults | carried.values, carried.measured)

    limits = dict.fromkeys(("gummel_ic", "gummel_ib", "output_ic", "s_hot", "s_cold", "ft"), 60.0) | {"fmax": 200.0}
    form = ModuleForm(exponential=("grow", 0.0))
    return Family(model, seed, module_subcircuit, module_limitations, module=form, limits=limits, by_default=False)


@pytest.fixture
def toy():
    register(ebers_moll())
    yield
    del FAMILIES["toy"]


def test_a_family_from_outside_is_fitted_emitted_and_verified(toy, example_folder, tmp_path):
    result = build(example_folder / "recipe.toml", tmp_path, models=["toy"], jobs=1, simulator="ngspice")
    [verification] = result.verifications["toy"]
    assert verification.problems == []
    assert verification.values["gummel_ic"] < 5 and verification.figures[0].limit == 60
    passed = {check.name for check in verification.checks if check.status == "passed"}
    assert {"ngspice agrees with the engine", "Verilog-A in VACASK agrees with the engine"} <= passed
    assert read_parameters(tmp_path).models["toy"].values["ideality"] == pytest.approx(1.021, rel=0.03)
    for path in (
        "ngspice/demo.lib",
        "veriloga/demo_toy.va",
        "xyce/demo_toy.lib",
        "spectre/demo.scs",
        "ads/demo_toy.net",
    ):
        assert "demo_toy" in (tmp_path / path).read_text()


def names_in_code(source):
    """Return what a file's code says, less its comments and docstrings: there VBIC is also a simulator's device."""
    tree = ast.parse(source)
    prose = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in prose:
            yield node.value
        elif isinstance(node, ast.Name | ast.Attribute | ast.alias | ast.ImportFrom):
            yield getattr(node, "id", None) or getattr(node, "attr", None) or getattr(node, "name", None) or node.module


def naming(family, words):
    """A family is named by its name alone, as the end of a subcircuit's, in a list, or as a package."""
    return [word for word in words if re.search(rf"(^|[_.,]){family}($|[.,]|_t$)", word or "")]


@pytest.mark.parametrize("family", FAMILIES)
def test_nothing_outside_its_package_names_a_family(family):
    package, found = ROOT / "modelgen/families", []
    for path in (ROOT / "modelgen").rglob("*.py"):
        if not path.is_relative_to(package / family) and path != package / "registry.py":
            found += [f"{path.name}: {word}" for word in naming(family, names_in_code(path.read_text()))]
    for path in (path for folder in ("templates", "ngspice_decks") for path in (ROOT / folder).rglob("*.j2")):
        found += [
            f"{path.name}: {word}"
            for word in naming(family, re.findall(r"[\w.]+", JINJA_MACRO.sub("", path.read_text())))
        ]
    assert found == []


@pytest.mark.parametrize("code", ['if model == "hbt": pass', 'f"{name}_hbt"', "from modelgen.families import hbt"])
def test_that_search_finds_a_name(code):
    assert naming("hbt", names_in_code(code))
