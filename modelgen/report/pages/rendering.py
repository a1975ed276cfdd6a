"""Render a page of templates/report/: one file, with its style and script inside and all text escaped."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from modelgen.report.charts.chart import Chart, Choice, chart_data
from modelgen.report.quantities import quantity, span, unit_symbol
from modelgen.resources import resource_folder
from modelgen.version import __version__


def _charts(charts: Sequence[Chart] | Choice) -> Markup:
    return Markup(f'<div class="charts"><script type="application/json">{chart_data(charts)}</script></div>')


def _verbatim(name: str) -> Markup:
    return Markup((resource_folder("templates") / "report" / name).read_text(encoding="utf-8"))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(resource_folder("templates") / "report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"charts": _charts, "quantity": quantity, "span": span, "unit_symbol": unit_symbol}
    environment.globals |= {"verbatim": _verbatim, "version": __version__}
    return environment


def render_page(template: str, **context: Any) -> str:
    """Return the page. Bytes of a file name that are not UTF-8 become question marks."""
    return _environment().get_template(template).render(**context).encode("utf-8", "replace").decode()
