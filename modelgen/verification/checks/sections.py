"""Every `.lib` section loads from another working directory."""

import re
from pathlib import Path

from modelgen.simulators.ngspice import session as ngspice
from modelgen.simulators.ngspice.session import Job, NetlistError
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
    bias = (
        f"alter vb dc={dut.port.sign * (dut.nominal.vbe - 0.06)}",
        f"alter vc dc={dut.port.sign * dut.nominal.vce}",
    )
    for section in sections:
        line = ngspice.include(library, section)
        try:
            netlist = dut.bench.render("benches/unbiased", dut.temperature, library=line)
            [result] = ngspice.run(netlist, [Job("op", ("i(vc)",), bias)])
        except NetlistError as error:
            if corner_library is None and "unknown subckt" in error.cause and _loads_alone(line):
                continue
            return False, f"section {section} of {library.name}: {' '.join(error.cause.split())[:300]}"
        if not result.ok:
            return False, f"section {section} of {library.name} loads, but gives no operating point ({result.failure})"
    return True, f"{', '.join(sections)} of {library.name} load"


def _loads_alone(line: str) -> bool:
    try:
        return ngspice.run(f"A section alone\n{line}\nr1 a 0 1\n.end", [Job("op", ("v(a)",))])[0].ok
    except NetlistError:
        return False
