"""Load the files that were generated from a parameter set, in each simulator that can run them."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from modelgen.emit import fixture, ngspice
from modelgen.emit.dialects import with_run_noted
from modelgen.emit.targets import library_stem
from modelgen.emit.xyce import TARGET as XYCE
from modelgen.errors import InputError
from modelgen.families.registry import FAMILIES
from modelgen.files import write_files
from modelgen.measurements.dataset import Geometry
from modelgen.release.manifest import Verifications
from modelgen.simulators.available import BENCHES, load
from modelgen.simulators.bench import Bench
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.two_port import Fixture
from modelgen.simulators.vacask.session import compile_module
from modelgen.simulators.xyce import session as xyce
from modelgen.stored.parameter_set import ParameterSet
from modelgen.verification.agreement.elsewhere import IN_XYCE
from modelgen.verification.agreement.engine import geometry_params
from modelgen.verification.results import Status


def wants_xyce(simulator: str | None) -> bool:
    """Xyce runs if it is asked for, or if nothing is asked for and it is installed."""
    if simulator not in (None, *BENCHES):
        raise InputError(f"the simulator must be one of {', '.join(BENCHES)}, not {simulator!r}")
    return bool(xyce.title()) if simulator == XYCE.dialect or (simulator is None and xyce.program()) else False


def xyce_library(parameters: ParameterSet, model: str) -> str:
    return f"{XYCE.dialect}/{library_stem(parameters, XYCE, model)}{XYCE.suffix}"


def with_runs_noted(parameters: ParameterSet, files: Mapping[str, str], verifications: Verifications) -> dict[str, str]:
    """Return the files, with Xyce's libraries no longer marked as not run if they were."""
    ran = {
        xyce_library(parameters, model)
        for model, each in verifications.items()
        if any(check.name == IN_XYCE and check.status is not Status.SKIPPED for check in each[0].checks)
    }
    return {path: with_run_noted(text, xyce.title()) if path in ran else text for path, text in files.items()}


@dataclass(frozen=True)
class GeneratedFiles:
    parameters: ParameterSet
    folder: Path
    scratch: Path  # for what is compiled

    @classmethod
    def written(cls, parameters: ParameterSet, files: Mapping[str, str], scratch: Path) -> Self:
        write_files(scratch, files)
        return cls(parameters, scratch, scratch)

    @property
    def fixture(self) -> Fixture | None:
        library = self.folder / fixture.path(self.parameters)
        return Fixture(library, fixture.subcircuit_name(self.parameters)) if self.parameters.fixture else None

    def module(self, model: str) -> str | None:
        """Return the text of a model's Verilog-A, if it has any."""
        path = self.folder / "veriloga" / f"{self.parameters.name}_{model}.va"
        return path.read_text() if FAMILIES[model].module else None

    def runs_in_xyce(self, model: str) -> bool:
        return FAMILIES[model].module is None or xyce.plugin_builder() is not None

    def in_ngspice(self, model: str, geometry: Geometry | None) -> Bench:
        return load(self._device(model, f"ngspice/{self.parameters.name}.lib", geometry))

    def excerpt_in_ngspice(self, model: str, geometry: Geometry | None) -> Bench:
        """Load the model's part of the library. ngspice reads the rest for longer than most checks take."""
        path = Path(tempfile.mkdtemp(dir=self.scratch), f"{self.parameters.name}.lib")  # results may quote its name
        path.write_text(ngspice.excerpt(self.parameters, model))
        return load(self._device(model, path, geometry))

    def compiled_in_ngspice(self, model: str, geometry: Geometry | None) -> Bench:
        return load(self._device(model, f"ngspice/{self.parameters.name}_osdi.lib", geometry, self.osdi(model)))

    def in_xyce(self, model: str, geometry: Geometry | None) -> Bench:
        return load(
            self._device(model, xyce_library(self.parameters, model), geometry, self.plugin(model)), XYCE.dialect
        )

    def osdi(self, model: str) -> tuple[Path, ...]:
        if (source := self.module(model)) is None:
            return ()
        path = self.scratch / f"{model}.osdi"
        if not path.exists():
            path.write_bytes(compile_module(source, f"{self.parameters.name}_{model}.va", optimise=False))
        return (path,)

    def plugin(self, model: str) -> tuple[Path, ...]:
        if (source := self.module(model)) is None:
            return ()
        return (xyce.build_plugin(source, f"{self.parameters.name}_{model}", self.scratch / f"{model}_plugin"),)

    def _device(
        self, model: str, library: str | Path, geometry: Geometry | None, compiled: tuple[Path, ...] = ()
    ) -> DeviceUnderTest:
        name, size = f"{self.parameters.name}_{model}", geometry_params(self.parameters, geometry)
        thermal = f"{name}_t" if FAMILIES[model].model.self_heating else None
        return DeviceUnderTest(self.folder / library, name, None, size, thermal, compiled)
