"""Measurements to equivalent circuits, with chosen biases exported and verified in ngspice."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from modelgen.emit.linear_circuit import linear_subcircuit, touchstone
from modelgen.errors import InputError
from modelgen.extraction.direct.small_signal.circuit import s_error, scattering
from modelgen.extraction.direct.small_signal.extraction import Circuits, SmallSignalModel, closed_forms, polished
from modelgen.files import write_files
from modelgen.measurements.dataset import Dataset, Kind
from modelgen.measurements.twoport import y_to_s
from modelgen.physics import ZERO_CELSIUS, Complexes, Floats
from modelgen.recipe.names import check_name, name_from
from modelgen.report.exports.small_signal_tables import Export, SmallSignalResult, bias_of, elements_csv, summary_json
from modelgen.report.pages.small_signal import small_signal_page
from modelgen.simulators.ngspice import session as ngspice

Bias = Mapping[str, float]  # any of vbe, vce, ib and ic
DEFAULT_LIMIT = 0.10
# How far the measured point may be from the one asked for: volts, or the logarithm of a current ratio.
REACH = {"vbe": 0.03, "vce": 0.15, "ib": math.log(1.5), "ic": math.log(1.5)}


def small_signal(
    dataset: Dataset,
    *,
    name: str | None = None,
    biases: Sequence[Bias] = (),
    temperature: float | None = None,
    polish: bool = True,
    crowding: bool = False,
    limit: float = DEFAULT_LIMIT,
) -> SmallSignalResult:
    """Extract the circuit at every bias, and export the measured points nearest `biases`, by default peak fT.

    Parameters
    ----------
    temperature
        In kelvin. The default is the measured one nearest 300 K.
    crowding
        Whether to put Johansen's Cbi across the intrinsic base resistance.
    limit
        The largest S error of an exported bias that counts as verified, as a fraction.
    """
    name = name_from(dataset.name) if name is None else check_name(name)
    model = closed_forms(dataset, temperature, crowding=crowding)
    chosen = [_nearest(dataset, model, bias) for bias in biases] or [_default_bias(model)]
    if polish:
        model = polished(model)
    exports: dict[str, Export] = {}
    for group, index in dict.fromkeys(chosen):
        label = _label(name, dataset, model.circuits[group], index)
        label += f"_{len(exports) + 1}" * (label in exports)
        exports[label] = _export(label, dataset, model, model.circuits[group], index, limit)
    return SmallSignalResult(name, dataset, model, tuple(exports.values()))


def write_small_signal(result: SmallSignalResult, folder: Path) -> None:
    files = {
        "elements.csv": elements_csv(result),
        "small_signal.json": summary_json(result),
        "small_signal.html": small_signal_page(result),
    }
    for export in result.exports:
        files |= {f"{export.name}.lib": export.netlist, f"{export.name}.s2p": export.touchstone}
    write_files(folder, files)


def simulate_subcircuit(netlist: str, name: str, frequency: Floats) -> Complexes | None:
    """Return the common-emitter S-parameters that ngspice finds, or None if any frequency fails."""
    lines = ["linear circuit", netlist]
    for port in (0, 1):
        lines += [f"x{port} c{port} b{port} 0 0 {name}"]
        lines += [f"vb{port} b{port} 0 0 ac {1 - port}", f"vc{port} c{port} 0 0 ac {port}"]
    vectors = ("i(vb0)", "i(vb1)", "i(vc0)", "i(vc1)")
    jobs = [ngspice.Job(f"ac lin 1 {f:.12g} {f:.12g}", vectors) for f in frequency]
    results = ngspice.run("\n".join([*lines, ".options rshunt=1e15", ".end"]), jobs)
    if not all(result.ok for result in results):
        return None
    return y_to_s(-np.array([[result[vector][0] for vector in vectors] for result in results]).reshape(-1, 2, 2))


def _described(bias: Bias) -> str:
    return ", ".join(f"{name}={value:.4g}" for name, value in bias.items() if math.isfinite(value))


def _nearest(dataset: Dataset, model: SmallSignalModel, bias: Bias) -> tuple[int, int]:
    if not bias or not set(bias) <= set(REACH):
        raise InputError(f"a bias is given by any of {', '.join(REACH)}, not by {', '.join(bias) or 'nothing'}")
    sign = -1.0 if dataset.polarity == "pnp" else 1.0
    candidates = []
    for number, group in enumerate(model.circuits):
        offsets = []
        for quantity, wanted in bias.items():
            measured = sign * getattr(group.points, quantity)
            with np.errstate(all="ignore"):
                offset = np.log(measured / wanted) if quantity[0] == "i" else measured - wanted
            offsets.append(np.nan_to_num(np.abs(offset) / REACH[quantity], nan=1e6, posinf=1e6))
        index = int(np.linalg.norm(offsets, axis=0).argmin())
        each = np.array(offsets)[:, index]
        candidates.append((float(np.linalg.norm(each)), float(each.max()), number, index))
    _, furthest, number, index = min(candidates)
    if furthest > 1:
        nearest = _described(bias_of(dataset, model.circuits[number], index))
        raise InputError(f"no S-parameters were measured near {_described(bias)} (V, A); the nearest are at {nearest}")
    return number, index


def _default_bias(model: SmallSignalModel) -> tuple[int, int]:
    """Return peak fT, or without active data the cold point of lowest collector voltage."""
    active = [number for number, group in enumerate(model.circuits) if group.kind is Kind.ACTIVE_S]
    if not active:
        return 0, int(np.abs(model.circuits[0].points.vce).argmin())
    best = max(active, key=lambda number: model.circuits[number].points.ft.max())
    return best, int(model.circuits[best].points.ft.argmax())


def _label(name: str, dataset: Dataset, circuits: Circuits, index: int) -> str:
    bias = bias_of(dataset, circuits, index)
    label = f"_{round(bias['vce'], 2):g}v"
    if circuits.kind is Kind.ACTIVE_S and math.isfinite(bias["ic"]):
        label += f"_{round(abs(bias['ic']) * 1e3, 3):.4g}ma"
    elif math.isfinite(bias["vbe"]):
        label += f"_vbe{round(bias['vbe'], 3):g}v"
    return name + label.replace(".", "p").replace("-", "m").replace("+", "")


def _export(name: str, dataset: Dataset, model: SmallSignalModel, group: Circuits, index: int, limit: float) -> Export:
    values = {element: float(each[index]) for element, each in group.final.items()}
    points, stage = group.points, "closed forms" if group.polished is None else "closed forms, polished"
    remarks = [
        f"Bias (V, A): {_described(bias_of(dataset, group, index))} at {model.temperature - ZERO_CELSIUS:g} C",
        f"From {points.source[index]}, {points.frequency[0] / 1e9:g} to {points.frequency[-1] / 1e9:g} GHz: {stage}",
    ]
    if dataset.copies > 1:
        remarks.append(f"The whole test structure: {dataset.copies} transistors in parallel")
    netlist = linear_subcircuit(name, values, remarks)
    # Frequencies at which the measurement was erratic still belong in the model's file.
    grids = [sweep.frequency for sweep in dataset.sweeps if sweep.source == points.source[index]]
    grid = next((grid for grid in grids if grid is not None), points.frequency)
    heading = [f"{name}: the equivalent circuit, not the measurement. Port 1 base, port 2 collector", *remarks]
    simulated = simulate_subcircuit(netlist, name, points.frequency)
    error = disagreement = math.nan
    if simulated is not None:
        error = float(s_error(simulated, points.s[index]))
        disagreement = float(s_error(simulated, scattering(values, points.frequency)[0]))
    s2p = touchstone(grid, scattering(values, grid)[0], heading)
    return Export(name, group, index, netlist, s2p, simulated, error, disagreement, limit)
