"""Write a build into its folder, with its manifest, in the place of the build that was there."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from modelgen.errors import InputError
from modelgen.files import as_bytes, check_room, digest, file_digest, write_files
from modelgen.release.folder import finish, replace_build
from modelgen.release.manifest import MANIFEST, Verifications, manifest_xml, parse_manifest
from modelgen.release.system import locked
from modelgen.stored.parameter_set import ParameterSet

EVIDENCE = ("verification.json", "junit.xml", "report.html")


def input_digests(files: Iterable[Path], bases: Sequence[Path]) -> dict[str, str]:
    """Return each file's SHA-256, by its path from the first of `bases` that holds it, or else by its name."""
    folders = [base if base.is_dir() else base.parent for base in map(Path.resolve, bases)]
    found: dict[str, str] = {}
    for path in dict.fromkeys(map(Path.resolve, files)):
        name = next((path.relative_to(f).as_posix() for f in folders if path.is_relative_to(f)), path.name)
        found[f"{name} ({len(found) + 1})" if name in found else name] = file_digest(path)
    return dict(sorted(found.items()))


def write_output(
    out: Path,
    parameters: ParameterSet,
    files: Mapping[str, str | bytes],
    inputs: Mapping[str, str] | None = None,
    verifications: Verifications | None = None,
) -> list[str]:
    """Write `files` and their manifest. Return a line for each file of the user's that was in the way."""
    contents = {name: as_bytes(content) for name, content in files.items()}
    contents[MANIFEST] = manifest_xml(parameters, contents, inputs or {}, verifications or {})
    check_room(out, contents)
    out.mkdir(parents=True, exist_ok=True)
    with locked(out):
        finish(out)
        outdated = [name for name in EVIDENCE if name not in contents and _is_evidence(out / name)]
        return replace_build(out, contents, _earlier(out / MANIFEST), outdated)


def write_step(out: Path, files: Mapping[str, str | bytes]) -> list[str]:
    """Write the files of one step alone. Return a warning if they take the place of a build's own."""
    listed = _earlier(out / MANIFEST)
    changed = [name for name, content in files.items() if listed.get(name) not in (None, digest(as_bytes(content)))]
    write_files(out, files)
    if not changed:
        return []
    return [
        f"Replaced {', '.join(changed)} of the build in {out}, whose other files no longer match. "
        "`modelgen build` or `modelgen generate` makes the folder whole again."
    ]


def _earlier(path: Path) -> dict[str, str]:
    """Without a readable manifest, every file in the folder counts as the user's."""
    if not path.is_file():
        return {}
    content = path.read_bytes()
    try:
        manifest = parse_manifest(content)
    except InputError:
        return {}
    return manifest.outputs | ({MANIFEST: digest(content)} if manifest.intact else {})


def _is_evidence(path: Path) -> bool:
    return path.is_file() and b"modelgen" in path.read_bytes()
