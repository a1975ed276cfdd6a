"""Base and collector delay from the common-base current gain (Kerai).

alpha = alpha0 exp(-jw ((1 - m) tauB + tauC)) sinc(w tauC) / (1 + jw tauBE),  tauBE = Rbe Cje + m tauB
"""

from dataclasses import dataclass

import numpy as np

from modelgen.extraction.direct.small_signal.estimate import (
    Estimate,
    line_fit,
    median,
    regress,
    regress_with_pole,
    robust_line,
    scatter,
)
from modelgen.formulas.evidence import LineFit
from modelgen.physics import Complexes, Floats

METHOD = "common-base gain (Kerai)"
ROUNDS = 3


@dataclass(frozen=True)
class DelayTimes:
    """`flaw` says why the values cannot be trusted, if they cannot. A tauC whose square is negative is negative."""

    tau_c: Estimate
    tau_b: Estimate
    m: Estimate
    tau_f: Estimate
    fits: tuple[LineFit, ...]
    flaw: str | None


def _sinc_remainder(omega: Floats, tau_c_squared: float) -> Floats:
    """Return what equation 14 drops from the square of sin(x)/x."""
    x = omega * np.sqrt(max(tau_c_squared, 0.0))
    return np.sinc(x / np.pi) ** 2 - (1 - x**2 / 3)


def delay_times(frequency: Floats, ic: Floats, alpha: Complexes, *, rounds: int = ROUNDS) -> DelayTimes | None:
    """Extract the delays from alpha (bias, frequency) along a current sweep. None with fewer than three currents.

    The line of equation 17 is solved in the form |alpha|^2 = alpha0^2 (1 - w^2 tauC^2 / 3) - w^2 tauBE^2 |alpha|^2.
    It is the same equation, but needs no separate alpha0 and does not magnify low-frequency noise. One round is the
    paper's method; further rounds restore the terms that its Taylor series drops.
    """
    omega, power = 2 * np.pi * frequency, np.abs(alpha) ** 2
    squared = 0.0
    for _ in range(rounds):
        level, fall, _ = regress_with_pole(power, [1 + _sinc_remainder(omega, squared), -(omega**2) / 3], omega**2)
        each_squared = fall / level
        squared = float(median(each_squared))
    tau_c = float(np.sign(squared) * np.sqrt(abs(squared)))
    # tauC is common to the sweep. Holding it steadies tauBE, with which it is closely correlated.
    shape = 1 - omega**2 * squared / 3 + (_sinc_remainder(omega, squared) if rounds > 1 else 0.0)
    level, pole_squared = regress_with_pole(power, [shape], omega**2)
    tau_be = np.sqrt(np.where(pole_squared > 0, pole_squared, np.nan))
    storage = robust_line(1 / ic, tau_be)
    if storage is None:
        return None
    known = np.flatnonzero(np.isfinite(tau_be))
    phase = np.unwrap(np.angle(alpha[known]), axis=1)
    lag = -phase + omega * (storage.intercept - tau_c) - np.arctan(omega * tau_be[known, None])  # equation 27
    each_base = regress(lag, [omega])[0]
    tau_b, base_spread = float(median(each_base)), float(np.hypot(scatter(each_base), storage.intercept_error))
    collector_spread = float(scatter(each_squared) / (2 * abs(tau_c)))
    m = storage.intercept / tau_b

    flaw = None
    if not squared > scatter(each_squared):
        flaw = "the band is too narrow or the data too noisy to resolve the curvature of |α| that gives τC"
    elif not tau_b > 0 or not 0 < m <= 1:
        flaw = "τB is negative or m is outside 0 to 1, so α does not follow the T-model"

    top, upper = known[-1], omega >= omega[-1] / 4
    slope = 1 / (squared / 3 + pole_squared[top])
    x, y = 1e24 / omega[upper] ** 2, 1 / (1 - power[top, upper] / level[top])
    fitted = slope * (1 / omega[upper] ** 2 + pole_squared[top])
    fits = (
        line_fit("τC and τBE from |α|", "1/ω² (ps²)", "1/(1 − |α/α0|²)", x, y, fitted),
        storage.evidence("mτB from τBE", "1/Ic (1/mA)", "τBE (ps)", 1e3, 1e-12),
        line_fit("τB from the phase of α", "Frequency (GHz)", "ωτB (rad)", frequency / 1e9, lag[-1], omega * tau_b),
    )
    return DelayTimes(
        Estimate(tau_c, collector_spread, METHOD),
        Estimate(tau_b, base_spread, METHOD),
        Estimate(m, float(np.hypot(storage.intercept_error, m * base_spread) / abs(tau_b)), METHOD),
        Estimate(tau_b + tau_c, base_spread, METHOD),
        fits,
        flaw,
    )
