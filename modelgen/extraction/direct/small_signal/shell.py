"""The bias-independent elements: run every method the data allows, and take the best physical result of each.

Each method needs elements that another finds, so they are repeated until the values settle.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from modelgen.extraction.direct.small_signal import forward_bias
from modelgen.extraction.direct.small_signal.biases import BiasSpectra, gather, reference_curve
from modelgen.extraction.direct.small_signal.circuit import SERIES
from modelgen.extraction.direct.small_signal.cutoff import Star, cutoff_star
from modelgen.extraction.direct.small_signal.estimate import Estimate, median, over_bias
from modelgen.extraction.direct.small_signal.forward_bias import BaseSplit, CapacitanceLaw, Tee
from modelgen.extraction.direct.small_signal.output_network import (
    OutputNetwork,
    has_substrate,
    overlap_capacitance,
    substrate_network,
)
from modelgen.extraction.direct.small_signal.saturation import hardest_driven, saturated_leads
from modelgen.formulas.evidence import LineFit
from modelgen.measurements.dataset import Dataset, Kind
from modelgen.physics import Floats, thermal_voltage

MOST_ROUNDS = 10
SETTLED = 1e-3
COLD_POINTS = 10
CURVE_POINTS = 24
STAR_FLATNESS = 0.15  # cut-off resistances that vary more over frequency are de-embedding or substrate residue
SPLIT_DOUBT = 0.1  # of Rbi: how well a split measured in cut-off holds in forward bias
FORWARD_LIMIT = 0.3  # V; a junction biased further forward starts to conduct


@dataclass(frozen=True, eq=False)
class Measurements:
    """The few bias points that the shell is read from."""

    temperature: float
    cold: BiasSpectra | None
    saturated: BiasSpectra | None
    curve: BiasSpectra | None


def shell_measurements(dataset: Dataset, temperature: float) -> Measurements:
    cold, saturated, active = (gather(dataset, k, temperature) for k in (Kind.COLD_S, Kind.SATURATED_S, Kind.ACTIVE_S))
    off = None
    if cold:
        forward = np.fmax(cold[0].vbe, cold[0].vbc)
        off = cold[0].select(~(forward > max(FORWARD_LIMIT, np.nan_to_num(forward).min())))
        off = off.select(np.argsort(off.vcs, kind="stable")).thinned(COLD_POINTS)
    curves = [curve for curve in map(reference_curve, active) if curve is not None]
    curve = max(curves, key=len).thinned(CURVE_POINTS) if curves else None
    return Measurements(temperature, off, hardest_driven(saturated[0]) if saturated else None, curve)


@dataclass(eq=False)
class Shell:
    """`candidates` lists every method's result for an element, best method first."""

    candidates: dict[str, list[Estimate]] = field(default_factory=dict)
    output: OutputNetwork = field(default_factory=OutputNetwork)
    split: BaseSplit | None = None
    slope: float | None = None  # of 1/gm against 1/Ic
    law: CapacitanceLaw | None = None
    fits: list[LineFit] = field(default_factory=list)

    def offer(self, name: str, estimate: Estimate, *, first: bool = False) -> None:
        if np.isfinite(estimate.value):
            offered = self.candidates.setdefault(name, [])
            offered.insert(0 if first else len(offered), estimate)

    def chosen(self, name: str) -> Estimate | None:
        return next((estimate for estimate in self.candidates.get(name, []) if estimate.physical), None)

    def value(self, name: str) -> float:
        """Return the chosen value. An element that no method could find is left out of the circuit."""
        chosen = self.chosen(name)
        return 0.0 if chosen is None else chosen.value

    def at(self, points: BiasSpectra) -> dict[str, Floats | float]:
        return {name: self.value(name) for name in SERIES} | self.output.at(points)


def extract_shell(data: Measurements, *, crowding: bool = False, rounds: int = MOST_ROUNDS) -> Shell:
    shell, lossy = Shell(), False
    if data.saturated is not None:
        for name, estimate in saturated_leads(data.saturated, {})[0].items():
            shell.offer(name, estimate)
    if data.cold is not None:
        rc = shell.chosen("rc")
        lossy = has_substrate(data.cold, None if rc is None else rc.value)
    for _ in range(rounds):
        before, shell = shell, _improve(data, shell, lossy, crowding)
        lossy = "rsub" in shell.candidates
        names = before.candidates.keys() | shell.candidates.keys()
        if all(abs(shell.value(name) - before.value(name)) <= SETTLED * shell.value(name) for name in names):
            break
    return shell


def _improve(data: Measurements, before: Shell, lossy: bool, crowding: bool) -> Shell:
    shell = Shell()
    if data.cold is not None:
        _read_output_network(shell, data.cold, before, lossy)

    def known(points: BiasSpectra) -> dict[str, Floats | float]:
        return {name: before.value(name) for name in SERIES} | shell.output.at(points)

    if data.saturated is not None:
        leads, shell.fits = saturated_leads(data.saturated, known(data.saturated))
        for name, estimate in leads.items():
            shell.offer(name, estimate)
    star = None if data.cold is None else cutoff_star(data.cold, known(data.cold))
    tee = None if data.curve is None else Tee(data.curve, known(data.curve))
    flat = star is not None and (tee is None or star.spread < STAR_FLATNESS * median(star.emitter))
    cbi: Floats | float = 0.0
    if tee is not None:
        if crowding and before.split is not None:
            slope = before.slope or thermal_voltage(data.temperature)
            cbi = tee.crowding_capacitance(before.split, slope)
        shell.law = forward_bias.capacitance_law(tee)
        _read_emitter(shell, tee, before, cbi, data.temperature)
    _split_base(shell, before, star if flat else None, tee, cbi, lossy)
    if star is not None and shell.chosen("rc") is None:
        _read_collector_arm(shell, before, star)
    if tee is not None and shell.split is not None and (len(tee.curve) >= 3 or "lb" not in shell.candidates):
        shell.offer("lb", forward_bias.base_inductance(tee, shell.split, cbi), first=True)
    return shell


def _read_output_network(shell: Shell, cold: BiasSpectra, before: Shell, lossy: bool) -> None:
    known = before.at(cold)
    rc = before.chosen("rc")
    network = (
        substrate_network(cold, known | {"cpc": 0.0}, rc_known=rc is not None and not rc.assumed) if lossy else None
    )
    if network is None:
        network = overlap_capacitance(cold, known | {"csub1": 0.0})
    for name, estimate in network.estimates.items():
        shell.offer(name, estimate)
    if all(estimate.physical for estimate in network.estimates.values()):
        shell.output = network


def _read_emitter(shell: Shell, tee: Tee, before: Shell, cbi: Floats | float, temperature: float) -> None:
    lines = forward_bias.emitter_lines(tee, before.split, cbi)
    if lines is None:
        rest = tee.read(tee.emitter.real) - thermal_voltage(temperature) / tee.curve.ic
        found = over_bias(rest, "Re(Z12) less kT/qIc, with an ideality of 1 assumed")
        shell.offer("re", replace(found, assumed=True))
        return
    resistance, inductance = lines
    shell.offer("re", resistance.estimate("forward bias, Re(Z12) against 1/Ic"), first=True)
    shell.slope = resistance.slope
    shell.fits.append(resistance.evidence("Re from forward bias", "1/Ic (1/mA)", "Re + 1/gm (Ω)", 1e3))
    if inductance is not None:
        found, rbi = inductance.estimate("forward bias (Johansen 5)"), before.chosen("rbi")
        if rbi is not None:  # (1 - alpha) (1 - X) Rbi is inductive too, and often larger than Le
            doubt = max(rbi.spread, SPLIT_DOUBT * rbi.value) * float(tee.curve.delay[-1])
            found = replace(found, spread=float(np.hypot(found.spread, doubt)), assumed=rbi.assumed)
        shell.offer("le", found, first=True)
        shell.fits.append(inductance.evidence("Le from forward bias", "1/Ic (1/mA)", "Le + τ/gm (pH)", 1e3, 1e-12))


def _split_base(
    shell: Shell, before: Shell, star: Star | None, tee: Tee | None, cbi: Floats | float, lossy: bool
) -> None:
    """Find Rb, Rbi and Cbcx from the base arm, Rb + X Rbi, and the emitter arm's (1 - X) Rbi."""
    if tee is not None:
        effective = forward_bias.effective_base_resistance(tee, before.split, cbi)
        base_arm, cbc = forward_bias.at_high_current(tee, effective, "").value, float(tee.cbc[-1])
    elif star is not None:
        base_arm, cbc = float(median(star.base)), float(median(star.cbc))
    else:
        return
    rc = shell.chosen("rc")
    if star is not None and rc and not lossy and _split_by_collector_arm(shell, before, star, tee, cbi, rc.value):
        return
    if not (base_arm > 0 and cbc > 0):
        return
    rb = shell.chosen("rb")
    if rb is None or rb.value >= base_arm:
        rb = Estimate(base_arm / 2, base_arm / 2, "half of Re(Z11 − Z12), which bounds it", assumed=True)
        shell.offer("rb", rb, first=True)
    inner = base_arm - rb.value
    outer = -1.0 if star is None else float(median((star.emitter - shell.value("re")) * star.cbc)) / cbc
    method, assumed = "arms of the T, less Rb and Re", rb.assumed
    if not outer > 0:
        outer, method, assumed = inner, "Re(Z11 − Z12) less Rb, with half of Cbc taken as intrinsic", True
    rbi, spread = inner + outer, inner if assumed else rb.spread
    shell.split = BaseSplit(rbi, cbc * outer / rbi)
    shell.offer("rbi", Estimate(rbi, spread, method, assumed))
    shell.offer("cbc_share", Estimate(inner / rbi, spread * outer / rbi**2, method, assumed))


def _read_collector_arm(shell: Shell, before: Shell, star: Star) -> None:
    """Offer Rc from cut-off. The arm hides X (1 - X) Rbi, so it is only as good as the split of the base."""
    share = shell.value("cbc_share")
    hidden = share * (1 - share) * shell.value("rbi")
    found = over_bias(star.collector + hidden, "cut-off Re(Z22 − Z12), given the split of the base")
    # Rc also carries the substrate's current, which about doubles the arm's answer to an error in it.
    value = (found.value + before.value("rc")) / 2 if "rsub" in shell.candidates else found.value
    spread = float(np.linalg.norm([found.spread, hidden, star.spread]))
    shell.offer("rc", Estimate(value, spread, found.method, assumed=True))


def _split_by_collector_arm(
    shell: Shell, before: Shell, star: Star, tee: Tee | None, cbi: Floats | float, rc: float
) -> bool:
    """Johansen's route: X in cut-off from the collector arm, then Rb from forward bias. Return whether it held."""
    outer = star.emitter - shell.value("re")
    shares = (rc - star.collector) / outer
    share = over_bias(shares, "cut-off arms of the T, given Rc and Re")
    if not (0 < share.value < 1 and median(outer) > 0):
        return False
    split = BaseSplit(float(median(outer / (1 - shares))), float(median((1 - shares) * star.cbc)))
    if tee is not None and shell.law is not None:
        cbcx = (1 - share.value) * shell.law.cbc0.value
        line = forward_bias.base_resistance_line(tee, BaseSplit((before.split or split).rbi, cbcx), cbi)
        if line is not None:
            rb = line.estimate("forward bias, Rb,eff against X (Johansen 1 to 3)")
            if rb.physical and line.slope > 0 and line.x.min() > 0:
                shell.offer("rb", rb, first=True)
                shell.offer("rbi", Estimate(line.slope, rb.spread / float(line.x.mean()), rb.method))
                shell.offer("cbc_share", share)
                shell.fits.append(line.evidence("Rb from forward bias", "X = Cbci/Cbc", "Rb,eff (Ω)"))
                shell.split = BaseSplit(line.slope, cbcx)
                return True
    shell.offer("rb", over_bias(star.base - shares * outer / (1 - shares), share.method))
    return False
