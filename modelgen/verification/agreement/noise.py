"""Whether a simulator finds the noise that the engine does, which needs no measured noise."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modelgen.engine import dc
from modelgen.engine.circuit import BiasPoints, Circuit
from modelgen.engine.noise import TwoPortNoise
from modelgen.measurements.dataset import Kind, Sweep
from modelgen.measurements.noise import NF50, NFMIN, parameters_of
from modelgen.physics import Floats
from modelgen.simulators.solution import SimulatedSweep
from modelgen.verification.results import Check

TOLERANCE = 0.02  # dB
QUANTILES = (0.3, 0.8)  # of the sampled collector currents
FLICKER_FREQUENCY = 1e3
WITHOUT_S = 1e8  # Hz, taken as the top of the band


def noise_samples(
    sweeps: Sequence[Sweep], solved: Sequence[SimulatedSweep], tnom: float, frequency: Floats
) -> list[Sweep]:
    """Pick a few forward-active biases at the reference temperature, each as a sweep of its own."""
    active = sorted(
        (float(result.ic[k]), number, int(k))
        for number, (sweep, result) in enumerate(zip(sweeps, solved, strict=True))
        if sweep.kind is not Kind.COLD_S and abs(sweep.temperature - tnom) < 1
        for k in np.flatnonzero(
            (result.ib > 0) & (result.ic > result.ib) & (sweep.vce > 0.9 * result.vbe) & (sweep.vse == 0)
        )
    )
    picked = sorted({active[int(share * len(active))] for share in QUANTILES}) if active else []
    return [
        replace(sweeps[number].select(np.array([k])), kind=Kind.NOISE, frequency=frequency, s=None, frequency_ok=None)
        for _, number, k in picked
    ]


def noise_frequencies(top: float | None, with_flicker: bool) -> Floats:
    return np.array([*[FLICKER_FREQUENCY] * with_flicker, (top or WITHOUT_S) / 20, (top or WITHOUT_S) / 2])


def engine_noise(circuit: Circuit, sweep: Sweep) -> Floats:
    """Return the noise parameters (N, F, 5), NaN where there is no operating point."""
    assert sweep.frequency is not None
    biases = BiasPoints.of(sweep)
    points = dc.solve(circuit, biases)
    with np.errstate(all="ignore"):
        found = TwoPortNoise(circuit, biases, points.unknowns, np.tile(sweep.frequency, (len(sweep), 1))).parameters
    return np.where(points.solved[:, None, None], found, np.nan)


def compare_noise(name: str, circuit: Circuit, sweeps: Sequence[Sweep], simulated: Sequence[SimulatedSweep]) -> Check:
    """Judge the worst difference in NFmin and in the figure from 50 ohm. An unsolved point fails.

    NFmin is left out where flicker noise rules, since it is there the small difference of two large numbers.
    """
    if not sweeps:
        return Check.skip(name, "there is no forward-active bias to compare at")
    if reasons := sorted({why for result in simulated for why in result.failures.values()}):
        return Check.judge(name, False, f"unsolved ({', '.join(reasons)})")
    worst, remark = _worst_difference(circuit, sweeps, simulated), ""
    lessened = [source.name for source in circuit.model.equations.noise if source.lesser is not None]
    if worst > TOLERANCE and lessened and (other := _worst_difference(_lessened(circuit), sweeps, simulated)) < worst:
        remark = f", once the engine too leaves out a part of the {' and '.join(lessened)} noise, worth {worst:.2g} dB"
        worst = other
    detail = f"NFmin and the noise figure from 50 ohm differ by up to {worst:.2g} dB (limit {TOLERANCE:g} dB)"
    return Check.judge(name, worst <= TOLERANCE, detail + remark)


def _lessened(circuit: Circuit) -> Circuit:
    """Return the transistor with the lesser form of each noise source that has one."""
    model = circuit.model
    sources = tuple(n if n.lesser is None else replace(n, density=n.lesser) for n in model.equations.noise)
    values = dict.fromkeys(model.parameters, 0.0) | dict(zip(circuit.graph.parameters, circuit.values, strict=True))
    return Circuit.of(replace(model, equations=replace(model.equations, noise=sources)), values, circuit.tnom)


def _worst_difference(circuit: Circuit, sweeps: Sequence[Sweep], simulated: Sequence[SimulatedSweep]) -> float:
    worst = 0.0
    for sweep, result in zip(sweeps, simulated, strict=True):
        assert result.s is not None and sweep.frequency is not None
        difference = np.abs(parameters_of(result.s) - engine_noise(circuit, sweep))
        difference[:, sweep.frequency <= FLICKER_FREQUENCY, NFMIN] = 0.0
        worst = max(worst, float(np.nan_to_num(difference[..., [NFMIN, NF50]], nan=np.inf).max()))
    return worst
