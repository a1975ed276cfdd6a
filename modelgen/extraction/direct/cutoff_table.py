"""Starting values from a table of fT against Ic, for a structure without S-parameters at an active bias."""

from dataclasses import replace

import numpy as np

from modelgen.extraction.direct.olavsbraten.bench import straight_line
from modelgen.extraction.direct.olavsbraten.sequence import DirectExtraction
from modelgen.formulas.evidence import StepResult
from modelgen.measurements.dataset import Tabulated

NAME = "20. Transit time from the table of fT"
# The share of the charging capacitance that each element is assumed to have at zero bias; a rough guess.
SHARES = {"cje": 0.3, "cbeo": 0.2, "cjc": 0.06, "cjep": 0.12, "cbco": 0.06, "cceo": 0.04}


def with_tabulated_transit_time(direct: DirectExtraction) -> DirectExtraction:
    """Give the card the table's transit time, and its capacitance unless a step has measured that.

    Below peak fT, 1 / (2 pi fT) = tf + (Cbe + Cbc) Vt / Ic: the charge-control delay, whose line against 1 / Ic
    gives both terms. The intercept also holds (Re + Rc) Cbc, which the joint fit takes out again.
    """
    bench = direct.bench
    tables = [table for table in bench.dataset.tables if table.quantity is Tabulated.FT and not table.second_die]
    if not tables:
        return direct
    table = min(tables, key=lambda table: abs(table.temperature - bench.tnom))
    rising = np.arange(len(table.ic)) <= max(int(table.value.argmax()), 1)
    clear = rising & (table.value > 0.25 * table.value.max())
    points = clear if clear.sum() > 1 else rising
    x, delay = 1 / table.ic[points], 1 / (2 * np.pi * table.value[points])
    slope, intercept, line = straight_line("Delay of the table", "1 / Ic (1/A)", "1 / (2 pi fT) (s)", x, delay)
    tf = float(np.clip(intercept, 0.3 * delay.min(), 0.9 * delay.min()))
    capacitance = max(slope, 0.1 * tf / x.min()) / bench.vt
    note = f"Cbe + Cbc = {capacitance:.3g} F; how it divides is assumed."
    assumed = {} if "cje" in direct.measured else {name: share * capacitance for name, share in SHARES.items()}
    step = StepResult(NAME, {"tf": tf}, note, (line,))
    return replace(direct, values={**direct.values, **assumed, **step.values}).with_steps(step)
