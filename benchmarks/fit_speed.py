"""One iteration of the VBIC fit, on the engine and in the usual way, side by side.

python benchmarks/fit_speed.py FOLDER [--vbe LO HI --vce LO HI]

The usual way has the same residuals, variables and optimizer, but asks ngspice through PySpice for every evaluation
and takes forward differences. It is written for speed: one simulator process for the whole fit, one netlist for all
the biases of a drive, and S-parameters at only the frequencies that the residuals use. Only a few of its iterations
are timed.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from modelgen.emit.ngspice import library
from modelgen.extraction.assemble import assemble
from modelgen.extraction.fit.joint_fit import DC_NEEDS, JointFit
from modelgen.extraction.fit.model_fit import structures
from modelgen.extraction.fit.observations import Observations
from modelgen.extraction.fit.optimizer import Evaluation, Linearisation, Objective, minimise
from modelgen.extraction.fit.problem import Problem
from modelgen.extraction.fit.residuals import Residuals
from modelgen.extraction.fit.start import start_fit
from modelgen.extraction.fit.variables import Variables
from modelgen.extraction.plan import Plan
from modelgen.families.registry import FAMILIES
from modelgen.figures.figure import Solution
from modelgen.formulas.values import ModelValues, Origin, Value
from modelgen.physics import ZERO_CELSIUS
from modelgen.pipeline.choices import Choices
from modelgen.pipeline.extract import plan_for
from modelgen.recipe.loading import load_recipe
from modelgen.simulators.ngspice import session as ngspice

STEP = 3e-3  # in prior spreads; well above ngspice's tolerance
VECTORS = ("i(vb0)", "i(vb1)", "i(vc0)", "i(vc1)")


def simulate(path: Path, seen: Observations, tnom: float) -> tuple[np.ndarray, np.ndarray]:
    """Return what the engine returns: Vbe, Ib and Ic at every bias, and Y at the first ones."""
    biases, hertz = seen.biases, seen.frequency
    head = ["fit", ngspice.include(path), f".temp {tnom - ZERO_CELSIUS}", ".options reltol=1e-5"]
    terminals = np.zeros((len(biases), 3))
    for drive, source in enumerate(("vb b 0 0", "ib 0 b 0")):
        points, forced = np.flatnonzero(biases.drive == drive), (biases.vbe, biases.ib)[drive]
        vectors = ("v(b)", "i(vc)") if drive else ("v(b)", "i(vc)", "i(vb)")
        jobs = [
            ngspice.Job("op", vectors, (f"alter {source[:2]} {forced[k]}", f"alter vc {biases.vce[k]}")) for k in points
        ]
        results = ngspice.run("\n".join([*head, source, "vc c 0 0", "x1 c b 0 0 dut_vbic", ".end"]), jobs)
        for k, result in zip(points, results, strict=True):
            if not result.ok:
                raise SystemExit(
                    f"ngspice failed at Vbe {biases.vbe[k]:g} V, Vce {biases.vce[k]:g} V: {result.failure}"
                )
            terminals[k] = result["v(b)"][0], forced[k] if drive else -result["i(vb)"][0], -result["i(vc)"][0]
    ports = [f"vb{p} b{p} 0 0 ac {1 - p}\nvc{p} c{p} 0 0 ac {p}\nx{p} c{p} b{p} 0 0 dut_vbic" for p in (0, 1)]
    jobs = []
    for k, row in enumerate(hertz):
        settings = tuple(
            f"alter v{n}{p} {v[k]}" for n, v in (("b", terminals[:, 0]), ("c", biases.vce)) for p in (0, 1)
        )
        jobs.append(ngspice.Job(f"ac lin {2 * len(row)} {row.min()} {row.max()}", ("frequency", *VECTORS), settings))
    results = ngspice.run("\n".join([*head, *ports, ".end"]), jobs)
    if not all(result.ok for result in results):
        raise SystemExit("ngspice failed in AC")
    y = [
        [np.interp(row, r["frequency"].real, -r[name]) for name in VECTORS]
        for row, r in zip(hertz, results, strict=True)
    ]
    return terminals, np.moveaxis(np.array(y), 1, 2).reshape(*hertz.shape, 2, 2)


def usual_objective(plan: Plan, fit: JointFit, variables: Variables, seen: Observations, folder: Path) -> Objective:
    empty = assemble(plan, {})

    def residuals(z: np.ndarray) -> np.ndarray:
        values = {name: Value(value, Origin.FITTED) for name, value in (fit.values | variables.values(z)).items()}
        (folder / "dut.lib").write_text(library(replace(empty, models={"vbic": ModelValues(values)})))
        simulated = simulate(folder / "dut.lib", seen, plan.tnom)
        return Residuals(seen, Solution(*simulated), np.ones(len(seen.biases), dtype=bool)).vector

    def objective(z: np.ndarray) -> Evaluation | None:
        here = residuals(z)

        def linearise() -> Linearisation:
            columns = [(residuals(z + STEP * unit) - here) / STEP for unit in np.eye(len(z))]
            return Linearisation(np.column_stack(columns), objective)

        return Evaluation(here, linearise)

    return objective


def seconds_per_iteration(objective: Objective, variables: Variables, start: np.ndarray, iterations: int) -> float:
    """Time from one Jacobian to the next, which leaves out each side's set-up."""
    marks = []

    def timed(objective: Objective, z: np.ndarray) -> Evaluation | None:
        point = objective(z)

        def linearise() -> Linearisation:
            if len(marks) == iterations + 1:
                raise StopIteration
            linear = point.linearise()
            marks.append(time.perf_counter())
            print(f"  cost {point.residuals @ point.residuals:.4g}", flush=True)
            return Linearisation(linear.jacobian, partial(timed, linear.objective))

        return point and Evaluation(point.residuals, linearise)

    try:
        minimise(partial(timed, objective), 800, start, (variables.lower, variables.upper), iterations)
    except StopIteration:
        print("  stopped")
    return float(np.mean(np.diff(marks)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--vbe", type=float, nargs=2)
    parser.add_argument("--vce", type=float, nargs=2)
    arguments = parser.parse_args()
    plan = plan_for(load_recipe(arguments.folder), Choices("dut", ["vbic"], arguments.vbe, arguments.vce))
    family = FAMILIES["vbic"]
    fit, [structure] = start_fit(plan, family).fits[0], structures(plan, family, None, rf=True)
    fit.refine(structures(plan, family, None, rf=False), 4, lambda row: row.needs in DC_NEEDS)  # as a build begins
    variables = Variables(fit.free, fit.prior)
    start, seen = variables.at(fit.values), structure.seen
    print(f"{len(start)} parameters, {len(seen.biases)} biases, {len(seen.frequency)} of them with S-parameters")
    engine = Problem(family.model, [structure], plan.tnom, fit.values, variables, variables.names)
    ours = seconds_per_iteration(engine, variables, start, 10)
    with tempfile.TemporaryDirectory() as scratch:
        usual = seconds_per_iteration(usual_objective(plan, fit, variables, seen, Path(scratch)), variables, start, 2)
    print(f"engine {ours:.3f} s, ngspice in the loop {usual:.1f} s per iteration: {usual / ours:.0f} times faster")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
