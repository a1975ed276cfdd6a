"""Print the figures in docs/small-signal.md: recovery on the papers' circuits, speed, and errors on measured data.

python benchmarks/small_signal.py [FOLDER ...]
"""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from modelgen.extraction.direct.small_signal.circuit import s_error, scattering
from modelgen.extraction.direct.small_signal.estimate import robust_line
from modelgen.extraction.direct.small_signal.extraction import closed_forms, polished
from modelgen.extraction.direct.small_signal.forward_bias import Tee, effective_base_resistance
from modelgen.extraction.direct.small_signal.output_network import substrate_network
from modelgen.extraction.direct.small_signal.shell import extract_shell, shell_measurements
from modelgen.extraction.direct.small_signal.summary import summarise
from modelgen.measurements.dataset import Dataset, Kind
from modelgen.measurements.loading import load_dataset
from modelgen.report.exports.small_signal_tables import median_errors

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests" / "small_signal"))
import paper_circuits as papers

TRIALS = 30


def seconds(work: Callable[[], object]) -> float:
    """Return the least processor time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def recovery(title: str, printed: dict[str, float], dataset: Dataset, extract: Callable[[Dataset], dict]) -> None:
    clean, shaken = extract(dataset), [extract(papers.noisy(dataset, seed)) for seed in range(TRIALS)]
    print(f"\n{title}: element, printed, recovered, error %, RMS error % under 0.2 % noise")
    for name, value in printed.items():
        rms = 100 * np.sqrt(np.mean([(found[name] / value - 1) ** 2 for found in shaken]))
        print(f"  {name:10} {value:10.5g} {clean[name]:11.5g} {100 * (clean[name] / value - 1):6.2f} {rms:6.1f}")


def approximations() -> None:
    def cost(title: str, found: dict[str, float], printed: dict[str, float]) -> None:
        print(f"  {title}:", ", ".join(f"{n} {100 * (v / printed[n] - 1):+.1f} %" for n, v in found.items()))

    print("\nWhat each paper's approximation costs")
    data = shell_measurements(papers.without_pads(papers.yang_raw()), 300.0)
    network = substrate_network(data.cold, extract_shell(data).at(data.cold), rc_known=True, corrected=False)
    cost("Yang, Ysub = Y22 + Y12", {name: found.value for name, found in network.estimates.items()}, papers.YANG)

    data = shell_measurements(papers.johansen(), 300.0)
    tee = Tee(data.curve, extract_shell(data).at(data.curve))
    low = data.curve.ic <= 10e-3
    line = robust_line((1 - 0.4 * data.curve.ic / 25e-3)[low], effective_base_resistance(tee, None)[low])
    cost("Johansen, equation 3 up to 10 mA", {"rb": line.intercept}, papers.JOHANSEN)
    once = extract_shell(data, rounds=1)
    cost("Johansen, one pass", {name: once.value(name) for name in ("rb", "re", "lb", "le")}, papers.JOHANSEN)
    cost("Kerai, equation 14", papers.kerai_delays(papers.kerai(), rounds=1), papers.KERAI)


def speed() -> None:
    dataset = papers.johansen()
    sweeps = tuple(s.select(np.arange(150) % len(s)) if s.kind is Kind.ACTIVE_S else s for s in dataset.sweeps)
    dataset = papers.noisy(replace(dataset, sweeps=sweeps), 0)
    print(f"\nClosed forms, 150 biases x 200 frequencies: {seconds(lambda: closed_forms(dataset)):.2f} s")


def measured(folder: Path) -> None:
    dataset = load_dataset(folder)
    closed = closed_forms(dataset)
    model = polished(closed)
    print(f"\n{folder.name}: {sum(len(group.points) for group in model.circuits)} biases")
    print("  median S error, %:", {stage: round(100 * error, 2) for stage, error in median_errors(model).items()})
    group = model.circuits[0]
    sweeps = dataset.of_kind(Kind.ACTIVE_S)
    every = np.concatenate([sweep.s for sweep in sweeps])
    if len(every) == len(group.points):
        peak = group.points.ic[group.points.ft.argmax()]
        inside = (group.points.ic <= peak) & (group.points.ic >= peak / 10)
        errors = s_error(scattering(group.final, sweeps[0].frequency), every)[inside]
        print(f"  polished, erratic frequencies included: {100 * np.median(errors):.2f}")
    print(f"  summary {seconds(lambda: summarise(dataset)):.2f} s", end=", ")
    print(
        f"closed forms {seconds(lambda: closed_forms(dataset)):.2f} s, polish {seconds(lambda: polished(closed)):.2f} s"
    )


if __name__ == "__main__":
    recovery("Yang", papers.YANG, papers.yang_raw(), lambda raw: papers.recovered(papers.without_pads(raw)))
    recovery("Johansen", papers.JOHANSEN, papers.johansen(), papers.recovered)
    with_cbi = papers.JOHANSEN | {"cbi": papers.JOHANSEN_CBI}
    recovery("Johansen with Cbi", with_cbi, papers.johansen(True), lambda dataset: papers.recovered(dataset, True))
    recovery("Kerai", papers.KERAI, papers.kerai(), papers.kerai_delays)
    approximations()
    speed()
    for argument in sys.argv[1:]:
        measured(Path(argument))
