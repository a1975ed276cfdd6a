"""Read Xyce, Spectre and ADS netlists into flat circuits. It knows the languages, and nothing of modelgen.

It is strict: a line that it does not know, an undefined name or a name defined twice is an error.
"""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

NUMBER = re.compile(r"(?<![\w.])(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
SOURCES = ("vsource", "V_Source")
PASSIVES = {"resistor": "r", "capacitor": "c", "inductor": "l", "R": "r", "C": "c", "L": "l", "G": "g"}
WORDS = {"npn", "pnp", "yes", "vertical"}


@dataclass
class Block:
    pins: list = field(default_factory=list)
    defaults: dict = field(default_factory=dict)
    variables: dict = field(default_factory=dict)
    models: dict = field(default_factory=dict)  # name: (kind, assignments)
    instances: dict = field(default_factory=dict)  # name: (master, nodes, assignments)


@dataclass
class Part:
    kind: str  # r, c, l, g, vsource, bjt, diode, vbic, hicum or module
    nodes: tuple
    values: dict  # on the instance line, as spelled
    card: dict  # likewise
    polarity: str | None = None


def put(table, name, value):
    assert re.fullmatch(r"[A-Za-z_]\w*", name), name
    assert name not in table, f"{name} is defined twice"
    table[name] = value


def split(words):
    """Return the leading plain words, and the assignments that follow them."""
    count = next((k for k, word in enumerate(words) if "=" in word), len(words))
    assignments = {}
    for word in words[count:]:
        name, text = word.split("=")
        put(assignments, name, text)
    return words[:count], assignments


class Netlist:
    MODULES_APART = False  # whether a module may have the name of a subcircuit

    def __init__(self, path, section=None, title=False):
        self.top, self.subcircuits, self.modules, self.varied, self.controls = Block(), {}, {}, {}, []
        self.sections, self.block = [], self.top
        self.load(Path(path), section, title)
        assert self.block is self.top, "a subcircuit is not closed"

    def load(self, path, section=None, title=False):
        outer, self.folder, self.wanted, self.section = getattr(self, "wanted", None), path.parent, section, None
        for line in self.statements(path.read_text(encoding="ascii").split("\n")[title:]):
            words = line.split()
            if not self.section_mark(words) and self.section in (None, self.wanted):
                self.statement(words)
        assert self.section is None and (section is None or section in self.sections)
        self.wanted = outer

    def enter(self, name):
        assert self.section is None
        self.section = name
        self.sections.append(name)

    def leave(self, name):
        assert self.section == name
        self.section = None

    def define(self, name, pins):
        assert self.block is self.top and (name not in self.modules or self.MODULES_APART)
        self.block, self.open = Block(pins), name
        put(self.subcircuits, name, self.block)

    def close(self, name):
        assert name == self.open
        self.block = self.top

    def assign(self, words, table=None):
        plain, assignments = split(words)
        assert not plain, plain
        for name, text in assignments.items():
            assert name not in self.block.defaults
            put(self.block.variables if table is None else table, name, text)

    def load_module(self, path):
        text = path.read_text()
        name = re.search(r"^module (\w+)\(c, b, e, s, dt\);", text, re.MULTILINE)[1]
        assert name not in self.subcircuits or self.MODULES_APART
        self.modules[name] = {n: float(v) for n, v in re.findall(r"parameter \w+ (\w+) = ([-+.\w]+)", text)}

    def value(self, text, scope):
        if text in WORDS:
            return text
        formula = self.formula(text)
        assert not re.search(r"[A-Za-z]", "".join(formula[m.end() : m.end() + 1] for m in NUMBER.finditer(formula)))
        return float(eval(formula, {"__builtins__": {}, "exp": math.exp, "sqrt": math.sqrt, "max": max}, scope))

    def formula(self, text):
        return text

    def flatten(self, name=None, draw=lambda name: 0.0, temp=27.0, **given):
        """Return the parts of one subcircuit, or of the top level. `draw` gives each random value by its name."""
        self.draw = draw
        scope = self.builtin(temp)
        for key, text in self.top.variables.items():
            scope[key] = self.variable(key, text, scope)
        block = self.subcircuits[name] if name else self.top
        return self.expand(block, scope, given, {pin: pin for pin in block.pins})

    def builtin(self, temp):
        return {}

    def variable(self, key, text, scope):
        return self.value(text, scope)

    def expand(self, block, shared, given, pins):
        assert given.keys() <= block.defaults.keys(), f"unknown parameters {given.keys() - block.defaults.keys()}"
        scope = shared | {key: self.value(text, {}) for key, text in block.defaults.items()} | given
        for key, text in block.variables.items() if block is not self.top else ():
            scope[key] = self.variable(key, text, scope)
        parts = []
        for master, nodes, assignments in block.instances.values():
            nodes = tuple(pins.get(node, node) for node in nodes)
            values = {key: self.value(text, scope) for key, text in assignments.items()}
            if master in self.subcircuits:
                inner = self.subcircuits[master]
                parts += self.expand(inner, shared, values, dict(zip(inner.pins, nodes, strict=True)))
                continue
            kind, texts = block.models.get(master, (master, {}))
            card = {key: self.value(text, scope) for key, text in texts.items()}
            if kind in self.modules:
                assert (card | values).keys() <= self.modules[kind].keys() and len(nodes) == 5
                parts.append(Part("module", nodes, values, self.modules[kind] | card | values))
            elif kind in PASSIVES or kind in SOURCES:
                parts.append(Part(PASSIVES.get(kind, "vsource"), nodes, values, {}))
            else:
                parts.append(Part(*self.device(kind, card, nodes, values)))
        return parts


class Xyce(Netlist):
    MODULES_APART = True  # a plugin is a type of device

    def statements(self, lines):
        joined = []
        for line in (line.partition(";")[0].lower().rstrip() for line in lines):
            if line.startswith("+"):
                joined[-1] += " " + line[1:]
            elif line and line[0] not in "* \t":  # Xyce takes an indented line for a comment
                joined.append(line)
        return joined

    def section_mark(self, words):
        return words[0] in (".lib", ".endl") and not (self.enter if words[0] == ".lib" else self.leave)(words[1])

    def statement(self, words):
        head, rest = words[0], words[1:]
        if head == ".subckt":
            at = rest.index("params:")
            self.define(rest[0], rest[1:at])
            self.assign(rest[at + 1 :], self.block.defaults)
            assert not self.block.defaults.keys() & {"time", "freq", "hertz", "vt", "temp", "temper", "gmin"}
        elif head == ".ends":
            self.close(*rest)
        elif head == ".param":
            self.assign(rest)
        elif head == ".model":
            (name, kind), assignments = split(rest)
            put(self.block.models, name, (kind, assignments))
        elif head == ".include":
            self.load(self.folder / rest[0].strip('"'))
        elif head in (".options", ".dc", ".print", ".end"):
            self.controls.append(words)
        elif head[0] in "rclv":
            first, second, text = rest
            master = {"r": "R", "c": "C", "l": "L", "v": "vsource"}[head[0]]
            put(self.block.instances, head, (master, [first, second], {head[0]: text}))
        elif head[0] == "g":
            *nodes, text = rest
            assert len(nodes) == 4
            put(self.block.instances, head, ("G", nodes, {"g": text}))
        elif head[0] == "y":
            (name, *nodes, card), assignments = split(rest)
            self.load_module(self.folder.parent / "veriloga" / f"{head[1:]}.va")
            put(self.block.instances, name, (card, nodes, assignments))
        else:
            assert head[0] in "qdx", head
            assert ("params:" in rest) == (head[0] == "x")
            (*nodes, master), assignments = split([word for word in rest if word != "params:"])
            put(self.block.instances, head, (master, nodes, assignments))

    def formula(self, text):
        assert text[0] + text[-1] == "{}" or NUMBER.fullmatch(text.lstrip("-")), f"{text} needs braces"
        return text.strip("{}")

    def variable(self, key, text, scope):
        return self.value(
            text, scope | {"agauss": lambda mean, spread, sigmas: mean + spread / sigmas * self.draw(key)}
        )

    def device(self, kind, card, nodes, values):
        if kind == "d":
            return "diode", nodes, values, card
        level = card.pop("level")
        assert kind in ("npn", "pnp") and (level, len(nodes)) in ((1, 4), (12, 5), (234, 5))
        assert "[" not in "".join(nodes), "inside a subcircuit, a node in brackets is a new one, which floats"
        return {1: "bjt", 12: "vbic", 234: "hicum"}[level], nodes, values, card, kind


class Continued(Netlist):
    def statements(self, lines):
        for line in "\n".join(lines).replace("\\\n", " ").split("\n"):  # a backslash continues a comment too
            if line.strip() and not line.lstrip().startswith(self.COMMENT):
                yield line

    def parameters(self, words):
        first = self.block is not self.top and not self.block.defaults
        self.assign(words, self.block.defaults if first else None)

    def subcircuit(self, rest):
        self.define(rest[0], re.fullmatch(r"\((.*)\)", " ".join(rest[1:]))[1].split())

    def card(self, rest):
        (name, kind), assignments = split(rest)
        put(self.block.models, name, (kind, assignments))


class Spectre(Continued):
    COMMENT = "//"
    language = None

    def section_mark(self, words):
        if words[0] == "section":
            self.language = None
        return words[0] in ("section", "endsection") and not (self.enter if words[0] == "section" else self.leave)(
            words[1]
        )

    def statement(self, words):
        head, rest = words[0], words[1:]
        if words == ["simulator", "lang=spectre"]:
            self.language = "spectre"
            return
        assert self.language or head == "endlibrary"
        if head == "subckt":
            self.subcircuit(rest)
        elif head == "ends":
            self.close(*rest)
        elif head == "parameters":
            self.parameters(rest)
        elif head == "model":
            self.card(rest)
        elif head in ("include", "ahdl_include"):
            (self.load if head == "include" else self.load_module)(self.folder / rest[0].strip('"'))
        elif head in ("statistics", "process", "mismatch", "}"):
            assert rest == ["{"] * (head != "}")
            self.varying = head
        elif head == "vary":
            assert rest[1:] == ["dist=gauss", "std=1"] and self.top.variables[rest[0]] == "0"
            put(self.varied, rest[0], self.varying)
        elif head in ("library", "endlibrary", "global", "save") or rest[0] in ("options", "dc"):
            self.controls.append(words)
        else:
            nodes, tail = re.fullmatch(r"\(([\w ]+)\) (.*)", " ".join(rest)).groups()
            [master], assignments = split(tail.split())
            put(self.block.instances, head, (master, nodes.split(), assignments))

    def variable(self, key, text, scope):
        return self.draw(key) if key in self.varied else self.value(text, scope)

    def device(self, kind, card, nodes, values):
        assert len(nodes) in {"diode": (2,), "bjt": (4,), "vbic": (5,), "bht": (4, 5)}[kind]
        return kind.replace("bht", "hicum"), nodes, values, card, card.pop("type", None)


class Ads(Continued):
    COMMENT = ";"

    def section_mark(self, words):
        return False

    def builtin(self, temp):
        return {"temp": temp}

    def statement(self, words):
        head, rest = words[0], words[1:]
        if head == "define":
            self.subcircuit(rest)
        elif head == "end":
            self.close(*rest)
        elif head == "parameters":
            self.parameters(rest)
        elif head == "model":
            self.card(rest)
        elif head == "#load":
            self.load_module(self.folder / re.fullmatch(r'"veriloga", "(.*)";', " ".join(rest))[1])
        elif head == "#include":
            self.load(self.folder / rest[0].strip('"'))
        elif head.partition(":")[0] in ("Options", "SweepPlan", "DC"):
            self.controls.append(words)
        elif "=" in head:
            self.assign(words)
        else:
            master, name = head.split(":")
            put(self.block.instances, name, (master, *split(rest)))

    def device(self, kind, card, nodes, values):
        assert len(nodes) in {"Diode": (2,), "BJT": (4,), "VBIC": (4, 5), "HICUM_L2": (4, 5)}[kind]
        polarity = None if kind == "Diode" else {(1, 0): "npn", (0, 1): "pnp"}[card.pop("NPN"), card.pop("PNP")]
        return kind.lower().removesuffix("_l2"), nodes, values, card, polarity


READERS = {"xyce": Xyce, "spectre": Spectre, "ads": Ads}
