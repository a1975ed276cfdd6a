"""The keys of a [[structure]] that say how to read its files."""

import codecs
from typing import Any, Literal

from pydantic import field_validator

from modelgen.measurements.dataset import Polarity
from modelgen.measurements.readers.bias_text import compile_pattern, read_statements, read_steps
from modelgen.measurements.readers.quantities import RUN, parse_formula, parse_heading
from modelgen.physics import ZERO_CELSIUS
from modelgen.recipe.values import AnyCase, AnyNumberOf, BadValue, Celsius, Count, PathText, Table


class ReadingKeys(Table):
    exclude: AnyNumberOf[str] = ()
    """Patterns of files or subfolders to leave out, in any letter case."""
    bias_pattern: str | None = None
    """Bias from file names, as in `"*_{vce}V_{ic:mA}mA"`. The fields are vbe, vce, vcb, ib and ic."""
    bias_table: PathText | None = None
    """A text table or workbook with a `file` column and bias columns."""
    columns: dict[str, str] = {}
    """What the columns hold, by heading or position."""
    conditions: dict[str, str] = {}
    """By file, folder, pattern or `"FILE:SHEET"`: `"Vce = 1.5 V, T = 85 C"`. A column's bias prevails."""
    sheet: AnyNumberOf[str] = ()
    """The name or pattern of the workbook sheets to read, or a list of them."""
    block: AnyNumberOf[Count | str] = ()
    """The number or label of the device to read where a file has several, or a list of them."""
    min_temperature: Celsius | None = None
    """Measurements below it are set aside."""
    polarity: AnyCase[Polarity] | None = None
    """As at the top level, for this structure."""
    encoding: str | None = None
    """The code page of files without a byte-order mark, such as `"cp1251"`."""
    decimal: Literal[".", ","] | None = None
    """`"."` or `","`, where a table does not show which it uses."""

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

    @field_validator("conditions")
    @classmethod
    def _readable_conditions(cls, conditions: dict[str, str]) -> dict[str, str]:
        for pattern, text in conditions.items():
            said = read_statements([text])
            if said.doubts or not (said.bias or said.temperature or read_steps(text)):
                cause = said.doubts[0] if said.doubts else f"{text!r} states nothing"
                raise BadValue((pattern,), f'{cause}; write it like "Vce = 1.2 V, Ib = 10 uA, T = 85 C"')
        return conditions

    @field_validator("columns", mode="before")
    @classmethod
    def _list_by_position(cls, columns: Any) -> Any:
        return {f"#{n}": ours for n, ours in enumerate(columns, 1)} if isinstance(columns, list) else columns

    @field_validator("columns")
    @classmethod
    def _known_quantities(cls, columns: dict[str, str]) -> dict[str, str]:
        for theirs, ours in columns.items():
            if ours != "ignore" and not (parse_formula(ours) or parse_heading(RUN.sub("", ours.partition("@")[0], 1))):
                raise BadValue(
                    (theirs,), f'{ours!r} is not a quantity such as "Vbe", "Ic [mA]" or "Ic = x / 100", nor "ignore"'
                )
        return columns

    @property
    def reading_options(self) -> dict[str, Any]:
        """These keys as `ReadOptions` takes them."""
        options = {
            name: getattr(self, name) for name in ReadingKeys.model_fields if name not in ("bias_table", "polarity")
        }
        coldest = None if self.min_temperature is None else self.min_temperature + ZERO_CELSIUS
        return options | {"min_temperature": coldest}
