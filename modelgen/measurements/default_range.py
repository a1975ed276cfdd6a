"""Choose the bias range for a user who gave none: forward active, from above the leakage up to peak fT."""

from collections.abc import Iterator, Sequence

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements.bands import spot_band
from modelgen.measurements.dataset import BiasRange, Dataset, Drive, Kind, Sweep
from modelgen.measurements.twoport import s_to_y, spot_ft_fmax
from modelgen.physics import Floats, from_room

CURRENT_SPAN = 3e-4  # lowest collector current over the highest
LOWEST_VCE = 0.4  # V
PAST_BREAKDOWN = 1.1  # how far the range reaches past the Vce at which the base current reverses
UPTURN = 3.0  # of an output curve's usual current; forced Ib magnifies avalanche by the gain


def default_range(datasets: Sequence[Dataset]) -> BiasRange:
    """Return the range that suits every one of `datasets`."""
    ranges = [_range_of(dataset) for dataset in datasets]
    vbe, vce = (
        (round(float(max(low for low, _ in pairs)), 3), round(float(min(high for _, high in pairs)), 3))
        for pairs in ([r.vbe for r in ranges], [r.vce for r in ranges])
    )
    if vbe[0] > vbe[1] or vce[0] > vce[1]:
        raise InputError("the structures share no forward-active bias range: give --vbe and --vce")
    return BiasRange(vbe, vce)


def _column(sweeps: Sequence[Sweep], name: str) -> Floats:
    return np.concatenate([getattr(sweep, name) for sweep in sweeps])


def _range_of(dataset: Dataset) -> BiasRange:
    forward = dataset.of_kind(Kind.GUMMEL, Kind.OUTPUT, Kind.ACTIVE_S)
    sweeps = [s.select((s.ic > 0) & (s.ib_ok | (s.drive is not Drive.IB))) for s in forward]  # never an open base
    if not sum(map(len, sweeps)):
        sweeps = dataset.of_kind(Kind.ACTIVE_S)
    if not sweeps:
        raise InputError("no forward Gummel, output curves or active S-parameters were found", dataset.name)
    vce = _column(sweeps, "vce")
    if np.isnan(_column(sweeps, "vbe")).all():
        return BiasRange((0.0, 2.0), (vce.min(), vce.max()))
    vbe = _vbe_range(dataset, sweeps)
    high = min(vce.max(), PAST_BREAKDOWN * _base_reversal(dataset, vbe), _upturn(dataset, vbe))
    return BiasRange(vbe, (min(max(_knee(dataset, vbe[1]), vce.min()), high), high))


def _vbe_range(dataset: Dataset, sweeps: Sequence[Sweep]) -> tuple[float, float]:
    nominal = min(dataset.temperatures, key=from_room)
    gummels = [s.select(s.ic_ok & (s.vbc < 0.05)) for s in sweeps if s.kind is Kind.GUMMEL and s.temperature == nominal]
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
