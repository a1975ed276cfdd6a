"""Write output so that an interruption never leaves it half done."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path


def write_files(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write `files`, keyed by relative path, into `folder`. Other files there are left alone."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".modelgen-", dir=folder) as staging:
        staged = {name: Path(staging, str(index)) for index, name in enumerate(files)}
        for name, content in files.items():
            staged[name].write_bytes(content.encode() if isinstance(content, str) else content)
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
        for name, path in staged.items():
            os.replace(path, folder / name)  # noqa: PTH105
