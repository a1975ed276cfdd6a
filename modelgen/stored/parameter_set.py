"""The content of parameters.json."""

from dataclasses import dataclass, field, replace

from modelgen.families.registry import FAMILIES
from modelgen.formulas.extracted import Extracted
from modelgen.formulas.geometry import Sizing
from modelgen.formulas.leads import StructureLeads
from modelgen.formulas.statistics import Statistics
from modelgen.formulas.values import ModelValues
from modelgen.measurements.dataset import BiasRange, Dataset, Geometry, Polarity


@dataclass(frozen=True)
class ParameterSet:
    """Everything that is needed to generate the model files of one device or family."""

    name: str
    polarity: Polarity
    material: str
    material_note: str  # how the material was decided
    tnom: float  # K
    bias_range: BiasRange
    temperatures: tuple[float, ...]  # K; those at which the models are checked, measured or not
    measured_temperatures: tuple[float, ...]
    models: dict[str, ModelValues]
    sizing: Sizing | None = None  # None: the models stand for the measured transistor only
    max_frequency: float | None = None  # Hz; None for a model made without S-parameters
    dc_only: bool = False
    simulated: bool = False  # the data did not come from a real device
    remark: str = ""
    credit: str = ""
    notes: tuple[str, ...] = field(default=())
    statistics: Statistics | None = None  # None: no spread is known, and there are no corners
    fixture: StructureLeads | None = None  # what belongs to the test structures, where the data tells it apart
    noise_band: tuple[float, float] | None = None  # Hz, of the noise parameters in the fit

    @property
    def valid_temperatures(self) -> tuple[float, float]:
        """The lowest and highest that were measured. Whatever `temperatures` holds beyond them is extrapolated."""
        measured = self.measured_temperatures or (self.tnom,)
        return min(measured), max(measured)

    def instance(self, model: str, geometry: Geometry | None = None, mult: float = 1.0) -> dict[str, float]:
        """Return one model's parameter values for `mult` transistors of one size."""
        return self.extracted(model).instance(geometry, mult)

    def extracted(self, model: str) -> Extracted:
        shared = (self.name, self.polarity, self.tnom, self.bias_range, self.temperatures, self.sizing)
        return Extracted(FAMILIES[model].model, self.models[model], *shared)


def declared_range(parameters: ParameterSet, model: str, dataset: Dataset) -> BiasRange:
    """Return where a model is valid on one structure: its power limit grows with size and copies."""
    limit = parameters.models[model].max_power
    cooling = parameters.sizing.power_ratio(dataset.geometry) if parameters.sizing else 1.0
    return replace(parameters.bias_range, max_power=limit and limit * cooling * dataset.copies)
