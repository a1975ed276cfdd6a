"""Read a folder of measurements into one audited `Dataset`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements import hints
from modelgen.measurements.audit.compliance import drop_compliance
from modelgen.measurements.audit.dc import note_disagreements
from modelgen.measurements.audit.neighbours import drop_contradicting
from modelgen.measurements.audit.rf import drop_dead, mark_erratic_frequencies
from modelgen.measurements.dataset import Dataset, Finding, ProbeResistance, Sweep
from modelgen.measurements.deembedding.dummies import dc_short, find_dummies
from modelgen.measurements.deembedding.noise import deembed_noise
from modelgen.measurements.deembedding.rf_records import remove_fixtures
from modelgen.measurements.interpretation.bias import drive_of, refer_to_emitter
from modelgen.measurements.interpretation.headers import check_geometry, merged_metadata
from modelgen.measurements.interpretation.noise import base_spectra, noise_sweeps
from modelgen.measurements.interpretation.polarity import orient
from modelgen.measurements.interpretation.stated_bias import FOR_MANY, bias_hint
from modelgen.measurements.interpretation.sweeps import (
    capacitance_sweeps,
    dc_sweeps,
    merge_single_biases,
    merge_single_curves,
    s_sweeps,
)
from modelgen.measurements.interpretation.temperature import assign_temperatures
from modelgen.measurements.options import ReadOptions, Role
from modelgen.measurements.readers.discovery import list_files, read_records
from modelgen.measurements.readers.figure_tables import read_figure_tables
from modelgen.measurements.readers.formats import read_file
from modelgen.measurements.record import CAPACITANCES, CURRENTS, Record, UnrelatedFile
from modelgen.text import celsius, printable

__all__ = ["EMPTY", "ReadOptions", "load_dataset"]

EMPTY = "no measurements: the folder is empty"


def load_dataset(
    folder: str | Path | Sequence[str | Path],
    options: ReadOptions = ReadOptions(),  # noqa: B008
    progress: Callable[[str], None] | None = None,
) -> Dataset:
    """Read, classify, de-embed and audit everything measured on one test structure.

    Parameters
    ----------
    folder
        A folder, which is searched with its subfolders; a single file; or several of either.

    Raises
    ------
    InputError
        If a measurement file is damaged or ambiguous, or there is none.
    """
    roots = [Path(folder)] if isinstance(folder, str | Path) else [Path(path) for path in folder]
    try:
        dataset = _load(roots, options, progress)
    except InputError as error:
        raise InputError(hints.keeping_recipe(error.cause, options), error.path, error.line) from None
    findings = (
        replace(finding, message=hints.keeping_recipe(finding.message, options)) for finding in dataset.findings
    )
    return replace(dataset, findings=tuple(findings))


def _load(roots: list[Path], options: ReadOptions, progress: Callable[[str], None] | None) -> Dataset:
    findings: list[Finding] = []
    listed = list_files(roots, options.exclude, findings)
    for pattern in options.conditions:
        if not any(hints.names_file(own, name) for own in (pattern, pattern.rpartition(":")[0]) for _, name in listed):
            findings.append(Finding(pattern, "conditions", "set aside", "this pattern of `conditions` names no file"))
    tables, tabulated, others = read_figure_tables(listed, options, findings)
    records = read_records(others, options, findings, progress)
    candidates = _dummies(records, roots[0], options, findings)
    standards = [record for found in candidates.values() for record in found]
    files = tuple(sorted({record.path.resolve() for record in (*records, *standards)}.union(tabulated)))
    named = {record.path.resolve() for record in standards} if options.dummies else set()
    records = [record for record in records if record not in standards and record.path.resolve() not in named]

    spectra = base_spectra([record for record in records if record.spectrum is not None], findings)
    records = [record for record in records if record.spectrum is None]

    device, probe = [], None
    for record in records:
        refer_to_emitter(record)
        if short := dc_short(record, findings):
            probe = probe or short
        elif _is_usable(record, findings):
            device.append(record)
    if options.probe == "short" and probe is None:
        raise InputError('probe_resistance = "short", but no DC measurement of a short was found', roots[0])
    device = _warm_enough(assign_temperatures(device, options.temperature, findings), options, findings)
    polarity = orient(device, options.polarity, findings)
    check_geometry(device, options, findings)

    device = drop_contradicting(device, findings)
    noise = [record for record in device if record.noise is not None]
    device = [record for record in device if record.noise is None]
    sweeps: list[Sweep] = []
    for record in device:
        if record.frequency is None and not _is_cv(record):
            sweeps += dc_sweeps(record, findings)
    if not any(finding.code == "several-devices" for finding in findings):
        note_disagreements(sweeps, findings)
    sweeps = merge_single_curves(sweeps)
    networks = [
        drop_dead(drop_compliance(r, drive_of(r), findings), findings) for r in device if r.frequency is not None
    ]
    noise = deembed_noise(noise, networks, candidates, options, findings)
    networks, dummies = remove_fixtures([record for record in networks if len(record)], candidates, options, findings)
    sweeps += mark_erratic_frequencies(
        [sweep for record in merge_single_biases(networks) for sweep in s_sweeps(record)], findings
    )
    noise_parameters = noise_sweeps(noise, findings)
    capacitances = [sweep for record in device for sweep in capacitance_sweeps(record)]
    if not sweeps and not capacitances and not tables:
        raise InputError(_why_nothing(findings), roots[0])
    return Dataset(
        name=options.name or (roots[0].resolve().name if roots[0].is_dir() else roots[0].stem),
        sweeps=tuple(sweeps),
        polarity=polarity,
        geometry=options.geometry,
        copies=options.copies,
        capacitances=tuple(capacitances),
        dummies=tuple(dummies),
        probe=(probe if options.probe == "short" else options.probe) or ProbeResistance(),
        measured_probe=probe,
        findings=tuple(dict.fromkeys(findings)),
        files=files,
        metadata=merged_metadata(device),
        tables=tuple(tables),
        noise=tuple(noise_parameters),
        spectra=tuple(spectra),
    )


def _dummies(
    records: list[Record], root: Path, options: ReadOptions, findings: list[Finding]
) -> dict[Role, list[Record]]:
    if not options.dummies:
        return find_dummies(records, findings)
    named = {}
    for role, name in options.dummies.items():
        path = (root if root.is_dir() else root.parent) / name
        if not path.is_file():
            raise InputError(f"the {role} dummy does not exist", path)
        named[role] = [record for record in _read_dummy(path, options) if record.s is not None]
        if not named[role]:
            raise InputError(f"the {role} dummy holds no raw S-parameters", path)
    return named


def _read_dummy(path: Path, options: ReadOptions) -> list[Record]:
    try:
        return [replace(record, source=path.name) for record in read_file(path, options)]
    except UnrelatedFile as reason:
        raise InputError(f"this cannot be a dummy: {reason}", path) from None


def _warm_enough(records: list[Record], options: ReadOptions, findings: list[Finding]) -> list[Record]:
    lowest = options.min_temperature or 0.0
    message = f"below the recipe's min_temperature of {celsius(lowest)}"
    findings.extend(Finding(r.source, "too-cold", "set aside", message) for r in records if r.temperature < lowest)
    return [record for record in records if record.temperature >= lowest]


def _is_cv(record: Record) -> bool:
    names = set(record.values)
    return bool(names & set(CAPACITANCES)) and not {"ib", "ic", "vbe", "vce"} <= names


def _is_usable(record: Record, findings: list[Finding]) -> bool:
    def has(*names: str) -> bool:
        return any(np.isfinite(record.get(name)).any() for name in names)

    if _is_cv(record):
        return True
    if record.frequency is not None:
        if has("vce") and has("vbe", "ib", "ic"):
            return True
        data = "S-parameters" if record.noise is None else "noise parameters"
        message = f"{data} without Vce and one of Vbe, Ib or Ic{_settle(record)}. {FOR_MANY}"
        findings.append(Finding(record.source, "no-bias", "set aside", message))
    elif not has(*CURRENTS[:3]):
        findings.append(Finding(record.source, "derived", "passed over", "no terminal current, capacitance or S"))
    elif has("vce") and has("vbe", "ib"):
        return True
    else:
        message = f"Vce, or the base's bias, is not given{_settle(record)}"
        findings.append(Finding(record.source, "no-bias", "set aside", message))
    return False


def _settle(record: Record) -> str:
    return "" if record.bias_is_nominal else f". {bias_hint(record)}"


def _why_nothing(findings: list[Finding]) -> str:
    left = [finding for finding in findings if finding.action in ("set aside", "passed over")]
    if not left:
        return EMPTY
    left.sort(key=lambda finding: finding.code == "unrelated")
    reasons = "".join("\n  " + printable(f"{finding.source}: {finding.message}") for finding in left[:8])
    return f"no measurements of a transistor were found{reasons}" + ("\n  ..." if len(left) > 8 else "")
