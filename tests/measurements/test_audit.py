"""Each fault is planted in known data, found from the contents, and absent from the sound data."""

from dataclasses import replace

import numpy as np
import pytest
from measurements.synthetic import (
    FREQUENCY,
    active,
    assert_points,
    codes,
    csv,
    currents,
    forced_outputs,
    gummel,
    open_and_short,
    outputs,
    s_of,
    sweep,
    write,
    y_device,
)

from modelgen.errors import InputError
from modelgen.measurements.audit.missing import missing_measurements
from modelgen.measurements.dataset import Drive, Dummy, Geometry, Kind, ProbeResistance
from modelgen.measurements.interpretation.temperature import temperature_in_name
from modelgen.measurements.loading import ReadOptions, load_dataset
from modelgen.measurements.mdm_writer import format_mdm
from modelgen.measurements.readers import discovery
from modelgen.measurements.record import MAX_FILE_BYTES

HEADING = "Vbe,Vce,Ib,Ic"
GUMMEL = sweep(Kind.GUMMEL, gummel())
DUMMIES = {f"{n}.mdm": format_mdm(Dummy("", "open", FREQUENCY, s)) for n, s in enumerate(open_and_short())}


def load(folder, files, **options):
    return load_dataset(write(folder, files), ReadOptions(**options))


@pytest.mark.parametrize("polarity", ["npn", "pnp"])
@pytest.mark.parametrize(
    "saved",
    [
        GUMMEL,
        sweep(Kind.OUTPUT, outputs(), temperature=233.15).select(np.arange(60)),
        sweep(Kind.OUTPUT, forced_outputs(), Drive.IB, 523.15),
        active(),
        replace(active(), drive=Drive.IB),
    ],
)
def test_written_sweeps_read_back(tmp_path, saved, polarity):
    dataset = load(tmp_path, {"a.mdm": format_mdm(saved, 'simulated "x"\nEND_HEADER', polarity=polarity)})
    (found,) = dataset.sweeps
    assert (found.kind, found.drive, found.temperature) == (saved.kind, saved.drive, saved.temperature)
    assert dataset.polarity == polarity and found.curve.tolist() == saved.curve.tolist()
    assert_points(found, (saved.vbe, saved.vce, saved.ib, saved.ic))
    assert saved.s is None or np.abs(found.s - saved.s).max() < 1e-7
    assert not [finding for finding in dataset.findings if finding.action in ("set aside", "corrected")]


def with_stored(raw, stored):
    """Return a file with both matrices, as IC-CAP saves them."""
    lines = []
    for ours, theirs in zip(format_mdm(raw, raw=True).split("\n"), format_mdm(stored).split("\n"), strict=True):
        extra = theirs.split()[-8:] if len(theirs.split()) == 11 and "GROUND" not in theirs else []
        lines += [ours, theirs] if theirs.startswith("  S_deemb") else [" ".join([ours, *extra])]
    return "\n".join(lines)


def test_stale_matrix_is_recomputed_where_there_are_dummies(tmp_path):
    stale = replace(active(), s=np.roll(active().s, 1, axis=0))
    files = {"a.mdm": with_stored(active(raw=True), stale), "b.mdm": with_stored(active(2.0, True), active(2.0))}
    dataset = load(tmp_path, DUMMIES | files)
    assert [f.source for f in dataset.findings if f.code == "stale-deembedding"] == ["a.mdm"]
    assert np.abs(dataset.sweeps[0].s - active().s).max() < 1e-6


def test_stale_and_raw_twins_are_set_aside_where_there_are_none(tmp_path):
    fewer = np.arange(1, 6)  # other bias steps than the corrected copy's
    stale = replace(active().select(fewer), s=active().s[:5])
    files = {"a_deemb.mdm": with_stored(active(raw=True).select(fewer), stale)}
    files |= {"b.mdm": with_stored(active(raw=True), active()), "c.mdm": format_mdm(active(raw=True), raw=True)}
    dataset = load(tmp_path, files)
    assert [found.source for found in dataset.sweeps] == ["b.mdm"]
    assert {"stale-deembedding", "not-deembedded"} <= codes(dataset)


def test_dead_biases_are_dropped(tmp_path):
    s = active().s
    s[2] *= 1e-3
    dataset = load(tmp_path, {"a.mdm": format_mdm(replace(active(), s=s))})
    assert dataset.sweeps[0].vbe.tolist() == np.delete(active().vbe, 2).tolist() and "dead-s" in codes(dataset)


@pytest.mark.parametrize("size", [1, 5, 20, 100])
def test_erratic_frequencies_in_small_and_large_devices(tmp_path, size):
    vce = np.array([0.0, 1.0, 2.0])
    s = np.array([s_of(size * y_device(0, v)) for v in vce])
    s += np.random.default_rng(0).normal(0, 0.003, s.shape)
    cold = sweep(Kind.COLD_S, (0 * vce, vce, *currents(0, vce)), s=s)
    assert load(tmp_path, {"a.mdm": format_mdm(cold)}).sweeps[0].frequency_ok is None
    s[:, [6, 27], 1, 1] *= 0.8
    assert np.flatnonzero(~load(tmp_path, {"a.mdm": format_mdm(cold)}).sweeps[0].frequency_ok).tolist() == [6, 27]


def test_compliance_from_the_header_and_from_a_ceiling(tmp_path):
    vbe, vce, ib, ic = gummel()
    clipped = (vbe, vce, ib, np.minimum(ic, 1e-3))
    text = format_mdm(sweep(Kind.GUMMEL, clipped)).replace("SMU_C 0", "SMU_C 0.001")
    for found in load(tmp_path, {"a.mdm": text, "b.csv": csv(HEADING, *clipped)}).sweeps:
        assert found.vbe.tolist() == vbe[ic < 1e-3].tolist()


@pytest.mark.parametrize("seed", range(10))
def test_noise_floor_takes_the_bad_points_and_leaves_the_good(tmp_path, seed):
    vbe, vce, ib, ic = gummel(np.round(np.arange(0.1, 0.85, 0.01), 2))
    random = np.random.default_rng(seed)
    noisy = ic * random.normal(1, 0.01, len(ic)) + random.normal(0, 1e-10, len(ic))
    (found,) = load(tmp_path, {"a.csv": csv(HEADING, vbe, vce, ib + 1e-10, noisy)}).sweeps
    assert found.ic_ok[ic > 3e-9].all() and not found.ic_ok[ic < 3e-10].any()
    assert found.ib_ok[ib > 1e-9].all() and not found.ib_ok[ib < 3e-10].any()


def test_what_conducts_splits_a_sweep(tmp_path):
    vce = np.round(np.arange(1, -0.81, -0.05), 2)
    dataset = load(tmp_path, {"a.csv": csv(HEADING, 0 * vce, vce, *currents(0 * vce, vce))})
    assert [(s.kind, len(s)) for s in dataset.sweeps] == [(Kind.REVERSE_GUMMEL, 16), (Kind.JUNCTION, 21)]


def test_dc_short_with_three_resistances(tmp_path):
    ib, ic = (grid.ravel() for grid in np.meshgrid([1e-3, 2e-3, 3e-3], [2e-3, 6e-3]))
    files = {
        "a.csv": csv(HEADING, 3 * ib + 0.5 * (ib + ic), 2 * ic + 0.5 * (ib + ic), ib, ic),
        "b.mdm": format_mdm(GUMMEL),
    }
    dataset = load(tmp_path, files)
    assert list(vars(dataset.measured_probe).values()) == pytest.approx([3, 2, 0.5], abs=1e-6)
    assert (len(dataset.sweeps), dataset.probe) == (1, ProbeResistance())
    assert load(tmp_path, files, probe="short").probe == dataset.measured_probe


def test_header_geometry_is_never_used(tmp_path):
    files = {"a.mdm": format_mdm(GUMMEL, {"REMARKS": "Nx=3", "DEV_GEOM_L": "2.5"})}
    assert load(tmp_path, files).geometry is None
    assert "header-geometry" not in codes(load(tmp_path, files, geometry=Geometry(3, 2.5e-6)))
    assert "header-geometry" in codes(load(tmp_path, files, geometry=Geometry(2, 2.5e-6)))


@pytest.mark.parametrize(
    ("text", "kelvin"), [("298", 298.15), ("300 K", 300.15), ("300.4", 300.4), ("-40", 233.15), ("77K", 77)]
)
def test_header_temperatures(tmp_path, text, kelvin):
    assert load(tmp_path, {"a.mdm": format_mdm(GUMMEL).replace('"27"', f'"{text}"')}).temperatures == [kelvin]


@pytest.mark.parametrize(
    ("name", "kelvin"),
    [
        ("85C", 358.15),
        ("T_m40C", 233.15),
        ("-40degC", 233.15),
        ("run-25C", 298.15),
        ("T300K", 300.15),
        ("temp125", 398.15),
        ("npn_T03", None),
        ("R10k", None),
        ("load_10k", None),
        ("a5c3", None),
    ],
)
def test_temperatures_in_names(name, kelvin):
    assert temperature_in_name(name) == kelvin


def test_temperature_folders_make_one_dataset_even_with_a_stale_header(tmp_path):
    files = {f"{name}/a.mdm": format_mdm(GUMMEL) for name in ("m40C", "85C")}
    dataset = load(tmp_path, files, temperature=310.0)
    assert dataset.temperatures == [233.15, 358.15]
    assert not any("temperature" in missing.measurement for missing in missing_measurements(dataset))
    assert load_dataset(tmp_path / "85C", ReadOptions(temperature=310.0)).temperatures == [310.0]


def test_missing_measurements_name_their_parameters(tmp_path):
    missing = " ".join(m.determines for m in missing_measurements(load(tmp_path, {"a.mdm": format_mdm(GUMMEL)})))
    assert "(tf," in missing and "(cje," in missing and "(vef)" in missing and "(is," not in missing


def test_unrelated_files_are_listed_and_passed_over(tmp_path):
    others = {"notes.txt": "Vb Ib and Ic were swept\nby 3 of us\n", "photo.png": b"\x89PNG\0", "old/x.mdm": "broken"}
    others |= {"out/parameters.json": "{}", "out/curves.csv": csv(HEADING, *outputs()), "empty.csv": ""}
    dataset = load(tmp_path, others | {"a.mdm": format_mdm(GUMMEL)}, exclude=("OLD",))
    passed = {finding.source for finding in dataset.findings if finding.action == "passed over"}
    assert passed == {"notes.txt", "photo.png", "old/x.mdm", "out", "empty.csv"} and len(dataset.sweeps) == 1


def test_an_mdm_cut_anywhere_is_an_error_with_a_line(tmp_path):
    text = format_mdm(sweep(Kind.OUTPUT, outputs()))
    ends = [at + 7 for at in range(len(text) - 8) if text.startswith("END_DB", at)]
    for length in (*range(0, len(text) - 2, 97), *ends):
        with pytest.raises(InputError) as caught:
            load(tmp_path, {"a.mdm": text[:length], "b.mdm": format_mdm(GUMMEL)})
        assert caught.value.path.name == "a.mdm" and caught.value.line >= 1


def test_limits(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="empty"):
        load_dataset(tmp_path)
    monkeypatch.setattr(discovery, "MAX_DC_POINTS", 10)
    with pytest.raises(InputError, match="limit of 10 DC points"):
        load(tmp_path, {"a.mdm": format_mdm(GUMMEL)})
    with (tmp_path / "a.mdm").open("r+b") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 256 MB"):
        load_dataset(tmp_path)


def test_logged_chuck_temperatures_are_one_setting(tmp_path):
    readings = {"a": 24.97, "b": 25.02, "c": 25.1, "d": 85.0}
    files = {f"{name}.csv": csv(f"{HEADING},T [°C]", *gummel(), 0 * GUMMEL.vbe + t) for name, t in readings.items()}
    dataset = load(tmp_path, files | {"cv_100k.csv": csv(HEADING, *gummel())})
    assert [found.temperature for found in dataset.sweeps] == [298.17, 298.17, 298.17, 298.17, 358.15]


def test_two_devices_in_one_folder_are_pointed_out(tmp_path):
    vbe, vce, ib, ic = gummel()
    dataset = load(tmp_path, {f"{size}.csv": csv(HEADING, vbe, vce, size * ib, size * ic) for size in (1, 1.05, 2)})
    assert [finding.source for finding in dataset.findings if finding.code == "disagreement"] == ["2.csv"]
