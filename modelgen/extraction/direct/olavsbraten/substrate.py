"""The substrate diode, from sweeps that take the collector below the substrate."""

import numpy as np

from modelgen.extraction.direct.olavsbraten.bench import Bench, Values, skipped
from modelgen.extraction.direct.olavsbraten.gummel import steepest_line
from modelgen.formulas.evidence import StepResult

NAME = "15. Substrate diode"
LEAST_FORWARD = 0.35  # V
CLEAR = 30  # times the base current; below it the collector junction has a share in Ic
CURRENT_PER_CAPACITANCE = 0.15  # A/F; both grow with the collector well. IHP's nine SiGe structures lie near it


def substrate_diode(bench: Bench, values: Values) -> StepResult:
    """Find the saturation current and ideality from the collector's current while both other junctions are off."""
    pieces = [np.empty((2, 0))]
    for sweep in bench.dataset.sweeps:
        forward = np.nan_to_num(sweep.vse) - sweep.vce
        alone = (forward > LEAST_FORWARD) & (np.maximum(sweep.vbe, sweep.vbc) < 0.2) & sweep.ic_ok
        alone &= (-sweep.ic > CLEAR * np.nan_to_num(sweep.ib).clip(0)) & (abs(sweep.temperature - bench.tnom) < 0.5)
        pieces.append(np.array([forward[alone], -sweep.ic[alone]]))
    voltage, current = np.concatenate(pieces, axis=1)
    voltage, first = np.unique(voltage.round(4), return_index=True)
    if len(voltage) >= 4:
        line = steepest_line("Substrate current", voltage, current[first], bench.vt)
        if line.ideality < 1.65:
            return StepResult(NAME, {"ibcip": line.saturation, "ncip": line.ideality}, "", (line.line,))
    return skipped(NAME, "Ic with base and collector together up to 0.8 V below the substrate")
