"""A model in another form or simulator than the one that gives the verdict: the same figures, as one check."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from modelgen.simulators.jobs import NetlistError
from modelgen.simulators.xyce import session as xyce
from modelgen.verification.results import Check, Verification

COMPILED, IN_XYCE = "compiled module in ngspice", "Xyce"  # how the names of these checks begin
EXAMPLE_STEPS = 20


def example_check(deck: Path, plugins: Sequence[Path]) -> Check:
    """Run the Gummel plot that ships beside Xyce's library: every step must give a current."""
    name = f"{IN_XYCE}: example deck"
    with tempfile.TemporaryDirectory(prefix="modelgen-") as scratch:
        copy = shutil.copytree(deck.parent, Path(scratch, "xyce")) / deck.name
        try:
            failure, _ = xyce.run_file(copy, plugins)
        except NetlistError as error:
            return Check.judge(name, False, " ".join(error.cause.split()))
        currents = xyce.read_table(copy.with_name(f"{deck.name}.prn"))[:, 2:]
    sound = int((np.isfinite(currents) & (currents != 0)).all(axis=1).sum())
    return Check.judge(name, not failure and sound >= EXAMPLE_STEPS, f"{deck.name} gives {sound} steps")


def figures_check(name: str, elsewhere: Verification, reference: Verification) -> Check:
    """Hold the other simulation to the same limits, and say how far its figures lie from the reference's."""
    gaps = {
        key: abs(value - reference.values[key]) for key, value in elsewhere.values.items() if key in reference.values
    }
    listed = ", ".join(f"{figure.name} {figure.value:.2f}" for figure in elsewhere.figures)
    solved = elsewhere.points - len(elsewhere.unsolved)
    detail = f"in {elsewhere.simulator}, {solved} of {elsewhere.points} points solved: {listed}"
    if gaps:
        widest = max(gaps, key=gaps.__getitem__)
        detail += f"; the largest difference from {reference.simulator} is {gaps[widest]:.2f}, in {widest}"
    return Check.judge(name, elsewhere.passed, "; ".join([detail, *elsewhere.problems]))
