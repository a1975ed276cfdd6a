"""Turn records of noise into audited sweeps and spectra."""

from dataclasses import replace

import numpy as np

from modelgen.measurements.audit.noise import drop_impossible, drop_repeated
from modelgen.measurements.dataset import Drive, Finding, Kind, NoiseSpectrum, Sweep
from modelgen.measurements.interpretation.bias import drive_of
from modelgen.measurements.record import Record
from modelgen.text import short_list


def noise_sweeps(records: list[Record], findings: list[Finding]) -> list[Sweep]:
    """Stack the records, each of one bias, that share a temperature, a drive and their frequencies."""
    stacks: dict[object, list[Record]] = {}
    for record in drop_repeated(drop_impossible(records, findings), findings):
        assert record.frequency is not None
        stacks.setdefault((drive_of(record), record.temperature, record.frequency.tobytes()), []).append(record)
    return [_stacked(members) for members in stacks.values()]


def _stacked(records: list[Record]) -> Sweep:
    first, drive = records[0], drive_of(records[0])
    vbe, vce, vse, ib, ic = (
        np.concatenate([r.get(name) for r in records]) for name in ("vbe", "vce", "vse", "ib", "ic")
    )
    held = min((vce, vce - vbe) if drive is Drive.VBE else (vce,), key=lambda v: len(np.unique(v.round(3))))
    sweep = Sweep(
        short_list([record.source for record in records]), Kind.NOISE, drive, first.temperature, vbe, vce, vse, ib, ic,
        np.isfinite(ib), np.isfinite(ic), np.unique(held.round(3), return_inverse=True)[1], frequency=first.frequency,
        noise=np.concatenate([record.noise for record in records if record.noise is not None]),
    )  # fmt: skip
    return sweep.select(np.lexsort(({Drive.VBE: vbe, Drive.IB: ib, Drive.IC: ic}[drive], sweep.curve)))


def base_spectra(records: list[Record], findings: list[Finding]) -> list[NoiseSpectrum]:
    """Refer each spectrum to the base. With the base open to the noise, the collector's is gain squared as large."""
    spectra = []
    for record in records:
        assert record.frequency is not None and record.spectrum is not None
        ib, ic = (abs(float(record.get(name)[0])) for name in ("ib", "ic"))
        spectrum = NoiseSpectrum(record.source, ib, record.frequency, record.spectrum[0])
        if not ib > 0 or (record.noisy == "ic" and not ic > 0):
            needed = "Ib" if record.noisy == "ib" else "Ib and Ic"
            message = f"a noise spectrum without {needed}. Add a column, a title such as `Ib = 10 uA`, or `_ib10uA`"
            findings.append(Finding(record.source, "no-bias", "set aside", message))
        elif record.noisy == "ic":
            message = "the collector's noise is referred to the base by Ic/Ib, as for a base fed by a current source"
            findings.append(Finding(record.source, "noise-spectrum", "assumed", message))
            spectra.append(replace(spectrum, density=spectrum.density * (ib / ic) ** 2))
        else:
            spectra.append(spectrum)
    return spectra
