"""Smith, polar and gain charts of one bias at a time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modelgen.measurements.bands import s_scale, scored_frequencies, sound_frequencies
from modelgen.measurements.dataset import Kind
from modelgen.measurements.twoport import current_gain, s_to_y, unilateral_gain
from modelgen.physics import Complexes, Floats
from modelgen.report.charts.chart import Axis, Chart, Choice, Series, complex_chart
from modelgen.report.charts.overlay import Condition, Curve, spread_over
from modelgen.report.quantities import quantity

BIASES = {Kind.ACTIVE_S: 40, Kind.COLD_S: 8, Kind.SATURATED_S: 4}  # on the whole page
FREQUENCIES = 40
PORTS = {"S11": (0, 0), "S22": (1, 1), "S21": (1, 0), "S12": (0, 1)}


def bias_choice(conditions: Sequence[Condition]) -> Choice | None:
    """Offer an even spread of the simulated biases, and open at the first structure's peak fT."""
    options: dict[str, list[Chart]] = {}
    selected = None
    for condition in conditions:
        for kind, count in BIASES.items():
            biases = [
                replace(curve, points=np.array([point]))
                for curve in condition.all_curves(kind)
                for point in curve.points
                if any(comparison.scored.s[point] for comparison in curve.models.values())
            ]
            peak = max(biases, key=_measured_ft) if biases and kind is Kind.ACTIVE_S else None
            shown = [*spread_over(biases, count // len(conditions)), peak]
            for bias in (bias for bias in biases if bias in shown):
                name = (f"{condition.name}: " if len(conditions) > 1 else "") + _describe(bias)
                name += ", peak fT" if bias is peak else ""
                if bias is peak and selected is None:
                    selected = len(options)
                options[f"{name} ({len(options) + 1})" if name in options else name] = _bias_charts(bias)
    return Choice("Bias", options, selected or 0) if options else None


def _measured_ft(bias: Curve) -> float:
    return float(np.nan_to_num(bias.first.spot.measured_ft[bias.points[0]])) if bias.first.spot else 0.0


def _describe(bias: Curve) -> str:
    sweep, point = bias.sweep, bias.points[0]
    voltages = (("Vce", sweep.vce[point]), ("Vbe", sweep.vbe[point]))
    parts = [f"{name} {round(value, 3) + 0.0:g} V" for name, value in voltages if np.isfinite(value)]
    if sweep.kind is not Kind.ACTIVE_S:
        return ", ".join([sweep.kind.removesuffix(" S"), *parts])
    return ", ".join(parts + [f"Ic {quantity(sweep.ic[point], 'A')}"] * bool(sweep.ic_ok[point]))


def _gains(s: Complexes) -> dict[str, Floats]:
    y = s_to_y(s)
    powers = {"|h21|²": np.abs(current_gain(y)) ** 2, "|U|": np.abs(unilateral_gain(y))}
    powers |= {"MSG": np.abs(s[:, 1, 0] / s[:, 0, 1]), "|S21|²": np.abs(s[:, 1, 0]) ** 2}
    return {name: (10 * np.log10(power)).round(2) for name, power in powers.items()}


def _phase(values: Complexes, measured: Complexes) -> Floats:
    """Return degrees, on the same turn as the measured phase."""
    return np.degrees(np.unwrap(np.angle(measured)) + np.angle(values / measured)).round(2)


def _bias_charts(bias: Curve) -> list[Chart]:
    sweep, point = bias.sweep, int(bias.points[0])
    assert sweep.frequency is not None and sweep.s is not None
    at = spread_over(list(sound_frequencies(sweep)), FREQUENCIES)
    frequency, measured = sweep.frequency[at], sweep.s[point, at]
    networks = [(Series("measured", frequency, (), "points"), measured)]
    for model, comparison in bias.models.items():
        if comparison.simulated.s is not None and comparison.simulated.solved[point]:
            label = model if comparison.scored.s[point] else f"{model}, outside its range"
            networks.append((Series(label, frequency, (), layer=model), comparison.simulated.s[point, at]))

    def loci(*names: str) -> list[Series]:
        traces = ((look, name, s[:, *PORTS[name]]) for look, s in networks for name in names)
        return [replace(look, x=z.real, y=z.imag, group=name, along=frequency) for look, name, z in traces]

    scale = s_scale(sweep.s[point, scored_frequencies(sweep)])
    gains = [replace(look, y=gain, group=name) for look, s in networks for name, gain in _gains(s).items()]
    errors = [
        replace(look, y=(100 * np.abs(s - measured) / scale)[:, *port].round(2), group=name)
        for look, s in networks[1:]
        for name, port in PORTS.items()
    ]
    phases = [
        replace(look, y=_phase(s[:, *PORTS[name]], measured[:, *PORTS[name]]), group=name)
        for look, s in networks
        for name in ("S21", "S12")
    ]
    linear = Axis("f", "Hz")
    return [
        complex_chart("Reflection, S11 and S22", loci("S11", "S22")),
        complex_chart("Forward transmission, S21", loci("S21"), grid="polar"),
        complex_chart("Reverse transmission, S12", loci("S12"), grid="polar"),
        Chart("Gains", Axis("f", "Hz", log=True), Axis("Gain", "dB"), gains),
        Chart("Phase of transmission", linear, Axis("Phase", "°"), phases),
        Chart(
            "Error of each S-parameter",
            linear,
            Axis("Error", "%"),
            errors,
            "|simulated − measured| over the measured RMS size.",
        ),
    ]
