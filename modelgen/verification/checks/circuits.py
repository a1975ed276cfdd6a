"""The example circuits of ngspice_decks/circuits/, sized around one operating point of a transistor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from modelgen.physics import Z0, Floats
from modelgen.simulators.bench import Bench
from modelgen.simulators.jobs import Job, Result
from modelgen.verification.checks.biased_device import OperatingPoint

HEADROOM = 0.3  # V across a bias current source
DEGENERATION = 0.1  # V across an emitter resistor; it keeps a hot transistor from taking its partner's current
RING_DROP = 0.4  # V across a ring stage's load
LOGIC_SWING = 0.3  # V across a logic stage's load
PAIR_SWEEP = 0.6  # V of differential input
STEPS_PER_CYCLE = 40
AMPLIFIER_CYCLES = 3
POWER_CYCLES = 30


@dataclass(frozen=True)
class Circuit:
    """A template with its values and its analysis."""

    name: str
    values: Mapping[str, float]
    analysis: str
    printed: str
    sign: float  # -1 for a pnp

    def run(self, bench: Bench, temperature: float, jobs: Sequence[Job], steady: bool = False) -> list[Result]:
        return bench.run(f"circuits/{self.name}", temperature, jobs, steady, **self._context())

    def text(self, bench: Bench, temperature: float, library: str) -> str:
        """Return the netlist for the ngspice program. `library` is the line that loads the model."""
        return bench.render(f"circuits/{self.name}", temperature, library=library, **self._context())

    def _context(self) -> dict[str, Any]:
        return {"values": self.values, "analysis": self.analysis, "printed": self.printed, "sign": self.sign}


def current_mirror(point: OperatingPoint, sign: float) -> Circuit:
    low, high = sorted(sign * (volts + DEGENERATION) for volts in (0.75 * point.vce, point.vce))
    values = {"reference": point.ie / 2, "degeneration": 2 * DEGENERATION / point.ie}
    return Circuit("current_mirror", values, f"dc vout {low:.4g} {high:.4g} {(high - low) / 8:.4g}", "i(vsense)", sign)


def differential_pair(point: OperatingPoint, sign: float) -> Circuit:
    swing = point.vce / 3
    values = {
        "supply": HEADROOM + DEGENERATION + point.vce + swing / 2,
        "common_mode": HEADROOM + DEGENERATION + point.vbe,
        "tail_current": point.ie,
        "load": swing / point.ic,
        "degeneration": DEGENERATION / point.ie,
    }
    analysis = f"dc vin {-PAIR_SWEEP} {PAIR_SWEEP} {PAIR_SWEEP / 15:g}"
    return Circuit("differential_pair", values, analysis, "v(outp) v(outn)", sign)


def amplifier(point: OperatingPoint, sign: float, dc_only: bool = False) -> Circuit:
    """Driven at a thirtieth of fT, with about a fifth of the current as swing."""
    signal = 1e6 if dc_only else float(f"{point.ft / 30:.2g}")
    omega, load = 2 * np.pi * signal, point.vce / (3 * point.ic)
    capacitance = point.input_capacitance + point.gm * load * point.feedback_capacitance
    divider = abs(1 + 50 * (point.gm * point.ib / point.ic + 1j * omega * capacitance))
    values = {
        "supply": HEADROOM + point.vce + load * point.ic,
        "base_bias": HEADROOM + point.vbe + 50 * point.ib,
        "emitter_current": point.ie,
        "load": load,
        "bypass": 1e4 * point.gm * (point.ie / point.ic) / omega,
        "signal": signal,
        "amplitude": 0.2 * divider * point.ic / point.gm,
    }
    return Circuit("amplifier", values, sine_analysis(signal, 2 * AMPLIFIER_CYCLES), "v(in) v(out)", sign)


def ring_oscillator(point: OperatingPoint, sign: float) -> Circuit:
    """The wiring capacitance outweighs the transistor's own, so the period is known: about a hundred steps."""
    load = RING_DROP / point.ie
    wiring = 3 * (point.input_capacitance + point.gm * load * point.feedback_capacitance)
    delay = load * wiring
    values = {
        "supply": point.vbe + RING_DROP,
        "load": load,
        "wiring": wiring,
        "kick": point.ie,
        "kick_time": delay / 4,
    }
    return Circuit("ring_oscillator", values, f"tran {delay / 32:.4g} {20 * delay:.4g}", "v(n1)", sign)


def logic_ring(point: OperatingPoint, sign: float, delays: float) -> Circuit:
    """Each stage steers the nominal current, and drives the next alone. The run lasts so many stage delays."""
    load = LOGIC_SWING / point.ie
    delay = load * (point.input_capacitance / 2 + 4 * point.feedback_capacitance) + 1 / (2 * np.pi * point.ft)
    values = {
        "supply": DEGENERATION + 2 * point.vbe + LOGIC_SWING / 2,
        "reference": point.ie + 5 * point.ib,
        "degeneration": DEGENERATION / point.ie,
        "load": load,
        "kick": point.ie,
        "kick_time": delay,
    }
    analysis = f"tran {delay / 4:.4g} {delays * delay:.4g} 0 {delay / 4:.4g}"  # or a short run would take fifty steps
    return Circuit("logic_ring", values, analysis, "v(p0) v(n0)", sign)


def switch(point: OperatingPoint, sign: float, cycles: int = 10) -> Circuit:
    """The base resistor drops a volt at twice the nominal base current, so the transistor turns hard on."""
    base_current = 2 * max(point.ib, point.ic / 1000)
    values = {
        "supply": point.vce,
        "high": point.vbe + 1,
        "base_resistor": 1 / base_current,
        "load": point.vce / point.ic,
    }
    return Circuit("switch", values, f"tran 10e-6 {cycles * 200e-6:g}", "v(in) v(out)", sign)


def power_stage(vbe: float, vce: float, sign: float, frequency: float, input_dbm: float = -10.0) -> Circuit:
    """The chokes load the ports by under 0.1 dB, yet settle within the run."""
    choke = 10 * Z0 / (2 * np.pi * frequency)
    values = {"vbe": vbe, "vce": vce, "signal": frequency, "input_dbm": input_dbm, "choke": choke}
    return Circuit("power_sweep", values, sine_analysis(frequency, POWER_CYCLES), "v(b) v(out)", sign)


def sine_analysis(frequency: float, cycles: int, steps_per_cycle: int = STEPS_PER_CYCLE) -> str:
    step = 1 / (frequency * steps_per_cycle)
    return f"tran {step:.6g} {cycles / frequency:.9g} 0 {step:.6g}"


def fundamental(time: Floats, wave: Floats, frequency: float, end: float, cycles: int = 1) -> float:
    """Return the amplitude at `frequency` over the whole cycles before `end`."""
    instants = end - np.arange(256 * cycles) / (256 * frequency)
    return float(2 * abs(np.mean(np.interp(instants, time, wave) * np.exp(-2j * np.pi * frequency * instants))))
