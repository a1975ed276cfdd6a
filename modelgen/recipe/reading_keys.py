"""The keys of a [[structure]] that say how to read its files."""

import codecs
from typing import Any, Literal

from pydantic import field_validator

from modelgen.measurements.readers.bias_text import compile_pattern
from modelgen.measurements.readers.quantities import parse_heading
from modelgen.recipe.values import AnyNumberOf, BadValue, Count, PathText, Table


class ReadingKeys(Table):
    exclude: AnyNumberOf[str] = ()
    bias_pattern: str | None = None
    bias_table: PathText | None = None
    columns: dict[str, str] = {}
    conditions: dict[str, str] = {}
    sheet: AnyNumberOf[str] = ()
    block: AnyNumberOf[Count | str] = ()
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

    @property
    def reading_options(self) -> dict[str, Any]:
        """The keys that `ReadOptions` takes as they are."""
        return {name: getattr(self, name) for name in ReadingKeys.model_fields if name != "bias_table"}
