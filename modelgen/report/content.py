"""Everything that a build has found out, for the report, the terminal and the manifest."""

from dataclasses import dataclass

from modelgen.extraction.direct.small_signal.summary import SmallSignalSummary
from modelgen.formulas.evidence import StepResult
from modelgen.measurements.dataset import Dataset
from modelgen.stored.parameter_set import ParameterSet
from modelgen.verification.results import Verification


@dataclass(frozen=True, eq=False)
class Build:
    parameters: ParameterSet
    datasets: tuple[Dataset, ...]
    verifications: dict[str, tuple[Verification, ...]]  # by model, then in the order of `datasets`
    reference: Dataset  # the structure that the direct steps read; their values are those of all its copies
    steps: tuple[StepResult, ...]
    small_signal: SmallSignalSummary

    @property
    def all_verifications(self) -> list[Verification]:
        return [verification for each in self.verifications.values() for verification in each]

    @property
    def passed(self) -> bool:
        return all(verification.passed for verification in self.all_verifications)
