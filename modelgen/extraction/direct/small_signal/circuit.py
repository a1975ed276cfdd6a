"""The hybrid-pi circuit that holds both Yang's and Johansen's, and its two-port algebra.

::

    b --lb--rb--+-------- cbcx --------+--rc--lc--+-- c
                |                      |          |
             rbi||cbi                  |         cpc
                |                      |          |
                +---- cbci||gbci ------+-- csub1 --+-- rsub||csub2 -- ground
                |                      |
            cbe||gbe        Gm vbe || gce || cce
                |                      |
                +----------+-----------+          Gm = gm0 exp(-jw tau1) / (1 + jw tau2)
                           re--le-- e

Shunt resistors are held as conductances, so an element that is absent is always zero.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from modelgen.measurements.bands import s_scale
from modelgen.measurements.twoport import inverse, y_to_s
from modelgen.physics import Complexes, Floats


@dataclass(frozen=True)
class Element:
    unit: str
    meaning: str


ELEMENTS = {
    "rb": Element("ohm", "extrinsic base resistance"),
    "re": Element("ohm", "emitter resistance"),
    "rc": Element("ohm", "collector resistance"),
    "lb": Element("H", "base inductance"),
    "le": Element("H", "emitter inductance"),
    "lc": Element("H", "collector inductance"),
    "cpc": Element("F", "collector-emitter overlap capacitance"),
    "csub1": Element("F", "collector-substrate junction capacitance"),
    "csub2": Element("F", "substrate bulk capacitance"),
    "rsub": Element("ohm", "substrate resistance"),
    "cbcx": Element("F", "extrinsic base-collector capacitance"),
    "rbi": Element("ohm", "intrinsic base resistance"),
    "cbi": Element("F", "AC crowding capacitance"),
    "cbe": Element("F", "base-emitter capacitance"),
    "gbe": Element("S", "base-emitter conductance"),
    "cbci": Element("F", "intrinsic base-collector capacitance"),
    "gbci": Element("S", "base-collector conductance"),
    "gm0": Element("S", "transconductance"),
    "tau1": Element("s", "delay of the transconductance"),
    "tau2": Element("s", "time constant of the transconductance's pole"),
    "gce": Element("S", "output conductance"),
    "cce": Element("F", "output capacitance"),
}
SERIES = ("rb", "re", "rc", "lb", "le", "lc")
SHELL = (*SERIES, "cpc", "csub1", "csub2", "rsub")
INNER = tuple(name for name in ELEMENTS if name not in SHELL)

# Element name to one value, or to one value per bias. A missing name is zero.
Circuit = Mapping[str, Floats | float]


def column(circuit: Circuit, name: str) -> Floats:
    """Return an element shaped to broadcast against (bias, frequency)."""
    return np.reshape(circuit.get(name, 0.0), (-1, 1))


def laplace(frequency: Floats) -> Complexes:
    return np.asarray(2j * np.pi * frequency, dtype=complex)


def matrix(a: Complexes | float, b: Complexes | float, c: Complexes | float, d: Complexes | float) -> Complexes:
    stacked = np.stack(np.broadcast_arrays(a, b, c, d), axis=-1)
    return stacked.reshape(*stacked.shape[:-1], 2, 2)


def entries(m: Complexes) -> tuple[Complexes, Complexes, Complexes, Complexes]:
    return m[..., 0, 0], m[..., 0, 1], m[..., 1, 0], m[..., 1, 1]


def lead(circuit: Circuit, terminal: str, jw: Complexes) -> Complexes:
    """Return the series impedance at terminal b, e or c."""
    return column(circuit, "r" + terminal) + jw * column(circuit, "l" + terminal)


def substrate_admittance(circuit: Circuit, jw: Complexes) -> Complexes:
    junction, bulk, resistance = (column(circuit, name) for name in ("csub1", "csub2", "rsub"))
    return jw * junction * (1 + jw * resistance * bulk) / (1 + jw * resistance * (junction + bulk))


def base_impedance(circuit: Circuit, jw: Complexes) -> Complexes:
    rbi = column(circuit, "rbi")
    return rbi / (1 + jw * rbi * column(circuit, "cbi"))


def with_series(y: Complexes, base: Complexes | float, collector: Complexes | float) -> Complexes:
    """Put impedances in series with the two ports. Negative ones remove them."""
    y11, y12, y21, y22 = entries(y)
    det = y11 * y22 - y12 * y21
    scale = 1 / (1 + base * y11 + collector * y22 + base * collector * det)
    return matrix((y11 + collector * det) * scale, y12 * scale, y21 * scale, (y22 + base * det) * scale)


def with_emitter(y: Complexes, emitter: Complexes) -> Complexes:
    """Put an impedance in the common lead."""
    y11, y12, y21, y22 = entries(y)
    extra = emitter * (y11 * y22 - y12 * y21)
    scale = 1 / (1 + emitter * (y11 + y12 + y21 + y22))
    return matrix((y11 + extra) * scale, (y12 - extra) * scale, (y21 - extra) * scale, (y22 + extra) * scale)


def with_output(y: Complexes, shunt: Complexes) -> Complexes:
    y11, y12, y21, y22 = entries(y)
    return matrix(y11, y12, y21, y22 + shunt)


def with_bridge(y: Complexes, bridge: Complexes) -> Complexes:
    y11, y12, y21, y22 = entries(y)
    return matrix(y11 + bridge, y12 - bridge, y21 - bridge, y22 + bridge)


def inner_admittance(circuit: Circuit, jw: Complexes) -> Complexes:
    """Return Y of everything inside the leads and the output network."""
    ybe, ybc, yce = (column(circuit, "g" + n) + jw * column(circuit, "c" + n) for n in ("be", "bci", "ce"))
    gm = column(circuit, "gm0") * np.exp(-jw * column(circuit, "tau1")) / (1 + jw * column(circuit, "tau2"))
    y = with_series(matrix(ybe + ybc, -ybc, gm - ybc, yce + ybc), base_impedance(circuit, jw), 0.0)
    return with_bridge(y, jw * column(circuit, "cbcx"))


def admittance(circuit: Circuit, frequency: Floats) -> Complexes:
    """Return Y at the terminals, (bias, frequency, 2, 2)."""
    jw = laplace(frequency)
    y = with_emitter(inner_admittance(circuit, jw), lead(circuit, "e", jw))
    y = with_output(y, substrate_admittance(circuit, jw))
    y = with_series(y, lead(circuit, "b", jw), lead(circuit, "c", jw))
    return with_output(y, jw * column(circuit, "cpc"))


def scattering(circuit: Circuit, frequency: Floats) -> Complexes:
    return y_to_s(admittance(circuit, frequency))


def without_port_leads(y: Complexes, shell: Circuit, jw: Complexes) -> Complexes:
    """Remove the overlap capacitance and the base and collector leads."""
    y = with_output(y, -jw * column(shell, "cpc"))
    return with_series(y, -lead(shell, "b", jw), -lead(shell, "c", jw))


def without_shell(y: Complexes, shell: Circuit, jw: Complexes) -> Complexes:
    """Undo `admittance` down to `inner_admittance`."""
    y = with_output(without_port_leads(y, shell, jw), -substrate_admittance(shell, jw))
    return with_emitter(y, -lead(shell, "e", jw))


def tee_impedance(y: Complexes, shell: Circuit, jw: Complexes) -> Complexes:
    """Return Z without the output network but with all three leads, which is where the T-model methods start."""
    y = with_output(without_port_leads(y, shell, jw), -substrate_admittance(shell, jw))
    return inverse(with_series(y, lead(shell, "b", jw), lead(shell, "c", jw)))


def s_error(model: Complexes, measured: Complexes) -> Floats:
    """Return, per bias, the RMS over the four S-parameters of |dSij| / |Sij|, both norms taken over frequency."""
    relative = np.mean(np.abs(model - measured) ** 2, axis=-3) / s_scale(measured) ** 2
    return np.sqrt(relative.mean(axis=(-2, -1)))
