"""Extract Infineon's packaged parts from their Touchstone folders, and score the files with the independent referee.

python benchmarks/parts.py all [PART ...]     fitted on every file
python benchmarks/parts.py unseen [PART ...]  fitted on every other Vce, and scored on those and on the rest

The core is Vce from 2 V and Ic up to half the highest. NGSPICE names another ngspice program.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from shared_data import DATA, part_referee

from modelgen.api import extract, generate
from modelgen.measurements.loading import load_dataset

MODELS = ("vbic", "hbt")


def library_from(data: Path, out: Path) -> Path:
    extract(data, out, name="part", models=MODELS, jobs=1)
    generate(out / "parameters.json", out)
    return out / "ngspice/part.lib"


def figures(library: Path, model: str, part: str, top: float, voltages: list[float]) -> list[float]:
    """Return s and nf50_dB in the core, s over all, and the unsolved points, pooled over these Vce."""

    def pooled(name: str, runs: list[dict[str, float]]) -> float:
        runs = [run for run in runs if name in run]
        return float(np.sqrt(np.average([run[name] ** 2 for run in runs], weights=[run["points"] for run in runs])))

    def runs(lowest: float, *more: object) -> list[dict[str, float]]:
        return [part_referee(library, f"part_{model}", part, "--vce", v, v, *more) for v in voltages if v >= lowest]

    core, every = runs(2.0, "--ic", 0.515 * top), runs(1.0)
    return [pooled("s", core), pooled("nf50_dB", core), pooled("s", every), sum(run["unsolved"] for run in every)]


def main(mode: str, parts: list[str]) -> None:
    print("| Part | Model | Scored on | s, core | nf50_dB, core | s, all | Unsolved |")
    for part in parts or sorted(path.name for path in (DATA / "infineon").iterdir()):
        [sweep] = load_dataset(data := DATA / "infineon" / part).sweeps
        voltages = sorted(set(sweep.vce.tolist()))
        groups = {"all": voltages} if mode == "all" else {"fitted": voltages[::2], "unseen": voltages[1::2]}
        with tempfile.TemporaryDirectory() as scratch:
            if mode != "all":
                left_out = shutil.ignore_patterns(*(f"*VCE_{v:.1f}V*" for v in groups["unseen"]))
                data = Path(shutil.copytree(data, Path(scratch, part), ignore=left_out))
            library = library_from(data, Path(scratch, "out"))
            for model in MODELS:
                for label, scored in groups.items():
                    cells = (f"{value:.3g}" for value in figures(library, model, part, float(sweep.ic.max()), scored))
                    print("|", " | ".join([part, model, label, *cells]), "|", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] not in (["all"], ["unseen"]):
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2:])
