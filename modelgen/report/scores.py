"""The models' figures side by side, for the page and for the terminal."""

import math
from collections.abc import Mapping, Sequence

from modelgen.measurements.scoring import FIGURES
from modelgen.verification.results import Check, Figure, Verification

MEANINGS = {
    "gummel_ic": "Gummel plot, Ic",
    "gummel_ib": "Gummel plot, Ib",
    "output_ic": "Output curves, Ic",
    "output_vb_mV": "Output curves, Vbe",
    "s_hot": "Active S-parameters",
    "s_cold": "Cold S-parameters",
    "ft": "fT",
    "fmax": "fmax",
}

ByModel = Mapping[str, Sequence[Verification]]


def worst_figures(verifications: ByModel) -> dict[str, list[Figure | None]]:
    """Return, for each figure that has data, each model's worst over the structures."""

    def worst(name: str, each: Sequence[Verification]) -> Figure | None:
        found = (figure for verification in each for figure in verification.figures if figure.name == name)
        return max(found, key=lambda figure: (not figure.passed, figure.value), default=None)

    rows = {name: [worst(name, each) for each in verifications.values()] for name in FIGURES}
    return {name: row for name, row in rows.items() if any(row)}


def share_of_limit(figure: Figure) -> int:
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
