"""The package's subcircuit, which calls the die's. It is the same in every dialect and for every family."""

from collections.abc import Mapping
from dataclasses import replace

from modelgen.formulas import package
from modelgen.formulas.expressions import Expression, number
from modelgen.formulas.netlist import PARALLEL, Dialect, Element, Subcircuit
from modelgen.stored.parameter_set import ParameterSet

DIE = "_die"
LEAK = 1e12  # ohm; it only keeps pin s from floating


def network(values: Mapping[str, float]) -> tuple[list[Element], tuple[str, ...]]:
    """Return the package's elements, and the nodes for the die's c b e s. There are none for a bare die."""
    if package.NAMES[0] not in values:
        return [], ("c", "b", "e", "s")
    node, elements = {pin: pin for pin in package.TERMINALS}, [Element("resistor", "s", ("s", "e"), LEAK)]
    for shell in package.SHELLS[::-1]:
        for name, pair in zip(shell.capacitances, package.PAIRS, strict=True):
            if values[name]:
                elements.append(Element("capacitor", name[1:], (node[pair[0]], node[pair[1]]), float(values[name])))
        for name, pin in zip(shell.inductances, package.TERMINALS, strict=True):
            if values[name]:
                elements.append(Element("inductor", name[1:], (node[pin], name[1:]), float(values[name])))
                node[pin] = name[1:]
    return elements, (node["c"], node["b"], node["e"], node["e"])


def first_iteration(vbe: float) -> tuple[str, ...]:
    """Return ngspice's lines that hold the base at `vbe` in the first iteration of a cold start, and then let go.

    A part is biased by current. A behavioural source of it can be amperes off in that iteration, in which every node
    is still at zero, and a self-heated transistor does not recover from that.
    """
    return (
        "* Holds the base in the first iteration of a cold start. It changes no solution.",
        "Vbegun begun 0 1",
        f"Bbegin b e I=v(begun)>1e-9 ? 0 : 1e3*(v(b,e)-({number(round(vbe, 3))}))",
    )


def in_package(
    die: Subcircuit, values: Mapping[str, float], dialect: Dialect, lines: tuple[str, ...] = ()
) -> list[Subcircuit]:
    """Return the die under another name, and the package around it under the die's; or a bare die as it is."""
    elements, nodes = network(values)
    if not elements:
        return [die]
    passed: dict[str, Expression] = {name: name for name in die.parameters}
    if dialect is not Dialect.NGSPICE:  # on an instance, m might multiply once more
        passed = {name: PARALLEL if name == "mult" else name for name in passed if name != "m"}
    call = Element("subcircuit", "die", (*nodes, *die.pins[4:]), settings=passed, target=die.name + DIE)
    count = tuple(entry for entry in die.derived if entry.name == PARALLEL)
    title = f"{die.name}: the package around {die.name}{DIE}"
    outer = Subcircuit(
        die.name, title, die.pins, die.parameters, (*elements, call), count, lines, optional_thermal_node=True
    )
    return [replace(die, name=die.name + DIE, title=f"{die.title}, the die alone"), outer]


def package_lines(parameters: ParameterSet) -> list[str]:
    """Return the header's paragraph on the package, if there is one."""
    packaged = [f"{parameters.name}_{m}" for m, stored in parameters.models.items() if network(stored.values)[0]]
    paragraph = (
        f"The libraries' subcircuits hold the package, and {packaged[0] if packaged else ''}{DIE} and its like are the "
        "die alone, as is a Verilog-A module. In the package the substrate lies on the emitter, so pin s does nothing: "
        "tie it to the emitter or to ground."
    )
    return [paragraph] * bool(packaged)
