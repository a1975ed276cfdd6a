"""The script that both CI files run, on a repository of two recipes of which the first is broken."""

import os
import subprocess
import sys
from pathlib import Path

from modelgen.files import write_files
from modelgen.resources import resource_folder


def test_it_packs_what_passes_and_repeats_byte_for_byte(example_folder, tmp_path):
    recipe = (example_folder / "recipe.toml").read_text().replace("[range]", 'models = ["macro"]\n[range]')
    recipe += f"\n[[structure]]\ndata = '{example_folder}'\n"
    write_files(tmp_path, {"recipes/good.toml": recipe, "recipes/broken.toml": "name = "})
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

    def run():
        script = resource_folder("examples") / "ci/build_models.sh"
        return subprocess.run(["sh", script], cwd=tmp_path, env=environment, capture_output=True, text=True)

    first = run()
    assert first.returncode == 1 and "broken: FAILED" in first.stderr and "good: packed" in first.stdout, first.stderr
    (tmp_path / "recipes/broken.toml").unlink()
    (tmp_path / "dist").rename(tmp_path / "released")
    (tmp_path / "build").rename(tmp_path / "earlier")
    second = run()
    assert second.returncode == 0 and "No regression" in second.stdout
    assert (tmp_path / "dist/good.tar.gz").read_bytes() == (tmp_path / "released/good.tar.gz").read_bytes()
