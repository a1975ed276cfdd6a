"""What an extraction step shows for its result."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class LineFit:
    """Measured points and the line or curve that a step put through them."""

    title: str
    x_label: str
    y_label: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    fitted: tuple[float, ...]


@dataclass(frozen=True)
class StepResult:
    """One direct step. A skipped step has no values, and its note says what to measure."""

    name: str
    values: dict[str, float] = field(default_factory=dict)
    note: str = ""
    lines: tuple[LineFit, ...] = ()
    skipped: bool = False
