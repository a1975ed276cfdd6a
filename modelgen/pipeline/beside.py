"""The models of a build, to be set beside another model in one report."""

from pathlib import Path

from modelgen.errors import InputError
from modelgen.pipeline.generated_files import GeneratedFiles
from modelgen.stored.parameter_file import read_parameters


def built_files(folder: Path, scratch: Path) -> GeneratedFiles:
    """Return a build's files, given its folder or its parameters.json."""
    folder = folder.parent if folder.is_file() else folder
    parameters = read_parameters(folder / "parameters.json")
    if not (library := folder / "ngspice" / f"{parameters.name}.lib").is_file():
        raise InputError("no such file; `modelgen generate` writes it", library)
    return GeneratedFiles(parameters, folder, scratch)
