"""How far the analyser's drive has raised the gain in IHP's S-parameters: python benchmarks/rf_drive.py

At low current a bipolar transistor's transconductance cannot exceed Ic / (kT/q), and equals the slope of the Gummel
plot. Under a sine of x kT/q at the base, the fundamental is larger by 2 I1(x) / x.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.optimize import brentq
from scipy.special import i1

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from shared_data import DATA

from modelgen.api import load_dataset
from modelgen.measurements.dataset import Kind
from modelgen.measurements.twoport import s_to_y
from modelgen.physics import thermal_voltage

if __name__ == "__main__":
    for folder in sorted(path for path in (DATA / "ihp_sg13g2").iterdir() if path.is_dir()):
        sweep = max(load_dataset(folder).of_kind(Kind.ACTIVE_S), key=lambda each: each.vce[0])
        sweep = sweep.select(np.flatnonzero(sweep.curve == sweep.curve[0])[:5])
        y = s_to_y(sweep.s[:, (sweep.frequency > 0.3e9) & (sweep.frequency < 3.1e9)])
        gm, vt = (y[..., 1, 0] - y[..., 0, 1]).real.mean(axis=1), thermal_voltage(sweep.temperature)
        excess = np.mean(gm / sweep.ic) / np.polyfit(sweep.vbe, np.log(sweep.ic), 1)[0]
        drive = vt * brentq(lambda x, excess=excess: 2 * i1(x) / x - max(excess, 1 + 1e-9), 1e-6, 10)
        print(f"{folder.name}: gm is {np.mean(gm / sweep.ic) * vt:.3f} qIc/kT and {excess:.3f} times the DC slope, "
              f"as a drive of {1e3 * drive:.0f} mV would make it")  # fmt: skip
