"""How far each model file was checked by one build."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from modelgen.families.registry import FAMILIES
from modelgen.verification.agreement.elsewhere import COMPILED, IN_XYCE
from modelgen.verification.results import Check, Status, Verification

Level = Literal["simulated", "cross-checked", "not run", "failed its check"]
# How the names of the checks that bear on other files than the main library begin.
MODULE_CHECK, SECTIONS_CHECK = "Verilog-A in VACASK", "library sections"
SIMULATORS = {"ngspice": "ngspice", "xyce": "Xyce", "spectre": "Spectre", "ads": "ADS"}


@dataclass(frozen=True)
class FileStatus:
    level: Level
    basis: str


@dataclass(frozen=True)
class _Checks:
    """The checks of some models whose names begin with `prefix`, and what they make of a file."""

    prefix: str
    models: Collection[str]
    level: Level
    how: str

    def holds(self, check: Check) -> bool:
        ran = check.status is not Status.SKIPPED and not check.detail.startswith("not run")
        return ran and check.name.startswith(self.prefix)


def file_status(path: str, name: str, verifications: Mapping[str, Sequence[Verification]]) -> FileStatus | None:
    """Return the status of a file of the model `name`, or None if it is not a model file."""
    folder, _, file = path.rpartition("/")
    if not folder:
        return None
    every = [verification for each in verifications.values() for verification in each]
    if not every:
        return FileStatus("not run", "Generated from parameters, without measurements or a simulator.")

    simulator, never = every[0].simulator, f"Not run in {SIMULATORS.get(folder, 'any simulator')}."
    if path in (f"ngspice/{name}.lib", f"ngspice/{name}_fixture.lib"):
        return FileStatus("simulated", f"In {simulator}, against the measurements: see the results.")
    for checks in _evidence(folder, file, name, verifications, simulator, never):
        if ran := [c for model in checks.models for v in verifications[model] for c in v.checks if checks.holds(c)]:
            details = "; ".join(dict.fromkeys(c.detail for c in ran))
            level = "failed its check" if any(c.failed for c in ran) else checks.level
            return FileStatus(level, f"{checks.how}: {details}.")
    return FileStatus("not run", never)


def _evidence(folder: str, file: str, name: str, models: Collection[str], simulator: str, never: str) -> list[_Checks]:
    """List the checks that could bear on a file, the most telling first."""
    stem = file.rpartition(".")[0]
    modules = [model for model in models if FAMILIES[model].module]
    if folder == "xyce":
        own = stem.removesuffix("_example")
        held = [model for model in models if own == (f"{name}_{model}" if model in modules else name)]
        if stem != own:
            return [_Checks(f"{IN_XYCE}: example", held, "simulated", "In Xyce")]
        twins = {model: twin for model in held if (twin := FAMILIES[model].twin)}
        others = "".join(f" {name}_{model} was not run." for model in held if model not in twins)
        return [_Checks(IN_XYCE, held, "simulated", "In Xyce, against the measurements")] + [
            _Checks(f"{twin.title} in VACASK", [model], "cross-checked",
                    f"{never}{others} The values of {name}_{model}, on {twin.title} in VACASK against {simulator}")
            for model, twin in twins.items()
        ]  # fmt: skip
    if (folder, stem) == ("ngspice", f"{name}_corners"):
        return [_Checks(SECTIONS_CHECK, models, "simulated", f"In {simulator}, at one bias in each section")]
    if (folder, stem) == ("ngspice", f"{name}_osdi"):
        return [_Checks(COMPILED, modules, "simulated", "On the compiled module, against the measurements")]
    if folder == "veriloga":
        return [_Checks(MODULE_CHECK, modules, "simulated", "In VACASK, against the equations of the fit")]
    if file.endswith(".va"):
        return [
            _Checks(MODULE_CHECK, modules, "cross-checked", f"{never} The same module under its own name, in VACASK")
        ]
    return []
