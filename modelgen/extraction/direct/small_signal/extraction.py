"""The equivalent circuit at every measured bias."""

from dataclasses import dataclass, field, replace

import numpy as np

from modelgen.errors import InputError
from modelgen.extraction.direct.small_signal.biases import BiasSpectra, gather, main_temperature
from modelgen.extraction.direct.small_signal.circuit import ELEMENTS, INNER, SERIES, s_error, scattering, without_shell
from modelgen.extraction.direct.small_signal.cutoff import cutoff_elements
from modelgen.extraction.direct.small_signal.estimate import Estimate, Trace, flattest_band, median
from modelgen.extraction.direct.small_signal.intrinsic import intrinsic_elements, own_extrinsic_capacitance
from modelgen.extraction.direct.small_signal.pads import pad_capacitances
from modelgen.extraction.direct.small_signal.polish import polish_each, polish_shared
from modelgen.extraction.direct.small_signal.shell import Shell, extract_shell, shell_measurements
from modelgen.extraction.direct.small_signal.summary import SmallSignalSummary, summary_of
from modelgen.measurements.dataset import Dataset, Kind
from modelgen.physics import ZERO_CELSIUS, Floats, Mask

COLD_FREE = ("cbcx", "rbi", "cbe", "gbe", "cbci", "gbci", "cce", "gce")
FROM_TEE = "arms of the T"
SHARED_POINTS = 12
CLEARLY_BETTER = 0.8  # of the S error, before a later method displaces an earlier one
SIGNIFICANT = 3.0  # spreads


@dataclass(frozen=True, eq=False)
class Circuits:
    """The circuits of cold or active points that share a frequency grid. Each array has one entry per bias."""

    kind: Kind
    points: BiasSpectra
    closed: dict[str, Floats]  # as the closed forms gave them, negative or not
    traces: dict[str, Trace]
    method: np.ndarray  # where Cbcx and Rbi came from
    polished: dict[str, Floats] | None = None

    @property
    def final(self) -> dict[str, Floats]:
        return self.closed if self.polished is None else self.polished

    def error(self, values: dict[str, Floats]) -> Floats:
        with np.errstate(all="ignore"):
            return s_error(scattering(values, self.points.frequency), self.points.s)

    def flags(self, index: int) -> list[str]:
        """Say what is unphysical in the closed forms at one bias, and what the polish did about it."""
        found = []
        for name, values in self.closed.items():
            value, trace = values[index], self.traces.get(name)
            if not np.isfinite(value):
                found.append(f"{name} undetermined")
            elif value < 0:
                slight = trace is not None and -value < SIGNIFICANT * trace.spread[index]
                held = self.polished is not None and self.polished[name][index] == 0
                found.append(f"{name} negative{' within its spread' * bool(slight)}{', polished to 0' * bool(held)}")
            elif self.polished is not None and self.polished[name][index] == 0 < value:
                found.append(f"{name} polished to 0")
        if "tau2" in self.traces and self.closed["tau2"][index] == 0:
            found.append("|Gm| rises with frequency, so tau2 is 0")
        return found


@dataclass(frozen=True, eq=False)
class SmallSignalModel:
    temperature: float
    pads: dict[str, Estimate]
    shell: Shell
    summary: SmallSignalSummary
    circuits: tuple[Circuits, ...]
    reference: BiasSpectra | None  # the current sweep of the straight-line fits
    crowding: bool
    polished_shell: dict[str, float] = field(default_factory=dict)


def closed_forms(dataset: Dataset, temperature: float | None = None, *, crowding: bool = False) -> SmallSignalModel:
    """Extract the circuit at every cold and active bias of one temperature, by default the one nearest 300 K."""
    temperature = main_temperature(dataset) if temperature is None else temperature
    if temperature is None:
        raise InputError(f"{dataset.name} holds no S-parameters, which the small-signal circuit is extracted from")
    with np.errstate(all="ignore"):  # a formula that is singular at some frequency gives an outlier there
        cold_points, active_points = (gather(dataset, kind, temperature) for kind in (Kind.COLD_S, Kind.ACTIVE_S))
        if not cold_points and not active_points:
            measured = ", ".join(f"{t - ZERO_CELSIUS:g}" for t in dataset.temperatures)
            raise InputError(
                f"{dataset.name} holds no cold or active S-parameters of three or more frequencies at "
                f"{temperature - ZERO_CELSIUS:g} °C (it was measured at {measured} °C)"
            )
        data = shell_measurements(dataset, temperature)
        shell = extract_shell(data, crowding=crowding)
        cold = [_cold_circuits(points, shell) for points in cold_points]
        active = [_active_circuits(points, shell, cold[0] if cold else None, crowding) for points in active_points]
        summary = summary_of(dataset, data, shell)
    pads = pad_capacitances(dataset)
    return SmallSignalModel(temperature, pads, shell, summary, (*active, *cold), data.curve, crowding)


def _complete(points: BiasSpectra, shell: Shell, traces: dict[str, Trace]) -> dict[str, Floats]:
    values = shell.at(points) | {name: trace.value for name, trace in traces.items()}
    return {name: np.broadcast_to(values.get(name, 0.0), len(points)).astype(float) for name in ELEMENTS}


def _cold_circuits(points: BiasSpectra, shell: Shell) -> Circuits:
    traces = cutoff_elements(points, shell.at(points))
    method = np.full(len(points), "cut-off (Yang 4)", dtype=object)
    return Circuits(Kind.COLD_S, points, _complete(points, shell, traces), traces, method)


def _cutoff_capacitance(cold: Circuits, points: BiasSpectra) -> Floats:
    """Return the cold Cbcx at each point's Vbc, or its median where Vbe was not measured."""
    vbc, cbcx = cold.points.vbc.round(1), cold.closed["cbcx"]
    levels = np.unique(vbc[np.isfinite(vbc)])
    if not len(levels):
        return np.full(len(points), median(cbcx))
    at_bias = np.interp(points.vbc, levels, [median(cbcx[vbc == level]) for level in levels])
    return np.where(np.isfinite(points.vbc), at_bias, median(cbcx))


def _active_circuits(points: BiasSpectra, shell: Shell, cold: Circuits | None, crowding: bool) -> Circuits:
    """Try each source of Cbcx. The best overall is used wherever it is physical, and the others fill its gaps."""
    y = without_shell(points.y, shell.at(points), points.jw)
    sources = {} if cold is None else {"cut-off (Yang 4 and 7)": _cutoff_capacitance(cold, points)}
    sources["this bias"] = own_extrinsic_capacitance(points.frequency, y)
    if shell.split is not None:
        sources[FROM_TEE] = np.full(len(points), shell.split.cbcx)
    tried: list[tuple[Circuits, Floats]] = []
    for name, cbcx in sources.items():
        rbi = shell.value("rbi") if name == FROM_TEE else None
        traces = intrinsic_elements(points.frequency, y, cbcx, known_rbi=rbi, crowding=crowding)
        values = _complete(points, shell, traces) | {"cbcx": cbcx}
        circuits = Circuits(Kind.ACTIVE_S, points, values, traces, np.full(len(points), name, dtype=object))
        physical = np.all([values[element] >= 0 for element in ("cbcx", "cbci", "rbi", "cbe")], axis=0)
        # An unphysical circuit ranks below every physical one, whatever its error.
        penalty = np.minimum(np.nan_to_num(circuits.error(values), nan=1.0), 1.0) + ~physical
        clearly_best = tried and median(penalty) < CLEARLY_BETTER * median(tried[0][1])
        tried.insert(0 if clearly_best else len(tried), (circuits, penalty))
    best, lowest = tried[0]
    for other, penalty in tried[1:]:
        replaced = penalty < lowest / 2
        best, lowest = _merge(best, other, replaced), np.where(replaced, penalty, lowest)
    # Cbcx is what the total leaves beside Cbci, so it varies over frequency as much as that does.
    inner = best.traces["cbci"]
    outer = flattest_band(points.frequency, (best.closed["cbcx"] + inner.value)[:, None] - inner.samples)
    return replace(best, traces=best.traces | {"cbcx": outer})


def _merge(base: Circuits, other: Circuits, take: Mask) -> Circuits:
    def pick(mine: np.ndarray, theirs: np.ndarray) -> np.ndarray:
        return np.where(take.reshape(-1, *[1] * (mine.ndim - 1)), theirs, mine)

    traces = {
        name: Trace(*map(pick, vars(trace).values(), vars(other.traces[name]).values()))
        for name, trace in base.traces.items()
    }
    closed = {name: pick(values, other.closed[name]) for name, values in base.closed.items()}
    return replace(base, closed=closed, traces=traces, method=pick(base.method, other.method))


def polished(model: SmallSignalModel) -> SmallSignalModel:
    """Refine the shell on a few biases below peak fT, then every bias inside that shell."""
    active_free = tuple(name for name in INNER if name != "cbi" or model.crowding)
    shell: dict[str, float] = {}
    with np.errstate(all="ignore"):
        first = model.circuits[0]
        if first.kind is Kind.ACTIVE_S:
            points = first.points
            peak = points.ic[points.ft.argmax()]
            error = first.error(first.closed)
            usable = np.flatnonzero((points.ic <= peak) & (points.ic >= peak / 30) & (error <= 3 * median(error)))
            if len(usable) >= 3:  # fewer biases cannot tell the shell from what lies inside it
                usable = usable[np.argsort(points.ic[usable])]
                rows = usable[np.unique(np.linspace(0, len(usable) - 1, SHARED_POINTS).round().astype(int))]
                # One bias cannot tell Re from gm, so a free Re would drift from what the current sweep measured.
                # An Rb that had to be assumed would likewise swallow Rbi, for no gain in fit.
                rb = model.shell.chosen("rb")
                held = ("re", "rb") if rb is not None and rb.assumed else ("re",)
                shared = tuple(name for name in SERIES if name not in held)
                start = {name: values[rows] for name, values in first.closed.items()}
                shell = polish_shared(start, points.frequency, points.s[rows], shared, active_free)
        circuits = []
        for group in model.circuits:
            free = active_free if group.kind is Kind.ACTIVE_S else COLD_FREE
            values = polish_each({**group.closed, **shell}, group.points.frequency, group.points.s, free)
            circuits.append(replace(group, polished=values))
    return replace(model, circuits=tuple(circuits), polished_shell=shell)
