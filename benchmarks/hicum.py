"""Extract the HICUM model with no recipe, and score the emitted card with the independent scorers.

python benchmarks/hicum.py devices [PART ...]  each public device, or those whose name holds a PART
python benchmarks/hicum.py known               simulated measurements of a known card at -40, 27 and 125 C
python benchmarks/hicum.py speed [PART ...]    the CPU time of the fit, beside that of hbt

All but `speed` need the scorers beside the data. NGSPICE names another ngspice program for them.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from accuracy import chosen
from held_out import bias_range
from shared_data import DATA, SHARED, device

from modelgen.api import extract, generate
from modelgen.extraction.fit.model_fit import fit_model
from modelgen.physics import ZERO_CELSIUS
from modelgen.pipeline.choices import Choices
from modelgen.pipeline.extract import plan_for
from modelgen.recipe.loading import load_recipe

WINDOW = ["gummel_ic", "gummel_ib", "output_ic", "output_vb_mV", "s_hot", "s_cold", "ft", "fmax"]
PLANE = ["knee_ic", "knee_ib", "high_ic", "high_ib", "high_ft", "early"]
KNOWN = DATA / "virtual/sige_hicum.lib"
DETERMINED = 0.025  # the relative uncertainty up to which a value should come back within 5 %


def scorer(name: str, *arguments: object) -> dict[str, float]:
    command = [sys.executable, str(SHARED / "referee" / f"{name}.py"), *map(str, arguments)]
    return json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout or "{}")


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def devices(folder: Path, parts: list[str]) -> None:
    row("Device", *WINDOW, *PLANE, "unsolved")
    for key in chosen(parts):
        valid, out = bias_range(key), folder / key
        generate(extract(DATA / key, name="dut", models=["hicum"], vbe=valid.vbe, vce=valid.vce, jobs=1), out)
        model = (out / "ngspice/dut.lib", "dut_hicum")
        bench = (*model, DATA / key, "--temp", device(key)["temp"], "--vbe", *valid.vbe, "--vce", *valid.vce)
        inside, around = scorer("referee", *bench), scorer("plane", *bench)
        figures = [inside.get(name, "") for name in WINDOW] + [around.get(name, "") for name in PLANE]
        row(Path(key).name, *figures, inside["unsolved"] + around["unsolved"])
        if key.endswith("npn13g2_T03"):
            print("over temperature:", scorer("published", *model, DATA / "ihp_plots/npn13g2"), file=sys.stderr)


def known(folder: Path, parts: list[str]) -> None:
    for celsius in (-40, 27, 125):
        scorer("virtual", KNOWN, "truth", folder / f"data/{celsius}", "--temp", celsius)
    parameters = extract(folder / "data", name="dut", models=["hicum"], jobs=1)
    generate(parameters, folder / "out")
    row("Card", "C", *WINDOW, "unsolved")
    for celsius in (-40, 27, 125):
        valid = parameters.bias_range.at(celsius + ZERO_CELSIUS)
        bench = (folder / f"data/{celsius}", "--temp", celsius, "--vbe", *valid.vbe, "--vce", *valid.vce)
        for library, name in ((folder / "out/ngspice/dut.lib", "dut_hicum"), (KNOWN, "truth")):
            figures = scorer("referee", library, name, *bench)
            row(name, celsius, *(figures[figure] for figure in WINDOW), figures["unsolved"])
    truth = {name: float(value) for name, value in re.findall(r"(\w+)=(\S+)", KNOWN.read_text())}
    truth |= {
        "is": truth["c10"] / truth["qp0"], "vavl": truth["qavl"] / truth["cjci0"], "rsub": truth["rsu"],
        "ea": truth["vgb"] * truth["mcf"], "eaie": truth["vge"] * truth["mbei"], "csub": truth["csu"],
        "fdt0h": truth["dt0h"] / truth["t0"], "ftbvl": truth["tbvl"] / truth["t0"],
    }  # fmt: skip
    row("Parameter", "Found over true", "Uncertainty, %")
    for name, found in parameters.models["hicum"].parameters.items():
        if truth.get(name) and found.uncertainty and (doubt := found.uncertainty / abs(found.value)) < DETERMINED:
            row(name, f"{found.value / truth[name]:.3f}", f"{100 * doubt:.1f}")


def speed(folder: Path, parts: list[str]) -> None:
    row("Device", "hicum, s", "hbt, s")
    for key in chosen(parts):
        valid, seconds = bias_range(key), []
        plan = plan_for(load_recipe(DATA / key), Choices(vbe=valid.vbe, vce=valid.vce))
        for model in ("hicum", "hbt"):
            start = time.process_time()
            fit_model(plan, model)
            seconds.append(f"{time.process_time() - start:.1f}")
        row(Path(key).name, *seconds)


if __name__ == "__main__":
    runs = {run.__name__: run for run in (devices, known, speed)}
    if len(sys.argv) < 2 or sys.argv[1] not in runs:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        runs[sys.argv[1]](Path(scratch), sys.argv[2:])
