"""Johansen's methods on a forward-active current sweep: Cbc against current, Rb, Re and the inductances.

With X = Cbci / Cbc, the delta of Rbi, Cbci and Cbcx becomes a star, and

    Z11 - Z12 = Zb + X Rbi
    Z12       = Ze + alpha / Gm + (1 - alpha) (1 - X) Rbi
    Z22 - Z21 = Zc + 1 / (jw Cbc) - X (1 - X) Rbi

at low frequency. `Tee.arms` keeps the full frequency dependence.
"""

from dataclasses import dataclass

import numpy as np

from modelgen.extraction.direct.small_signal.biases import BiasSpectra
from modelgen.extraction.direct.small_signal.circuit import Circuit, entries, lead, tee_impedance
from modelgen.extraction.direct.small_signal.estimate import (
    Estimate,
    Line,
    flattest_band,
    line_fit,
    over_bias,
    robust_line,
)
from modelgen.formulas.evidence import LineFit
from modelgen.physics import Complexes, Floats

CROWDING_SHARE = 0.2  # Cbi over Cbe + Cbci
SMALLEST_FALL = 0.03  # of Cbc over the sweep; less is no evidence of velocity modulation


@dataclass(frozen=True)
class BaseSplit:
    """The two elements that set how the base resistance shows in each arm of the T."""

    rbi: float
    cbcx: float


class Tee:
    """The arms of the T along a current sweep, with the output network of `shell` removed."""

    def __init__(self, curve: BiasSpectra, shell: Circuit) -> None:
        self.curve = curve
        z11, z12, z21, z22 = entries(tee_impedance(curve.y, shell, curve.jw))
        self.base, self.emitter = z11 - z12, z12
        self.junction = z22 - z21 - lead(shell, "c", curve.jw)
        self.alpha = (z12 - z21) / self.junction
        self.cbc = self.read((1 / self.junction).imag / curve.jw.imag)
        self.gbc = np.maximum(self.read((1 / self.junction).real), 0.0)

    def read(self, samples: Floats) -> Floats:
        return flattest_band(self.curve.frequency, samples, common=True).value

    def share(self, split: BaseSplit) -> Floats:
        """Return X at each current, Cbcx being constant."""
        return 1 - split.cbcx / self.cbc

    def arms(self, split: BaseSplit, cbi: Floats | float = 0.0) -> tuple[Complexes, Complexes]:
        """Return the parts of the intrinsic base impedance that fall in the base arm and in the emitter arm."""
        jw = self.curve.jw
        zbi = split.rbi / (1 + jw * split.rbi * np.reshape(cbi, (-1, 1)))
        inner, outer = self.gbc[:, None] + jw * (self.cbc[:, None] - split.cbcx), jw * split.cbcx
        total = inner + outer + zbi * inner * outer
        return zbi * inner / total, zbi * outer / total

    def crowding_capacitance(self, split: BaseSplit, slope: float) -> Floats:
        """Return Cbi, given the slope nkT/q of 1/gm against 1/Ic."""
        cbe = self.read((1 / self.alpha).imag / self.curve.jw.imag) * self.curve.ic / slope
        return CROWDING_SHARE * (cbe + self.cbc - split.cbcx)


@dataclass(frozen=True)
class CapacitanceLaw:
    """Equation 1: Cbc = Cbc0 (1 - Ic/I0 (1 - Ic/Itc)). Itc is None where Cbc does not turn up."""

    cbc0: Estimate
    i0: Estimate
    itc: Estimate | None
    fit: LineFit


def capacitance_law(tee: Tee) -> CapacitanceLaw | None:
    """Fit the parabola, or return None if Cbc does not fall with current, as in silicon."""
    usable = np.isfinite(tee.cbc)
    ic, cbc = tee.curve.ic[usable], tee.cbc[usable]
    if len(np.unique(ic)) < 4:
        return None
    design = np.vander(ic / ic.max(), 3, increasing=True)
    solver = np.linalg.pinv(design)
    constant, linear, square = coefficients = solver @ cbc
    fitted = design @ coefficients
    errors = np.linalg.norm(solver, axis=1) * np.linalg.norm(cbc - fitted) / np.sqrt(len(ic) - 3)
    if constant <= 0 or -linear < 2 * errors[1] or fitted.min() > (1 - SMALLEST_FALL) * constant:
        return None
    method = "Cbc against Ic (Johansen 1)"
    i0, itc = float(-constant / linear * ic.max()), float(-linear / square * ic.max())
    return CapacitanceLaw(
        Estimate(float(constant), float(errors[0]), method),
        Estimate(i0, float(i0 * errors[1] / -linear), method),
        Estimate(itc, float(itc * errors[2] / square), method) if square > 2 * errors[2] else None,
        line_fit("Cbc against current", "Ic (mA)", "Cbc (fF)", ic * 1e3, cbc * 1e15, fitted * 1e15),
    )


def effective_base_resistance(tee: Tee, split: BaseSplit | None, cbi: Floats | float = 0.0) -> Floats:
    """Return Rb + X Rbi (equation 2), with its frequency dependence taken off once a split is known."""
    if split is None:
        return tee.read(tee.base.real)
    return tee.read((tee.base - tee.arms(split, cbi)[0]).real) + tee.share(split) * split.rbi


def base_resistance_line(tee: Tee, split: BaseSplit, cbi: Floats | float = 0.0) -> Line | None:
    """Fit Rb,eff against X: the intercept is Rb and the slope Rbi.

    X comes from the measured Cbc. Equation 3 linearises it in Ic, which holds only far below I0.
    """
    return robust_line(tee.share(split), effective_base_resistance(tee, split, cbi))


def emitter_lines(tee: Tee, split: BaseSplit | None, cbi: Floats | float = 0.0) -> tuple[Line, Line | None] | None:
    """Fit Z12 against 1/Ic: the intercept of its real part is Re, and that of its reactance Le (equation 5)."""
    arm = tee.emitter - (0.0 if split is None else (1 - tee.alpha) * tee.arms(split, cbi)[1])
    inverse_ic, omega = 1 / tee.curve.ic, tee.curve.jw.imag
    resistance = robust_line(inverse_ic, tee.read(arm.real))
    for _ in range(2):  # alpha / gm falls with frequency; put back what it lost
        if resistance is None:
            return None
        flat = arm + resistance.slope * inverse_ic[:, None] * (1 - tee.alpha)
        resistance = robust_line(inverse_ic, tee.read(flat.real))
    # What the delay of Gm leaves in the reactance also falls as 1/Ic.
    return None if resistance is None else (resistance, robust_line(inverse_ic, tee.read(flat.imag / omega)))


def at_high_current(tee: Tee, values: Floats, method: str) -> Estimate:
    """Extrapolate to infinite current. An output admittance that was not removed adds Yce / (gm Ybc) to Z11 - Z12."""
    line = robust_line(1 / tee.curve.ic, values)
    return over_bias(values, method) if line is None else line.estimate(method)


def base_inductance(tee: Tee, split: BaseSplit, cbi: Floats | float = 0.0) -> Estimate:
    """Return Lb (equation 4)."""
    values = tee.read((tee.base - tee.arms(split, cbi)[0]).imag / tee.curve.jw.imag)
    return at_high_current(tee, values, "forward bias (Johansen 4)")
