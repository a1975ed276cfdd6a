"""Replace one build in a folder by another, so that a kill leaves either of them whole and the user loses nothing.

A twin of the folder is made beside it from hard links, given the new files, and exchanged with it in one step. The
real folder is then updated out of sight and exchanged back, so shells inside it, its owner and its rights survive.

Where no exchange is possible, the new files and a journal are written inside the folder first. Only renames follow,
with the manifest gone until the last of them, and `finish` completes them after a kill.
"""

import json
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path, PurePosixPath

from modelgen.files import check_room, digest, file_digest, move_over
from modelgen.release.system import exchange, locked, uninterrupted, write_to_disk

WORK = ".modelgen-pending"
JOURNAL = "journal.json"
MOST_LINKS = 5000  # a folder with more entries is updated in place


@dataclass(frozen=True)
class Change:
    """SHA-256 digests by relative path. The last of `new` marks a complete build."""

    new: dict[str, str]
    earlier: dict[str, str]  # what the last build wrote: a file that still has this digest is not the user's
    outdated: Sequence[str] = ()  # to be moved aside even if they are the user's
    format_version: int = 1


def is_inside(name: str) -> bool:
    """Tell whether a relative path stays in its folder on every system."""
    parts = PurePosixPath(name).parts
    return bool(parts) and parts[0] != "/" and ".." not in parts and not set(name) & set("\\:\0")


def replace_build(
    folder: Path, files: Mapping[str, bytes], earlier: Mapping[str, str], outdated: Sequence[str] = ()
) -> list[str]:
    """Write `files` and remove the rest of `earlier`. Return a line for each file of the user's that was in the way.

    The caller holds the folder's lock.
    """
    check_room(folder, files)
    folder = folder.resolve()
    change = Change({name: digest(content) for name, content in files.items()}, dict(earlier), outdated)
    try:
        notices = _by_exchange(folder, files, change) if _may_exchange(folder, change) else None
        if notices is None:
            _stage(folder / WORK, files, change)
            with uninterrupted():
                notices = _apply(folder, folder / WORK, change)
    finally:
        finish(folder)
    return notices


def finish(folder: Path) -> None:
    """Complete or clear away whatever an interrupted `replace_build` left."""
    folder = folder.resolve()
    inside, beside = folder / WORK, _beside(folder)
    if _is_own_folder(inside):
        if change := _read_journal(inside):
            with uninterrupted():
                _apply(folder, inside, change)
            (inside / JOURNAL).unlink()
        shutil.rmtree(inside)
    if _is_own_folder(beside):
        if (beside / "twin").exists():
            _dissolve(beside / "twin", folder, _read_journal(beside) or Change({}, {}))
        shutil.rmtree(beside)


def _beside(folder: Path) -> Path:
    return folder.parent / f"{WORK}-{digest(os.fsencode(folder.name))[:12]}"


def _is_own_folder(path: Path) -> bool:
    """In a shared folder, another user could have put something under this name."""
    if not os.path.isdir(path) or path.is_symlink():  # noqa: PTH112 - Path.is_dir raises where access is denied
        return False
    return path.name == WORK or not hasattr(os, "getuid") or path.stat().st_uid == os.getuid()


def _may_exchange(folder: Path, change: Change) -> bool:
    try:
        # A kill between the two exchanges would strand the user's shell in the hidden folder.
        holds_shell = Path.cwd().resolve().is_relative_to(folder)
    except OSError:
        holds_shell = False
    linked = any(_through_link(folder, name) for name in change.new)
    return not (holds_shell or linked or os.path.ismount(folder))


def _through_link(folder: Path, name: str) -> bool:
    return any((folder / parent).is_symlink() for parent in Path(name).parents[:-1])


def _by_exchange(folder: Path, files: Mapping[str, bytes], change: Change) -> list[str] | None:
    """Return None, with the folder untouched, if the system cannot do it this way."""
    work = _beside(folder)
    twin, spare = work / "twin", work / "spare"
    try:
        _stage(work, files, change)
        spare.mkdir()
        for index in range(len(files)):
            (spare / str(index)).hardlink_to(work / str(index))
        _link_tree(folder, twin, count())
        _apply(twin, spare, change)
    except OSError:
        return None
    with locked(twin), uninterrupted():
        if not exchange(twin, folder):
            return None
        notices = _apply(twin, work, change)
        exchange(twin, folder)  # should this fail, the twin serves as well
    return notices


def _stage(work: Path, files: Mapping[str, bytes], change: Change) -> None:
    work.mkdir()
    for index, content in enumerate(files.values()):
        write_to_disk(work / str(index), content)
    write_to_disk(work / "draft", json.dumps(asdict(change)).encode())
    (work / "draft").replace(work / JOURNAL)


def _read_journal(work: Path) -> Change | None:
    try:
        change = Change(**json.loads((work / JOURNAL).read_bytes()))
        sound = bool(change.new) and all(map(is_inside, (*change.new, *change.earlier, *change.outdated)))
    except (FileNotFoundError, ValueError, TypeError):
        return None
    return change if sound else None


def _link_tree(source: Path, copy: Path, counter: Iterator[int]) -> None:
    copy.mkdir()
    for path in source.iterdir():
        if next(counter) > MOST_LINKS or os.path.ismount(path):
            raise OSError("this folder cannot have a twin")
        if path.is_dir() and not path.is_symlink():
            _link_tree(path, copy / path.name, counter)
        else:
            os.link(path, copy / path.name, follow_symlinks=False)
    shutil.copystat(source, copy)


def _digest_of(path: Path) -> str:
    return "" if path.is_symlink() else file_digest(path)


def _apply(folder: Path, work: Path, change: Change) -> list[str]:
    """Move the staged files into place. Run again after a kill, it does what is left."""
    staged = {name: work / str(index) for index, name in enumerate(change.new) if (work / str(index)).exists()}
    stale = [name for name in dict.fromkeys((*change.earlier, *change.outdated)) if name not in change.new]
    found = {name: _digest_of(folder / name) for name in (*staged, *stale) if os.path.lexists(folder / name)}
    ours = {name for name, sha in found.items() if sha and sha in (change.earlier.get(name), change.new.get(name))}
    marker, notices = next(reversed(change.new)), []
    for name in sorted(found, key=lambda name: name != marker):
        if name in ours and (name == marker or name in stale) and not _through_link(folder, name):
            (folder / name).unlink()
        elif name not in ours and (name in staged or name in change.outdated):
            kept = _free_name(folder / name)
            (folder / name).rename(kept)
            notices.append(f"{name} was not as the last build left it, and is kept as {kept.name}")
        elif name in stale:
            notices.append(f"{name} is from an earlier build and out of date; it was edited or linked, so it stays")
    for name, path in staged.items():
        move_over(path, folder / name)
    for parent in {Path(name).parent for name in stale} - {Path()}:
        with suppress(OSError):  # it holds something else
            (folder / parent).rmdir()
    return notices


def _free_name(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.kept{number if number > 1 else ''}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _dissolve(twin: Path, folder: Path, change: Change, within: str = "") -> None:
    """Empty the twin. A file that the user made in it, and that exists nowhere else, goes into the folder."""
    (twin / within).chmod(0o700)
    for path in list((twin / within).iterdir()):
        name = path.relative_to(twin).as_posix()
        if path.is_dir() and not path.is_symlink():
            _dissolve(twin, folder, change, name)
            continue
        target, ours = folder / name, {change.new.get(name), change.earlier.get(name)} - {None}
        if path.lstat().st_nlink == 1 and not (ours and _digest_of(path) in ours):
            move_over(path, _free_name(target) if os.path.lexists(target) else target)
