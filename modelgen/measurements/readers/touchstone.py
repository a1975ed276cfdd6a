"""Touchstone 1 and 2."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from skrf.io.touchstone import Touchstone

from modelgen.errors import InputError
from modelgen.measurements.dataset import Finding
from modelgen.measurements.readers.bias_text import read_statements
from modelgen.measurements.readers.networks import (
    NamedText,
    OptionLine,
    denormalised,
    network_record,
    noise_record,
    numbers,
    option_line,
    referred_noise,
    to_fifty_ohms,
)
from modelgen.measurements.readers.text import unpacked_name
from modelgen.measurements.record import Record, UnrelatedFile

NOISE_VALUES = 5


@dataclass
class Scan:
    options: OptionLine | None = None
    keywords: dict[str, str] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    rows: list[list[float]] = field(default_factory=list)
    impedances: list[list[float]] = field(default_factory=list)  # per frequency, from a field solver
    noise: list[list[float]] = field(default_factory=list)

    @property
    def width(self) -> int:
        return 9 if self.keywords.get("matrix format", "full") == "full" else 7


def read_touchstone(text: str, path: Path) -> list[Record]:
    named = re.fullmatch(r"\.[syzhg](\d+)p", unpacked_name(path).suffix.lower())
    declared = re.search(r"^[ \t]*\[number of ports\]\s*(\d{1,9})", text, re.I | re.M) or named
    if declared and int(declared[1]) != 2:
        raise UnrelatedFile(f"a {int(declared[1])}-port network; only two-ports are read (1 base, 2 collector)")
    scan = _scan(text, path)
    options = scan.options or OptionLine()
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            parsed = Touchstone(NamedText(_tidy(scan, options), "tidy.s2p"))
    except (ValueError, IndexError) as error:
        raise InputError(f"scikit-rf cannot read it: {error}", path) from None
    matrix, z0 = parsed.s, np.asarray(parsed.z0, dtype=complex)
    if not scan.keywords.get("version", "1").startswith("2") and np.isfinite(matrix).all():
        matrix = denormalised(options.parameter, matrix, z0)
    s = to_fifty_ohms(options.parameter, matrix, z0, path, parsed.s_def or "power")
    frequency = np.array([row[0] for row in scan.rows]) * options.hertz
    record = network_record(path, frequency, s, read_statements(scan.comments))
    if scan.options is None:
        record.findings.append(Finding("", "option-line", "assumed", "no option line: read as '# GHz S MA R 50'"))
    return [record, _noise(scan, options, path)] if scan.noise else [record]


def _noise(scan: Scan, options: OptionLine, path: Path) -> Record:
    """The optimum source is magnitude and angle in any file, against the option line's resistance.

    Version 1 divides Rn by that resistance and version 2 does not, which is why scikit-rf's copy is not used.
    """
    frequency, nfmin, size, angle, rn = np.array(scan.noise).T
    reference = complex(options.resistance.split()[0])
    ohms = rn if scan.keywords.get("version", "1").startswith("2") else rn * reference.real
    parameters = referred_noise(nfmin, size * np.exp(1j * np.radians(angle)), ohms, reference)
    return noise_record(path, frequency * options.hertz, parameters, read_statements(scan.comments), None)


def _scan(text: str, path: Path) -> Scan:
    scan, keyword, pending, last = Scan(), "", list[float](), 0
    for number, whole in enumerate(text.split("\n"), 1):
        line, _, comment = whole.strip().partition("!")
        if comment and re.match(r"\s*port impedance\s*[-+\d]", comment, re.I) and scan.rows:
            scan.impedances.append(numbers(comment.strip()[14:], path, number))
        elif comment:
            scan.comments.append(comment)
        if not line:
            continue
        if line[0] == "[":
            keyword, _, value = line[1:].lower().partition("]")
            keyword = " ".join(keyword.split())
            scan.keywords[keyword] = value.strip()
        elif keyword in ("begin information", "end"):
            continue
        elif keyword == "noise data":
            scan.noise.append(numbers(line, path, number))
            if len(scan.noise[-1]) != NOISE_VALUES:
                cause = f"{len(scan.noise[-1])} numbers where a line of noise parameters has {NOISE_VALUES}"
                raise InputError(f"{cause}: the file is truncated or damaged", path, number)
        elif line[0] == "#":
            scan.options = scan.options or option_line(line, path, number)
        elif keyword == "reference" and len(scan.keywords[keyword].split()) < 2:
            scan.keywords[keyword] += f" {line}"
        elif not scan.rows and not pending and line[0].isalpha() and not scan.options:
            scan.comments.append(line)  # a title typed above the option line
        else:
            values = numbers(line, path, number)
            if not pending and len(values) == NOISE_VALUES and scan.rows and values[0] <= scan.rows[-1][0]:
                keyword, scan.noise = "noise data", [values]
                continue
            if len(pending) + len(values) > scan.width or (pending and len(values) % 2):
                raise _miscounted(len(pending or values), scan, path, last if pending else number)
            pending, last = pending + values, number
            if len(pending) == scan.width:
                scan.rows.append(pending)
                pending = []
    if pending:
        raise _miscounted(len(pending), scan, path, last)
    expected = scan.keywords.get("number of frequencies", "")
    if not scan.rows or (expected and expected.lstrip("0") != str(len(scan.rows))):
        cause = f"it has {len(scan.rows)} of the {expected[:12]} frequencies declared" if expected else "it has no data"
        raise InputError(f"the file is truncated: {cause}", path, text.count("\n") + 1)
    declared = scan.keywords.get("number of noise frequencies", "")
    if declared and declared.lstrip("0") != str(len(scan.noise)).lstrip("0"):
        cause = f"it has {len(scan.noise)} of the {declared[:12]} noise frequencies declared"
        raise InputError(f"the file is truncated: {cause}", path, text.count("\n") + 1)
    return scan


def _miscounted(found: int, scan: Scan, path: Path, line: int) -> InputError:
    return InputError(
        f"{found} numbers where a two-port has {scan.width}: the file is truncated or damaged", path, line
    )


def _tidy(scan: Scan, options: OptionLine) -> str:
    """Declare every matrix as S, since scikit-rf scales Y, H and G as if they were Z, and number the rows."""
    lines = [f"!{comment}" for comment in scan.comments if comment.strip().startswith("S-parameter uses the")]
    lines += ["[Version] 2.0", f"# hz s {options.form} r {options.resistance}", "[Number of Ports] 2"]
    order = "12_21" if "12_21" in scan.keywords.get("two-port data order", "") or scan.width == 7 else "21_12"
    lines.append(f"[Two-Port Data Order] {order}")
    if scan.width == 7:
        lines.append("[Matrix Format] upper")  # three entries of a two-port are in the same order either way
    if "reference" in scan.keywords:
        lines.append(
            "[Reference] " + " ".join(repr(float(z.replace(",", "."))) for z in scan.keywords["reference"].split())
        )
        if len(lines[-1].split()) != 3:
            raise ValueError("[Reference] needs two impedances")
    if scan.impedances and [len(values) for values in scan.impedances] != [4] * len(scan.rows):
        raise ValueError("expected two port impedances after each frequency")
    for index, row in enumerate(scan.rows):
        lines.append(f"{index + 1} " + " ".join(map(repr, row[1:])))
        if scan.impedances:
            lines.append("! Port Impedance " + " ".join(map(repr, scan.impedances[index])))
    return "\n".join(lines) + "\n"
