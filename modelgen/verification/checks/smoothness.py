"""Small-signal quantities have the right sign and no kinks, and an unbiased transistor is passive."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from modelgen.measurements.twoport import s_to_y
from modelgen.physics import Floats
from modelgen.simulators.biases import Biases
from modelgen.simulators.frequency_grid import PER_DECADE
from modelgen.verification.checks.biased_device import NO_CHARGE, BiasedDevice, Verdict, solved
from modelgen.verification.scoring.limits import family_of

COARSE_POINTS, ZOOM_POINTS, ZOOMS = 19, 13, 4
LARGEST_STEP = 0.02  # relative; a larger jump is a kink on any grid
LARGEST_CORNER = 3.0  # relative change of slope, per volt
AC_STEP = 0.05  # relative; up to this, a step that the currents do not have is reported and passes
NOISE = 3e-4
FAINT = 0.01  # output conductance below this share of Ic per volt counts as none
TIGHT = 1e-6
PASSIVITY_MARGIN = 1e-6

Curves = dict[str, Floats]


@dataclass(frozen=True)
class Line:
    """A straight path through the bias plane."""

    label: str
    swept: str
    span: tuple[float, float]
    biases: Callable[[Floats], Biases]
    quantities: tuple[str, ...]


class Smoothness:
    """Sweeps Vbe, Vce and the cold junctions, with heating off where it can be switched."""

    def __init__(self, dut: BiasedDevice) -> None:
        self.dut = dut
        port = replace(dut.port, tolerance=TIGHT, isothermal=True)
        self.port = port.with_params(selft=0) if "selft" in dut.bench.parameters else port
        # Heating that cannot be stopped is outrun instead.
        bench = dut.bench
        unheated = (family := family_of(bench.device.subcircuit)) is not None and not family.model.self_heating
        isothermal = unheated or "selft" in bench.parameters or bench.holds_temperature
        self.frequency = 1e6 if dut.dc_only else dut.nominal.ft / (1000 if isothermal else 30)
        nominal, temperature, (vbe_low, _) = dut.nominal, dut.temperature, dut.bias_range.vbe
        vce = max(nominal.vce, min(dut.vbe_top, dut.bias_range.vce[1]))  # deep in saturation, Ic does fall with Vbe
        self.lines = (
            Line(f"Vce {vce:.3g} V", "Vbe", (vbe_low, dut.vbe_top),
                 lambda x: Biases.of("vbe", x, vce, temperature), ("Ic", "gm", "Cbe", "Cbc", "fT")),
            Line(f"Vbe {nominal.vbe:.3g} V", "Vce", dut.bias_range.vce,
                 lambda x: Biases.of("vbe", nominal.vbe, x, temperature), ("Ic", "gm", "gce", "Cbc", "fT")),
            Line("Vce 0 V", "Vbe", (-vbe_low, 0.75 * vbe_low),
                 lambda x: Biases.of("vbe", x, 0.0, temperature), ("Cbe", "Cbc")),
        )  # fmt: skip
        self._curves = cache(self._simulate)
        self._remarks: dict[str, str] = {}

    def transconductance(self) -> Verdict:
        return self._judge("Ic", "gm")

    def output_conductance(self) -> Verdict:
        return self._judge("gce")

    def capacitances(self) -> Verdict:
        return NO_CHARGE if self.dut.dc_only else self._judge("Cbe", "Cbc")

    def transit_frequency(self) -> Verdict:
        return NO_CHARGE if self.dut.dc_only else self._judge("fT")

    def _simulate(self, line: Line, start: float, stop: float, count: int) -> Curves:
        """Return quantities that are positive in a sound model."""
        biases = line.biases(np.linspace(start, stop, count))
        result = solved(self.port.solve(biases, np.array([self.frequency])), f"the sweep at {line.label}")
        assert result.s is not None
        y, omega = s_to_y(result.s[:, 0]), 2 * np.pi * self.frequency
        with np.errstate(divide="ignore", invalid="ignore"):
            return {
                "Ic": result.ic,
                "gm": y[:, 1, 0].real,
                "gce": y[:, 1, 1].real + FAINT * np.abs(result.ic),
                "Cbe": (y[:, 0, 0] + y[:, 0, 1]).imag / omega,
                "Cbc": -y[:, 0, 1].imag / omega,
                "fT": self.frequency / (y[:, 0, 0] / y[:, 1, 0]).imag,
            }

    def _judge(self, *quantities: str) -> Verdict:
        lines = [line for line in self.lines if set(quantities) & set(line.quantities)]
        for line in lines:
            for quantity in (name for name in quantities if name in line.quantities):
                if fault := self._find_fault(line, quantity, *line.span, COARSE_POINTS, ZOOMS):
                    return False, f"{quantity} {fault[0]} at {line.swept} {fault[1]:.3f} V, {line.label}"
        paths = "; ".join(f"{line.swept} {line.span[0]:.3g} to {line.span[1]:.3g} V at {line.label}" for line in lines)
        return True, f"positive and smooth over {paths}" + "".join(self._remarks.get(name, "") for name in quantities)

    def _find_fault(
        self, line: Line, quantity: str, start: float, stop: float, count: int, zooms: int
    ) -> tuple[str, float] | None:
        """Zoom in on the roughest places. A sharp bend smooths out as the step shrinks; a jump or corner stays."""
        x, step = np.linspace(start, stop, count, retstep=True)
        values = self._curves(line, start, stop, count)[quantity]
        if (wrong := ~(values > 0)).any():
            return "has the wrong sign", float(x[wrong.argmax()])
        roughness = np.abs(np.diff(np.log(values), 3)) / 2
        threshold = max(NOISE, min(LARGEST_STEP, LARGEST_CORNER * abs(step) / 2))
        for _ in range(2 if zooms == ZOOMS else 1):
            k = int(roughness.argmax())
            if roughness[k] <= threshold:
                break
            if zooms == 0:
                middle = float(x[k + 1] + x[k + 2]) / 2
                return None if self._only_in_ac(line, quantity, middle, abs(step)) else ("has a kink", middle)
            if fault := self._find_fault(line, quantity, float(x[k]), float(x[k + 3]), ZOOM_POINTS, zooms - 1):
                return fault
            roughness[max(k - 2, 0) : k + 3] = 0.0
        return None

    def _only_in_ac(self, line: Line, quantity: str, middle: float, step: float) -> bool:
        """Tell a small step in the simulator's linearisation from one in the model: the slope of Ic lacks it."""
        if quantity not in ("gm", "fT") or line.swept != "Vbe":
            return False
        curves = self._curves(line, middle - 9 * step, middle + 9 * step, 4)

        def jump(left: Floats, right: Floats) -> float:
            """From two points on either side, less what their slopes account for."""
            return float(abs(right[0] - left[1] - (np.diff(left)[0] + np.diff(right)[0]) / 2))

        own, gm = (jump(*np.split(np.log(curves[name]), 2)) for name in (quantity, "gm"))
        left, _, right = np.diff(np.log(curves["Ic"]))
        if excused := bool(own / 2 < gm < AC_STEP and abs(np.log(right / left)) < gm / 4):
            self._remarks[quantity] = (
                f"; in AC alone, the simulator's gm steps by {100 * gm:.1f} % at Vbe {middle:.3f} V"
            )
        return excused


def passivity(dut: BiasedDevice) -> Verdict:
    """Without bias no current flows, and no excitation at any frequency gets more power back than it gave."""
    top = 1e9 if dut.dc_only else np.clip(10 * dut.nominal.ft, 1e7, 2e12)
    # On the simulator's own steps, since interpolation across a resonance could overshoot.
    frequency = 10 ** np.arange(6, np.log10(top), 1 / PER_DECADE)
    result = solved(dut.port.solve(Biases.of("vbe", 0.0, 0.0, dut.temperature), frequency), "zero bias")
    assert result.s is not None
    if (current := max(abs(result.ib[0]), abs(result.ic[0]))) > 1e-12:
        return False, f"{current:.3g} A flows without bias"
    gain = np.linalg.norm(result.s[0], ord=2, axis=(-2, -1))
    worst = int(gain.argmax())
    detail = f"the largest singular value of S is {gain[worst]:.6f}, from 1 MHz to {frequency[-1] / 1e9:.3g} GHz"
    return bool(gain[worst] <= 1 + PASSIVITY_MARGIN), detail
