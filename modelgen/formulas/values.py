"""Extracted values, with where each came from."""

from dataclasses import dataclass
from enum import StrEnum


class Origin(StrEnum):
    DIRECT = "direct"  # from a direct step, and kept
    FITTED = "fitted"
    FIXED = "fixed"  # by the user
    ASSUMED = "assumed"  # a prior that the data did not move, or an effect that it does not support


@dataclass(frozen=True)
class Value:
    value: float
    origin: Origin
    uncertainty: float | None = None  # one standard deviation, in the value's unit
    at_bound: bool = False
    note: str = ""


@dataclass(frozen=True)
class Correlation:
    first: str
    second: str
    coefficient: float


@dataclass(frozen=True)
class ModelValues:
    parameters: dict[str, Value]
    max_power: float | None = None  # W, for the default instance; only for a model without self-heating
    correlations: tuple[Correlation, ...] = ()  # the strong ones, from the fit's covariance

    @property
    def values(self) -> dict[str, float]:
        return {name: entry.value for name, entry in self.parameters.items()}
