"""From a recipe's [statistics] to the spreads of a parameter set."""

from dataclasses import replace
from difflib import get_close_matches

from modelgen.errors import InputError
from modelgen.extraction.statistics.spread import read_dies
from modelgen.families.registry import FAMILIES
from modelgen.formulas.statistics import LARGEST_SPREAD, QUANTITIES, Statistics, powers
from modelgen.recipe.messages import line_of
from modelgen.recipe.schema import Recipe
from modelgen.stored.parameter_set import ParameterSet

NO_SPREAD = (
    "No corners: no process spread is known. To get them, give the recipe [statistics.process], or "
    "[statistics] dies, the table that modelgen batch writes."
)


def _error(recipe: Recipe, keys: tuple[str, ...], cause: str) -> InputError:
    text = recipe.path.read_text(errors="replace") if recipe.path else ""
    return InputError(f"{'.'.join(('statistics', *keys))}: {cause}", recipe.path, line_of(("statistics", *keys), text))


def _advice(key: str) -> str:
    """Name the quantity that was meant, also where a model's own parameter was written."""
    meant = {"beta": "gain", "hfe": "gain", "ft": "tf", "cbe": "cje", "cbc": "cjc", "vbe": "is", "ic": "is"}
    for name in reversed(QUANTITIES):
        for family in FAMILIES.values():
            meant |= dict.fromkeys(powers(name, family.model, dict.fromkeys(family.model.parameters, 2.0)), name)
    meant |= {name: name for name in QUANTITIES}
    near = get_close_matches(key, list(meant), 1, 0.6)
    return (f"did you mean {meant[near[0]]!r}? The" if near else "the") + f" quantities are {', '.join(QUANTITIES)}"


def _spreads(recipe: Recipe, table: str) -> dict[str, float]:
    found: dict[str, float] = {}
    for key, spread in getattr(recipe.statistics, table).items():
        if (name := key.lower()) not in QUANTITIES:
            raise _error(recipe, (table, key), f"no such quantity; {_advice(name)}")
        if name in found:
            raise _error(recipe, (table, key), "this quantity is given twice")
        if spread > LARGEST_SPREAD:
            raise _error(recipe, (table, key), f"a spread is a fraction; for {spread:g} % write {spread / 100:g}")
        found[name] = spread
    return found


def recipe_statistics(recipe: Recipe) -> Statistics | None:
    """Return the spreads that the recipe states or points to. One that it states replaces that of the dies."""
    if recipe.statistics is None:
        return None
    stated, mismatch = _spreads(recipe, "process"), _spreads(recipe, "mismatch")
    dies = read_dies(recipe.dies_path) if recipe.dies_path else Statistics()
    process = {name: spread for name in QUANTITIES if (spread := (dies.process | stated).get(name))}
    sources = [dies.source] * bool(dies.source) + [f"the recipe for {', '.join(stated)}"] * bool(stated)
    found = Statistics(
        process,
        {pair: value for pair, value in dies.correlations.items() if set(pair.split("/")) <= process.keys()},
        {name: mismatch[name] for name in QUANTITIES if mismatch.get(name)},
        recipe.statistics.sigmas,
        ", and ".join(sources),
    )
    if not found.process and not found.mismatch:
        raise _error(recipe, (), "no spread is given; add dies, [statistics.process] or [statistics.mismatch]")
    if fault := found.fault():
        key, _, cause = fault.partition(": ")
        raise _error(recipe, (key,), cause)
    return found


def with_statistics(parameters: ParameterSet, statistics: Statistics | None) -> ParameterSet:
    """Attach the spreads, and a note on where they came from or how to get some."""
    if statistics is None:
        return replace(parameters, notes=(*parameters.notes, NO_SPREAD))
    sentences = [f"Process spread is from {statistics.source}."] * bool(statistics.process)
    sentences += ["Mismatch is from the recipe."] * bool(statistics.mismatch)
    sentences.append("The spreads are centred on this extraction.")
    for model, stored in parameters.models.items():
        if idle := [
            q for q in statistics.process | statistics.mismatch if not powers(q, FAMILIES[model].model, stored.values)
        ]:
            sentences.append(f"The {model} model has nothing for {', '.join(idle)} to vary.")
    return replace(parameters, statistics=statistics, notes=(*parameters.notes, " ".join(sentences)))
