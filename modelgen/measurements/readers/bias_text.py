"""Bias and temperature as people write them in comments, file names and column headings."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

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
    r"(?<![\w/])(?P<name>(?:(?:base|collector|emitter)[- ]){0,2}[a-z]\w{0,24}(?: ?[\[(][^\])=]{1,6}[\])])?)"
    r"\s*(?:[=:]\s*|\s(?=[-+\d.]+ ?[munp]?[va]\b))"
    rf"(?P<value>{NUMBER})(?:\s?\[?(?P<unit>[munp]?(?:volts?|amps?|[va])|[munp]|[^\x00-\x3e\x40-\x7f]a)(?![a-z])\]?)?",
    re.I,
)
TEMPERATURE = re.compile(
    r"(?<![a-z0-9])(?:t|t_?a|t_?amb|t_?chuck|temp|temperature?)\s*(?:[\[(](?P<before>[^\])]{1,6})[\])])?\s*"
    rf"(?:[=:]|(?<=\w\w)\s|(?<=[\])])\s|(?<=\w\w)(?=,))[\s,;]*(?P<value>{NUMBER})(?![\d:/-]|\s?[mun]?s\b)"
    r"[\s,;]{0,2}(?P<after>(?:[^\w\s,;]|º|deg\w*?\.? ?)?\s?(?:celsius|kelvin|[ckf])(?![a-z]))?",
    re.I,
)
NAMED_VALUE = (
    r"(?P<whole>\d{1,9})(?:(?P<mark>[.,p]|[vmun](?=\d))(?P<fraction>\d{1,9}))? ?"
    r"(?P<unit>[munp]?a|m?v(?![bce])|[mun])?(?![a-hj-su\d])"
)
IN_NAME = re.compile(
    r"(?:(?<![a-z])|(?<=\d[va])|(?<=\d[mu]a))(?P<name>v_?(?:be|ce|cb|bc|eb|ec|b|c)|i_?[bce])[ _=]?"
    rf"(?P<sign>minus|m|neg|n|-|\+)?{NAMED_VALUE}",
    re.I,
)
UNNAMED = re.compile(rf"(?<![a-z\d.,]){NAMED_VALUE}", re.I)
FIELD = re.compile(r"\{([^{}]*)\}")
FIELD_VALUE = r"((?:m|n|-|\+)?\d+(?:[.,pv]\d+)?(?:e-\d+)?)"
LARGEST = {"vbe": 20.0, "vb": 20.0, "ib": 0.05, "ic": 1.0, "ie": 1.0, "is": 1.0}  # without a unit; others 200
LARGEST_WITH_UNIT = 1e4  # volts or amperes
STEPS = re.compile(
    rf"(?<![a-z])(?P<name>i_?b|v_?be?)[ _=:]*(?P<first>{NUMBER}) ?(?P<first_unit>[munp]?[av]?)"
    rf"[ _]?(?:to|\.\.\.?|…)[ _]?"
    rf"(?P<last>{NUMBER}) ?(?P<unit>[munp]?[av])(?![a-z])",
    re.I,
)


@dataclass
class Statement:
    """What a text says. `doubts` are its statements that cannot be read with certainty, and so are not in `bias`."""

    bias: Bias = field(default_factory=dict)
    temperature: str | None = None
    doubts: list[str] = field(default_factory=list)

    def over(self, other: "Statement") -> "Statement":
        """Combine the two, preferring this one."""
        temperature = self.temperature or other.temperature
        return Statement(other.bias | self.bias, temperature, (self.doubts + other.doubts)[:3])

    def add(self, quantity: Quantity, value: float, text: str) -> None:
        value *= quantity.scale
        bare_current = quantity.name[0] == "i" and not quantity.unit
        largest = (
            LARGEST_WITH_UNIT if quantity.unit and quantity.name[:2] != "vb" else LARGEST.get(quantity.name, 200.0)
        )
        if abs(value) >= (1.0 if bare_current else largest):
            self.doubts.append(f"{text.strip()!r} is too large for {'volts' if quantity.name[0] == 'v' else 'amperes'}")
        else:
            self.bias.setdefault(quantity.name, value + 0.0)


def read_statements(lines: Iterable[str]) -> Statement:
    """Read `VCE = 3.0 V, IC = 22 mA`, `VAR V_out= 5.0` or `T = 85 C`. The first statement of a quantity counts."""
    stated = Statement()
    for line in lines:
        line = plain(line[:500])
        if stated.temperature is None and (match := TEMPERATURE.search(line)):
            unit = re.search("kelvin|celsius|[ckf]$", (match["after"] or match["before"] or "").lower())
            stated.temperature = f"{match['value'].rstrip(',')} {unit[0][0].upper() if unit else ''}".strip()
        for match in ASSIGNMENT.finditer(STEPS.sub(" ", line)):
            try:
                quantity = parse_heading(match["name"])
                if quantity is None or quantity.name[0] not in "vi":
                    continue
                if match["unit"]:
                    quantity = with_unit(quantity.name, 1 if quantity.scale > 0 else -1, match["unit"])
            except UnknownUnit:
                stated.doubts.append(f"the unit in {match[0]!r} is not understood")
            else:
                stated.add(quantity, float(match["value"].replace(",", ".")), match[0])
    return stated


def read_name(name: str) -> Statement:
    """Read `vbe0p85_vce1p2`, `vbem0p3`, `VCE_1.3V`, `ib20uA`, or a vendor's `2V5_10mA`."""
    stated, name = Statement(), STEPS.sub("_", plain(name))
    matches = list(IN_NAME.finditer(name))
    if len(matches) > 1 and all(match["sign"] == "-" for match in matches):
        return Statement(doubts=[f"each '-' in {name!r} may be a sign or a separator"])
    for match in matches:
        found = parse_name(match["name"])
        assert found is not None
        _add_named(stated, found[0], found[1] * (1 if match["sign"] in (None, "+") else -1), match)
    if not matches:
        units = [((match["unit"] or match["mark"] or "").lower(), match) for match in UNNAMED.finditer(name)]
        volts, amperes = ([match for unit, match in units if unit in own] for own in (("v",), ("ma", "ua", "m")))
        if len(volts) == len(amperes) == 1:
            _add_named(stated, "vce", 1, volts[0])
            _add_named(stated, "ic", 1, amperes[0])
    return stated


def read_steps(text: str) -> tuple[str, float, float] | None:
    """Read `Ib = 1 uA to 8 uA` or `Ib1to8uA`: the base's source, and its value on the first and the last curve."""
    match = STEPS.search(plain(text))
    found = parse_name(match["name"]) if match else None
    if match is None or found is None:
        return None
    try:
        first, last = (
            float(match[end].replace(",", ".")) * with_unit(found[0], 1, unit).scale
            for end, unit in (("first", match["first_unit"] or match["unit"]), ("last", match["unit"]))
        )
    except UnknownUnit:
        return None
    return found[0], first, last


def _add_named(stated: Statement, name: str, sign: int, match: re.Match[str]) -> None:
    mark = (match["mark"] or "").lower()
    unit = mark if mark in ("m", "u", "n") else match["unit"] or ""
    value = float(f"{match['whole']}.{match['fraction'] or 0}")
    if value and not mark and match["whole"][0] == "0" and unit.lower() in ("", "v"):
        stated.doubts.append(f"{match[0]!r} has no decimal mark")
    elif value and name[0] == "i" and not unit:
        stated.doubts.append(f"{match[0]!r} has no unit")
    else:
        try:
            stated.add(with_unit(name, sign, unit), value, match[0])
        except UnknownUnit:
            stated.doubts.append(f"the unit in {match[0]!r} does not fit")


def compile_pattern(pattern: str) -> tuple[re.Pattern[str], list[Quantity]]:
    """Translate `*_{vce}V_{ic:mA}`. Raises ValueError if it names no quantity, or an unknown one."""
    pieces, quantities = FIELD.split(pattern), []
    for text in pieces[1::2]:
        name, _, unit = text.partition(":")
        quantity = parse_heading(f"{name} [{unit}]" if unit else name)
        if quantity is None or quantity.name[0] not in "vi":
            raise ValueError(f"{{{text}}} is not a bias such as {{vbe}}, {{vce:mV}} or {{ic:mA}}")
        quantities.append(quantity)
    if not 1 <= len(quantities) <= 4 or pattern.count("*") > 3 or "" in pieces[2:-1:2]:
        raise ValueError('expected one to four fields with text between, and three * at most: "*_{vce}V_{ic:mA}mA"')
    literals = [".*?".join(map(re.escape, piece.split("*"))) for piece in pieces[::2]]
    return re.compile(FIELD_VALUE.join(literals), re.I), quantities


def bias_by_pattern(name: str, pattern: str) -> Bias:
    expression, quantities = compile_pattern(pattern)
    match = expression.search(name)
    if match is None:
        return {}
    numbers = [re.sub("^[mn]", "-", re.sub("[,pv]", ".", text.lower())) for text in match.groups()]
    return {quantity.name: float(text) * quantity.scale for quantity, text in zip(quantities, numbers, strict=True)}
