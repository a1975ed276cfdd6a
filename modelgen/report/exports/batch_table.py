"""The result of a batch, and its table as CSV."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from modelgen.extraction.statistics.spread import FACTOR, FORMAT_VERSION
from modelgen.formulas.statistics import QUANTITIES
from modelgen.stored.merit import MERITS
from modelgen.text import cell_text

Status = Literal["verified", "outside limits", "failed"]


@dataclass(frozen=True)
class DieResult:
    name: str
    status: Status
    note: str = ""
    wafer: str = ""
    position: tuple[int, int] | None = None
    outlier: tuple[str, ...] = ()  # the columns in which it is one
    simulated: bool = False
    model: str = ""  # the one behind the figures of merit and the factors
    conditions: dict[str, float] = field(default_factory=dict)
    merits: dict[str, float] = field(default_factory=dict)
    factors: dict[str, float] = field(default_factory=dict)
    misfit: float | None = None
    errors: dict[str, float] = field(default_factory=dict)
    parameters: dict[str, float] = field(default_factory=dict)
    report: str = ""  # the path of its own report, within the batch's folder


@dataclass(frozen=True)
class Batch:
    dies: tuple[DieResult, ...]
    reference: str | None  # the most typical die; None if none was built
    reused: int = 0  # dies that an earlier run had built

    def count(self, status: Status) -> int:
        return sum(die.status == status for die in self.dies)

    @property
    def passed(self) -> bool:
        return self.count("verified") == len(self.dies)


def _row(die: DieResult) -> dict[str, str]:
    x, y = die.position or (None, None)
    texts = {"die": die.name, "status": die.status, "outlier": " ".join(die.outlier), "wafer": die.wafer}
    numbers = {"x": x, "y": y} | {name: die.merits.get(name) for name in MERITS}
    numbers |= {f"set_{name}": die.conditions.get(name) for name in ("vce", "ic")}
    numbers |= {FACTOR + name: die.factors.get(name) for name in QUANTITIES} | {"misfit": die.misfit}
    more = {f"error.{name}": error for name, error in die.errors.items()} | die.parameters
    about = {"model": die.model, "simulated": "yes" * die.simulated, "note": die.note}

    def cells(values: dict[str, float | None] | dict[str, float]) -> dict[str, str]:
        return {name: "" if value is None else f"{value:.7g}" for name, value in values.items()}

    texts, about = ({name: cell_text(text) for name, text in table.items()} for table in (texts, about))
    return {"format_version": str(FORMAT_VERSION)} | texts | cells(numbers) | about | cells(more)


def table_csv(dies: Sequence[DieResult]) -> str:
    rows, text = [_row(die) for die in dies], io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
