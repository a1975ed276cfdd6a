"""The figures by which a model is judged. The fit, the verification, the recipe and the report all ask here."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from modelgen.figures.cutoff import MaximumFrequency, TransitFrequency
from modelgen.figures.figure import Figure
from modelgen.figures.noise import NoiseParameter
from modelgen.figures.scattering import Scattering
from modelgen.figures.terminals import IB, IC, VBE, Terminal
from modelgen.measurements.dataset import BiasRange, Drive, Kind, Sweep
from modelgen.measurements.noise import GAMMA_IMAG, GAMMA_REAL, NF50, NFMIN, RN
from modelgen.physics import Mask

IB_VCB_LIMIT = 0.501  # V; beyond it avalanche can take Ib through zero, where a relative error means nothing


def _driven(sweep: Sweep) -> Mask:
    return sweep.ib_ok | (sweep.drive is not Drive.IB)  # an open base is set by leakage


def _collector(sweep: Sweep) -> Mask:
    return _driven(sweep) & sweep.ic_ok


def _base(sweep: Sweep) -> Mask:
    return sweep.ib_ok & (sweep.drive is not Drive.IB) & (-sweep.vbc <= IB_VCB_LIMIT)


def _base_voltage(sweep: Sweep) -> Mask:
    return sweep.ib_ok & (sweep.drive is Drive.IB) & np.isfinite(sweep.vbe)


def _in_range(*kinds: Kind, where: Callable[[Sweep], Mask] | None = None) -> Callable[[Sweep, BiasRange], Mask]:
    def points(sweep: Sweep, bias_range: BiasRange) -> Mask:
        if sweep.kind not in kinds:
            return np.zeros(len(sweep), dtype=bool)
        return bias_range.holds(sweep) & (True if where is None else where(sweep))

    return points


_NOISE = _in_range(Kind.NOISE)
_IC, _IB, _VBE = Terminal("ic", IC), Terminal("ib", IB), Terminal("vbe", VBE)
# A good fit to sound on-wafer data stays within about half of each limit. The usual errors were tuned on IHP's nine
# SiGe structures and an InP transistor, and those of noise on three Infineon parts.
# fmt: off
FIGURES = {figure.name: figure for figure in (
    Figure("gummel_ic", "Gummel plot, Ic", _IC, _in_range(Kind.GUMMEL, where=_collector), limit=7.0, usual=0.02),
    Figure("gummel_ib", "Gummel plot, Ib", _IB, _in_range(Kind.GUMMEL, where=_base), limit=8.0, usual=0.02),
    Figure("output_ic", "Output curves, Ic", _IC, _in_range(Kind.OUTPUT, where=_collector), limit=7.0, usual=0.02),
    Figure("output_vb_mV", "Output curves, Vbe", _VBE, _in_range(Kind.GUMMEL, Kind.OUTPUT, where=_base_voltage),
           limit=5.0, usual=1.5e-3),
    Figure("s_hot", "Active S-parameters", Scattering(), _in_range(Kind.ACTIVE_S, Kind.SATURATED_S),
           limit=12.0, usual=0.03),
    Figure("s_cold", "Cold S-parameters", Scattering(), _in_range(Kind.COLD_S), limit=15.0, usual=0.025),
    Figure("ft", "fT", TransitFrequency(), _in_range(Kind.ACTIVE_S), limit=10.0, usual=0.02),
    Figure("fmax", "fmax", MaximumFrequency(), _in_range(Kind.ACTIVE_S), limit=20.0, usual=0.05),
    Figure("nf50_dB", "Noise figure from 50 Ω", NoiseParameter((NF50,), "dB"), _NOISE, limit=0.5, usual=0.15),
    Figure("nfmin_dB", "NFmin", NoiseParameter((NFMIN,), "dB"), _NOISE, limit=0.7, usual=0.4),
    Figure("rn", "Noise resistance", NoiseParameter((RN,), "%"), _NOISE, limit=50.0, usual=0.6),
    Figure("gamma_opt", "Optimum source", NoiseParameter((GAMMA_REAL, GAMMA_IMAG), ""), _NOISE, limit=0.25, usual=0.2),
)}
# fmt: on


@dataclass(frozen=True)
class ScoredPoints:
    """Per bias point of a sweep, whether any figure counts each measured quantity."""

    ic: Mask
    ib: Mask
    vbe: Mask
    s: Mask

    @property
    def any(self) -> Mask:
        return self.ic | self.ib | self.vbe | self.s


def scored_points(sweep: Sweep, bias_range: BiasRange) -> ScoredPoints:
    marked = {name: np.zeros(len(sweep), dtype=bool) for name in ("ic", "ib", "vbe", "s")}
    for figure in FIGURES.values():
        if figure.quantity.name in marked:  # noise is not among a dataset's sweeps
            marked[figure.quantity.name] |= figure.points(sweep, bias_range)
    return ScoredPoints(**marked)
