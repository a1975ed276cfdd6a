import numpy as np
import pytest
from shared_data import DATA, needs_data

from modelgen.extraction.direct.small_signal.extraction import closed_forms, polished
from modelgen.measurements.loading import load_dataset
from modelgen.report.exports.small_signal_tables import median_errors


@needs_data
@pytest.mark.parametrize(
    "key, limit", [("ihp_sg13g2/npn13g2_T03", 0.02), ("ihp_sg13g2/npn13g2l_T00", 0.02), ("inp_dhbt", 0.05)]
)
def test_the_polished_circuit_fits_with_no_negative_element(key, limit):
    model = polished(closed_forms(load_dataset(DATA / key)))
    errors = median_errors(model)
    assert errors["polished"] <= limit
    assert errors["closed_forms"] <= 0.08
    assert all((values >= 0).all() for group in model.circuits for values in group.final.values())
    summary = model.summary
    assert (summary.rsub is None, summary.i0 is not None) == (key == "inp_dhbt",) * 2
    assert 0.3 < summary.tau_f.value * 2 * np.pi * model.reference.ft.max() < 1
