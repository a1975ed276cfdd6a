"""Measure a model in ngspice as a lab would measure the device, and save the sweeps as .mdm text."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from modelgen.emit import ngspice
from modelgen.errors import SetupError
from modelgen.measurements.dataset import BiasRange, Drive, Dummy, Kind, Sweep
from modelgen.measurements.mdm_writer import format_mdm
from modelgen.measurements.twoport import inverse, s_to_y, y_to_s
from modelgen.physics import Complexes, Floats
from modelgen.simulators.available import load
from modelgen.simulators.biases import solve_sweeps
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.solution import SimulatedSweep
from modelgen.simulators.two_port import TwoPort
from modelgen.stored.parameter_set import ParameterSet
from modelgen.text import temperature_suffix

REMARK = "Simulated, not measured"
CURRENT_FLOOR = 1e-9  # A of noise per unit of relative noise
Instrument = Callable[[Sweep], SimulatedSweep]


def _grid(
    kind: Kind, drive: Drive, base: ArrayLike, vce: ArrayLike, kelvin: float, hertz: Floats | None = None
) -> Sweep:
    """Return a sweep with one curve for each row of the broadcast biases."""
    bases, vces = np.broadcast_arrays(np.atleast_2d(base), np.atleast_2d(vce))
    forced, unknown, sound = bases.ravel().round(12), np.full(bases.size, np.nan), np.ones(bases.size, dtype=bool)
    vbe, ib = (forced, unknown) if drive is Drive.VBE else (unknown, forced)
    curve = np.repeat(np.arange(len(bases)), bases.shape[1])
    s = None if hertz is None else np.zeros((bases.size, len(hertz), 2, 2), dtype=complex)
    return Sweep("", kind, drive, kelvin, vbe, vces.ravel().round(9), np.zeros(bases.size), ib, unknown, sound, sound,
                 curve, frequency=hertz, s=s)  # fmt: skip


def measure(
    instrument: Instrument, bias_range: BiasRange, kelvin: float, top_frequency: float | None
) -> dict[str, Sweep]:
    """Run the usual set of sweeps around a bias range. Without `top_frequency`, DC only."""
    (low, high), (_, most) = bias_range.vbe, bias_range.vce

    def run(sweep: Sweep) -> Sweep:
        result = instrument(sweep)
        if result.failures:
            raise SetupError(f"the simulated {sweep.kind} sweep failed: {next(iter(result.failures.values()))}")
        return result.as_sweep(sweep)

    vbe, vce = np.arange(low - 0.25, high + 0.021, 0.02), np.linspace(0, most, 33)
    vbc = np.arange(low - 0.35, high - 0.09, 0.02)
    sweeps = {
        "gummel": run(_grid(Kind.GUMMEL, Drive.VBE, vbe, vbe, kelvin)),
        "gummel_vce": run(_grid(Kind.GUMMEL, Drive.VBE, vbe, 0.75 * most, kelvin)),
        "reverse_gummel": run(_grid(Kind.REVERSE_GUMMEL, Drive.VBE, 0.0, -vbc, kelvin)),
        "output_vbe": run(_grid(Kind.OUTPUT, Drive.VBE, high - np.array([[0.1], [0.06], [0.03]]), vce, kelvin)),
    }
    step = float(f"{np.interp(high, vbe, sweeps['gummel'].ib) / 5:.1g}")
    sweeps["output_ib"] = run(_grid(Kind.OUTPUT, Drive.IB, step * np.arange(1, 6)[:, None], vce, kelvin))
    if top_frequency is not None:
        hertz, off = top_frequency * np.arange(1, 21) / 20, np.linspace(-2, 0.5, 6)
        active = np.linspace(high - 0.16, high, 9)
        sweeps["cold_vbe"] = run(_grid(Kind.COLD_S, Drive.VBE, off, 0.0, kelvin, hertz))
        sweeps["cold_vce"] = run(_grid(Kind.COLD_S, Drive.VBE, 0.0, np.linspace(0.5, most, 6), kelvin, hertz))
        for share in (0.4, 0.75):
            sweeps[f"active_{share * 100:.0f}"] = run(
                _grid(Kind.ACTIVE_S, Drive.VBE, active, share * most, kelvin, hertz)
            )
    return sweeps


def _pads(hertz: Floats) -> tuple[Complexes, Complexes]:
    """Return the shunt admittance and series impedance of a typical on-wafer test structure."""
    jw = 2j * np.pi * hertz[:, None, None]
    shunt = jw * np.array([[24e-15, -1e-15], [-1e-15, 22e-15]])
    return shunt, np.array([[0.6, 0.1], [0.1, 0.7]]) + jw * np.array([[34e-12, 6e-12], [6e-12, 36e-12]])


def _with_noise(sweep: Sweep, noise: float, random: np.random.Generator) -> Sweep:
    def current(values: Floats) -> Floats:
        return values + noise * (np.abs(values) + CURRENT_FLOOR) * random.standard_normal(len(values))

    sweep = replace(sweep, ic=current(sweep.ic))
    if sweep.drive is Drive.IB:
        return replace(sweep, vbe=sweep.vbe + 0.03 * noise * random.standard_normal(len(sweep)))
    if sweep.s is not None and sweep.frequency is not None:
        shunt, series = _pads(sweep.frequency)
        raw = y_to_s(shunt + inverse(series + inverse(s_to_y(sweep.s))))
        error = random.standard_normal((*raw.shape, 2)) @ [1, 1j]
        sweep = replace(sweep, s=raw + 0.3 * noise * (0.2 + np.abs(raw)) * error)
    return replace(sweep, ib=current(sweep.ib))


def as_files(sweeps: dict[str, Sweep], parameters: ParameterSet, seed: int, noise: float) -> dict[str, str]:
    """Add pads and noise of relative size `noise`, and return each file's text by its name."""
    random = np.random.default_rng(seed)
    files = {
        f"{name}.mdm": format_mdm(_with_noise(sweep, noise, random), REMARK, raw=True, polarity=parameters.polarity)
        for name, sweep in sweeps.items()
    }
    for hertz in [sweep.frequency for sweep in sweeps.values() if sweep.frequency is not None][:1]:
        shunt, series = _pads(hertz)
        files["dummy_open.mdm"] = format_mdm(Dummy("", "open", hertz, y_to_s(shunt)), REMARK)
        files["dummy_short.mdm"] = format_mdm(Dummy("", "short", hertz, y_to_s(shunt + inverse(series))), REMARK)
    return files


def simulate_measurements(
    parameters: ParameterSet, model: str, seed: int = 0, noise: float = 0.003, temperatures: Sequence[float] = ()
) -> dict[str, str]:
    """Return the .mdm files of one model, simulated in ngspice: everything at tnom, and DC at other `temperatures`."""
    with tempfile.TemporaryDirectory(prefix="modelgen-") as scratch:
        library = Path(scratch, "device.lib")
        library.write_text(ngspice.library(replace(parameters, models={model: parameters.models[model]})))
        port = TwoPort(load(DeviceUnderTest(library, f"{parameters.name}_{model}")), parameters.polarity)

        def instrument(sweep: Sweep) -> SimulatedSweep:
            return solve_sweeps(port.solve, [sweep])[0]

        sweeps = measure(instrument, parameters.bias_range, parameters.tnom, parameters.max_frequency)
        for kelvin in temperatures:
            found = measure(instrument, parameters.bias_range, kelvin, None)
            sweeps |= {f"{name}_{temperature_suffix(kelvin)}": sweep for name, sweep in found.items()}
    return as_files(sweeps, parameters, seed, noise)
