"""Keep of another die's measurements only how they change with temperature.

Dies differ by several percent in their currents. Taken as they stand, curves at other temperatures from a second
die would put that offset into the temperature laws.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements.bands import spot_band
from modelgen.measurements.dataset import Dataset, FigureTable, Finding, Kind, Sweep, Tabulated
from modelgen.measurements.turn_on import active_points, forward_temperatures, transfer
from modelgen.measurements.twoport import s_to_y, spot_ft_fmax
from modelgen.physics import Floats

OFFSET = 0.02  # in Ic; one die repeats within 0.2 %
ONLY_DRIFT = "only the change of Vbe, gain, fT and fmax with temperature is used"


def join_second_dies(datasets: Sequence[Dataset], stated: Sequence[bool | None]) -> list[Dataset]:
    """Turn each second die into tables of the structure of its size.

    Where nothing is `stated`, a second die is one that adds only Gummel plots or tables, at several temperatures,
    to a fuller structure of the same size.
    """

    def twin(k: int) -> int | None:
        firsts = (j for j, other in enumerate(datasets) if j != k and not stated[j] and other.sweeps)
        alike = [j for j in firsts if datasets[j].geometry == datasets[k].geometry]
        return next((j for j in alike if stated[k] or not _is_supplement(datasets[j])), None)

    joined = dict(enumerate(datasets))
    for k, dataset in enumerate(datasets):
        if stated[k] is False or not (stated[k] or _is_supplement(dataset)):
            continue
        if (first := twin(k)) is not None:
            message = f"a second die of {datasets[first].name}: {ONLY_DRIFT}"
            finding = Finding(dataset.name, "second-die", "noted" if stated[k] else "assumed", message)
            joined[first] = _with_drift_of(joined[first], joined.pop(k), finding)
        elif stated[k]:
            raise InputError(f"{dataset.name} is a second die, but no other structure has its nx, le and we")
    return [dataset if stated[k] is False else _unmixed(dataset) for k, dataset in joined.items()]


def _is_supplement(dataset: Dataset) -> bool:
    temperatures = {*dataset.temperatures, *(table.temperature for table in dataset.tables)}
    return len(temperatures) > 1 and all(sweep.kind is Kind.GUMMEL for sweep in dataset.sweeps)


def _unmixed(dataset: Dataset) -> Dataset:
    """Find a file or subfolder of Gummel plots over temperature that is offset from the rest where they meet."""
    by_origin: dict[str, list[Sweep]] = defaultdict(list)
    for sweep in dataset.sweeps:
        by_origin[sweep.source.partition("/")[0]].append(sweep)
    for origin, sweeps in by_origin.items():
        part = replace(dataset, sweeps=tuple(sweeps), tables=(), findings=(), files=())
        if not _is_supplement(part):
            continue
        rest = replace(dataset, sweeps=tuple(sweep for sweep in dataset.sweeps if sweep not in sweeps))
        shared = forward_temperatures([rest])
        if len(shared) == 1 and abs(offset := _offset(part, rest, shared[0])) > OFFSET:
            message = f"Ic differs from the other files' by {offset:+.1%}, so this is a second die: {ONLY_DRIFT}"
            return _with_drift_of(rest, part, Finding(origin, "second-die", "assumed", message))
    return dataset


def _offset(part: Dataset, rest: Dataset, temperature: float) -> float:
    one, other = transfer(part, temperature), transfer(rest, temperature)
    if one is None or other is None:
        return 0.0
    vbe = one.vbe[(one.vbe >= other.vbe[0]) & (one.vbe <= other.vbe[-1])]
    return float(np.median(one.current(vbe) / other.current(vbe))) - 1 if len(vbe) else 0.0


def _with_drift_of(first: Dataset, second: Dataset, finding: Finding) -> Dataset:
    derived = [*_gummel_tables(second), *_cutoff_tables(second)]
    known = {(table.quantity, table.temperature) for table in derived}
    tables = derived + [table for table in second.tables if (table.quantity, table.temperature) not in known]
    if len({table.temperature for table in tables}) < 2:
        raise InputError(f"{second.name} is a second die, which serves only with curves at two or more temperatures")
    # An offset in Ic is one in Vbe that grows with kT/q, and would pass for drift. Read it as one in area.
    offsets = (_offset(second, first, kelvin) for kelvin in forward_temperatures([first]))
    share = next((1 / (1 + offset) for offset in offsets if offset), first.copies / second.copies)
    return replace(
        first,
        tables=(*first.tables, *(replace(table, ic=share * table.ic, second_die=True) for table in tables)),
        findings=(*first.findings, finding, *second.findings),
        files=(*first.files, *second.files),
    )


def _table(curve: Sweep, quantity: Tabulated, value: Floats, frequency: float | None = None) -> Iterator[FigureTable]:
    """Yield the curve as a table, if it holds Vcb or Vce still."""
    sound = np.flatnonzero(value > 0)
    points = sound[np.unique(curve.ic[sound], return_index=True)[1]]
    for held, voltage in (("vcb", -curve.vbc), ("vce", curve.vce)):
        if len(points) > 2 and np.ptp(voltage) < 0.02:
            collector, ic = round(float(np.median(voltage)), 2) + 0.0, curve.ic[points]
            yield FigureTable(curve.source, quantity, curve.temperature, ic, value[points], collector, held, frequency)  # type: ignore[arg-type]
            return


def _curves(dataset: Dataset, kind: Kind) -> Iterator[Sweep]:
    for sweep in map(active_points, dataset.of_kind(kind)):
        yield from (sweep.select(sweep.curve == number) for number in np.unique(sweep.curve))


def _gummel_tables(dataset: Dataset) -> Iterator[FigureTable]:
    probe = dataset.probe
    for curve in _curves(dataset, Kind.GUMMEL):
        ib = np.nan_to_num(curve.ib)
        yield from _table(curve, Tabulated.VBE, curve.vbe - ib * probe.base - (ib + curve.ic) * probe.emitter)
        sound = curve.ib_ok & (ib > 0) & (curve.vbc > -0.501)
        yield from _table(curve, Tabulated.GAIN, np.divide(curve.ic, ib, out=np.zeros(len(ib)), where=sound))


def _cutoff_tables(dataset: Dataset) -> Iterator[FigureTable]:
    band = spot_band(dataset)
    for curve in _curves(dataset, Kind.ACTIVE_S):
        assert band is not None and curve.frequency is not None and curve.s is not None
        spot = band.holds(curve.frequency)
        cutoffs = spot_ft_fmax(curve.frequency[spot], s_to_y(curve.s[:, spot]))
        for quantity, value in zip((Tabulated.FT, Tabulated.FMAX), cutoffs, strict=True):
            yield from _table(curve, quantity, value, (band.low + band.high) / 2)
