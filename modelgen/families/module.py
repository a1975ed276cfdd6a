"""What a family without a built-in device states about its Verilog-A module and its behavioural form."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field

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
    # The rest is for ngspice's behavioural form, which gives shared definitions nodes of their own.
    exponential: tuple[str, float] = ("", 0.0)  # the helper for a junction's, and above what argument it is linear
    at_first: Mapping[str, str] = field(default_factory=dict)  # formulas that serve until the junctions have settled
    gradual: Set[str] = frozenset()  # those of `at_first` that then come in over several iterations
    simpler: Mapping[str, str] = field(default_factory=dict)  # formulas that agree with a definition at any solution
    in_place: Set[str] = frozenset()  # definitions that get no node, since an estimate of them misleads the iteration
    fractions: Set[str] = frozenset()  # those whose size never exceeds one
    split_helpers: Set[str] = frozenset()  # helpers whose intermediate results may get nodes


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
