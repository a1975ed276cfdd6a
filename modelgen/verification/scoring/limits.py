"""The largest errors that a verification accepts: percent RMS, or millivolts for output_vb_mV."""

from collections.abc import Mapping

from modelgen.errors import InputError
from modelgen.families.family import Family
from modelgen.families.registry import FAMILIES
from modelgen.figures.catalogue import FIGURES


def family_of(subcircuit: str) -> Family | None:
    """Return the family of a subcircuit that is named as modelgen names them."""
    return FAMILIES.get(subcircuit.lower().removesuffix("_t").rpartition("_")[2])


def model_kind(subcircuit: str) -> str | None:
    return family.name if (family := family_of(subcircuit)) else None


def limits_for(subcircuit: str, overrides: Mapping[str, float] | None = None) -> dict[str, float]:
    """Return each figure's limit: its own, that of the subcircuit's family, or the override."""
    family = family_of(subcircuit)
    limits = {name: figure.limit for name, figure in FIGURES.items()} | dict(family.limits if family else {})
    spelling = {name.lower(): name for name in FIGURES}
    for name, value in (overrides or {}).items():
        if name.lower() not in spelling:
            raise InputError(f"there is no figure {name!r} to limit; choose from {', '.join(FIGURES)}")
        if not value > 0:
            raise InputError(f"the limit of {name} must be positive, not {value:g}")
        limits[spelling[name.lower()]] = float(value)
    return limits
