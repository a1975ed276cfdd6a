"""How far each model file was checked by one build."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from modelgen.verification.results import Check, Status, Verification

Level = Literal["simulated", "cross-checked", "not run", "failed its check"]
# How the names of the checks that bear on other files than the main library begin.
MODULE_CHECK, VBIC13_CHECK, SECTIONS_CHECK = "Verilog-A in VACASK", "VBIC 1.3 in VACASK", "library sections"
SIMULATORS = {"ngspice": "ngspice", "xyce": "Xyce", "spectre": "Spectre", "ads": "ADS"}


@dataclass(frozen=True)
class FileStatus:
    level: Level
    basis: str


def file_status(path: str, name: str, verifications: Mapping[str, Sequence[Verification]]) -> FileStatus | None:
    """Return the status of a file of the model `name`, or None if it is not a model file."""
    folder, _, file = path.rpartition("/")
    if not folder:
        return None
    every = [verification for each in verifications.values() for verification in each]
    if not every:
        return FileStatus("not run", "Generated from parameters, without measurements or a simulator.")

    simulator, never = every[0].simulator, f"Not run in {SIMULATORS.get(folder, 'any simulator')}."
    others = f" {name}_macro was not run." if "macro" in verifications else ""
    level: Level
    if path == f"ngspice/{name}.lib":
        return FileStatus("simulated", f"In {simulator}, against the measurements: see the results.")
    if path == f"ngspice/{name}_corners.lib":
        check, level, how = SECTIONS_CHECK, "simulated", f"In {simulator}, at one bias in each section"
    elif folder == "veriloga":
        check, level, how = MODULE_CHECK, "simulated", "In VACASK, against the equations of the fit"
    elif file.endswith(".va"):
        check, level, how = MODULE_CHECK, "cross-checked", f"{never} The same module under its own name, in VACASK"
    elif path == f"xyce/{name}.lib":
        check, level = VBIC13_CHECK, "cross-checked"
        how = f"{never}{others} The values of {name}_vbic, on VBIC 1.3 in VACASK against {simulator}"
    else:
        return FileStatus("not run", never)
    ran = [c for v in every for c in v.checks if c.name.startswith(check) and _ran(c)]
    if not ran:
        return FileStatus("not run", never)
    details = "; ".join(dict.fromkeys(c.detail for c in ran))
    return FileStatus("failed its check" if any(c.failed for c in ran) else level, f"{how}: {details}.")


def _ran(check: Check) -> bool:
    return check.status is not Status.SKIPPED and not check.detail.startswith("not run")
