"""Every `.lib` section loads from another working directory."""

import re
from dataclasses import replace
from pathlib import Path

from modelgen.simulators.jobs import NetlistError, NoSubcircuitError
from modelgen.verification.checks.biased_device import BiasedDevice, Verdict

SECTION = re.compile(r"^[ \t]*\.lib[ \t]+([\w.+-]+)[ \t]*(?:[;$].*)?$", re.IGNORECASE | re.MULTILINE | re.ASCII)


def library_sections(dut: BiasedDevice, corner_library: Path | None) -> Verdict:
    """Solve a bias in each section. The simulator always runs in an empty folder of its own.

    Each section of `corner_library` must hold the subcircuit. Those of the device's own library may hold others.
    """
    device = dut.bench.device
    library = corner_library or device.library
    sections = SECTION.findall(library.read_text(encoding="utf-8", errors="replace"))
    if not sections:
        return (None if corner_library is None else False), f"{library.name} has no .lib section"
    biases = dut.cool_bias
    for section in sections:
        try:
            bench = dut.bench.reloaded(library=library, section=section, thermal_subcircuit=None)
        except NetlistError as error:
            if corner_library is None and isinstance(error, NoSubcircuitError):
                continue
            return False, f"section {section} of {library.name}: {' '.join(error.cause.split())[:300]}"
        if failures := replace(dut.port, bench=bench).solve(biases).failures:
            return False, f"section {section} of {library.name} loads, but gives no operating point ({failures[0]})"
    return True, f"{', '.join(sections)} of {library.name} load"
