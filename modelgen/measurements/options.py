"""What a recipe can tell the readers that the files do not say."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from modelgen.measurements.dataset import Geometry, Polarity, ProbeResistance

Method = Literal["auto", "none", "open", "open-short", "pad-open-short", "line"]
Role = Literal["open", "short", "pad", "line"]


@dataclass(frozen=True)
class ReadOptions:
    """The defaults take everything from the files. docs/recipe.md describes each option."""

    name: str | None = None
    polarity: Polarity | None = None
    temperature: float | None = None  # K
    min_temperature: float | None = None  # K; colder measurements are set aside
    geometry: Geometry | None = None
    copies: int = 1
    probe: ProbeResistance | Literal["short"] | None = None
    exclude: tuple[str, ...] = ()
    deembedding: Method = "auto"
    dummies: Mapping[Role, Path] = field(default_factory=dict)  # relative to the first folder, or absolute
    line_length: float | None = None
    access_length: tuple[float, float] | None = None  # base side, collector side
    bias_pattern: str | None = None
    bias_table: Path | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # the file's heading -> ours, such as "Ic [mA]"
    conditions: Mapping[str, str] = field(default_factory=dict)  # a pattern of file names -> "Vce = 1.2 V, T = 85 C"
    sheet: tuple[str, ...] = ()
    block: tuple[int | str, ...] = ()
    table_frequency: float | None = None  # from which tables of fT and fmax were extrapolated
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
