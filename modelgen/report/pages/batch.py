"""The page of a batch: the spread, wafer maps, distributions and the dies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from urllib.parse import quote

import numpy as np

from modelgen.extraction.statistics.spread import FEWEST_DIES, TABLE_NAME, sample_statistics
from modelgen.formulas.statistics import QUANTITIES
from modelgen.report.charts.chart import Axis, Chart, Series
from modelgen.report.exports.batch_table import Batch, DieResult
from modelgen.report.pages.rendering import render_page
from modelgen.report.quantities import quantity
from modelgen.stored.merit import MERITS

MAPPED = ("gain", "vbe", "ft", "fmax", "cbc")
LOW, MIDDLE, HIGH = (49, 110, 180), (243, 243, 240), (214, 120, 30)  # told apart with any colour vision


@dataclass(frozen=True)
class WaferMap:
    title: str
    merit: str
    xs: range
    ys: range
    cells: list[tuple[DieResult, str]]  # with each die's colour
    span: tuple[float, float]


def colour(share: float) -> str:
    """Return the colour of a value from -1 to 1."""
    share = min(max(share, -1.0), 1.0)
    ends = zip(MIDDLE, HIGH if share > 0 else LOW, strict=True)
    return "#" + "".join(f"{round(middle + abs(share) * (end - middle)):02x}" for middle, end in ends)


def population(batch: Batch) -> list[DieResult]:
    """Return the dies that the spread is taken from."""
    return [die for die in batch.dies if die.factors and not die.outlier]


def merit_spreads(dies: Sequence[DieResult]) -> dict[str, tuple[float, float, float, float]]:
    """Return each figure's mean, relative sigma, minimum and maximum."""
    columns = {name: np.array([die.merits[name] for die in dies if name in die.merits]) for name in MERITS}
    return {
        name: (column.mean(), column.std(ddof=1) / abs(column.mean()), column.min(), column.max())
        for name, column in columns.items()
        if len(column) > 1 and column.mean()
    }


def _maps(batch: Batch) -> list[WaferMap]:
    placed, maps = [die for die in batch.dies if die.position], []
    for wafer in sorted({die.wafer for die in placed}):
        dies = [die for die in placed if die.wafer == wafer]
        xs, ys = (range(min(axis), max(axis) + 1) for axis in zip(*(die.position or () for die in dies), strict=True))
        for merit in MAPPED:
            # One scale serves all wafers, and no outlier stretches it.
            if values := [die.merits[merit] for die in placed if merit in die.merits and not die.outlier]:
                low, high = min(values), max(values)
                shares = [(2 * die.merits.get(merit, math.nan) - low - high) / (high - low or 1.0) for die in dies]
                cells = [(d, "" if math.isnan(s) else colour(s)) for d, s in zip(dies, shares, strict=True)]
                title = MERITS[merit].label + (f", wafer {wafer}" if wafer else "")
                maps.append(WaferMap(title, merit, xs, ys, cells, (low, high)))
    return maps


def _distribution(dies: Sequence[DieResult], merit: str) -> Chart:
    ranked = sorted((die for die in dies if merit in die.merits), key=lambda die: die.merits[merit])
    series = [
        Series(die.name, [die.merits[merit]], [NormalDist().inv_cdf((rank + 0.5) / len(ranked))], "points", group)
        for rank, die in enumerate(ranked)
        for group in ["outlier" if die.outlier else "die"]
    ]
    series.sort(key=lambda one: one.group)
    return Chart(MERITS[merit].label, Axis(merit, MERITS[merit].unit), Axis("Normal quantile"), series)


def batch_page(batch: Batch) -> str:
    dies = population(batch)
    logarithms = np.log([[die.factors.get(name, math.nan) for name in QUANTITIES] for die in dies])
    statistics = sample_statistics(logarithms) if len(dies) >= FEWEST_DIES else None
    spreads, compared = merit_spreads(dies), [die for die in batch.dies if die.factors]
    return render_page(
        "batch.html.j2",
        batch=batch,
        population=dies,
        spreads=spreads,
        statistics=statistics,
        correlation=statistics.correlation() if statistics else None,
        maps=_maps(batch),
        distributions=[_distribution(compared, merit) for merit in MAPPED if merit in spreads],
        columns=[name for name in MAPPED if any(name in die.merits for die in batch.dies)],
        merits=MERITS,
        quantities=QUANTITIES,
        table_name=TABLE_NAME,
        colour=colour,
        link=quote,
    )


def batch_summary(batch: Batch) -> str:
    """Return the lines with which the terminal ends."""
    counts = ", ".join(f"{batch.count(status)} {status}" for status in ("verified", "outside limits", "failed"))
    lines = [f"Dies: {counts}" + (f"; {batch.reused} unchanged since the last run" if batch.reused else "")]
    lines += [f"  {die.name} failed: {die.note}" for die in batch.dies if die.status == "failed"]
    lines += [f"  {die.name} is an outlier in {', '.join(die.outlier)}" for die in batch.dies if die.outlier]
    for name, (mean, sigma, _, _) in merit_spreads(population(batch)).items():
        if name in MAPPED:
            lines.append(
                f"{MERITS[name].label:<32} {quantity(mean, MERITS[name].unit):>10}   sigma {100 * sigma:.2f} %"
            )
    return "\n".join(lines + [f"Most typical die: {batch.reference}"] * bool(batch.reference))
