"""Starting values and cross-checks for the large-signal models, from the closed forms alone."""

from dataclasses import dataclass

import numpy as np

from modelgen.extraction.direct.small_signal.biases import gather, main_temperature
from modelgen.extraction.direct.small_signal.cutoff import junction_capacitances
from modelgen.extraction.direct.small_signal.delay_times import delay_times
from modelgen.extraction.direct.small_signal.estimate import Estimate
from modelgen.extraction.direct.small_signal.forward_bias import Tee
from modelgen.extraction.direct.small_signal.shell import Measurements, Shell, extract_shell, shell_measurements
from modelgen.extraction.direct.small_signal.transit_time import transit_time
from modelgen.formulas.evidence import LineFit
from modelgen.measurements.dataset import Dataset, Kind

ZERO_BIAS = 0.026  # V
FROM_SHELL = {
    "re": "re", "rbx": "rb", "rbi": "rbi", "rcx": "rc", "lb": "lb", "lc": "lc", "le": "le",
    "cbc_share": "cbc_share", "cpc": "cpc",
}  # fmt: skip


@dataclass(frozen=True)
class SmallSignalSummary:
    """Values of the whole test structure, all its copies together, at `temperature`.

    A value is None where the data does not give it or gives an unphysical one; `notes` names the second kind.
    """

    temperature: float | None = None
    re: Estimate | None = None
    rbx: Estimate | None = None
    rbi: Estimate | None = None
    rcx: Estimate | None = None
    lb: Estimate | None = None
    lc: Estimate | None = None
    le: Estimate | None = None
    cbe: Estimate | None = None  # total at zero bias, overlap included
    cbc: Estimate | None = None
    cbc_share: Estimate | None = None  # Cbci / Cbc
    cpc: Estimate | None = None  # collector to emitter, where the substrate is not lossy
    csub: Estimate | None = None  # the junction at zero bias, in series with rsub parallel to csub_bulk
    rsub: Estimate | None = None
    csub_bulk: Estimate | None = None
    tau_f: Estimate | None = None  # from fT
    tau_b: Estimate | None = None
    tau_c: Estimate | None = None
    m: Estimate | None = None  # share of tau_b that acts as storage
    i0: Estimate | None = None  # Cbc = Cbc0 (1 - Ic/i0 (1 - Ic/itc))
    itc: Estimate | None = None
    fits: tuple[LineFit, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def estimates(self) -> dict[str, Estimate]:
        return {name: value for name, value in vars(self).items() if isinstance(value, Estimate)}


def summarise(dataset: Dataset, temperature: float | None = None) -> SmallSignalSummary:
    """Run the closed forms at one temperature, by default the one nearest 300 K. Missing data is not an error."""
    temperature = main_temperature(dataset) if temperature is None else temperature
    if temperature is None:
        return SmallSignalSummary()
    with np.errstate(all="ignore"):  # a formula that is singular at some frequency gives an outlier there
        data = shell_measurements(dataset, temperature)
        return summary_of(dataset, data, extract_shell(data))


def summary_of(dataset: Dataset, data: Measurements, shell: Shell) -> SmallSignalSummary:
    found = {name: shell.chosen(element) for name, element in FROM_SHELL.items()}
    network = shell.output.estimates
    found |= {"csub": network.get("csub1"), "csub_bulk": network.get("csub2"), "rsub": network.get("rsub")}
    fits = list(shell.fits)
    notes = [
        f"{name} = {estimate.value:.3g} from {estimate.method} is unphysical and was not used"
        for name, offered in shell.candidates.items()
        for estimate in offered
        if not estimate.physical
    ]
    if shell.law is not None:
        found |= {"i0": shell.law.i0, "itc": shell.law.itc}
        fits.append(shell.law.fit)
    if data.curve is not None:
        tee = Tee(data.curve, shell.at(data.curve))
        rc = shell.chosen("rc")
        if from_ft := transit_time(tee, shell.value("re"), None if rc is None or rc.assumed else rc.value):
            found["tau_f"] = from_ft[0]
            fits.append(from_ft[1])
        if delays := delay_times(data.curve.frequency, data.curve.ic, tee.alpha):
            fits += delays.fits
            if delays.flaw is None:
                found |= {"tau_b": delays.tau_b, "tau_c": delays.tau_c, "m": delays.m}
            else:
                values = f"τB = {delays.tau_b.value * 1e12:.3g} ps and τC = {delays.tau_c.value * 1e12:.3g} ps"
                notes.append(f"{values} were not used: {delays.flaw}")
        else:
            notes.append("τB and τC need three currents at which |α| falls with frequency")
    found |= _zero_bias_capacitances(dataset, data.temperature, shell)
    kept = {}
    for name, estimate in found.items():
        if estimate is not None and estimate.physical:
            kept[name] = estimate
        elif estimate is not None:
            notes.append(f"{name} = {estimate.value:.3g} from {estimate.method} is unphysical and was not used")
    drawable = tuple(fit for fit in fits if np.isfinite([fit.x, fit.y, fit.fitted]).all())
    return SmallSignalSummary(data.temperature, **kept, fits=drawable, notes=tuple(notes))


def _zero_bias_capacitances(dataset: Dataset, temperature: float, shell: Shell) -> dict[str, Estimate]:
    found = {}
    for cold in gather(dataset, Kind.COLD_S, temperature)[:1]:
        for index, (name, voltage, other) in enumerate((("cbe", cold.vbe, cold.vbc), ("cbc", cold.vbc, cold.vbe))):
            distance = np.abs(voltage) + 0.01 * np.abs(other)
            if not np.isfinite(distance).any():
                continue
            nearest = int(np.nanargmin(distance))
            point = cold.select(np.array([nearest]))
            trace = junction_capacitances(point, shell.at(point))[index]
            away = abs(voltage[nearest]) > ZERO_BIAS
            method = "cut-off Y" + (f" at {voltage[nearest]:.2f} V, the nearest to zero bias" if away else "")
            found[name] = Estimate(float(trace.value[0]), float(trace.spread[0]), method, assumed=bool(away))
    return found
