"""Steps 9 and 10: junction capacitances from cold S-parameters or CV curves."""

import numpy as np

from modelgen.extraction.direct.curve_fit import fit_curve
from modelgen.extraction.direct.olavsbraten.bench import Bench, Values, evidence, skipped
from modelgen.formulas.evidence import LineFit, StepResult
from modelgen.measurements.bands import sound_frequencies
from modelgen.measurements.capacitance import branch_capacitance
from modelgen.measurements.dataset import Kind
from modelgen.measurements.twoport import s_to_y
from modelgen.physics import Floats

OVERLAP_SHARE = 0.2  # of a zero-bias capacitance, until its bias dependence says otherwise
MEASUREMENT = "S-parameters with both junctions off, against Vbe and against Vce, or CV curves"


def capacitance_curve(bench: Bench, junction: str) -> tuple[Floats, Floats]:
    """Return the forward voltage and capacitance of junction "be", "bc" or "cs", by ascending voltage."""
    parts = [(c.voltage, c.capacitance) for c in bench.dataset.capacitances if c.junction == junction]
    for sweep in bench.sweeps(Kind.COLD_S):
        assert sweep.frequency is not None and sweep.s is not None
        sound = sound_frequencies(sweep)
        low = sound[sweep.frequency[sound] <= np.quantile(sweep.frequency[sound], 0.4)]  # below the series R and L
        voltage = {"be": sweep.vbe, "bc": sweep.vbc, "cs": np.nan_to_num(sweep.vse) - sweep.vce}[junction]
        capacitance = branch_capacitance(junction, s_to_y(sweep.s[:, low]), sweep.frequency[low])
        parts.append((voltage, np.median(capacitance, axis=1)))
    if not parts:
        return np.empty(0), np.empty(0)
    voltage, capacitance = map(np.concatenate, zip(*parts, strict=True))
    keep = (capacitance > 0) & (voltage < 0.6 * bench.material.collector_potential)
    levels, level = np.unique(voltage[keep].round(3), return_inverse=True)
    return levels, np.array([np.median(capacitance[keep][level == k]) for k in range(len(levels))])


def zero_bias(bench: Bench, values: Values) -> StepResult:
    name = "9. Cold S-parameters, zero bias"
    total = {}
    for junction in ("be", "bc", "cs"):
        voltage, capacitance = capacitance_curve(bench, junction)
        if len(voltage):
            total[junction] = float(np.interp(0.0, voltage, capacitance))
    if not total:
        return skipped(name, MEASUREMENT)
    found: dict[str, float] = {}
    if "be" in total:
        found |= {"cje": (1 - OVERLAP_SHARE) * total["be"], "cbeo": OVERLAP_SHARE * total["be"]}
    if "bc" in total:
        found |= _split_cbc(bench, (1 - OVERLAP_SHARE) * total["bc"]) | {"cbco": OVERLAP_SHARE * total["bc"]}
    if "cs" in total:
        junction_share = 1 - OVERLAP_SHARE if bench.material.substrate_junction else 0.0
        found |= {"cjcp": junction_share * total["cs"], "cceo": (1 - junction_share) * total["cs"]}
    estimates = bench.small_signal.estimates
    for parameter, element in (("lb", "lb"), ("lc", "lc"), ("le0", "le"), ("rsub", "rsub"), ("csub", "csub_bulk")):
        if element in estimates and values[parameter] > 0:
            found[parameter] = max(estimates[element].value, 0.2 * values[parameter])
    return StepResult(name, found)


def _split_cbc(bench: Bench, junction: float) -> dict[str, float]:
    estimate = bench.small_signal.cbc_share
    share = 0.3 if estimate is None else float(np.clip(estimate.value / (1 - OVERLAP_SHARE), 0.1, 0.8))
    return {"cjc": share * junction, "cjep": (1 - share) * junction}


def junction_law(title: str, voltage: Floats, capacitance: Floats, potential: float) -> tuple[Floats, LineFit]:
    """Fit C = overlap + Cj / (1 - V/P)^M and return (overlap, Cj, P, M)."""
    size = np.interp(0.0, voltage, capacitance)
    start = np.array([OVERLAP_SHARE, 1 - OVERLAP_SHARE, potential, 0.33])

    def model(x: Floats) -> Floats:
        return size * (x[0] + x[1] * (1 - voltage / x[2]) ** -x[3])

    def fit(pull: float) -> Floats:
        return fit_curve(
            lambda x: np.concatenate([model(x) / capacitance - 1, pull * (x - start) / [0.3, 0.3, 0.1, 0.15]]),
            start,
            [0.02, 0.05, max(0.7 * potential, voltage.max() + 0.05), 0.05],
            [0.9, 2, 1.4 * potential, 0.8],
        )

    # The four trade against each other, so noise is met with a pull towards usual values of its own size.
    x = fit(float(np.std(model(fit(1e-4)) / capacitance - 1)) + 1e-6)
    return x * [size, size, 1, 1], evidence(title, "V (V)", "C (F)", voltage, capacitance, model(x))


def bias_dependence(bench: Bench, values: Values) -> StepResult:
    name = "10. Cold S-parameters against bias"
    laws = [("be", "cbeo", "cje", "pe", "me"), ("bc", "cbco", "cjc", "pc", "mc")]
    if bench.material.substrate_junction:
        laws.append(("cs", "cceo", "cjcp", "ps", "ms"))
    usual = {"pe": bench.material.emitter_potential, "pc": bench.material.collector_potential, "ps": 0.7}
    found: dict[str, float] = {}
    lines = []
    for junction, *parameters in laws:
        voltage, capacitance = capacitance_curve(bench, junction)
        if len(voltage) >= 4 and np.ptp(voltage) > 0.3:
            law, line = junction_law(f"C{junction} against voltage", voltage, capacitance, usual[parameters[2]])
            found |= dict(zip(parameters, map(float, law), strict=True))
            lines.append(line)
    if "cjc" in found:
        found |= _split_cbc(bench, found["cjc"])
    return StepResult(name, found, "", tuple(lines)) if found else skipped(name, MEASUREMENT)
