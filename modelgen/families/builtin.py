"""Parts for a subcircuit on a simulator's built-in devices, spelled as each dialect wants them."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field, replace
from typing import Literal

from modelgen.formulas.expressions import Call, Expression, substitute
from modelgen.formulas.extracted import Extracted
from modelgen.formulas.netlist import PARALLEL, PINS, Card, Dialect, Element, Entry

CURRENT_LIMIT = 100.0  # A; by default Xyce, Spectre and ADS make a junction linear above 1 A
UNHEATED_RTH = 1e-3  # K/W; what zero does differs between simulators
SETTINGS: Mapping[Dialect, Mapping[str, Expression]] = {
    Dialect.NGSPICE: {"m": PARALLEL, "dtemp": "dtemp"},
    Dialect.XYCE: {"m": PARALLEL, "dtemp": "dtemp"},
    Dialect.SPECTRE: {"m": PARALLEL, "trise": "dtemp"},
    Dialect.ADS: {"_M": PARALLEL, "Trise": "dtemp"},
}


@dataclass(frozen=True)
class Builtin:
    """A device that simulators bring along."""

    kind: Literal["transistor", "diode"]
    cards: Mapping[Dialect, str]  # what follows a card's name; {polarity} is npn or pnp, {flags} the same for ADS
    infinite_at_zero: Set[str] = frozenset()  # left out where zero may not mean that
    settings: Mapping[Dialect, Mapping[str, Expression]] = field(default_factory=dict)  # in place of `SETTINGS`
    current_limits: bool = True  # its Spectre and ADS cards take imax and imelt

    def element(
        self, dialect: Dialect, polarity: str, name: str, nodes: tuple[str, ...], card: str, entries: Iterable[Entry]
    ) -> Element:
        rows = list(entries)
        if dialect is not Dialect.NGSPICE:
            rows = [row for row in rows if row.value != 0 or row.name not in self.infinite_at_zero]
        if self.current_limits and dialect in (Dialect.SPECTRE, Dialect.ADS):
            rows += constants("Limits", imax=CURRENT_LIMIT, imelt=CURRENT_LIMIT)
        if dialect is Dialect.ADS:
            rows = [replace(row, name=row.name.capitalize()) for row in rows]
        flags = "NPN=1 PNP=0" if polarity == "npn" else "NPN=0 PNP=1"
        spelled = Card(card, self.cards[dialect].format(polarity=polarity, flags=flags), tuple(rows))
        return Element(self.kind, name, nodes, card=spelled, settings=self.settings.get(dialect, SETTINGS[dialect]))


DIODE = Builtin("diode", {Dialect.NGSPICE: "d", Dialect.XYCE: "d", Dialect.SPECTRE: "diode", Dialect.ADS: "Diode"})
GUMMEL_POON = Builtin(
    "transistor",
    {
        Dialect.NGSPICE: "{polarity}",
        Dialect.XYCE: "{polarity} level=1",
        Dialect.SPECTRE: "bjt type={polarity} struct=vertical",
        Dialect.ADS: "BJT {flags}",
    },
    infinite_at_zero={"vaf", "var", "ikf", "ikr", "vtf"},
)


def constants(group: str, **values: float) -> list[Entry]:
    return [Entry(name, float(value), "", group) for name, value in values.items()]


def switched_by_selft(rth: Entry, dialect: Dialect) -> Entry:
    """Make `selft` act through the thermal resistance, for a card whose own switch takes no formula."""
    switched = substitute(Call("*", (rth.value, "selft")), {})
    return replace(rth, value=switched if dialect is Dialect.NGSPICE else Call("max", (switched, UNHEATED_RTH)))


def safe_area(extracted: Extracted, dialect: Dialect) -> list[Entry]:
    """Return the voltages beyond which ngspice warns under `.options warn=1`: the top of the measured valid range."""
    if dialect is not Dialect.NGSPICE:
        return []
    coldest = extracted.bias_range.at(min(extracted.temperatures))
    vbe, vce = coldest.vbe[1], extracted.bias_range.vce[1]
    # A transistor that is off has the whole of Vce across its collector junction.
    return constants("Safe area, checked under .options warn=1", vbe_max=vbe, vbc_max=vce, vce_max=vce)


def surroundings(values: Mapping[str, Entry], substrate: bool) -> tuple[list[Element], dict[str, str]]:
    """Return the parasitics, and the node that each pin has become inside them."""
    inner, elements = {pin: pin for pin in PINS}, []
    for name, pin in (("lb", "b"), ("lc", "c"), ("le0", "e")):
        if values[name].value != 0:
            inner[pin] = f"{pin}1"
            elements.append(Element("inductor", pin, (pin, inner[pin]), values[name].value))
    capacitors = {"cbeo": ("b", "e"), "cbco": ("b", "c"), "cceo": ("c", "e")}
    if substrate:
        inner["s"], capacitors["csub"] = "s1", ("s", "s1")
        elements.append(Element("resistor", "sub", ("s", "s1"), values["rsub"].value))
    elements += [
        Element("capacitor", n[1:], nodes, values[n].value) for n, nodes in capacitors.items() if values[n].value != 0
    ]
    return elements, inner
