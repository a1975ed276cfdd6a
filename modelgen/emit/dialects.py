"""Every model file of a parameter set. A dialect is listed here, as a function from the set to files or a `Target`."""

from collections.abc import Callable, Sequence

from modelgen.emit import ads, fixture, ngspice, ngspice_corners, spectre, targets, veriloga, xyce
from modelgen.emit.corners import sections
from modelgen.stored.parameter_set import ParameterSet

DIALECTS: dict[str, Callable[[ParameterSet], dict[str, str]]] = {
    "ngspice": ngspice.files,
    "ngspice corners": ngspice_corners.files,
    "fixture": fixture.files,
    "veriloga": veriloga.files,
}
TARGETS = (xyce.TARGET, spectre.TARGET, ads.TARGET)


def model_files(parameters: ParameterSet, wanted: Sequence[targets.Target] = TARGETS) -> dict[str, str]:
    """Return the text of each file, by its path in the output folder. Of the targets, only those `wanted`."""
    corners = sections(parameters)
    found = {path: text for files in DIALECTS.values() for path, text in files(parameters).items()}
    return found | {path: text for t in wanted for path, text in targets.files(parameters, t, corners).items()}


def limitations(parameters: ParameterSet) -> dict[str, tuple[str, ...]]:
    """Return what a file's simulator cannot express, or needs, by the file's path."""
    corners = sections(parameters)
    own = {f"ngspice/{parameters.name}.lib": tuple(ngspice.limitations(parameters))}
    return own | {path: lines for t in TARGETS for path, lines in targets.limitations(parameters, t, corners).items()}


def with_run_noted(text: str, simulator: str) -> str:
    """Return a library whose header says that it was run, in place of saying that it was not."""
    return text.replace(
        targets.NOT_RUN, f"RUN in {simulator} against the measurements: manifest.xml has the results.", 1
    )
