"""Why sound measurements may still give no model. `inspect` shows these reasons and `build` stops on them."""

import numpy as np

from modelgen.measurements import hints
from modelgen.measurements.dataset import Dataset, Kind
from modelgen.text import short_list

COLDEST = 200.0  # K; below it carriers freeze out and tunnel, and Is falls under what simulators accept


def open_choices(dataset: Dataset) -> list[str]:
    """Return what must be settled before the measurements can stand for one transistor."""
    return [f"{f.source}: {f.message}" for f in dataset.findings if f.code == "several-devices"]


def too_cold(dataset: Dataset) -> list[str]:
    cold = [sweep for sweep in dataset.sweeps if sweep.temperature < COLDEST]
    if not cold:
        return []
    kelvins = ", ".join(f"{kelvin:g}" for kelvin in sorted({sweep.temperature for sweep in cold}))
    reason = (
        f"{short_list(sweep.source for sweep in cold)}: the temperature of {kelvins} K is unsupported. The models have "
        f"no freeze-out or tunnelling, and are fitted from {COLDEST:g} K up"
    )
    if len(cold) < len(dataset.sweeps):
        reason += f"; the warmer measurements can be used alone. {hints.example(min_temperature=-73)}"
    return [reason]


def no_transfer_curve(dataset: Dataset) -> list[str]:
    """A model rests on Ic against Vbe, or on S-parameters at several collector currents."""
    forward = dataset.of_kind(Kind.GUMMEL, Kind.OUTPUT, Kind.ACTIVE_S)
    voltages = np.concatenate([[], *(s.vbe[s.ic_ok & (s.ic > 0) & (s.vbe > 0) & (s.vce > 0.15)] for s in forward)])
    active = dataset.of_kind(Kind.ACTIVE_S)
    currents = np.concatenate([[], *(sweep.ic[sweep.ic > 0] for sweep in active)])
    if max(len(np.unique(voltages)), len(np.unique(currents))) >= 3:
        return []
    if active:
        return ["a large-signal model needs S-parameters at three or more collector currents, or Ic against Vbe"]
    if not forward:
        lack = "no forward Gummel plot or output curves were found"
    elif all(np.isnan(sweep.ic).all() for sweep in forward):
        lack = f"only the base current is in {short_list(sweep.source for sweep in forward)}"
    elif all(np.isnan(sweep.vbe).all() for sweep in forward):
        lack = f"there is no Vbe in {short_list(sweep.source for sweep in forward)}, which can serve `modelgen verify`"
    else:
        lack = "too few forward points clear the noise floor and saturation"
    return [f"a large-signal model needs Ic against Vbe at three or more voltages, but {lack}"]


def obstacles(dataset: Dataset) -> list[str]:
    return [*open_choices(dataset), *too_cold(dataset), *no_transfer_curve(dataset)]
