"""A difference as plain text, for a terminal or a CI log."""

from collections.abc import Callable

from modelgen.release.diff import Difference, Row


def _relative(row: Row) -> str:
    return "" if row.percent is None or row.old == row.new else f"{row.percent:+.3g} %"


def _absolute(row: Row) -> str:
    return "" if row.old is None or row.new is None or row.old == row.new else f"{row.new - row.old:+.3g}"


def _table(title: str, rows: list[Row], change: Callable[[Row], str]) -> str:
    if not rows:
        return f"{title}: no change"
    width = max(len(row.name) for row in rows)
    lines = [title, f"  {'':<{width}} {'old':>12} {'new':>12} {'':<4} {'change':>11}"]
    for row in rows:
        old, new = ("-" if value is None else f"{value:.6g}" for value in (row.old, row.new))
        note = "REGRESSION" if row.regression else row.note
        lines.append(f"  {row.name:<{width}} {old:>12} {new:>12} {row.unit:<4} {change(row):>11}  {note}".rstrip())
    return "\n".join(lines)


def diff_text(difference: Difference) -> str:
    blocks = ["\n".join(line[0].upper() + line[1:] for line in difference.general)]
    blocks += [_table(f"Parameters of {title}", rows, _relative) for title, rows in difference.parameters.items()]
    blocks += [_table(f"Figures of merit of {title}", rows, _relative) for title, rows in difference.merit.items()]
    blocks += [_table(f"RMS error of {title}", rows, _absolute) for title, rows in difference.fit.items()]
    count = len(difference.regressions)
    verdict = f"{count or 'No'} regression{'s' * (count > 1)}"
    blocks.append("\n".join([verdict, *(f"  {line}" for line in difference.regressions)]))
    return "\n\n".join(filter(None, blocks))
