"""Which effects of the collector voltage the measurements can show.

A Gummel plot is one line across the bias plane. Along it the Early effect, avalanche and self-heating all look like
a change of resistance or ideality, so they are fitted only where the same base drive was seen at different Vce.
"""

from collections.abc import Sequence, Set

import numpy as np

from modelgen.extraction.coverage import TEMPERATURE_SPAN
from modelgen.formulas.parameter import Needs
from modelgen.measurements.dataset import BiasRange, Dataset, Drive, Kind, Sweep
from modelgen.physics import Floats

LEAST_SPAN = 0.15  # V of Vce
LEAST_VCB = 0.3  # V; below it no carrier gains enough energy to ionise
LEAST_RISE = 0.3  # K, by the Rth that the size suggests; it moves Ic by about one percent


def shown_needs(datasets: Sequence[Dataset], bias_range: BiasRange, rth: float, covered: Set[Needs]) -> set[Needs]:
    """Return the needs met besides the `covered` ones. `rth` is the estimate from the transistor's size."""
    found, temperatures = set(), []
    for dataset in datasets:
        sweeps = [
            s.select(bias_range.holds(s) & (s.ic > 0)) for s in dataset.of_kind(Kind.GUMMEL, Kind.OUTPUT, Kind.ACTIVE_S)
        ]
        for temperature in {sweep.temperature for sweep in sweeps if len(sweep)}:
            vbe, vce, ic = _joined([sweep for sweep in sweeps if sweep.temperature == temperature])
            aside = _off_the_line(vbe if np.isfinite(vbe).all() else np.log(ic), vce)
            if np.ptp(aside) > LEAST_SPAN:
                temperatures.append(temperature)
                present = {
                    Needs.OUTPUT: True,
                    Needs.AVALANCHE: not (vce - vbe < LEAST_VCB).all(),
                    Needs.HEATING: rth * np.ptp(aside * ic) > LEAST_RISE
                    and any(s.drive is not Drive.IC for s in sweeps),
                }
                found |= {need for need, met in present.items() if met}
    if temperatures and np.ptp(temperatures) >= TEMPERATURE_SPAN:
        found.add(Needs.HEATED_OUTPUT)
    return found | ({Needs.WARMING} if Needs.HEATING in found or Needs.TEMPERATURE in covered else set())


def _joined(sweeps: list[Sweep]) -> list[Floats]:
    return [np.concatenate([getattr(sweep, name) for sweep in sweeps]) for name in ("vbe", "vce", "ic")]


def _off_the_line(drive: Floats, vce: Floats) -> Floats:
    """Return each point's distance in Vce from the straight line through them all."""
    basis = np.column_stack([np.ones(len(drive)), drive])
    return np.asarray(vce - basis @ np.linalg.lstsq(basis, vce)[0])
