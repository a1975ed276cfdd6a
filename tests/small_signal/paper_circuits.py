"""Each paper's own circuit and values, simulated in ngspice. The netlists share nothing with the product's algebra.

A value that a paper does not print is marked "ours".
"""

from dataclasses import replace
from functools import cache

import numpy as np

from modelgen.extraction.direct.small_signal.delay_times import delay_times
from modelgen.extraction.direct.small_signal.extraction import closed_forms
from modelgen.extraction.direct.small_signal.forward_bias import Tee
from modelgen.extraction.direct.small_signal.pads import pad_capacitances
from modelgen.measurements.dataset import Dataset, Drive, Dummy, Kind, Sweep
from modelgen.measurements.twoport import s_to_y, y_to_s
from modelgen.simulators.jobs import Job
from modelgen.simulators.ngspice.session import run

YANG = {
    "cpad1": 43e-15, "cpad2": 46e-15, "rb": 7.5, "re": 4.1, "rc": 4.3,
    "csub1": 20.1e-15, "csub2": 62.6e-15, "rsub": 141.0,
    "cold cbe": 59.4e-15, "cold cbci": 6.0e-15, "cold cbcx": 25.5e-15, "cold rbi": 14.5,
    "rbi": 21.7, "cbe": 439e-15, "rbe": 587.0, "cbci": 45e-15, "rce": 576.0, "cce": 17.6e-15,
    "gm0": 0.158, "tau1": 1.76e-12, "tau2": 11.2e-12,
}  # fmt: skip
JOHANSEN = {
    "cpc": 2.3e-15, "rb": 3.2, "rc": 2.0, "re": 1.7, "lb": 11.5e-12, "lc": 8.5e-12, "le": 2.8e-12, "cbcx": 4.7e-15,
    "rbi": 18.1, "cbe": 241.5e-15, "rbe": 76.1, "cbci": 3.4e-15, "rbci": 69.7e3, "gm0": 0.624, "i0": 25e-3,
    "cbc_share": 0.6,
}  # fmt: skip
JOHANSEN_CBI = 49.0e-15
KERAI = {"tau_c": 0.8146e-12, "tau_b": 1.5054e-12, "m": 0.5879}


def simulate(bodies, start, stop, count):
    """Return the frequencies, and S of each netlist body between its nodes b and c."""
    lines, vectors = ["paper"], []
    for k, body in enumerate(bodies):
        lines += [f".subckt dut{k} b c", body, ".ends"]
        for port in (0, 1):
            b, c = f"b{k}_{port}", f"c{k}_{port}"
            lines += [f"x{k}_{port} {b} {c} dut{k}", f"v{b} {b} 0 0 ac {1 - port}", f"v{c} {c} 0 0 ac {port}"]
        vectors += [f"i(v{node}{k}_{port})" for node in "bc" for port in (0, 1)]
    job = Job(f"ac lin {count} {start} {stop}", ("frequency", *vectors), time_limit=20)
    [result] = run("\n".join([*lines, ".options noopac", ".end"]), [job])
    assert result.ok, result.log
    y = -np.array([result[name] for name in vectors]).reshape(len(bodies), 2, 2, -1).transpose(0, 3, 1, 2)
    return result["frequency"].real, y_to_s(y)


def sweep(kind, grid, bodies, *, vbe, vce, ib, ic):
    frequency, s = simulate(bodies, *grid)
    vbe, vce, ib, ic = (np.broadcast_to(value, len(s)).astype(float) for value in (vbe, vce, ib, ic))
    ok, zeros = np.ones(len(s), bool), np.zeros(len(s))
    return Sweep(
        kind.value, kind, Drive.VBE, 300.0, vbe, vce, zeros, ib, ic, ok, ok, zeros.astype(int), None, frequency, s
    )


def diodes(emitter_current, collector_current):
    """Two conducting junctions, with 2 ps of storage (ours)."""
    re, rc = 0.026 / emitter_current, 0.026 / collector_current
    return f"rde b1 e1 {re}\ncde b1 e1 {2e-12 / re}\nrdc b1 c1 {rc}\ncdc b1 c1 {2e-12 / rc}"


def delayed(name, source, delay):
    return f"e{name} {name}0 0 {source} 1\nt{name} {name}0 0 {name} 0 z0=50 td={delay}\nrt{name} {name} 0 50"


@cache
def yang_raw():
    """Yang's three biases and his open, with the pads still on."""
    grid, pads = (0.2e9, 30e9, 150), "cp1 b 0 43f\ncp2 c 0 46f\n"  # the band is ours
    shell = pads + "rb b b1 7.5\nre e1 0 4.1\nrc c c1 4.3\ncs1 c1 s 20.1f\ncs2 s 0 62.6f\nrs s 0 141\n"
    ib = np.arange(1, 12) * 1e-3
    cold = shell + "cext b1 c1 25.5f\nrbb b1 b2 14.5\ncpi b2 e1 59.4f\ncmu b2 c1 6f"
    active = shell + (
        "cext b1 c1 25.5f\nrbb b1 b2 21.7\ncbe b2 e1 439f\nrbe b2 e1 587\ncbc b2 c1 45f\nrce c1 e1 576\n"
        f"cce c1 e1 17.6f\n{delayed('d', 'b2 e1', 1.76e-12)}\ngp 0 p d 0 1\nrp p 0 1\ncp p 0 11.2p\ngm c1 e1 p 0 0.158"
    )
    sweeps = (
        sweep(Kind.SATURATED_S, grid, [shell + diodes(i / 2, i / 2) for i in ib], vbe=0.9, vce=0, ib=ib, ic=-ib / 2),
        sweep(Kind.COLD_S, grid, [cold], vbe=-1.05, vce=0, ib=0, ic=0),
        sweep(Kind.ACTIVE_S, grid, [active], vbe=0.95, vce=2, ib=58.4e-6, ic=6.9e-3),
    )
    frequency, s = simulate([pads], *grid)
    return Dataset("yang", sweeps, dummies=(Dummy("open", "open", frequency, s[0]),))


def without_pads(dataset):
    pads = pad_capacitances(dataset)
    y = 2j * np.pi * dataset.dummies[0].frequency[:, None, None] * np.diag([pads["cpad1"].value, pads["cpad2"].value])
    return replace(dataset, sweeps=tuple(replace(each, s=y_to_s(s_to_y(each.s) - y)) for each in dataset.sweeps))


@cache
def johansen(crowding=False):
    """Table I at 25.6 mA. Below it gm follows Ic and Cbc follows equation 1, with the Itc that meets the table."""
    grid = (0.05e9, 110e9, 200)
    shell = "cpc c 0 2.3f\nlb b b0 11.5p\nrb b0 b1 3.2\nlc c c0 8.5p\nrc c0 c1 2\nre e1 e0 1.7\nle e0 0 2.8p\n"
    base = "cbcx b1 c1 4.7f\nrbi b1 b2 18.1\n"
    cbc0, cje = 4.7e-15 / (1 - 0.6), 60e-15  # cje is ours
    itc = 25.6e-3 / (1 - (1 - 8.1e-15 / cbc0) * 25 / 25.6)

    def active(ic):
        part = ic / 25.6e-3
        cbe, cbci = cje + (241.5e-15 - cje) * part, cbc0 * (1 - ic / 25e-3 * (1 - ic / itc)) - 4.7e-15
        body = f"cbe b2 e1 {cbe}\nrbe b2 e1 {76.1 / part}\ncbci b2 c1 {cbci}\nrbci b2 c1 69.7k\n"
        return shell + base + body + f"gm c1 e1 b2 e1 {0.624 * part}" + f"\ncbi b1 b2 {(cbe + cbci) / 5}" * crowding

    ib, ic = np.arange(2, 11) * 1e-3, np.linspace(1.6e-3, 25.6e-3, 16)
    cold = shell + base + f"cbe b2 e1 40f\ncbci b2 c1 {0.6 * cbc0}"  # cbe is ours
    sweeps = (
        sweep(Kind.SATURATED_S, grid, [shell + diodes(i, i) for i in ib], vbe=0.9, vce=0.05, ib=ib, ic=0),
        sweep(Kind.COLD_S, grid, [cold], vbe=0, vce=0.8, ib=0, ic=0),
        sweep(Kind.ACTIVE_S, grid, [active(i) for i in ic], vbe=np.nan, vce=1.6, ib=ic / 47, ic=ic),
    )
    return Dataset("johansen", sweeps)


@cache
def kerai():
    """Table I at 10 mA. Rbe follows 1/Ic (26) and Cbe equation 23. The saturated sweep, for Zc, is ours."""
    grid = (0.25e9, 50e9, 200)
    shell = "lb b b0 31.6p\nrb b0 b1 6.18\nlc c c0 28.6p\nrc c0 c1 13.72\nre e1 e0 7.98\nle e0 0 34.9p\n"
    storage, tau_c = KERAI["m"] * KERAI["tau_b"], KERAI["tau_c"]
    cje, lag = 549e-15 - storage / 5.21, KERAI["tau_b"] - storage

    def active(ic):
        rbe = 5.21 * 10e-3 / ic
        # The voltage over Rbe gives Ie / (1 + jw Rbe Cbe). Its mean over 2 tauC gives the sinc and the delay tauC.
        return shell + "\n".join([
            "rbi b1 b2 8.4\nrbci b2 c1 126.36k\ncbci b2 c1 47.848f\nrbcx b1 c1 67.742k\ncbcx b1 c1 89.252f",
            f"rbe b2 e1 {rbe}\ncbe b2 e1 {cje + storage / rbe}",
            delayed("p", "b2 e1", lag), delayed("q", "b2 e1", lag + 2 * tau_c),
            f"gi 0 mean p q 1\nci mean 0 {2 * tau_c}\nri mean 0 1e12\nga c1 b2 mean 0 {0.9842 / rbe}",
        ])  # fmt: skip

    ib, ic = np.arange(2, 11) * 1e-3, np.array([4, 5, 6, 8, 10, 12, 15, 20]) * 1e-3
    sweeps = (
        sweep(Kind.SATURATED_S, grid, [shell + diodes(i, i) for i in ib], vbe=1.4, vce=0.1, ib=ib, ic=0),
        sweep(Kind.ACTIVE_S, grid, [active(i) for i in ic], vbe=1.35, vce=3, ib=ic / 62, ic=ic),
    )
    return Dataset("kerai", sweeps)


def noisy(dataset, seed, level=0.002):
    """Multiply each S-parameter by 1 plus complex Gaussian noise of RMS `level`."""
    random = np.random.default_rng(seed)

    def shake(item):
        noise = random.normal(size=(*item.s.shape, 2)) @ [1, 1j] / np.sqrt(2)
        return replace(item, s=item.s * (1 + level * noise))

    return replace(dataset, sweeps=tuple(map(shake, dataset.sweeps)), dummies=tuple(map(shake, dataset.dummies)))


def recovered(dataset, crowding=False):
    """Return what the closed forms alone give, at the highest current, under the names of the tables above."""
    model = closed_forms(dataset, crowding=crowding)
    found = {name: estimate.value for name, estimate in (model.summary.estimates | model.pads).items()}
    for circuits in model.circuits:
        prefix = "cold " if circuits.kind is Kind.COLD_S else ""
        found |= {prefix + name: values[-1] for name, values in circuits.closed.items()}
    return found | {"r" + name: 1 / found["g" + name] for name in ("be", "bci", "ce") if found["g" + name]}


def kerai_delays(dataset, **options):
    model = closed_forms(dataset)
    curve = model.reference
    delays = delay_times(curve.frequency, curve.ic, Tee(curve, model.shell.at(curve)).alpha, **options)
    return {name: getattr(delays, name).value for name in KERAI}
