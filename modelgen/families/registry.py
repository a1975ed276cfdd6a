"""The families that modelgen can extract. This is the only place outside their packages that names them."""

from collections.abc import Iterable

from modelgen.families import hbt, hicum, macro, vbic
from modelgen.families.family import Family
from modelgen.families.hbt import published as hbt_published
from modelgen.families.macro import published as macro_published
from modelgen.families.vbic import published as vbic_published

FAMILIES: dict[str, Family] = {}
DIRECT_CARD = vbic.FAMILY.model  # Olavsbråten's steps state their results in this model's parameters
# The bundled example's device, and the family whose equations give its simulated measurements.
PUBLISHED = {"macro": macro_published.PUBLISHED, "vbic": vbic_published.PUBLISHED, "hbt": hbt_published.PUBLISHED}
EXAMPLE_FAMILY = "hbt"


def register(*families: Family) -> None:
    FAMILIES.update({family.name: family for family in families})


def default_names() -> tuple[str, ...]:
    return tuple(name for name, family in FAMILIES.items() if family.by_default)


register(macro.FAMILY, vbic.FAMILY, hbt.FAMILY, hicum.FAMILY)


def fullest_first(names: Iterable[str]) -> list[str]:
    """Order models by their number of parameters, which is also how long they take."""
    return sorted(names, key=lambda name: -len(FAMILIES[name].model.table))
