"""What a user should know before trusting a single fitted value, for the console, the headers and the report."""

from modelgen.stored.parameter_set import ParameterSet


def cautions(parameters: ParameterSet) -> list[str]:
    """Return a paragraph for the bounds that were hit, and one for strong correlations, where there are any."""
    bounded = {
        model: [f"{name} = {entry.value:.4g}" for name, entry in stored.parameters.items() if entry.at_bound]
        for model, stored in parameters.models.items()
    }
    correlated = {
        model: [f"{pair.first} with {pair.second} ({pair.coefficient:+.2f})" for pair in stored.correlations]
        for model, stored in parameters.models.items()
    }
    kinds = (
        ("At a bound of the fit, so perhaps standing in for something that the model lacks", bounded),
        ("Strongly correlated, so known only together", correlated),
    )
    return [
        f"{title}. "
        + " ".join(f"{parameters.name}_{model}: {', '.join(found)}." for model, found in each.items() if found)
        for title, each in kinds
        if any(each.values())
    ]
