"""Draw the tutorial's pictures from the bundled example: python docs/make_pictures.py [FOLDER]

FOLDER holds the tutorial's demo/ and out/. Without it the example is built first.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modelgen.api import build, verify, write_example

DOCS = Path(__file__).parent
BLUE, ORANGE, GREY = "#1f6fb2", "#d9730d", "#555555"
CIRCLES = {"marker": "o", "markersize": 3.5, "fillstyle": "none", "linestyle": "none", "markeredgewidth": 0.7}


def _save(figure: Figure, name: str) -> None:
    for axes in figure.axes:
        axes.grid(color="#e6e6e6")
        axes.spines[["top", "right"]].set_visible(False)
    (DOCS / "pictures").mkdir(exist_ok=True)
    figure.savefig(DOCS / "pictures" / name, dpi=100, metadata={"Software": None})


def _overlay(axes: Axes, voltage: np.ndarray, data: np.ndarray, model: np.ndarray, colour: str, label: str) -> None:
    axes.plot(voltage, data, color=colour, **CIRCLES)
    axes.plot(voltage, model, color=colour, linewidth=1.2, label=label)


def draw_fit(folder: Path) -> None:
    [result] = verify(folder / "demo/recipe.toml", folder / "out/ngspice/demo.lib", "demo_vbic")
    sweeps = {pair.measured.source: (pair.measured, pair.simulated) for pair in result.sweeps}
    figure = Figure((8, 3.1), layout="constrained")
    left, right = figure.subplots(1, 2)
    data, model = sweeps["gummel.mdm"]
    _overlay(left, data.vbe, np.where(data.ic_ok, data.ic, np.nan), model.ic, BLUE, "Ic")
    _overlay(left, data.vbe, np.where(data.ib_ok, data.ib, np.nan), model.ib, ORANGE, "Ib")
    left.set(xlabel="Vbe (V)", ylabel="Current (A)", yscale="log")
    left.legend(frameon=False)
    data, model = sweeps["output_ib.mdm"]
    for curve in (data.curve == number for number in np.unique(data.curve)):
        _overlay(right, data.vce[curve], 1e3 * data.ic[curve], 1e3 * model.ic[curve], BLUE, "")
    right.set(xlabel="Vce (V)", ylabel="Ic (mA), at five base currents")
    figure.suptitle("Circles: the example's simulated data. Lines: demo_vbic in ngspice", fontsize=10)
    _save(figure, "fit.png")


def draw_gain(folder: Path) -> None:
    [deck] = re.findall(r"<<'END'\n(.*?)^END$", (DOCS / "tutorial.md").read_text(), re.DOTALL | re.MULTILINE)
    figure = Figure((5.5, 3), layout="constrained")
    axes = figure.subplots()
    for name, colour, dashes in (("demo_vbic", BLUE, "-"), ("demo_hbt", ORANGE, "--"), ("demo_macro", GREY, ":")):
        (folder / "amplifier.cir").write_text(deck.replace("demo_vbic", name))
        subprocess.run(["ngspice", "-b", "amplifier.cir"], cwd=folder, check=True, capture_output=True)
        hertz, gain = np.loadtxt(folder / "gain.txt", unpack=True)
        axes.semilogx(hertz / 1e9, gain, dashes, color=colour, label=name)
    axes.set(xlabel="Frequency (GHz)", ylabel="S21 (dB)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.legend(frameon=False)
    _save(figure, "gain.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1] if sys.argv[1:] else scratch)
        if not sys.argv[1:]:
            build(write_example(folder / "demo"), folder / "out")
        draw_fit(folder)
        draw_gain(folder)
