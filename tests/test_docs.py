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
    (tmp_path / "data").symlink_to(DATA)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path}
    for language, code in blocks(page, "sh", "python"):
        command = ["bash", "-euo", "pipefail", "-c", code] if language == "sh" else [sys.executable, "-c", code]
        run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert run.returncode == 0, f"{code}\n{run.stdout[-2000:]}\n{run.stderr[-2000:]}"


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
