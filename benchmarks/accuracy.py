"""Build the public devices and score the emitted files with the independent referee.

python benchmarks/accuracy.py devices [PART ...]   each device alone, or those whose name holds a PART
python benchmarks/accuracy.py families [PART ...]  the released scalable models, beside IHP's card
python benchmarks/accuracy.py unseen               biases and a size that were kept from the fit
python benchmarks/accuracy.py probes               npn13g2l with the probes' resistance kept out of the model

The data and the referee are looked for in ../shared, or in MODELGEN_SHARED. NGSPICE names another ngspice program.
With OSDI=1 and ngspice 44 or later, the scalable hbt models run as compiled Verilog-A, which is much faster.
"""

import json
import os
import sys
import tempfile
import time
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from held_out import family_without, fit_half_of_the_biases, instance_arguments, ratio_to_foundry
from shared_data import DATA, ROOT, device, referee

from modelgen.api import build, generate
from modelgen.extraction.plan import make_plan
from modelgen.figures.catalogue import FIGURES
from modelgen.pipeline.choices import Choices
from modelgen.pipeline.extract import fit_models, plan_for
from modelgen.recipe.loading import load_recipe
from modelgen.simulators.vacask.session import compile_module

KEYS = list(json.loads((DATA / "devices.json").read_text()))
LOW_POWER = {"vbe": (0.65, 0.80), "vce": (0.4, 1.2)}


def row(key: str, model: str, figures: dict[str, float], *more: object) -> None:
    cells = [f"{figures[name]:.2f}" if name in figures else "" for name in FIGURES]
    print(
        "|", " | ".join(map(str, [Path(key).name, model, *cells, figures.get("unsolved", ""), *more])), "|", flush=True
    )


def chosen(parts: list[str]) -> list[str]:
    return [key for key in KEYS if not parts or any(part in key for part in parts)]


def devices(folder: Path, parts: list[str]) -> None:
    for key in chosen(parts):
        entry, start, out = device(key), time.perf_counter(), folder / key
        result = build(DATA / key, out, name="dut", vbe=tuple(entry["vbe"]), vce=tuple(entry["vce"]))
        problems = [problem for verification in result.all_verifications for problem in verification.problems]
        rth = [round(result.parameters.models[model].values["rth"]) for model in ("vbic", "hbt")]
        print(f"{key}: {time.perf_counter() - start:.1f} s, Rth {rth} K/W, {problems or 'verified'}", file=sys.stderr)
        for model in ("vbic", "hbt"):
            row(key, model, referee(out / "ngspice/dut.lib", f"dut_{model}", key))
        if "npn13g2_" in key or "npn13g2l_" in key:
            row(key, "macro", referee(out / "ngspice/dut.lib", "dut_macro", key, **LOW_POWER))


def score_family(key: str, library: Path, name: str) -> None:
    for model in ("vbic", "hbt"):
        with tempfile.TemporaryDirectory() as scratch:
            scored, more = library, instance_arguments(key)
            if model == "hbt" and os.environ.get("OSDI"):
                module = Path(scratch, "hbt.osdi")
                module.write_bytes(compile_module((library.parents[1] / "veriloga" / f"{name}_hbt.va").read_text()))
                scored, more = library.with_name(f"{name}_osdi.lib"), (*more, "--osdi", module)
            figures = referee(scored, f"{name}_{model}", key, *more)
        row(key, model, figures, f"{ratio_to_foundry(key, figures):.2f}")


def families(folder: Path, parts: list[str]) -> None:
    for key in (key for key in chosen(parts) if "foundry" in device(key)):
        name = Path(key).name.partition("_")[0]
        row(key, "IHP", device(key)["foundry"], "1")
        score_family(key, ROOT / "models" / name / "ngspice" / f"{name}.lib", name)


def unseen(folder: Path, parts: list[str]) -> None:
    for key, first in product(("ihp_sg13g2/npn13g2_T03", "inp_dhbt"), (0, 1)):
        seen, held_out = fit_half_of_the_biases(key, folder, first)
        row(key, f"hbt, fitted to half {first + 1}", seen)
        row(key, "hbt, other half", held_out, f"{np.max([held_out[name] / seen[name] for name in held_out]):.2f}")
    key = "ihp_sg13g2/npn13g2_T02"
    score_family(key, family_without(key, ("vbic", "hbt"), folder), "npn13g2")


def probes(folder: Path, parts: list[str]) -> None:
    recipe = load_recipe(ROOT / "models/npn13g2l/recipe.toml")
    plan = plan_for(recipe, Choices(models=("vbic", "hbt")))
    corrected = tuple(replace(dataset, probe=dataset.measured_probe) for dataset in plan.request.datasets)
    parameters = fit_models(recipe, make_plan(replace(plan.request, datasets=corrected)))
    generate(parameters, folder)
    print(corrected[0].probe, {name: parameters.models["hbt"].values[name] for name in ("rbx", "rcx", "re")})
    for key in (key for key in KEYS if "npn13g2l" in key):
        score_family(key, folder / "ngspice/npn13g2l.lib", "npn13g2l")


if __name__ == "__main__":
    runs = {run.__name__: run for run in (devices, families, unseen, probes)}
    if len(sys.argv) < 2 or sys.argv[1] not in runs:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        runs[sys.argv[1]](Path(scratch), sys.argv[2:])
