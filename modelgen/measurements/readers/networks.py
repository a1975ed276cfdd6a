"""What the Touchstone, CITI and MDIF readers share.

Each checks a file line by line, so that an error can name its line, and gives scikit-rf's parser a tidy copy.
Only the text parsers are called: `skrf.Network(file)` would first try to unpickle the file.
"""

import io
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from skrf import network

from modelgen.errors import InputError
from modelgen.measurements.noise import noise_parameters
from modelgen.measurements.readers.bias_text import Statement
from modelgen.measurements.record import Record, UnrelatedFile
from modelgen.physics import Z0, Complexes, Floats

FREQUENCY_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
HIGHEST_FREQUENCY = 1e13
FREQUENCY_CONVERSION = re.compile(r"\bfc\b((?:\s+[-+]?[\d.][-+\d.,e]*){0,2})")  # MDIF: f_out = m f_in + b


class NamedText(io.StringIO):
    def __init__(self, text: str, name: str) -> None:
        super().__init__(text)
        self.name = name


@dataclass(frozen=True)
class OptionLine:
    hertz: float = 1e9
    parameter: str = "s"
    form: str = "ma"
    resistance: str = "50"


def option_line(line: str, path: Path, number: int) -> OptionLine:
    """Read `# GHz S MA R 50`, whose words may come in any order or be left out."""
    text = re.sub(r"^ac\s*\((.*)\)$", r"\1", line.lower().strip()[1:].strip())
    if conversion := FREQUENCY_CONVERSION.search(text):
        if numbers(conversion[1], path, number) not in ([], [1.0], [1.0, 0.0]):
            raise UnrelatedFile("a network that converts frequency, such as a mixer")
        text = text.replace(conversion[0], " ")
    head, *reference = re.split(r"(?:^|\s)r\s*(?=[\d(.])", text, maxsplit=1)
    words, resistances = head.split(), list[str]()
    for word in "".join(reference).replace(",", ".").split():
        (resistances if word[0] in "0123456789(." else words).append(word)
    found: dict = {"resistance": " ".join(resistances)} if resistances else {}
    for word in words:
        if word in FREQUENCY_UNITS:
            found["hertz"] = FREQUENCY_UNITS[word]
        elif word in ("s", "y", "z", "h", "g"):
            found["parameter"] = word
        elif word in ("ma", "db", "ri"):
            found["form"] = word
        elif word not in ("ohm", "ohms", "0"):
            raise InputError(f"{word[:20]!r} does not belong in an option line such as '# GHz S MA R 50'", path, number)
    try:
        if len(resistances) > 2 or not all(0 < complex(word).real < math.inf for word in resistances):
            raise ValueError
    except ValueError:
        raise InputError(f"{' '.join(resistances)[:30]!r} is not a reference impedance", path, number) from None
    return OptionLine(**found)


def numbers(line: str, path: Path, number: int) -> list[float]:
    """Read a line of numbers, with decimal points or commas. Where there are points, commas separate."""
    if "," in line:
        line = re.sub(r"(?<=\s),(?!\d)|,(?=[\s+-]|$)", " ", line)  # these cannot be decimal marks
        line = line.replace(
            ",", " " if "." in line or re.fullmatch(r"\s*\S+\s+,\d\S*\s*", line) or len(line.split()) == 1 else "."
        )
    with suppress(ValueError):
        values = list(map(float, line.split()))
        if sum(map(abs, values)) < 1e100:
            return values
    values = []
    for word in line.replace(";", " ").split():
        try:
            values.append(float(word.replace("D", "e").replace("d", "e")))
        except ValueError:
            values.append(math.nan)
        if not abs(values[-1]) < 1e100:
            raise InputError(f"{word[:40]!r} is not a number", path, number)
    return values


def to_fifty_ohms(parameter: str, matrix: Complexes, z0: Complexes, path: Path, waves: str = "power") -> Complexes:
    """Convert S referred to `z0` (F, 2), or Y, Z, H or G in SI units, to S at 50 ohm."""
    if not np.isfinite(matrix).all() or np.abs(matrix).max() > 1e30 or not (z0.real > 0).all():
        raise InputError("it holds values or reference impedances that no two-port has", path)
    try:
        with np.errstate(all="raise", under="ignore"):
            if parameter != "s":
                return np.asarray(getattr(network, f"{parameter}2s")(matrix, Z0))
            return matrix if (z0 == Z0).all() else np.asarray(network.renormalize_s(matrix, z0, Z0, s_def=waves))
    except (np.linalg.LinAlgError, FloatingPointError):
        raise InputError(f"its {parameter.upper()}-parameters have no S-parameters at 50 ohm", path) from None


def denormalised(parameter: str, matrix: Complexes, z0: Complexes) -> Complexes:
    """Undo the scaling that Touchstone 1 applies to Y, Z, H and G. Each entry has its own dimension."""
    powers = {"s": (0, 0), "z": (1, 1), "y": (-1, -1), "h": (1, -1), "g": (-1, 1)}[parameter]
    root = z0 ** (np.array(powers) / 2)
    return np.asarray(matrix * root[:, :, None] * root[:, None, :])


def network_record(path: Path, frequency: Floats, s: Complexes, stated: Statement, line: int | None = None) -> Record:
    """Make the record of one bias, on ascending frequencies above zero."""
    steps = np.diff(frequency)
    if (steps < 0).any() and (steps > 0).any() and len(np.unique(frequency)) <= len(frequency) / 2:
        raise InputError("the frequencies start again: save each bias as a file or block of its own", path, line)
    if frequency.min() < 0 or not 0 < frequency.max() <= HIGHEST_FREQUENCY:
        raise InputError(
            f"frequencies from {frequency.min():g} to {frequency.max():g} Hz: check their unit", path, line
        )
    grid, first = np.unique(np.round(frequency, 3), return_index=True)
    record = Record(path, {}, frequency=grid[grid > 0], s=s[None, first[grid > 0]])
    record.stated_bias, record.doubts, record.stated_temperature = stated.bias, stated.doubts, stated.temperature
    return record


def noise_record(path: Path, frequency: Floats, parameters: Floats, stated: Statement, line: int | None) -> Record:
    """Make the record of one bias's noise parameters (F, 5), on ascending frequencies."""
    if frequency.min() <= 0 or frequency.max() > HIGHEST_FREQUENCY:
        cause = f"noise frequencies from {frequency.min():g} to {frequency.max():g} Hz: check their unit"
        raise InputError(cause, path, line)
    grid, first = np.unique(np.round(frequency, 3), return_index=True)
    record = Record(path, {}, frequency=grid, noise=parameters[None, first])
    record.stated_bias, record.doubts, record.stated_temperature = stated.bias, stated.doubts, stated.temperature
    return record


def referred_noise(nfmin: Floats, gamma: Complexes, rn: Floats, reference: complex) -> Floats:
    """Return noise parameters at 50 ohm, from an optimum source that is a reflection against `reference`."""
    with np.errstate(all="ignore"):
        source = (reference + gamma * reference.conjugate()) / (1 - gamma)
        return noise_parameters(nfmin, rn, (source - Z0) / (source + Z0))
