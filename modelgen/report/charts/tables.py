"""Tables of Vbe, gain, fT and fmax, measured against simulated."""

from collections.abc import Mapping

import numpy as np

from modelgen.measurements.dataset import Tabulated
from modelgen.physics import Floats
from modelgen.report.charts.chart import Axis, Chart, Series
from modelgen.text import celsius
from modelgen.verification.results import TableComparison, Verification

UNITS = {Tabulated.VBE: "V", Tabulated.GAIN: "", Tabulated.FT: "Hz", Tabulated.FMAX: "Hz"}


def table_charts(by_model: Mapping[str, Verification]) -> list[Chart]:
    """Return a chart for each figure of one structure's tables, with a curve for each temperature."""
    series: dict[tuple[Tabulated, float | None], list[Series]] = {}
    for model, verification in by_model.items():
        for table in verification.tables:
            found = series.setdefault((table.quantity, table.reference), [])
            for kelvin in np.unique(table.temperature):
                at, name = table.temperature == kelvin, celsius(kelvin)
                for label, values, style in (("measured", table.measured, "points"), (model, table.simulated, "line")):
                    shown = _shown(table, values)[at]
                    found.append(Series(f"{name}, {label}", table.ic[at], shown, style, name, model))  # type: ignore[arg-type]
    return [_chart(quantity, reference, found) for (quantity, reference), found in series.items()]


def _shown(table: TableComparison, values: Floats) -> Floats:
    return values if table.quantity is Tabulated.VBE else np.exp(values)


def _chart(quantity: Tabulated, reference: float | None, series: list[Series]) -> Chart:
    x = Axis("Ic", "A", log=True)
    if reference is None:
        return Chart(f"Table of {quantity}", x, Axis(quantity, UNITS[quantity]), series, ordered=True)
    y = Axis("Change of Vbe", "V") if quantity is Tabulated.VBE else Axis(f"Ratio of {quantity}")
    caption = f"Against {celsius(reference)} at the same current, so an offset between dies cancels."
    return Chart(f"Drift of {quantity}", x, y, series, caption, ordered=True)
