"""Read a recipe's measurements for a command that uses them, and say on the console what was done to them."""

from modelgen.errors import ExtractionError, InputError
from modelgen.measurements.audit.obstacles import no_transfer_curve, open_choices, too_cold
from modelgen.measurements.dataset import Dataset
from modelgen.measurements.summary import changed_numbers
from modelgen.pipeline.choices import Progress
from modelgen.recipe.loading import load_datasets
from modelgen.recipe.schema import Recipe
from modelgen.text import printable


def read_measurements(recipe: Recipe, progress: Progress) -> list[Dataset]:
    progress("Reading the measurements")
    datasets = load_datasets(recipe, progress)
    for dataset in datasets:
        if (lines := changed_numbers(dataset)) and len(datasets) > 1:
            progress(f"  {printable(dataset.name)}")
        for line in lines:
            progress(line)
    if clashes := [finding for d in datasets for finding in d.findings if finding.code == "disagreement"]:
        progress(printable(f"  warning: {clashes[0].source}: {clashes[0].message}"))
        progress("  If the subfolders hold separate devices, give one of them, or use `modelgen batch`")
    for dataset in datasets:
        if reasons := open_choices(dataset):
            raise InputError(printable(reasons[0]), dataset.name)
    return datasets


def read_for_model(recipe: Recipe, progress: Progress) -> list[Dataset]:
    """Read the measurements, and stop for the reasons that `inspect` gives why they make no model."""
    datasets = read_measurements(recipe, progress)
    for dataset in datasets:
        if reasons := too_cold(dataset):
            raise InputError(printable(reasons[0]), dataset.name)
    if all(map(no_transfer_curve, datasets)):
        raise ExtractionError(printable(f"{datasets[0].name}: {no_transfer_curve(datasets[0])[0]}"))
    return datasets
