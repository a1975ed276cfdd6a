"""The Python interface. These names keep working from release to release; every other module may change."""

from pathlib import Path

from modelgen.batch.run import batch
from modelgen.errors import ModelgenError
from modelgen.extraction.direct.small_signal.summary import summarise
from modelgen.measurements import loading
from modelgen.measurements.dataset import BiasRange, Dataset
from modelgen.pipeline.build import build
from modelgen.pipeline.example import write_example
from modelgen.pipeline.extract import extract
from modelgen.pipeline.generate import generate
from modelgen.pipeline.verify import verify
from modelgen.release.archive import release
from modelgen.release.diff import diff
from modelgen.simulators.device import DeviceUnderTest
from modelgen.stored.parameter_file import read_parameters
from modelgen.stored.parameter_set import ParameterSet
from modelgen.verification.checks.suite import example_circuits
from modelgen.verification.power_sweep import power_sweep

__all__ = [
    "BiasRange",
    "DeviceUnderTest",
    "ModelgenError",
    "ParameterSet",
    "batch",
    "build",
    "diff",
    "example_circuits",
    "extract",
    "generate",
    "load_dataset",
    "power_sweep",
    "read_parameters",
    "release",
    "summarise",
    "verify",
    "write_example",
]


def load_dataset(path: Path | str) -> Dataset:
    """Read, classify, de-embed and audit the folder, or the single file, of one test structure."""
    return loading.load_dataset(path)
