"""Lead impedances from saturation (Yang, figure 3) or the open collector (Johansen, section III-B)."""

import numpy as np

from modelgen.extraction.direct.small_signal.biases import BiasSpectra
from modelgen.extraction.direct.small_signal.circuit import Circuit, entries, tee_impedance
from modelgen.extraction.direct.small_signal.estimate import Estimate, flattest_band, median, robust_line
from modelgen.formulas.evidence import LineFit

METHOD = "saturation, extrapolated to infinite Ib"
LARGEST_GAIN = 3.0  # Ic / Ib; above it the transistor is not yet a pair of diodes
LEAST_EMITTER_SHARE = 0.25  # Ie / Ib; below it the emitter junction hardly conducts
LEAST_CURRENT = 0.5e-3  # A; below it a diode has over 50 ohm, too much to extrapolate away
CURRENT_SPAN = 4.0  # lower base currents leave the junction capacitances visible


def hardest_driven(saturated: BiasSpectra) -> BiasSpectra | None:
    """Return the points to extrapolate from, or None without three base currents that reach far enough."""
    saturated = saturated.select((saturated.ib > 0) & ~(saturated.ic > LARGEST_GAIN * saturated.ib))
    currents = np.unique(saturated.ib)
    if len(currents) < 3 or currents[-1] < LEAST_CURRENT:
        return None
    return saturated.select(saturated.ib >= min(currents[-1] / CURRENT_SPAN, currents[-3]))


def saturated_leads(points: BiasSpectra, shell: Circuit) -> tuple[dict[str, Estimate], list[LineFit]]:
    """Return rb, re, rc, lb, le and lc.

    With both junctions conducting the transistor is a T of its leads and two diodes, whose impedance falls as 1/Ib.
    A distributed base-collector diode makes rb low and re high, so the forward-bias methods rank above this one.
    """
    z11, z12, z21, z22 = entries(tee_impedance(points.y, shell, points.jw))
    found, fits = {}, []
    arms = [("b", "Z11 − Z12", z11 - z12), ("c", "Z22 − Z21", z22 - z21)]
    if not median(1 + points.ic / points.ib) < LEAST_EMITTER_SHARE:
        arms.append(("e", "Z12", z12))
    to_intercept = np.linalg.pinv(np.vander(points.ib.max() / points.ib, 2))[1]
    for terminal, label, arm in arms:
        for kind, samples, y_label, unit in (
            ("r", arm.real, f"Re({label}) (Ω)", 1.0),
            ("l", arm.imag / points.jw.imag, f"Im({label})/ω (pH)", 1e-12),
        ):
            # The diodes vary with frequency and the leads do not, so the band is where the intercept is flattest.
            band = flattest_band(points.frequency, (to_intercept @ samples)[None])
            inside = (points.frequency >= band.low) & (points.frequency <= band.high)
            line = robust_line(1 / points.ib, samples[:, inside].mean(axis=1))
            if line is not None:
                found[kind + terminal] = line.estimate(METHOD)
                title = f"{kind.upper()}{terminal} from saturation"
                fits.append(line.evidence(title, "1/Ib (1/mA)", y_label, 1e3, unit))
    return found, fits
