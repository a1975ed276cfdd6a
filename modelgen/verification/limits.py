"""The largest errors that a verification accepts: percent RMS, or millivolts for output_vb_mV."""

from collections.abc import Mapping

from modelgen.errors import InputError
from modelgen.measurements.scoring import FIGURES

# In the order of FIGURES. A good fit to sound on-wafer data stays within about half of each.
DEFAULT_LIMITS = {
    "macro": dict(zip(FIGURES, (10.0, 12.0, 10.0, 8.0, 15.0, 18.0, 20.0, 30.0), strict=True)),
    "vbic": dict(zip(FIGURES, (7.0, 8.0, 7.0, 5.0, 12.0, 15.0, 10.0, 20.0), strict=True)),
    "hbt": dict(zip(FIGURES, (6.0, 7.0, 6.0, 4.0, 12.0, 15.0, 10.0, 20.0), strict=True)),
}


def model_kind(subcircuit: str) -> str | None:
    """Return "macro", "vbic" or "hbt" for a subcircuit named as modelgen names them."""
    kind = subcircuit.lower().removesuffix("_t").rpartition("_")[2]
    return kind if kind in DEFAULT_LIMITS else None


def limits_for(subcircuit: str, overrides: Mapping[str, float] | None = None) -> dict[str, float]:
    """Return the limits for NAME_macro, NAME_vbic or NAME_hbt. Any other subcircuit is held to those of VBIC."""
    limits = dict(DEFAULT_LIMITS[model_kind(subcircuit) or "vbic"])
    spelling = {name.lower(): name for name in FIGURES}
    for name, value in (overrides or {}).items():
        if name.lower() not in spelling:
            raise InputError(f"there is no figure {name!r} to limit; choose from {', '.join(FIGURES)}")
        if not value > 0:
            raise InputError(f"the limit of {name} must be positive, not {value:g}")
        limits[spelling[name.lower()]] = float(value)
    return limits
