"""From parameters to model files, with no measurements and no simulator."""

from pathlib import Path

from modelgen.emit.dialects import model_files
from modelgen.pipeline.choices import Progress, silent
from modelgen.recipe.names import check_name
from modelgen.release.manifest import MANIFEST
from modelgen.release.output import write_output
from modelgen.stored.parameter_file import format_parameters, read_parameters
from modelgen.stored.parameter_set import ParameterSet


def generate(parameters: ParameterSet | Path | str, out: Path | str, *, progress: Progress = silent) -> list[Path]:
    """Write parameters.json, every model file and the manifest into `out`, and return their paths."""
    if not isinstance(parameters, ParameterSet):
        parameters = read_parameters(Path(parameters))
    check_name(parameters.name)
    files = {"parameters.json": format_parameters(parameters)} | model_files(parameters)
    for notice in write_output(Path(out), parameters, files):
        progress(notice)
    return [Path(out, name) for name in (*files, MANIFEST)]
