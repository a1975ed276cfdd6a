"""A table of bias points as a file gives it, before anything is interpreted."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from modelgen.measurements.dataset import Finding
from modelgen.physics import Complexes, Floats, Indices, Mask

VOLTAGES = ("vb", "vc", "ve", "vs", "vbe", "vce", "vbc", "vse", "vsc")
CURRENTS = ("ib", "ic", "ie", "is")
CAPACITANCES = ("cbe", "cbc", "ccs")

MAX_FILE_BYTES = 256 * 2**20
MAX_FILES = 20_000
MAX_DC_POINTS = 1_000_000  # per structure, and so per file
MAX_CELLS = 10_000_000  # per sheet of a workbook
MAX_MATRICES = 4_000_000  # biases times frequencies


class UnrelatedFile(Exception):
    """The file holds no measurement. The argument says what it holds instead."""


@dataclass(eq=False)
class Record:
    """N bias points in SI units, with the file's own signs. The stages of loading change it in place."""

    path: Path
    values: dict[str, Floats]  # by the names above, and "temperature"
    source: str = ""
    file: str = ""  # its name within the folder
    sheet: str = ""
    part: str = ""  # the sheet or test, if the file has several
    forced: frozenset[str] = frozenset()  # empty where the file does not say
    swept: str | None = None  # the innermost source, where the file says
    curve: Indices | None = None
    limits: dict[str, float] = field(default_factory=dict)  # compliance, by the quantity that it limits
    stated_bias: dict[str, float] = field(default_factory=dict)  # from comments and titles
    doubts: list[str] = field(default_factory=list)  # statements of bias that could not be read with certainty
    stated_temperature: str | None = None
    given_temperature: str | None = None  # by the recipe, for this file
    from_words: frozenset[str] = frozenset()  # the values that are no columns; their signs may have been left out
    temperature_unit: str = ""  # of the temperature column
    temperature: float = np.nan  # K
    frequency: Floats | None = None
    s: Complexes | None = None  # (N, F, 2, 2) as measured
    stored: Complexes | None = None  # de-embedded by the lab
    noise: Floats | None = None  # (N, F, 5) noise parameters; such a record holds no S
    spectrum: Floats | None = None  # (1, F): low-frequency noise of the current that `noisy` names, in A^2/Hz
    noisy: str = "ib"
    is_deembedded: bool = False  # the file says so of its noise
    is_mirrored: bool = False  # its voltages are already signed as an npn's
    derived_columns: bool = False  # it holds figures such as fT or gain
    bias_is_nominal: bool = False  # the format makes every file declare a bias, dummies too
    metadata: dict[str, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)  # from the reader; loading fills in their source

    def __len__(self) -> int:
        for array in (self.s, self.stored, self.noise, self.spectrum, *self.values.values()):
            if array is not None:
                return len(array)
        return 0

    def get(self, name: str) -> Floats:
        """Return a column, NaN if the file lacks it."""
        return self.values[name] if name in self.values else np.full(len(self), np.nan)

    def select(self, points: Mask | Indices) -> "Record":
        arrays = {
            n: getattr(self, n)[points] for n in ("curve", "s", "stored", "noise") if getattr(self, n) is not None
        }
        return replace(self, values={name: column[points] for name, column in self.values.items()}, **arrays)


def groups(labels: Indices | Floats) -> list[Indices]:
    """Return the indices that share each label, in order of label, in n log n time."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []
