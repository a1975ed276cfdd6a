"""The page of the bundled example, and of variants of it."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from lxml import html

from modelgen.families.registry import FAMILIES
from modelgen.formulas.geometry import Sizing, share_table
from modelgen.formulas.statistics import Statistics
from modelgen.formulas.values import Origin, Value
from modelgen.measurements.dataset import CapacitanceSweep, Finding, Geometry, Kind
from modelgen.pipeline.verify import verify
from modelgen.report.pages.build import build_report
from modelgen.report.terminal import closing_table
from modelgen.simulators.solution import SimulatedSweep
from modelgen.verification.results import Check, UnsolvedPoint

HOSTILE = '</script></title><script>window.hacked=1</script><img src=x onerror="window.hacked=1">\n.control \'"\x1b'


@pytest.fixture(scope="module")
def build(example_build):
    return example_build[0]


@pytest.fixture(scope="module")
def page(example_build):
    return (example_build[1] / "report.html").read_text("utf-8")


def text(page, anchor):
    section = html.fromstring(page).get_element_by_id(anchor)
    return " ".join(" ".join(section.xpath(".//text()[not(parent::script)]")).split())


def charts(page, anchor, option=None):
    """Return each chart's series by its title, with their arrays filled in."""
    data = json.loads(html.fromstring(page).get_element_by_id(anchor).xpath(".//script")[0].text)
    arrays = [np.array(values, dtype=float) for values in data["arrays"]]
    shown = data["menu"]["options"][data["menu"]["selected"] if option is None else option]
    return {
        chart["title"]: [each | {"x": arrays[each["x"]], "y": arrays[each["y"]]} for each in chart["series"]]
        for chart in shown["charts"]
    }


def with_verifications(build, change):
    return replace(build, verifications={m: tuple(map(change, each)) for m, each in build.verifications.items()})


def with_sweeps(build, change):
    """Change every comparison, or drop it where `change` gives None."""
    build = with_verifications(build, lambda v: replace(v, sweeps=tuple(filter(None, map(change, v.sweeps)))))
    dataset = replace(build.datasets[0], sweeps=tuple(c.measured for c in build.all_verifications[0].sweeps))
    return replace(build, datasets=(dataset,), reference=dataset)


def family(build, counts, temperatures=()):
    """The same measurements under several finger counts, and again at other temperatures."""

    def heated(verification):
        more = [
            replace(c, measured=replace(c.measured, temperature=t)) for t in temperatures for c in verification.sweeps
        ]
        return replace(verification, sweeps=(*verification.sweeps, *more))

    build = with_sweeps(with_verifications(build, heated), lambda comparison: comparison)
    sizing = Sizing(Geometry(1), {"nx": (1, max(counts))}, ("nx",))
    models = {
        model: replace(
            entry,
            parameters=entry.parameters
            | {row.name: Value(row.default, Origin.ASSUMED) for row in share_table(FAMILIES[model].model, sizing)},
        )
        for model, entry in build.parameters.models.items()
    }
    datasets = tuple(replace(build.reference, name=f"x{nx}", geometry=Geometry(nx), copies=nx) for nx in counts)
    return replace(
        build,
        parameters=replace(build.parameters, sizing=sizing, models=models),
        datasets=datasets,
        reference=datasets[-1],
        verifications={
            m: tuple(replace(v, dataset=d.name) for d in datasets) for m, (v,) in build.verifications.items()
        },
    )


def test_the_page_is_the_same_twice_and_holds_no_path(example_build, example_folder, page):
    build, out = example_build
    assert build_report(build) == page
    for folder in (out, example_folder, build.all_verifications[0].device.library.parent):
        assert str(folder) not in page


def test_the_verdict_gives_every_figure_and_says_the_data_is_simulated(build, page):
    verdict = text(page, "verdict")
    assert ("Verified" in verdict) == build.passed
    assert "simulated data" in verdict and "1.15 to 1.4 V" in verdict
    assert f"up to {1e3 * build.parameters.models['macro'].max_power:.3g} mW" in verdict
    for verification in build.all_verifications:
        assert all(f"{figure.value:.2f} {figure.unit}" in verdict for figure in verification.figures)


@pytest.mark.parametrize(
    ("figure", "anchor", "titles", "group"),
    [
        ("gummel_ic", "gummel", ["Forward Gummel"], "Ic"),
        ("gummel_ib", "gummel", ["Forward Gummel"], "Ib"),
        ("output_ic", "output", ["Ic at forced Ib", "Ic at forced Vbe"], ""),
        ("output_vb_mV", "output", ["Vbe at forced Ib"], ""),
        ("ft", "cutoff", ["Transit frequency, fT"], ""),
        ("fmax", "cutoff", ["Oscillation limit, fmax"], ""),
    ],
)
def test_the_plotted_residuals_are_those_of_the_verdict(build, page, figure, anchor, titles, group):
    drawn = [each for title in titles for each in charts(page, anchor)[title] if each["group"].startswith(group)]
    for model, (verification,) in build.verifications.items():
        errors = [each["y"] for each in drawn if each.get("residual") and each["layer"] == model]
        assert bool(errors) == (figure in verification.values)
        if errors:
            assert np.sqrt(np.nanmean(np.concatenate(errors) ** 2)) == pytest.approx(
                verification.values[figure], rel=1e-3
            )


def test_capacitances_are_read_from_a_known_pi_network(build):
    def known(comparison):
        sweep = comparison.measured
        if sweep.kind is not Kind.COLD_S:
            return None
        y = 2j * np.pi * sweep.frequency[:, None, None] * np.array([[30 + 20, -20], [-20, 20 + 5]]) * 1e-15
        s = (np.eye(2) - 50 * y) @ np.linalg.inv(np.eye(2) + 50 * y)
        return replace(comparison, measured=replace(sweep, s=np.broadcast_to(s, sweep.s.shape)))

    drawn = charts(build_report(with_sweeps(build, known)), "capacitance")
    for series, femtofarads in zip(drawn.values(), (30, 20, 5), strict=True):
        np.testing.assert_allclose(series[0]["y"], femtofarads * 1e-15, rtol=1e-4, atol=0)


def test_the_bias_menu_opens_at_peak_ft(build, page):
    active = [c for c in build.verifications["hbt"][0].sweeps if c.spot]
    biases = [(c.spot.measured_ft[k], c.measured.s[k]) for c in active for k in np.flatnonzero(c.scored.s)]
    s = max(biases, key=lambda bias: bias[0])[1]
    measured = charts(page, "scattering")["Forward transmission, S21"][0]
    assert measured["x"][0] + 1j * measured["y"][0] == pytest.approx(s[0, 1, 0], rel=1e-4)


def test_every_parameter_is_listed_with_its_origin(build, page):
    tables = html.fromstring(page).xpath("//*[@id='parameters']/details")
    for table, entry in zip(tables, build.parameters.models.values(), strict=True):
        rows = {row[0].text_content(): row for row in table.xpath(".//tr[td]")}
        for name, value in entry.parameters.items():
            assert float(rows[name][1].text) == pytest.approx(value.value, rel=1e-4, abs=0)
            assert rows[name][4].text_content().startswith(value.origin)


def test_one_temperature_is_said_to_leave_rth_on_an_assumption(build, page):
    assert "nothing in them calibrates a thermometer" in text(page, "parameters")
    assert re.search(r"DC curves at two or more temperatures .*\bxis\b", text(page, "next"))
    heated = build_report(family(build, [1], [350.0]))
    assert "calibrates" not in text(heated, "parameters")
    assert not re.search(r"DC curves at two or more temperatures(?!, or)", text(heated, "next"))
    assert len({each["group"] for each in charts(heated, "temperature")["Collector current"]}) == 2


def test_a_family_is_drawn_per_transistor_with_its_laws(build):
    drawn = charts(build_report(family(build, [1, 2, 4])), "scaling")
    measured = next(series for title, series in drawn.items() if title.startswith("Ic at"))[0]
    np.testing.assert_allclose(measured["y"] / measured["y"][0], [1, 1 / 2, 1 / 4], rtol=1e-3, atol=0)
    law = next(each for each in drawn["Parameters against nx"] if each["group"] == "re")
    np.testing.assert_allclose(law["y"], 1 / law["x"], rtol=1e-4, atol=0)


def test_a_fixed_rth_is_not_said_to_come_from_the_data(build):
    vbic = build.parameters.models["vbic"]
    models = {"vbic": replace(vbic, parameters=vbic.parameters | {"rth": Value(900.0, Origin.FIXED)})}
    statistics = Statistics({"gain": 0.125}, mismatch={"is": 0.01})
    parameters = replace(build.parameters, models=models, statistics=statistics)
    page = build_report(replace(build, parameters=parameters, verifications={"vbic": build.verifications["vbic"]}))
    said = text(page, "parameters")
    assert "900 K/W fixed" in said and "not found from this data" in said and "calibrates" not in said
    assert "Forward current gain 12.5 % –" in said


def test_many_structures_and_temperatures_stay_under_ten_megabytes(build):
    assert len(build_report(family(build, range(1, 9), [230.0, 260.0, 350.0, 400.0])).encode()) < 10e6


def test_a_failure_leads_the_page_and_the_terminal(build):
    def spoil(verification):
        first, *others = verification.figures
        point = UnsolvedPoint("gummel.mdm", 1.3, None, 2.0, "no convergence")
        return replace(verification, figures=(replace(first, value=np.inf), *others), unsolved=(point,))

    def unsolved(comparison):
        count = len(comparison.measured)
        blank = SimulatedSweep.blank(count, comparison.measured.frequency)
        return replace(comparison, simulated=blank.without(dict.fromkeys(range(count), "no convergence")))

    failed = with_sweeps(with_verifications(build, spoil), unsolved)
    page, table = build_report(failed), closing_table(failed, "out/report.html")
    for said in (text(page, "verdict"), table):
        assert "demo_vbic: gummel_ic is inf %, over its limit" in said and "Verified" not in said
    assert "Vbe 1.3 V, Vce 2 V: no convergence" in text(page, "checks")
    assert table.endswith("\nReport: out/report.html")


def test_the_terminal_table_is_short(build):
    lines = closing_table(build, "résultats/report.html").splitlines()
    row = next(line for line in lines if line.startswith("gummel_ic"))
    assert re.findall(r"\d+\.\d\d", row) == [f"{v.values['gummel_ic']:.2f}" for v in build.all_verifications]
    assert len(lines) < 55 and lines[-1] == "Report: résultats/report.html"


def test_dc_data_and_one_model_leave_out_what_they_cannot_fill(build):
    parameters = replace(build.parameters, models={"macro": build.parameters.models["macro"]})
    alone = replace(build, parameters=parameters, verifications={"macro": build.verifications["macro"]})
    page = html.fromstring(build_report(with_sweeps(alone, lambda c: c if c.measured.s is None else None)))
    anchors = set(page.xpath("//@id"))
    assert {"gummel", "output"} <= anchors and not anchors & {"capacitance", "cutoff", "scattering", "rth"}
    assert {link[1:] for link in page.xpath("//@href")} <= anchors


def test_verify_writes_the_sections_that_it_can_fill(example_build, example_folder, tmp_path):
    library = example_build[1] / "ngspice" / "demo.lib"
    verify(example_folder / "recipe.toml", library, "demo_macro", tmp_path, checks=False)
    page = (tmp_path / "report.html").read_text("utf-8")
    anchors = set(html.fromstring(page).xpath("//@id"))
    assert {"gummel", "scattering", "data"} <= anchors and not anchors & {"parameters", "steps"}
    assert "not run" in text(page, "verdict") and str(library.parent) not in page


def test_the_page_draws_switches_and_prints_without_errors_or_network(browser, example_build):
    browser.open(example_build[1] / "report.html")
    drawing = "document.querySelector('#{} .figures').innerHTML".format
    assert browser.evaluate("[...document.querySelectorAll('figure')].every(f => f.querySelector('.series'))")
    for anchor, control in (("gummel", "[value=macro]"), ("gummel", "[value='']"), ("scattering", ".menu button")):
        before = browser.evaluate(drawing(anchor))
        browser.evaluate(f"document.querySelector({control!r}).click()")
        assert browser.evaluate(drawing(anchor)) != before
    assert not browser.evaluate(
        "[...document.querySelectorAll('.figures')].some(f => /NaN|undefined/.test(f.innerHTML))"
    )
    browser.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert browser.evaluate("[...document.querySelectorAll('details')].every(details => details.open)")
    assert browser.errors == []
    assert [event["request"]["url"][:5] for event in browser.seen("Network.requestWillBeSent")] == ["file:"]


def test_users_text_stays_text(build, browser, tmp_path):
    build = family(build, [1, 2])
    meter = CapacitanceSweep(HOSTILE, "be", 300.0, np.array([0.0, 0.5]), np.array([1e-14, 2e-14]))
    extras = {"findings": (Finding(HOSTILE + "\udcff", "x", "set aside", HOSTILE),), "capacitances": (meter,)}
    datasets = tuple(replace(dataset, name=HOSTILE, **extras) for dataset in build.datasets)
    parameters = replace(build.parameters, name=HOSTILE, remark=HOSTILE, credit=HOSTILE, notes=(HOSTILE,))
    build = replace(build, parameters=parameters, datasets=datasets, reference=datasets[0])
    found = {"checks": (Check.judge(HOSTILE, False, HOSTILE),), "capacitances": (meter.capacitance,)}
    build = with_verifications(build, lambda v: replace(v, dataset=HOSTILE, notes=(HOSTILE,), **found))
    page = build_report(build)
    assert "<script>window" not in page and "<img" not in page
    assert "\x1b" not in closing_table(build, HOSTILE)
    (tmp_path / "page.html").write_bytes(page.encode())
    browser.open(tmp_path / "page.html")
    assert browser.errors == []
    assert browser.evaluate("[window.hacked ?? 0, document.querySelector('h1').textContent]") == [0, HOSTILE]
    browser.evaluate("document.querySelector('#gummel .menu button').click()")
    assert browser.evaluate("document.querySelector('#output select').selectedIndex") == 1
