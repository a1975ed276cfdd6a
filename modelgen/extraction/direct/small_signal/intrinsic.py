"""The circuit inside the shell at an active bias: Yang's equations 5 to 7 and his intrinsic pi."""

from dataclasses import replace

import numpy as np

from modelgen.extraction.direct.small_signal.circuit import base_impedance, entries, laplace, with_bridge, with_series
from modelgen.extraction.direct.small_signal.estimate import Trace, flattest_band, regress, regress_with_pole
from modelgen.extraction.direct.small_signal.forward_bias import CROWDING_SHARE
from modelgen.physics import Complexes, Floats


def own_extrinsic_capacitance(frequency: Floats, y: Complexes) -> Floats:
    """Return Cbcx from the active data alone, for when there is no cut-off measurement or it does not carry over.

    With P = Rbi Cbci and T = Rbi (Cbe + Cbci), two relations are linear in their unknowns:

        Y12 = -jw Cbc + jw P (Y11 - jw Cbcx)
        (Y11 + Y12) (1 + Rbi Gbe + jw T) = Gbe + jw Cbe
    """
    jw = laplace(frequency)
    y11, y12, _, _ = entries(y)
    one = np.ones_like(jw)
    _, cbe, pole = regress_with_pole(y11 + y12, [one, jw], jw)
    cbcx = np.zeros(len(y))
    for _ in range(3):
        _, cbc, product = regress(y12, [-one, -jw, jw * (y11 - jw * cbcx[:, None])])
        cbcx = np.nan_to_num(cbc - product * cbe / (pole - product))
    return cbcx


def intrinsic_elements(
    frequency: Floats, y: Complexes, cbcx: Floats, *, known_rbi: float | None = None, crowding: bool = False
) -> dict[str, Trace]:
    """Return every element inside Cbcx from Y with the shell removed.

    Equation 7 is 1/Y11 = Zbi - (Y12/Y11) / Ybc, solved for the real size of Zbi when the phases of Zbi and Ybc are
    known. The paper has them at 0 and 90 degrees; later rounds turn them by Johansen's Cbi and Rbci.
    A `known_rbi` replaces its result.
    """
    jw = laplace(frequency)
    omega = jw.imag
    y = with_bridge(y, -jw * cbcx[:, None])
    ratio, impedance = -y[..., 0, 1] / y[..., 0, 0], 1 / y[..., 0, 0]
    found: dict[str, Trace] = {}
    leak, base_pole, cbi = np.zeros((3, len(y), 1))

    def read(name: str, samples: Floats) -> Floats:
        found[name] = flattest_band(frequency, samples, lowest=name in ("gbe", "gbci", "gce"))
        return found[name].value[:, None]

    for _ in range(6 if crowding else 2):
        direction = np.conj(ratio / (leak + jw))
        rbi = read("rbi", (direction * impedance).imag / (direction / (1 + jw * base_pole)).imag)
        if known_rbi is not None:
            rbi = np.full_like(rbi, known_rbi)
            found["rbi"] = replace(found["rbi"], value=rbi[:, 0])
        y11, y12, y21, y22 = entries(with_series(y, -base_impedance({"rbi": rbi, "cbi": cbi}, jw), 0.0))
        cbe, cbci = read("cbe", (y11 + y12).imag / omega), read("cbci", -y12.imag / omega)
        leak = np.maximum(read("gbci", -y12.real) / cbci, 0.0)
        if crowding:
            cbi = read("cbi", np.broadcast_to(CROWDING_SHARE * (cbe + cbci), y11.shape))
            base_pole = rbi * cbi
    read("gbe", (y11 + y12).real)
    read("gce", (y22 + y12).real)
    read("cce", (y22 + y12).imag / omega)

    gm = y21 - y12
    power = np.abs(gm) ** 2
    # |Gm|^2 (1 + w^2 tau2^2) = gm0^2. A magnitude that rises has no such pole, and its trace is negative.
    level, squared = regress_with_pole(power, [np.ones_like(omega)], omega**2)
    tau2 = np.sqrt(np.maximum(squared, 0.0))[:, None]
    without_pole = gm * (1 + jw * tau2)
    read("gm0", np.abs(without_pole))
    read("tau1", -np.unwrap(np.angle(without_pole), axis=1) / omega)
    each_squared = (level[:, None] / power - 1) / omega**2
    band = flattest_band(frequency, np.sign(each_squared) * np.sqrt(np.abs(each_squared)))
    found["tau2"] = Trace(band.samples, tau2[:, 0], band.spread, band.low, band.high)
    return found
