"""Cut one part out of a SPICE library's text, with all that it needs and none of the other parts."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from modelgen.simulators.jobs import NetlistError

DEEPEST = 16  # files that include each other
SHARED = (".param", ".func", ".option", ".global")  # statements outside any subcircuit that a part may rely on
ANNOTATION = re.compile(r"(?i)[\s,](?:mfg|vceo|icrating|type)\s*=\s*[^\s,)]+")  # of LTspice, and fatal in ngspice
WORD = re.compile(r"[^\s(){}=,'*/]+")


@dataclass(frozen=True)
class Definition:
    """A subcircuit or a model card outside any subcircuit, as whole statements."""

    name: str
    statements: tuple[str, ...]

    @property
    def is_card(self) -> bool:
        return self.statements[0].lower().startswith(".model")

    @property
    def is_transistor_card(self) -> bool:
        return self.is_card and WORD.findall(self.statements[0].lower())[2:3] in (["npn"], ["pnp"])

    @property
    def header(self) -> tuple[list[str], str]:
        """A subcircuit's pins, and the text of its parameters."""
        rest = "".join(self.statements[0].split(None, 2)[2:])
        found = re.search(r"(?i)params:|\w+\s*=", rest)
        end = found.start() if found else len(rest)
        return WORD.findall(rest[:end]), rest[end:]


@dataclass(frozen=True)
class LibraryText:
    definitions: tuple[Definition, ...]
    shared: tuple[str, ...]

    @staticmethod
    def read(path: Path, section: str | None) -> "LibraryText":
        definitions, shared, open_block, depth = [], [], list[str](), 0
        for statement in _statements(path, section, 0):
            keyword = statement.split()[0].lower()
            depth += (keyword == ".subckt") - (keyword == ".ends" and depth > 0)
            if depth or open_block or keyword == ".model":
                open_block.append(ANNOTATION.sub("", statement) if keyword == ".model" else statement)
            elif keyword.startswith(SHARED):
                shared.append(statement)
            if open_block and not depth:
                definitions.append(Definition("".join(WORD.findall(open_block[0])[1:2]), tuple(open_block)))
                open_block = []
        return LibraryText(tuple(definitions), tuple(shared))

    def part(self, name: str) -> Definition | None:
        """Return the subcircuit of this name or, failing that, the transistor's card."""
        named = [
            d for d in self.definitions if d.name.lower() == name.lower() and (d.is_transistor_card or not d.is_card)
        ]
        return min(named, key=lambda definition: definition.is_card, default=None)

    @property
    def parts(self) -> list[str]:
        return list(dict.fromkeys(d.name for d in self.definitions if d.is_transistor_card or not d.is_card))

    def around(self, statements: tuple[str, ...], replaced: Definition | None = None) -> str:
        """Return a library of these statements, and of every definition that they name, directly or not."""
        left = [definition for definition in self.definitions if definition is not replaced]
        needed, pending = list[str](), [statements]
        while pending:
            words = set(WORD.findall(" ".join(pending.pop()).lower()))
            pending += (found := [d.statements for d in left if d.name.lower() in words])
            left = [definition for definition in left if definition.name.lower() not in words]
            needed += [statement for block in found for statement in block]
        return "\n".join([*self.shared, *needed, *statements, ""])


def _statements(path: Path, section: str | None, depth: int) -> Iterator[str]:
    """Yield the statements of a file or of one section, joined across lines, with included files in their place."""
    if depth > DEEPEST or not path.is_file():
        raise NetlistError("its files include each other" if path.is_file() else "no such file", path)
    raw = path.read_bytes()
    text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")
    lines = (re.split(r";|\s\$\s|\x1a", line)[0].strip() for line in text.splitlines())
    joined = "\n".join(line for line in lines if line and line[0] != "*").replace("\n+", " ")
    current = None
    for statement in joined.splitlines():
        keyword, *words = [quoted or plain for quoted, plain in re.findall(r"""["']([^"']+)["']|(\S+)""", statement)]
        keyword = keyword.lower()
        if keyword == ".lib" and len(words) == 1 and not (path.parent / words[0]).is_file():
            current = words[0].lower()
        elif keyword == ".endl":
            current = None
        elif current != (section and section.lower()):
            continue
        elif keyword in (".include", ".inc", ".lib") and words:
            inner = words[1] if keyword == ".lib" and len(words) > 1 else None
            yield from _statements(path.parent / words[0], inner, depth + 1)
        else:
            yield statement
