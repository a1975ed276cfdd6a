"""The measured Vbe at which a current flows, and how it moves with temperature."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from modelgen.measurements.dataset import Dataset, Kind, Sweep
from modelgen.physics import Floats, from_room

FORWARD = (Kind.GUMMEL, Kind.OUTPUT, Kind.ACTIVE_S)
LOWEST_ACTIVE_VCE = 0.25  # V
USUAL_DRIFT = (-1.7e-3, -1.0e-3)  # V/K at the low and high end of a range; between silicon's and SiGe's


@dataclass(frozen=True, eq=False)
class Transfer:
    """Ic against Vbe at one temperature, both ascending."""

    vbe: Floats
    log_ic: Floats

    def voltage(self, ic: Floats) -> Floats:
        return np.interp(np.log(ic), self.log_ic, self.vbe)

    def current(self, vbe: Floats) -> Floats:
        return np.exp(np.interp(vbe, self.vbe, self.log_ic))


def active_points(sweep: Sweep) -> Sweep:
    return sweep.select(sweep.ic_ok & (sweep.ic > 0) & np.isfinite(sweep.vbe) & (sweep.vce > LOWEST_ACTIVE_VCE))


def transfer(dataset: Dataset, temperature: float) -> Transfer | None:
    """Return the curve nearest Vcb = 0, from Gummel plots or else from other forward sweeps."""
    for kind in FORWARD:
        sweeps = [active_points(s) for s in dataset.of_kind(kind) if s.temperature == temperature]
        vbe, vbc, ic = (np.concatenate([[], *(getattr(s, name) for s in sweeps)]) for name in ("vbe", "vbc", "ic"))
        order = np.abs(vbc).argsort(kind="stable")
        nearest = order[np.unique(vbe[order].round(3), return_index=True)[1]]
        if len(nearest) > 2:
            return Transfer(vbe[nearest], np.maximum.accumulate(np.log(ic[nearest])))
    return None


def forward_temperatures(datasets: Sequence[Dataset]) -> list[float]:
    """Return those at which the transistor was measured conducting, the nearest to 27 C first."""
    found = {sweep.temperature for dataset in datasets for sweep in dataset.of_kind(*FORWARD)}
    return sorted(sorted(found), key=from_room)


def measured_drift(datasets: Sequence[Dataset], vbe: tuple[float, float], reference: float) -> tuple[float, float]:
    """Return dVbe/dT at constant Ic, for the two currents that flow at `vbe` and the `reference` temperature.

    It is the least-squares slope through the reference. Data at one temperature gives zero.
    """
    temperatures, ends = forward_temperatures(datasets), np.array(vbe)
    moment, norm = np.zeros(2), 0.0
    for dataset in datasets:
        if (home := transfer(dataset, reference)) is None:
            continue
        for kelvin in temperatures:
            other = transfer(dataset, kelvin)
            if other is None or kelvin == reference:
                continue
            low, high = max(home.log_ic[0], other.log_ic[0]), min(home.log_ic[-1], other.log_ic[-1])
            if low <= high:
                ic, step = home.current(ends).clip(np.exp(low), np.exp(high)), kelvin - reference
                # Past the currents that both curves reach, Vbe = Vg - (Vg - Vbe0) T / T0 carries the shift on.
                moment += step * (other.voltage(ic) - home.voltage(ic) + (ends - home.voltage(ic)) * step / reference)
                norm += step**2
    if not norm:
        return USUAL_DRIFT if set(temperatures) - {reference} else (0.0, 0.0)
    first, second = (round(min(float(slope), 0.0), 5) for slope in moment / norm)
    return first, second
