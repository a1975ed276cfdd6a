"""Every model file of a parameter set. A dialect is a function from the set to its files, listed here."""

from collections.abc import Callable

from modelgen.devices.parameter_set import ParameterSet
from modelgen.emit import ngspice, veriloga

DIALECTS: dict[str, Callable[[ParameterSet], dict[str, str]]] = {
    "ngspice": ngspice.files,
    "veriloga": veriloga.files,
}


def model_files(parameters: ParameterSet) -> dict[str, str]:
    """Return the text of each file, by its path in the output folder."""
    return {path: text for files in DIALECTS.values() for path, text in files(parameters).items()}
