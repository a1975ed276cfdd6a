"""A build replaces the one before it whole, and nothing of the user's is lost. The kills are real."""

import itertools
import multiprocessing
import os
import shutil
import signal
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from modelgen.errors import InputError
from modelgen.example.grossman import published_parameters
from modelgen.files import write_files
from modelgen.pipeline.generate import generate
from modelgen.release import folder as folder_module
from modelgen.release.folder import finish
from modelgen.release.output import write_output
from modelgen.release.system import exchange

FULL = published_parameters("dut")
SMALL = replace(FULL, models={"macro": FULL.models["macro"]})
OLD = {"a.json": "old", "lib/a.lib": "old", "lib/gone.lib": "old", "gone/b.va": "old", "lib/edited.lib": "old"}
NEW = {"a.json": "new", "lib/a.lib": "new", "lib/edited.lib": "new", "more/c.scs": "new"}
USERS = {"notes.txt": "mine", "lib/mine.lib": "mine", "data/deep/g.mdm": "mine", "lib/edited.lib": "edited"}
FORK = multiprocessing.get_context("fork")


def contents(folder, hidden=True):
    files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    return {name: content for name, content in files.items() if hidden or not name.startswith(".")}


def used_folder(folder):
    write_output(folder, SMALL, OLD)
    write_files(folder, USERS)
    return folder


def interrupted(folder, step, number, inside):
    """Rebuild in a child that gets a signal just before its so-manyth call to the file system. Tell if it ended."""

    def child():
        calls = itertools.count()

        def hook(event, arguments):
            if (
                event.startswith(("os.", "open", "shutil.", "ctypes.dlsym"))
                and event != "os.kill"
                and next(calls) == step
            ):
                os.kill(os.getpid(), number)

        if inside:
            os.chdir(folder)
        sys.addaudithook(hook)
        write_output(folder, SMALL, NEW)
        os._exit(0)

    process = FORK.Process(target=child)
    process.start()
    process.join()
    assert process.exitcode in (0, -number)
    return process.exitcode == 0


@pytest.fixture
def states(tmp_path):
    folder = used_folder(tmp_path / "reference")
    old = contents(folder)
    write_output(folder, SMALL, NEW)
    return old, contents(folder)


def kills(tmp_path, number, inside):
    original = used_folder(tmp_path / "original")
    for step in itertools.count():
        folder = shutil.copytree(original, tmp_path / str(step) / "out")
        if interrupted(folder, step, number, inside):
            assert step > 30
            return
        yield folder


def test_a_kill_at_every_step_leaves_one_build_whole(tmp_path, states):
    if not exchange(tmp_path / "reference", tmp_path / "reference"):
        pytest.skip("this system cannot exchange folders")
    seen = set()
    for folder in kills(tmp_path, signal.SIGKILL, inside=False):
        seen.add(states.index(contents(folder)))
        write_output(folder, SMALL, NEW)
        assert contents(folder) == states[1] and list(folder.parent.iterdir()) == [folder]
    assert seen == {0, 1}


def test_a_kill_in_the_working_directory_is_marked_and_completed(tmp_path, states):
    for folder in kills(tmp_path, signal.SIGKILL, inside=True):
        found = contents(folder, hidden=False)
        assert found in states or "manifest.xml" not in found
        assert b"edited" in found.values()
        finish(folder)
        assert contents(folder) in states


def test_a_request_to_terminate_waits_for_the_last_rename(tmp_path, states):
    for folder in kills(tmp_path, signal.SIGTERM, inside=True):
        assert contents(folder, hidden=False) in states


@pytest.mark.parametrize("way", ["exchange", "working directory", "no exchange", "many files"])
def test_only_unedited_files_of_the_last_build_go(tmp_path, monkeypatch, way):
    folder = used_folder(tmp_path / "out")
    write_files(folder, {"lib/gone.lib": "edited too", "more/c.scs": "never generated", "lib/edited.lib.kept": "older"})
    (folder / "link").symlink_to("data")
    (folder / "empty").mkdir()
    folder.chmod(0o750)
    before = folder.stat()
    if way == "working directory":
        monkeypatch.chdir(folder)
    elif way == "no exchange":
        monkeypatch.setattr(folder_module, "exchange", lambda first, second: False)
    elif way == "many files":
        monkeypatch.setattr(folder_module, "MOST_LINKS", 3)
    notices = write_output(Path() if way == "working directory" else folder, SMALL, NEW)
    kept = {"lib/edited.lib.kept": "older", "lib/edited.lib.kept2": "edited", "more/c.scs.kept": "never generated"}
    found = {name: content.decode() for name, content in contents(folder).items() if name != "manifest.xml"}
    assert found == USERS | NEW | kept | {"lib/gone.lib": "edited too"}
    assert sorted(line.split()[0] for line in notices) == ["lib/edited.lib", "lib/gone.lib", "more/c.scs"]
    assert (folder / "link").is_symlink() and (folder / "empty").is_dir() and not (folder / "gone").exists()
    assert (folder.stat().st_ino, folder.stat().st_mode) == (before.st_ino, before.st_mode)
    assert list(tmp_path.iterdir()) == [folder]


@pytest.mark.parametrize("moment", [1, 2])
def test_a_file_saved_during_the_exchange_survives(tmp_path, monkeypatch, moment):
    folder, calls = used_folder(tmp_path / "out"), itertools.count(1)

    def saving(first, second):
        if next(calls) == moment:
            (folder / "lib/late.txt").write_text("late")
        return exchange(first, second)

    monkeypatch.setattr(folder_module, "exchange", saving)
    write_output(folder, SMALL, NEW)
    assert (folder / "lib/late.txt").read_text() == "late"


def test_builds_at_the_same_time_do_not_mix(tmp_path):
    def build(tag):
        for _ in range(8):
            write_output(tmp_path / "out", SMALL, {f"lib/{tag}.lib": tag, "a.json": tag})

    processes = [FORK.Process(target=build, args=(tag,)) for tag in "xyz"]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    found = contents(tmp_path / "out")
    assert [process.exitcode for process in processes] == [0, 0, 0]
    assert found.keys() == {"a.json", "manifest.xml", f"lib/{found['a.json'].decode()}.lib"}


def test_links_are_written_through_but_nothing_is_deleted_behind_them(tmp_path):
    folder, shared = used_folder(tmp_path / "out"), tmp_path / "shared"
    (folder / "lib").rename(shared)
    (folder / "lib").symlink_to("../shared")
    (tmp_path / "alias").symlink_to(folder)
    write_output(tmp_path / "alias", SMALL, NEW)
    assert (tmp_path / "alias").is_symlink() and (folder / "lib").is_symlink()
    assert (shared / "a.lib").read_text() == "new" and (shared / "gone.lib").exists()


def test_a_manifest_cannot_point_outside_its_folder(tmp_path):
    folder = used_folder(tmp_path / "out")
    (tmp_path / "victim").write_text("old")
    manifest = folder / "manifest.xml"
    manifest.write_text(manifest.read_text().replace("gone/b.va", "../victim"))
    write_output(folder, SMALL, NEW)
    assert (tmp_path / "victim").exists() and (folder / "manifest.xml.kept").exists()


@pytest.mark.parametrize("obstacle", ["more", "more/c.scs/inside"])
def test_an_obstacle_is_named_before_anything_changes(tmp_path, obstacle):
    folder = used_folder(tmp_path / "out")
    write_files(folder, {obstacle: "mine"})
    before = contents(folder)
    with pytest.raises(InputError, match="more"):
        write_output(folder, SMALL, NEW)
    assert contents(folder) == before


def test_another_name_and_fewer_models_leave_nothing_stale(tmp_path):
    generate(FULL, tmp_path / "used")
    for name in ("used", "fresh"):
        generate(replace(SMALL, name="other"), tmp_path / name)
    assert contents(tmp_path / "used") == contents(tmp_path / "fresh")
    assert not (tmp_path / "used/veriloga").exists()


def test_results_that_no_manifest_lists_are_moved_aside_but_a_users_page_is_not(tmp_path):
    write_files(tmp_path / "out", {"verification.json": '{"modelgen": "0.1.0"}', "report.html": "my own page"})
    generate(SMALL, tmp_path / "out")
    found = contents(tmp_path / "out")
    assert "verification.json" not in found and {"verification.json.kept", "report.html"} <= found.keys()
