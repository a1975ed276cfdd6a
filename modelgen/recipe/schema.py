"""The keys of a recipe. Temperatures are in Celsius, as in the file; everything else is SI.

The text below each key goes into docs/recipe-keys.md.
"""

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
    """[low, high] in volts, at the measured temperature nearest 27 °C; it follows the turn-on voltage from there."""
    vce: Span[Number] | None = None
    """[low, high] in volts."""
    ic: Span[NotNegative] | None = None
    """[low, high] in amperes, of a whole structure. It narrows `vbe`, or replaces it where Vbe was not measured."""
    temperatures: OneOrMore[Celsius] | None = None
    """Further ones to check the models at. Beyond the measured span they are declared extrapolated."""
    max_power: Positive | None = None
    """The macro-model's limit in watts, since it has no self-heating."""
    nx: Span[Count] | None = None
    """[low, high] for a scalable model; by default as measured."""
    le: Span[Length] | None = None
    """Likewise."""
    we: Span[Length] | None = None
    """Likewise."""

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
    """Its label in reports; by default the folder's name."""
    data: OneOrMore[PathText] = (".",)
    """A folder or file, or a list of them; by default the recipe's folder."""
    nx: Count | None = None
    """Emitter fingers."""
    le: Length | None = None
    """Each finger's length."""
    we: Length | None = None
    """Each finger's width."""
    copies: Count = 1
    """Transistors in parallel."""
    temperature: Celsius | None = None
    """Replaces what the files say. If they differ, or only some name one, it serves those that state none."""
    probe_resistance: Probes | Literal["short"] | None = None
    """`{ base = 2.1, collector = 1.9, emitter = 0.1 }` in ohms, or `"short"` for the measured DC short."""
    deembedding: AnyCase[Method] = "auto"
    """`"auto"`, `"none"`, `"open"`, `"open-short"`, `"pad-open-short"` or `"line"`."""
    dummies: Dummies = Dummies()
    """Files by role: `open`, `short`, `pad`, `line`. If any is named, only those named are used."""
    line_length: Length | None = None
    """The measured line, for `"line"`."""
    access_length: Annotated[OneOrMore[Length], Field(max_length=2)] | None = None
    """The access lines: one length, or [base, collector]."""
    table_frequency: Annotated[Number, Field(ge=1e5)] | None = None
    """The frequency from which tables of fT and fmax were extrapolated; by default a tenth of their peak."""
    second_die: Annotated[bool, Strict()] | None = None
    """`true`: another die of a listed structure, whose drift with temperature alone counts. `false`: never."""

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
    """Ω per square; gives `rbi`."""
    collector_sheet: Positive | None = None
    """Ω per square; gives `rcx`, with the collector's contact and spacing."""
    emitter_contact_conductance: Positive | None = None
    """S/m²; gives `re`."""
    base_contact_conductance: Positive | None = None
    """S/m²; gives `rbx`, with the base's sheet, contact width and spacing."""
    collector_contact_conductance: Positive | None = None
    """S/m²."""
    base_contact_width: Length | None = None
    """m."""
    base_spacing: Length | None = None
    """m."""
    collector_contact_width: Length | None = None
    """m."""
    collector_spacing: Length | None = None
    """m."""
    base_contacts: Sides | None = None
    """Beside each finger: 1, or by default 2."""
    collector_contacts: Sides | None = None
    """Beside the base mesa: 1, or by default 2."""

    @property
    def given(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True)


class Datasheet(Table):
    """One bias point of a part whose measurements hold no Vbe. For a pnp, magnitudes."""

    vbe: Annotated[Number, Field(ge=0.2, le=3.5)]
    """V."""
    ic: Annotated[Positive, Field(le=100)]
    """A."""
    vce: Positive | None = None
    """V; may be left out."""


class Flicker(Table):
    """The base current's noise kf * Ib^af / f, for one transistor of the first structure's size."""

    kf: Annotated[NotNegative, Field(le=1)]
    """The coefficient."""
    af: Annotated[Number, Field(ge=0.5, le=3)]
    """The exponent of Ib."""
    credit: str = ""
    """Their source, for the headers."""


class Specified(Table):
    """Figures from a process specification, for one transistor of the first structure."""

    bvcbo: Annotated[Number, Field(ge=1, le=2000)] | None = None
    """Base-collector breakdown, V."""
    bvebo: Annotated[Number, Field(ge=0.5, le=100)] | None = None
    """Base-emitter breakdown, V."""
    rth: Annotated[Number, Field(ge=0.1, le=1e6)] | None = None
    """Thermal resistance, K/W."""
    thermal_time: Annotated[Number, Field(ge=1e-11, le=1)] | None = None
    """Rth · Cth in seconds, at every size."""

    @property
    def given(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True)


class Statistics(Table):
    """The process spread, from which corners and Monte Carlo sections are made."""

    dies: PathText | None = None
    """The table that `modelgen batch` wrote, relative to the recipe."""
    sigmas: Positive = 3.0
    """The corners' distance from typical, in standard deviations; by default 3."""
    process: dict[str, NotNegative] = {}
    """By quantity, its relative sigma from die to die."""
    mismatch: dict[str, NotNegative] = {}
    """By quantity, the relative sigma of one default instance about its die's mean."""


class Recipe(Table):
    format_version: Literal[1, 2] = 2
    """2. Version 1 has fewer keys, and is read as it stands."""
    name: str | None = None
    """The models' name: a letter, then letters, digits or underscores, 48 at most."""
    models: OneOrMore[AnyCase[ModelName]] | None = None
    """The models to build; by default the usual three."""
    material: AnyCase[Literal["si", "sige", "gaas", "inp"]] | None = None
    """`"si"`, `"sige"`, `"gaas"` or `"inp"`, which chooses the priors; otherwise inferred."""
    polarity: AnyCase[Polarity] | None = None
    """`"npn"` or `"pnp"`; needed only for a pnp whose voltages were saved as magnitudes."""
    remark: str = ""
    """Text about the model, for the headers."""
    credit: str = ""
    """Whose measurements it comes from."""
    simulated: Annotated[bool, Strict()] = False
    """`true` labels the data as simulated."""
    data_root: PathText | None = None
    """The folder from which `data` counts, relative to the recipe. If it is set, `MODELGEN_DATA` overrides it."""
    temperature_laws: PathText | None = None
    """A sibling's `parameters.json` or build folder, relative to the recipe, whose temperature laws are borrowed."""
    package: Annotated[bool, Strict()] | None = None
    """`true` or `false` decides on a package around the die; otherwise the data does."""
    datasheet: Datasheet | None = None
    flicker: Flicker | None = None
    range: Range = Range()
    structure: OneOrMore[Structure] = (Structure(),)
    weights: Annotated[dict[str, NotNegative], AfterValidator(_figures)] = {}
    """A table by figure: a factor on its part in the fit."""
    parameters: Parameters = {}
    """A table for each model: a fixed value, `{ min = 1, max = 2 }` or `"fit"`, by parameter."""
    specified: Specified = Specified()
    limits: Limits = Limits({})
    """A table by figure: the largest RMS error that passes. `[limits.MODEL]` overrides it for one model."""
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
