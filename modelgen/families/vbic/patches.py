"""The subcircuits that mend ngspice's VBIC: for old releases, for other temperatures, and with heating outside."""

from dataclasses import replace

from modelgen.families.vbic.equations import rereference
from modelgen.families.vbic.old_ngspice import CEILING, SHIFTED, OldVbicPatch, old_vbic_patch
from modelgen.families.vbic.subcircuit import OLD_RELEASE, plain, steadying, with_switches
from modelgen.formulas import iteration_aids as aids
from modelgen.formulas.expressions import Call, Expression, Syntax, number, parse, substitute
from modelgen.formulas.extracted import Extracted
from modelgen.formulas.netlist import Dialect, Entry, Subcircuit, Variation
from modelgen.physics import ZERO_CELSIUS
from modelgen.text import temperature_suffix

STIFFNESS = 100.0  # how much more rise there is beyond the ceiling than the card gets to see
EARLY_COOLING = 1e30  # divides the rise until the iteration has settled; along a chain, iterates grow by each gain
HOTTEST = 600.0  # K of rise; an iterate of the outside network can be far hotter, and the card then overflows


def other_temperatures(extracted: Extracted) -> list[float]:
    return [t for t in extracted.temperatures if abs(t - extracted.tnom) > 0.005]


def at_temperature(extracted: Extracted, temperature: float) -> Extracted:
    """Return the same transistor with its values re-referenced to `temperature` (K)."""
    stored = extracted.stored
    moved = rereference(stored.values | {"tnom": extracted.tnom - ZERO_CELSIUS}, temperature)
    values = {name: replace(entry, value=moved[name]) for name, entry in stored.parameters.items()}
    return replace(
        extracted,
        tnom=temperature,
        bias_range=extracted.bias_range.at(temperature),
        stored=replace(stored, parameters=values),
    )


def _calm_count(b: str, c: str, e: str) -> list[str]:
    """Return the sources of a node that counts for how many iterations the terminal voltages have been calm."""
    write, voltages = Syntax(space="").write, {"be": f"v({b},{e})", "bc": f"v({b},{c})"}
    lines = [f"B{n} last{n} 0 V={write(substitute(aids.VOLTAGE_MEMORY, {'v': v}))}" for n, v in voltages.items()]
    steps = tuple(substitute(aids.STEP, {"v": v, "memory": f"v(last{n})"}) for n, v in voltages.items())
    terms: dict[str, Expression] = {"count": "v(calm)", "step": Call("max", steps), "last": float(aids.CALM_ITERATIONS)}
    count = substitute(
        aids.CALM_COUNT, terms | {"stray": 0.0, "weak": 0.0, "kept": substitute(aids.KEPT_UNLESS_THROWN, terms)}
    )
    return [*lines, f"Bcalm calm 0 V={write(count)}"]


def _network(nodes: tuple[str, ...], patch: OldVbicPatch, extracted: Extracted) -> tuple[str, ...]:
    """Return the sources between the nodes that a plain card would have and its own: cq, bq and tj."""
    c, b, e = nodes[:3]
    warming = f"shift*((temper+273.15+dtemp+v(tj))/{number(patch.tnom)}-1)"
    power = f"selft*(v({c},{e})*i(Vc)+v({b},{e})*i(Vb))"
    settled, beyond = f"v(calm)>{aids.CALM_ITERATIONS - 0.5}", f"uramp(min(v(dt),{number(HOTTEST)})-ceiling)"
    shifted = f"{extracted.sign}*({warming}+old*{number(patch.volts_per_kelvin)}*{beyond})"
    return (
        f".param old={{{OLD_RELEASE} ? 1 : 0}}",
        f".param shift={{old*{number(patch.shift)}}}",
        f".param ceiling={{old>0.5 ? {number(CEILING)} : {number(HOTTEST)}}}",
        f"Vc {c} cq 0",
        "* Heating sets in once the iteration has nearly settled without it.",
        *_calm_count(b, c, e),
        ".if (outside > 0.5)",
        "* ngspice stamps the slope of the card's power with the wrong sign. Here sources heat it from outside.",
        f"Vb {b} bp 0",
        f"Bpower 0 dt I={settled} ? {power} : 0",
        "Rth dt 0 {rth_one} m={parallel} noisy=0",
        "Cth dt 0 {cth_one} m={parallel}",
        "Bcard tj 0 V=max(min(v(dt),ceiling),-1)",
        f"Bvbe bq bp V={shifted}",
        ".else",
        f"Brise dt tj V={settled} ? {number(STIFFNESS)}*uramp(v(tj)-ceiling) : 0",
        f"Bbeyond tj 0 I=({settled} ? v(dt,tj) : {number(EARLY_COOLING)}*v(tj))*parallel/rth_one",
        f"Bvbe bq {b} V={shifted}",
        *steadying(extracted, "tj"),
        ".endif",
        "* ngspice 39 forgets the rise in AC and cannot pass 100 K. So part of the band gap acts as a voltage in the",
        "* base lead, and any rise above the ceiling acts through Vbe and Ib.",
        f"Bib bq {e} I=old*{number(patch.share_per_kelvin)}*{beyond}*i(Vc)",
    )


def _patched(extracted: Extracted, variation: Variation, name: str, title: str) -> Subcircuit:
    whole = replace(plain(extracted, Dialect.NGSPICE, variation), name=name, title=title)
    if not extracted.values["rth"]:
        return whole
    *passives, transistor = whole.elements
    assert transistor.card is not None
    patch, values = old_vbic_patch(extracted), extracted.entries(variation)
    changes: dict[str, Expression] = {key: parse(f"{key} - shift") for key in SHIFTED}
    changes |= {"xis": parse(f"xis + old * {patch.early_exponent!r}"), "rth": parse("rth_one * max(selft, outside)")}
    rows = tuple(
        replace(row, value=substitute(changes.get(row.name, row.name), {row.name: row.value}))
        for row in transistor.card.entries
    )
    inside = replace(
        transistor, nodes=("cq", "bq", *transistor.nodes[2:4], "tj"), card=replace(transistor.card, entries=rows)
    )
    return replace(
        with_switches(whole, extracted),
        elements=(*passives, inside),
        derived=(*whole.derived, Entry("rth_one", values["rth"].value), Entry("cth_one", values["cth"].value)),
        lines=_network(transistor.nodes, patch, extracted),
    )


def patches(extracted: Extracted, variation: Variation) -> list[Subcircuit]:
    name, found = extracted.name, []
    if extracted.values["rth"]:
        found.append(_patched(extracted, variation, f"{name}_patched", f"{name} for old releases, and for outside=1"))
    for t in other_temperatures(extracted):
        title = f"{name} for ngspice 39 and 40 at {t - ZERO_CELSIUS:g} C"
        found.append(_patched(at_temperature(extracted, t), variation, f"{name}_{temperature_suffix(t)}", title))
    return found
