"""The short table with which a build ends."""

import textwrap
from pathlib import Path

from modelgen.emit.header import valid_range
from modelgen.report.content import Build
from modelgen.report.scores import checks_of, problems, unjudged, worst_figures, worst_readings
from modelgen.stored.cautions import cautions
from modelgen.text import printable, two_places
from modelgen.verification.results import Score, Status

LISTED_PROBLEMS = 8
WIDTH = 118
NOT_RUN = "not run: "


def _cell(figure: Score | None) -> str:
    if figure is None:
        return "-"
    limit = "" if figure.limit is None else f" ({figure.limit:g})"
    return f"{two_places(figure.value)} {figure.unit}{limit}{'' if figure.passed else ' !'}"


def _passed_checks(statuses: list[Status]) -> str:
    return f"{statuses.count(Status.PASSED)} of {len(statuses) - statuses.count(Status.SKIPPED)}"


def closing_table(build: Build, report: Path) -> str:
    parameters, columns = build.parameters, list(build.verifications.values())
    rows = [["RMS error (limit)", *(each[0].device.subcircuit for each in columns)]]
    rows += [[name, *map(_cell, figures)] for name, figures in worst_figures(build.verifications).items()]
    rows += [
        ["points unsolved", *(f"{sum(len(v.unsolved) for v in e)} of {sum(v.points for v in e)}" for e in columns)],
        ["checks passed", *(_passed_checks([check.status for check in checks_of(each)]) for each in columns)],
        ["verdict", *("passed" if all(v.passed for v in each) else "FAILED" for each in columns)],
    ]
    if readings := worst_readings(build.verifications):
        rows += [[""] * len(rows[0]), ["also reported", *[""] * len(columns)]]
        rows += [[name, *(str(reading or "-") for reading in each)] for name, each in readings.items()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["", *("   ".join(map(str.ljust, row, widths)).rstrip() for row in rows), ""]
    if len(build.datasets) > 1:
        lines.append(f"Each figure is the worst of {len(build.datasets)} structures.")
    lines += ["Valid range", *(f"  {name:<12} {text}" for name, text in valid_range(parameters))]
    if parameters.simulated:
        lines.append("Extracted from simulated data, not from a real device.")
    for paragraph in (*parameters.notes, *cautions(parameters)):
        lines += ["", *textwrap.wrap(paragraph, WIDTH, break_on_hyphens=False)]
    found = problems(build.verifications)
    simulator = columns[0][0].simulator
    lines += ["", f"FAILED in {simulator}; all files were written." if found else f"Verified in {simulator}."]
    lines += [f"  {problem.splitlines()[0]}" for problem in found[:LISTED_PROBLEMS]]
    if len(found) > LISTED_PROBLEMS:
        lines.append(f"  and {len(found) - LISTED_PROBLEMS} more")
    lines += unjudged(build.verifications)
    skipped = [check for each in columns for check in checks_of(each) if check.status is Status.SKIPPED]
    if not_run := {check.name: check.detail for check in skipped if check.detail.startswith(NOT_RUN)}:
        reasons = " ".join(dict.fromkeys(detail.removeprefix(NOT_RUN) for detail in not_run.values()))
        lines += textwrap.wrap(f"Not run: {'; '.join(not_run)}. {reasons}", WIDTH, break_on_hyphens=False)
    lines.append(f"Report: {report}")
    return "\n".join(map(printable, lines))
