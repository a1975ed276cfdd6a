"""Build the public devices and score the emitted files with modelgen's own verification.

python benchmarks/accuracy.py devices [PART ...]   each device alone, or those whose name holds a PART
python benchmarks/accuracy.py families [PART ...]  the released scalable models, beside IHP's card
python benchmarks/accuracy.py unseen               biases and a size that were kept from the fit
python benchmarks/accuracy.py probes               npn13g2l with the probes' resistance kept out of the model

benchmarks/get_data.py gets the data, and MODELGEN_DATA locates it. With REFEREE=1 the independent scorer is used
in its place, if you have it; NGSPICE then names another ngspice program.
With OSDI=1 and ngspice 44 or later, the scalable hbt models run as compiled Verilog-A, which is much faster.
"""

import os
import sys
import tempfile
import time
import tomllib
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from held_out import (
    FOUNDRY,
    bias_range,
    family_of,
    family_without,
    fit_half_of_the_biases,
    instance_arguments,
    ratio_to_foundry,
    structure,
)
from shared_data import DATA, ROOT, referee

from modelgen.api import build, generate, verify
from modelgen.extraction.plan import make_plan
from modelgen.figures.catalogue import FIGURES
from modelgen.pipeline.choices import Choices
from modelgen.pipeline.extract import fit_models, plan_for
from modelgen.recipe.loading import load_recipe
from modelgen.simulators.vacask.session import compile_module

SOURCES = tomllib.loads(Path(__file__).with_name("public_data.toml").read_text())["source"]
KEYS = list(dict.fromkeys(name.rpartition("/")[0] for source in SOURCES for name in source["files"]))
LOW_POWER = {"vbe": (0.65, 0.80), "vce": (0.4, 1.2)}


def row(key: str, model: str, figures: dict[str, float], *more: object) -> None:
    cells = [f"{figures[name]:.2f}" if name in figures else "" for name in FIGURES]
    print(
        "|", " | ".join(map(str, [Path(key).name, model, *cells, figures.get("unsolved", ""), *more])), "|", flush=True
    )


def score(library: Path, subcircuit: str, key: str, sized: bool = False, **ranges: tuple) -> dict[str, float]:
    ranges = ranges or {"vbe": bias_range(key).vbe, "vce": bias_range(key).vce}
    if not os.environ.get("REFEREE"):
        own = structure(key)
        size = {"params": {"nx": own.nx, "le": own.le, "we": own.we}, "copies": own.copies} if sized else {}
        [result] = verify(DATA / key, library, subcircuit, checks=False, **size, **ranges)
        return result.values | {"unsolved": len(result.unsolved)}
    with tempfile.TemporaryDirectory() as scratch:
        more = instance_arguments(key, library) if sized else ()
        if library.stem.endswith("_osdi"):
            module = Path(scratch, "hbt.osdi")
            module.write_bytes(compile_module((library.parents[1] / "veriloga" / f"{subcircuit}.va").read_text()))
            more = (*more, "--osdi", module)
        return referee(library, subcircuit, key, *more, **ranges)


def chosen(parts: list[str]) -> list[str]:
    return [key for key in KEYS if not parts or any(part in key for part in parts)]


def devices(folder: Path, parts: list[str]) -> None:
    for key in chosen(parts):
        valid, start, out = bias_range(key), time.perf_counter(), folder / key
        result = build(DATA / key, out, name="dut", vbe=valid.vbe, vce=valid.vce)
        problems = [problem for verification in result.all_verifications for problem in verification.problems]
        rth = [round(result.parameters.models[model].values["rth"]) for model in ("vbic", "hbt")]
        print(f"{key}: {time.perf_counter() - start:.1f} s, Rth {rth} K/W, {problems or 'verified'}", file=sys.stderr)
        for model in ("vbic", "hbt"):
            row(key, model, score(out / "ngspice/dut.lib", f"dut_{model}", key))
            if os.environ.get("REFEREE"):
                around = referee(out / "ngspice/dut.lib", f"dut_{model}", key, script="plane")
                print(f"{key}, {model}, around the range: {around}", file=sys.stderr)
        if "npn13g2_" in key or "npn13g2l_" in key:
            row(key, "macro", score(out / "ngspice/dut.lib", "dut_macro", key, **LOW_POWER))


def score_family(key: str, library: Path, name: str) -> None:
    for model in ("vbic", "hbt"):
        compiled = model == "hbt" and os.environ.get("OSDI")
        figures = score(library.with_name(f"{name}_osdi.lib") if compiled else library, f"{name}_{model}", key, True)
        row(key, model, figures, f"{ratio_to_foundry(key, figures):.2f}")


def families(folder: Path, parts: list[str]) -> None:
    for key in (key for key in chosen(parts) if key in FOUNDRY):
        name = family_of(key)
        row(key, "IHP", FOUNDRY[key], "1")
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
    if not (DATA / KEYS[0]).is_dir():
        sys.exit(f"The measurements are not at {DATA}. Run benchmarks/get_data.py, or set MODELGEN_DATA.")
    os.environ["MODELGEN_DATA"] = str(DATA)
    with tempfile.TemporaryDirectory() as scratch:
        runs[sys.argv[1]](Path(scratch), sys.argv[2:])
