"""The one point of the Gummel plot that places a transistor whose Vbe was not measured."""

from dataclasses import dataclass

import numpy as np

from modelgen.extraction.direct.part.readings import Readings
from modelgen.formulas.materials import MATERIALS, Material
from modelgen.physics import ROOM_TEMPERATURE

# V, at 27 C and a tenth of the current of peak fT. Typical figures, good to about 50 mV.
USUAL_VBE = {"si": 0.80, "sige": 0.80, "gaas": 1.27, "inp": 0.72}
SIGE_FT, SIGE_GAIN = 35e9, 200.0  # silicon reaches neither


@dataclass(frozen=True)
class TurnOn:
    vbe: float
    ic: float
    vce: float | None = None  # None: the middle of the measured ones
    assumed: bool = False

    def note(self, material: Material) -> str:
        point = f"{self.vbe:.3g} V at Ic = {1e3 * self.ic:.3g} mA"
        if not self.assumed:
            return f"Vbe was not measured. It is set from the data sheet's {point}."
        return (
            f"Vbe was not measured. It is assumed to be {point}, as is usual for {material.title}, and may be 50 mV "
            "off: bias this model by current, or give the data sheet's Vbe under [datasheet] in a recipe."
        )


def assumed_turn_on(readings: Readings, material: Material, temperature: float) -> TurnOn:
    usual = USUAL_VBE[material.name]
    vbe = usual - (material.band_gap + 0.08 - usual) * (temperature / ROOM_TEMPERATURE - 1)
    return TurnOn(round(vbe, 3), float(f"{readings.peak_current / 10:.2g}"), assumed=True)


def likely_material(readings: Readings) -> tuple[Material, str]:
    """Tell silicon from SiGe by speed and gain. Without Vbe, a III-V transistor must be named in the recipe."""
    ft, gain = 1 / (2 * np.pi * readings.delay.min()), float(np.median(readings.gain))
    name = "sige" if ft > SIGE_FT or gain > SIGE_GAIN else "si"
    return MATERIALS[name], f"assumed from gain {gain:.3g} and fT {ft / 1e9:.3g} GHz; Vbe was not measured"
