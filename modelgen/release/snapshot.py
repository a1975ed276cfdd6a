"""A build as `modelgen diff` sees it, from a folder, an archive or a parameters.json."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from modelgen.errors import InputError
from modelgen.files import digest
from modelgen.release.archive import SUFFIXES, read_members
from modelgen.release.folder import finish
from modelgen.release.manifest import MANIFEST, Manifest, parse_manifest
from modelgen.release.system import locked
from modelgen.stored.parameter_file import read_parameters
from modelgen.stored.parameter_set import ParameterSet

PARAMETERS = "parameters.json"


@dataclass(frozen=True)
class Snapshot:
    parameters: ParameterSet
    manifest: Manifest | None = None  # only if it holds a verification of these very parameters
    why_unverified: str = ""
    bare: bool = False  # named as a parameter file, so no verification is expected


def read_snapshot(path: Path) -> Snapshot:
    if not path.exists():
        raise InputError("no such file or folder", path)
    if path.is_dir():
        with locked(path):
            finish(path)
            parameters = read_parameters(path)
            files = {name: (path / name).read_bytes() for name in (PARAMETERS, MANIFEST) if (path / name).is_file()}
    elif path.name.lower().endswith(SUFFIXES):
        files = read_members(path, (PARAMETERS, MANIFEST))
        parameters = _unpacked(path, files)
    else:
        return Snapshot(read_parameters(path), None, "is a parameter file", bare=True)
    if MANIFEST not in files:
        return Snapshot(parameters, None, "has no manifest")
    manifest = parse_manifest(files[MANIFEST], path / MANIFEST)
    if not manifest.intact or manifest.outputs.get(PARAMETERS) != digest(files[PARAMETERS]):
        return Snapshot(parameters, None, "was edited after its build")
    return Snapshot(parameters, manifest) if manifest.results else Snapshot(parameters, None, "was not verified")


def _unpacked(archive: Path, files: dict[str, bytes]) -> ParameterSet:
    if PARAMETERS not in files:
        raise InputError(f"this archive holds no {PARAMETERS}", archive)
    with tempfile.TemporaryDirectory(prefix="modelgen-") as folder:
        Path(folder, PARAMETERS).write_bytes(files[PARAMETERS])
        try:
            return read_parameters(Path(folder))
        except InputError as error:
            raise InputError(error.cause, archive / PARAMETERS, error.line) from None
