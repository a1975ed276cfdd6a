"""Numbers as an engineer writes them."""

import math
from collections.abc import Iterable

PREFIXES = dict(zip(range(-18, 13, 3), ("a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T"), strict=True))
PREFIXED_UNITS = {"A", "V", "W", "F", "H", "Hz", "s", "S", "Ω", "C", "m"}


def unit_symbol(unit: str) -> str:
    return "" if unit in ("1", "-") else unit.replace("Ohm", "Ω").replace("ohm", "Ω")


def quantity(value: float | None, unit: str = "", digits: int = 3) -> str:
    """Return text such as "12.5 fF". A missing value is a dash."""
    if value is None or math.isnan(value):
        return "–"
    unit, rounded = unit_symbol(unit), float(f"{value:.{digits}g}") + 0.0
    plain_volts = unit == "V" and 0.1 <= abs(rounded) < 1
    if unit in PREFIXED_UNITS and rounded and math.isfinite(rounded) and not plain_volts:
        power = 3 * (int(f"{rounded:e}".partition("e")[2]) // 3)
        if power in PREFIXES:
            return f"{rounded / 10.0**power:g} {PREFIXES[power]}{unit}"
    return f"{rounded:g} {unit}".rstrip()


def span(values: Iterable[float], unit: str) -> str:
    """Return text such as "0.4 V to 2 V" for the finite values."""
    known = list(filter(math.isfinite, values))
    ends = (round(end(known), 3) if unit == "V" else end(known) for end in (min, max))
    return " to ".join(dict.fromkeys(quantity(end, unit) for end in ends)) if known else quantity(None)
