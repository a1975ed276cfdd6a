"""The series elements that belong to a test structure, and not to the transistors in it."""

from dataclasses import dataclass, field, replace

import numpy as np

from modelgen.measurements.dataset import Dataset, ProbeResistance, Sweep
from modelgen.measurements.twoport import inverse, s_to_y, y_to_s


@dataclass(frozen=True)
class StructureLeads:
    """Each lies once between a probe and all the transistors. Inductances are in henries."""

    base: float = 0.0
    collector: float = 0.0
    emitter: float = 0.0
    probe: ProbeResistance = field(default_factory=ProbeResistance)  # calibration removes it from S
    ground: float = 0.0  # ohm; more of that in the emitter, which the recipe did not state and the fit found

    def probes_of(self, dataset: Dataset) -> ProbeResistance:
        return replace(dataset.probe, emitter=dataset.probe.emitter + self.ground)

    def removed_from(self, dataset: Dataset) -> Dataset:
        """Return the measurements with the inductances de-embedded, and `ground` counted among the probes."""
        henries = self.emitter + np.diag([self.base, self.collector])

        def inside(sweep: Sweep) -> Sweep:
            if sweep.s is None or sweep.frequency is None:
                return sweep
            y, series = s_to_y(sweep.s), 2j * np.pi * sweep.frequency[:, None, None] * henries
            return replace(sweep, s=y_to_s(y @ inverse(np.eye(2) - series @ y)))

        return replace(dataset, sweeps=tuple(map(inside, dataset.sweeps)), probe=self.probes_of(dataset))
