"""The charge-equivalent base-collector capacitance of Grossman and Choma, equations 54 and 55."""

import numpy as np

from modelgen.extraction.direct.curve_fit import fit_curve
from modelgen.extraction.direct.olavsbraten.bench import Bench, Values, evidence, skipped
from modelgen.extraction.direct.olavsbraten.cold import MEASUREMENT, capacitance_curve
from modelgen.formulas.evidence import StepResult
from modelgen.physics import Floats

NAME = "13. Charge-equivalent Cbc of the macro-model"


def fit_equal_charge(voltage: Floats, capacitance: Floats, potential: float) -> tuple[float, float, float]:
    """Return the (CJC, VJC, MJC) that moves the same charge over `voltage`, with the least RMS error."""

    def curve(x: Floats) -> tuple[float, Floats]:
        shape = (1 - voltage / x[0]) ** -x[1]
        cjc = np.trapezoid(capacitance, voltage) / np.trapezoid(shape, voltage)  # equation 54
        return cjc, cjc * shape

    def errors(x: Floats) -> Floats:
        return np.append((curve(x)[1] - capacitance) / capacitance.mean(), 1e-3 * (x[0] - potential))

    low = max(0.6 * potential, voltage.max() + 0.1, 0.4)
    x = fit_curve(errors, [potential, 0.3], [low, 0.03], [2.0, 0.85])
    return float(curve(x)[0]), float(x[0]), float(x[1])


def equivalent_cbc(bench: Bench, values: Values) -> StepResult:
    """Fit the measured Cbc, less its overlap, over the part of the valid range's Vbc that was measured."""
    measured, capacitance = capacitance_curve(bench, "bc")
    (vbe_low, vbe_high), (vce_low, vce_high) = bench.bias_range.vbe, bench.bias_range.vce
    if len(measured) < 4:
        return skipped(NAME, MEASUREMENT)
    low, high = max(vbe_low - vce_high, measured[0]), min(vbe_high - vce_low, measured[-1])
    voltage = np.linspace(*((low, high) if high - low > 0.3 else (measured[0], measured[-1])), 41)
    junction = np.interp(voltage, measured, capacitance) - values["cbco"]
    cjc, vjc, mjc = fit_equal_charge(voltage, junction, values["pc"])
    fitted = cjc * (1 - voltage / vjc) ** -mjc
    note = (
        f"Equal charge from Vbc = {voltage[0]:.2f} to {voltage[-1]:.2f} V; RMS error {np.std(fitted - junction):.2g} F."
    )
    line = evidence("Charge-equivalent Cbc", "Vbc (V)", "C (F)", voltage, junction, fitted)
    return StepResult(NAME, {"cjc": cjc, "vjc": vjc, "mjc": mjc, "cbco": values["cbco"]}, note, (line,))
