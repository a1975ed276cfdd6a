"""What each simulator does otherwise with a VBIC card."""

from modelgen.families.vbic import ads
from modelgen.families.vbic.patches import other_temperatures
from modelgen.formulas.extracted import Extracted
from modelgen.formulas.netlist import Dialect
from modelgen.physics import ZERO_CELSIUS
from modelgen.text import temperature_suffix


def _ngspice(extracted: Extracted) -> list[str]:
    name, found = extracted.name, []
    if extracted.values["rth"] and extracted.polarity == "npn":
        found.append(
            f"{name}: as with any VBIC card, ngspice 43 to 46 reverse the thermal feedback in AC, which shows below "
            "the thermal corner. outside=1 puts the thermal network outside the card: that is right in AC, but "
            "converges badly with many transistors."
        )
    if extracted.values["td"]:
        found.append(f"{name}: td is ignored up to ngspice 42 and stalls a transient in 43 and 44: set excess_phase=0.")
    cards = ", ".join(
        f"{name}_{temperature_suffix(t)} at {t - ZERO_CELSIUS:g} C" for t in other_temperatures(extracted)
    )
    found.append(
        f"{name}: ngspice 39 and 40 are right only at its own tnom, {extracted.tnom_entry.value} C, with dtemp=0. "
        + (f"There, use the re-referenced cards: {cards}. " if cards else "")
        + "In 40 to 42, set legacy=1, or AC analysis gives too high an fT at high power; 39 needs no setting."
    )
    return found


def _xyce(extracted: Extracted) -> list[str]:
    name, values = extracted.name, extracted.values
    found = [f"{name}: VBIC 1.3 smooths the avalanche field differently, which shows where Ib nears zero."]
    return found * bool(values["avc1"]) + [
        f"{name}: Xyce refuses this card unless {high} is above {low}."
        for low, high in (("nei", "nen"), ("nci", "ncn"))
        if values[high] <= values[low]
    ]


def _spectre(extracted: Extracted) -> list[str]:
    return [f"{extracted.name}: Spectre holds the device's temperature below dtmax, 226.85 C by default."]


def limitations(extracted: Extracted, dialect: Dialect) -> list[str]:
    by_dialect = {Dialect.NGSPICE: _ngspice, Dialect.XYCE: _xyce, Dialect.SPECTRE: _spectre, Dialect.ADS: ads.left_out}
    return by_dialect[dialect](extracted)
