"""Where each die lay, from its folder's name or its files' headers."""

import re
from collections import Counter
from collections.abc import Mapping

Position = tuple[int, int]
_NUMBER = r"([+-]?\d{1,3})(?!\d)"
_NAMED = (
    rf"(?<![a-z])(?:x|c|col)_?{_NUMBER}[_,. ]?(?:y|r|row)_?{_NUMBER}",
    rf"(?:^|die|chip)[_ ]?\(?{_NUMBER}[_,.;] ?{_NUMBER}\)?$",
)
_ROW_FIRST = rf"(?<![a-z])(?:r|row)_?{_NUMBER}[_,. ]?(?:c|col)_?{_NUMBER}"
_PACKED = r"^d(\d\d)(\d\d)$"
_KEY_PAIRS = (("diex", "diey"), ("chipx", "chipy"), ("column", "row"), ("col", "row"))


def position_in(text: str) -> Position | None:
    """Read forms such as x3y-4, r4c3, die_3_4, (3.4) and d0304."""
    text = text.strip().lower()
    for pattern in (*_NAMED, _PACKED):
        if found := re.search(pattern, text):
            return int(found[1]), int(found[2])
    found = re.search(_ROW_FIRST, text)
    return (int(found[2]), int(found[1])) if found else None


def _plain_keys(header: Mapping[str, str]) -> dict[str, str]:
    return {re.sub(r"[^a-z]", "", key.lower()): value.strip() for key, value in header.items()}


def _from_header(header: Mapping[str, str]) -> Position | None:
    values = _plain_keys(header)
    texts = [f"x{values[x]}y{values[y]}" for x, y in _KEY_PAIRS if x in values and y in values]
    return next(filter(None, map(position_in, [*texts, values.get("chip", ""), values.get("die", "")])), None)


def _wafer(name: str, header: Mapping[str, str]) -> str:
    found = re.search(r"(?<![a-z])w(?:afer)?_?(\d+)", name.lower())
    return found[1] if found else _plain_keys(header).get("wafer", "")[:40]


def locate(headers: Mapping[str, Mapping[str, str]]) -> dict[str, tuple[str, Position | None]]:
    """Return each die's wafer and position. A name outranks a header, and a place claimed twice goes to neither."""
    claims = {name: (_wafer(name, h), position_in(name) or _from_header(h)) for name, h in headers.items()}
    known = {wafer for wafer, _ in claims.values() if wafer}
    if len(known) == 1:  # a die that failed has no header to say so
        claims = {name: (min(known), position) for name, (_, position) in claims.items()}
    counts = Counter(claims.values())
    return {name: claim if counts[claim] == 1 else (claim[0], None) for name, claim in claims.items()}
