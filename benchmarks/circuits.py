"""What each form of a released SiGe model costs in circuits: python benchmarks/circuits.py [NAME ...]

First a logic ring of sixteen transistors, with ngspice's own count of Newton iterations and of the time that it spends
evaluating devices. Then, if you have the independent scorer, its seven circuits. Times are CPU seconds.
NGSPICE names another ngspice program; the compiled module needs one with OSDI.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from shared_data import ROOT, SHARED

from modelgen.api import read_parameters
from modelgen.families.registry import FAMILIES
from modelgen.simulators.vacask.session import compile_module

NGSPICE = os.environ.get("NGSPICE", "ngspice")
BEHAVIOURAL_LIMIT = 40  # s for each circuit
STATISTICS = ("Total iterations", "Accepted timepoints", "Matrix load time", "Total analysis time")
STAGES = 5


def ring(library: Path, subcircuit: str, osdi: Path | None) -> str:
    lines = ["ring", f'.include "{library}"', "vcc vcc 0 2.5", "iref vcc m 1m", f"xm m m 0 0 {subcircuit}"]
    for k in range(STAGES):
        p, n = (f"p{k + 1}", f"n{k + 1}") if k + 1 < STAGES else ("n0", "p0")
        lines += [f"rn{k} vcc {n} 150", f"rp{k} vcc {p} 150", f"xt{k} t{k} m 0 0 {subcircuit} nx=2"]
        lines += [f"xp{k} {n} p{k} t{k} 0 {subcircuit} nx=2", f"xn{k} {p} n{k} t{k} 0 {subcircuit} nx=2"]
    lines += ["ikick p0 0 pulse(0 0.5m 1p 1p 1p 5p 1)", ".control", *([f"pre_osdi {osdi}"] if osdi else [])]
    return "\n".join([*lines, "tran 0.2p 0.2n", "rusage all", "quit", ".endc", ".end", ""])


def profile(deck: str, folder: Path) -> str:
    (folder / "ring.cir").write_text(deck)
    said = subprocess.run([NGSPICE, "-b", "ring.cir"], cwd=folder, capture_output=True, text=True).stdout
    found = [re.search(rf"{label}[^=]*= *([-+.\de]+)", said) for label in STATISTICS]
    iterations, points, loading, total = (float(match[1]) if match else 0.0 for match in found)
    if not points:
        return "did not run"
    each = 1e6 * loading / iterations / (3 * STAGES + 1)
    return f"{total:.2f} s, {iterations / points:.2f} iterations a step, {each:.2f} µs a transistor and iteration"


def seven(library: Path, subcircuit: str, *more: object) -> dict[str, float | str]:
    command = [sys.executable, SHARED / "referee/circuits.py", library, subcircuit, *more]
    return json.loads(subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True).stdout)


def run(name: str, scratch: Path) -> None:
    folder, reference = ROOT / "models" / name, None
    for model in read_parameters(folder).models:
        subcircuit, plain = f"{name}_{model}", folder / "ngspice" / f"{name}.lib"
        forms = {subcircuit: (plain, None, ())}
        if FAMILIES[model].module:
            osdi = scratch / "module.osdi"
            osdi.write_bytes(compile_module((folder / "veriloga" / f"{subcircuit}.va").read_text()))
            forms = {
                f"{subcircuit}, compiled": (plain.with_name(f"{name}_osdi.lib"), osdi, ("--osdi", osdi)),
                f"{subcircuit}, behavioural": (plain, None, ("--limit", BEHAVIOURAL_LIMIT)),
            }
        for label, (library, osdi, more) in forms.items():
            print(f"{label}: ring {profile(ring(library, subcircuit, osdi), scratch)}", flush=True)
            if (SHARED / "referee").is_dir():
                results = seven(library, subcircuit, *more)
                times = [seconds for seconds in results.values() if not isinstance(seconds, str)]
                reference = reference or sum(times)
                print(
                    f"  {len(times)} of 7 in {sum(times):.2f} s, {sum(times) / reference:.1f} times the first", results
                )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        for each in sys.argv[1:] or ["npn13g2", "npn13g2l"]:
            run(each, Path(temporary))
