"""Tables of Vbe, gain, fT and fmax against Ic, which stand in where the sweeps themselves are missing.

Where the structure's own sweeps give a figure at some temperature, or the table is of a second die, only the drift
counts: the error at each temperature less that at a reference one, at the same current. An offset then cancels.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from modelgen.figures.cutoff import MaximumFrequency, TransitFrequency
from modelgen.figures.figure import GENTLE, Comparison, Slopes, Solution, soften
from modelgen.figures.terminals import IB, VBE
from modelgen.measurements.bands import FT_MARGIN
from modelgen.measurements.dataset import BiasRange, Dataset, Drive, FigureTable, Kind, Sweep, Tabulated
from modelgen.measurements.turn_on import USUAL_DRIFT, forward_temperatures, transfer
from modelgen.physics import Complexes, Floats, Indices, from_room

CURRENTS = 7  # at which a table is sampled
SAME_TEMPERATURE = 5.0  # K
LOWEST_CUTOFF = 0.15  # of the peak; below it, fT is mostly the pads'
SPOT_SHARE = 0.1  # of the peak: the frequency from which to extrapolate, if the table does not say


@dataclass(frozen=True)
class TableFigure:
    stem: str
    unit: str
    like: str  # the figure whose weight it shares, and from whose limit its own follows
    limit_ratio: float
    usual: float  # as `Figure.usual`; tuned on the plots of IHP's npn13g2


TABLE_FIGURES = {
    Tabulated.VBE: TableFigure("vbe", "mV", "output_vb_mV", 1.5, 1.5e-3),
    Tabulated.GAIN: TableFigure("gain", "%", "gummel_ib", 3.0, 0.05),
    Tabulated.FT: TableFigure("ft", "%", "ft", 1.0, 0.02),
    Tabulated.FMAX: TableFigure("fmax", "%", "fmax", 1.0, 0.04),
}
CUTOFFS = {Tabulated.FT: TransitFrequency(), Tabulated.FMAX: MaximumFrequency()}


@dataclass(frozen=True, eq=False)
class Samples:
    """One figure at some of a `TableGrid`'s biases: Vbe in volts, the others as logarithms."""

    quantity: Tabulated
    points: Indices
    reference: Indices | None  # for a drift, the bias of the same current at the reference temperature
    measured: Floats  # the value, or its drift

    @property
    def name(self) -> str:
        return f"{TABLE_FIGURES[self.quantity].stem}_{'table' if self.reference is None else 'drift'}"

    def pick(self, values: Floats) -> Floats:
        """Return the counterpart of `measured`, from a value or a row of derivatives at each bias."""
        return values[self.points] - (0.0 if self.reference is None else values[self.reference])


@dataclass(frozen=True, eq=False)
class TableGrid:
    """The biases that tables of one collector voltage share: a sweep of forced Ic for each temperature."""

    sweeps: tuple[Sweep, ...]
    frequency: float | None  # None for Vbe and gain
    samples: tuple[Samples, ...]


def model_values(quantity: Tabulated, frequency: float | None, terminals: Floats, y: Complexes) -> Floats:
    """Return a model's figure as `Samples` holds it, from Vbe, Ib and Ic (N, 3) and Y at `frequency` (N, 2, 2)."""
    if quantity is Tabulated.VBE:
        return terminals[:, 0]
    if quantity is Tabulated.GAIN:
        return np.log(np.maximum(terminals[:, 2], 1e-30) / np.maximum(terminals[:, 1], 1e-30))
    assert frequency is not None
    return np.log(frequency * CUTOFFS[quantity].gain(y))


@dataclass(frozen=True)
class TableTarget:
    samples: Samples
    frequency: float | None
    biases: Indices  # the number of each of the grid's biases in the fit

    @property
    def points(self) -> Indices:
        return self.biases[self.samples.points]

    @property
    def groups(self) -> NDArray[np.str_]:
        return np.full(len(self.points), self.samples.name)

    def compare(self, solution: Solution, weight: Floats) -> Comparison:
        quantity, terminals = self.samples.quantity, solution.terminals[self.biases]
        y = solution.y[self.biases if quantity in CUTOFFS else [], -1]
        values = np.nan_to_num(model_values(quantity, self.frequency, terminals, y), posinf=0.0, neginf=0.0)
        error, slope = soften(self.samples.pick(values) - self.samples.measured, 2 * GENTLE)

        def rows(slopes: Slopes) -> Floats:
            if quantity is Tabulated.VBE:
                change = slopes.terminals[self.biases, VBE]
            elif quantity is Tabulated.GAIN:  # Ic is forced
                change = -slopes.terminals[self.biases, IB] / np.abs(terminals[:, IB, None])
            else:
                by_entry = slopes.y[self.biases, -1].reshape(len(y), 4, -1).swapaxes(0, 1)
                change = CUTOFFS[quantity].relative_slope(y.reshape(-1, 4, 1).swapaxes(0, 1), by_entry)
            return (weight * slope)[:, None] * self.samples.pick(change)

        return weight * error, rows


def table_grids(dataset: Dataset, bias_range: BiasRange) -> list[TableGrid]:
    """Sample a structure's tables at the currents of the range."""
    groups: dict[object, list[FigureTable]] = defaultdict(list)
    for table in dataset.tables:
        groups[table.quantity in CUTOFFS, table.held, table.collector, table.frequency, table.second_die].append(table)
    grids = (_grid(tables, dataset, bias_range) for tables in groups.values())
    return [grid for grid in grids if grid is not None]


def _swept_at(quantity: Tabulated, dataset: Dataset) -> set[float]:
    """Return the temperatures at which the structure's own sweeps give the figure."""
    if quantity in CUTOFFS:
        return {sweep.temperature for sweep in dataset.of_kind(Kind.ACTIVE_S)}
    sweeps = dataset.of_kind(Kind.GUMMEL, Kind.OUTPUT)
    return {sweep.temperature for sweep in sweeps if quantity is Tabulated.VBE or sweep.ib_ok.any()}


def _roles(tables: Sequence[FigureTable], dataset: Dataset) -> tuple[FigureTable | None, list[FigureTable]]:
    """Return, of one figure's curves, the reference if only drift counts, and those that add to the sweeps."""
    swept = _swept_at(tables[0].quantity, dataset)
    covered = [t for t in tables if any(abs(t.temperature - kelvin) <= SAME_TEMPERATURE for kelvin in swept)]
    candidates = covered or (tables if tables[0].second_die else ())
    reference = min(candidates, key=lambda table: from_room(table.temperature), default=None)
    return reference, [table for table in tables if table is not reference and table not in covered]


def _currents(tables: Sequence[FigureTable], dataset: Dataset, bias_range: BiasRange) -> Floats:
    nominal = min(tables, key=lambda table: (from_room(table.temperature), table.quantity is Tabulated.FMAX))
    low, high = nominal.ic[[0, -1]]
    kelvin = next(iter(forward_temperatures([dataset])), bias_range.temperature)
    if (curve := transfer(dataset, kelvin)) is not None:
        least, most = curve.current(np.array(bias_range.at(kelvin).vbe))
        low, high = max(low, least), min(high, most)
    if bias_range.max_power is not None:
        high = min(high, bias_range.max_power / (nominal.collector + bias_range.vbe[1] * (nominal.held == "vcb")))
    if nominal.quantity not in CUTOFFS:
        return np.geomspace(low, high, CURRENTS) if low < high else np.empty(0)
    clear = nominal.value >= max(LOWEST_CUTOFF * nominal.value.max(), FT_MARGIN * (nominal.frequency or 0.0))
    low = max(low, nominal.ic[clear].min(initial=np.inf))
    return np.linspace(low ** (1 / 3), high ** (1 / 3), CURRENTS) ** 3 if low < high else np.empty(0)


def _sampled(table: FigureTable, currents: Floats) -> Floats:
    value = table.value if table.quantity is Tabulated.VBE else np.log(table.value)
    inside = (currents > 0.999 * table.ic[0]) & (currents < 1.001 * table.ic[-1])
    return np.where(inside, np.interp(np.log(currents), np.log(table.ic), value), np.nan)


def _vbe_guess(dataset: Dataset, bias_range: BiasRange, currents: Floats, kelvin: float) -> Floats:
    """Return about the Vbe of each current, which turns a Vcb into a Vce."""
    for table in dataset.tables:
        if table.quantity is Tabulated.VBE and table.temperature == kelvin:
            return np.interp(np.log(currents), np.log(table.ic), table.value)
    for measured in sorted(forward_temperatures([dataset]), key=lambda other: abs(other - kelvin)):
        if (curve := transfer(dataset, measured)) is not None:
            vbe = curve.voltage(currents)
            return vbe + np.interp(vbe, bias_range.at(measured).vbe, USUAL_DRIFT) * (kelvin - measured)
    return np.full(len(currents), bias_range.at(kelvin).vbe[1] - 0.1)


def _grid(tables: Sequence[FigureTable], dataset: Dataset, bias_range: BiasRange) -> TableGrid | None:
    first, currents = tables[0], _currents(tables, dataset, bias_range)
    # Without self-heating, as a power limit shows, a model has no temperature law for its transit time either.
    rigid = first.quantity in CUTOFFS and bias_range.max_power is not None
    rows: dict[float, int] = {}

    def biases(table: FigureTable) -> Indices:
        return rows.setdefault(table.temperature, len(rows)) * len(currents) + np.arange(len(currents))

    samples = []
    for quantity in dict.fromkeys(table.quantity for table in tables):
        reference, curves = _roles([table for table in tables if table.quantity is quantity], dataset)
        if rigid:
            curves = [] if reference else sorted(curves, key=lambda table: from_room(table.temperature))[:1]
        origin = 0.0 if reference is None else _sampled(reference, currents)
        measured = np.concatenate([[], *(_sampled(table, currents) - origin for table in curves)])
        if (known := np.isfinite(measured)).any():
            points = np.concatenate([biases(table) for table in curves])[known]
            home = None if reference is None else np.tile(biases(reference), len(curves))[known]
            samples.append(Samples(quantity, points, home, measured[known]))
    if not samples:
        return None
    frequency = None
    if first.quantity in CUTOFFS:
        frequency = first.frequency or float(f"{SPOT_SHARE * min(table.value.max() for table in tables):.2g}")
    guesses = {kelvin: _vbe_guess(dataset, bias_range, currents, kelvin) for kelvin in rows}
    sweeps = tuple(_sweep(first, kelvin, currents, vbe, frequency) for kelvin, vbe in guesses.items())
    return TableGrid(sweeps, frequency, tuple(samples))


def _sweep(table: FigureTable, kelvin: float, ic: Floats, vbe: Floats, frequency: float | None) -> Sweep:
    zero, sound = np.zeros(len(ic)), np.ones(len(ic), dtype=bool)
    vce = zero + table.collector + vbe * (table.held == "vcb")
    kind, hertz = (Kind.GUMMEL, None) if frequency is None else (Kind.ACTIVE_S, np.array([frequency]))
    curve = np.zeros(len(ic), dtype=np.int64)
    return Sweep(table.source, kind, Drive.IC, kelvin, vbe, vce, zero, zero, ic, ~sound, sound, curve, None, hertz)
