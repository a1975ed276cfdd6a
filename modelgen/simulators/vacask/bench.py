"""The benches of `two_port` and `large_signal` in VACASK, for Verilog-A modules."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements.dataset import Polarity, ProbeResistance
from modelgen.measurements.twoport import y_to_s
from modelgen.physics import ZERO_CELSIUS, Floats
from modelgen.simulators.bench import templates
from modelgen.simulators.biases import Biases
from modelgen.simulators.device import PARAMETER
from modelgen.simulators.large_signal import SineDrive, Waveform
from modelgen.simulators.solution import SimulatedSweep
from modelgen.simulators.source_pull import chain_of, sources
from modelgen.simulators.two_port import NO_PROBE, RISE_LIMITS, SOURCES
from modelgen.simulators.vacask import session as vacask

PINS = ("c", "b", "e", "s")
SHORT_CONDUCTANCE = 1e4  # S, of a bypass capacitor at the lowest frequency
NOISE_LOAD = 1.0  # ohm; noise that is referred to the input does not depend on it


@dataclass(frozen=True)
class Passive:
    """A resistor, inductor or capacitor between two nodes. The pins are c, b, e and s; other names are private."""

    kind: Literal["r", "l", "c"]
    first: str
    second: str
    value: float


@dataclass(frozen=True)
class VacaskDevice:
    """A compiled module with ports (c, b, e, s, dt), and the linear elements around it."""

    module: str
    params: Mapping[str, float]
    osdi: str
    compiled: bytes | None = field(default=None, repr=False)  # None for a module that VACASK brings along
    nodes: Sequence[str] = PINS  # where the module's first four ports connect
    passives: Sequence[Passive] = ()
    heated: bool = True  # False for a module without the port dt

    def __post_init__(self) -> None:
        nodes = [*self.nodes, *(node for part in self.passives for node in (part.first, part.second) if node != "0")]
        for name in (self.module, *self.params, *nodes):
            if not PARAMETER.fullmatch(name):
                raise InputError(f"{name!r} is not the name of a module, parameter or node")

    def with_params(self, **params: float) -> "VacaskDevice":
        return replace(self, params={**self.params, **params})


def verilog_a_device(source: str, module: str, params: Mapping[str, float] | None = None) -> VacaskDevice:
    """Compile the text of a module. `params` may hold any of its parameters, such as selft, dtemp, mult or nx."""
    compiled = vacask.compile_module(source, f"{module}.va", optimise=False)
    four_ports = re.search(rf"\bmodule\s+{re.escape(module)}\s*\([^,)]*(,[^,)]*){{3}}\)", source)
    return VacaskDevice(module, dict(params or {}), "module.osdi", compiled, heated=not four_ports)


@dataclass(frozen=True)
class VacaskTwoPort:
    """A module on the common-emitter bench. The fields mean what those of `TwoPort` do."""

    device: VacaskDevice
    polarity: Polarity = "npn"
    copies: int = 1
    probe: ProbeResistance = NO_PROBE
    ramp: bool = False  # ramp the sources from the start

    def solve(self, biases: Biases, frequency: Floats | None = None) -> SimulatedSweep:
        """Solve each bias cold. Where Newton's method fails or lands on a false solution, ramp the sources."""
        solution = self._solve(biases, frequency, self.ramp)
        again = np.array([k for k, why in solution.failures.items() if why != "time limit"], dtype=np.int64)
        if len(again):
            solution = solution.with_points(again, self._solve(biases.select(again), frequency, ramp=True))
        return solution

    def _solve(self, biases: Biases, frequency: Floats | None, ramp: bool) -> SimulatedSweep:
        sign = 1.0 if self.polarity == "npn" else -1.0
        base = sign * biases.value / (1 if biases.forced == "vbe" else self.copies)
        hertz = np.ones(1) if frequency is None else np.maximum(frequency, 1e-6 * frequency[-1])
        run = _run(
            self.device,
            "two_port",
            biases.temperature,
            ramp=ramp,
            drive=biases.forced,
            source=SOURCES[biases.forced],
            probe=self.probe.per_copy(self.copies),
            short=SHORT_CONDUCTANCE / (2 * np.pi * hertz[0]),
            points=list(zip(base, sign * biases.vce, sign * biases.vse, strict=True)),
            frequencies="" if frequency is None else ", ".join(f"{f:.12e}" for f in hertz),
        )
        solution, failures = SimulatedSweep.blank(len(biases), frequency), {}
        currents = ("vb:flow(br)", "vc:flow(br)")
        for k in range(len(biases)):
            point, *ports = (run.analyses.get(f"{name}{k}", {}) for name in ("op", "forward", "reverse"))
            if not point or (frequency is not None and any(len(p.get("frequency", ())) < len(hertz) for p in ports)):
                failures[k] = run.failure or "no convergence"
            elif not RISE_LIMITS[0] < point["rise"][0] < RISE_LIMITS[1]:
                failures[k] = "thermal runaway"
            else:
                ib, solution.ic[k] = (-sign * self.copies * point[name][0] for name in currents)
                solution.ib[k] = biases.value[k] if biases.forced == "ib" else ib
                solution.vbe[k], solution.rise[k] = sign * point["base"][0], point["rise"][0]
                if solution.s is not None:
                    y = np.array([[port[name] for port in ports] for name in currents])
                    solution.s[k] = y_to_s(-self.copies * np.moveaxis(y, -1, 0))
        return solution.without(failures)

    def noise(self, biases: Biases, frequency: Floats) -> SimulatedSweep:
        """Solve each bias, with its chain correlation matrices in place of S-parameters. No probes."""
        point, pulled, sign = self.solve(biases), sources(frequency), 1.0 if self.polarity == "npn" else -1.0
        settings = sign * np.column_stack(
            [point.vbe, point.ib / self.copies, biases.vce + NOISE_LOAD * point.ic / self.copies]
        )
        densities = np.full((len(biases), len(frequency), len(pulled)), np.nan)
        for ramp in (self.ramp, True):
            asked = np.flatnonzero(np.isnan(densities).any(axis=(1, 2)) & point.solved)
            if not len(asked):
                break
            context = {"ramp": ramp, "pulled": pulled, "points": settings[asked], "load": NOISE_LOAD}
            run = _run(
                self.device,
                "noise",
                biases.temperature,
                frequencies=", ".join(f"{f:.12e}" for f in frequency),
                **context,
            )
            for number, k in enumerate(asked):
                found = [run.analyses.get(f"noise{number}x{source}", {}) for source in range(len(pulled))]
                if all(len(spectrum.get("onoise", ())) == len(frequency) for spectrum in found):
                    current = -sign * self.copies * run.analyses[f"op{number}"]["vc:flow(br)"][0]
                    if np.isclose(current, point.ic[k], rtol=1e-3, atol=0):  # or it is another, false solution
                        densities[k] = np.column_stack(
                            [spectrum["onoise"] / spectrum["gain"] for spectrum in found]
                        ).real
        lost = dict.fromkeys(np.flatnonzero(np.isnan(densities).any(axis=(1, 2))).tolist(), "no noise analysis")
        return replace(point, s=chain_of(densities, pulled, frequency, self.copies)).without(
            lost | dict(point.failures)
        )


def simulate_transient(device: VacaskDevice, drive: SineDrive, *, polarity: Polarity = "npn") -> Waveform:
    """Run the stage that `drive` describes, from its operating point."""
    sign = 1.0 if polarity == "npn" else -1.0
    run = _run(device, "large_signal", drive.temperature, drive=drive, sign=sign)
    wave = run.analyses.get("wave")
    if wave is None or wave["time"][-1] < 0.999 * drive.duration:
        return Waveform(failure=run.failure or "no convergence")
    return Waveform(wave["time"], sign * wave["b"], sign * wave["c"])


def _run(device: VacaskDevice, template: str, temperature: float, **context: Any) -> vacask.Run:
    page = templates().get_template(f"vacask/{template}.sim.j2")
    netlist = page.render(device=device, celsius=temperature - ZERO_CELSIUS, **context)
    run = vacask.run(netlist, {} if device.compiled is None else {device.osdi: device.compiled})
    if run.failure == "refused" and not run.analyses:
        lines = [line for line in run.log.splitlines()[-8:] if line.strip()]
        said = "\n  ".join(line for line in lines if "CPUs" not in line and "deck.sim" not in line)
        raise InputError(f"VACASK did not load the module {device.module}:\n  {said}")
    return run
