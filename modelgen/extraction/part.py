"""What a plan needs for a vendor's part: a first card without Vbe, and a package around any family."""

from dataclasses import dataclass, field, replace

import numpy as np

from modelgen.errors import ExtractionError, InputError
from modelgen.extraction.direct.olavsbraten.bench import Bench
from modelgen.extraction.direct.olavsbraten.sequence import DirectExtraction
from modelgen.extraction.direct.part.package import SMALLEST_PACKAGE, first_package, loop_inductances
from modelgen.extraction.direct.part.readings import Readings
from modelgen.extraction.direct.part.steps import active_sweeps, card_without_vbe, with_charges
from modelgen.extraction.direct.part.turn_on import TurnOn, assumed_turn_on, likely_material
from modelgen.families.family import Family
from modelgen.families.seeding import DirectValues, Seed
from modelgen.formulas.evidence import StepResult
from modelgen.formulas.materials import Material
from modelgen.formulas.package import packaged
from modelgen.measurements.dataset import Drive, Kind

FEWEST_CURRENTS = 3
LEAKY_GAIN = 0.85  # of the highest; h21 scatters by a tenth at low current
# The die's own inductances, over the emitter bond wire's. Beside a wire nothing can show those of base and collector.
# The emitter's lies inside the substrate's return, as does a bond down to the pad that the die sits on.
WIRING = {"lb": 0.0, "lc": 0.0, "le0": 1.0}
SPOT_EMPHASIS = {"ft": 0.2, "fmax": 0.1}  # read through a package, these say more of the test fixture than of the die


@dataclass(frozen=True)
class Part:
    turn_on: TurnOn | None = None  # None: Vbe was measured
    package: dict[str, float] = field(default_factory=dict)  # the first guess; empty for a bare die
    ideal_base: bool = False

    def notes(self, material: Material, stated_vbe: bool) -> list[str]:
        notes = [self.turn_on.note(material)] if self.turn_on else []
        notes += ["The Vbe under [datasheet] is not used, since Vbe was measured."] * (stated_vbe and not self.turn_on)
        return notes + ["The transistor is modelled in a package."] * bool(self.package)

    def adapted(self, family: Family) -> Family:
        """Return the family with the package's parameters if there is one, and without what no data can show."""
        leakage = [entry.partition(":")[0] for entry in family.model.quantities.get("leakage", "").split()]
        off = dict.fromkeys(leakage * self.ideal_base, 0.0)
        if not (self.package or off):
            return family
        wiring = {name: share * self.package["lewire"] for name, share in WIRING.items() if self.package}

        def seed(direct: DirectValues) -> Seed:
            own = family.seed(direct)
            return replace(own, values=own.values | off | wiring | self.package, measured=own.measured - wiring.keys())

        if not self.package:
            return replace(family, seed=seed)
        coarseness = {**family.coarseness, **{name: 1 / emphasis for name, emphasis in SPOT_EMPHASIS.items()}}
        return replace(family, model=packaged(family.model), seed=seed, coarseness=coarseness)


def has_ideal_base(bench: Bench) -> bool:
    """Tell whether h21 is all that shows the base current, and does not fall towards the lowest Ic.

    A non-ideal current could then only take the ideal one's place, and would bring its own temperature law.
    """
    readings = known_by_current(bench)
    if readings is None:
        return False
    gains = [np.median(readings.gain[readings.ic == ic]) for ic in np.unique(readings.ic)]
    return bool(np.median(gains[:2]) > LEAKY_GAIN * np.quantile(gains, 0.8))


def known_by_current(bench: Bench) -> Readings | None:
    """Return the readings of the S-parameters, if they are all that can give a DC model."""
    sweeps = [sweep for sweep in active_sweeps(bench) if sweep.drive is not Drive.VBE]
    return Readings.joined(sweeps) if sweeps and bench.forward_gummel() is None else None


def material_of(bench: Bench) -> tuple[Material, str] | None:
    readings = known_by_current(bench)
    return likely_material(readings) if readings else None


def without_vbe(bench: Bench, stated: TurnOn | None) -> tuple[DirectExtraction, TurnOn]:
    """Return the DC part of a first card, and the Vbe that it rests on."""
    readings = known_by_current(bench)
    if readings is None or len(np.unique(readings.ic)) < FEWEST_CURRENTS:
        raise ExtractionError(
            f"{bench.dataset.name}: a large-signal model needs Ic against Vbe at three or more voltages, or "
            "S-parameters at three or more collector currents, and neither was found. Fewer serve "
            "`modelgen small-signal` and `modelgen verify`."
        )
    turn_on = stated or assumed_turn_on(readings, bench.material, bench.tnom)
    turn_on = replace(turn_on, vce=turn_on.vce or float(np.median(readings.vce)))
    return card_without_vbe(bench, turn_on), turn_on


def with_package(
    direct: DirectExtraction, wanted: bool | None, sized: bool
) -> tuple[DirectExtraction, dict[str, float]]:
    """Decide on a package unless the user has, and complete the card of a transistor without cold S-parameters."""
    bench, sweeps = direct.bench, active_sweeps(direct.bench)
    if wanted and (sized or not sweeps):
        cause = "has no nx, le or we" if sized else "needs active S-parameters with their Ic"
        raise InputError(f"package = true, but a packaged part {cause}")
    loop, emitter = (0.0, 0.0) if wanted is False or sized else loop_inductances(sweeps)
    present = bool(wanted) or loop > SMALLEST_PACKAGE
    by_current = any(sweep.drive is Drive.IC for sweep in sweeps)
    if (present or by_current) and not (bench.dataset.of_kind(Kind.COLD_S) or bench.dataset.capacitances):
        direct = with_charges(direct)
    if not present:
        return direct, {}
    values = first_package(loop, emitter, sum(direct.values[name] for name in ("cjc", "cjep", "cbco")))
    reason = "The recipe asks for a package." if wanted else "That much means a package."
    note = f"The base loop has {1e9 * loop:.2g} nH, of which {1e9 * emitter:.2g} nH are the emitter's. {reason}"
    return direct.with_steps(StepResult("19. Package", note=note)), values
