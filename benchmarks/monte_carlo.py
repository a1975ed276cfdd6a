"""Gain and fT of a library's subcircuit in ngspice, once or over Monte Carlo runs."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from modelgen.physics import Floats
from modelgen.simulators.ngspice import session as ngspice

FREQUENCY = 2e9
DECK = """Gain at 1 mA and fT at {current:g} A of emitter current, with Vcb = 1.2 V
{library}
.temp 25
vc1 c1 0 1.2
vb1 b1 0 0
ie1 e1 0 1e-3
x1 c1 b1 e1 e1 {subcircuit}
vc2 c2 0 1.2
vb2 b2 0 0 ac 1
ie2 e2 0 {current}
ce2 e2 0 1e-3
x2 c2 b2 e2 e2 {subcircuit}
.options reltol=1e-6
.end
"""


def gain_and_ft(
    library: Path, section: str | None, subcircuit: str, seeds: Iterable[int] = (1,), current: float = 5e-3
) -> Floats:
    """Return one row for each seed."""
    deck = DECK.format(library=ngspice.include(library, section), subcircuit=subcircuit, current=current)
    jobs = []
    for seed in seeds:
        jobs.append(ngspice.Job("op", ("i(vc1)", "i(vb1)"), (f"setseed {seed}", "mc_source")))
        jobs.append(ngspice.Job(f"ac lin 1 {FREQUENCY} {FREQUENCY}", ("i(vc2)", "i(vb2)")))
    results = ngspice.run(deck, jobs)
    if failed := [result for result in results if not result.ok]:
        raise RuntimeError(f"{len(failed)} analyses of {subcircuit} failed: {failed[0].failure} {failed[0].log}")
    return np.array(
        [
            (dc["i(vc1)"][0] / dc["i(vb1)"][0], FREQUENCY / (ac["i(vb2)"][0] / ac["i(vc2)"][0]).imag)
            for dc, ac in zip(results[::2], results[1::2], strict=True)
        ]
    )
