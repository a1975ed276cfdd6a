"""A dataset in figures, as plain data and as text."""

import re
import textwrap
from dataclasses import asdict
from typing import Any

import numpy as np

from modelgen.measurements import hints
from modelgen.measurements.audit.missing import missing_measurements
from modelgen.measurements.audit.obstacles import obstacles
from modelgen.measurements.dataset import Dataset, Finding, Kind, Sweep
from modelgen.measurements.noise import NF50, NFMIN, RN
from modelgen.physics import Complexes, Floats
from modelgen.text import celsius, count, printable, short_list

WIDTH = 118


def describe(dataset: Dataset) -> dict[str, Any]:
    """Return what `inspect --json` prints for one structure. Values are SI, with a pnp mirrored."""
    return {
        "name": dataset.name,
        "polarity": dataset.polarity,
        "temperatures": dataset.temperatures,
        "geometry": dataset.geometry and asdict(dataset.geometry),
        "copies": dataset.copies,
        "probe": asdict(dataset.probe),
        "measured_probe": dataset.measured_probe and asdict(dataset.measured_probe),
        "sweeps": [_sweep(sweep) for sweep in dataset.sweeps],
        "noise": [_sweep(sweep) for sweep in dataset.noise],
        "spectra": [{"source": s.source, "ib": s.ib, "frequency": _spread(s.frequency)} for s in dataset.spectra],
        "capacitances": [
            {"source": cv.source, "junction": cv.junction, "temperature": cv.temperature, "points": len(cv.voltage)}
            | {"voltage": _spread(cv.voltage), "capacitance": _spread(cv.capacitance)}
            for cv in dataset.capacitances
        ],
        "tables": [
            {"source": t.source, "quantity": t.quantity.value, "temperature": t.temperature, t.held: t.collector}
            | {"points": len(t.ic), "ic": _spread(t.ic), "value": _spread(t.value), "second_die": t.second_die}
            for t in dataset.tables
        ],
        "dummies": [{"source": d.source, "role": d.role} | _network(d.frequency, d.s) for d in dataset.dummies],
        "findings": [asdict(finding) for finding in dataset.findings],
        "obstacles": obstacles(dataset),
        "missing": [asdict(missing) for missing in missing_measurements(dataset)],
    }


def _rounded(value: float) -> float:
    return float(f"{value:.7g}")


def _spread(values: Floats | None) -> dict[str, float] | None:
    known = np.empty(0) if values is None else values[np.isfinite(values)]
    if not len(known):
        return None
    figures = {"min": known.min(), "median": np.median(known), "mean": known.mean(), "max": known.max()}
    return {name: _rounded(value) for name, value in figures.items()}


def _network(frequency: Floats, s: Complexes) -> dict[str, Any]:
    means = zip(("s11", "s12", "s21", "s22"), s.reshape(-1, 4).mean(axis=0), strict=True)
    return {
        "frequencies": len(frequency),
        "frequency": _spread(frequency),
        "mean_s": {name: [round(float(mean.real), 7), round(float(mean.imag), 7)] for name, mean in means},
    }


def _sweep(sweep: Sweep) -> dict[str, Any]:
    entry: dict[str, Any] = {"source": sweep.source, "kind": sweep.kind.value, "drive": sweep.drive.value}
    entry |= {"temperature": sweep.temperature, "points": len(sweep), "curves": len(np.unique(sweep.curve))}
    entry |= {name: _spread(getattr(sweep, name)) for name in ("vbe", "vce", "vse", "ib", "ic", "ie")}
    entry |= {"sound_ib": int(sweep.ib_ok.sum()), "sound_ic": int(sweep.ic_ok.sum())}
    if sweep.frequency is not None and sweep.s is not None:
        erratic = [] if sweep.frequency_ok is None else sweep.frequency[~sweep.frequency_ok].tolist()
        entry |= _network(sweep.frequency, sweep.s) | {"erratic_frequencies": erratic}
    if sweep.noise is not None:
        columns = {"nfmin_dB": NFMIN, "nf50_dB": NF50, "rn": RN}
        entry |= {"frequency": _spread(sweep.frequency)} | {n: _spread(sweep.noise[..., k]) for n, k in columns.items()}
    return entry


def _span(values: Floats, scale: float = 1.0) -> str:
    known = values[np.isfinite(values)] / scale
    if not len(known):
        return "-"
    low, high = f"{known.min() + 0.0:.3g}", f"{known.max() + 0.0:.3g}"
    return low if low == high else f"{low} to {high}"


def _kind(sweep: Sweep) -> str:
    return "forward input (Ib only)" if sweep.kind is Kind.GUMMEL and np.isnan(sweep.ic).all() else sweep.kind.value


def sweep_table(dataset: Dataset) -> list[str]:
    rows = [("File", "Kind", "Base", "°C", "Points", "Vbe (V)", "Vce (V)", "Max Ic (mA)", "GHz")]
    for sweep in (*dataset.sweeps, *dataset.noise):
        ic = sweep.ic[sweep.ic_ok]
        peak = f"{1e3 * ic[np.abs(ic).argmax()]:.3g}" if len(ic) else "-"
        band = "" if sweep.frequency is None else _span(sweep.frequency, 1e9)
        heat = celsius(sweep.temperature).split()[0]
        labels = (printable(sweep.source), _kind(sweep), sweep.drive.value.split()[-1], heat, str(len(sweep)))
        rows.append((*labels, _span(sweep.vbe), _span(sweep.vce), peak, band))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows] if dataset.sweeps else []
    for cv in dataset.capacitances:
        spans = f"{_span(cv.capacitance, 1e-15)} fF over {_span(cv.voltage)} V"
        lines.append(f"{printable(cv.source)}: C{cv.junction}, {spans}, {count(len(cv.voltage), 'point')}")
    tabulated: dict[str, list[str]] = {}
    for table in dataset.tables:
        title = f"{printable(table.source)}: {'drift' if table.second_die else 'table'} of {table.quantity}"
        tabulated.setdefault(f"{title}, {table.held.capitalize()} = {table.collector:g} V", []).append(
            celsius(table.temperature)
        )
    lines += [f"{title}, at {', '.join(temperatures)}" for title, temperatures in tabulated.items()]
    for spectrum in dataset.spectra:
        band = f"{_span(spectrum.frequency)} Hz at Ib = {1e6 * spectrum.ib:.3g} µA"
        lines.append(f"{printable(spectrum.source)}: noise of the base current, {band}")
    return lines + [f"{printable(d.source)}: {d.role} dummy, {_span(d.frequency, 1e9)} GHz" for d in dataset.dummies]


def finding_lines(findings: tuple[Finding, ...], action: str) -> list[str]:
    """Return one line per distinct message. Files that are passed over are all named."""
    alike: dict[str, list[Finding]] = {}
    for finding in findings:
        if finding.action == action:
            alike.setdefault(hints.without_hints(finding.message), []).append(finding)
    join = ", ".join if action == "passed over" else short_list
    return [printable(f"{join([f.source for f in same])}: {same[0].message}") for same in alike.values()]


def wrapped(entry: str, indent: str = "  ", width: int = WIDTH) -> list[str]:
    """Wrap a message. A recipe line within it stays whole, so that it can be pasted."""
    whole = re.sub(r"`\w+ = [^`]*`", lambda match: match[0].replace(" ", "\0"), entry)
    lines = textwrap.wrap(
        whole,
        width,
        initial_indent=indent,
        subsequent_indent=indent + "    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines]


def changed_numbers(dataset: Dataset) -> list[str]:
    """Return, for the console of a command that uses the data, each guess, correction and loss."""
    routine = [finding for finding in dataset.findings if finding.code == "noise-floor"]
    rest = tuple(finding for finding in dataset.findings if finding.code != "noise-floor")
    entries = [f"{a}: {line}" for a in ("assumed", "corrected", "set aside") for line in finding_lines(rest, a)]
    if routine:
        entries.append(f"set aside: {short_list(printable(f.source) for f in routine)}: currents in the noise floor")
    return [line for entry in entries for line in wrapped(entry)]


def format_summary(dataset: Dataset) -> str:
    """Return what `inspect` prints for one structure."""
    mirrored = " (shown mirrored, as an npn)" if dataset.polarity == "pnp" else ""
    lines = [f"{printable(dataset.name)}: {dataset.polarity}{mirrored}, {count(len(dataset.files), 'file')} read", ""]
    lines += [f"  {line}" for line in sweep_table(dataset)]
    sections = {
        action.capitalize(): finding_lines(dataset.findings, action)
        for action in ("set aside", "corrected", "assumed", "noted", "passed over")
    }
    sections["Not measured"] = [f"{m.measurement}. It determines {m.determines}" for m in missing_measurements(dataset)]
    sections["No model can be built yet"] = list(map(printable, obstacles(dataset)))
    for title, entries in sections.items():
        lines += ["", title, *(line for entry in entries for line in wrapped(entry))] if entries else []
    return "\n".join(lines)
