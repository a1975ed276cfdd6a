"""Faults of noise parameters: values that no two-port has, and one measurement filed under several biases."""

from dataclasses import replace

import numpy as np

from modelgen.measurements.dataset import Finding
from modelgen.measurements.noise import DECIBELS, GAMMA_IMAG, NF50, NFMIN, RN, optimum_source
from modelgen.measurements.record import Record
from modelgen.physics import Z0
from modelgen.text import short_list

HIGHEST_FIGURE = 40.0  # dB
LANGE_SLACK = 1.25  # for the rounding of a printed Rn


def drop_impossible(records: list[Record], findings: list[Finding]) -> list[Record]:
    """Blank the frequencies whose values are out of range, and the Rn and optimum source that cannot go with NFmin.

    Every two-port has Fmin - 1 <= 4 Rn Gopt (Lange, IEEE J. Solid-State Circuits 2(2), 1967). A source-pull fit that
    breaks this has still measured the figure near 50 ohm, so the two figures stay.
    """
    kept, senseless, inconsistent = [], [], []
    for record in records:
        assert record.noise is not None
        noise, gamma = record.noise.copy(), optimum_source(record.noise)
        figures = noise[..., [NFMIN, NF50]]
        wrong = ((figures < 0) | (figures > HIGHEST_FIGURE)).any(axis=-1) | (np.abs(gamma) >= 1)
        wrong |= np.isnan(noise).all(axis=-1)
        noise[wrong] = np.nan
        with np.errstate(all="ignore"):
            most = 4 * noise[..., RN] * ((1 - gamma) / (1 + gamma)).real / Z0
        beyond = np.expm1(noise[..., NFMIN] / DECIBELS) > LANGE_SLACK * most
        noise[beyond, RN : GAMMA_IMAG + 1] = np.nan
        senseless += [record.source] * bool(wrong.any())
        inconsistent += [record.source] * bool(beyond.any())
        if not wrong.all():
            kept.append(replace(record, noise=noise))
    if senseless:
        message = "frequencies with a noise figure out of range, or an optimum source outside the Smith chart"
        findings.append(Finding(short_list(senseless), "impossible-noise", "set aside", message))
    if inconsistent:
        message = (
            "Rn and the optimum source, where no two-port has so small an Rn with that NFmin; the figures are kept"
        )
        findings.append(Finding(short_list(inconsistent), "impossible-rn", "set aside", message))
    return kept


def drop_repeated(records: list[Record], findings: list[Finding]) -> list[Record]:
    """Vendors measure noise at one Vce and print it for all. It is kept at the middle and the highest one."""
    copies: dict[object, list[Record]] = {}
    for record in records:
        assert record.noise is not None
        whole = record.noise.shape[1] > 1 and np.isnan(record.get("vbe")).all()
        key = (record.noise.tobytes(), record.get("ic").tobytes(), record.temperature)
        copies.setdefault(key if whole else id(record), []).append(record)
    dropped = []
    for same in copies.values():
        voltages = sorted(record.get("vce")[0] for record in same)
        dropped += [
            record for record in same if record.get("vce")[0] not in (voltages[(len(same) - 1) // 2], voltages[-1])
        ]
    if dropped:
        message = "noise that repeats that of another Vce digit for digit, so that it was not measured at this one"
        findings.append(Finding(short_list([r.source for r in dropped]), "repeated-noise", "set aside", message))
    return [record for record in records if record not in dropped]
