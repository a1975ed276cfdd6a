"""A table of fT stands in for S-parameters."""

from dataclasses import replace

import numpy as np
from known_devices import GAAS_RANGE, circuit_of, engine_dataset, library_of, paper

from modelgen.engine.curves import curve
from modelgen.extraction.assemble import assemble
from modelgen.extraction.fit.model_fit import fit_model
from modelgen.extraction.plan import make_plan
from modelgen.extraction.request import Request
from modelgen.measurements.dataset import Drive, FigureTable, Tabulated
from modelgen.report.charts.tables import table_charts
from modelgen.simulators.device import DeviceUnderTest
from modelgen.verification.scoring.compare import verify_subcircuit


def test_dc_curves_and_a_table_of_ft_give_a_model_with_that_ft(tmp_path):
    card, currents = paper("vbic"), np.geomspace(2e-4, 6e-3, 12)
    ft = curve(circuit_of(card), Drive.IC, currents, 2.0, rf=True).ft
    table = FigureTable("ft.csv", Tabulated.FT, card.tnom, currents, ft, 2.0, "vce")
    dataset = replace(engine_dataset(replace(card, max_frequency=None)), tables=(table,))
    plan = make_plan(Request("dut", (dataset,), GAAS_RANGE, ("vbic",), "gaas"))
    found = assemble(plan, {"vbic": fit_model(plan, "vbic")})
    np.testing.assert_allclose(curve(circuit_of(found), Drive.IC, currents, 2.0, rf=True).ft, ft, rtol=0.04, atol=0)
    assert not found.dc_only and "assumed, and so are its S-parameters" in " ".join(found.notes)

    device = DeviceUnderTest(library_of(found, tmp_path), "dut_vbic")
    for factor, status in ((1.0, "passed"), (1.2, "failed")):
        scaled = replace(dataset, sweeps=dataset.sweeps[:1], tables=(replace(table, value=factor * ft),))
        result = verify_subcircuit(device, scaled, GAAS_RANGE, beyond_range=False)
        assert [(check.name, check.status) for check in result.checks] == [("tables", status)]
    assert [chart.title for chart in table_charts({"vbic": result})] == ["Table of fT"]
