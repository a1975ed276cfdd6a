"""verification.json: the figures, limits and checks of each verification, without the curves."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from modelgen.verification.results import Verification
from modelgen.version import __version__

FORMAT_VERSION = 2


def verification_json(verifications: Sequence[Verification]) -> str:
    """Return the file's text. It holds no time or absolute path, so equal results give equal bytes."""
    document = {
        "format_version": FORMAT_VERSION,
        "modelgen": __version__,
        "passed": bool(verifications) and all(verification.passed for verification in verifications),
        "verifications": [describe(verification) for verification in verifications],
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def describe(verification: Verification) -> dict[str, Any]:
    device, bias_range = verification.device, verification.bias_range
    return {
        "subcircuit": device.subcircuit,
        "library": device.library.name,
        "section": device.section,
        "params": dict(device.params),
        "dataset": verification.dataset,
        "simulator": verification.simulator,
        "passed": verification.passed,
        "range": {
            "vbe": [_number(volts) for volts in bias_range.vbe],
            "vce": [_number(volts) for volts in bias_range.vce],
            "ic": bias_range.ic and [_number(amperes) for amperes in bias_range.ic],
            "max_power": _number(bias_range.max_power),
            "temperature": _number(bias_range.temperature),
            "vbe_drift": [_number(slope) for slope in bias_range.vbe_drift],
        },
        "figures": {
            figure.name: {
                "value": _number(figure.value),
                "unit": figure.unit,
                "limit": _number(figure.limit),
                "worst": _number(figure.worst),
                "points": figure.count,
                "passed": figure.passed,
            }
            for figure in verification.figures
        },
        "readings": {
            reading.name: {
                "value": _number(reading.value),
                "unit": reading.unit,
                "points": reading.count,
                "unsolved": reading.unsolved,
                "detail": reading.detail,
            }
            for reading in verification.readings
        },
        "unjudged": verification.unjudged,
        "points": verification.points,
        "unsolved": len(verification.unsolved),
        "unsolved_points": [asdict(point) for point in verification.unsolved],
        "checks": [asdict(check) for check in verification.checks],
        "notes": list(verification.notes),
    }


def _number(value: float | None) -> float | None:
    return float(f"{value:.6g}") if value is not None and math.isfinite(value) else None
