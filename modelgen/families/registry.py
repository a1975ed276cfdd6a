"""The families that modelgen can extract. This is the only place outside their packages that names them."""

from modelgen.families import hbt, hicum, macro, vbic
from modelgen.families.family import Family

FAMILIES: dict[str, Family] = {}
DIRECT_CARD = vbic.FAMILY.model  # Olavsbråten's steps state their results in this model's parameters


def register(*families: Family) -> None:
    FAMILIES.update({family.name: family for family in families})


def default_names() -> tuple[str, ...]:
    return tuple(name for name, family in FAMILIES.items() if family.by_default)


register(macro.FAMILY, vbic.FAMILY, hbt.FAMILY, hicum.FAMILY)
