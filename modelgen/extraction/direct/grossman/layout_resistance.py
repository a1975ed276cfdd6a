"""Series resistances from layout and process figures (Grossman and Choma, equations 23 to 27)."""

import math
from collections.abc import Mapping

from modelgen.errors import InputError
from modelgen.measurements.dataset import Geometry


def bulk(sheet: float, length: float, width: float) -> float:
    """Equation 23: current runs along `length`."""
    return sheet * length / width


def vertical_contact(conductance: float, area: float) -> float:
    """Equation 24."""
    return 1 / (conductance * area)


def lateral_contact(sheet: float, conductance: float, length: float, width: float) -> float:
    """Equations 25 and 26. Little is gained beyond two transfer lengths."""
    transfer_length = 1 / math.sqrt(conductance * sheet)
    return math.sqrt(sheet / conductance) / (width * math.tanh(length / transfer_length))


def spreading(sheet: float, length: float, width: float, sides: int) -> float:
    """Equation 27, for current that enters from one side or from both."""
    return sheet * length / (3 * width * sides**2)


def layout_resistances(geometry: Geometry | None, layout: Mapping[str, float]) -> dict[str, float]:
    """Return whichever of re, rbx, rbi and rcx the figures allow, in ohms, for one transistor of `nx` fingers.

    Parameters
    ----------
    layout
        Sheet resistances in ohms per square, contact conductances in S/m², widths and spacings in metres.
        `base_contacts` counts the contacts beside each finger and `collector_contacts` those beside the base mesa.
        Each is 1 or 2, and 2 if not given.
    """
    for key, value in layout.items():
        if not (math.isfinite(value) and value > 0):
            raise InputError(f"{key} must be positive, not {value:g}")
    base_sides, collector_sides = _sides(layout, "base_contacts"), _sides(layout, "collector_contacts")
    if geometry is None or geometry.le is None:
        return {}
    nx, length, width = geometry.nx, geometry.le, geometry.we
    found = {}
    if (access := _access(layout, "base", length)) is not None:
        found["rbx"] = access / (nx * base_sides)
    if width is None:
        return found
    if "emitter_contact_conductance" in layout:
        found["re"] = vertical_contact(layout["emitter_contact_conductance"], nx * width * length)
    if "base_sheet" in layout:
        found["rbi"] = spreading(layout["base_sheet"], width, length, base_sides) / nx
    if (access := _access(layout, "collector", length)) is not None:
        stripes = nx + base_sides - 1  # neighbouring fingers share the contact between them
        mesa = nx * (width + base_sides * layout.get("base_spacing", 0.0))
        mesa += stripes * layout.get("base_contact_width", 0.0)
        found["rcx"] = access / collector_sides + spreading(layout["collector_sheet"], mesa, length, collector_sides)
    return found


def _sides(layout: Mapping[str, float], key: str) -> int:
    count = layout.get(key, 2)
    if count not in (1, 2):
        raise InputError(f"{key} counts the sides that have a contact, so it is 1 or 2, not {count:g}")
    return int(count)


def _access(layout: Mapping[str, float], layer: str, length: float) -> float | None:
    """Return the resistance of one contact and of the gap beside it."""
    keys = [f"{layer}_{name}" for name in ("sheet", "contact_conductance", "contact_width", "spacing")]
    if not all(key in layout for key in keys):
        return None
    sheet, conductance, contact_width, spacing = (layout[key] for key in keys)
    return lateral_contact(sheet, conductance, contact_width, length) + bulk(sheet, spacing, length)
