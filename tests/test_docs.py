"""Every command and example in the manual runs, beside a built copy of the bundled example."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from shared_data import DATA, ROOT

from modelgen.cli import build, example, parser
from modelgen.recipe.loading import parse_recipe

PAGES = [ROOT / "README.md", ROOT / "models/README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```$", page.read_text(), re.MULTILINE | re.DOTALL)
    return [(language, code) for language, code in found if language in languages]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh", "python")], ids=lambda page: page.name)
def test_commands_run(page, example_folder, example_build, tmp_path):
    shutil.copytree(example_folder, tmp_path / "demo")
    shutil.copytree(example_build[1], tmp_path / "out")
    if "ihp_sg13g2" in str(blocks(page, "sh", "python")) and not (DATA / "ihp_sg13g2").is_dir():
        pytest.skip(f"the public measurements are not at {DATA}")
    if "ngspice -b" in str(blocks(page, "sh")) and not shutil.which("ngspice"):
        pytest.skip("the ngspice program is not installed")
    (tmp_path / "data").symlink_to(DATA)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path}
    for language, code in blocks(page, "sh", "python"):
        command = ["bash", "-euo", "pipefail", "-c", code] if language == "sh" else [sys.executable, "-c", code]
        run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert run.returncode == 0, f"{code}\n{run.stdout[-2000:]}\n{run.stderr[-2000:]}"
    if page.name == "tutorial.md":
        the_amplifier_is_as_described(page.read_text(), run.stdout)


def the_amplifier_is_as_described(text, printed):
    volts, decibels = re.search(r"collector sits at ([\d.]+) V.* 1 GHz is ([\d.]+) dB", text).groups()
    found = dict(re.findall(r"^(v\(c\)|gain) += +(\S+)", printed, re.MULTILINE))
    assert float(found["v(c)"]) == pytest.approx(float(volts), abs=0.1)
    assert float(found["gain"]) == pytest.approx(float(decibels), abs=0.3)


def test_the_tutorial_builds_as_the_fixtures_do():
    """Its other commands run above, on what the fixtures made."""
    commands = [parser().parse_args(code.split()[1:]) for _, code in blocks(ROOT / "docs/tutorial.md", "bash")]
    assert [command.run for command in commands] == [example.run, build.run]
    assert (commands[1].input, commands[1].out) == (commands[0].folder / "recipe.toml", Path("out"))


def test_recipes_load():
    recipes = [parse_recipe(code) for page in PAGES for _, code in blocks(page, "toml")]
    assert len(recipes) > 5


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)$", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_parameter_tables_are_current():
    generator = runpy.run_path(str(ROOT / "docs/generate_tables.py"))
    assert generator["PAGE"].read_text() == generator["page"]()


def test_the_reference_pages_are_current():
    for path, page in runpy.run_path(str(ROOT / "docs/generate_reference.py"))["PAGES"].items():
        assert path.read_text(encoding="utf-8") == page(), "run python docs/generate_reference.py"
