"""The line or curve that an extraction step put through its points."""

import re

import numpy as np

from modelgen.formulas.evidence import LineFit
from modelgen.report.charts.chart import Axis, Chart, Series
from modelgen.report.charts.overlay import spread_over
from modelgen.report.quantities import unit_symbol

LINE_POINTS = 300


def line_chart(line: LineFit, caption: str = "") -> Chart:
    at = spread_over(list(np.argsort(line.x, kind="stable")), LINE_POINTS)
    x, y, fitted = (np.array(values)[at] for values in (line.x, line.y, line.fitted))
    series = [Series("from the data", x, y, "points"), Series("fitted", x, fitted)]
    return Chart(line.title, _axis(line.x_label), _axis(line.y_label), series, caption)


def _axis(label: str) -> Axis:
    named = re.fullmatch(r"(.+) \(([^()]+)\)", label)
    return Axis(named[1], unit_symbol(named[2])) if named else Axis(label)
