"""Write the bundled example."""

from pathlib import Path

from modelgen.errors import InputError
from modelgen.example.grossman import published_parameters
from modelgen.example.measure import simulate_measurements
from modelgen.files import write_files
from modelgen.resources import resource_folder


def write_example(folder: Path | str) -> Path:
    """Write the simulated measurements and their recipe into `folder`, and return the recipe's path."""
    folder = Path(folder)
    files = simulate_measurements(published_parameters(), "hbt")
    files["recipe.toml"] = (resource_folder("examples") / "recipe.toml").read_text()
    for name, text in files.items():
        if (folder / name).exists() and (folder / name).read_bytes() != text.encode():
            raise InputError("the example would overwrite this file; choose an empty folder", folder / name)
    write_files(folder, files)
    return folder / "recipe.toml"
