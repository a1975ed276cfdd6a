"""The direct steps for a transistor that is known by its active S-parameters, against Ic and Vce."""

import math
from dataclasses import replace

import numpy as np

from modelgen.extraction.direct.olavsbraten.bench import Bench, Values, evidence, straight_line
from modelgen.extraction.direct.olavsbraten.priors import assumed_card
from modelgen.extraction.direct.olavsbraten.sequence import DirectExtraction
from modelgen.extraction.direct.part.readings import Readings
from modelgen.extraction.direct.part.turn_on import TurnOn
from modelgen.families.registry import DIRECT_CARD
from modelgen.formulas.evidence import StepResult
from modelgen.measurements.bands import sound_frequencies
from modelgen.measurements.dataset import Kind, Sweep
from modelgen.measurements.twoport import s_to_y
from modelgen.physics import Mask

GRADING = 0.33


def active_sweeps(bench: Bench) -> list[Sweep]:
    """Return the S-parameters in range, at the reference temperature, whose Ic is known."""
    sweeps = (s.select(bench.bias_range.holds(s) & (s.ic > 0)) for s in bench.sweeps(Kind.ACTIVE_S))
    return [sweep for sweep in sweeps if len(sweep)]


def _rising(readings: Readings) -> Mask:
    """Mark the biases that are clear of the knee and below the peak of fT."""
    clear = readings.vce >= np.quantile(readings.vce, 0.3, method="lower")
    low = clear & (readings.ic <= 0.7 * readings.peak_current)
    return low if len(np.unique(readings.ic[low])) > 1 else clear


def transconductance(bench: Bench, readings: Readings, turn_on: TurnOn) -> StepResult:
    """Find Re as what 1/gm has beyond Vt/Ic, and Is from the one known Vbe. The ideality is taken as one."""
    at = _rising(readings)
    x, y = 1 / readings.ic[at], readings.resistance[at]
    upper = x <= np.median(x)
    re = max(float(np.median((y - bench.vt * x)[upper])) * 0.8, 0.1 * bench.vt / readings.peak_current)
    saturation = turn_on.ic * math.exp(-(turn_on.vbe - re * turn_on.ic) / bench.vt)
    line = evidence("Transconductance", "1/Ic (1/A)", "1/gm (ohm)", x, y, re + bench.vt * x)
    return StepResult("15. Transconductance", {"re": re, "is": saturation}, turn_on.note(bench.material), (line,))


def low_frequency_gain(readings: Readings, values: Values) -> StepResult:
    """Find the ideal base current from h21 at the lowest frequencies."""
    at = _rising(readings)
    gain = float(np.median(readings.gain[at]))
    line = evidence("Gain", "Ic (A)", "h21", readings.ic[at], readings.gain[at], np.full(at.sum(), gain))
    return StepResult("16. Gain at the lowest frequencies", {"ibei": values["is"] / gain}, "", (line,))


def charges(bench: Bench, readings: Readings, values: Values) -> StepResult:
    """Find Cbc from Y12, and then Tf and Cbe from the line 1/(2 pi fT) = Tf + (Cbe + Cbc) Vt / Ic + (Re + Rc) Cbc."""
    at = _rising(readings)
    vbe = bench.vt * values["nf"] * np.log(readings.ic[at] / values["is"])
    reverse = np.maximum(readings.vce[at] - vbe, 0.0)
    feedback = float(np.median(readings.feedback[at]))
    junction = float(np.median(0.7 * readings.feedback[at] * (1 + reverse / values["pc"]) ** GRADING))
    slope, intercept, line = straight_line(
        "Transit time", "1/Ic (1/A)", "1/(2 pi fT) (s)", 1 / readings.ic[at], readings.delay[at]
    )
    shortest = float(readings.delay.min())
    tf = max(min(intercept, shortest) - (values["re"] + values["rcx"]) * feedback, 0.3 * shortest)
    emitter = max(slope / bench.vt - feedback, feedback)
    found = {"tf": tf, "cje": 0.5 * emitter, "cbeo": 0.1 * emitter}  # forward bias raises Cje by three quarters
    found |= {"cjc": 0.35 * junction, "cjep": 0.65 * junction, "cbco": 0.2 * feedback}
    return StepResult("17. Charges from active S-parameters", found, "", (line,))


def base_resistance(sweeps: list[Sweep], values: Values) -> StepResult:
    """Find Rb as the least real part of h11 at low current, where the emitter's inductance adds little to it."""
    least = []
    for sweep in sweeps:
        assert sweep.s is not None
        y = s_to_y(sweep.s[sweep.ic <= np.quantile(sweep.ic, 0.25)][:, sound_frequencies(sweep)])
        least += list((1 / y[..., 0, 0]).real.min(axis=1))
    base = max(0.7 * float(np.median(least)) - values["re"], 2 * values["re"])
    return StepResult("18. Base resistance", {"rbx": 0.4 * base, "rbi": 0.6 * base})


def _applied(direct: DirectExtraction, step: StepResult) -> DirectExtraction:
    ranges = {name: DIRECT_CARD.parameters[name].fit for name in step.values}
    held = {name: min(max(value, ranges[name][0]), ranges[name][1]) for name, value in step.values.items()}
    return replace(direct.with_steps(step), values={**direct.values, **held})


def card_without_vbe(bench: Bench, turn_on: TurnOn) -> DirectExtraction:
    """Return the DC part of a card, on a bench whose range of Vbe is the one that the range of Ic implies."""
    readings = Readings.joined(active_sweeps(bench))
    step = transconductance(bench, readings, turn_on)
    low, high = (
        round(float(bench.vt * math.log(ic / step.values["is"]) + ic * step.values["re"]), 3)
        for ic in (readings.ic.min(), readings.ic.max())
    )
    bench = replace(bench, bias_range=replace(bench.bias_range, vbe=(min(low, high - 0.05), high)))
    direct = _applied(DirectExtraction(bench, assumed_card(bench), {}), step)
    direct = _applied(direct, low_frequency_gain(readings, direct.values))
    return replace(direct, values={**direct.values, "ibci": 3 * direct.values["ibei"]})


def with_charges(direct: DirectExtraction) -> DirectExtraction:
    """Add what active S-parameters say of the charges and the base resistance, where there are no cold ones."""
    sweeps = active_sweeps(direct.bench)
    readings = Readings.joined(sweeps)
    direct = _applied(direct, charges(direct.bench, readings, direct.values))
    direct = _applied(direct, base_resistance(sweeps, direct.values))
    junction = direct.values["cjc"] + direct.values["cjep"]
    assumed = {"cceo": 0.2 * junction}
    if direct.bench.material.substrate_junction:
        assumed |= {"cjcp": 1.5 * junction, "csub": 0.3 * junction, "rsub": 3e-11 / junction}
    return replace(direct, values={**direct.values, **assumed})
