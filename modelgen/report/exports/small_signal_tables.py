"""The small-signal results as CSV and JSON."""

import csv
import io
import json
import math
from dataclasses import asdict, dataclass

import numpy as np

from modelgen.extraction.direct.small_signal.circuit import ELEMENTS, INNER
from modelgen.extraction.direct.small_signal.estimate import Estimate
from modelgen.extraction.direct.small_signal.extraction import Circuits, SmallSignalModel
from modelgen.measurements.dataset import Dataset, Kind
from modelgen.physics import Complexes
from modelgen.text import cell_text

FORMAT_VERSION = 1
SAME_CIRCUIT = 1e-4  # S error between ngspice and the equations


@dataclass(frozen=True, eq=False)
class Export:
    """One bias written as a subcircuit, and what ngspice made of that text. Errors are fractions."""

    name: str
    circuits: Circuits
    index: int
    netlist: str
    touchstone: str
    simulated: Complexes | None  # None if ngspice failed
    error: float  # against the measurement
    disagreement: float  # against the equations that the Touchstone file comes from
    limit: float

    @property
    def problem(self) -> str | None:
        if self.simulated is None:
            return "ngspice found no solution"
        if not self.disagreement <= SAME_CIRCUIT:
            return f"ngspice differs from the equations by {100 * self.disagreement:.2g} %"
        if not self.error <= self.limit:
            return f"the S error is above the limit of {100 * self.limit:g} %"
        negative = [name for name, values in self.circuits.final.items() if values[self.index] < 0]
        return f"negative {', '.join(negative)}" if negative else None


@dataclass(frozen=True, eq=False)
class SmallSignalResult:
    name: str
    dataset: Dataset
    model: SmallSignalModel
    exports: tuple[Export, ...]

    @property
    def verified(self) -> bool:
        return all(export.problem is None for export in self.exports)


def median_errors(model: SmallSignalModel) -> dict[str, float]:
    """Return the median S error of each stage, at active biases from a tenth of peak fT's current up to it."""
    active = [group for group in model.circuits if group.kind is Kind.ACTIVE_S]
    if not active:
        return {}
    ic, ft = (np.concatenate([getattr(group.points, name) for group in active]) for name in ("ic", "ft"))
    peak = ic[ft.argmax()]
    inside = ~((ic > peak) | (ic < peak / 10))
    stages = {"closed_forms": [group.error(group.closed) for group in active]}
    if active[0].polished is not None:
        stages["polished"] = [group.error(group.final) for group in active]
    return {
        stage: float(np.median(np.nan_to_num(np.concatenate(errors), nan=np.inf)[inside]))
        for stage, errors in stages.items()
    }


def bias_of(dataset: Dataset, circuits: Circuits, index: int) -> dict[str, float]:
    """Return a bias with the signs that were measured."""
    sign = -1.0 if dataset.polarity == "pnp" else 1.0
    return {name: sign * float(getattr(circuits.points, name)[index]) + 0.0 for name in ("vbe", "vce", "ib", "ic")}


def _cell(value: float | str) -> str:
    if isinstance(value, str):
        return cell_text(value)
    return f"{value:.6g}" if math.isfinite(value) else ""


def elements_csv(result: SmallSignalResult) -> str:
    """One row per bias: the final circuit, then each closed form with its spread and band."""
    rows = []
    for group in result.model.circuits:
        closed_error, error = group.error(group.closed), group.error(group.final)
        for k in range(len(group.points)):
            row: dict[str, float | str] = {"source": group.points.source[k], "kind": group.kind.value}
            row |= {f"{n}_{'V' if n[0] == 'v' else 'A'}": v for n, v in bias_of(result.dataset, group, k).items()}
            row |= {f"{name}_{element.unit}": group.final[name][k] for name, element in ELEMENTS.items()}
            row |= {"s_error_percent": 100 * error[k], "closed_s_error_percent": 100 * closed_error[k]}
            row |= {"method": group.method[k], "flags": "; ".join(group.flags(k))}
            for name in INNER:
                trace, unit = group.traces.get(name), ELEMENTS[name].unit
                read = [math.nan] * 3 if trace is None else [trace.spread[k], trace.low[k], trace.high[k]]
                labels = (f"closed_{name}_{unit}", f"{name}_spread_{unit}", f"{name}_from_Hz", f"{name}_to_Hz")
                row |= dict(zip(labels, [group.closed[name][k], *read], strict=True))
            rows.append(row)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([list(rows[0]), *([_cell(value) for value in row.values()] for row in rows)])
    return text.getvalue()


def _without_nan(value: object) -> object:
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def summary_json(result: SmallSignalResult) -> str:
    model = result.model

    def described(estimates: dict[str, Estimate]) -> dict[str, object]:
        return {name: asdict(estimate) for name, estimate in estimates.items()}

    document = {
        "format_version": FORMAT_VERSION,
        "name": result.name,
        "temperature_K": model.temperature,
        "verified": result.verified,
        "median_s_error_percent": {stage: 100 * error for stage, error in median_errors(model).items()},
        "pads": described(model.pads),
        "estimates": described(model.summary.estimates),
        "every_method": {name: list(map(asdict, offered)) for name, offered in model.shell.candidates.items()},
        "polished_shell": model.polished_shell,
        "notes": list(model.summary.notes),
        "exports": [
            {
                "subcircuit": export.name,
                "bias": bias_of(result.dataset, export.circuits, export.index),
                "elements": {name: float(values[export.index]) for name, values in export.circuits.final.items()},
                "ngspice_s_error_percent": 100 * export.error,
                "limit_percent": 100 * export.limit,
                "problem": export.problem,
            }
            for export in result.exports
        ],
    }
    return json.dumps(_without_nan(document), indent=2, allow_nan=False) + "\n"
