"""Steps 1, 2, 4 and 5: saturation currents and idealities at low current, resistances at high current."""

from dataclasses import dataclass

import numpy as np

from modelgen.extraction.direct.curve_fit import fit_curve
from modelgen.extraction.direct.olavsbraten.bench import Bench, Values, evidence, skipped, straight_line, top_current
from modelgen.formulas.evidence import LineFit, StepResult
from modelgen.measurements.dataset import Kind, Sweep
from modelgen.physics import Floats

WINDOW = 3.0  # a straight piece spans at least this much of ln(I)
BEYOND_STRAIGHT = 0.13  # V


@dataclass(frozen=True)
class Asymptote:
    saturation: float
    ideality: float
    top: float  # highest voltage of the straight piece
    line: LineFit


def steepest_line(title: str, voltage: Floats, current: Floats, vt: float) -> Asymptote:
    """Find the ideal part of a diode curve: the steepest piece that is also straight. `voltage` ascends."""
    log = np.log(current)
    pieces = []
    for start in range(len(log) - 2):
        reached = np.flatnonzero(log[start + 2 :] - log[start] >= WINDOW)
        if len(reached):
            pieces.append(slice(start, start + 3 + reached[0]))

    def merit(piece: slice) -> float:
        slope, intercept, _ = straight_line("", "", "", voltage[piece], log[piece])
        wobble = np.std(log[piece] - slope * voltage[piece] - intercept)
        return min(slope * vt, 2.02 - slope * vt) - 3 * float(wobble)  # steeper than ideal is a leak cancelling

    best = max(pieces or [slice(None)], key=merit)
    slope, _, _ = straight_line("", "", "", voltage[best], log[best])
    ideality = float(np.clip(1 / max(slope * vt, 1e-3), 0.96, 4.5))
    intercept = np.mean(log[best] - voltage[best] / (ideality * vt))
    line = evidence(title, "V (V)", "ln(I / A)", voltage, log, intercept + voltage / (ideality * vt))
    return Asymptote(float(np.exp(intercept)), ideality, float(voltage[best][-1]), line)


def two_diodes(
    title: str, voltage: Floats, current: Floats, series: Floats, vt: float
) -> tuple[tuple[float, ...], LineFit]:
    """Split a base current into an ideal and a non-ideal diode: (Ii, Ni, In, Nn).

    The ideal one may emerge only where the curve already bends, so the drop of the current `series` in an unknown
    resistance is fitted along.
    """
    ideal = steepest_line(title, voltage, current, vt)
    low = voltage <= ideal.top + BEYOND_STRAIGHT
    voltage, log, series = voltage[low], np.log(current[low]), series[low] / series[low].max()
    span = np.array([voltage[-1], voltage[0]])  # each diode is pinned where it matters, which decouples I and N

    def model(x: Floats) -> Floats:
        junction = voltage - x[4] * vt * series
        return np.logaddexp(*(x[:2, None] + (junction - span[:, None]) / (x[2:4, None] * vt)))

    def fit(ideality: float) -> Floats:
        start = np.array([log[-1], log[0] - 1, ideality, 2.0, 0.5])
        weak = np.array([1e-4, 1e-3, 1e-2, 1e-2, 1e-3])  # decides only what the curve leaves open
        bounds = ([-np.inf, log[0] - 6, 0.955, 1.71, 0], [np.inf, np.inf, 1.68, 4.5, 10])
        return fit_curve(lambda x: np.concatenate([model(x) - log, weak * (x - start)]), start, *bounds)

    x = min(map(fit, (1.0, min(ideal.ideality, 1.6))), key=lambda x: float(np.linalg.norm(model(x) - log)))
    saturation = np.exp(x[:2] - span / (x[2:4] * vt))
    line = evidence(title, "V (V)", "ln(I / A)", voltage, log, model(x))
    return tuple(map(float, (saturation[0], x[2], saturation[1], x[3]))), line


def forward_low_current(bench: Bench, values: Values) -> StepResult:
    name = "1. Forward Gummel, low current"
    curve = bench.forward_gummel()
    if curve is None:
        return skipped(name, "Ic and Ib against Vbe at Vcb = 0")
    ic = steepest_line("Collector current", curve.vbe, curve.ic, bench.vt)
    found, base = {"is": ic.saturation, "nf": ic.ideality}, curve.select(curve.ib_ok & (curve.ib > 0))
    if len(base) < 3:
        return StepResult(name, found, "Ib was not measured above the noise floor, so the gain is assumed.", (ic.line,))
    diodes, line = two_diodes("Base current", base.vbe, base.ib, base.ic + base.ib, bench.vt)
    return StepResult(name, found | dict(zip(("ibei", "nei", "iben", "nen"), diodes, strict=True)), "", (ic.line, line))


def _reverse_curve(bench: Bench) -> Sweep | None:
    curves = [c.select(c.ib_ok & (c.ib > 0) & (c.vbc > 0.1)) for c in bench.curves(Kind.REVERSE_GUMMEL)]
    best = max(curves, key=len, default=None)
    return best.select(best.vbc.argsort()) if best is not None and len(best) >= 4 else None


def reverse_low_current(bench: Bench, values: Values) -> StepResult:
    name = "2. Reverse Gummel, low current"
    curve = _reverse_curve(bench)
    if curve is None:
        return skipped(name, "Ie and Ib against Vbc at Vbe = 0")
    diodes, line = two_diodes("Reverse base current", curve.vbc, curve.ib, curve.ib, bench.vt)
    found = dict(zip(("ibci", "nci", "ibcn", "ncn"), diodes, strict=True)) | {"nr": values["nf"]}
    emitter = -curve.ic - curve.ib if curve.ie is None else curve.ie
    clear = (emitter > 0.05 * curve.ib) & (curve.ib < 0.3 * curve.ib.max())
    if clear.sum() >= 2:
        ratio = emitter[clear] / (values["is"] * np.exp(curve.vbc[clear] / (values["nf"] * bench.vt)))
        found["isrr"] = float(np.median(ratio))
    return StepResult(name, found, "", (line,))


def forward_high_current(bench: Bench, values: Values) -> StepResult:
    """Read Re from the Vbe that the ideal diode does not explain, with self-heating's share put back."""
    name = "4. Forward Gummel, high current"
    curve = bench.forward_gummel()
    if curve is None:
        return skipped(name, "a forward Gummel plot up to the highest current of use")
    curve = curve.select(curve.vbe <= bench.bias_range.vbe[1] + 1e-6)
    junction = values["nf"] * bench.vt * np.log(curve.ic / values["is"])
    heating = bench.junction_drift(values, junction) * values["rth"] * curve.ic * curve.vce
    ib = np.nan_to_num(curve.ib)
    drop = curve.vbe - junction + heating - ib * (values["rbx"] + values["rbi"])
    high = curve.ic > 0.05 * curve.ic.max(initial=0.0)
    if high.sum() < 2 or drop[high].max() < 2e-3:
        return skipped(name, "the forward Gummel plot to higher current, until it bends")
    slope, _, line = straight_line("Emitter resistance", "Ie (A)", "Excess Vbe (V)", (curve.ic + ib)[high], drop[high])
    return StepResult(name, {"re": slope} if slope > 0 else {}, "", (line,))


def reverse_high_current(bench: Bench, values: Values) -> StepResult:
    """Read Rb + Rc from the bend of the reverse base current, and give Rb what Rc leaves."""
    name = "5. Reverse Gummel, high current"
    curve = _reverse_curve(bench)
    if curve is None:
        return skipped(name, "a reverse Gummel plot up to the milliampere range")
    curve = curve.select(curve.ib > 0.05 * curve.ib.max())
    junction = np.linspace(0, curve.vbc.max(), 400)
    diodes = sum(values[i] * np.exp(junction / (values[n] * bench.vt)) for i, n in (("ibci", "nci"), ("ibcn", "ncn")))
    drop = curve.vbc - np.interp(np.log(curve.ib), np.log(diodes), junction)
    if len(curve) < 3 or drop.max() < 5e-3 or curve.ib.max() < 0.02 * top_current(bench):
        return skipped(name, "the reverse Gummel plot to higher current, until it bends")
    total, _, line = straight_line("Base plus collector resistance", "Ib (A)", "Excess Vbc (V)", curve.ib, drop)
    collector_share = np.median(np.nan_to_num(np.abs(curve.ic) / curve.ib, nan=1.0))
    base = total - collector_share * (values["rcx"] + values["rci"])
    scale = float(base) / (values["rbx"] + values["rbi"])
    found = {"rbx": scale * values["rbx"], "rbi": scale * values["rbi"]} if base > 0 else {}
    return StepResult(name, found, f"Rb + Rc = {total:.3g} ohm.", (line,))
