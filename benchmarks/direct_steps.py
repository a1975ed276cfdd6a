"""What the direct steps contribute to the hbt model: python benchmarks/direct_steps.py

Each device is fitted from the direct steps, from the same without Kerai's delays and Johansen's law of Cbc, and from
the material's priors alone. The engine scores the fits. The GaAs device is simulated, so its delays are known.
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from held_out import bias_range
from known_devices import GAAS_RANGE, circuit_of, engine_dataset, paper
from shared_data import DATA

from modelgen.api import load_dataset
from modelgen.errors import ExtractionError
from modelgen.extraction.assemble import assemble
from modelgen.extraction.direct.olavsbraten.priors import assumed_card
from modelgen.extraction.direct.small_signal.summary import SmallSignalSummary
from modelgen.extraction.fit.model_fit import fit_model
from modelgen.extraction.plan import Plan, make_plan
from modelgen.extraction.request import Request
from modelgen.figures.catalogue import FIGURES
from modelgen.measurements.bands import spot_band
from modelgen.verification.agreement.engine import engine_sweep

SCORED = ("gummel_ic", "gummel_ib", "output_ic", "s_hot", "s_cold", "ft", "fmax")


def without_small_signal(plan: Plan) -> Plan:
    bench = replace(plan.direct.bench)
    vars(bench)["small_signal"] = SmallSignalSummary()
    return replace(plan, direct=replace(plan.direct, bench=bench))


def from_priors(plan: Plan) -> Plan:
    card = assumed_card(plan.direct.bench)
    card |= {"ibei": card["is"] / 100, "iben": card["is"], "ibci": card["is"] / 30}
    results = {name: replace(step, values={}) for name, step in plan.direct.results.items()}
    return without_small_signal(replace(plan, direct=replace(plan.direct, values=card, results=results)))


def cells(plan: Plan) -> list[str]:
    start = time.process_time()
    try:
        result = assemble(plan, {"hbt": fit_model(plan, "hbt")})
    except ExtractionError:
        return ["no solution"]
    seconds, [dataset], valid = time.process_time() - start, plan.request.datasets, plan.request.bias_range
    errors = {name: [] for name in SCORED}
    for sweep in filter(len, (sweep.select(valid.holds(sweep)) for sweep in dataset.sweeps)):
        simulated = engine_sweep(circuit_of(result), sweep).as_sweep(sweep)
        for name in SCORED:
            if (points := FIGURES[name].points(sweep, valid)).any():
                errors[name] += list(FIGURES[name].quantity.errors(sweep, simulated, points, spot_band(dataset)).flat)
    values = result.models["hbt"].values
    scores = [np.sqrt(np.mean(np.square(found))) for found in errors.values()]
    return [f"{value:.2f}" for value in (*scores, 1e12 * values["tb"], 1e12 * values["tc"])] + [f"{seconds:.1f}"]


if __name__ == "__main__":
    devices = {"GaAs, simulated": (engine_dataset(paper("hbt", tb=1e-12, tf=1e-12)), GAAS_RANGE)}
    devices |= {key: (load_dataset(DATA / key), bias_range(key)) for key in ("ihp_sg13g2/npn13g2_T03", "inp_dhbt")}
    print("| Device | Start |", " | ".join(SCORED), "| tb, ps | tc, ps | CPU s |")
    for device, (dataset, valid) in devices.items():
        plan = make_plan(Request("dut", (dataset,), valid, ("hbt",)))
        starts = {"direct steps": plan, "without Kerai and Johansen": without_small_signal(plan)}
        for title, start in (starts | {"priors alone": from_priors(plan)}).items():
            print("|", " | ".join([Path(device).name, title, *cells(start)]), "|", flush=True)
