"""Remove pads and leads from raw S-parameters, with scikit-rf."""

from collections.abc import Mapping
from copy import copy

import numpy as np
import skrf
from skrf.calibration.deembedding import Open, OpenShort, ShortOpen

from modelgen.measurements.dataset import Dummy
from modelgen.measurements.options import Method, Role
from modelgen.measurements.twoport import s_to_y, y_to_s
from modelgen.physics import Z0, Complexes, Floats, Mask

ROLES: dict[Method, tuple[Role, ...]] = {
    "pad-open-short": ("pad", "open", "short"),
    "open-short": ("open", "short"),
    "open": ("open",),
    "line": ("line",),
    "none": (),
}
CHUNK = 20_000  # matrices per call
INSIDE_CHART = 1 - 1e-13  # keeps Y of an ideal short and Z of an ideal open finite


class TwoPort(skrf.Network):
    """A 50 ohm network with closed-form conversions. The general ones take eigenvalues, at ten times the cost."""

    def copy(self) -> "TwoPort":
        return copy(self)  # shallow: the setters below replace the matrices and never write into them

    @property
    def y(self) -> Complexes:
        return s_to_y(self.s * INSIDE_CHART)

    @y.setter
    def y(self, value: Complexes) -> None:
        self.s = y_to_s(value)

    @property
    def z(self) -> Complexes:
        return s_to_y(self.s * -INSIDE_CHART) * Z0**2

    @z.setter
    def z(self, value: Complexes) -> None:
        self.s = -y_to_s(value / Z0**2)


def overlap(frequency: Floats, dummies: Mapping[Role, Dummy]) -> Mask:
    """Mark the frequencies that every dummy covers. Nothing is extrapolated."""
    inside = np.ones(len(frequency), dtype=bool)
    for dummy in dummies.values():
        inside &= (frequency >= dummy.frequency[0] * (1 - 1e-6)) & (frequency <= dummy.frequency[-1] * (1 + 1e-6))
    return inside


def needs_interpolation(frequency: Floats, dummy: Dummy) -> bool:
    nearest = dummy.frequency[np.searchsorted(dummy.frequency, frequency * (1 - 1e-6)).clip(0, len(dummy.s) - 1)]
    return not np.allclose(nearest, frequency, rtol=2e-6, atol=0)


def on_grid(frequency: Floats, dummy: Dummy) -> Complexes:
    entries = [np.interp(frequency, dummy.frequency, entry) for entry in dummy.s.reshape(-1, 4).T]
    return np.stack(entries, axis=-1).reshape(-1, 2, 2)


def deembed(method: Method, s: Complexes, fixtures: Mapping[str, Complexes]) -> Complexes:
    """Return `s` (N, F, 2, 2) without its fixture.

    Parameters
    ----------
    method
        "open" removes shunt pads. "open-short" then removes series leads (Koolen, 1991). "pad-open-short" removes
        pads, leads, and the leads' capacitance at the device. "line" removes a cascaded two-port from each side.
    fixtures
        Matrices (F, 2, 2) by role; for "line", those of the "left" and "right" sides.
    """
    step = max(1, CHUNK // s.shape[1])
    return np.concatenate([_deembed(method, s[at : at + step], fixtures) for at in range(0, len(s), step)])


def _deembed(method: Method, s: Complexes, fixtures: Mapping[str, Complexes]) -> Complexes:
    # The methods work frequency by frequency, so all biases go through as one long network.
    axis = skrf.Frequency.from_f(np.arange(1.0, s.shape[0] * s.shape[1] + 1), unit="hz")

    def network(matrices: Complexes) -> skrf.Network:
        kind = skrf.Network if method == "line" else TwoPort
        return kind(frequency=axis, s=np.broadcast_to(matrices, s.shape).reshape(-1, 2, 2), z0=Z0)

    device, dummy = network(s), {role: network(matrices) for role, matrices in fixtures.items()}
    if method == "open":
        device = Open(dummy["open"]).deembed(device)
    elif method == "open-short":
        device = OpenShort(dummy["open"], dummy["short"]).deembed(device)
    elif method == "pad-open-short":
        pads = Open(dummy["pad"])
        device = ShortOpen(pads.deembed(dummy["short"]), pads.deembed(dummy["open"])).deembed(pads.deembed(device))
    elif method == "line":
        device = dummy["left"].inv ** device ** dummy["right"].inv
    return np.asarray(device.s).reshape(s.shape)
