"""Words for messages, and users' text made harmless for where it goes."""

import re
from collections.abc import Iterable

from modelgen.physics import ZERO_CELSIUS

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def celsius(kelvin: float) -> str:
    return f"{round(kelvin - ZERO_CELSIUS, 2) + 0.0:g} °C"


def two_places(value: float) -> str:
    """Write a figure for a column, without letting a wild one run to a hundred digits."""
    return f"{value:5.2f}" if abs(value) < 1e5 else f"{value:.2g}"


def count(number: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("cy") else noun + ("es" if noun.endswith("s") else "s")
    return f"{number} {noun if number == 1 else plural}"


def short_list(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct) if len(distinct) <= 2 else f"{distinct[0]} and {len(distinct) - 1} more"


def printable(text: str) -> str:
    """Keep a file's name or header from steering the terminal, or from ending a comment."""
    return "".join(character if character.isprintable() else "?" for character in text)


def xml_text(text: str) -> str:
    """Replace what XML cannot hold, such as control characters in a file name."""
    return _NOT_XML.sub("\ufffd", text)


def cell_text(text: str) -> str:
    """Keep a CSV cell on one line, and a spreadsheet from taking it for a formula."""
    text = " ".join(text.split()).encode(errors="replace").decode()
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def temperature_suffix(temperature: float) -> str:
    """Return "m40c" for -40 C and "27p5c" for 27.5 C."""
    return f"{round(temperature - ZERO_CELSIUS, 6) + 0.0:g}c".replace("-", "m").replace(".", "p")
