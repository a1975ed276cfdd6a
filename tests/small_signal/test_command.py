"""`modelgen small-signal` from files to files, on Johansen's circuit as ngspice simulates it."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
import skrf
from small_signal import paper_circuits as papers

from modelgen.cli import main
from modelgen.extraction.direct.small_signal.circuit import s_error
from modelgen.measurements.dataset import Kind
from modelgen.measurements.mdm_writer import format_mdm
from modelgen.pipeline import small_signal as pipeline
from modelgen.report.exports.small_signal_tables import elements_csv
from modelgen.report.pages.small_signal import small_signal_page


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("measured")
    for sweep in papers.johansen().sweeps:
        sweep = replace(sweep, frequency=sweep.frequency[::4], s=sweep.s[:, ::4])
        if sweep.kind is not Kind.COLD_S:
            sweep = replace(sweep, vbe=0.9 + 0.03 * np.log(sweep.ib / sweep.ib.max()))
        (folder / f"{sweep.kind.name.lower()}.mdm").write_text(format_mdm(sweep))
    return folder


def command(folder, out, *options):
    return main(["small-signal", str(folder), "--out", str(out), "--name", "dut", *options])


def test_every_file_is_written_and_holds_table_one(folder, tmp_path, capsys):
    assert command(folder, tmp_path, "--bias", "ic=25e-3", "--bias", "vce=1.6, Ic=3e-3", "--bias", "vbe=0") == 0
    assert capsys.readouterr().out.count("in ngspice, verified") == 3
    summary = json.loads((tmp_path / "small_signal.json").read_text())
    names = [export["subcircuit"] for export in summary["exports"]]
    assert names == ["dut_1p6v_25p6ma", "dut_1p6v_3p2ma", "dut_0p8v_vbe0v"]
    assert summary["estimates"]["lb"]["value"] == pytest.approx(11.5e-12, rel=0.02, abs=0)
    rows = list(csv.DictReader((tmp_path / "elements.csv").read_text().splitlines()))
    [row] = [row for row in rows if row["ic_A"] == "0.0256"]
    assert len(rows) == 17
    assert [float(row[name]) for name in ("rbi_ohm", "closed_gm0_S")] == pytest.approx([18.1, 0.624], rel=0.02)

    measured = papers.johansen().sweeps[2].s[-1, ::4]
    network = skrf.Network(tmp_path / f"{names[0]}.s2p")
    simulated = pipeline.simulate_subcircuit((tmp_path / f"{names[0]}.lib").read_text(), names[0], network.f)
    assert max(s_error(network.s, measured), s_error(simulated, measured)) < 1e-3


def test_an_error_above_the_limit_exits_1_with_everything_written(folder, tmp_path, capsys):
    assert command(folder, tmp_path, "--limit", "1e-7") == 1
    assert "NOT verified" in capsys.readouterr().out
    assert len(list(tmp_path.iterdir())) == 5


def test_a_wrong_netlist_is_caught(monkeypatch):
    emit = pipeline.linear_subcircuit
    monkeypatch.setattr(pipeline, "linear_subcircuit", lambda n, values, r: emit(n, values | {"le": 2.9e-12}, r))
    [export] = pipeline.small_signal(papers.johansen()).exports
    assert "ngspice differs" in export.problem


@pytest.mark.parametrize(
    "options, message", [(("--bias", "ic=0.5"), "the nearest are at"), (("--temp", "85"), "at 85 °C")]
)
def test_what_was_not_measured_exits_2(folder, tmp_path, capsys, options, message):
    assert command(folder, tmp_path / "out", *options) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("bias", ["5e-3", "ic=5mA", "vcb=1", "ic=1,ic=2", "ic=nan"])
def test_a_malformed_bias_is_refused(folder, tmp_path, bias):
    with pytest.raises(SystemExit, match="2"):
        command(folder, tmp_path, "--bias", bias)


def test_a_pnp_keeps_its_signs():
    result = pipeline.small_signal(replace(papers.johansen(), polarity="pnp"), biases=[{"ic": -25.6e-3}], polish=False)
    assert "vce=-1.6" in result.exports[0].netlist
    assert ",-0.0256," in elements_csv(result)


def test_a_file_name_stays_text_and_the_page_needs_no_network():
    dataset = papers.johansen()
    hostile = tuple(replace(sweep, source="=1</script><b>x") for sweep in dataset.sweeps)
    result = pipeline.small_signal(replace(dataset, sweeps=hostile), polish=False)
    page = small_signal_page(result)
    assert "<b>x" not in page
    assert 'src="' not in page and 'href="http' not in page
    assert all(fit.title in page for fit in result.model.summary.fits if fit.title.isascii())
    assert elements_csv(result).splitlines()[1].startswith("'=1")
