import shutil
from dataclasses import replace

import pytest

from modelgen.cli import main
from modelgen.release.archive import release
from modelgen.release.diff import diff
from modelgen.verification.results import Check


def scaled(parameters, model, **factors):
    stored = parameters.models[model]
    values = {n: replace(stored.parameters[n], value=stored.values[n] * factor) for n, factor in factors.items()}
    return parameters.models | {model: replace(stored, parameters=stored.parameters | values)}


@pytest.mark.parametrize("form", ["", "parameters.json", "a.tar.gz", "a.zip"])
def test_a_build_equals_itself_in_any_form(built, capsys, form):
    if form.startswith("a."):
        release(built, built / form)
    assert main(["diff", str(built), str(built / form)]) == 0
    text = capsys.readouterr().out
    assert text.count("no change") == 3 and "Peak fT" in text and text.endswith("No regression\n")
    assert ("gummel_ic" in text) == (form != "parameters.json") == ("not compared" not in text)


def test_a_parameter_and_its_figure_of_merit(example_build, built, rebuilt):
    new = rebuilt(models=scaled(example_build[0].parameters, "vbic", rth=1.08))
    found = diff(built, new)
    [row] = found.parameters["vbic"]
    assert (row.name, row.unit, row.percent) == ("rth", "K/W", pytest.approx(8, abs=1e-9))
    assert found.regressions == ["vbic: Thermal resistance moved by +8 % (limit 5 %)"]
    assert [main(["diff", str(built), str(new), *more]) for more in ([], ["--merit-limit", "9"])] == [1, 0]


def test_a_slower_transistor_shows_in_ft(example_build, built, rebuilt):
    found = diff(built, rebuilt(models=scaled(example_build[0].parameters, "macro", tf=1.5)))
    assert any(line.startswith("macro: Peak fT moved by -") for line in found.regressions)


@pytest.mark.parametrize(
    ("step", "limit", "status"),
    [(0.6, [], 1), (0.4, [], 0), (-0.01, ["--fit-limit", "0"], 0), (0.4, ["--fit-limit", "0.3"], 1)],
)
def test_a_worse_fit_fails_beyond_the_limit(built, rebuilt, capsys, step, limit, status):
    def worse(found):
        return replace(
            found, figures=(replace(found.figures[0], value=found.figures[0].value + step), *found.figures[1:])
        )

    assert main(["diff", str(built), str(rebuilt("hbt", worse)), *limit]) == status
    assert ("gummel_ic rose" in capsys.readouterr().out) == bool(status)


def test_losses_are_regressions_and_gains_are_not(example_build, built, rebuilt):
    parameters = example_build[0].parameters
    for changes, expected in (
        ({"models": {"vbic": parameters.models["vbic"]}}, "the model macro is gone"),
        ({"bias_range": replace(parameters.bias_range, vce=(1.0, 3.0))}, "the valid vce was 1 to 4 V and is 1 to 3 V"),
        ({"change": lambda found: found.with_checks([Check.judge("kinks", False, "")])}, "now fails: kinks"),
        ({"change": lambda found: replace(found, figures=found.figures[1:])}, "gummel_ic is gone"),
    ):
        new = rebuilt(**changes)
        assert expected in diff(built, new).regressions[0]
        assert not diff(new, built).regressions


def test_a_folder_that_lost_its_verification_is_a_regression(built, tmp_path):
    new = shutil.copytree(built, tmp_path / "new")
    (new / "parameters.json").write_text((new / "parameters.json").read_text() + " ")
    assert diff(built, new).regressions == ["the fit is not compared: the new one was edited after its build"]


def test_bad_arguments_are_named(built, tmp_path, capsys):
    release(built, tmp_path / "cut.tar.gz")
    (tmp_path / "cut.tar.gz").write_bytes((tmp_path / "cut.tar.gz").read_bytes()[:3000])
    (tmp_path / "text.zip").write_text("no archive")
    shutil.make_archive(tmp_path / "other", "zip", built / "xyce")
    for name, cause in (
        ("absent", "no such"),
        ("cut.tar.gz", "damaged"),
        ("text.zip", "damaged"),
        ("other.zip", "holds no"),
    ):
        assert main(["diff", str(tmp_path / name), str(built)]) == 2
        assert cause in capsys.readouterr().err
    assert main(["diff", str(built), str(built), "--fit-limit", "nan"]) == 2
