"""Batches of simulated dies.

python benchmarks/batch.py speed     40 dies on one worker and on two; needs two idle cores
python benchmarks/batch.py spread    50 dies, then Monte Carlo in ngspice against the dies' own sigma
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
from monte_carlo import gain_and_ft
from wafer import RECIPE, write_wafer

from modelgen.batch.run import batch
from modelgen.cli.options import progress_printer
from modelgen.emit import ngspice
from modelgen.pipeline.build import build
from modelgen.report.pages.batch import batch_summary

RUNS = 400


def speed(folder: Path, count: int) -> bool:
    write_wafer(folder / "wafer", count)
    seconds, tables = {}, set()
    for jobs in (1, 2):
        with tempfile.TemporaryDirectory(dir=folder) as out:
            start = time.perf_counter()
            result = batch(folder / "wafer", out, recipe=folder / "wafer/recipe.toml", models=["vbic"], jobs=jobs)
            seconds[jobs] = time.perf_counter() - start
            tables.add(Path(out, "dies.csv").read_text())
        print(f"{count} dies, VBIC, {jobs} at a time: {seconds[jobs]:.1f} s, {result.count('verified')} verified")
    print(
        f"Speed-up {seconds[1] / seconds[2]:.2f} (target 1.7); the tables {'agree' if len(tables) == 1 else 'DIFFER'}"
    )
    return seconds[1] / seconds[2] >= 1.7 and len(tables) == 1 and not result.count("failed")


def spread(folder: Path, count: int) -> bool:
    """The batch fits VBIC alone. Its table then gives the spread of all three models of the most typical die."""
    dies, wafer = write_wafer(folder / "wafer", count), folder / "wafer"
    result = batch(wafer, folder / "batch", recipe=wafer / "recipe.toml", models=["vbic"], progress=progress_printer())
    print(batch_summary(result))
    recipe = f'{RECIPE}\n[[structure]]\ndata = "wafer/{result.reference}"\n\n[statistics]\ndies = "batch/dies.csv"\n'
    (folder / "typical.toml").write_text(recipe)
    parameters = build(folder / "typical.toml", folder / "typical").parameters

    def sigmas(rows: np.ndarray) -> np.ndarray:
        return 100 * rows.std(axis=0, ddof=1) / rows.mean(axis=0)

    truth, met = [], True
    for die in dies.values():
        (folder / "die.lib").write_text(ngspice.library(die))
        truth.append(gain_and_ft(folder / "die.lib", None, "dut_vbic")[0])
    wanted, corners = sigmas(np.array(truth)), folder / "typical/ngspice/dut_corners.lib"
    print(f"The {count} true dies in ngspice: sigma of gain {wanted[0]:.2f} %, of fT {wanted[1]:.2f} %")
    for model in parameters.models:
        found = sigmas(gain_and_ft(corners, "mc", f"dut_{model}", range(1, RUNS + 1)))
        gain, ft = np.concatenate([gain_and_ft(corners, s, f"dut_{model}") for s in ("slow", "typical", "fast")]).T
        print(
            f"{model}, {RUNS} runs: gain {found[0]:.2f} % ({100 * (found[0] / wanted[0] - 1):+.0f} %), "
            f"fT {found[1]:.2f} % ({100 * (found[1] / wanted[1] - 1):+.0f} %); "
            f"slow, typical, fast: fT {(ft / 1e9).round(2)} GHz, gain {gain.round(1)}"
        )
        met &= bool((np.abs(found / wanted - 1) <= 0.2).all() and ft[0] < ft[1] < ft[2])
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=("speed", "spread"))
    parser.add_argument("--dies", type=int, help="by default 40 for speed and 50 for spread")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="work in this folder, so that `spread` can resume")
    arguments = parser.parse_args()
    demonstration, count = {"speed": (speed, 40), "spread": (spread, 50)}[arguments.what]
    with tempfile.TemporaryDirectory() as scratch:
        return 0 if demonstration(arguments.keep or Path(scratch), arguments.dies or count) else 1


if __name__ == "__main__":
    raise SystemExit(main())
