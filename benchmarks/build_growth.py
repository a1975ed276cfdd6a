"""Time and memory of a whole build, on the example and on ten times its points: python benchmarks/build_growth.py"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from modelgen.engine.circuit import Circuit
from modelgen.example.grossman import published_parameters
from modelgen.example.measure import as_files, measure
from modelgen.families.registry import FAMILIES
from modelgen.files import write_files
from modelgen.measurements.dataset import Sweep
from modelgen.verification.agreement.engine import engine_sweep


def denser(sweep: Sweep, factor: int) -> Sweep:
    """Put `factor` times as many biases on each curve."""
    curves = [np.flatnonzero(sweep.curve == number) for number in np.unique(sweep.curve)]
    places = np.concatenate([np.linspace(curve[0], curve[-1], factor * len(curve)) for curve in curves])
    biases = {name: np.interp(places, np.arange(len(sweep)), getattr(sweep, name)) for name in ("vbe", "vce", "ib")}
    return replace(sweep.select(places.round().astype(int)), **biases)


def main() -> None:
    device = published_parameters()
    circuit = Circuit.of(FAMILIES["hbt"].model, device.instance("hbt"), device.tnom)
    sweeps = measure(lambda sweep: engine_sweep(circuit, sweep), device.bias_range, device.tnom, device.max_frequency)
    for factor in (1, 10):
        dense = {name: denser(sweep, factor) for name, sweep in sweeps.items()}
        dense = {name: engine_sweep(circuit, sweep).as_sweep(sweep) for name, sweep in dense.items()}
        with tempfile.TemporaryDirectory() as scratch:
            write_files(Path(scratch, "data"), as_files(dense, device, seed=0, noise=0.003))
            command = [sys.executable, "-m", "modelgen", "build", "data", "--out", "out", "--vbe", "1.15", "1.4"]
            start = time.perf_counter()
            child = subprocess.Popen([*command, "--vce", "1", "4"], cwd=scratch, stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
            print(
                f"{sum(map(len, dense.values()))} simulated biases: {time.perf_counter() - start:.1f} s, "
                f"largest process {usage.ru_maxrss / 1024:.0f} MB, exit status {os.waitstatus_to_exitcode(status)}"
            )


if __name__ == "__main__":
    main()
