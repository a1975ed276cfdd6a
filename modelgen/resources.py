"""Find the folders that sit at the top of a checkout and inside the package in a wheel."""

from pathlib import Path
from typing import Literal


def resource_folder(name: Literal["templates", "ngspice_decks", "examples"]) -> Path:
    """Return the folder of that name, wherever this installation keeps it."""
    package = Path(__file__).resolve().parent
    installed = package / "_data" / name
    return installed if installed.is_dir() else package.parent / name
