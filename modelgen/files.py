"""Write output so that an interruption never leaves a file half done."""

import errno
import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from modelgen.errors import InputError


def as_bytes(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_digest(path: Path) -> str:
    """Return the SHA-256, or an empty text if there is no such file."""
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_files(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write `files`, keyed by relative path, into `folder`. Other files there are left alone."""
    check_room(folder, files)
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".modelgen-", dir=folder) as staging:
        staged = {name: Path(staging, str(index)) for index, name in enumerate(files)}
        for name, content in files.items():
            staged[name].write_bytes(as_bytes(content))
        for name, path in staged.items():
            move_over(path, folder / name)


def check_room(folder: Path, names: Iterable[str]) -> None:
    """Refuse, before anything is written, what would stop the writing half way."""
    for name in names:
        target = folder / name
        if target.is_dir() and not target.is_symlink():
            raise InputError("a file is to be written here, but this is a folder", target)
        parent = next(parent for parent in target.absolute().parents if os.path.lexists(parent))
        if not parent.is_dir():
            raise InputError("a folder is needed here, but this is a file", parent)
        if not os.access(parent, os.W_OK | os.X_OK):
            raise InputError("this folder cannot be written to", parent)


def move_over(source: Path, target: Path) -> None:
    """Put `source` in the place of `target` in one step, even if a link or a mount leads to another file system."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        source.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        with tempfile.TemporaryDirectory(prefix=".modelgen-", dir=target.parent) as near:
            shutil.copyfile(source, Path(near, "file")).replace(target)
        source.unlink()
