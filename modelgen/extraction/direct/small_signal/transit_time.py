"""The forward transit time from 1 / (2 pi fT) against 1 / Ic (Grossman and Choma, equation 65)."""

import numpy as np

from modelgen.extraction.direct.small_signal.estimate import Estimate, flattest_band, robust_line
from modelgen.extraction.direct.small_signal.forward_bias import Tee
from modelgen.formulas.evidence import LineFit

HIGH_INJECTION = 0.6  # of the current at peak fT; above it the delay leaves the line


def transit_time(tee: Tee, re: float, rc: float | None) -> tuple[Estimate, LineFit] | None:
    """Return the intercept, with the charging time (Re / alpha0 + Rc) Cbc taken off each point.

    The paper leaves out Rc Cbc, which is of the same size as its emitter term. Without `rc` it stays in the result.
    """
    curve = tee.curve
    alpha0 = flattest_band(curve.frequency, np.abs(tee.alpha), lowest=True).value
    delay = curve.delay - (re / alpha0 + (rc or 0.0)) * tee.cbc
    low = curve.ic <= HIGH_INJECTION * curve.ic.max()
    line = (robust_line(1 / curve.ic[low], delay[low]) if low.sum() > 3 else None) or robust_line(1 / curve.ic, delay)
    if line is None:
        return None
    fit = line.evidence("τF from fT", "1/Ic (1/mA)", "1/(2πfT) − R·Cbc (ps)", 1e3, 1e-12)
    return line.estimate("1/(2πfT) against 1/Ic" + (", Rc·Cbc included" if rc is None else "")), fit
