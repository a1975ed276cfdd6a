"""An invented silicon RF transistor in a small plastic package, and the Touchstone folder that a vendor would give."""

from dataclasses import replace

import numpy as np

from modelgen.engine import dc
from modelgen.engine.ac import SmallSignal
from modelgen.engine.circuit import Circuit
from modelgen.engine.noise import TwoPortNoise
from modelgen.engine.probing import biases_at
from modelgen.errors import SetupError
from modelgen.families.registry import DIRECT_CARD
from modelgen.formulas import package
from modelgen.formulas.values import ModelValues, Origin, Value
from modelgen.measurements.dataset import BiasRange
from modelgen.measurements.noise import NFMIN, RN, optimum_source
from modelgen.measurements.twoport import y_to_s
from modelgen.physics import Z0, ZERO_CELSIUS, Complexes, Floats
from modelgen.stored.parameter_set import ParameterSet

TNOM = ZERO_CELSIUS + 25
CURRENTS = (0.5e-3, 1e-3, 2e-3, 4e-3, 7e-3, 10e-3, 15e-3, 20e-3, 26e-3)
VOLTAGES = (1.0, 2.0, 3.0, 4.0)
FREQUENCIES = np.unique(np.geomspace(3e7, 8e9, 48).round(-6))
NOISE_FREQUENCIES = np.array([0.45e9, 0.9e9, 1.8e9, 2.4e9, 4e9, 6e9])
_DIE = {
    "is": 6e-17, "ibei": 5e-19, "ibci": 2e-18, "vef": 60.0, "ikf": 0.15, "re": 0.8, "rbx": 2.5, "rbi": 5.0, "rcx": 5.0,
    "rci": 14.0, "rbp": 3.2, "gamm": 2e-11, "vo": 1.2, "hrcf": 4.0, "cje": 3.2e-13, "cjc": 4e-14, "cjep": 8e-14,
    "cjcp": 2e-13, "fc": 0.85, "tf": 3.6e-12, "tr": 8e-11, "rth": 250.0, "cth": 2e-9, "ea": 1.15, "eaie": 1.1,
    "xrbx": 0.8, "xrbi": 0.8, "xrcx": 0.5, "xrci": 1.0, "le0": 1e-10, "cbco": 1.5e-14, "rsub": 250.0, "csub": 4e-14,
}  # fmt: skip
_PACKAGE = {
    "lbwire": 5e-10, "lcwire": 4e-10, "lewire": 8e-11, "cbepad": 1.4e-13, "ccepad": 1.2e-13, "cbcpad": 4e-15,
    "lblead": 5e-10, "lclead": 5.5e-10, "lelead": 6e-11, "cbelead": 3e-14, "ccelead": 3e-14,
}  # fmt: skip


def invented_part(name: str = "part") -> ParameterSet:
    values = package.packaged(DIRECT_CARD).defaults | _DIE | _PACKAGE
    stored = ModelValues({key: Value(float(value), Origin.FIXED) for key, value in values.items()})
    bias_range = BiasRange((0.76, 0.89), (VOLTAGES[0], VOLTAGES[-1]), temperature=TNOM, ic=(CURRENTS[0], CURRENTS[-1]))
    return ParameterSet(
        name, "npn", "si", "invented", TNOM, bias_range, (TNOM,), (TNOM,), {DIRECT_CARD.name: stored},
        max_frequency=float(FREQUENCIES[-1]), simulated=True,
    )  # fmt: skip


def vendor_folder(circuit: Circuit, seed: int = 0, scatter: float = 0.003) -> dict[str, str]:
    """Return each file's text by its name: one per Vce and Ic, with errors of relative size `scatter`."""
    vce, ic = (grid.ravel() for grid in np.meshgrid(VOLTAGES, CURRENTS, indexing="ij"))
    biases = replace(biases_at(np.nan, vce, circuit.tnom, 0.0), ic=ic)
    points, random = dc.solve(circuit, biases), np.random.default_rng(seed)
    if not points.solved.all():
        raise SetupError("the simulated part has no operating point at some of its biases")
    s = y_to_s(SmallSignal(circuit, biases, points.unknowns, np.tile(FREQUENCIES, (len(ic), 1))).y)
    s *= 1 + scatter * random.standard_normal((*s.shape, 2)) @ [1, 1j]
    noise = TwoPortNoise(circuit, biases, points.unknowns, np.tile(NOISE_FREQUENCIES, (len(ic), 1))).parameters
    noise *= 1 + 5 * scatter * random.standard_normal(noise.shape)
    return {
        f"part_{volts:g}V_{1e3 * amperes:g}mA.s2p".replace(".", "p", int(amperes < 1e-3)): _touchstone(
            f"VCE = {volts:g} V, IC = {1e3 * amperes:g} mA, T = {circuit.tnom - ZERO_CELSIUS:g} C", *data
        )
        for volts, amperes, *data in zip(vce, ic, s, noise, strict=True)
    }


def _touchstone(bias: str, s: Complexes, noise: Floats) -> str:
    def polar(value: complex) -> str:
        return f"{abs(value):9.5g} {np.degrees(np.angle(value)):8.2f}"

    lines = ["! Simulated, not measured", f"! {bias}", "# GHz S MA R 50"]
    lines += [f"{f / 1e9:6.3f} {' '.join(map(polar, at.T.ravel()))}" for f, at in zip(FREQUENCIES, s, strict=True)]
    lines.append("! f, NFmin in dB, optimum source, Rn/50")
    for hertz, row, gamma in zip(NOISE_FREQUENCIES, noise, optimum_source(noise), strict=True):
        lines.append(f"{hertz / 1e9:6.3f} {row[NFMIN]:7.3f} {polar(gamma)} {row[RN] / Z0:7.4f}")
    return "\n".join(lines) + "\n"
