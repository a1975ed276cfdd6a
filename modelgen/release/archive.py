"""Pack a verified build into an archive whose bytes depend on nothing but the files, and read one back."""

import gzip
import io
import tarfile
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from modelgen.errors import InputError
from modelgen.files import digest, write_files
from modelgen.release.folder import finish
from modelgen.release.manifest import MANIFEST, SCHEMA, Manifest, parse_manifest
from modelgen.release.system import locked

SUFFIXES = (".tar.gz", ".tgz", ".tar", ".zip")
FIXED_TIME = 315532800  # 1980-01-01, the earliest that a zip file holds
MODE = 0o644
MOST_BYTES = 20_000_000  # of one file that is read from an archive


class FailedBuild(InputError):
    """The build is whole, but outside its limits."""


def release(folder: Path | str, out: Path | str) -> str:
    """Pack the build in `folder` into `out`, a .tar.gz, .tgz, .tar or .zip file, and return its SHA-256.

    Only the manifest, its schema and the files that it lists go in, under a folder named after the model.
    """
    folder, out = Path(folder), Path(out)
    if not out.name.lower().endswith(SUFFIXES):
        raise InputError(f"the archive's name must end in one of {', '.join(SUFFIXES)}", out)
    manifest, files = verified_files(folder)
    members = {f"{manifest.name}/{name}": content for name, content in sorted(files.items())}
    packed = _zip(members) if out.suffix.lower() == ".zip" else _tar(members, out.suffix.lower() != ".tar")
    write_files(out.parent, {out.name: packed})
    return digest(packed)


def verified_files(folder: Path) -> tuple[Manifest, dict[str, bytes]]:
    """Return the files of a build that passed and has not changed since. Each is read once."""
    if not folder.is_dir():
        raise InputError("this is not the folder of a build" if folder.exists() else "no such folder", folder)
    with locked(folder):
        finish(folder)
        if not (folder / MANIFEST).is_file():
            raise InputError(f"there is no {MANIFEST}; make the release with `modelgen build`", folder)
        files = {MANIFEST: (folder / MANIFEST).read_bytes()}
        manifest = parse_manifest(files[MANIFEST], folder / MANIFEST)
        files |= {name: (folder / name).read_bytes() for name in manifest.outputs if (folder / name).is_file()}
    faults = [f"{MANIFEST} was edited"] * (not manifest.intact)
    for name, sha in manifest.outputs.items():
        if name not in files or digest(files[name]) != sha:
            faults.append(f"{name} {'was edited' if name in files else 'is missing'}")
    if faults:
        raise InputError(f"not released, because since the build {', '.join(faults)}; build it again", folder)
    if manifest.result == "not run":
        raise InputError(
            "not released, because these files were generated but not verified; use `modelgen build`", folder
        )
    if manifest.result != "passed":
        failures = "; ".join(
            f"{r.model} on {r.dataset!r}: {', '.join(r.problems)}" for r in manifest.results if not r.passed
        )
        raise FailedBuild(f"not released, because the verification failed ({failures})", folder)
    return manifest, files | {SCHEMA.name: SCHEMA.read_bytes()}


def _tar(members: Mapping[str, bytes], compressed: bool) -> bytes:
    plain, packed = io.BytesIO(), io.BytesIO()
    with tarfile.open(fileobj=plain, mode="w", format=tarfile.PAX_FORMAT) as archive:
        for name, content in members.items():
            info = tarfile.TarInfo(name)
            info.size, info.mtime, info.mode = len(content), FIXED_TIME, MODE
            archive.addfile(info, io.BytesIO(content))
    if not compressed:
        return plain.getvalue()
    with gzip.GzipFile("", "wb", 9, packed, mtime=0) as stream:
        stream.write(plain.getvalue())
    return packed.getvalue()


def _zip(members: Mapping[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            info = zipfile.ZipInfo(name)
            info.create_system, info.external_attr = 3, (0o100000 | MODE) << 16  # a plain Unix file
            archive.writestr(info, content, zipfile.ZIP_DEFLATED, 9)
    return packed.getvalue()


def read_members(path: Path, names: tuple[str, ...]) -> dict[str, bytes]:
    """Return those of `names` that lie at the top of an archive or of its one folder. Nothing is unpacked to disk."""

    def wanted(member: str, size: int) -> bool:
        parts = PurePosixPath(member).parts
        return 0 < len(parts) <= 2 and parts[-1] in names and size <= MOST_BYTES

    try:
        if path.suffix.lower() == ".zip":
            with zipfile.ZipFile(path) as zipped:
                found = [(i.filename, zipped.read(i)) for i in zipped.infolist() if wanted(i.filename, i.file_size)]
        else:
            with tarfile.open(path) as tarred:
                streams = ((i.name, tarred.extractfile(i)) for i in tarred if i.isfile() and wanted(i.name, i.size))
                found = [(name, stream.read()) for name, stream in streams if stream]
    except (tarfile.TarError, zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError):
        raise InputError("this archive is damaged, or not of the kind that its name says", path) from None
    if len({PurePosixPath(name).parent for name, _ in found}) > 1:
        raise InputError("this archive holds more than one build", path)
    return {PurePosixPath(name).name: content for name, content in found}
