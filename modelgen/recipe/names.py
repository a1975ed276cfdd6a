"""Model names, which end up in netlists, Verilog-A and file names."""

import re
import unicodedata

from modelgen.errors import InputError

LONGEST = 48
RULE = f"a letter, then letters, digits or underscores, {LONGEST} at most"


def is_name(text: str) -> bool:
    return len(text) <= LONGEST and re.fullmatch("[A-Za-z][A-Za-z0-9_]*", text) is not None


def check_name(text: str) -> str:
    """Return `text` if every simulator takes it as an identifier, and raise `InputError` if not."""
    if not is_name(text):
        raise InputError(f"{text!r} cannot name a model: use {RULE}, such as {name_from(text)!r}")
    return text


def name_from(text: str) -> str:
    """Make a valid name from a folder's or file's."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    name = re.sub("[^A-Za-z0-9]+", "_", plain).strip("_")
    return (name if name[:1].isalpha() else f"hbt_{name}")[:LONGEST].rstrip("_")
