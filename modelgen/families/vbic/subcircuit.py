"""The VBIC card and its parasitics in each dialect."""

from dataclasses import replace

from modelgen.families.builtin import CURRENT_LIMIT, Builtin, constants, safe_area, surroundings, switched_by_selft
from modelgen.families.vbic import ads
from modelgen.families.vbic.equations import AJC
from modelgen.formulas import parasitics
from modelgen.formulas.expressions import parse, substitute
from modelgen.formulas.extracted import Extracted
from modelgen.formulas.netlist import PARALLEL, PINS, Detour, Dialect, Entry, Subcircuit, Variation
from modelgen.physics import thermal_voltage

VBIC = Builtin(
    "transistor",
    {
        Dialect.NGSPICE: "{polarity} level=9 selft=1",
        Dialect.XYCE: "{polarity} level=12",
        Dialect.SPECTRE: "vbic type={polarity} vers=1.2 selft=yes",
        Dialect.ADS: "VBIC {flags} Selft=1",
    },
    infinite_at_zero={"vef", "ver", "ikf", "ikr", "ikp", "vtf", "vo"},
    settings={Dialect.XYCE: {"m": PARALLEL, "trise": "dtemp", "sw_et": "selft"}},
)
OLD_RELEASE = "legacy+(1a>0.5)>0.5"  # ngspice 39 is the last to read 1a as 1
BASE_LAW, TRANSFER_LAW = ("xii", "eaie", "nei"), ("xis", "ea", "nf")
LEAST_FALL = 0.007  # per kelvin; high injection and the non-ideal current add to the fall of the ideal gain
ONSET, STEEPEST = 0.375, 2.5  # over Rth; a steeper slope would take a forced Vbe too many iterations


def _gain_fall(extracted: Extracted) -> float:
    """Return -d ln(gain) / dT of the ideal currents."""
    values, vt = extracted.values, thermal_voltage(extracted.tnom)
    base, transfer = ((values[x] + values[e] / vt) / values[n] for x, e, n in (BASE_LAW, TRANSFER_LAW))
    return max((base - transfer) / extracted.tnom, LEAST_FALL)


def steadying(extracted: Extracted, node: str) -> tuple[str, ...]:
    """Return a source of no current whose slope loads the thermal node, the more the hotter it is.

    ngspice reverses the slope of a VBIC's power. With a thermal loop gain L, each iteration then multiplies the error
    by 2L / (1 + L), which diverges below L = -1/3, as under a forced base current. A slope g / Rth makes that
    (g + 2L) / (1 + g + L), here above -0.7. ngspice takes the slope of `floor` as zero.
    """
    rise = f"v({node})"
    slope = f"min(uramp({1.8 * _gain_fall(extracted):.3g}*{rise}-{ONSET}),{STEEPEST})"
    return (
        "* No current flows here. Its slope makes up for ngspice's reversed slope of the card's power.",
        f"Bsteady {node} 0 I={slope}*({rise}-floor({rise}*1e12)/1e12)*parallel/rth_one",
    )


def plain(extracted: Extracted, dialect: Dialect, variation: Variation) -> Subcircuit:
    """Return the card with its own thermal node, in one flat subcircuit."""
    values, switches = extracted.entries(variation), {}
    elements, inner = surroundings(values, values["cjcp"].value != 0)
    if values["td"].value != 0:
        switches["excess_phase"] = 1.0
        values["td"] = replace(values["td"], value=substitute(parse("td * excess_phase"), {"td": values["td"].value}))
    if dialect is not Dialect.XYCE:
        values["rth"] = switched_by_selft(values["rth"], dialect)
    card = [extracted.tnom_entry, *(entry for name, entry in values.items() if name not in parasitics.NAMES)]
    if values["vrt"].value != 0:
        card.append(Entry("ajc", AJC, "Selects the smooth form of reach-through", "Smoothing"))
    gap = extracted.values["eais"]
    usual = {"rs": 0.01, "cbeo": 0.0, "cbco": 0.0, "eap": gap, "eans": gap}
    usual = {name: value for name, value in usual.items() if name in parasitics.NAMES or name not in values}
    card += constants("Not in use, but written because defaults differ", **usual) + safe_area(extracted, dialect)
    if dialect is Dialect.XYCE:
        card += constants("Limits", pnjmaxi=CURRENT_LIMIT)
    nodes, card = (*(inner[pin] for pin in PINS), "dt"), ads.card(card) if dialect is Dialect.ADS else card
    elements.append(VBIC.element(dialect, extracted.polarity, "1", nodes, f"{extracted.name}_card", card))
    whole = extracted.subcircuit(elements, dialect, variation)
    return replace(whole, parameters=whole.parameters | switches, optional_thermal_node=dialect is Dialect.ADS)


def with_switches(whole: Subcircuit, extracted: Extracted) -> Subcircuit:
    """Add the instance parameters that choose ngspice's patches. Its own heating of a pnp finds no solution."""
    return replace(whole, parameters=whole.parameters | {"legacy": 0.0, "outside": float(extracted.polarity == "pnp")})


def subcircuit(extracted: Extracted, dialect: Dialect, variation: Variation) -> Subcircuit:
    whole = plain(extracted, dialect, variation)
    if dialect is not Dialect.NGSPICE or not extracted.values["rth"]:
        return whole
    whole = with_switches(whole, extracted)
    passed = {name: parse(name) for name in whole.parameters}
    purpose = "ngspice 39, legacy=1 and outside=1 take the patched form at the end of this library."
    detour = Detour(purpose, f"({OLD_RELEASE}) || (outside>0.5)", f"{whole.name}_patched_t", passed)
    # With rth at zero the card would ignore its thermal pin, which a circuit may still drive.
    driven = passed | {"outside": parse("max(outside, 1 - selft)")}
    pinned = replace(detour, when=f"{detour.when} || (selft<0.5)", settings=driven)
    rth = Entry("rth_one", extracted.entries(variation)["rth"].value, "[K/W] of one transistor")
    return replace(
        whole, derived=(*whole.derived, rth), lines=steadying(extracted, "dt"), detours={4: detour, 5: pinned}
    )
