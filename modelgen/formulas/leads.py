"""The series elements that belong to a test structure, and not to the transistors in it."""

from dataclasses import dataclass, field

from modelgen.measurements.dataset import ProbeResistance


@dataclass(frozen=True)
class StructureLeads:
    """Each lies once between a probe and all the transistors. Inductances are in henries."""

    base: float = 0.0
    collector: float = 0.0
    emitter: float = 0.0
    probe: ProbeResistance = field(default_factory=ProbeResistance)  # calibration removes it from S
