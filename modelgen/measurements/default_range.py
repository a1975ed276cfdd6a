"""Choose the bias range for a user who gave none: forward active, from above the leakage up to peak fT."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements.bands import spot_band
from modelgen.measurements.dataset import BiasRange, Dataset, Drive, Kind, Sweep
from modelgen.measurements.turn_on import forward_temperatures, measured_drift
from modelgen.measurements.twoport import s_to_y, spot_ft_fmax
from modelgen.physics import Floats

CURRENT_SPAN = 3e-4  # lowest collector current over the highest
LOWEST_VCE = 0.4  # V
PAST_BREAKDOWN = 1.1  # how far the range reaches past the Vce at which the base current reverses
UPTURN = 3.0  # of an output curve's usual current; forced Ib magnifies avalanche by the gain
NOTHING_FORWARD = "no forward Gummel, output curves or active S-parameters were found"


def default_range(datasets: Sequence[Dataset]) -> BiasRange:
    """Return the range that suits every one of `datasets`, stated at the measured temperature nearest 27 C."""
    ranges = [_range_of(dataset) for dataset in datasets]
    reference = forward_temperatures(datasets)[0]
    ranges = [replace(r, vbe_drift=measured_drift(datasets, r.vbe, r.temperature)).at(reference) for r in ranges]
    vbe, vce = (
        (round(float(max(low for low, _ in pairs)), 3), round(float(min(high for _, high in pairs)), 3))
        for pairs in ([r.vbe for r in ranges], [r.vce for r in ranges])
    )
    if vbe[0] > vbe[1] or vce[0] > vce[1]:
        raise InputError("the structures share no forward-active bias range: give --vbe and --vce")
    return BiasRange(vbe, vce, None, measured_drift(datasets, vbe, reference), reference)


def _column(sweeps: Sequence[Sweep], name: str) -> Floats:
    return np.concatenate([getattr(sweep, name) for sweep in sweeps])


def _at(dataset: Dataset, temperature: float) -> Dataset:
    return replace(dataset, sweeps=tuple(sweep for sweep in dataset.sweeps if sweep.temperature == temperature))


def _range_of(dataset: Dataset) -> BiasRange:
    """Choose Vbe at one temperature. Vce must clear the knee and breakdown at all of them."""
    temperatures = forward_temperatures([dataset])
    if not temperatures:
        raise InputError(NOTHING_FORWARD, dataset.name)
    nominal, sweeps = temperatures[0], _conducting(dataset)
    vce = _column(sweeps, "vce")
    if np.isnan(_column(sweeps, "vbe")).all():
        return BiasRange((0.0, 2.0), (vce.min(), vce.max()), temperature=nominal)
    nominal = next(t for t in temperatures if any(s.temperature == t and np.isfinite(s.vbe).any() for s in sweeps))
    vbe = _vbe_range(_at(dataset, nominal), [sweep for sweep in sweeps if sweep.temperature == nominal])
    moving = BiasRange(vbe, (vce.min(), vce.max()), None, measured_drift([dataset], vbe, nominal), nominal)
    low, high = moving.vce
    for kelvin in temperatures:
        part, window = _at(dataset, kelvin), moving.at(kelvin).vbe
        low = max(low, _knee(part, window[1]))
        high = min(high, PAST_BREAKDOWN * _base_reversal(part, window), _upturn(part, window))
    return replace(moving, vce=(min(low, high), high))


def _conducting(dataset: Dataset) -> list[Sweep]:
    forward = dataset.of_kind(Kind.GUMMEL, Kind.OUTPUT, Kind.ACTIVE_S)
    sweeps = [s.select((s.ic > 0) & (s.ib_ok | (s.drive is not Drive.IB))) for s in forward]  # never an open base
    if not sum(map(len, sweeps)):
        sweeps = dataset.of_kind(Kind.ACTIVE_S)
    if not sweeps:
        raise InputError(NOTHING_FORWARD, dataset.name)
    return sweeps


def _vbe_range(dataset: Dataset, sweeps: Sequence[Sweep]) -> tuple[float, float]:
    gummels = [s.select(s.ic_ok & (s.vbc < 0.05)) for s in sweeps if s.kind is Kind.GUMMEL]
    if sum(map(len, gummels)) < 4:
        vbe, ic, vce = (_column(sweeps, name) for name in ("vbe", "ic", "vce"))
        active = ~(vce < min(LOWEST_VCE, vce.max())) & np.isfinite(vbe)
        vbe, ic = (column[active if active.any() else np.isfinite(vbe)] for column in (vbe, ic))
        high = min(vbe.max(), max(_peak_ft_voltage(dataset), vbe.min() + 0.05))
        usable = ~(ic < CURRENT_SPAN * np.nan_to_num(ic[vbe <= high + 1e-6]).max())
        return float(vbe[usable].min()), float(high)
    vbe, ic, ib = (_column(gummels, name) for name in ("vbe", "ic", "ib"))
    sound = _column(gummels, "ib_ok").astype(bool) & (ib > 0) & (_column(gummels, "vbc") > -0.501)
    high = min(vbe.max(), _peak_ft_voltage(dataset))
    if sound.sum() > 3:  # the gain's collapse marks the end of useful operation
        levels = np.unique(vbe[sound].round(3))
        gain = np.array([np.median((ic[sound] / ib[sound])[vbe[sound].round(3) == level]) for level in levels])
        high = min(high, levels[gain >= 0.3 * np.quantile(gain, 0.9)].max())
    usable = (ic >= CURRENT_SPAN * ic[vbe <= high + 1e-6].max(initial=0.0)) & (sound | ~sound.any())
    return float(min(vbe[usable].min(initial=high), high - 0.05)), float(high)


def _peak_ft_voltage(dataset: Dataset) -> float:
    band, best, voltage = spot_band(dataset), 0.0, np.inf
    for sweep in dataset.of_kind(Kind.ACTIVE_S):
        assert band is not None and sweep.frequency is not None and sweep.s is not None
        spot = band.holds(sweep.frequency)
        ft, _ = spot_ft_fmax(sweep.frequency[spot], s_to_y(sweep.s[:, spot]))
        if np.isfinite(sweep.vbe[ft.argmax()]) and ft.max() > best:
            best, voltage = ft.max(), sweep.vbe[ft.argmax()]
    return float(voltage)


def _knee(dataset: Dataset, highest_vbe: float) -> float:
    """Return the Vce at which every output curve in range has reached most of its current."""
    knee = LOWEST_VCE
    for curve in _output_curves(dataset):
        if np.median(curve.vbe) <= highest_vbe:
            knee = max(knee, curve.vce[curve.ic >= 0.8 * np.median(curve.ic)].min())
    return knee


def _upturn(dataset: Dataset, vbe: tuple[float, float]) -> float:
    """Return the highest Vce at which no curve under forced Ib has turned up towards breakdown."""
    highest = np.inf
    for curve in _output_curves(dataset):
        if curve.drive is Drive.IB:
            in_range = (curve.vbe >= vbe[0]) & (curve.vbe <= vbe[1])  # avalanche can lift a curve into it from below
            onset = curve.vce[in_range & (curve.ic > UPTURN * np.median(curve.ic)) & (curve.vbc < 0)].min(
                initial=np.inf
            )
            if np.isfinite(onset) and (curve.vce < onset).any():
                highest = min(highest, curve.vce[curve.vce < onset].max())
    return highest


def _output_curves(dataset: Dataset) -> Iterator[Sweep]:
    for sweep in dataset.of_kind(Kind.OUTPUT):
        for number in np.unique(sweep.curve):
            curve = sweep.select((sweep.curve == number) & sweep.ic_ok & sweep.ib_ok)
            if len(curve) > 3 and np.median(curve.ic) > 0:
                yield curve


def _base_reversal(dataset: Dataset, vbe: tuple[float, float]) -> float:
    """Return BVceo, seen as the Vce at which avalanche reverses the base current."""
    lowest = np.inf
    for sweep in dataset.of_kind(Kind.GUMMEL, Kind.OUTPUT):
        if sweep.drive is Drive.VBE:
            reversed_base = (sweep.ib < 0) & sweep.ib_ok & (sweep.vbe >= np.mean(vbe)) & (sweep.vbe <= vbe[1])
            lowest = min(lowest, sweep.vce[reversed_base].min(initial=np.inf))
    return lowest
