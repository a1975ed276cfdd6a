"""See to it that the current gain is judged, or that the verdict says it was not."""

from collections.abc import Sequence

import numpy as np

from modelgen.figures.catalogue import IB_VCB_LIMIT
from modelgen.measurements.dataset import Drive, Kind
from modelgen.measurements.twoport import current_gain, s_to_y
from modelgen.verification.results import GAIN_CHECK, Check, Reading, SweepComparison

VCB_SPAN = 0.5  # V above the lowest Vcb at which Ib was measured
LOWEST_FREQUENCIES = 5
FLAT = 0.7  # h21 shows the gain where its real part is at least this share of its size


def judge_gain(comparisons: Sequence[SweepComparison], readings: Sequence[Reading], limit: float) -> list[Check]:
    """Hold Ib to `limit`, in percent, wherever no figure holds the gain. There is no check if one does.

    `gummel_ib` leaves out high Vcb, output curves and the biases of S-parameters, which may be all there is.
    """
    if any(c.scored.ib.any() or (c.measured.drive is Drive.IB and c.scored.ic.any()) for c in comparisons):
        return []
    if any(reading.name == "gain_table" for reading in readings):
        return []
    columns = [np.empty((0, 5))]
    for comparison in (c for c in comparisons if c.measured.kind is not Kind.COLD_S):
        data, model = comparison.measured, comparison.simulated
        points = comparison.scored.any & data.ib_ok & data.ic_ok & (data.ic > 0) & model.solved
        vcb = np.where(np.isfinite(data.vbe), -data.vbc, data.vce - model.vbe)
        columns.append(np.column_stack([vcb, data.ib, data.ic, model.ib, model.ic])[points])
    rows = np.concatenate(columns)
    if not len(rows):
        return [_by_h21(comparisons, limit)]
    vcb, ib, ic, model_ib, model_ic = rows[rows[:, 0] <= max(IB_VCB_LIMIT, rows[:, 0].min() + VCB_SPAN)].T
    # Avalanche can take Ib through zero, so no point counts as having a higher gain than the usual one.
    usual = float(np.median(np.abs(ib) / ic))
    errors = 100 * (model_ib / model_ic - ib / ic) / np.maximum(np.abs(ib) / ic, usual)
    rms = float(np.sqrt(np.mean(errors**2)))
    detail = (
        f"Ib/Ic is {rms:.3g} % off at {len(ib)} points from Vcb = {vcb.min():.2g} V (limit {limit:g} %, as gummel_ib); "
        f"the gain is {np.median(model_ic / model_ib):.4g} simulated and {np.median(ic / ib):.4g} measured"
    )
    return [Check.judge(GAIN_CHECK, rms <= limit, detail)]


def _by_h21(comparisons: Sequence[SweepComparison], limit: float) -> Check:
    """Judge h21 at the lowest frequencies. Where S11 is near one it scatters, so the median error counts."""
    errors: list[float] = []
    for comparison in comparisons:
        data, model = comparison.measured.s, comparison.simulated.s
        if comparison.measured.kind is Kind.ACTIVE_S and data is not None and model is not None:
            points = comparison.scored.s & comparison.simulated.solved
            measured, simulated = (current_gain(s_to_y(s[points, :LOWEST_FREQUENCIES])) for s in (data, model))
            flat = measured[:, 0].real > FLAT * np.abs(measured[:, 0])
            errors += list(100 * np.abs(np.median(np.abs(simulated / measured), axis=1) - 1)[flat])
    if not errors:
        return Check.skip(GAIN_CHECK, "no scored point has both Ib and Ic above the noise floor")
    error = float(np.median(errors))
    detail = f"h21 at the lowest frequencies is {error:.2g} % off, as the median of {len(errors)} biases"
    return Check.judge(GAIN_CHECK, error <= limit, f"{detail} (limit {limit:g} %, as gummel_ib)")
