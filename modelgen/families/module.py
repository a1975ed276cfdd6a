"""What a family without a built-in device states about its Verilog-A module and its behavioural form."""

from collections.abc import Set
from dataclasses import dataclass

from modelgen.formulas.expressions import Expression
from modelgen.formulas.extracted import Extracted
from modelgen.formulas.netlist import PARALLEL, PINS, Card, Dialect, Element, Entry, Subcircuit, Variation


@dataclass(frozen=True)
class Output:
    """A value of the operating point. Its formula is Verilog-A, for one transistor."""

    name: str
    unit: str
    meaning: str
    formula: str
    extensive: bool = False  # it grows with the number of transistors


@dataclass(frozen=True)
class ModuleForm:
    outputs: tuple[Output, ...] = ()
    # ngspice's behavioural form gives a shared definition a node, whose value is only an estimate during iteration.
    in_place: Set[str] = frozenset()  # definitions that must not get one, since an estimate misleads Newton's method
    fractions: Set[str] = frozenset()  # those whose size never exceeds one
    split_helpers: Set[str] = frozenset()  # helpers that stay defined whatever their intermediate results are


def module_name(extracted: Extracted, dialect: Dialect) -> str:
    """In Spectre and ADS a module may not share the name of the subcircuit around it."""
    return extracted.name + "_va" * (dialect in (Dialect.SPECTRE, Dialect.ADS))


def module_subcircuit(extracted: Extracted, dialect: Dialect, variation: Variation) -> Subcircuit:
    """Wrap the Verilog-A module, which takes every instance parameter itself and has the values as its defaults."""
    overrides = tuple(Entry(name, value) for name, value in extracted.varied(variation).items())
    card = Card(f"{extracted.name}_card", module_name(extracted, dialect), overrides)
    settings: dict[str, Expression] = {name: name for name in extracted.instance_parameters}
    settings["mult"] = PARALLEL
    nodes = (*PINS, "dt") if extracted.model.self_heating else PINS
    return extracted.subcircuit([Element("module", "1", nodes, card=card, settings=settings)], dialect, variation)


def module_limitations(extracted: Extracted, dialect: Dialect) -> list[str]:
    name = extracted.name
    return {
        Dialect.XYCE: [
            f"{name} needs a plugin: run buildxyceplugin on ../veriloga/{name}.va, then Xyce -plugin LIBRARY."
        ],
        Dialect.ADS: [
            f"{name}: ADS looks for {name}_va.va in its working directory; put it there or edit the #load line."
        ],
    }.get(dialect, [])
