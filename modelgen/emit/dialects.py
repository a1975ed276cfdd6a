"""Every model file of a parameter set. A dialect is listed here, as a function from the set to files or a `Target`."""

from collections.abc import Callable

from modelgen.emit import ads, ngspice, ngspice_corners, spectre, targets, veriloga, xyce
from modelgen.emit.corners import sections
from modelgen.stored.parameter_set import ParameterSet

DIALECTS: dict[str, Callable[[ParameterSet], dict[str, str]]] = {
    "ngspice": ngspice.files,
    "ngspice corners": ngspice_corners.files,
    "veriloga": veriloga.files,
}
TARGETS = (xyce.TARGET, spectre.TARGET, ads.TARGET)


def model_files(parameters: ParameterSet) -> dict[str, str]:
    """Return the text of each file, by its path in the output folder."""
    corners = sections(parameters)
    found = {path: text for files in DIALECTS.values() for path, text in files(parameters).items()}
    return found | {path: text for t in TARGETS for path, text in targets.files(parameters, t, corners).items()}


def limitations(parameters: ParameterSet) -> dict[str, tuple[str, ...]]:
    """Return what a file's simulator cannot express, or needs, by the file's path."""
    corners = sections(parameters)
    return {path: lines for t in TARGETS for path, lines in targets.limitations(parameters, t, corners).items()}
