"""The keys of a recipe. Temperatures are in Celsius, as in the file; everything else is SI."""

import codecs
import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    RootModel,
    Strict,
    field_validator,
    model_validator,
)

from modelgen.families.registry import FAMILIES
from modelgen.figures.catalogue import FIGURES
from modelgen.measurements.dataset import Geometry, Polarity, ProbeResistance
from modelgen.measurements.options import Method, ReadOptions, Role
from modelgen.measurements.readers.bias_text import compile_pattern
from modelgen.measurements.readers.quantities import parse_heading
from modelgen.physics import ZERO_CELSIUS
from modelgen.recipe.names import RULE, is_name

T = TypeVar("T")
DATA_ROOT_VARIABLE = "MODELGEN_DATA"


class UnknownKey(ValueError):
    """Lets a table with free-form keys name the line and the nearest right key, as the others do."""

    def __init__(self, keys: tuple[str, ...], choices: list[str]) -> None:
        super().__init__(keys, choices)
        self.keys, self.choices = keys, choices


class BadValue(ValueError):
    """A fault in one key that only its table can see."""

    def __init__(self, keys: tuple[str | int, ...], cause: str) -> None:
        super().__init__(cause)
        self.keys = keys


def _ascending(pair: tuple[T, T]) -> tuple[T, T]:
    if pair[0] > pair[1]:  # type: ignore[operator]
        raise ValueError(f"the lower end comes first: [{pair[1]}, {pair[0]}]")
    return pair


def _metres(value: float) -> float:
    if value > 0.02:
        raise ValueError(f"lengths are in metres; for {value:g} µm write {value:g}e-6")
    return value


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _path_text(text: str) -> str:
    if not text or "\0" in text:
        raise ValueError("this is not a path")
    return text.replace("\\", "/")


def _figures(table: dict[str, T]) -> dict[str, T]:
    for key in table:
        if key not in FIGURES:
            raise UnknownKey((key,), list(FIGURES))
    return table


Number = Annotated[float, Strict(), Field(allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Count = Annotated[int, Strict(), Field(ge=1, le=10_000)]
Sides = Annotated[Number, Field(ge=1, le=2, multiple_of=1)]
Length = Annotated[Positive, AfterValidator(_metres)]
Celsius = Annotated[Number, Field(gt=-ZERO_CELSIUS, le=600)]
PathText = Annotated[str, AfterValidator(_path_text)]
Span = Annotated[tuple[T, T], AfterValidator(_ascending)]
OneOrMore = Annotated[tuple[T, ...], BeforeValidator(_listed), Field(min_length=1)]
AnyCase = Annotated[T, BeforeValidator(_lower)]


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Range(Table):
    """Where the models are fitted, verified and declared valid. For a pnp the voltages are magnitudes."""

    vbe: Span[NotNegative] | None = None
    vce: Span[Number] | None = None
    temperatures: OneOrMore[Celsius] | None = None
    max_power: Positive | None = None
    nx: Span[Count] | None = None
    le: Span[Length] | None = None
    we: Span[Length] | None = None

    @property
    def kelvins(self) -> tuple[float, ...] | None:
        return self.temperatures and tuple(sorted({round(t + ZERO_CELSIUS, 6) for t in self.temperatures}))


class Probes(Table):
    base: NotNegative = 0.0
    collector: NotNegative = 0.0
    emitter: NotNegative = 0.0


class Dummies(Table):
    open: PathText | None = None
    short: PathText | None = None
    pad: PathText | None = None
    line: PathText | None = None


class Structure(Table):
    """One measured test structure and how to read its files."""

    name: str | None = None
    data: OneOrMore[PathText] = (".",)
    nx: Count | None = None
    le: Length | None = None
    we: Length | None = None
    copies: Count = 1
    temperature: Celsius | None = None
    probe_resistance: Probes | Literal["short"] | None = None
    exclude: Annotated[tuple[str, ...], BeforeValidator(_listed)] = ()
    deembedding: AnyCase[Method] = "auto"
    dummies: Dummies = Dummies()
    line_length: Length | None = None
    access_length: Annotated[OneOrMore[Length], Field(max_length=2)] | None = None
    bias_pattern: str | None = None
    bias_table: PathText | None = None
    columns: dict[str, str] = {}
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            b"a".decode(codecs.lookup(name).name, "replace")
        except (LookupError, ValueError):
            raise ValueError(f'{name!r} is not an encoding; examples are "utf-8", "cp1252" and "shift_jis"') from None
        return name

    @field_validator("bias_pattern")
    @classmethod
    def _usable_pattern(cls, pattern: str) -> str:
        compile_pattern(pattern)
        return pattern

    @field_validator("columns")
    @classmethod
    def _known_quantities(cls, columns: dict[str, str]) -> dict[str, str]:
        for theirs, ours in columns.items():
            if ours != "ignore" and parse_heading(ours.partition("@")[0]) is None:
                raise BadValue((theirs,), f'{ours!r} is not a quantity such as "Vbe" or "Ic [mA]", nor "ignore"')
        return columns

    @model_validator(mode="after")
    def _both_lengths(self) -> Self:
        if (self.line_length is None) != (self.access_length is None):
            key = "line_length" if self.line_length else "access_length"
            raise BadValue((key,), "line_length and access_length go together")
        return self

    @property
    def geometry(self) -> Geometry | None:
        return None if self.nx is self.le is self.we is None else Geometry(self.nx or 1, self.le, self.we)


class Bounds(Table):
    min: Number | None = None
    max: Number | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("give min, max or both")
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise ValueError(f"min ({self.min:g}) must be below max ({self.max:g})")
        return self


Setting = Number | Bounds | Literal["fit"]


def _model_name(name: str) -> str:
    if name not in FAMILIES:
        raise ValueError(f"{name!r} is not one of {', '.join(FAMILIES)}")
    return name


def _by_model(tables: dict[str, dict[str, Setting]]) -> dict[str, dict[str, Setting]]:
    """Check the settings against each model's table, and put the parameters' names in lower case."""
    checked: dict[str, dict[str, Setting]] = {model: {} for model in tables}
    for model, settings in tables.items():
        if model not in FAMILIES:
            raise UnknownKey((model,), list(FAMILIES))
        table = FAMILIES[model].model.parameters
        for key, setting in settings.items():
            if key.lower() not in table:
                raise UnknownKey((model, key), list(table))
            if key.lower() in checked[model]:
                raise BadValue((model, key), "this parameter is given twice")
            low, high = table[key.lower()].limits
            for value in (setting.min, setting.max) if isinstance(setting, Bounds) else (setting,):
                if isinstance(value, float) and not low <= value <= high:
                    raise BadValue((model, key), f"{value:g} is outside the legal range, {low:g} to {high:g}")
            checked[model][key.lower()] = setting
    return checked


ModelName = Annotated[str, AfterValidator(_model_name)]
# Per model and parameter: a fixed value, bounds, or "fit" to free one that is held.
Parameters = Annotated[dict[str, dict[str, Setting]], AfterValidator(_by_model)]


class Limits(RootModel[dict[str, Positive | dict[str, Positive]]]):
    """By figure, a limit for all models; by model, a table of its own limits."""

    @model_validator(mode="after")
    def _known(self) -> Self:
        for key, entry in self.root.items():
            if key not in (FAMILIES if isinstance(entry, dict) else FIGURES):
                raise UnknownKey((key,), list(FAMILIES if isinstance(entry, dict) else FIGURES))
            for figure in entry.keys() - FIGURES if isinstance(entry, dict) else ():
                raise UnknownKey((key, figure), list(FIGURES))
        return self

    def of(self, model: str | None = None) -> dict[str, float]:
        """Return the limits that the recipe sets: the common ones, overridden by those of `model`."""
        own = self.root.get(model or "", {})
        common = {name: limit for name, limit in self.root.items() if not isinstance(limit, dict)}
        return common | (own if isinstance(own, dict) else {})


class Layout(Table):
    """The process and layout figures of Grossman and Choma's equations 23 to 27."""

    base_sheet: Positive | None = None
    collector_sheet: Positive | None = None
    emitter_contact_conductance: Positive | None = None
    base_contact_conductance: Positive | None = None
    collector_contact_conductance: Positive | None = None
    base_contact_width: Length | None = None
    base_spacing: Length | None = None
    collector_contact_width: Length | None = None
    collector_spacing: Length | None = None
    base_contacts: Sides | None = None
    collector_contacts: Sides | None = None

    @property
    def given(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True)


class Statistics(Table):
    dies: PathText | None = None
    sigmas: Positive = 3.0
    process: dict[str, NotNegative] = {}
    mismatch: dict[str, NotNegative] = {}


class Recipe(Table):
    format_version: Literal[1] = 1
    name: str | None = None
    models: OneOrMore[AnyCase[ModelName]] | None = None
    material: AnyCase[Literal["si", "sige", "gaas", "inp"]] | None = None
    polarity: AnyCase[Polarity] | None = None
    remark: str = ""
    credit: str = ""
    simulated: Annotated[bool, Strict()] = False
    data_root: PathText | None = None
    range: Range = Range()
    structure: OneOrMore[Structure] = (Structure(),)
    weights: Annotated[dict[str, NotNegative], AfterValidator(_figures)] = {}
    parameters: Parameters = {}
    limits: Limits = Limits({})
    layout: Layout = Layout()
    statistics: Statistics | None = None

    _path: Path | None = PrivateAttr(None)

    @field_validator("name")
    @classmethod
    def _identifier(cls, name: str) -> str:
        if not is_name(name):
            raise ValueError(f"{name!r} cannot name a model: use {RULE}")
        return name

    @field_validator("models")
    @classmethod
    def _once_each(cls, models: tuple[ModelName, ...]) -> tuple[ModelName, ...]:
        return tuple(dict.fromkeys(models))

    @property
    def path(self) -> Path | None:
        """The absolute path of the TOML file; None for the default recipe of a folder."""
        return self._path

    @property
    def folder(self) -> Path:
        return self._path.parent if self._path else Path.cwd()

    @property
    def root(self) -> Path:
        """The folder from which the structures' `data` is counted."""
        if self.data_root is None:
            return self.folder
        override = os.environ.get(DATA_ROOT_VARIABLE)
        return Path(override).expanduser().resolve() if override else _join(self.folder, self.data_root)

    def data_paths(self, structure: Structure) -> tuple[Path, ...]:
        return tuple(_join(self.root, data) for data in structure.data)

    @property
    def dies_path(self) -> Path | None:
        return _join(self.folder, self.statistics.dies) if self.statistics and self.statistics.dies else None

    def read_options(self, structure: Structure) -> ReadOptions:
        probe, access = structure.probe_resistance, structure.access_length
        dummies: dict[Role, Path] = {role: self._beside(structure, name) for role, name in structure.dummies if name}  # type: ignore[misc]
        return ReadOptions(
            name=structure.name,
            polarity=self.polarity,
            temperature=None if structure.temperature is None else round(structure.temperature + ZERO_CELSIUS, 6),
            geometry=structure.geometry,
            copies=structure.copies,
            probe=ProbeResistance(**probe.model_dump()) if isinstance(probe, Probes) else probe,
            exclude=structure.exclude,
            deembedding=structure.deembedding,
            dummies=dummies,
            line_length=structure.line_length,
            access_length=(access[0], access[-1]) if access else None,
            bias_pattern=structure.bias_pattern,
            bias_table=self._beside(structure, structure.bias_table) if structure.bias_table else None,
            columns=structure.columns,
            encoding=structure.encoding,
            decimal=structure.decimal,
        )

    def _beside(self, structure: Structure, name: str) -> Path:
        """Look for a file in the structure's folders, then from the data root, then beside the recipe."""
        folders = [path.parent if path.is_file() else path for path in self.data_paths(structure)]
        places = [_join(folder, name) for folder in (*folders, self.root, self.folder)]
        return next((place for place in places if place.exists()), places[0])


def _join(folder: Path, name: str) -> Path:
    return (folder / os.path.expanduser(name)).resolve()  # noqa: PTH111 (Path's raises on a name like "~x")
