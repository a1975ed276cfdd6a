"""A transistor simple enough to work out by hand, and files made from it."""

import numpy as np

from modelgen.measurements.dataset import Drive, Kind, Sweep

FREQUENCY = np.linspace(1e9, 40e9, 40)
VT = 0.025865
EYE = np.eye(2)
inv = np.linalg.inv


def currents(vbe, vce):
    """Return Ib and Ic of an Ebers-Moll transistor with an Early voltage of 50 V."""
    forward, reverse = 1e-16 * np.expm1(vbe / VT), 1e-16 * np.expm1((vbe - vce) / VT)
    return forward / 100 + reverse / 2, (forward - reverse) * (1 + vce / 50) - reverse / 2


def gummel(vbe=None):
    vbe = np.round(np.arange(0.5, 0.851, 0.025), 3) if vbe is None else vbe
    return vbe, vbe.copy(), *currents(vbe, vbe)


def outputs(steps=(0.7, 0.75, 0.8)):
    vbe, vce = (grid.ravel() for grid in np.meshgrid(steps, np.round(np.arange(0, 2.01, 0.1), 2), indexing="ij"))
    return vbe, vce, *currents(vbe, vce)


def forced_outputs(steps=(1e-5, 2e-5, 3e-5)):
    ib, vce = (grid.ravel() for grid in np.meshgrid(steps, np.round(np.arange(0, 2.01, 0.1), 2), indexing="ij"))
    vbe = VT * np.log(ib / 1e-16 / (1 / 100 + np.exp(-vce / VT) / 2))
    return vbe, vce, ib, currents(vbe, vce)[1]


def csv(heading, *columns, delimiter=","):
    return "\n".join([heading, *(delimiter.join(f"{x:.9g}" for x in row) for row in zip(*columns, strict=True))]) + "\n"


def pi(first, between, second):
    return np.moveaxis(np.array([[first + between, -between], [-between, second + between]]), -1, 0)


def y_device(vbe, vce, frequency=FREQUENCY):
    jw, gm = 2j * np.pi * frequency, max(currents(vbe, vce)[1], 0) / VT
    y = pi(gm / 100 + jw * (30e-15 + 1e-12 * gm), jw * 15e-15 / (1 + 0.1 * vce), gm / 2000 + jw * 5e-15)
    y[:, 1, 0] += gm
    return y


def s_of(y):
    return (EYE - 50 * y) @ inv(EYE + 50 * y)


def fixture(frequency=FREQUENCY):
    """Return the pads' admittance and the leads' impedance."""
    jw = 2j * np.pi * frequency
    shared = 0.3 + jw * 3e-12
    leads = np.moveaxis(np.array([[1 + jw * 30e-12 + shared, shared], [shared, 1.5 + jw * 25e-12 + shared]]), -1, 0)
    return pi(jw * 20e-15, jw * 1e-15, jw * 22e-15), leads


def embedded(y, frequency=FREQUENCY):
    pads, leads = fixture(frequency)
    return s_of(pads + inv(leads + inv(y)))


def open_and_short(frequency=FREQUENCY):
    pads, leads = fixture(frequency)
    return s_of(pads), s_of(pads + inv(leads))


def s2p(s, comment="", frequency=FREQUENCY):
    rows = np.column_stack([frequency / 1e9, np.ascontiguousarray(s.transpose(0, 2, 1)).reshape(-1, 4).view(float)])
    return csv(f"! {comment}\n# GHz S RI R 50", *rows.T, delimiter=" ")


def sweep(kind, points, drive=Drive.VBE, temperature=300.15, s=None):
    vbe, vce, ib, ic = points
    steps = {Kind.OUTPUT: ib if drive is Drive.IB else vbe}.get(kind, np.zeros(len(vbe)))
    ok, curve = np.ones(len(vbe), dtype=bool), np.unique(steps, return_inverse=True)[1]
    frequency = None if s is None else FREQUENCY
    return Sweep("x", kind, drive, temperature, vbe, vce, 0 * vce, ib, ic, ok, ok.copy(), curve, None, frequency, s)


def active(vce=1.5, raw=False):
    vbe = np.round(np.arange(0.7, 0.851, 0.025), 3)
    s = np.array([(embedded if raw else s_of)(y_device(v, vce)) for v in vbe])
    return sweep(Kind.ACTIVE_S, (vbe, 0 * vbe + vce, *currents(vbe, vce)), s=s)


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def assert_points(found, points, rtol=1e-7):
    for name, expected in zip(("vbe", "vce", "ib", "ic"), points, strict=True):
        if expected is not None:
            np.testing.assert_allclose(getattr(found, name), expected, rtol=rtol, atol=1e-18, err_msg=name)


def codes(dataset):
    return {finding.code for finding in dataset.findings}
