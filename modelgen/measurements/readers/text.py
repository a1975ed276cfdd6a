"""The one place where bytes become text."""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from modelgen.errors import InputError
from modelgen.measurements.record import MAX_FILE_BYTES, UnrelatedFile

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ("cp1252", "cp850", "cp932", "gbk", "cp949", "cp950", "mac_roman")
UNIT_SIGNS = re.compile("[µμ][AVFS](?![a-z])|°[CK]|℃")
LOOKALIKES = {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u3000": " ", "\ufeff": "", "\u200b": ""}


PACKERS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    ".gz": (b"\x1f\x8b", gzip.open),
    ".bz2": (b"BZh", bz2.open),
    ".xz": (b"\xfd7zXZ", lzma.open),
}


def unpacked_name(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in PACKERS else path


def check_size(path: Path) -> None:
    size = path.stat().st_size
    if size > MAX_FILE_BYTES:
        raise InputError(f"{size / 2**20:.0f} MB is over the limit of {MAX_FILE_BYTES // 2**20} MB for one file", path)


def read_start(path: Path, size: int) -> bytes:
    """Return the first bytes of a file's contents, unpacked if it is compressed."""
    with path.open("rb") as file:
        magic, unpacker = PACKERS.get(path.suffix.lower(), (b"", None))
        is_packed = file.read(len(magic)) == magic  # a browser may have unpacked it and kept the name
        file.seek(0)
        if unpacker is None or not is_packed:
            return file.read(min(size, path.stat().st_size))
        try:
            with unpacker(file) as stream:
                return bytes(stream.read(size))
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            raise InputError(f"the compressed file is truncated or damaged ({error})", path) from None


def read_bytes(path: Path) -> bytes:
    check_size(path)
    data = read_start(path, MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"unpacked, it is over the limit of {MAX_FILE_BYTES // 2**20} MB for one file", path)
    return data


def is_binary(start: bytes) -> bool:
    return b"\0" in start and not start.startswith(tuple(mark for mark, _ in MARKS)) and not _unmarked_wide(start)


def read_text(path: Path, encoding: str | None = None) -> str:
    """Return a file's text with plain line ends, spaces and minus signs."""
    return plain_signs(decode(read_bytes(path), path, encoding))


def plain_signs(text: str) -> str:
    if not text.isascii():
        for odd, plain in LOOKALIKES.items():
            text = text.replace(odd, plain)
    return text


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Decode by the byte-order mark, else `encoding`, else as UTF-8, else in the code page that spells units."""
    declared = next((name for mark, name in MARKS if data.startswith(mark)), None) or encoding or _unmarked_wide(data)
    try:
        text = data.decode(declared or "utf-8")
    except UnicodeError as error:
        if declared:
            raise InputError(f"cannot be read as {declared}: {error}", path) from None
        text = _legacy(data)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text[:256]:
        raise UnrelatedFile("not a text file")
    return text.rstrip("\x1a")


def _unmarked_wide(data: bytes) -> str | None:
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if len(head) >= 8 and max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.02 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy(data: bytes) -> str:
    # Only the micro and degree signs can change a value. A sign that no page spells is refused later, as a unit.
    sample = data[:65536]
    signs = {page: len(UNIT_SIGNS.findall(sample.decode(page, "replace"))) for page in CODE_PAGES}
    best = max(signs, key=signs.__getitem__)
    if not signs[best] and re.search(rb"(?:[\x80-\xff].?){4}", sample):  # words in another script, not accents
        from charset_normalizer import from_bytes

        foreign = b"\n".join(line for line in sample.splitlines() if not line.isascii())
        guess = from_bytes(foreign, cp_isolation=[*CODE_PAGES, "cp1251", "cp1253"]).best()
        best = guess.encoding if guess else best
    return data.decode(best, "replace")
