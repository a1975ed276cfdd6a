"""Bias as people write it in comments, file names and column headings."""

import re
from collections.abc import Iterable

from modelgen.measurements.readers.quantities import (
    NUMBER,
    Quantity,
    UnknownUnit,
    parse_heading,
    parse_name,
    plain,
    with_unit,
)

Bias = dict[str, float]
ASSIGNMENT = re.compile(
    rf"(?<![\w/])(?P<name>[a-z]\w{{0,24}}(?: ?[\[(][^\])]{{1,6}}[\])])?)\s*(?:[=:]\s*|\s(?=[-+\d.]+ ?[munp]?[va]\b))"
    rf"(?P<value>{NUMBER})(?: ?(?P<unit>[munp]?(?:volts?|amps?|[va])|[munp]|\S(?<![\w,;)\]])a)(?![a-z]))?",
    re.I,
)
IN_NAME = re.compile(
    r"(?<![a-z])(?P<name>v(?:be|ce|cb|bc|eb|ec|b|c)|i[bce])[ _=]?(?P<sign>m|neg|n|-|\+)?"
    r"(?P<whole>\d+)(?:(?P<mark>[.,p]|[vmun](?=\d))(?P<fraction>\d+))? ?(?P<unit>[munp]?[va]|[mun])?(?![a-uw-z\d])",
    re.I,
)
FIELD = re.compile(r"\{([^{}]*)\}")
FIELD_VALUE = r"((?:m|n|-|\+)?\d+(?:[.,p]\d+)?(?:e-\d+)?)"


class AmbiguousBias(ValueError):
    """The text states a bias, but not so that it can be read with certainty."""


def bias_in_text(lines: Iterable[str]) -> Bias:
    """Read `VCE = 3.0 V, IC = 22 mA` or `VAR V_out= 5.0`. The first statement of a quantity counts."""
    bias: Bias = {}
    for line in lines:
        for match in ASSIGNMENT.finditer(plain(line[:500])):
            try:
                quantity = parse_heading(re.sub(r"\((real|\d)\)", "", match["name"]))
                if quantity is None or quantity.name[0] not in "vi":
                    continue
                if match["unit"]:
                    quantity = with_unit(quantity.name, 1 if quantity.scale > 0 else -1, match["unit"])
            except UnknownUnit:
                raise AmbiguousBias(f"the unit in {match[0]!r} is not understood") from None
            bias.setdefault(quantity.name, _checked(float(match["value"].replace(",", ".")), quantity, match[0]))
    return bias


def bias_in_name(name: str) -> Bias:
    """Read `vbe0p85_vce1p2`, `vbem0p3`, `VCE_1.3V`, `2V5` or `ib20uA`."""
    bias: Bias = {}
    for match in IN_NAME.finditer(plain(name)):
        found = parse_name(match["name"])
        assert found is not None
        mark, unit = (match["mark"] or "").lower(), match["unit"] or ""
        if not mark and re.fullmatch(r"0\d+", match["whole"]):
            raise AmbiguousBias(f"{match[0]!r} has no decimal mark")
        try:
            quantity = with_unit(*found, mark if mark in ("m", "u", "n") else unit)
        except UnknownUnit:
            raise AmbiguousBias(f"the unit in {match[0]!r} does not fit") from None
        value = float(f"{match['whole']}.{match['fraction'] or 0}") * (1 if match["sign"] in (None, "+") else -1)
        if quantity.name[0] == "i" and value and not unit and mark not in ("m", "u", "n"):
            raise AmbiguousBias(f"{match[0]!r} has no unit")
        bias.setdefault(quantity.name, _checked(value, quantity, match[0]))
    return bias


def _checked(value: float, quantity: Quantity, text: str) -> float:
    value *= quantity.scale
    ceiling = {"vbe": 20.0, "vb": 20.0, "ib": 0.5}.get(quantity.name, 200.0 if quantity.name[0] == "v" else 10.0)
    if abs(value) > ceiling or (quantity.name[0] == "i" and not quantity.unit and abs(value) >= 1):
        raise AmbiguousBias(
            f"{text.strip()!r} is too large to be in {'volts' if quantity.name[0] == 'v' else 'amperes'}"
        )
    return value + 0.0


def compile_pattern(pattern: str) -> tuple[re.Pattern[str], list[Quantity]]:
    """Translate `*_{vce}V_{ic:mA}`. Raises ValueError if it names no quantity, or an unknown one."""
    pieces, quantities = FIELD.split(pattern), []
    for field in pieces[1::2]:
        name, _, unit = field.partition(":")
        quantity = parse_heading(f"{name} [{unit}]" if unit else name)
        if quantity is None or quantity.name[0] not in "vi":
            raise ValueError(f"{{{field}}} is not a bias such as {{vbe}}, {{vce:mV}} or {{ic:mA}}")
        quantities.append(quantity)
    if not quantities or pattern.count("*") > 4:
        raise ValueError('expected fields and at most four *, as in "*_{vce}V_{ic:mA}mA"')
    literals = [".*?".join(map(re.escape, piece.split("*"))) for piece in pieces[::2]]
    return re.compile(rf"(?<![\d]){FIELD_VALUE.join(literals)}", re.I), quantities


def bias_by_pattern(name: str, pattern: str) -> Bias:
    expression, quantities = compile_pattern(pattern)
    match = expression.search(name)
    if match is None:
        return {}
    numbers = [re.sub("^[mn]", "-", re.sub("[,p]", ".", text.lower())) for text in match.groups()]
    return {quantity.name: float(text) * quantity.scale for quantity, text in zip(quantities, numbers, strict=True)}
