"""A model's equations as ngspice behavioural sources, for releases that cannot load Verilog-A.

ngspice builds a tree for each source's formula and for each of its derivatives, and its time goes into walking them.
So a quantity that is large and used often gets a node of its own, and what is linear becomes a controlled source.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import reduce

from modelgen.emit.constant_folding import ConstantFolder
from modelgen.emit.flattening import JUNCTION, flatten
from modelgen.engine.probing import highest_inner_vbe
from modelgen.families.module import ModuleForm
from modelgen.formulas import iteration_aids as aids
from modelgen.formulas.equations import CONSTANTS, GROUND, THERMAL, Branch, Definition, Noise
from modelgen.formulas.expressions import Call, Expression, Syntax, names, parse, substitute
from modelgen.formulas.extracted import Extracted
from modelgen.formulas.netlist import PARALLEL, Entry, Variation
from modelgen.formulas.numeric import NUMBERS, evaluate_definitions

SYNTAX = Syntax(space="")
GMIN = 1e-14  # B sources cannot read the simulator's
SHARED_SIZE = 10  # operations saved that are worth a node; tuned on a ring of sixteen SiGe transistors
SMALLEST_OFFSET = 1e-3
CHARGE_SCALE = 1e13
VOLTAGE = re.compile(r"v\((\w+)(?:,(\w+))?\)")
CALM = "v(n_calm)"


@dataclass(frozen=True)
class Source:
    name: str
    start: str
    end: str
    formula: str
    note: str = ""


@dataclass
class Behaviour:
    parameters: list[Entry] = field(default_factory=list)
    constants: list[Entry] = field(default_factory=list)
    nodes: list[str] = field(default_factory=list)  # each has 1 ohm to ground, and the currents into it give its value
    currents: list[Source] = field(default_factory=list)
    conductances: list[Source] = field(default_factory=list)  # the note holds the two nodes that control it
    charges: list[Source] = field(default_factory=list)  # scaled by CHARGE_SCALE
    capacitors: list[Source] = field(default_factory=list)  # the charges that are linear
    inductors: list[Source] = field(default_factory=list)
    noise: list[Source] = field(default_factory=list)  # the note of a flicker source is its exponent of frequency


def _size(expression: Expression) -> int:
    return 1 + sum(map(_size, expression.arguments)) if isinstance(expression, Call) else 0


def _varies(formula: Expression) -> bool:
    return any("(" in name or name in ("temper", "time") for name in names(formula))


def _terms(formula: Expression, factor: Expression = 1.0) -> Iterator[tuple[Expression, Expression]]:
    """Take a sum apart into terms, each with its constant factor."""
    match formula:
        case Call("+" | "-" as operator, (first, second)):
            yield from _terms(first, factor)
            yield from _terms(second, factor if operator == "+" else Call("neg", (factor,)))
        case Call("neg", (inner,)):
            yield from _terms(inner, Call("neg", (factor,)))
        case Call("*" | "/" as operator, (inner, constant)) if not _varies(constant):
            yield from _terms(inner, Call(operator, (factor, constant)))
        case Call("*", (constant, inner)) if not _varies(constant):
            yield from _terms(inner, Call("*", (factor, constant)))
        case _:
            yield substitute(factor, {}), formula


def _cheapened(formula: Expression) -> Expression:
    """ngspice keeps a tree for the slope of min, max and a choice even by a voltage that they do not hold."""
    if not isinstance(formula, Call) or not _varies(formula):
        return formula
    arguments = tuple(map(_cheapened, formula.arguments))
    match formula.name, arguments:
        case "max", (value, bound) if not _varies(bound):
            return _filled(parse("bound + uramp(value - bound)"), value=value, bound=bound)
        case "min", (value, bound) if not _varies(bound) and _size(value) < SHARED_SIZE:
            return _filled(parse("value - uramp(value - bound)"), value=value, bound=bound)
        case "+" | "*", (constant, Call("if", (test, yes, no))) if not _varies(constant):
            return Call("if", (test, *(substitute(Call(formula.name, (constant, side)), {}) for side in (yes, no))))
    return Call(formula.name, arguments)


def _filled(template: Expression, **terms: Expression) -> Expression:
    return substitute(template, terms)


class _Translator:
    def __init__(self, extracted: Extracted, form: ModuleForm, variation: Variation) -> None:
        self.form, self.sign, self.tnom = form, extracted.sign, extracted.tnom
        self.entries, self.nominal = extracted.entries(variation), extracted.instance()
        zeros = {name for name, entry in self.entries.items() if entry.value == 0}
        self.switches: dict[str, Expression] = {name: float(self.nominal[name]) for name in self.entries}
        self.equations = equations = extracted.model.equations.without(zeros, decided=self.switches)
        self.body = flatten(equations, form)
        self.fold, self.found = ConstantFolder(_varies), Behaviour()

        top = round(highest_inner_vbe(extracted.model, self.nominal, self.tnom, extracted.bias_range), 2)
        emitter_side = [name for name in equations.junctions if equations.nodes[equations.probes[name][1]] == "e"]
        self.at_rest, self.at_start = self._state((), top), self._state(emitter_side, top)
        self.at_top = self._state(equations.junctions, top)

        ends = [formula for b in equations.branches for formula in (b.current, b.charge)]
        ends += [part for lead in equations.leads for part in (lead.resistance, lead.inductance)]
        self.uses = Counter(name for formula in [*ends, *(d.value for d in self.body)] for name in names(formula))
        self.scope: dict[str, Expression] = {"tamb": parse("temper + 273.15 + dtemp"), "tref": self.tnom, **CONSTANTS}
        for name, (start, end) in equations.probes.items():
            self.scope[name] = self._signed(f"v({start})" if end == GROUND else f"v({start},{end})", start)
        self.scope["gmin"] = GMIN

    def _state(self, junctions: Iterable[str], volts: float) -> dict[str, float]:
        """Return every definition's value with these junctions forward biased, and all else at zero."""
        given = dict.fromkeys(self.equations.probes, 0.0) | dict.fromkeys(junctions, volts)
        primitives = {**NUMBERS, JUNCTION: lambda x: math.exp(min(x, self.form.exponential[1]))}
        return evaluate_definitions(
            self.body, (), self.nominal | given | {"tamb": self.tnom, "tref": self.tnom}, primitives
        )

    def _signed(self, formula: Expression, node: str) -> Expression:
        return Call("neg", (formula,)) if self.sign < 0 and self.equations.is_electrical(node) else formula

    def _counted(self, formula: Expression, node: str) -> Expression:
        """Return what all the transistors together draw from a node. A signal node stands for their mean."""
        shared = self.equations.is_electrical(node) or node == THERMAL
        return self._signed(substitute(Call("*", (PARALLEL if shared else 1.0, formula)), self.scope), node)

    def _text(self, formula: Expression) -> str:
        return SYNTAX.write(self.fold(_cheapened(substitute(formula, {}))))

    def _drive(self, name: str, start: str, end: str, current: Expression) -> None:
        rest: Expression = 0.0
        for k, (factor, term) in enumerate(_terms(current)):
            if isinstance(term, str) and (nodes := VOLTAGE.fullmatch(term)):
                control = f"{nodes[1]} {nodes[2] or GROUND}"
                self.found.conductances.append(Source(f"{name}_{k}", start, end, self._text(factor), control))
            else:
                rest = substitute(Call("+", (rest, Call("*", (factor, term)))), {})
        if rest != 0:
            self.found.currents.append(Source(name, start, end, self._text(self.fold(rest))))

    def _on_node(self, name: str, formula: Expression, start: float = 0.0) -> Expression:
        """The node carries the distance from `start`, which is thus the value in the first iteration."""
        offset = float(f"{start:.4g}") if abs(start) > SMALLEST_OFFSET else 0.0
        self.found.nodes.append(f"n_{name}")
        self._drive(f"n_{name}", GROUND, f"n_{name}", substitute(Call("-", (formula, offset)), {}))
        return substitute(Call("+", (f"v(n_{name})", offset)), {})

    def _once_calm(self, formula: Expression, early: Expression = 0.0) -> Expression:
        return _filled(aids.ONCE_CALM, count=CALM, full=formula, early=early) if self.form.at_first else formula

    def _at_the_end(self, formula: Expression) -> Expression:
        return _filled(aids.AT_THE_END, count=CALM, full=formula) if self.form.at_first else formula

    def junctions(self) -> None:
        """Put each junction's voltage on one node, and count the iterations for which they have been calm."""
        used = [name for name in self.equations.junctions if name in self.uses]
        self.scope |= {name: self._on_node(name, self.scope[name]) for name in used}
        if not self.form.at_first:
            return
        steps, strays = [], []
        highest, strongest = max((value, name) for name, value in self.at_start.items() if name.endswith("_exp"))
        shunt = float(f"{aids.EARLY_SHUNT * highest:.1g}")
        for name in {self.equations.probes[name][1]: name for name in reversed(used)}.values():  # one on each side
            memory = self._on_node(f"{name}_memory", _filled(aids.VOLTAGE_MEMORY, v=self.scope[name]))
            steps.append(_filled(aids.STEP, v=self.scope[name], memory=memory))
            strays.append(_filled(aids.STRAY, v=self.scope[name]))
            start, end = self.equations.probes[name]
            self._drive(
                f"shunt_{name}",
                start,
                end,
                _filled(aids.ONCE_SETTLED, count=CALM, full=0.0, early=self._counted(Call("*", (shunt, name)), start)),
            )
        step, stray = (reduce(lambda first, second: Call("max", (first, second)), each) for each in (steps, strays))
        weak = Call("<", (f"v(n_{strongest})", float(f"{aids.WEAK * highest:.1g}")))
        terms = {"step": step, "stray": stray, "weak": weak, "last": float(aids.LAST_COUNT)}
        self._on_node("calm", _filled(aids.CALM_COUNT, count=CALM, kept=CALM, **terms))

    def _limited(self, name: str, exponent: str) -> Expression:
        """A cold start has the emitter junction conduct, as SPICE's own devices do."""
        top, states = self.form.exponential[1], (self.at_top, self.at_rest, self.at_start)
        critical, lowest, start = (min(float(round(state[exponent])), top - aids.FREE_STEP) for state in states)
        memory = Call("+", (f"v(n_{name}_memory)", start))
        terms = {"x": self.scope[exponent], "memory": memory, "top": top, "lowest": lowest, "critical": critical}
        early = critical + aids.FREE_STEP
        terms["reach"] = _filled(aids.ONCE_SETTLED, count=CALM, full=top, early=early) if self.form.at_first else top
        self._on_node(f"{name}_memory", substitute(aids.EXPONENT_MEMORY, terms), start)
        return self._on_node(name, substitute(aids.LIMITED_EXPONENTIAL, terms))

    def definitions(self) -> None:
        early = {name for b in self.equations.branches for name in names(b.current)}
        early |= {name for lead in self.equations.leads for name in names(lead.resistance)}
        for d in reversed(self.body):
            if d.name in early:
                early.update(names(parse(self.form.at_first[d.name]) if d.name in self.form.at_first else d.value))
        for definition in self.body:
            formula = substitute(definition.value, self.scope)
            if _varies(formula):
                self.scope[definition.name] = self._placed(definition, formula, definition.name in early)
            else:
                self.found.constants.append(Entry(definition.name, formula, definition.note))

    def _placed(self, definition: Definition, formula: Expression, needed_early: bool) -> Expression:
        name, form, size = definition.name, self.form, _size(formula)
        if isinstance(definition.value, Call) and definition.value.name == JUNCTION:
            return self._limited(name, str(definition.value.arguments[0]))
        if name.endswith("_exponent"):
            return self._on_node(name, formula, self.at_start[name])
        if name in form.gradual:
            formula = _filled(aids.GRADUALLY, count=CALM, full=formula)
        if name in form.at_first:
            early = substitute(parse(form.at_first[name]), self.scope)
            formula = _filled(aids.ONCE_SETTLED, count=CALM, full=formula, early=early)
        elif size and self.uses[name] > 1 and all(isinstance(term, str | float) for _, term in _terms(formula)):
            return formula if size < 3 or name in form.in_place else self._on_node(name, formula, self.at_rest[name])
        elif (self.uses[name] - 1) * size < SHARED_SIZE:
            return formula
        elif not needed_early and name not in form.in_place:  # far from a solution it could overflow
            formula = self._once_calm(formula, float(f"{self.at_rest[name]:.4g}"))
        if name in form.in_place:
            return formula
        value = self._on_node(name, formula, self.at_rest[name])
        # Products of stray iterates would grow until they overflow.
        return _filled(parse("min(max(x, -1), 1.01)"), x=value) if name in form.fractions else value

    def branch(self, branch: Branch) -> None:
        start, end, found = branch.start, branch.end, self.found
        label, charge = f"{start}_{end}".removesuffix("_0"), self._counted(branch.charge, start)
        self._drive(f"i_{label}", start, end, self._counted(branch.current, start))
        own = self.scope.get(next((n for n, pair in self.equations.probes.items() if pair == (start, end)), ""))
        [(factor, term), *others] = _terms(charge)
        if not others and own is not None and [term] == [part for _, part in _terms(own)]:
            found.capacitors.append(Source(label, start, end, self._text(Call("abs", (factor,)))))
        elif charge != 0:
            scaled = Call("*", (CHARGE_SCALE, charge))
            gated = self._at_the_end(scaled) if _size(self.fold(scaled)) > 3 else scaled
            found.charges.append(Source(label, start, end, self._text(gated)))

    def leads(self) -> dict[tuple[str, str], str]:
        """Return, by each lead's two ends, the node between its inductance and its resistance."""
        middles = {}
        for lead in self.equations.leads:
            middle = middles[lead.pin, lead.inner] = lead.pin if lead.inductance == 0 else f"{lead.pin}1"
            if middle != lead.pin:
                henries = self._text(Call("/", (lead.inductance, PARALLEL)))
                self.found.inductors.append(Source(lead.pin, lead.pin, middle, henries))
            conductance = Call("/", (PARALLEL, substitute(lead.resistance, self.scope)))
            self._drive(f"r{lead.pin}", middle, lead.inner, Call("*", (f"v({middle},{lead.inner})", conductance)))
        return middles

    def noise(self, source: Noise, start: str) -> None:
        """A 1 ohm resistor gives 4kT V^2/Hz, or with a flicker model 1/f, which is scaled to the density wanted."""
        density = Call("*" if self.equations.is_electrical(source.start) else "/", (source.density, PARALLEL))
        exponent = source.flicker_exponent
        ratio = Call("/", (density, parse("4 * kb * (temper + 273.15)"))) if exponent is None else density
        gain = Call("sqrt", (Call("+", (Call("abs", (ratio,)), 1e-20 if exponent is None else 1e-40)),))
        slope = "" if exponent is None else SYNTAX.write(substitute(exponent, self.switches))
        label = re.sub(r"\W", "_", source.name)
        current = self._at_the_end(Call("*", (f"v(w_{label})", substitute(gain, self.scope))))
        self.found.noise.append(Source(label, start, source.end, self._text(current), slope))


def behaviour(extracted: Extracted, form: ModuleForm, variation: Variation) -> Behaviour:
    translator = _Translator(extracted, form, variation)
    equations, found = translator.equations, translator.found
    translator.junctions()
    translator.definitions()
    for branch in equations.branches:
        translator.branch(branch)
    middles = translator.leads()
    for source in equations.noise:
        if source.density != 0:
            translator.noise(source, middles.get((source.start, source.end), source.start))
    used = translator.uses.keys() | {name for source in equations.noise for name in names(source.density)}
    found.parameters = [entry for name, entry in translator.entries.items() if name in used]
    found.constants += translator.fold.entries
    return found
