"""The transistor with both junctions off: Yang's equations 1 to 4, and the star that Johansen reads."""

from dataclasses import dataclass

import numpy as np

from modelgen.extraction.direct.small_signal.biases import BiasSpectra
from modelgen.extraction.direct.small_signal.circuit import Circuit, entries, lead, tee_impedance, without_shell
from modelgen.extraction.direct.small_signal.estimate import Trace, flattest_band, median, scatter
from modelgen.physics import Floats


def cutoff_elements(cold: BiasSpectra, shell: Circuit) -> dict[str, Trace]:
    """Return Cπ, Rbb, Cµ and Cext as cbe, rbi, cbci and cbcx. The equations are exact once the shell is removed."""
    y11, y12, _, _ = entries(without_shell(cold.y, shell, cold.jw))
    omega, h = cold.jw.imag, 1 / (y11 + y12)
    samples = {
        "cbe": -1 / (omega * h.imag),
        "rbi": (h.real / np.abs(h)) ** 2 / y11.real,
        "cbci": (1 - y11.real * np.abs(h) ** 2 / h.real) / (omega * h.imag),
        "cbcx": (y11.imag + y11.real * h.imag / h.real) / omega,
    }
    return {name: flattest_band(cold.frequency, values) for name, values in samples.items()}


def junction_capacitances(cold: BiasSpectra, shell: Circuit) -> tuple[Trace, Trace]:
    """Return the total base-emitter and base-collector capacitances, which do not depend on how the base is split."""
    y11, y12, y21, _ = entries(without_shell(cold.y, shell, cold.jw))
    across = -(y12 + y21) / 2
    cbe, cbc = (flattest_band(cold.frequency, -1 / (cold.jw.imag * (1 / y).imag)) for y in (y11 - across, across))
    return cbe, cbc


@dataclass(frozen=True, eq=False)
class Star:
    """Per bias, the resistances of the cut-off transistor as a T, with X = Cbci / Cbc.

    Three numbers hold four unknowns besides Re, so X takes one more measurement: Rb or Rc.
    """

    base: Floats  # Rb + X Rbi
    emitter: Floats  # Re + (1 - X) Rbi
    collector: Floats  # Rc - X (1 - X) Rbi
    cbc: Floats
    spread: float  # of the emitter arm over frequency


def cutoff_star(cold: BiasSpectra, shell: Circuit) -> Star:
    z11, z12, z21, z22 = entries(tee_impedance(cold.y, shell, cold.jw))
    common = (z12 + z21) / 2
    upper = slice(len(cold.frequency) // 2, None)  # below, the capacitors' reactance buries the resistances in noise
    base, emitter, collector = (median(arm.real[:, upper]) for arm in (z11 - common, common, z22 - common))
    junction = z22 - common - lead(shell, "c", cold.jw)
    cbc = flattest_band(cold.frequency, -1 / (cold.jw.imag * junction.imag)).value
    return Star(base, emitter, collector, cbc, float(median(scatter(common.real[:, upper]))))
