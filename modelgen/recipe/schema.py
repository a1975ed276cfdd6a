"""The keys of a recipe. Temperatures are in Celsius, as in the file; everything else is SI."""

import os
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    PrivateAttr,
    RootModel,
    Strict,
    field_validator,
    model_validator,
)

from modelgen.families.registry import FAMILIES
from modelgen.figures.catalogue import FIGURES
from modelgen.formulas.package import packaged
from modelgen.measurements.dataset import Geometry, Polarity, ProbeResistance
from modelgen.measurements.options import Method, ReadOptions, Role
from modelgen.physics import ZERO_CELSIUS
from modelgen.recipe.names import RULE, is_name
from modelgen.recipe.reading_keys import ReadingKeys
from modelgen.recipe.values import (
    AnyCase,
    BadValue,
    Celsius,
    Count,
    Length,
    NotNegative,
    Number,
    OneOrMore,
    PathText,
    Positive,
    Sides,
    Span,
    T,
    Table,
    UnknownKey,
)

FORMAT_VERSION = 2
DATA_ROOT_VARIABLE = "MODELGEN_DATA"


def _figures(table: dict[str, T]) -> dict[str, T]:
    for key in table:
        if key not in FIGURES:
            raise UnknownKey((key,), list(FIGURES))
    return table


class Range(Table):
    """Where the models are fitted, verified and declared valid. For a pnp the voltages are magnitudes."""

    vbe: Span[NotNegative] | None = None
    vce: Span[Number] | None = None
    ic: Span[NotNegative] | None = None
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


class Structure(ReadingKeys):
    """One measured test structure."""

    name: str | None = None
    data: OneOrMore[PathText] = (".",)
    nx: Count | None = None
    le: Length | None = None
    we: Length | None = None
    copies: Count = 1
    temperature: Celsius | None = None
    probe_resistance: Probes | Literal["short"] | None = None
    deembedding: AnyCase[Method] = "auto"
    dummies: Dummies = Dummies()
    line_length: Length | None = None
    access_length: Annotated[OneOrMore[Length], Field(max_length=2)] | None = None
    table_frequency: Annotated[Number, Field(ge=1e5)] | None = None
    second_die: Annotated[bool, Strict()] | None = None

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
        table = packaged(FAMILIES[model].model).parameters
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


class Datasheet(Table):
    """One bias point of a part whose measurements hold no Vbe. For a pnp, magnitudes."""

    vbe: Annotated[Number, Field(ge=0.2, le=3.5)]
    ic: Annotated[Positive, Field(le=100)]
    vce: Positive | None = None


class Flicker(Table):
    """The base current's noise kf * Ib^af / f, for one transistor of the first structure's size."""

    kf: Annotated[NotNegative, Field(le=1)]
    af: Annotated[Number, Field(ge=0.5, le=3)]
    credit: str = ""


class Specified(Table):
    """Figures from a process specification, for one transistor of the first structure."""

    bvcbo: Annotated[Number, Field(ge=1, le=2000)] | None = None
    bvebo: Annotated[Number, Field(ge=0.5, le=100)] | None = None
    rth: Annotated[Number, Field(ge=0.1, le=1e6)] | None = None
    thermal_time: Annotated[Number, Field(ge=1e-11, le=1)] | None = None

    @property
    def given(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True)


class Statistics(Table):
    dies: PathText | None = None
    sigmas: Positive = 3.0
    process: dict[str, NotNegative] = {}
    mismatch: dict[str, NotNegative] = {}


class Recipe(Table):
    format_version: Literal[1, 2] = 2  # 2 only adds keys, so 1 is read as it stands
    name: str | None = None
    models: OneOrMore[AnyCase[ModelName]] | None = None
    material: AnyCase[Literal["si", "sige", "gaas", "inp"]] | None = None
    polarity: AnyCase[Polarity] | None = None
    remark: str = ""
    credit: str = ""
    simulated: Annotated[bool, Strict()] = False
    data_root: PathText | None = None
    temperature_laws: PathText | None = None
    package: Annotated[bool, Strict()] | None = None
    datasheet: Datasheet | None = None
    flicker: Flicker | None = None
    range: Range = Range()
    structure: OneOrMore[Structure] = (Structure(),)
    weights: Annotated[dict[str, NotNegative], AfterValidator(_figures)] = {}
    parameters: Parameters = {}
    specified: Specified = Specified()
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

    @property
    def sibling_path(self) -> Path | None:
        """The parameters.json whose temperature laws are borrowed."""
        path = _join(self.folder, self.temperature_laws) if self.temperature_laws else None
        return path / "parameters.json" if path and path.is_dir() else path

    def read_options(self, structure: Structure) -> ReadOptions:
        probe, access = structure.probe_resistance, structure.access_length
        dummies: dict[Role, Path] = {role: self._beside(structure, name) for role, name in structure.dummies if name}  # type: ignore[misc]
        return ReadOptions(
            name=structure.name,
            polarity=structure.polarity or self.polarity,
            temperature=None if structure.temperature is None else round(structure.temperature + ZERO_CELSIUS, 6),
            geometry=structure.geometry,
            copies=structure.copies,
            probe=ProbeResistance(**probe.model_dump()) if isinstance(probe, Probes) else probe,
            deembedding=structure.deembedding,
            dummies=dummies,
            line_length=structure.line_length,
            access_length=(access[0], access[-1]) if access else None,
            bias_table=self._beside(structure, structure.bias_table) if structure.bias_table else None,
            table_frequency=structure.table_frequency,
            **structure.reading_options,
        )

    def _beside(self, structure: Structure, name: str) -> Path:
        """Look for a file in the structure's folders, then from the data root, then beside the recipe."""
        folders = [path.parent if path.is_file() else path for path in self.data_paths(structure)]
        places = [_join(folder, name) for folder in (*folders, self.root, self.folder)]
        return next((place for place in places if place.exists()), places[0])


def _join(folder: Path, name: str) -> Path:
    return (folder / os.path.expanduser(name)).resolve()  # noqa: PTH111 (Path's raises on a name like "~x")
