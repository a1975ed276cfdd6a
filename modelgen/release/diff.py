"""What changed between two builds, and which of it is a regression."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from modelgen.errors import InputError
from modelgen.families.registry import FAMILIES
from modelgen.formulas.package import packaged
from modelgen.release.manifest import Manifest, Result, valid_ranges
from modelgen.release.snapshot import Snapshot, read_snapshot
from modelgen.stored.merit import MERITS, conditions_for, figures_of_merit
from modelgen.stored.parameter_set import ParameterSet

FIT_LIMIT = 0.5  # percentage points of RMS error, or millivolts
MERIT_LIMIT = 5.0  # percent
# The place of a flat peak, and a resistance that trades against others, move a long way without any effect.
NOT_JUDGED = ("ic_ft", "re")


@dataclass(frozen=True)
class Row:
    """One number in both builds. None means that a build does not have it."""

    name: str
    old: float | None
    new: float | None
    unit: str = ""
    note: str = ""
    regression: bool = False

    @property
    def percent(self) -> float | None:
        return 100 * (self.new - self.old) / abs(self.old) if self.old and self.new is not None else None


@dataclass
class Difference:
    """The tables are keyed by their titles. Parameters that did not change are left out."""

    general: list[str] = field(default_factory=list)
    parameters: dict[str, list[Row]] = field(default_factory=dict)
    merit: dict[str, list[Row]] = field(default_factory=dict)
    fit: dict[str, list[Row]] = field(default_factory=dict)
    regressions: list[str] = field(default_factory=list)


def diff(
    old: Path | str, new: Path | str, *, fit_limit: float = FIT_LIMIT, merit_limit: float = MERIT_LIMIT
) -> Difference:
    """Compare two build folders, archives or parameter files."""
    for name, limit in (("fit", fit_limit), ("merit", merit_limit)):
        if not limit >= 0:
            raise InputError(f"the {name} limit must be zero or more, not {limit:g}")
    before, after, found = read_snapshot(Path(old)), read_snapshot(Path(new)), Difference()
    _compare_claims(before.parameters, after.parameters, found)
    shared = [model for model in before.parameters.models if model in after.parameters.models]
    for model in shared:
        found.parameters[model] = _parameter_rows(before.parameters, after.parameters, model)
        _compare_merit(before.parameters, after.parameters, model, merit_limit, found)
    _compare_verifications(before, after, shared, fit_limit, found)
    return found


def _compare_claims(old: ParameterSet, new: ParameterSet, found: Difference) -> None:
    for name in ("name", "polarity", "material", "tnom"):
        if (was := getattr(old, name)) != (now := getattr(new, name)):
            (found.regressions if name == "polarity" else found.general).append(f"{name} was {was} and is {now}")
    if old.sizing and new.sizing and old.sizing.default != new.sizing.default:
        found.general.append(f"the default size was {old.sizing.default} and is {new.sizing.default}")
    if old.statistics != new.statistics:
        lost = new.statistics is None
        (found.regressions if lost else found.general).append(f"the statistics {'are gone' if lost else 'changed'}")
    found.regressions += [f"the model {model} is gone" for model in old.models if model not in new.models]
    found.general += [f"the model {model} is new" for model in new.models if model not in old.models]
    before, after = valid_ranges(old), valid_ranges(new)
    for key in before | after:
        was, now = before.get(key), after.get(key)
        if was != now and key[1] in (None, *(old.models.keys() & new.models.keys())):
            spans = ("not stated" if span is None else "{:g} to {:g} {}".format(*span).strip() for span in (was, now))
            line = "the valid {} was {} and is {}".format(key[0] + (f" of {key[1]}" if key[1] else ""), *spans)
            # A narrower range could hide a worse fit. The limit of power only follows the fitted Rth.
            narrowed = key[1] is None and was is not None and (now is None or now[0] > was[0] or now[1] < was[1])
            (found.regressions if narrowed else found.general).append(line)


def _parameter_rows(old: ParameterSet, new: ParameterSet, model: str) -> list[Row]:
    before, after, table = (
        old.models[model].parameters,
        new.models[model].parameters,
        packaged(FAMILIES[model].model).parameters,
    )
    rows = []
    for name in before | after:
        was, now, note = before.get(name), after.get(name), ""
        if was and now and was.origin != now.origin:
            note = f"was {was.origin}, is {now.origin}"
        elif was and now and was.value == now.value:
            continue
        elif was and now and was.uncertainty:
            note = f"{abs(now.value - was.value) / was.uncertainty:.2g} sigma"
        unit = table[name].unit if name in table else ""
        rows.append(Row(name, was.value if was else None, now.value if now else None, unit, note))
    return rows


def _compare_merit(old: ParameterSet, new: ParameterSet, model: str, limit: float, found: Difference) -> None:
    at = conditions_for(old, model)
    before, after = figures_of_merit(old, model, at), figures_of_merit(new, model, at)
    rows = found.merit[f"{model}, at {at}"] = []
    for name in (name for name in MERITS if name in before | after):
        row = Row(MERITS[name].label, before.get(name), after.get(name), MERITS[name].unit)
        lost, moved = row.new is None, name not in NOT_JUDGED and abs(row.percent or 0.0) > limit
        if lost or moved:
            change = "can no longer be found" if lost else f"moved by {row.percent:+.3g} % (limit {limit:g} %)"
            found.regressions.append(f"{model}: {row.name} {change}")
        rows.append(Row(row.name, row.old, row.new, row.unit, "not judged" * (name in NOT_JUDGED), lost or moved))


def _compare_verifications(old: Snapshot, new: Snapshot, models: list[str], limit: float, found: Difference) -> None:
    if new.manifest and new.manifest.result != "passed" and not old.manifest:
        found.regressions.append("the new build failed its verification")
    if not (old.manifest and new.manifest):
        which, snapshot = ("new", new) if old.manifest else ("old", old)
        line = f"the fit is not compared: the {which} one {snapshot.why_unverified}"
        (found.regressions if old.manifest and not new.bare else found.general).append(line)
        return
    found.general += _input_changes(old.manifest, new.manifest)
    for model in dict.fromkeys((*models, *new.parameters.models)):
        before, after = (
            {r.dataset: r for r in each.results if r.model == model} for each in (old.manifest, new.manifest)
        )
        if len(before) == len(after) == 1:  # one structure is the same whatever its folder is called
            before = dict(zip(after, before.values(), strict=True))
        found.regressions += [f"{model} is no longer verified on {name!r}" for name in before if name not in after]
        for name, result in after.items():
            title, earlier = f"{model} on {name!r}", before.get(name)
            known = earlier.problems if earlier else ()
            found.regressions += [
                f"{title} now fails: {problem}" for problem in result.problems if problem not in known
            ]
            if earlier:
                _compare_fit(title, earlier, result, limit, found)


def _compare_fit(title: str, old: Result, new: Result, limit: float, found: Difference) -> None:
    rows = found.fit[title] = [Row("scored points", old.points, new.points)]
    for name, (_, unit) in (old.figures | new.figures).items():
        was, now = (result.figures[name][0] if name in result.figures else None for result in (old, new))
        worse = was is not None and math.isfinite(was) and (now is None or not now - was <= limit)
        if worse:
            change = "is gone" if now is None else f"rose from {was:.3g} to {now:.3g} {unit} (limit +{limit:g})"
            found.regressions.append(f"{title}: {name} {change}")
        rows.append(Row(name, was, now, unit, regression=worse))


def _input_changes(old: Manifest, new: Manifest) -> list[str]:
    return [
        f"input {path!r} {'is new' if path not in old.inputs else 'is gone' if path not in new.inputs else 'changed'}"
        for path in sorted(old.inputs | new.inputs)
        if old.inputs.get(path) != new.inputs.get(path)
    ]
