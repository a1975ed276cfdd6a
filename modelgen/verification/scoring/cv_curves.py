"""Simulate the curves of a CV meter, which none of the figures covers."""

from collections.abc import Sequence

import numpy as np

from modelgen.measurements.capacitance import METER_FREQUENCY, branch_capacitance, meter_biases, scored_readings
from modelgen.measurements.dataset import CapacitanceSweep
from modelgen.measurements.twoport import s_to_y
from modelgen.physics import Floats
from modelgen.simulators.biases import Solver, solve_sweeps
from modelgen.verification.results import Check

CHECK = "CV curves"


def simulate_curves(solve: Solver, curves: Sequence[CapacitanceSweep]) -> tuple[Floats, ...]:
    """Return each curve's simulated capacitance, NaN where a reading is not scored or was not solved."""
    found = []
    for curve in curves:
        readings, simulated = scored_readings(curve), np.full(len(curve.voltage), np.nan)
        [result] = solve_sweeps(solve, [meter_biases(curve, readings)])
        assert result.s is not None
        with np.errstate(invalid="ignore"):
            simulated[readings] = branch_capacitance(curve.junction, s_to_y(result.s[:, 0]), METER_FREQUENCY)
        found.append(simulated)
    return tuple(found)


def judge_curves(curves: Sequence[CapacitanceSweep], simulated: Sequence[Floats], limit: float) -> list[Check]:
    """Hold each junction's RMS error to `limit`, in percent. There is no check without a scored reading."""
    errors: dict[str, list[float]] = {}
    for curve, model in zip(curves, simulated, strict=True):
        for k in scored_readings(curve):
            errors.setdefault(curve.junction, []).append(100 * (model[k] / curve.capacitance[k] - 1))
    if not errors:
        return []
    every = np.concatenate(list(errors.values()))
    if unsolved := int(np.isnan(every).sum()):
        return [Check.judge(CHECK, False, f"{unsolved} of {len(every)} biases unsolved")]
    rms = {junction: float(np.sqrt(np.mean(np.square(each)))) for junction, each in errors.items()}
    listed = ", ".join(f"C{junction} {value:.3g} %" for junction, value in rms.items())
    return [Check.judge(CHECK, max(rms.values()) <= limit, f"RMS error of {listed} (limit {limit:g} %, as s_cold)")]
