"""Small invented transistors, and sweeps to put them through."""

import numpy as np

from modelgen.measurements.dataset import Drive, Kind, Sweep
from modelgen.simulators.device import DeviceUnderTest

ROOM = 300.15
SIGE = {
    "tnom": 27, "is": 1e-16, "nf": 1.01, "nr": 1.0, "ibei": 3e-19, "nei": 1.02, "iben": 1e-15, "nen": 2, "ibci": 1e-19,
    "ibcn": 1e-15, "ikf": 0.03, "vef": 100, "ver": 6, "re": 3.5, "rbx": 4, "rbi": 10, "rcx": 6, "rci": 6, "rbp": 3,
    "rs": 1, "vo": 0.8, "gamm": 2e-14, "hrcf": 100, "cje": 16e-15, "pe": 0.9, "me": 0.15, "cjc": 3e-15, "pc": 0.6,
    "mc": 0.15, "cjep": 7e-15, "cjcp": 8e-15, "ps": 0.5, "ms": 0.2, "cbeo": 2e-15, "cbco": 4e-15, "fc": 0.8,
    "tf": 2.5e-13, "tr": 1e-12, "rth": 1700, "cth": 1e-9, "ea": 1.05, "eaie": 1.08, "xis": 2.3, "xii": 3.2,
    "xre": -0.3, "xrbx": 0.9, "xrbi": 0.9, "xrcx": 0.3, "xrci": 0.3, "xvo": 1.0,
}  # fmt: skip
GAAS = SIGE | {
    "is": 1e-25, "nf": 1.02, "ibei": 3e-26, "nei": 1.09, "iben": 1e-18, "ibci": 1e-25, "ibcn": 1e-17, "ver": 0,
    "vef": 0, "ikf": 0, "gamm": 0, "re": 8, "pe": 1.45, "pc": 1.3, "me": 0.4, "mc": 0.4, "cjcp": 0, "tf": 3e-12,
    "rth": 1100, "ea": 1.55, "eaie": 1.6, "eane": 1.55, "eaic": 1.5, "eanc": 1.5,
}  # fmt: skip

VBIC = """* an invented transistor
.subckt dut_t c b e s dt params: mult=1 dtemp=0 selft=1 m=1
q1 c b e s dt card m={{m * mult}} dtemp={{dtemp}}
rleak dt 0 1e12
.model card {polarity} level=9 {values} rth={{{rth} * selft}}
{extra}
.ends
.subckt dut c b e s params: mult=1 dtemp=0 selft=1 m=1
x1 c b e s t dut_t m={{m}} mult={{mult}} dtemp={{dtemp}} selft={{selft}}
.ends
"""


def vbic(folder, card=SIGE, polarity="npn", extra="", edit=lambda text: text, name="dut.lib"):
    values = " ".join(f"{key}={value}" for key, value in card.items() if key != "rth")
    (folder / name).write_text(edit(VBIC.format(polarity=polarity, values=values, rth=card["rth"], extra=extra)))
    return DeviceUnderTest(folder / name, "dut", thermal_subcircuit="dut_t")


def subcircuit(folder, body, header="c b e s"):
    (folder / "plain.lib").write_text(f"* invented\n.subckt plain {header}\n{body}\n.ends\n")
    return DeviceUnderTest(folder / "plain.lib", "plain")


def sweep(drive, value, vce, kind=Kind.GUMMEL, temperature=ROOM, frequency=None):
    value, vce = (np.array(a, dtype=float).ravel() for a in np.broadcast_arrays(value, vce))
    columns = {d: value if d is drive else np.full(len(value), np.nan) for d in Drive}
    ok = np.ones(len(value), dtype=bool)
    return Sweep(
        f"{kind} {drive}", kind, drive, temperature, columns[Drive.VBE], vce, np.zeros(len(value)), columns[Drive.IB],
        columns[Drive.IC], ok, ok, np.zeros(len(value), dtype=int), frequency=frequency,
        s=None if frequency is None else np.zeros((len(value), len(frequency), 2, 2), dtype=complex),
    )  # fmt: skip
