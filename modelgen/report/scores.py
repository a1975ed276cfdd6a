"""The models' figures side by side, for the page and for the terminal."""

import math
from collections.abc import Mapping, Sequence

from modelgen.figures.catalogue import FIGURES
from modelgen.verification.results import Check, Reading, Score, Verification

MEANINGS = {name: figure.label for name, figure in FIGURES.items()}

ByModel = Mapping[str, Sequence[Verification]]


def worst_figures(verifications: ByModel) -> dict[str, list[Score | None]]:
    """Return, for each figure that has data, each model's worst over the structures."""

    def worst(name: str, each: Sequence[Verification]) -> Score | None:
        found = (figure for verification in each for figure in verification.figures if figure.name == name)
        return max(found, key=lambda figure: (not figure.passed, figure.value), default=None)

    rows = {name: [worst(name, each) for each in verifications.values()] for name in FIGURES}
    return {name: row for name, row in rows.items() if any(row)}


def worst_readings(verifications: ByModel) -> dict[str, list[Reading | None]]:
    """Return the same for what is reported beside the figures."""

    def worst(name: str, each: Sequence[Verification]) -> Reading | None:
        found = (reading for verification in each for reading in verification.readings if reading.name == name)
        return max(found, key=lambda reading: (reading.unsolved, reading.value), default=None)

    names = [r.name for each in reversed(list(verifications.values())) for v in each for r in v.readings]
    return {name: [worst(name, each) for each in verifications.values()] for name in dict.fromkeys(names)}


def unjudged(verifications: ByModel) -> list[str]:
    """Return what a model's verdict leaves open on every structure."""
    lines = [
        line for each in verifications.values() for line in each[0].unjudged if all(line in v.unjudged for v in each)
    ]
    return list(dict.fromkeys(lines))


def share_of_limit(figure: Score) -> int:
    """Return how much of its limit a figure uses, in percent up to 100."""
    if figure.limit is None:
        return 0
    return round(100 * figure.value / figure.limit) if figure.passed and math.isfinite(figure.value) else 100


def checks_of(each: Sequence[Verification]) -> list[Check]:
    return [check for verification in each for check in verification.checks]


def problems(verifications: ByModel) -> list[str]:
    """Return one line for each reason why a model failed."""
    return [
        f"{verification.device.subcircuit}{f' on {verification.dataset}' if len(each) > 1 else ''}: {problem}"
        for each in verifications.values()
        for verification in each
        for problem in verification.problems
    ]
