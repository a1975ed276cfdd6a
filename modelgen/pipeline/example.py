"""Write the bundled example."""

from pathlib import Path

from modelgen.engine.circuit import Circuit
from modelgen.errors import InputError
from modelgen.example.grossman import published_parameters
from modelgen.example.measure import simulate_measurements
from modelgen.example.packaged import invented_part, vendor_folder
from modelgen.families.registry import EXAMPLE_FAMILY, FAMILIES
from modelgen.files import write_files
from modelgen.resources import resource_folder


def write_example(folder: Path | str, packaged: bool = False) -> Path:
    """Write the simulated measurements and their recipe into `folder`, and return the recipe's path.

    They are those of a GaAs HBT on the wafer or, with `packaged`, a vendor's Touchstone folder of a silicon part.
    """
    folder = Path(folder)
    if packaged:
        part = invented_part()
        [model] = part.models
        files = vendor_folder(Circuit.of(FAMILIES[model].model, part.instance(model), part.tnom))
        files["vendor.lib"] = (resource_folder("examples") / "packaged" / "vendor.lib").read_text()
    else:
        files = simulate_measurements(published_parameters(), EXAMPLE_FAMILY)
    files["recipe.toml"] = (resource_folder("examples") / ("packaged" if packaged else "") / "recipe.toml").read_text()
    for name, text in files.items():
        if (folder / name).exists() and (folder / name).read_bytes() != text.encode():
            raise InputError("the example would overwrite this file; choose an empty folder", folder / name)
    write_files(folder, files)
    return folder / "recipe.toml"
