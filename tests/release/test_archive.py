import hashlib
import os
import shutil
from dataclasses import replace

import pytest
from lxml import etree

from modelgen.cli import main
from modelgen.release.archive import release


@pytest.mark.parametrize("suffix", [".tar.gz", ".tar", ".zip"])
def test_the_bytes_depend_only_on_the_build(built, tmp_path, suffix):
    first, second = tmp_path / f"first{suffix}", tmp_path / "deep" / f"second{suffix}"
    assert release(built, first) == hashlib.sha256(first.read_bytes()).hexdigest()
    moved = built.rename(tmp_path / "moved")
    (moved / "ngspice/private.txt").write_text("not for release")
    for path in moved.rglob("*"):
        path.chmod(0o700)
        os.utime(path, (1e9, 1e9))
    release(moved, second)
    assert first.read_bytes() == second.read_bytes()

    shutil.unpack_archive(first, tmp_path / "unpacked")
    unpacked = tmp_path / "unpacked/demo"
    etree.XMLSchema(file=str(unpacked / "manifest.xsd")).assertValid(etree.parse(unpacked / "manifest.xml"))
    release(unpacked, second)
    assert first.read_bytes() == second.read_bytes()


def refusal(folder, tmp_path, capsys, name="a.zip"):
    status = main(["release", str(folder), "--out", str(tmp_path / name)])
    assert not (tmp_path / name).exists()
    return status, capsys.readouterr().err


@pytest.mark.parametrize("name", ["ngspice/demo.lib", "parameters.json", "verification.json", "ads/demo.net"])
def test_an_edited_or_missing_file_is_refused(built, tmp_path, capsys, name):
    (built / name).write_bytes((built / name).read_bytes() + b" ")
    status, message = refusal(built, tmp_path, capsys)
    assert status == 2 and f"{name} was edited" in message
    (built / name).unlink()
    assert f"{name} is missing" in refusal(built, tmp_path, capsys)[1]


def test_a_failed_build_is_refused_even_with_its_manifest_corrected(rebuilt, tmp_path, capsys):
    folder = rebuilt("macro", lambda found: replace(found, figures=(replace(found.figures[0], value=99.0),)))
    status, message = refusal(folder, tmp_path, capsys)
    assert status == 1 and "macro on 'demo" in message and "gummel_ic" in message
    manifest = folder / "manifest.xml"
    manifest.write_text(manifest.read_text().replace('result="failed"', 'result="passed"'))
    assert "manifest.xml was edited" in refusal(folder, tmp_path, capsys)[1]


def test_what_is_no_verified_build_is_refused(built, tmp_path, capsys):
    assert "must end in" in refusal(built, tmp_path, capsys, "a.rar")[1]
    assert "no such folder" in refusal(tmp_path / "absent", tmp_path, capsys)[1]
    assert "no manifest.xml" in refusal(built / "xyce", tmp_path, capsys)[1]
    main(["generate", str(built), "--out", str(built)])
    assert "not verified" in refusal(built, tmp_path, capsys)[1]
