"""What loads the collector in cut-off: Yang's substrate network, or Johansen's overlap capacitance."""

from dataclasses import dataclass, field

import numpy as np

from modelgen.extraction.direct.small_signal.biases import BiasSpectra
from modelgen.extraction.direct.small_signal.circuit import (
    Circuit,
    column,
    entries,
    lead,
    substrate_admittance,
    with_emitter,
    with_output,
    with_series,
    without_port_leads,
)
from modelgen.extraction.direct.small_signal.estimate import (
    Estimate,
    median,
    over_bias,
    regress,
    regress_with_pole,
    scatter,
)
from modelgen.physics import Complexes, Floats

SMALLEST_FALL = 0.1  # of the output capacitance over the band


@dataclass(frozen=True, eq=False)
class OutputNetwork:
    """Either cpc, or csub1, csub2 and rsub at zero bias. A substrate is also kept against its voltage."""

    estimates: dict[str, Estimate] = field(default_factory=dict)
    vcs: Floats | None = None
    against_voltage: dict[str, Floats] = field(default_factory=dict)

    def at(self, points: BiasSpectra) -> dict[str, Floats | float]:
        if self.vcs is None:
            return {name: estimate.value for name, estimate in self.estimates.items()}
        return {name: np.interp(points.vcs, self.vcs, values) for name, values in self.against_voltage.items()}


def has_substrate(cold: BiasSpectra, rc: float | None) -> bool:
    """Tell whether the collector's load is lossy.

    Behind a plain capacitor the collector arm of the cut-off T has a resistance below Rc. A conducting substrate
    raises it well above. Where Rc is unknown, the input resistance stands in as its largest plausible value.
    """
    lower = slice(len(cold.frequency) // 6, len(cold.frequency) // 2 + 1)
    y11, y12, y21, y22 = (y[:, lower] for y in entries(cold.y))
    jw, across = cold.jw[lower], (y12 + y21) / 2
    y22 = y22 - jw * median((y22 + across).imag / jw.imag)[:, None]
    det = y11 * y22 - across**2
    arm, input_resistance = (float(median(median((y / det).real))) for y in (y11 + across, y22))
    return arm > (input_resistance if rc is None else rc + 0.25 * input_resistance)


def _leftover(cold: BiasSpectra, shell: Circuit) -> Complexes:
    """Return the output admittance that the shell and the transistor leave unexplained.

    Yang takes Y22 + Y12 for the substrate's. That ignores the current which Cµ sends through Cπ; without Re, a
    transistor of capacitors and Rbb has Y22 + Y12 = jw Cµ Rbb (Y11 + Y12), and this is taken off here.
    """
    jw = cold.jw
    y = with_output(without_port_leads(cold.y, shell, jw), -substrate_admittance(shell, jw))
    y11, y12, y21, y22 = entries(with_emitter(y, -lead(shell, "e", jw)))
    across = (y12 + y21) / 2
    # With D = 1 + jw pole and pole = Rbb (Cπ + Cµ): Y11 + Y12 = jw Cπ / D, Y12 = -jw Cbc + (jw)^2 Cµ pole / D.
    own = y11 + across
    cbe, pole = regress(own, [jw, -jw * own])
    denominator = 1 + jw * pole[:, None]
    cbc, product = regress(across, [-jw, jw**2 / denominator])
    cmu = np.clip(np.nan_to_num(product / pole), 0.0, np.abs(cbc))  # only sizes the correction
    return y22 + across - jw * (cmu * pole / (cbe + cmu))[:, None] * own


def overlap_capacitance(cold: BiasSpectra, shell: Circuit) -> OutputNetwork:
    """Return Cpc, improving on the value in `shell`."""
    extra = regress(_leftover(cold, shell).imag, [cold.jw.imag, cold.jw.imag**3])[0]
    return OutputNetwork({"cpc": over_bias(column(shell, "cpc")[:, 0] + extra, "cut-off Y22 + Y12")})


def substrate_network(
    cold: BiasSpectra, shell: Circuit, *, rc_known: bool, corrected: bool = True
) -> OutputNetwork | None:
    """Return Csub1 in series with Rsub parallel to Csub2, improving on the network in `shell`.

    Ysub = jw Csub1 (1 + jw tz) / (1 + jw tp), with tz = Rsub Csub2 and tp = Rsub (Csub1 + Csub2). An error in Rc adds
    a loss that rises as w^2, which is fitted and dropped unless `rc_known`. Without `corrected`, Ysub is Y22 + Y12
    as printed.

    The result is None unless most biases give positive elements and a fall of capacitance that clears the noise.
    """
    jw = cold.jw
    if corrected:
        y = substrate_admittance(shell, jw) + _leftover(cold, shell)
    else:
        _, y12, _, y22 = entries(with_series(cold.y, -lead(shell, "b", jw), -lead(shell, "c", jw)))
        y = y22 + y12
    top = jw.imag[-1]
    weight = 1 / (jw.imag + top / 20)  # fit the capacitance, except where the frequency is too low to measure it
    columns = [weight * jw**power for power in range(1, 3 if rc_known else 4)]
    junction, product, *extra, pole = regress_with_pole(weight * y, columns, jw, passes=4)
    zero = (product - (extra[0] / pole if extra else 0.0)) / junction
    fall = (1 - zero / pole) * (top * pole) ** 2 / (1 + (top * pole) ** 2)
    resistance = (pole - zero) / junction
    fitted = sum(c[:, None] * term for c, term in zip((junction, product, *extra), columns, strict=True))
    noise = median(np.abs((y - fitted / weight / (1 + jw * pole[:, None])) / jw)) / junction
    sound = (pole > 0) & (zero > 0) & (fall > np.maximum(SMALLEST_FALL, 4 * noise))
    sound &= np.abs(np.log(junction / median(junction))) < 1
    sound &= (cold.vcs <= median(cold.vcs)) | (junction < 1.25 * median(junction))  # reverse bias cannot raise it
    if sound.mean() <= 0.5:
        return None
    vcs = cold.vcs[sound].round(2)
    levels = np.unique(vcs)
    found = {"csub1": junction[sound], "csub2": (zero / resistance)[sound], "rsub": resistance[sound]}
    curves = {name: np.array([median(values[vcs == level]) for level in levels]) for name, values in found.items()}
    estimates = {
        name: Estimate(float(np.interp(0.0, levels, curve)), float(scatter(found[name])), "cut-off Y22 + Y12")
        for name, curve in curves.items()
    }
    return OutputNetwork(estimates, levels, curves)
