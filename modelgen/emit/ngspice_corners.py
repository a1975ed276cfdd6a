"""The ngspice corner library: every section holds all the subcircuits of the plain library, and needs no other file."""

from collections.abc import Sequence
from dataclasses import replace

from modelgen.emit import ngspice
from modelgen.emit.corners import DRAW, Section, sections, spread_lines
from modelgen.emit.header import header_lines
from modelgen.emit.rendering import render
from modelgen.formulas.expressions import parse
from modelgen.formulas.netlist import Entry
from modelgen.stored.parameter_set import ParameterSet


def _drawn_once(entries: Sequence[Entry]) -> tuple[Entry, ...]:
    """ngspice draws again at every use of a parameter that calls agauss. A copy of that parameter keeps its value."""
    written: list[Entry] = []
    for entry in entries:
        if entry.value == DRAW:
            source = f"{entry.name}_source"
            written += [Entry(source, parse("agauss(0, 1, 1)")), replace(entry, value=source)]
        else:
            written.append(entry)
    return tuple(written)


def _parts(parameters: ParameterSet, section: Section, osdi: bool) -> list[str]:
    variations = {model: replace(v, derived=_drawn_once(v.derived)) for model, v in section.variations.items()}
    return [ngspice.subcircuits(parameters, variations, osdi)]


def _library(parameters: ParameterSet, listed: Sequence[Section], stem: str, osdi: bool) -> str:
    usage = [
        f"Load one section in place of {stem}.lib. That file's header describes the subcircuits.",
        f"  .lib {stem}_corners.lib typical",
        *(f"  {section.name:<12} {section.description}" for section in listed),
        "Draws are made when the circuit is read. `mc_source` reads it again; `setseed N` before that repeats a run.",
    ]
    return render(
        "ngspice/corners.lib.j2",
        header=header_lines(parameters, usage, spread_lines(parameters)),
        sections=[(section, _drawn_once(section.parameters), _parts(parameters, section, osdi)) for section in listed],
        value=ngspice.value,
    )


def files(parameters: ParameterSet) -> dict[str, str]:
    listed = sections(parameters)
    stems = {parameters.name: False} | ({f"{parameters.name}_osdi": True} if ngspice.modules(parameters) else {})
    return {
        f"ngspice/{stem}_corners.lib": _library(parameters, listed, stem, osdi)
        for stem, osdi in stems.items()
        if listed
    }
