"""What a header says of the models' noise."""

from modelgen.families.registry import FAMILIES
from modelgen.formulas.values import Origin
from modelgen.stored.parameter_set import ParameterSet


def noise_note(parameters: ParameterSet) -> str:
    """Say whether noise was fitted or is predicted, and whether flicker noise is set and from where."""
    if parameters.noise_band is None:
        white = "Noise is predicted from the currents and resistances: no noise parameters were measured."
    else:
        band = " to ".join(dict.fromkeys(f"{hertz / 1e9:.3g}" for hertz in parameters.noise_band))
        white = f"Noise is fitted to noise parameters at {band} GHz."
    coefficients = {
        model: stored.parameters[names[0]]
        for model, stored in parameters.models.items()
        if (names := FAMILIES[model].model.flicker)
    }
    present = [entry for entry in coefficients.values() if entry.value]
    if not present:
        return f"{white} Flicker noise is not set, so noise at low frequency and phase noise come out too low."
    sources = {"from measured spectra" if e.origin is Origin.DIRECT else "by the recipe" for e in present}
    credits = "".join(dict.fromkeys(f" ({entry.note.rstrip('.')})" for entry in present if entry.note))
    lacking = [f"{parameters.name}_{m}" for m in parameters.models if not (m in coefficients and coefficients[m].value)]
    but = f", but not in {' or '.join(lacking)}" if lacking else ""
    return f"{white} Flicker noise is set {' or '.join(sorted(sources))}{credits}{but}."
