"""From parameters to model files, with no measurements and no simulator."""

from pathlib import Path

from modelgen.devices.parameter_file import format_parameters, read_parameters
from modelgen.devices.parameter_set import ParameterSet
from modelgen.emit.dialects import model_files
from modelgen.files import write_files


def generate(parameters: ParameterSet | Path | str, out: Path | str) -> list[Path]:
    """Write parameters.json and every model file into `out`, and return their paths."""
    if not isinstance(parameters, ParameterSet):
        parameters = read_parameters(Path(parameters))
    files = {"parameters.json": format_parameters(parameters)} | model_files(parameters)
    write_files(Path(out), files)
    return [Path(out, name) for name in files]
