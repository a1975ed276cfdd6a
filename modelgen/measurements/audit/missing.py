"""What has not been measured, and what each such measurement would determine."""

from dataclasses import dataclass

import numpy as np

from modelgen.measurements.dataset import Dataset, Drive, Kind, Sweep
from modelgen.physics import Floats


@dataclass(frozen=True)
class Missing:
    measurement: str
    determines: str  # in words, with VBIC's parameter names


def missing_measurements(dataset: Dataset) -> list[Missing]:
    """List the measurements to add, the most valuable first."""
    gummels, outputs = dataset.of_kind(Kind.GUMMEL), dataset.of_kind(Kind.OUTPUT)
    cold, active = dataset.of_kind(Kind.COLD_S), dataset.of_kind(Kind.ACTIVE_S)
    junctions = {sweep.junction for sweep in dataset.capacitances}
    reverse = dataset.of_kind(Kind.REVERSE_GUMMEL)
    assumed_clean = any(f.code == "deembedding" and f.action == "assumed" for f in dataset.findings)
    forward = [sweep for sweep in (*gummels, *outputs) if sweep.drive is Drive.VBE]
    checks = (
        (
            any(sweep.ic_ok.sum() >= 5 for sweep in gummels),
            "a forward Gummel plot: Ib and Ic against Vbe at Vcb = 0",
            "the transport current and its knee (is, nf, ikf) and the emitter resistance (re)",
        ),
        (
            not gummels or any(sweep.ib_ok.sum() >= 5 for sweep in gummels),
            "the base current of the forward Gummel plot",
            "the current gain (ibei, nei, iben, nen)",
        ),
        (
            any(_steps(sweep.vce) >= 5 for sweep in outputs),
            "output curves: Ic against Vce from 0 V, at several Vbe",
            "the Early voltage (vef), collector resistance and quasi-saturation (rcx, rci, vo, gamm), and rth",
        ),
        (
            sum(len(sweep) for sweep in active) >= 4,
            "S-parameters at active biases, from low current to past peak fT",
            "the transit time (tf, xtf, itf, td) and the base resistance (rbx, rbi)",
        ),
        (
            "be" in junctions or _steps(*(sweep.vbe for sweep in cold)) >= 3,
            "cold S-parameters or CV against Vbe, from reverse bias to about 0.5 V",
            "the base-emitter capacitance (cje, pe, me)",
        ),
        (
            "bc" in junctions or _steps(*(sweep.vbc for sweep in cold)) >= 3,
            "cold S-parameters or CV against Vcb",
            "the base-collector capacitance (cjc, cjep, pc, mc)",
        ),
        (
            "cs" in junctions or _steps(*(sweep.vce - sweep.vse for sweep in cold)) >= 3,
            "cold S-parameters or CV against the collector-substrate voltage (silicon only)",
            "the substrate capacitance and resistance (cjcp, ps, ms, rs)",
        ),
        (
            not assumed_clean,
            "an open and a short dummy, unless the S-parameters are de-embedded already",
            "pads and leads, which otherwise end up in the capacitances and resistances",
        ),
        (
            not active or _steps(*(np.round(s.vce, 1) for s in active)) >= 2,
            "active S-parameters at a second collector voltage",
            "how transit time and its onset follow Vcb (vtf, qco)",
        ),
        (
            any(np.isfinite(sweep.vbe).any() for sweep in outputs if sweep.drive is Drive.IB),
            "output curves under forced Ib, with Vbe recorded",
            "the thermal resistance (rth) apart from the Early effect",
        ),
        (
            any(_transfer_points(sweep) >= 5 for sweep in reverse),
            "a reverse Gummel plot: Ib and Ie against Vbc at Vbe = 0",
            "the base-collector diode and reverse transport (ibci, nci, ibcn, ncn, nr, ikr)",
        ),
        (
            bool(dataset.of_kind(Kind.REVERSE_OUTPUT)),
            "reverse output curves: Ie against Vec at several Vbc",
            "the reverse Early voltage (ver) apart from nf",
        ),
        (
            any((sweep.ib_ok & (sweep.vbc < -0.8)).any() for sweep in forward),
            "Ib at a forced Vbe and high Vcb, towards breakdown",
            "avalanche multiplication (avc1, avc2)",
        ),
        (
            len({sweep.temperature for sweep in (*gummels, *outputs)}) > 1,
            "Gummel and output curves at a second temperature, 40 K or more away",
            "activation energies and temperature exponents (ea, eaie, xis, xii, xre); until then rth rests on priors",
        ),
        (
            bool(dataset.noise) or not active,
            "noise parameters, or the noise figure from 50 ohm, against collector current",
            "the base resistance and its split (rbx, rbi); until then noise is predicted",
        ),
        (
            bool(dataset.spectra),
            "low-frequency noise spectra of the base current, at several currents",
            "flicker noise (kf, af)",
        ),
    )
    return [Missing(measurement, determines) for present, measurement, determines in checks if not present]


def _steps(*voltages: Floats) -> int:
    values = np.concatenate([np.empty(0), *voltages])
    return len(np.unique(np.round(values[np.isfinite(values)], 2)))


def _transfer_points(sweep: Sweep) -> int:
    return int((sweep.ib_ok & (sweep.vbc > 0.3)).sum())
