"""The models' figures side by side, for the page and for the terminal."""

import math
from collections.abc import Mapping, Sequence

from modelgen.figures.catalogue import FIGURES
from modelgen.verification.results import Check, Score, Verification

MEANINGS = {name: figure.label for name, figure in FIGURES.items()}

ByModel = Mapping[str, Sequence[Verification]]


def worst_figures(verifications: ByModel) -> dict[str, list[Score | None]]:
    """Return, for each figure that has data, each model's worst over the structures."""

    def worst(name: str, each: Sequence[Verification]) -> Score | None:
        found = (figure for verification in each for figure in verification.figures if figure.name == name)
        return max(found, key=lambda figure: (not figure.passed, figure.value), default=None)

    rows = {name: [worst(name, each) for each in verifications.values()] for name in FIGURES}
    return {name: row for name, row in rows.items() if any(row)}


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
