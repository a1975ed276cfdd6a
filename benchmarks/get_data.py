"""Get the public measurements with git, at the pinned commits: python benchmarks/get_data.py

They go into the folder that MODELGEN_DATA names, or else into data/ in this checkout. Each file is taken by its
SHA-256, as listed in public_data.toml, so what is there afterwards is what the published figures rest on.
"""

import hashlib
import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

from modelgen.errors import ModelgenError, SetupError
from modelgen.files import write_files

LISTING = Path(__file__).with_name("public_data.toml")
DEFAULT_FOLDER = Path(__file__).resolve().parents[1] / "data"


def digest(path: Path) -> str:
    """Line ends do not count, since git may change them."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def git(folder: Path, *arguments: str) -> None:
    try:
        run = subprocess.run(["git", "-C", folder, *arguments], capture_output=True, text=True, errors="replace")
    except FileNotFoundError:
        raise SetupError("git is not installed") from None
    if run.returncode:
        raise SetupError(f"git {arguments[0]} failed: {run.stderr.strip()}")


def get(source: dict[str, Any], folder: Path) -> int:
    """Add the files of one source that `folder` lacks, and return their number. A changed file is never replaced."""
    wanted = {name: sha for name, sha in source["files"].items() if not (folder / name).exists()}
    for name, sha in source["files"].items():
        if name not in wanted and digest(folder / name) != sha:
            raise SetupError(f"{folder / name} is not the published file; move it away and run this again")
    if not wanted:
        return 0
    with tempfile.TemporaryDirectory(prefix="modelgen-") as scratch:
        clone = Path(scratch)
        git(clone, "clone", "--quiet", "--filter=blob:none", "--no-checkout", "--", source["url"], ".")
        git(clone, "sparse-checkout", "set", source["folder"])
        git(clone, "checkout", "--quiet", "--detach", source["commit"])
        found = {digest(path): path for path in (clone / source["folder"]).rglob("*") if path.is_file()}
        if lacking := [name for name, sha in wanted.items() if sha not in found]:
            raise SetupError(
                f"{source['url']} at {source['commit']} has no file with the hash of {lacking[0]}"
                f" ({len(lacking)} of {len(wanted)} are lacking); nothing was written"
            )
        write_files(folder, {name: found[sha].read_bytes() for name, sha in wanted.items()})
    return len(wanted)


def main(listing: Path = LISTING) -> int:
    folder = Path(os.environ.get("MODELGEN_DATA") or DEFAULT_FOLDER).expanduser()
    try:
        for source in tomllib.loads(listing.read_text())["source"]:
            print(f"{source['credit']}: {source['url']} at {source['commit']}", flush=True)
            print(f"  {get(source, folder)} new of {len(source['files'])} files in {folder}")
    except (ModelgenError, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
