"""A model's equations as ngspice behavioural sources, for releases that cannot load Verilog-A.

ngspice evaluates each source's formula and its derivatives as separate trees, sharing nothing. So a quantity that
is large and used more than once gets a node of its own. Such a node, and one for each junction voltage, carries the
distance from a forward-biased state. A cold start, with every node at zero, thus begins from a transistor that
conducts, as SPICE's own devices do.
"""

from collections import Counter
from collections.abc import Set
from dataclasses import dataclass

from modelgen.emit.constant_folding import ConstantFolder
from modelgen.engine.probing import highest_inner_vbe
from modelgen.families.module import ModuleForm
from modelgen.formulas.equations import CONSTANTS, GROUND, THERMAL, Definition, Equations
from modelgen.formulas.expressions import Call, Expression, Syntax, names, parse, substitute
from modelgen.formulas.extracted import Extracted
from modelgen.formulas.netlist import PARALLEL, Entry, Variation
from modelgen.formulas.numeric import evaluate_definitions

SYNTAX = Syntax(space="")
GMIN = 1e-14  # B sources cannot read the simulator's
SHARED_SIZE = 8  # operations saved that are worth a node
# A junction that starts off is first seen far forward. Above the knee its voltage is mostly the logarithm of its node
# y, which damps that step as SPICE's own limiter would and leaves every solution as it is. The linear part keeps y
# from running away.
COMPRESSED = parse("y if y < knee else knee + 0.0294 * ln(1 + (y - knee) / 0.03) + 0.02 * (y - knee)")
KNEE_BELOW_START = 0.1  # V
CHARGE_SCALE = 1e12


@dataclass(frozen=True)
class Source:
    name: str
    start: str
    end: str
    formula: str
    note: str = ""


@dataclass(frozen=True)
class Behaviour:
    parameters: list[Entry]
    constants: list[Entry]
    junctions: list[Source]  # the formula gives the voltage from its node
    signals: list[Source]
    currents: list[Source]
    charges: list[Source]  # scaled by CHARGE_SCALE
    capacitors: list[Source]  # the charges that are linear
    leads: list[Source]  # the inductances
    noise: list[Source]


def _size(expression: Expression) -> int:
    return 1 + sum(map(_size, expression.arguments)) if isinstance(expression, Call) else 0


def _flatten(equations: Equations, split: Set[str]) -> list[Definition]:
    """Expand every helper call into definitions, so that all formulas hold primitives only."""
    helpers = {helper.name: helper for helper in equations.functions}
    flat: list[Definition] = []

    def expand(expression: Expression, owner: str) -> Expression:
        if not isinstance(expression, Call):
            return expression
        arguments = tuple(expand(argument, owner) for argument in expression.arguments)
        if expression.name == "ln":  # ngspice gives up for good on a negative argument, which an iterate can reach
            return Call("ln", (Call("abs", arguments),))
        if expression.name not in helpers:
            return Call(expression.name, arguments)
        helper = helpers[expression.name]
        scope = dict(zip(helper.arguments, arguments, strict=True))
        if helper.name in split and isinstance(arguments[0], Call):
            flat.append(Definition(f"{owner}_{helper.name}", arguments[0]))
            scope[helper.arguments[0]] = flat[-1].name
        for local in helper.body:
            scope[local.name] = expand(substitute(local.value, scope), owner)
            if helper.name in split and local is not helper.body[-1]:
                flat.append(Definition(f"{owner}_{local.name}", scope[local.name]))
                scope[local.name] = flat[-1].name
        return scope[helper.body[-1].name]

    for definition in equations.body:
        flat.append(Definition(definition.name, expand(definition.value, definition.name), definition.note))
    return flat


def _voltage(start: str, end: str) -> str:
    return f"v({start})" if end == GROUND else f"v({start},{end})"


def behaviour(extracted: Extracted, form: ModuleForm, variation: Variation) -> Behaviour:
    model, tnom, sign = extracted.model, extracted.tnom, extracted.sign
    entries, nominal = extracted.entries(variation), extracted.instance()
    # Newton's method comes down an exponential safely, but overshoots on the way up.
    start_vbe = round(highest_inner_vbe(model, nominal, tnom, extracted.bias_range), 2)
    zeros = {name for name, entry in entries.items() if entry.value == 0}
    switches: dict[str, Expression] = {name: float(nominal[name]) for name in entries}
    equations = model.equations.without(zeros, decided=switches)
    body = _flatten(equations, form.split_helpers)
    forward = dict.fromkeys([*equations.probes, "i_b", "i_c"], 0.0)
    forward |= {name: start_vbe for name in equations.junctions if equations.nodes[equations.probes[name][1]] == "e"}
    at_start = evaluate_definitions(body, (), dict(nominal) | forward | {"tamb": tnom, "tref": tnom})

    def signed(formula: Expression, node: str) -> Expression:
        return Call("neg", (formula,)) if sign < 0 and equations.is_electrical(node) else formula

    # A lead's current is read at its inductor, whose branch ngspice solves for anyway.
    scope: dict[str, Expression] = {name: signed(_voltage(*pair), pair[0]) for name, pair in equations.probes.items()}
    scope |= {f"i_{lead.pin}": signed(Call("/", (f"i(V{lead.pin})", PARALLEL)), lead.pin) for lead in equations.leads}
    scope |= {"tamb": parse("temper + 273.15 + dtemp"), "tref": tnom, "gmin": GMIN, **CONSTANTS}
    varying = set(equations.probes) | {"tamb", "i_b", "i_c"}

    ends = [formula for b in equations.branches for formula in (b.current, b.charge)]
    ends += [lead.resistance for lead in equations.leads] + [noise.density for noise in equations.noise]
    uses = Counter(name for formula in [*ends, *(d.value for d in body)] for name in names(formula))
    constants, signals, junctions = [], [], []
    fold = ConstantFolder(lambda formula: any("(" in name or name == "temper" for name in names(formula)))

    def text(formula: Expression) -> str:
        return SYNTAX.write(fold(substitute(formula, scope)))

    for name in filter(uses.get, equations.junctions):
        start, end = equations.probes[name][::sign]
        scope[name] = substitute(Call("+", (f"v(n_{name})", forward[name])), {})
        if not forward[name]:
            scope[name] = substitute(COMPRESSED, {"y": scope[name], "knee": round(start_vbe - KNEE_BELOW_START, 3)})
        junctions.append(Source(name, start, end, text(name)))
    for definition in body:
        name, formula = definition.name, substitute(definition.value, scope)
        if not varying.intersection(names(definition.value)):
            constants.append(Entry(name, formula, definition.note))
            continue
        varying.add(name)
        if (uses[name] - 1) * _size(formula) < SHARED_SIZE or name in form.in_place:
            scope[name] = formula
            continue
        offset = float(f"{at_start[name]:.4g}") if abs(at_start[name]) > 1e-4 else 0.0
        shifted = substitute(Call("-", (formula, offset)), {})
        signals.append(Source(name, f"n_{name}", GROUND, SYNTAX.write(fold(shifted)), definition.note))
        scope[name] = substitute(Call("+", (f"v(n_{name})", offset)), {})
        if name in form.fractions:  # or products of stray iterates would grow until they overflow
            scope[name] = substitute(parse("min(max(x, -1), 1.01)"), {"x": scope[name]})

    def written(formula: Expression, node: str, scale: float = 1.0) -> str:
        counted = Call("*", (PARALLEL, formula)) if equations.is_electrical(node) or node == THERMAL else formula
        return text(signed(Call("*", (scale, counted)), node))

    currents, charges, capacitors = [], [], []
    for b in equations.branches:
        label = f"{b.start}_{b.end}".removesuffix("_0")
        if b.current != 0:
            currents.append(Source(label, b.start, b.end, written(b.current, b.start)))
        match b.charge:
            case 0.0:
                pass
            case Call("*", (str(value), str(probe))) if value in entries and equations.probes.get(probe) == (
                b.start,
                b.end,
            ):
                capacitors.append(Source(label, b.start, b.end, f"{PARALLEL}*{value}"))
            case _:
                charges.append(Source(label, b.start, b.end, written(b.charge, b.start, CHARGE_SCALE)))
    leads, noise = [], []
    for lead in equations.leads:
        leads.append(
            Source(lead.pin, lead.pin, f"{lead.pin}1", "" if lead.inductance == 0 else f"{lead.inductance}/{PARALLEL}")
        )
        conductance = text(Call("/", (PARALLEL, lead.resistance)))
        currents.append(
            Source(f"r{lead.pin}", f"{lead.pin}1", lead.inner, f"v({lead.pin}1,{lead.inner})*{conductance}")
        )
    for source in equations.noise:
        if source.flicker_exponent is None and source.density != 0:
            # A 1 ohm resistor gives 4kT V^2/Hz, which the source scales to the density wanted.
            ratio = Call("/", (Call("*", (PARALLEL, source.density)), parse("4 * kb * (temper + 273.15)")))
            gain = Call("sqrt", (Call("+", (Call("abs", (ratio,)), 1e-20)),))
            label = source.name.replace(" ", "_").replace("-", "_")
            noise.append(Source(label, source.start, source.end, text(gain)))
    used = {name for formula in [*ends, *(d.value for d in body)] for name in names(formula)}
    used |= {str(lead.inductance) for lead in equations.leads}
    kept = [entry for name, entry in entries.items() if name in used]
    return Behaviour(kept, constants + fold.entries, junctions, signals, currents, charges, capacitors, leads, noise)
