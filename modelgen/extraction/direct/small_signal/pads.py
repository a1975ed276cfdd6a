"""Pad capacitances from the open structure (Yang, section II)."""

import numpy as np

from modelgen.extraction.direct.small_signal.circuit import entries
from modelgen.extraction.direct.small_signal.estimate import Estimate, flattest_band
from modelgen.measurements.dataset import Dataset
from modelgen.measurements.twoport import s_to_y


def pad_capacitances(dataset: Dataset) -> dict[str, Estimate]:
    """Return the open's pi of capacitors. They are for information: loading has already removed the open."""
    for dummy in dataset.dummies:
        above_dc = dummy.frequency > 0
        if dummy.role == "open" and above_dc.any():
            frequency = dummy.frequency[above_dc]
            y11, y12, y21, y22 = entries(s_to_y(dummy.s[above_dc]))
            across = -(y12 + y21) / 2
            branches = np.stack([y11 - across, y22 - across, across])
            read = flattest_band(frequency, branches.imag / (2 * np.pi * frequency))
            names = ("cpad1", "cpad2", "cpad12")
            return {n: Estimate(float(read.value[k]), float(read.spread[k]), "open") for k, n in enumerate(names)}
    return {}
