"""Steps 3, 6 and 7: thermal resistance, collector resistance and temperature laws."""

import numpy as np

from modelgen.extraction.direct.grossman.thermal_resistance import thermal_resistance
from modelgen.extraction.direct.olavsbraten.bench import Bench, Values, skipped, straight_line
from modelgen.extraction.direct.olavsbraten.gummel import steepest_line
from modelgen.extraction.direct.olavsbraten.size import spreading_rth
from modelgen.formulas.evidence import LineFit, StepResult
from modelgen.measurements.dataset import Drive, Kind, Sweep
from modelgen.physics import thermal_voltage

PLAUSIBLE = 15.0  # times the Rth that the size suggests; a slope beyond it is the Early effect or avalanche


def _heated_curve(bench: Bench) -> Sweep | None:
    """Return the active part of the output curve that dissipates most, short of avalanche."""
    low, high = bench.bias_range.vce
    curves = []
    for curve in bench.curves(Kind.OUTPUT):
        flat = (curve.vce >= low + 0.25 * (high - low)) & (curve.vce <= low + 0.7 * (high - low))
        curve = curve.select(flat & bench.bias_range.holds(curve) & (curve.ic > 0) & np.isfinite(curve.vbe))
        if len(curve) >= 3:
            curves.append(curve)
    return max(curves, key=lambda c: np.ptp(c.ic * c.vce), default=None)


def self_heating(bench: Bench, values: Values) -> StepResult:
    """Take Rth from several temperatures if possible, else use the junction as a thermometer of assumed slope."""
    name = "3. Self-heating"
    lines: tuple[LineFit, ...]
    if (measured := thermal_resistance(bench.dataset)) is not None and measured.value > 0:
        rth, note, lines = measured.value, f"From several temperatures: {measured.method}.", ()
    elif (curve := _heated_curve(bench)) is not None:
        junction = curve.vbe - curve.ic * values["re"]
        fall = values["nf"] * bench.vt * np.log(curve.ic / values["is"]) - junction
        rise = fall / bench.junction_drift(values, junction)
        rise -= straight_line("", "", "", curve.ic * curve.vce, rise)[1]  # the thermometer has no true zero
        rth, _, line = straight_line("Thermal resistance", "Power (W)", "Rise (K)", curve.ic * curve.vce, rise)
        note, lines = "One temperature: the drift of Vbe is that of the material's band gap.", (line,)
        expected = spreading_rth(bench)
        if not 0 < rth < PLAUSIBLE * expected or min(np.ptp(rise), expected * np.ptp(curve.ic * curve.vce)) < 0.2:
            return skipped(name, "output curves at higher power, or at a second temperature")
    else:
        return skipped(name, "output curves with Vbe recorded, best at two or more temperatures")
    return StepResult(name, {"rth": rth, "cth": bench.material.thermal_time / rth}, note, lines)


def collector_resistance(bench: Bench, values: Values) -> StepResult:
    """Read Rc + Re from the steepest slope of the triode region."""
    name = "6. Collector resistance"
    pieces = []
    for curve in bench.curves(Kind.OUTPUT):
        curve = curve.select(curve.ic_ok & (curve.vce <= bench.bias_range.vce[0] + 0.5))
        curve = curve.select(np.unique(curve.vce, return_index=True)[1])
        pieces += [(curve.vce[k : k + 3], curve.ic[k : k + 3]) for k in range(len(curve) - 2) if curve.vce[k] < 0.4]
    if not pieces:
        return skipped(name, "output curves from Vce = 0")
    vce, ic = max(pieces, key=lambda piece: (piece[1][-1] - piece[1][0]) / (piece[0][-1] - piece[0][0]))
    slope, _, line = straight_line("Steepest triode slope", "Vce (V)", "Ic (A)", vce, ic)
    if slope <= 0:
        return skipped(name, "output curves from Vce = 0")
    total = max(1 / slope - values["re"], 0.2 / slope)
    share = values["rcx"] / (values["rcx"] + values["rci"])
    found = {"rcx": share * total, "rci": (1 - share) * total}
    return StepResult(name, found, f"Rc + Re = {1 / slope:.3g} ohm.", (line,))


def temperature_laws(bench: Bench, values: Values) -> StepResult:
    """Find the activation energies of Ic and Ib. They stand for Xis and Xii, from which data cannot part them."""
    name = "7. Temperature laws"
    curves = {t: curve for t in bench.dataset.temperatures if (curve := bench.forward_gummel(t)) is not None}
    if len(curves) < 2:
        return _gain_against_heating(name, bench, values)
    found, lines = {}, []
    for current, energy, exponent, ideality in (("ic", "ea", "xis", "nf"), ("ib", "eaie", "xii", "nei")):
        x, y = [], []
        for temperature, curve in curves.items():
            curve = curve.select(getattr(curve, f"{current}_ok") & (getattr(curve, current) > 0))
            if len(curve) >= 3:
                vt = thermal_voltage(temperature)
                piece = steepest_line("", curve.vbe, getattr(curve, current), vt)
                log = np.log(piece.saturation) + piece.top / (piece.ideality * vt)
                x.append(1 / bench.vt - 1 / vt)
                y.append(values[ideality] * log - piece.top / vt - values[exponent] * np.log(temperature / bench.tnom))
        if len(x) >= 2:
            found[energy], _, line = straight_line(
                f"Activation energy of {current.capitalize()}", "q/kTnom - q/kT (1/V)", "n ln Is", *np.array([x, y])
            )
            lines.append(line)
    return StepResult(name, found, "", tuple(lines))


def _gain_against_heating(name: str, bench: Bench, values: Values) -> StepResult:
    """At one ambient temperature, self-heating still shows how the gain drifts."""
    curve = _heated_curve(bench)
    if curve is not None:
        curve = curve.select(curve.ib > 0)
    if curve is None or len(curve) < 3 or np.ptp(curve.ic * curve.vce) * values["rth"] < 2:
        return skipped(name, "Gummel plots at two or more temperatures")
    inverse = 1 / bench.vt - 1 / thermal_voltage(bench.tnom) / (1 + values["rth"] * curve.ic * curve.vce / bench.tnom)
    log = values["nei"] * np.log(curve.ib) - values["nf"] * np.log(curve.ic)
    barrier, _, line = straight_line(
        "Gain against self-heating", "q/kTnom - q/kT (1/V)", "n ln Ib - n ln Ic", inverse, log
    )
    drive = "forced Ib" if curve.drive is Drive.IB else "forced Vbe"
    note = f"One temperature: only the base current's exponent is read, from self-heating under {drive}."
    exponent = values["xis"] + (float(np.clip(barrier, -0.15, 0.15)) - values["eaie"] + values["ea"]) / bench.vt
    return StepResult(name, {"xii": exponent}, note, (line,))
