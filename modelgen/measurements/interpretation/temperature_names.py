"""Temperatures in the names of files, sheets and folders, among labels that look like them."""

import re
from dataclasses import dataclass

from modelgen.physics import ROOM_TEMPERATURE, ZERO_CELSIUS

LOWEST_BARE_KELVIN = 220.0  # a chuck reaches -55 C (218 K) at the one end and 200 C at the other
NUMBER = r"(?P<sign>m|minus|neg|n|(?<![a-z0-9])-|(?<=t)-|(?<=temp)-)?(?P<value>\d{1,3}(?:[.p]\d+)?)"
WITH_UNIT = re.compile(
    rf"(?:(?<![a-z0-9.])|(?<=\d)(?=t))(?P<mark>temp|t)?[ =]?{NUMBER} ?(?P<degree>°|deg)?(?P<unit>[ck])(?![a-z0-9])",
    re.I,
)
WITHOUT_UNIT = re.compile(rf"(?<![a-z0-9])(?:temp(?:erature)?[ =_]?|t=){NUMBER}(?![a-z0-9])", re.I)
ROOM = re.compile(r"(?<![A-Za-z0-9])(?:RT|(?i:room[ _-]?temp\w*|t?ambient))(?![A-Za-z0-9])")
MARK_BEFORE = re.compile(r"(?i)(?<![a-z0-9])(?:t|temp|temperature|chuck|at)[ _=-]$")
POSITION_BEFORE = re.compile(r"(?i)(?<![a-z])(?:die|site|pos|position|row|col|column|pin|pad|rev|lot|slot)[ _#-]?$")
PART_BEFORE = re.compile(r"(?i)(?<![a-z])(?:r[bcel]?|load|res|cv|f|freq|rate)[ _=-]?$")
RESISTOR_VALUES = (1, 2.2, 3.3, 4.7, 10, 22, 33, 47, 68, 100, 220, 330, 470)  # kilohms, or kilohertz
ROOM_READINGS = range(18, 31)


@dataclass(frozen=True)
class NamedTemperature:
    kelvin: float
    text: str
    certain: bool
    series: str = ""  # the rest of the name, if other names that share it could settle the doubt


def to_kelvin(value: float, unit: str = "") -> float:
    """Convert by the unit C or K, or by size without one. A whole kelvin such as 298 stands for a whole Celsius."""
    if unit.lower() == "f":
        return round((value - 32) / 1.8 + ZERO_CELSIUS, 2)
    if unit.lower() == "k" or (not unit and value >= LOWEST_BARE_KELVIN):
        return round(value + 0.15 if value >= 200 and value == round(value) else value, 6)
    return round(value + ZERO_CELSIUS, 6)


def temperature_in_name(name: str) -> float | None:
    """Read `85C`, `m40C`, `77K` or `temp85`, and nothing that may be a label, such as `die_3C` or `T03`."""
    found = named_temperature(name)
    return found.kelvin if found and found.certain else None


def named_temperature(name: str) -> NamedTemperature | None:
    """Return what is surely a temperature in this name, or else what may be one."""
    found = [_with_unit(match, name) for match in WITH_UNIT.finditer(name) if not _is_terminal_label(match, name)]
    found += [NamedTemperature(to_kelvin(_value(match)), match[0], True) for match in WITHOUT_UNIT.finditer(name)]
    found = [candidate for candidate in found if 1 <= candidate.kelvin <= 600]
    certain = [candidate for candidate in found if candidate.certain]
    if len({candidate.kelvin for candidate in certain}) > 1:  # "25C_to_85C", or "annealed_300C_25C"
        return NamedTemperature(certain[-1].kelvin, certain[-1].text, False)
    return next(iter(certain or found), None)


def says_room(name: str) -> bool:
    return ROOM.search(name) is not None


def settled(names: list[NamedTemperature]) -> set[NamedTemperature]:
    """Return those that are certain, or that make a series with others, as `5C` does beside `25C` and `45C`."""
    series: dict[str, list[NamedTemperature]] = {}
    for named in set(names):
        series.setdefault(named.series, []).append(named)
    kept = {named for named in names if named.certain}
    for members in (members for key, members in series.items() if key):
        kelvins = {member.kelvin for member in members}
        anchored = any(member.certain for member in members) or any(abs(k - ROOM_TEMPERATURE) < 1 for k in kelvins)
        if max(kelvins) - min(kelvins) >= 30 and (anchored or len(kelvins) > 2):
            kept.update(members)
    return kept


def _value(match: re.Match[str]) -> float:
    return float(match["value"].lower().replace("p", ".")) * (-1 if match["sign"] else 1)


def _is_terminal_label(match: re.Match[str], name: str) -> bool:
    """`1C` beside `1B` or `1E` is the first transistor's collector."""
    twin = rf"(?<![A-Za-z0-9.]){re.escape(match['value'])}[BE](?![A-Za-z0-9])"
    return match["unit"] in "cC" and not match["degree"] and re.search(twin, name, re.I) is not None


def _with_unit(match: re.Match[str], name: str) -> NamedTemperature:
    value, before = _value(match), name[: match.start()] + " " * match[0].startswith(" ")
    in_kelvin = match["unit"] in "kK"
    series = f"{before}*{match['unit']}{name[match.end() :]}"
    if match["mark"] or match["degree"] or MARK_BEFORE.search(before):
        certain = True
    elif (PART_BEFORE if in_kelvin else POSITION_BEFORE).search(before):
        certain = not in_kelvin and (value in (25, 27) or (not 0 <= value < 40 and value % 5 == 0))
        series = ""
    elif match["unit"] == "K":
        certain = value not in RESISTOR_VALUES
    elif in_kelvin:  # a small k is as often kilo
        certain = value in (77, 78) or (200 <= value <= 450 and value not in (220, 270, 330, 390))
        series = series if value >= 200 else ""
    else:
        usual = value % 5 == 0 and (15 <= value <= 300 or value <= 0)
        certain = usual or value in ROOM_READINGS or value != round(value) or (value < 0 and match["sign"] != "n")
    return NamedTemperature(to_kelvin(value, match["unit"]), match[0].strip(), certain, series)
