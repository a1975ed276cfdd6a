"""The chart data, and the script that draws it, on values whose place is known."""

import json

import numpy as np
import pytest

from modelgen.report.charts.chart import Axis, Chart, Choice, Series, chart_data, complex_chart
from modelgen.report.pages.rendering import render_page
from modelgen.report.quantities import quantity, span

HOSTILE = '</script><script>window.hacked=1</script><img src=x onerror="window.hacked=1"><!--\n.control \'"&'
DIODE = Chart(
    "Diode",
    Axis("Vbe", "V"),
    Axis("Ic", "A", log=True),
    [Series("measured", [0.6, 0.7, 0.8], [1e-9, 1e-6, 1e-3], "points")],
)


def show(browser, folder, charts):
    block = f'<div class="charts"><script type="application/json">{chart_data(charts)}</script></div>'
    (folder / "page.html").write_text(render_page("base.html.j2").replace("<main>", f"<main>{block}"), "utf-8")
    browser.open(folder / "page.html")
    assert browser.errors == []


def spot(browser, across, up):
    """Return the screen position at these shares of the first chart's plotting area."""
    area = "(s => ['x', 'y', 'width', 'height'].map(n => +s.getAttribute(n)))(document.querySelector('svg svg'))"
    x, y, width, height = browser.evaluate(area)
    point = f"new DOMPoint({x + across * width}, {y + (1 - up) * height})"
    moved = f"{point}.matrixTransform(document.querySelector('figure > svg').getScreenCTM())"
    return browser.evaluate(f"(p => [p.x, p.y])({moved})")


def tooltip(browser, across, up):
    browser.mouse("Moved", *spot(browser, across, up))
    return browser.evaluate("tooltip.hidden ? null : tooltip.textContent")


def labels(browser):
    return browser.evaluate("[...document.querySelectorAll('svg text')].map(text => text.textContent)")


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (12.54e-15, "F", "12.5 fF"),
        (999.7e-6, "A", "1 mA"),
        (-2200, "ohm", "-2.2 kΩ"),
        (0.65, "V", "0.65 V"),
        (1e-25, "A", "1e-25 A"),
        (1750, "K/W", "1750 K/W"),
        (-0.0, "H", "0 H"),
        (float("inf"), "A", "inf A"),
        (float("nan"), "A", "–"),
    ],
)
def test_quantity(value, unit, text):
    assert quantity(value, unit) == text


def test_span_skips_what_is_missing():
    assert span([np.nan, 2e9, 1e8], "Hz") == "100 MHz to 2 GHz"
    assert span([1.0, 1.0], "V") == "1 V"
    assert span([np.nan], "V") == "–"


def test_values_keep_five_digits_and_what_is_not_finite_becomes_a_gap():
    random = np.random.default_rng(1)
    values = random.normal(size=200) * 10.0 ** random.integers(-30, 12, 200)
    series = [Series("a", values, values), Series("b", [np.nan, np.inf, -np.inf], [])]
    data = json.loads(
        chart_data([Chart("", Axis("x"), Axis("y", span=(np.nan, 1)), series)]), parse_constant=pytest.fail
    )
    np.testing.assert_allclose(data["arrays"][0], values, rtol=5e-5, atol=0)
    assert data["arrays"][1:] == [[None] * 3, []]


def test_hover_gives_the_point_under_the_pointer(browser, tmp_path):
    show(browser, tmp_path, [DIODE])
    assert tooltip(browser, 0.5, 0.5) == "measured\nVbe = 0.7 V\nIc = 1 µA"
    assert tooltip(browser, 0.95, 0.95) == "measured\nVbe = 0.8 V\nIc = 1 mA"
    assert tooltip(browser, 0.2, 0.8) is None


def test_dragging_zooms_and_both_ways_back_restore_the_view(browser, tmp_path):
    show(browser, tmp_path, [DIODE])
    whole = labels(browser)
    assert {"0.6", "0.8", "1n", "1m", "Ic (A)"} <= set(whole)
    reset = "(r => [r.x + 9, r.y + 9])(document.querySelector('.reset').getBoundingClientRect())"
    for position, clicks in ((lambda: browser.evaluate(reset), 1), (lambda: spot(browser, 0.5, 0.5), 2)):
        browser.drag(spot(browser, 0.45, 0.45), spot(browser, 0.99, 0.99))
        assert "0.6" not in labels(browser) and "1n" not in labels(browser)
        assert tooltip(browser, 0.09, 0.09).endswith("1 µA")
        for action in ("Pressed", "Released"):
            browser.mouse(action, *position(), clicks=clicks)
        assert labels(browser) == whole
    assert browser.errors == []


def test_an_inductive_load_lies_in_the_upper_half_of_the_smith_chart(browser, tmp_path):
    show(browser, tmp_path, [complex_chart("", [Series("S11", [0.0], [1.0], "points", along=[2e9])])])
    assert tooltip(browser, 0.5, 0.98) == "S11\nf = 2 GHz\n1 at 90°"


def test_charts_without_a_range_still_draw(browser, tmp_path):
    cases = ([], [np.nan], [0.0, 0.0], [-1.0], [5e-15, 5e-15], [1e-300, 1e300], [1.0, 1.0001])
    axes = (Axis("", "F"), Axis("", "F", log=True))
    charts = [Chart("", axis, axis, [Series("s", values, values)]) for values in cases for axis in axes]
    show(browser, tmp_path, [*charts, complex_chart("", [], grid="polar")])
    assert browser.evaluate("document.querySelectorAll('figure').length") == len(charts) + 1
    assert not browser.evaluate("/NaN|Infinity|undefined/.test(document.querySelector('.figures').innerHTML)")


def test_text_in_a_chart_stays_text(browser, tmp_path):
    series = [Series(HOSTILE, [1], [1]), Series("other", [2], [2])]
    chart = Chart(HOSTILE, Axis(HOSTILE, HOSTILE), Axis(HOSTILE), series, HOSTILE)
    show(browser, tmp_path, Choice(HOSTILE, {HOSTILE: [chart]}))
    assert browser.evaluate("document.querySelector('h4').textContent") == HOSTILE
    assert browser.evaluate("[window.hacked ?? 0, document.images.length]") == [0, 0]
