"""The HICUM card and its parasitics in each dialect."""

from dataclasses import replace

from modelgen.families.builtin import DIODE, Builtin, constants, safe_area, surroundings, switched_by_selft
from modelgen.families.hicum.parameters import TABLE
from modelgen.formulas import parasitics
from modelgen.formulas.expressions import parse, substitute
from modelgen.formulas.extracted import Extracted
from modelgen.formulas.netlist import PARALLEL, PINS, Detour, Dialect, Entry, Subcircuit, Variation

HICUM = Builtin(
    "transistor",
    {
        Dialect.NGSPICE: "{polarity} level=8",
        Dialect.XYCE: "{polarity} level=234",
        Dialect.SPECTRE: "bht type={polarity} version=2.40",
        Dialect.ADS: "HICUM_L2 {flags} Version=2.4",
    },
    settings={Dialect.NGSPICE: {"dt": "dtemp"}, Dialect.XYCE: {}},
    current_limits=False,
)
# The table's rows that stand in for the card's: its name, its formula and its note.
DERIVED = {
    "is": ("c10", "is * qp0", "[A C] Constant of the transfer current"),
    "vavl": ("qavl", "vavl * cjci0", "[C] Avalanche exponent"),
    "fdt0h": ("dt0h", "fdt0h * t0", "[s] Growth of the transit time with the collector's depletion layer"),
    "ftbvl": ("tbvl", "ftbvl * t0", "[s] Growth of the transit time towards saturation"),
    "ficbar": ("icbar", "ficbar * vlim / rci0", "[A] Current over which the collector's barrier builds up"),
    "ea": ("vgb", "ea / mcf", "[V] Band gap of the base at 0 K"),
    "eaie": ("vge", "eaie / mbei", "[V] Band gap of the emitter at 0 K"),
}
RENAMED = {"rsub": "rsu", "csub": "csu"}
GUIDE_SHARE = 1e-6  # of ibeis; the diode also sees the drop across re, where 0.15 V multiplies its current by 300


def card(values: dict[str, Entry]) -> list[Entry]:
    """Return the card's lines for the table's values, and the flags that the equations assume."""
    rows, formulas = [], {name: entry.value for name, entry in values.items()}
    for name, entry in values.items():
        if name in DERIVED:
            spelled, formula, note = DERIVED[name]
            origin = entry.note[entry.note.rindex("(") :]
            rows.append(Entry(spelled, substitute(parse(formula), formulas), f"{note} {origin}", entry.group))
        elif name == "flsh" and isinstance(entry.value, float):
            rows.append(replace(entry, value=float(round(entry.value))))
        elif name in RENAMED:
            rows.append(replace(entry, name=RENAMED[name]))
        elif name not in parasitics.NAMES and not (name == "alit" and entry.value == 0):  # zero is out of its range
            rows.append(entry)
    return rows + constants("Flags", flcomp=2.4, flnqs=values["alit"].value != 0)


def in_parallel(values: dict[str, Entry]) -> dict[str, Entry]:
    """Return the values of one transistor that stands for all: Xyce's has no `m`, and ngspice's is wrong in AC."""
    formulas = {
        row.name: f"value {'*' if row.scaling.power > 0 else '/'} {PARALLEL}" for row in TABLE if row.scaling
    } | {"kf": f"value * {PARALLEL} ** (1 - af)"}
    return values | {
        name: replace(
            values[name], value=substitute(parse(text), {"value": values[name].value, "af": values["af"].value})
        )
        for name, text in formulas.items()
    }


def _mirror(nodes: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the nodes of an npn that sees these voltages negated, and the linear sources that make it so."""
    outer = dict(zip(PINS, nodes, strict=True))
    lines = ["* ngspice's own pnp gives wrong currents, so these sources mirror an npn."]
    for pin in "cbs":
        lines += [
            f"Emirror{pin} {pin}n 0 {outer['e']} {outer[pin]} 1",
            f"Fmirror{pin} {outer[pin]} {outer['e']} Emirror{pin} 1",
        ]
    return ("cn", "bn", "0", "sn"), tuple(lines)


def plain(extracted: Extracted, dialect: Dialect, variation: Variation) -> Subcircuit:
    values = extracted.entries(variation)
    elements, inner = surroundings(values, substrate=False)
    if dialect in (Dialect.NGSPICE, Dialect.XYCE):
        values = in_parallel(values)
    # Not zero even in ngspice, which would drop the node that shows the temperature.
    values["rth"] = switched_by_selft(values["rth"], Dialect.XYCE)
    rows = [extracted.tnom_entry, *card(values), *safe_area(extracted, dialect)]
    if dialect is Dialect.XYCE:  # it takes both from the card
        rows += [Entry("type", float(extracted.sign), "", "Instance"), Entry("dt", "dtemp", "", "Instance")]
    nodes, polarity, lines = tuple(inner[pin] for pin in PINS), extracted.polarity, tuple[str, ...]()
    if dialect is Dialect.NGSPICE and polarity == "pnp":
        polarity, (nodes, lines) = "npn", _mirror(nodes)
    elements.append(HICUM.element(dialect, polarity, "1", (*nodes, "dt"), f"{extracted.name}_card", rows))
    whole = extracted.subcircuit(elements, dialect, variation)
    return replace(whole, lines=lines, optional_thermal_node=dialect is not Dialect.XYCE)


def _for_xyce(whole: Subcircuit, extracted: Extracted) -> Subcircuit:
    """Xyce's HICUM does not limit its Newton steps, and alone finds no solution under a forced base current.

    A diode that carries no current to speak of gives the first step its direction. Xyce also keeps `m` for itself
    and does not apply it to this device, so the subcircuit does not offer it.
    """
    values = extracted.values
    rows = {
        "is": GUIDE_SHARE * extracted.instance()["ibeis"],
        "n": values["mbei"],
        "eg": values["eaie"],
    }
    entries = [extracted.tnom_entry, *constants("Guide for Newton's method", **rows)]
    nodes = ("b", "e")[:: extracted.sign]
    guide = DIODE.element(Dialect.XYCE, extracted.polarity, "guide", nodes, f"{extracted.name}_guide", entries)
    return replace(
        whole,
        elements=(*whole.elements, guide),
        parameters={name: default for name, default in whole.parameters.items() if name != "m"},
        derived=tuple(replace(entry, value=substitute(entry.value, {"m": 1.0})) for entry in whole.derived),
    )


def subcircuit(extracted: Extracted, dialect: Dialect, variation: Variation) -> Subcircuit:
    """ngspice ends at its second analysis if the card's thermal node is the circuit's, so that is left to `coupled`."""
    whole = plain(extracted, dialect, variation)
    if dialect is Dialect.XYCE:
        return _for_xyce(whole, extracted)
    if dialect is not Dialect.NGSPICE:
        return whole
    purpose = "The pin is an output, computed at the end of this library. With coupled=1 it is the card's own node."
    detour = Detour(purpose, "coupled<0.5", f"{whole.name}_gauged_t", {name: parse(name) for name in whole.parameters})
    return replace(whole, parameters=whole.parameters | {"coupled": 0.0}, detours={5: detour})


def patches(extracted: Extracted, variation: Variation) -> list[Subcircuit]:
    """Return the four-node card, with sources that repeat its temperature rise on a pin."""
    whole, values = plain(extracted, Dialect.NGSPICE, variation), extracted.entries(variation)
    *passives, transistor = whole.elements
    c, b, e, s, _ = transistor.nodes
    known = ("rth", "cth", "rcx", "re", "zetarth", "zetarcx", "zetare")
    ratio = f"(max(temper+273.15+dtemp+v(tj),100)/{extracted.tnom:.9g})"
    drop = f"(i(Vc)*rcx_one*pow({ratio},zetarcx_one)+(i(Vc)+i(Vb))*re_one*pow({ratio},zetare_one))/parallel"
    inner = f"i(Vc)*(v({c},{e})-{drop})"
    power = f"(i(Vc)*v({c},{e})+i(Vb)*v({b},{e}))" if extracted.values["flsh"] > 1.5 else inner
    lines = (
        *whole.lines,
        f"Vc {c} cq 0",
        f"Vb {b} bq 0",
        f"Bpower 0 tj I=selft*{power}/parallel",
        f"Brth tj 0 I=v(tj)/(max(rth_one,1e-6)*pow({ratio},zetarth_one))",
        "Cth tj 0 {cth_one}",
        "Erise dt 0 tj 0 1",
    )
    return [
        replace(
            whole,
            name=f"{whole.name}_gauged",
            title=f"{whole.name} with its temperature rise as an output",
            elements=(*passives, replace(transistor, nodes=("cq", "bq", e, s))),
            derived=(*whole.derived, *(Entry(f"{name}_one", values[name].value) for name in known)),
            lines=lines,
            optional_thermal_node=False,
        )
    ]


def limitations(extracted: Extracted, dialect: Dialect) -> list[str]:
    name = extracted.name
    by_dialect = {
        Dialect.NGSPICE: f"{name}_t: the thermal pin is an output. coupled=1 makes it the card's own node, which other "
        "heat can reach; ngspice then ends with a fatal error at a second analysis, unless `reset` comes between.",
        Dialect.XYCE: f"{name}: Xyce ignores m on this transistor without a word: use mult. It does not limit "
        "the transistor's Newton steps either. Dguide helps, yet a current source into the base may find no solution.",
        Dialect.SPECTRE: f"{name}: the card's keywords, bht and version, are not confirmed against a manual.",
        Dialect.ADS: f"{name}: the card's keywords, HICUM_L2 and Version, and the capitals of its names are not "
        "confirmed against a manual.",
    }
    silent = (
        f"{name}: in ngspice 46, unlike 39, the recombination currents have no shot or flicker noise, and other "
        "simulators may do the same. The noise figure is then some tenths of a decibel too low."
    )
    return [by_dialect[dialect]] + [silent] * bool(extracted.values["ireis"] or extracted.values["tbhrec"])
