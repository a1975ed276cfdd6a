"""Whatever is missing or spoiled, the summary answers and says what it rests on."""

from dataclasses import replace

import numpy as np
import pytest
from small_signal import paper_circuits as papers

from modelgen.errors import InputError
from modelgen.extraction.direct.small_signal.extraction import closed_forms, polished
from modelgen.extraction.direct.small_signal.summary import SmallSignalSummary, summarise
from modelgen.measurements.dataset import Dataset, Drive, Kind
from modelgen.measurements.twoport import s_to_y, y_to_s


def vendor():
    """Only Vce, Ic and S are known."""
    [active] = papers.johansen().of_kind(Kind.ACTIVE_S)
    unknown = np.full(len(active), np.nan)
    return Dataset("vendor", (replace(active, drive=Drive.IC, vbe=unknown, ib=unknown),))


def test_no_s_parameters():
    assert summarise(Dataset("empty", ())) == SmallSignalSummary()
    with pytest.raises(InputError, match="no S-parameters"):
        closed_forms(Dataset("empty", ()))


def test_vendor_data_gives_re_and_labels_the_split_of_the_base_assumed():
    summary = summarise(vendor())
    assert summary.re.value == pytest.approx(1.7, rel=0.1)
    assert summary.i0.value == pytest.approx(25e-3, rel=0.1)
    assert not summary.re.assumed
    assert summary.rbx.assumed and summary.rbi.assumed and summary.cbc_share.assumed
    assert abs(summary.rbx.value - 3.2) < summary.rbx.spread
    assert (summary.cbe, summary.rcx, summary.csub) == (None, None, None)


def test_zero_bias_capacitances_and_their_label_when_measured_elsewhere():
    summary = summarise(papers.johansen())
    assert (summary.cbe.value, summary.cbc.value) == pytest.approx((40e-15, 11.75e-15), rel=0.02, abs=0)
    assert not summary.cbe.assumed
    assert summary.cbc.assumed and "-0.80 V" in summary.cbc.method


def test_the_temperature_nearest_300_k_is_the_default():
    hot = tuple(replace(sweep, temperature=360.0) for sweep in papers.kerai().sweeps)
    both = Dataset("both", (*hot, *papers.johansen().sweeps))
    assert summarise(both).re.value == pytest.approx(1.7, rel=0.02)
    assert summarise(both, 360.0).rcx.value == pytest.approx(13.72, rel=0.02)
    assert summarise(both, 200.0).estimates == {}


def test_a_negative_element_is_flagged_and_kept_until_the_polish():
    dataset = papers.without_pads(papers.yang_raw())
    active = dataset.sweeps[2]
    y = s_to_y(active.s) - 2j * np.pi * active.frequency[:, None, None] * np.diag([0, 40e-15])
    model = closed_forms(replace(dataset, sweeps=(*dataset.sweeps[:2], replace(active, s=y_to_s(y)))))
    assert model.circuits[0].closed["cce"][0] < -10e-15
    assert "cce negative" in model.circuits[0].flags(0)
    assert "cce negative, polished to 0" in polished(model).circuits[0].flags(0)


def mangled(seed):
    """Drop sweeps, biases, frequencies and bias columns at random, and add noise."""
    random = np.random.default_rng(seed)
    whole = (papers.johansen(), papers.without_pads(papers.yang_raw()), papers.kerai())[seed % 3]
    sweeps = []
    for sweep in papers.noisy(whole, seed, random.choice([0, 0.002, 0.05, 1])).sweeps:
        if random.random() < 0.3:
            continue
        sweep = sweep.select(random.choice(len(sweep), random.choice([1, 2, 3, 4, 9])))
        kept = np.sort(random.choice(len(sweep.frequency), random.choice([1, 3, 4, 7, 30]), replace=False))
        s = sweep.s[:, kept] * (random.random() > 0.05)
        lost = {name: np.full(len(sweep), np.nan) for name in ("vbe", "ib", "ic", "vse") if random.random() < 0.2}
        sweeps.append(replace(sweep, frequency=sweep.frequency[kept], s=s, **lost))
    return Dataset("mangled", tuple(sweeps))


@pytest.mark.parametrize("seed", range(60))
def test_any_subset_of_the_data(seed):
    dataset = mangled(seed)
    summary = summarise(dataset)
    assert all(found.physical and found.method for found in summary.estimates.values())
    assert all(len(fit.x) == len(fit.y) == len(fit.fitted) > 0 for fit in summary.fits)
    if any(len(sweep.frequency) >= 3 for sweep in dataset.of_kind(Kind.COLD_S, Kind.ACTIVE_S)):
        for group in polished(closed_forms(dataset)).circuits:
            assert all((np.isfinite(values) & (values >= 0)).all() for values in group.final.values())
