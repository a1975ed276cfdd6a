"""Charts as plain values. The page's own script draws them, with zoom and values on hover.

To make a page from a list of charts, write a template in templates/report/::

    {% extends "base.html.j2" %}
    {% block title %}{{ name }}{% endblock %}
    {% block content %}
    <section><h2>Capacitances</h2>{{ capacitances | charts }}</section>
    {% endblock %}

and render it with `modelgen.report.page.render_page`::

    series = [Series("measured", vbe, measured, "points", "Cbe"), Series("model", vbe, model, "line", "Cbe")]
    chart = Chart("Base-emitter", Axis("Vbe", "V"), Axis("C", "F"), series)
    html = render_page("mine.html.j2", name="dut", capacitances=[chart])

The filter `charts` takes a list of charts or a `Choice`. Values are in SI units; the script adds the prefixes.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

DIGITS = 5


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = ""
    log: bool = False
    span: tuple[float, float] | None = None  # the first view; by default that of the data


@dataclass(frozen=True, eq=False)
class Series:
    """Points or a line. A value that is not finite, or not positive on a log axis, leaves a gap."""

    label: str  # shown on hover
    x: ArrayLike
    y: ArrayLike
    style: Literal["points", "line", "dashed"] = "line"
    group: str = ""  # series of one group share a colour and a legend entry; by default the label
    layer: str = ""  # if given, shown only while the page's radio button `layer` has this value, or none
    muted: bool = False  # drawn pale, and left out when the first view is chosen
    residual: bool = False  # drawn in the strip below the chart
    along: ArrayLike | None = None  # a third value for the hover, such as frequency


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    caption: str = ""
    grid: Literal["cartesian", "smith", "polar"] = "cartesian"
    residual: Axis | None = None
    along: Axis | None = None
    ordered: bool = False  # the groups are steps of one quantity, so their colours run along a scale


@dataclass(frozen=True, eq=False)
class Choice:
    """Several lists of charts, of which a menu shows one."""

    label: str
    options: Mapping[str, Sequence[Chart]]
    selected: int = 0


def complex_chart(
    title: str, series: Sequence[Series], caption: str = "", grid: Literal["smith", "polar"] = "smith"
) -> Chart:
    """Return a Smith or polar chart. Each series has the real part as x, the imaginary as y, and frequency along."""
    return Chart(title, Axis("Re"), Axis("Im"), series, caption, grid, along=Axis("f", "Hz"))


def chart_data(charts: Sequence[Chart] | Choice) -> str:
    """Return JSON that can stand inside a script element. An array that several series use is written once."""
    choice = charts if isinstance(charts, Choice) else Choice("", {"": charts})
    arrays: dict[bytes, int] = {}

    def index(values: ArrayLike) -> int:
        return arrays.setdefault(np.asarray(values, dtype=float).tobytes(), len(arrays))

    def series_entry(series: Series) -> dict[str, Any]:
        entry = {name: value for name, value in vars(series).items() if isinstance(value, str | bool) and value}
        return entry | {
            name: index(values) for name in ("x", "y", "along") if (values := vars(series)[name]) is not None
        }

    def chart_entry(chart: Chart) -> dict[str, Any]:
        entry = {name: _axis_entry(value) if isinstance(value, Axis) else value for name, value in vars(chart).items()}
        return {name: value for name, value in entry.items() if value} | {
            "series": list(map(series_entry, chart.series))
        }

    options = [{"name": name, "charts": list(map(chart_entry, each))} for name, each in choice.options.items()]
    menu = json.dumps({"label": choice.label, "selected": choice.selected, "options": options}, separators=(",", ":"))
    numbers = ",".join(_array_text(np.frombuffer(raw)) for raw in arrays)
    return f'{{"menu":{menu},"arrays":[{numbers}]}}'.replace("<", "\\u003c")


def _axis_entry(axis: Axis) -> dict[str, Any]:
    usable = axis.span is not None and np.isfinite(axis.span).all() and (min(axis.span) > 0 or not axis.log)
    span = [float(f"{end:.{DIGITS}g}") for end in axis.span] if axis.span and usable else None
    return {name: value for name, value in (vars(axis) | {"span": span}).items() if value}


def _array_text(values: np.ndarray) -> str:
    finite = np.where(np.isfinite(values), values, np.nan).tolist()
    return "[" + (f"%.{DIGITS}g," * len(finite) % tuple(finite))[:-1].replace("nan", "null") + "]"
