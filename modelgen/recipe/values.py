"""The kinds of value that a recipe's keys take, and the faults that their checks raise."""

from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, Strict

from modelgen.physics import ZERO_CELSIUS

T = TypeVar("T")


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
AnyNumberOf = Annotated[tuple[T, ...], BeforeValidator(_listed)]
AnyCase = Annotated[T, BeforeValidator(_lower)]


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")
