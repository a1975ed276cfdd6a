"""Tell the material system from the measurements, for a user who did not name it."""

import numpy as np

from modelgen.extraction.direct.olavsbraten.active import total_delay
from modelgen.extraction.direct.olavsbraten.bench import Bench
from modelgen.extraction.direct.olavsbraten.gummel import steepest_line
from modelgen.formulas.materials import MATERIALS, Material
from modelgen.measurements.dataset import BiasRange, Dataset


def infer_material(dataset: Dataset, tnom: float, bias_range: BiasRange) -> tuple[Material, str]:
    """Return the likeliest material and the reason."""
    bench = Bench(dataset, MATERIALS["si"], tnom, bias_range)
    curve = bench.forward_gummel()
    if curve is None:
        return MATERIALS["sige"], "assumed: no Gummel data to tell it from"
    line = steepest_line("", curve.vbe, curve.ic, bench.vt)
    turn_on = line.ideality * bench.vt * np.log(curve.ic.max() / 100 / line.saturation)
    turn_on += 1.5e-3 * (tnom - 300)  # as it would be at room temperature
    based = curve.ib_ok & (curve.ib > 0)
    gain = float(np.quantile(curve.ic[based] / curve.ib[based], 0.9)) if based.any() else np.nan
    ft = 1 / (2 * np.pi * total_delay(bench)[1].min(initial=np.inf))
    if turn_on > 0.97:
        name = "gaas"
    elif not gain > 90 and (ft > 100e9 or turn_on < 0.55 or (line.ideality > 1.1 and gain > 10)):
        name = "inp"
    else:
        name = "sige" if ft > 35e9 or gain > 200 else "si"
    seen = [f"turn-on at {turn_on:.2f} V", f"ideality {line.ideality:.2f}"]
    seen += [f"gain {gain:.3g}"] * bool(based.any()) + [f"fT {ft / 1e9:.3g} GHz"] * bool(ft)
    return MATERIALS[name], f"inferred from {', '.join(seen)}"
