"""The 3 x 10 um TRW GaAs HBT of Grossman and Choma (IEEE JSSC, 1992), from their Tables II, V and VI."""

from modelgen.families.published import TNOM, Published
from modelgen.families.registry import FAMILIES, PUBLISHED
from modelgen.formulas.values import ModelValues, Origin, Value
from modelgen.measurements.dataset import BiasRange
from modelgen.stored.parameter_set import ParameterSet


def _values(model: str, given: Published) -> ModelValues:
    published, assumed, power = given

    def entry(name: str, default: float) -> Value:
        if name in published:
            return Value(float(f"{published[name]:.7g}"), Origin.FIXED, note="from the published tables")
        return Value(float(assumed.get(name, default)), Origin.ASSUMED, note="not published")

    return ModelValues({name: entry(name, default) for name, default in FAMILIES[model].model.defaults.items()}, power)


def published_parameters(name: str = "grossman_gaas") -> ParameterSet:
    """Return all three models with the published values. Nothing is fitted."""
    return ParameterSet(
        name=name,
        polarity="npn",
        material="gaas",
        material_note="as published",
        tnom=TNOM,
        bias_range=BiasRange((1.15, 1.40), (1.0, 4.0)),
        temperatures=(TNOM,),
        measured_temperatures=(),
        models={model: _values(model, published) for model, published in PUBLISHED.items()},
        max_frequency=20e9,
        credit="Values published by P. C. Grossman and J. Choma, 'Large Signal Modeling of HBT's Including "
        "Self-Heating and Transit Time Effects', Tables II, V and VI.",
        notes=(
            "Entered from published values, not extracted. No measurements of this device were at hand to check it.",
        ),
    )
