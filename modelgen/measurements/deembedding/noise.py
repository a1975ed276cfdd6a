"""Remove pads and leads from measured noise, with the dummies that de-embed the S-parameters.

The fixture is passive, so its noise follows from its own matrices and temperature. Each element is taken off in the
form in which correlation matrices add (Hillbrand and Russer, IEEE Trans. Circuits Syst. 23(4), 1976). This needs all
four noise parameters, and the raw S-parameters at the same bias.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from skrf.network import s2a

from modelgen.measurements.dataset import Finding
from modelgen.measurements.deembedding.methods import INSIDE_CHART, overlap
from modelgen.measurements.deembedding.rf_records import choose_method, dummies_for, fixtures_at
from modelgen.measurements.noise import chain_matrix, parameters_of, thermal_matrix, to_input, transformed
from modelgen.measurements.options import ReadOptions, Role
from modelgen.measurements.record import Record
from modelgen.measurements.twoport import inverse, s_to_y
from modelgen.physics import Z0, Complexes, Floats
from modelgen.text import short_list

SAME_BIAS = {"vce": (2e-3, 0.0), "vbe": (1e-3, 0.0), "ib": (0.0, 0.02), "ic": (0.0, 0.02)}  # absolute, relative


def without_fixture(parameters: Floats, s: Complexes, fixtures: Mapping[str, Complexes], temperature: float) -> Floats:
    """Return the noise parameters (F, 5) of the transistor alone, from the raw ones and the raw `s` (F, 2, 2)."""
    chain = chain_matrix(parameters)
    if "left" in fixtures:
        return parameters_of(_without_lines(chain, s, fixtures["left"], fixtures["right"], temperature))
    y = s_to_y(s)
    currents = transformed(inverse(to_input(y)), chain)
    dummy = {role: s_to_y(matrix * INSIDE_CHART) for role, matrix in fixtures.items()}
    outer = dummy.get("pad", dummy["open"])
    y, currents = y - outer, currents - thermal_matrix(outer, temperature)
    if "short" in dummy:
        leads, z = inverse(dummy["short"] - outer), inverse(y)
        y = inverse(z - leads)
        currents = transformed(y, transformed(z, currents) - thermal_matrix(leads, temperature))
        if "pad" in dummy:
            inner = inverse(inverse(dummy["open"] - outer) - leads)
            y, currents = y - inner, currents - thermal_matrix(inner, temperature)
    return parameters_of(transformed(to_input(y), currents))


def _without_lines(chain: Complexes, s: Complexes, left: Complexes, right: Complexes, temperature: float) -> Complexes:
    def own(side: Complexes) -> Complexes:
        y = s_to_y(side * INSIDE_CHART)
        return transformed(to_input(y), thermal_matrix(y, temperature))

    before_right = s2a(s, Z0) @ inverse(s2a(right, Z0))
    return transformed(inverse(s2a(left, Z0)), chain - own(left) - transformed(before_right, own(right)))


def deembed_noise(
    records: list[Record],
    networks: list[Record],
    candidates: dict[Role, list[Record]],
    options: ReadOptions,
    findings: list[Finding],
) -> list[Record]:
    """Return the noise records, each of one bias, de-embedded wherever the raw `networks` are."""
    if not records or (method := choose_method(networks, candidates, options)) == "none":
        return records
    kept, outcomes = [], dict[str, list[str]]()
    for record in records:
        assert record.noise is not None and record.frequency is not None
        raw = None if record.is_deembedded else _raw_s(record, networks)
        if raw is None or np.isnan(record.noise).any():
            kept.append(record)
            outcomes.setdefault("stated" if record.is_deembedded else "assumed", []).append(record.source)
            continue
        (grid, s), dummies = raw, dummies_for(record, method, candidates)
        inside = overlap(record.frequency, dummies) & (record.frequency >= grid[0]) & (record.frequency <= grid[-1])
        if not inside.all():
            outcomes.setdefault("outside", []).append(record.source)
        if inside.any():
            frequency = record.frequency[inside]
            s = np.stack([np.interp(frequency, grid, entry) for entry in s.reshape(-1, 4).T], axis=-1).reshape(-1, 2, 2)
            fixtures = fixtures_at(frequency, dummies, options, [])
            noise = without_fixture(record.noise[0, inside], s, fixtures, record.temperature)
            kept.append(replace(record, frequency=frequency, noise=noise[None]))
            outcomes.setdefault("done", []).append(record.source)
    verdicts = {
        "done": Finding("", "noise-deembedding", "corrected", f"noise is de-embedded as S is: {method}"),
        "stated": Finding("", "noise-deembedding", "noted", "the file says that its noise is de-embedded"),
        "outside": Finding("", "noise-deembedding", "set aside", "noise outside the band of the raw S or the dummies"),
        "assumed": Finding(
            "", "noise-deembedding", "assumed",
            "noise is taken as already de-embedded: doing it needs all four noise parameters and raw S at that bias",
        ),
    }  # fmt: skip
    findings.extend(replace(verdicts[outcome], source=short_list(names)) for outcome, names in outcomes.items())
    return kept


def _raw_s(record: Record, networks: list[Record]) -> tuple[Floats, Complexes] | None:
    """Find the raw S-parameters at the record's bias, those of its own file first."""
    for network in sorted(networks, key=lambda network: network.path != record.path):
        shared = [n for n in SAME_BIAS if np.isfinite(record.get(n)).all() and np.isfinite(network.get(n)).any()]
        if network.s is None or network.frequency is None or network.temperature != record.temperature:
            continue
        if len(shared) > 1:
            close = [np.isclose(network.get(n), record.get(n), SAME_BIAS[n][1], SAME_BIAS[n][0]) for n in shared[:2]]
            if (same := close[0] & close[1]).any():
                return network.frequency, network.s[same.argmax()]
    return None
