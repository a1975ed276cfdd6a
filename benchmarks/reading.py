"""CPU time and peak memory of reading measurements, at one and ten times the size of a large public device.

Run `python benchmarks/reading.py`. Each case is read in a fresh process; imports are not counted.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import openpyxl

from modelgen.measurements.dataset import Drive, Dummy, Kind, Sweep
from modelgen.measurements.loading import load_dataset
from modelgen.measurements.mdm_writer import format_mdm
from modelgen.measurements.twoport import y_to_s

# The largest public sets have 520 biases, 74 frequencies and 3,000 DC points.
BIASES, DC_POINTS = 520, 3000
FREQUENCY = np.linspace(1e9, 74e9, 74)
JW = 2j * np.pi * FREQUENCY[:, None, None]
PADS = JW * 20e-15 * np.eye(2)
OPEN, SHORT = y_to_s(PADS), y_to_s(PADS + np.eye(2) / (1 + JW * 20e-12))


def collector_current(vbe: np.ndarray, vce: np.ndarray) -> np.ndarray:
    return 1e-16 * np.exp(vbe / 0.02585) * np.tanh(vce / 0.1) * (1 + vce / 50)


def sweep(points: int, with_s: bool) -> Sweep:
    curve, position = np.divmod(np.arange(points), 20)
    vbe, vce = 0.7 + 0.15 * curve / (curve.max() + 1), 0.1 * position + 0.4
    ic, ok = collector_current(vbe, vce), np.ones(points, dtype=bool)
    y = (ic / 0.026)[:, None, None, None] * np.array([[0.01, 0], [1, 0]]) + JW * np.array([[50, -9], [-9, 20]]) * 1e-15
    network = (FREQUENCY, y_to_s(y + PADS)) if with_s else (None, None)
    return Sweep("", Kind.OUTPUT, Drive.VBE, 300.15, vbe, vce, 0 * vce, ic / 100, ic, ok, ok, curve, None, *network)


def touchstone(path: Path, s: np.ndarray, comment: str) -> None:
    table = np.column_stack([FREQUENCY, s.transpose(0, 2, 1).reshape(-1, 4).view(float)])
    np.savetxt(path, table, "%.8g", header=f"! {comment}\n# Hz S RI R 50", comments="")


def write_case(folder: Path, case: str, scale: int) -> None:
    dc, rf = sweep(DC_POINTS * scale, False), sweep(BIASES * scale, True)
    table = np.column_stack([dc.vbe, dc.vce, dc.ib, dc.ic])
    if case == "mdm":
        (folder / "dc.mdm").write_text(format_mdm(dc))
        (folder / "rf.mdm").write_text(format_mdm(rf, raw=True))
        for name, s in (("open", OPEN), ("short", SHORT)):
            (folder / f"{name}.mdm").write_text(format_mdm(Dummy("", "open", FREQUENCY, s)))
    elif case == "s2p+csv":
        np.savetxt(folder / "dc.csv", table, "%.8g", ",", header="Vbe,Vce,Ib,Ic", comments="")
        for number, s in enumerate(rf.s):
            touchstone(folder / f"{number}.s2p", s, f"Vbe = {rf.vbe[number]:.6f}, Vce = {rf.vce[number]:.2f}")
        touchstone(folder / "open.s2p", OPEN, "")
        touchstone(folder / "short.s2p", SHORT, "")
    else:
        book = openpyxl.Workbook()
        for row in [["Vbe", "Vce", "Ib", "Ic"], *table.tolist()]:
            book.active.append(row)
        book.save(folder / "dc.xlsx")


def measure(folder: Path) -> None:
    before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    points = sum(map(len, load_dataset(folder).sweeps))
    seconds, memory = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    size = sum(path.stat().st_size for path in folder.iterdir())
    print(f"{size / 1e6:6.1f} MB on disk {points:6} points {seconds:6.2f} s CPU {memory / 1024:5.0f} MB of memory")


def dense_trace(folder: Path) -> None:
    """Time `inspect` and `verify` on a curve tracer's 800,000 noisy samples, simulators included."""
    vce, ib = np.tile(0.01 + np.arange(160_000) / 80_000, 5), np.repeat(np.arange(1, 6) * 1e-5, 160_000)
    ic = 200 * ib * np.tanh(vce / 0.12) * (1 + vce / 80) + np.random.default_rng(0).normal(0, 2e-5, len(ib))
    np.savetxt(folder / "trace.csv", np.column_stack([vce, ic, ib]), "%.7g", ",", header="Vce,Ic,Ib", comments="")
    (folder / "q.lib").write_text(".model q npn(is=2e-15 bf=200 vaf=80)\n.subckt dut c b e\nq1 c b e q\n.ends\n")
    verify = ["verify", "--lib", "q.lib", "--subckt", "dut", "--vce", "0.5", "2", "--out", "out"]
    for command in (["inspect"], verify):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        run = subprocess.run([sys.executable, "-m", "modelgen", *command, "trace.csv"], cwd=folder, capture_output=True)
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        print(f"dense trace, {command[0]}: {seconds:.1f} s CPU, exit status {run.returncode}")


def main() -> None:
    for case in ("mdm", "s2p+csv", "xlsx"):
        for scale in (1, 10):
            with tempfile.TemporaryDirectory() as folder:
                subprocess.run([sys.executable, __file__, "write", folder, case, str(scale)], check=True)
                print(f"{case:8} x{scale:<3}", end="", flush=True)
                subprocess.run([sys.executable, __file__, "read", folder], check=True)
    with tempfile.TemporaryDirectory() as folder:
        dense_trace(Path(folder))


if __name__ == "__main__":
    if sys.argv[1:2] == ["write"]:
        write_case(Path(sys.argv[2]), sys.argv[3], int(sys.argv[4]))
    elif sys.argv[1:2] == ["read"]:
        measure(Path(sys.argv[2]))
    else:
        main()
