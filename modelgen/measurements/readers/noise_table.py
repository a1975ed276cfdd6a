"""Tables of noise against frequency: noise parameters, or low-frequency spectra of a terminal current.

A table has one row per bias and frequency. Its bias is in columns, in titles above the rows, or in the file's name.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements.dataset import Finding
from modelgen.measurements.noise import noise_parameters
from modelgen.measurements.options import ReadOptions
from modelgen.measurements.readers.bias_text import Statement, read_statements
from modelgen.measurements.readers.cells import DELIMITERS, Cell, Numbers, Row, is_number, read_cell, split_rows
from modelgen.measurements.readers.networks import FREQUENCY_UNITS, noise_record
from modelgen.measurements.readers.quantities import PREFIXES, Quantity, UnknownUnit, parse_heading, plain
from modelgen.measurements.record import Record, UnrelatedFile
from modelgen.physics import Z0, Floats

SOURCE = r"(?:gamma|g|s|γ)opt"
# Headings in lower case, with nothing but their letters and digits.
HEADINGS = {
    "frequency": r"(?:f|freq|frequency)(?P<unit>[kmgt]?hz)?",
    "nfmin": r"n?fmin(?P<unit>db)?",
    "nf50": r"(?:nf|noisefigure)(?:50(?:ohms?)?)?(?P<unit>db)?",
    "rn": r"rn(?P<unit>ohms?|ω|50|z0|norm\w*)?",
    "size": rf"(?:mag|abs)?{SOURCE}(?:mag\w*|abs)?(?P<unit>)",
    "angle": rf"(?:(?:ang(?:le)?|phase|arg){SOURCE}|{SOURCE}(?:ang(?:le)?|phase|arg|(?=deg)))(?P<unit>deg\w*|rad)?",
    "real": rf"(?:re(?:al)?{SOURCE}|{SOURCE}re(?:al)?)(?P<unit>)",
    "imaginary": rf"(?:im(?:ag)?{SOURCE}|{SOURCE}im(?:ag)?)(?P<unit>)",
    "sib": r"si?b(?P<unit>[munpf]?a(?:2|sqrt|rt)?hz)?",
    "sic": r"si?c(?P<unit>[munpf]?a(?:2|sqrt|rt)?hz)?",
}
READINGS = {"nfmin", "nf50", "sib", "sic"}
SIGN = re.compile(r"(?i)f[ _]?min|nf|noise[ _]?fig|s[ _(]?i?[ _]?[bc](?![a-z])")  # spares other tables the search
HEAD_LINES = 200
LOWEST_RF = 1e5  # Hz
LARGEST_NORMALISED_RN = 2.0


@dataclass
class _Section:
    line: int
    noise: dict[str, tuple[int, str]]  # by quantity: its column and its unit
    bias: dict[int, Quantity]
    stated: Statement
    rows: list[Row] = field(default_factory=list)


def read_noise_text(text: str, path: Path, options: ReadOptions) -> list[Record]:
    """Return the records of a text that is a noise table, and none for any other."""
    head = "\n".join(line[:2000] for line in text.split("\n", HEAD_LINES)[:HEAD_LINES])
    for delimiter in DELIMITERS if SIGN.search(head) else ():
        if any(len(cells) > 1 and _is_heading(cells) for _, cells in split_rows(head, delimiter, path)):
            return read_noise_table(list(split_rows(text, delimiter, path)), path, options)
    return []


def read_noise_table(rows: list[Row], path: Path, options: ReadOptions) -> list[Record]:
    """Return one record per bias, and none if no row of headings names a frequency and a noise quantity."""
    if not any(_is_heading(cells) for _, cells in rows[:HEAD_LINES]):
        return []
    sections, stated, titles = list[_Section](), Statement(), path.stem
    for line, cells in rows:
        if sections and sum(map(is_number, cells)) > 1 and is_number(next(cell for cell in cells if cell != "")):
            sections[-1].rows.append((line, cells))
        elif _is_heading(cells):
            sections.append(_Section(line, _noise_columns(cells), _bias_columns(cells, path, line, options), stated))
        else:
            title = ", ".join(map(str, cells)) if len(cells) < 3 else " ".join(map(str, cells))
            stated, titles = read_statements([title]).over(stated), f"{titles} {title}"
            if sections:
                sections.append(_Section(sections[-1].line, sections[-1].noise, sections[-1].bias, stated))
    numbers = Numbers.of((cell for section in sections for _, cells in section.rows for cell in cells), options.decimal)
    records = [record for section in sections if section.rows for record in _records(section, numbers, path)]
    if not records:
        raise UnrelatedFile("headings of a noise table, but no values")
    for record in records:
        record.is_deembedded = bool(re.search(r"(?i)de[-_ ]?emb", titles))
    return records


def _noise_columns(cells: list[Cell]) -> dict[str, tuple[int, str]]:
    found: dict[str, tuple[int, str]] = {}
    for index, cell in enumerate(cells[:100]):
        key = re.sub(r"[\W_]+", "", plain(str(cell)[:80]).lower().replace("√", "sqrt").replace("∠", "ang"))
        for name, pattern in HEADINGS.items():
            if match := re.fullmatch(pattern, key):
                found.setdefault(name, (index, match["unit"] or ""))
                break
    return found


def _is_heading(cells: list[Cell]) -> bool:
    if any(map(is_number, cells[:2])):
        return False
    columns = _noise_columns(cells)
    return "frequency" in columns and bool(READINGS & columns.keys())


def _bias_columns(cells: list[Cell], path: Path, line: int, options: ReadOptions) -> dict[int, Quantity]:
    found = {}
    for index, cell in enumerate(cells):
        try:
            quantity = parse_heading(options.columns.get(str(cell), str(cell)))
        except UnknownUnit as error:
            raise InputError(f"{cell!r}: {error}", path, line) from None
        if quantity is not None and quantity.name[0] in "vit":
            found[index] = quantity
    return found


def _records(section: _Section, numbers: Numbers, path: Path) -> list[Record]:
    def column(index: int, quantity: Quantity) -> Floats:
        cells = ((line, row[index] if index < len(row) else "") for line, row in section.rows)
        return np.array([read_cell(numbers, cell, quantity, path, line) for line, cell in cells])

    def noise(name: str) -> Floats:
        if name not in section.noise:
            return np.full(len(section.rows), np.nan)
        for line, row in section.rows:  # a unit in a cell would be taken for one of a bias
            if re.search(r"[^\W\d_]$", cell := "".join(map(str, row[section.noise[name][0] :][:1]))) and is_number(
                cell
            ):
                raise InputError(f"{cell!r}: in a noise table, the unit belongs in the heading", path, line)
        return column(section.noise[name][0], Quantity(name))

    frequency = noise("frequency") * FREQUENCY_UNITS[section.noise["frequency"][1] or "hz"]
    bias = {quantity.name: column(index, quantity) for index, quantity in section.bias.items()}
    table = np.nan_to_num(np.column_stack([np.zeros(len(frequency)), *bias.values()]))
    # Measured currents wander from row to row, so a new bias begins where the frequency starts again, or at a step.
    steps = ~np.isclose(table[1:], table[:-1], rtol=0.01, atol=0).all(axis=1)
    label = (
        np.concatenate([[0], np.cumsum(steps | (np.diff(frequency) * np.median(np.diff(frequency)) <= 0))])
        if len(table) > 1
        else np.zeros(1, dtype=int)
    )
    if label[-1] > len(label) / 2:  # the bias is the inner sweep
        label = np.unique(table, axis=0, return_inverse=True)[1].ravel()
    noisy, findings = next((name for name in ("sib", "sic") if name in section.noise), None), list[Finding]()
    if noisy:
        values = _density(noise(noisy), section.noise[noisy][1])
    elif not np.nanmax(frequency) >= LOWEST_RF:
        raise InputError("the frequencies are too low for hertz: head them like `f [GHz]`", path, section.line)
    else:
        angle = noise("angle") if section.noise.get("angle", (0, ""))[1] == "rad" else np.radians(noise("angle"))
        gamma = (
            noise("real") + 1j * noise("imaginary") if "real" in section.noise else noise("size") * np.exp(1j * angle)
        )
        rn = _ohms(noise("rn"), section.noise["rn"][1], findings) if "rn" in section.noise else noise("rn")
        values = noise_parameters(noise("nfmin"), rn, gamma, noise("nf50"))
    records = []
    for number in np.unique(label):
        rows = np.flatnonzero((label == number) & (frequency > 0) & ((values > 0) if noisy else True))
        if not len(rows):
            continue
        record = noise_record(path, frequency[rows], values[rows], section.stated, section.line)
        if noisy:
            record.spectrum, record.noise, record.noisy = record.noise, None, noisy[1:]
        record.values = {name: np.median(data[rows], keepdims=True) for name, data in bias.items()}
        record.temperature_unit = next((q.unit for q in section.bias.values() if q.name == "temperature"), "")
        record.findings = findings
        records.append(record)
    return records


def _density(values: Floats, unit: str) -> Floats:
    """Return A^2/Hz, from that or from A/sqrt(Hz), either with a prefix."""
    scale = PREFIXES[unit.partition("a")[0]]
    return (values * scale) ** 2 if "rt" in unit else values * scale**2


def _ohms(rn: Floats, unit: str, findings: list[Finding]) -> Floats:
    if not unit:
        normalised = bool(np.median(np.nan_to_num(rn)) < LARGEST_NORMALISED_RN)
        message = f"Rn has no unit, and is taken as {'divided by 50 ohm' if normalised else 'ohms'} from its size"
        findings.append(
            Finding("", "noise-unit", "assumed", f"{message}. Head it `Rn [ohm]` or `Rn/50` to settle this")
        )
        return rn * Z0 if normalised else rn
    return rn if unit.startswith(("ohm", "ω")) else rn * Z0
