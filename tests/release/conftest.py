import shutil
from dataclasses import replace

import pytest

from modelgen.release.manifest import parse_manifest
from modelgen.release.output import write_output
from modelgen.stored.parameter_file import format_parameters


@pytest.fixture
def built(example_build, tmp_path):
    """A copy of the built example."""
    return shutil.copytree(example_build[1], tmp_path / "built")


@pytest.fixture
def rebuilt(example_build, tmp_path):
    """Write the example again with other parameters, or with `change` applied to the verification of one model."""
    build, out = example_build
    manifest = parse_manifest((out / "manifest.xml").read_bytes())

    def write(model="vbic", change=lambda verification: verification, **fields):
        parameters = replace(build.parameters, **fields)
        files = {name: (out / name).read_bytes() for name in manifest.outputs}
        files["parameters.json"] = format_parameters(parameters)
        found = {m: tuple(map(change, each)) if m == model else each for m, each in build.verifications.items()}
        write_output(tmp_path / "rebuilt", parameters, files, manifest.inputs, {m: found[m] for m in parameters.models})
        return tmp_path / "rebuilt"

    return write
