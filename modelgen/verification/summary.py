"""A verification in a few lines for the terminal."""

from modelgen.emit.header import vbe_text
from modelgen.text import printable
from modelgen.verification.results import Status, Verification


def summary(verification: Verification) -> str:
    device, vce = verification.device, verification.bias_range.vce
    dataset = printable(verification.dataset)
    where = f"Vbe {vbe_text(verification.scored_range)}, Vce {vce[0]:g} to {vce[1]:g} V"
    if (ic := verification.bias_range.ic) is not None:
        where += f", Ic {1e3 * ic[0]:g} to {1e3 * ic[1]:g} mA"
    if verification.bias_range.max_power is not None:
        where += f", up to {1e3 * verification.bias_range.max_power:.3g} mW"
    verdict = "passed" if verification.passed else "FAILED"
    lines = [f"{device.call} against {dataset} in {verification.simulator}: {verdict}", f"  {where}"]
    for figure in verification.figures:
        limit = "" if figure.limit is None else f"limit {figure.limit:g}"
        mark = "" if figure.passed else "FAILED"
        lines.append(f"  {figure.name:<13}{figure.value:8.2f} {figure.unit:<3} {limit:<11}{mark}".rstrip())
    lines.append(f"  {'unsolved':<13}{len(verification.unsolved):5d} of {verification.points} points")
    lines += [f"    {point}" for point in verification.unsolved[:3]]
    lines += [f"  {line}" for line in verification.unjudged]
    lines += ["  also reported:"] * bool(verification.readings)
    lines += [f"    {r.name:<14}{r}{r.detail and f' ({r.detail})'}" for r in verification.readings]
    if verification.checks:
        statuses = [check.status for check in verification.checks]
        lines.append(f"  checks: {', '.join(f'{statuses.count(status)} {status}' for status in Status)}")
        lines += [f"    FAILED {check.name}: {check.detail}" for check in verification.checks if check.failed]
    return "\n".join([*lines, *(f"  note: {note}" for note in verification.notes)])
