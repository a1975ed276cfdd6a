"""A build whose verification.json is of version 1 can still be compared and released."""

import json
import tarfile

from shared_data import ROOT

from modelgen.cli import main
from modelgen.release.archive import release
from modelgen.release.manifest import parse_manifest
from modelgen.release.output import write_output


def test_diff_and_release_take_it_whole(example_build, tmp_path):
    build, out = example_build
    old = (ROOT / "tests/format_1/verification.json").read_bytes()
    assert json.loads(old)["format_version"] == 1
    manifest = parse_manifest((out / "manifest.xml").read_bytes())
    files = {name: (out / name).read_bytes() for name in manifest.outputs} | {"verification.json": old}
    write_output(tmp_path / "old", build.parameters, files, manifest.inputs, build.verifications)
    assert main(["diff", str(tmp_path / "old"), str(out)]) == 0
    release(tmp_path / "old", tmp_path / "old.tar.gz")
    with tarfile.open(tmp_path / "old.tar.gz") as archive:
        [member] = [name for name in archive.getnames() if name.endswith("verification.json")]
        assert archive.extractfile(member).read() == old
