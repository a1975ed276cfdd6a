"""Run the steps in the paper's order. Steps 8 and 12 are its two loops."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from modelgen.extraction.direct.olavsbraten import active, cold, gummel, output_curves
from modelgen.extraction.direct.olavsbraten.bench import Bench, Step, Values
from modelgen.extraction.direct.olavsbraten.priors import assumed_card
from modelgen.extraction.direct.olavsbraten.substrate import CURRENT_PER_CAPACITANCE, substrate_diode
from modelgen.families.registry import DIRECT_CARD
from modelgen.formulas.evidence import StepResult

DC_LOOP = (
    output_curves.self_heating,  # the paper reads Rth once, but at one temperature it depends on Re
    gummel.forward_high_current,
    gummel.reverse_high_current,
    output_curves.collector_resistance,
    output_curves.temperature_laws,
)
RF_STEPS = (cold.zero_bias, cold.bias_dependence, active.active_bias)
SETTLED = 1e-3
MOST_ROUNDS = 8


@dataclass(frozen=True)
class DirectExtraction:
    """A VBIC card for the whole structure, and the last result of each step."""

    bench: Bench
    values: Values
    results: Mapping[str, StepResult]

    @property
    def steps(self) -> tuple[StepResult, ...]:
        return tuple(sorted(self.results.values(), key=lambda result: int(result.name.partition(".")[0])))

    @property
    def measured(self) -> set[str]:
        return {name for result in self.results.values() for name in result.values} & self.values.keys()

    def with_steps(self, *steps: StepResult) -> "DirectExtraction":
        """Add the results of steps that leave the card as it is."""
        return replace(self, results={**self.results, **{step.name: step for step in steps}})


@dataclass
class _Draft:
    """The card while the steps are building it."""

    bench: Bench
    values: dict[str, float]
    results: dict[str, StepResult] = field(default_factory=dict)

    def run(self, steps: Sequence[Step], held: Collection[str] = ()) -> float:
        """Apply `steps`, leaving `held` parameters alone, and return the largest relative change."""
        before = dict(self.values)
        for step in steps:
            result = step(self.bench, self.values)
            self.results[result.name] = result
            for name, value in result.values.items():
                if name not in held:
                    low, high = DIRECT_CARD.parameters[name].fit
                    self.values[name] = min(max(value, low), high) if value else 0.0
        return max(abs(self.values[name] / value - 1) for name, value in before.items() if value)

    @property
    def result(self) -> DirectExtraction:
        return DirectExtraction(self.bench, dict(self.values), dict(self.results))


def repeat_dc_steps(card: _Draft, held: Collection[str] = ()) -> StepResult:
    """Olavsbråten's step 8: repeat steps 3 to 7, whose resistances and Rth depend on each other, until they settle."""
    rounds = next((count for count in range(1, MOST_ROUNDS) if card.run(DC_LOOP, held) < SETTLED), MOST_ROUNDS)
    note = f"Settled after {rounds} rounds." if rounds < MOST_ROUNDS else "Did not settle; the joint fit decides."
    return StepResult("8. Repeat the DC steps", {name: card.values[name] for name in _settled(card)}, note)


def repeat_with_rf_resistances(card: _Draft) -> StepResult:
    """Olavsbråten's step 12: repeat the DC and RF steps with the resistances that S-parameters gave."""
    name = "12. Repeat with the resistances of step 11"
    tuned = active.active_bias(card.bench, card.values).values.keys() - {"tf"}
    if not tuned:
        return StepResult(name, note="Skipped. Step 11 changed no resistance.", skipped=True)
    repeat_dc_steps(card, held=tuned)
    card.run(RF_STEPS)
    return StepResult(name, {name: card.values[name] for name in _settled(card)})


def _settled(card: _Draft) -> list[str]:
    return [name for name in ("re", "rbx", "rbi", "rcx", "rci", "rth", "tf") if name in card.result.measured]


def extract_directly(bench: Bench, layout: Values | None = None) -> DirectExtraction:
    """Run all twelve steps. Resistances from `layout` replace the assumed ones as the first guess."""
    card = _Draft(bench, assumed_card(bench) | dict(layout or {}))
    card.run([gummel.forward_low_current])
    if "ibei" not in card.result.measured:
        card.values |= {"ibei": card.values["is"] / 100, "nei": min(card.values["nf"], 1.6), "iben": 0.0}
    card.values |= {"nr": card.values["nf"], "ibci": card.values["ibei"] * 3, "nci": card.values["nei"]}
    card.run([gummel.reverse_low_current])
    card.run(DC_LOOP)
    dc_loop = repeat_dc_steps(card)
    card.run(RF_STEPS)
    rf_loop = repeat_with_rf_resistances(card)
    if bench.material.substrate_junction:
        card.values["ibcip"] = CURRENT_PER_CAPACITANCE * card.values["cjcp"]
        card.run([substrate_diode])
    return card.result.with_steps(dc_loop, rf_loop)
