"""The small-signal page: every element against frequency and bias, every straight line, and ngspice's check."""

from collections import Counter

import numpy as np

from modelgen.extraction.direct.small_signal.biases import current_sweeps
from modelgen.extraction.direct.small_signal.circuit import ELEMENTS, INNER
from modelgen.extraction.direct.small_signal.extraction import FROM_TEE, Circuits
from modelgen.extraction.direct.small_signal.summary import FROM_SHELL
from modelgen.measurements.dataset import Kind
from modelgen.physics import ZERO_CELSIUS, Floats, Indices
from modelgen.report.charts.chart import Axis, Chart, Choice, Series, complex_chart
from modelgen.report.charts.steps import line_chart
from modelgen.report.exports.small_signal_tables import Export, SmallSignalResult, median_errors
from modelgen.report.pages.rendering import render_page
from modelgen.report.quantities import quantity, unit_symbol

FREQUENCY = Axis("f", "Hz")
BIASES_SHOWN = 5  # against frequency, per group, besides the exported ones
QUANTITIES = {
    "re": ("Re", "ohm"), "rbx": ("Rb, extrinsic", "ohm"), "rbi": ("Rbi", "ohm"), "rcx": ("Rc", "ohm"),
    "lb": ("Lb", "H"), "lc": ("Lc", "H"), "le": ("Le", "H"),
    "cbe": ("Cbe at zero bias", "F"), "cbc": ("Cbc at zero bias", "F"), "cbc_share": ("X = Cbci/Cbc", ""),
    "cpc": ("Cpc", "F"), "csub": ("Csub1", "F"), "csub_bulk": ("Csub2", "F"), "rsub": ("Rsub", "ohm"),
    "tau_f": ("τF", "s"), "tau_b": ("τB", "s"), "tau_c": ("τC", "s"), "m": ("m", ""),
    "i0": ("I0", "A"), "itc": ("Itc", "A"),
    "cpad1": ("Base pad", "F"), "cpad2": ("Collector pad", "F"), "cpad12": ("Pad to pad", "F"),
}  # fmt: skip


def small_signal_page(result: SmallSignalResult) -> str:
    model = result.model
    estimates = model.summary.estimates | model.pads
    rows = [
        (label, unit, estimates[name], model.polished_shell.get(FROM_SHELL.get(name, "")))
        for name, (label, unit) in QUANTITIES.items()
        if name in estimates
    ]
    flags = Counter(flag for group in model.circuits for k in range(len(group.points)) for flag in group.flags(k))
    return render_page(
        "small_signal.html.j2",
        result=result,
        celsius=model.temperature - ZERO_CELSIUS,
        count=sum(len(group.points) for group in model.circuits),
        errors=median_errors(model),
        rows=rows,
        elements=ELEMENTS,
        exports=[(export, _bias_label(export.circuits, export.index), _s_charts(export)) for export in result.exports],
        fits=[line_chart(fit) for fit in model.summary.fits],
        against_bias=_against_bias(model.circuits),
        against_frequency=_against_frequency(result),
        flags=flags.most_common(),
    )


def _bias_label(group: Circuits, index: int) -> str:
    points = group.points
    if group.kind is Kind.COLD_S:
        return f"cold, Vbe {quantity(points.vbe[index], 'V')}, Vce {quantity(points.vce[index], 'V')}"
    return f"Vce {quantity(points.vce[index], 'V')}, Ic {quantity(points.ic[index], 'A')}"


def _title(name: str) -> str:
    meaning = ELEMENTS[name].meaning
    return meaning[0].upper() + meaning[1:]


def _element_axis(name: str, values: Floats) -> Axis:
    """Open the view on the bulk of the values: a closed form is wild wherever the data cannot show its element."""
    finite, span = values[np.isfinite(values)], None
    if len(finite) > 8:
        low, high = np.percentile(finite, [10, 90])
        margin = max(high - low, 0.02 * abs(high))
        if margin > 0 and (finite.min() < low - 2 * margin or finite.max() > high + 2 * margin):
            span = (float(max(finite.min(), low - margin)), float(min(finite.max(), high + margin)))
    return Axis(name, unit_symbol(ELEMENTS[name].unit), span=span)


def _s_charts(export: Export) -> list[Chart]:
    points, charts = export.circuits.points, []
    for i, j in ((0, 0), (1, 1), (1, 0), (0, 1)):
        measured = points.s[export.index, :, i, j]
        series = [Series("measured", measured.real, measured.imag, "points", along=points.frequency)]
        if export.simulated is not None:
            simulated = export.simulated[:, i, j]
            series.append(Series("ngspice", simulated.real, simulated.imag, along=points.frequency))
        charts.append(complex_chart(f"S{i + 1}{j + 1}", series, grid="smith" if i == j else "polar"))
    return charts


def _sweep_charts(group: Circuits, rows: Indices, x: Floats, axis: Axis) -> list[Chart]:
    stages = {"closed form": group.closed} | ({} if group.polished is None else {"polished": group.polished})

    def series(values: dict[str, Floats]) -> list[Series]:
        return [Series(n, x[rows], v[rows], "line" if n == "polished" else "points") for n, v in values.items()]

    charts = []
    for name in INNER:
        values = {stage: circuit[name] for stage, circuit in stages.items()}
        if (shown := np.concatenate([each[rows] for each in values.values()])).any():
            charts.append(Chart(_title(name), axis, _element_axis(name, shown), series(values)))
    errors = {stage: 100 * group.error(circuit) for stage, circuit in stages.items()}
    return [*charts, Chart("S error", axis, Axis("error", "%", log=True), series(errors))]


def _against_bias(groups: tuple[Circuits, ...]) -> Choice:
    options: dict[str, list[Chart]] = {}
    for group in groups:
        points = group.points
        if group.kind is Kind.ACTIVE_S:
            for rows in sorted(current_sweeps(points), key=len, reverse=True):
                fixed_vcb = np.ptp(points.vbc[rows]) < np.ptp(points.vce[rows])
                name, volts = ("Vcb", -points.vbc[rows]) if fixed_vcb else ("Vce", points.vce[rows])
                label = f"{len(options) + 1}. {name} {np.median(volts):.2f} V ({points.source[rows[0]]})"
                options[label] = _sweep_charts(group, rows, points.ic, Axis("Ic", "A", log=True))
            continue
        for source in dict.fromkeys(points.source):
            rows = np.flatnonzero(points.source == source)
            name, volts = ("Vbe", points.vbe) if np.ptp(points.vbe[rows]) > 0.05 else ("Vce", points.vce)
            charts = _sweep_charts(group, rows[np.argsort(volts[rows])], volts, Axis(name, "V"))
            options[f"{len(options) + 1}. cold ({source})"] = charts
    return Choice("Sweep", options)


def _trace_charts(group: Circuits, index: int) -> list[Chart]:
    charts = []
    for name in (name for name in INNER if name in group.traces):
        trace, unit = group.traces[name], ELEMENTS[name].unit
        value, samples = trace.value[index], trace.samples[index]
        series = [
            Series("closed form", group.points.frequency, samples, "points"),
            Series("value and band", [trace.low[index], trace.high[index]], [value, value]),
        ]
        caption = f"{quantity(value, unit)} ± {quantity(trace.spread[index], unit, 2)}"
        if group.method[index] == FROM_TEE and name in ("rbi", "cbcx"):
            caption += ", from the current sweep rather than from these points"
        axis = _element_axis(name, np.append(samples, np.full(len(samples) // 4, value)))
        charts.append(Chart(_title(name), FREQUENCY, axis, series, caption))
    return charts


def _against_frequency(result: SmallSignalResult) -> Choice:
    shown = [(export.circuits, export.index) for export in result.exports]
    for group in result.model.circuits:
        sweeps = current_sweeps(group.points) if group.kind is Kind.ACTIVE_S else []
        rows = max(sweeps, key=len, default=np.arange(len(group.points)))
        shown += [(group, int(rows[k])) for k in np.linspace(0, len(rows) - 1, BIASES_SHOWN).round().astype(int)]
    return Choice("Bias", {_bias_label(group, index): _trace_charts(group, index) for group, index in shown})
