import json
from dataclasses import replace

import numpy as np
import pytest
from known_devices import sweep_of, with_every_effect

from modelgen.engine.circuit import Circuit
from modelgen.errors import InputError
from modelgen.example.grossman import published_parameters
from modelgen.families.registry import FAMILIES
from modelgen.families.vbic.equations import rereference
from modelgen.families.vbic.patches import at_temperature
from modelgen.formulas.expressions import evaluate
from modelgen.formulas.geometry import Sizing, instance_values, scaled, share_table, step_values
from modelgen.measurements.dataset import Geometry
from modelgen.simulators.ngspice import card_temperature as vbic_temperature
from modelgen.stored.parameter_file import format_parameters, read_parameters
from modelgen.verification.agreement.engine import engine_sweep

SIZING = Sizing(Geometry(2, 2e-6, 1e-7), {"nx": (1, 8), "le": (1e-6, 8e-6), "we": (1e-7, 1e-7)})


@pytest.mark.parametrize("model", (family.model for family in FAMILIES.values()), ids=FAMILIES)
def test_tables_are_consistent(model):
    assert len(model.parameters) == len(model.table)
    for row in model.table:
        assert row.limits[0] <= min(row.default, row.fit[0]) and max(row.default, row.fit[1]) <= row.limits[1], row.name
    for effect in model.effects:
        assert {effect.switch, *effect.shape} <= model.parameters.keys()
    names = [definition.name for definition in model.equations.body]
    assert len({*names, *model.parameters, *model.equations.probes}) == len(names) + len(model.table) + len(
        model.equations.probes
    )


@pytest.mark.parametrize("model", (family.model for family in FAMILIES.values()), ids=FAMILIES)
def test_the_emitted_geometry_law_is_the_fitted_one(model):
    random = np.random.default_rng(1)
    values = {row.name: random.uniform(1, 2) for row in model.table}
    values |= {row.name: random.uniform(*row.fit) for row in share_table(model, SIZING)}
    steps = step_values(SIZING, Geometry(5, 3e-6, 2e-7))
    numbers = instance_values(model, values, steps)
    for row in model.table:
        assert evaluate(scaled(row, values[row.name], values, steps), {}, {}) == pytest.approx(
            numbers[row.name], rel=1e-12
        )


def test_the_assumed_laws_are_physical():
    model = FAMILIES["vbic"].model
    values = dict.fromkeys(model.parameters, 1.0) | {row.name: row.default for row in share_table(model, SIZING)}
    four = instance_values(model, values, step_values(SIZING, Geometry(4, 2e-6, 1e-7)))
    wide = instance_values(model, values, step_values(SIZING, Geometry(1, 2e-6, 2e-7)))
    assert (four["is"], four["re"], four["nf"]) == (4, 0.25, 1)
    assert 0.25 < four["rth"] < 0.5  # the fingers heat each other
    assert wide["rbi"] == 2 and wide["iben"] < wide["is"] < 2


@pytest.mark.parametrize("kelvin", [233.15, 398.15])
def test_a_rereferenced_card_is_the_same_transistor(kelvin):
    card = with_every_effect("vbic")
    sweep = sweep_of(np.linspace(1.15, 1.3, 4) + 1.2e-3 * (298.15 - kelvin), 2.5, kelvin, hertz=[1e9, 2e10])
    forms = (card.extracted("vbic"), at_temperature(card.extracted("vbic"), kelvin))
    original, moved = (engine_sweep(Circuit.of(each.model, each.instance(), each.tnom), sweep) for each in forms)
    np.testing.assert_allclose([moved.ic, moved.ib], [original.ic, original.ib], rtol=1e-6, atol=0)
    np.testing.assert_allclose(moved.s, original.s, rtol=0, atol=1e-6)


@pytest.mark.parametrize("kelvin", [233.15, 398.15])
def test_verifications_own_temperature_laws_agree_with_the_engines(kelvin):
    card = with_every_effect("vbic").instance("vbic") | {"tnom": 25.0}
    complete = dict.fromkeys(vbic_temperature.NEEDED, 1.0) | {"xisr": 0, "dear": 0} | card
    theirs, ours = vbic_temperature.rereferenced(complete, kelvin), rereference(card, kelvin)
    assert {name: theirs[name] for name in ours} == pytest.approx(ours, rel=2e-3, abs=0)  # k/q differs a little


def test_a_parameter_file_round_trips(tmp_path):
    parameters = replace(published_parameters(), remark='[\n[\n[\n0\n]\n]\n] "µm"')
    (tmp_path / "parameters.json").write_text(format_parameters(parameters))
    assert read_parameters(tmp_path) == parameters


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda d: d.update(format_version=3), "format version 3"),
        (lambda d: d.update(name="a\n.control"), "must be a letter"),
        (lambda d: d["models"]["vbic"]["parameters"].pop("re"), "re is missing"),
        (
            lambda d: d["models"]["vbic"]["parameters"]["re"].update(value=-1),
            r"line \d+: models.vbic.parameters.re: -1 is outside",
        ),
        (lambda d: d["models"]["vbic"]["parameters"]["re"].update(value=float("nan")), "outside the legal"),
        (lambda d: d["models"]["vbic"]["parameters"]["re"].update(value="high"), "valid number"),
        (lambda d: d["models"]["vbic"]["parameters"]["cje"].update(unit="fF"), "unit must stay 'F'"),
    ],
)
def test_a_damaged_parameter_file_is_refused_by_name(tmp_path, edit, cause):
    document = json.loads(format_parameters(published_parameters()))
    edit(document)
    (tmp_path / "p.json").write_text(json.dumps(document, indent=1))
    with pytest.raises(InputError, match=cause):
        read_parameters(tmp_path / "p.json")
