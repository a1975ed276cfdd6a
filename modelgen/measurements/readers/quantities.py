"""The names, units and numbers that labs write, translated once."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product

PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15, "a": 1e-18}
SPELT_OUT = {"milli": "m", "micro": "u", "nano": "n", "pico": "p", "femto": "f"}
UNITS = {"v": "volts?|v", "i": "amperes?|amps?|a", "c": "farads?|f"}
TERMINALS = {"b": "b|base|basis", "c": "c|col|coll|collector|kollektor", "e": "e|em|emit|emitter"}
TERMINALS["s"] = "s|sub|subs|subst|substrate|bulk"
PAIRS = {"be": ("vbe", 1), "ce": ("vce", 1), "bc": ("vbc", 1), "se": ("vse", 1), "sc": ("vsc", 1)}
PAIRS |= {pair[::-1]: (name, -1) for pair, (name, _) in PAIRS.items()}
ALIASES = {"vin": "vb", "vout": "vc", "iin": "ib", "iout": "ic", "vbb": "vb", "vcc": "vc", "ibb": "ib", "icc": "ic"}
ALIASES |= {"ibe": "ib", "ice": "ic", "vbp": "vb", "vcp": "vc", "vep": "ve", "ibp": "ib", "icp": "ic"}
CAPACITANCES = {"cbe": "cbe|ceb|cje|cjbe", "cbc": "cbc|ccb|cjc|cjbc", "ccs": "ccs|csc|cjs|csub"}
TEMPERATURES = "t|ta|tamb|temp|temperature|temperatur|tchuck|chucktemp|chucktemperature|ambienttemperature"
QUALIFIERS = re.compile(r"(?<![a-z])(meas(ured)?|forced?|dc|abs|set|bias|value|smu\d?|in(?= ))(?![a-z])")
NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
RUN = re.compile(r"\s*(?:\((\d{1,4})\)|\[(\d{1,4})\]|[_.#\s](\d{1,4})(?=$|\s*[\[(]))")  # Keithley's CollectorI(2)
FORMULA = re.compile(rf"(\w+)=(?:x|\(x([-+]{NUMBER})\))(?:([*/])({NUMBER}))?")


class UnknownUnit(ValueError):
    """A known quantity in a unit that is not its own."""

    def __str__(self) -> str:
        return f"the unit {self.args[0]!r} is not understood"


@dataclass(frozen=True)
class Quantity:
    """A value on file, plus `offset` and then times `scale`, is our quantity `name` in SI."""

    name: str
    scale: float = 1.0
    unit: str = ""  # as written; for a temperature, "C", "K" or empty
    offset: float = 0.0


def plain(text: str) -> str:
    """Fold full-width forms and subscripts, and spell micro as u."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("μ", "u").replace("Μ", "u")


def parse_name(text: str) -> tuple[str, int] | None:
    """Return our name and sign for `Vbe`, `V_CB`, `CollectorI`, `I(base)` or `Base current`."""
    key = re.sub(r"[\W_]+", "", QUALIFIERS.sub("", plain(text).lower().replace("_", " ")))
    key = ALIASES.get(key, key)
    if re.fullmatch(TEMPERATURES, key):
        return "temperature", 1
    for name, spellings in CAPACITANCES.items():
        if re.fullmatch(spellings, key):
            return name, 1
    return _spellings().get(key)


@cache
def _spellings() -> dict[str, tuple[str, int]]:
    places = {word: (terminal, 1) for terminal, words in TERMINALS.items() for word in words.split("|")}
    pairs = {
        first + second: (name[1:], sign)
        for pair, (name, sign) in PAIRS.items()
        for first, second in product(*(TERMINALS[terminal].split("|") for terminal in pair))
    }
    spellings = {}
    for kind, words, where in (("v", ("v", "u", "volt", "voltage"), places | pairs), ("i", ("i", "current"), places)):
        for word, (place, (nodes, sign)) in product(words, where.items()):
            spellings[word + place] = kind + nodes, sign
            if len(place) > 2 and word != "u":
                spellings[place + word] = kind + nodes, sign
    return {key: meaning for key, meaning in spellings.items() if key not in ("us", "use", "usc")}


def unit_scale(unit: str, name: str) -> float:
    """Return the factor to SI. Case is ignored: no transistor is measured in megaamperes."""
    text = plain(unit).strip().lower()
    for word, prefix in SPELT_OUT.items():
        text = re.sub(f"{word}[ -]?", prefix, text)
    match = re.fullmatch(rf"([kmunpfa]?) ?(?:{UNITS[name[0]]})|([munp]?)", text)
    if match is None:
        raise UnknownUnit(unit)
    return PREFIXES["f" if unit == "f" else match[1] or match[2] or ""]


def with_unit(name: str, sign: int, unit: str) -> Quantity:
    if name != "temperature":
        return Quantity(name, sign * unit_scale(unit, name), unit)
    scale = re.fullmatch(
        r"(?:[°ºo?\ufffd]|deg\w*?\.? ?)?(?:(c)(?:elsius)?|(k)(?:elvin)?)?", plain(unit).strip().lower()
    )
    if scale is None:
        raise UnknownUnit(unit)
    return Quantity(name, 1.0, (scale[1] or scale[2] or "").upper())


@lru_cache(maxsize=4096)
def parse_heading(heading: str) -> Quantity | None:
    """Read `Ic`, `Ic [mA]`, `IB(uA)`, `Ic/mA`, `Ic_mA` or `|Ic| (A)`. None if it is not one of our quantities.

    Raises
    ------
    UnknownUnit
        For a quantity of ours whose bracketed unit is not understood, which must not be taken for SI.
    """
    text = plain(heading).strip().strip("\"'#%|").strip()
    if not text or len(text) > 80:
        return None
    sign = -1 if text.startswith("-") else 1
    bracketed = re.fullmatch(r"(.+?)[\s_]*[\[({<]([^\[\](){}]*)[\])}>]", text)
    loose = re.fullmatch(r"(.+?)(?:\s+in\s+|\s*[/,]\s*|[\s_]+)([^\s_/,]+)", text)
    for match in (bracketed, loose):
        if match and not re.search("[/*]", match[1]) and (found := parse_name(match[1])):
            if found[0] == "temperature" and match[1] == "t" and match[2].lower() not in ("c", "k", "°c"):
                return None  # time
            try:
                return with_unit(found[0], sign * found[1], match[2])
            except UnknownUnit:
                if re.fullmatch(r"\S{0,3}[AVFavf]" if match is bracketed else r"[^\w\s][AVF]", match[2]):
                    raise
    found = None if re.search("[/*]", text) or text.lower() == "t" else parse_name(text)
    return Quantity(found[0], sign * found[1]) if found else None


def parse_formula(text: str) -> Quantity | None:
    """Read a recipe's `Ic = x / 100` or `Ib = (x - 0.65) / 1e6`, where x is the number on file."""
    match = FORMULA.fullmatch(text.replace(" ", ""))
    found = parse_name(match[1]) if match else None
    if match is None or found is None or found[0] == "temperature":
        return None
    try:
        offset, factor = float(match[2] or 0), float(match[4] or 1)
    except ValueError:
        return None
    if not (1e-30 < abs(factor) < 1e30 and abs(offset) < 1e30):
        return None
    return Quantity(found[0], found[1] * (1 / factor if match[3] == "/" else factor), "SI", offset)


def limited_by(source: Quantity) -> str:
    """Return the quantity that a source's compliance limits. `Veb` is forced at the emitter."""
    terminal = source.name[2 if source.scale < 0 and len(source.name) == 3 else 1]
    return ("i" if source.name[0] == "v" else "v") + terminal
