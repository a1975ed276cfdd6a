"""Everything that the models' fits have in common: material, geometry, valid range and the direct steps."""

from dataclasses import dataclass, field, replace

import numpy as np

from modelgen.errors import InputError
from modelgen.extraction.coverage import covered_needs, only_knee_shows_saturation
from modelgen.extraction.direct.critical_current import roll_off
from modelgen.extraction.direct.cutoff_table import with_tabulated_transit_time
from modelgen.extraction.direct.grossman.equivalent_cbc import NAME as EQUAL_CHARGE
from modelgen.extraction.direct.grossman.equivalent_cbc import equivalent_cbc
from modelgen.extraction.direct.grossman.layout_resistance import layout_resistances
from modelgen.extraction.direct.material_inference import infer_material
from modelgen.extraction.direct.olavsbraten.bench import Bench, top_current
from modelgen.extraction.direct.olavsbraten.sequence import DirectExtraction, extract_directly
from modelgen.extraction.direct.olavsbraten.size import spreading_rth
from modelgen.extraction.part import Part, has_ideal_base, material_of, with_package, without_vbe
from modelgen.extraction.request import Request
from modelgen.extraction.shown import shown_needs
from modelgen.families.seeding import DirectValues
from modelgen.figures.catalogue import scored_points
from modelgen.formulas.evidence import StepResult
from modelgen.formulas.geometry import DIMENSIONS, Sizing
from modelgen.formulas.materials import MATERIALS, Material
from modelgen.formulas.parameter import Needs
from modelgen.measurements.dataset import Dataset, Kind
from modelgen.physics import from_room

FEWEST_POINTS = 4


@dataclass(frozen=True)
class Plan:
    request: Request
    tnom: float
    material: Material
    material_note: str
    sizing: Sizing | None
    needs: set[Needs]
    direct: DirectExtraction
    knee_only: bool  # nothing but the DC knee shows saturation
    part: Part = field(default_factory=Part)

    @property
    def direct_values(self) -> DirectValues:
        direct, bench = self.direct, self.direct.bench
        estimates = bench.small_signal.estimates
        return DirectValues(
            direct.values, direct.measured, direct.results[EQUAL_CHARGE].values, self.material, bench.bias_range,
            bench.vt, top_current(bench), self.needs, self.knee_only,
            small_signal={name: found.value for name, found in estimates.items() if not found.assumed},
            roll_off=roll_off(bench, direct.values), vbe_measured=self.part.turn_on is None,
        )  # fmt: skip


def make_plan(request: Request) -> Plan:
    datasets, bias_range = request.datasets, request.bias_range
    if len({dataset.polarity for dataset in datasets}) > 1:
        raise InputError("the structures of one recipe must all be npn or all pnp")
    for dataset in datasets:
        inside = sum(int(scored_points(s, bias_range).any.sum()) for s in dataset.sweeps if s.kind is not Kind.COLD_S)
        if inside < FEWEST_POINTS:
            raise InputError(
                f"only {inside} measured points lie within Vbe {bias_range.vbe[0]:g} to {bias_range.vbe[1]:g} V and "
                f"Vce {bias_range.vce[0]:g} to {bias_range.vce[1]:g} V"
                + (" and Ic {:g} to {:g} A".format(*bias_range.ic) if bias_range.ic else "")
                + "; `modelgen inspect` shows the measured ranges",
                dataset.name,
            )
    reference = max(datasets, key=lambda dataset: len({sweep.kind for sweep in dataset.sweeps}))
    forward = reference.of_kind(Kind.GUMMEL, Kind.OUTPUT) or reference.sweeps
    tnom = min({sweep.temperature for sweep in forward}, key=from_room)
    if request.material is None:
        by_current = material_of(Bench(reference, MATERIALS["si"], tnom, bias_range))
        material, note = by_current or infer_material(reference, tnom, bias_range)
    else:
        material, note = MATERIALS[request.material], "from the recipe"
    bench = Bench(reference, material, tnom, bias_range)
    layout = _layout(request, reference)
    if bench.forward_gummel() is None:
        direct, turn_on = without_vbe(bench, request.turn_on)
        request = replace(request, bias_range=direct.bench.bias_range)
    else:
        direct, turn_on = extract_directly(bench, layout), None
    if not reference.of_kind(Kind.ACTIVE_S):
        direct = with_tabulated_transit_time(direct)
    direct, package = with_package(direct, request.package, any(dataset.geometry for dataset in datasets))
    direct = direct.with_steps(equivalent_cbc(bench, direct.values))
    if layout:
        pairs = ", ".join(f"{name} {layout[name]:.3g} ohm against {direct.values[name]:.3g}" for name in layout)
        step = StepResult("14. Resistances from the layout", layout, f"Layout against the direct steps: {pairs}.")
        direct = direct.with_steps(step)
    needs, knee_only = covered_needs(datasets, bias_range, material), only_knee_shows_saturation(datasets, bias_range)
    needs |= shown_needs(datasets, bias_range, spreading_rth(direct.bench), needs)
    return Plan(
        request,
        tnom,
        material,
        note,
        _sizing(request),
        needs,
        direct,
        knee_only,
        Part(turn_on, package, has_ideal_base(bench)),
    )


def _layout(request: Request, reference: Dataset) -> dict[str, float]:
    if not request.layout:
        return {}
    if reference.geometry is None or not (reference.geometry.le and reference.geometry.we):
        raise InputError("[layout] needs the structure's le and we")
    return {name: r / reference.copies for name, r in layout_resistances(reference.geometry, request.layout).items()}


def _sizing(request: Request) -> Sizing | None:
    drawn = [dataset.geometry for dataset in request.datasets]
    if drawn[0] is None and not any(drawn):
        if request.geometry_ranges:
            raise InputError("a valid range of nx, le or we needs the geometry of the measured structure")
        return None
    ranges, varied = {}, []
    for name in DIMENSIONS:
        sizes = [getattr(geometry, name, None) for geometry in drawn]
        if any(sizes) != all(sizes) or (name in request.geometry_ranges and not all(sizes)):
            lacking = request.datasets[[bool(size) for size in sizes].index(False)]
            raise InputError(f"structure {lacking.name} needs {name}, as the rest of the recipe gives it")
        if all(sizes):
            known = np.array(sizes, dtype=float)
            ranges[name] = request.geometry_ranges.get(name, (float(known.min()), float(known.max())))
            varied += [name] * bool(np.ptp(known) > 1e-3 * known.max())
    assert drawn[0] is not None
    return Sizing(drawn[0], ranges, tuple(varied))
