"""Rebuild released models from their recipes: python models/rebuild.py [NAME ...]

Only the parameters, the model files and the scores are kept. The report embeds the measurements, which are not ours
to publish.
"""

import sys
import tempfile
from graphlib import TopologicalSorter
from pathlib import Path

from modelgen.api import build, load_dataset, write_example
from modelgen.cli.options import progress_printer
from modelgen.emit.dialects import model_files
from modelgen.example.grossman import published_parameters
from modelgen.files import write_files
from modelgen.pipeline.generated_files import wants_xyce, with_runs_noted
from modelgen.pipeline.verify_generated import verify_models
from modelgen.recipe.loading import load_recipe
from modelgen.report.exports.verification_json import verification_json
from modelgen.stored.parameter_file import format_parameters

MODELS = Path(__file__).parent
PUBLISHED = "grossman_gaas"


def rebuild(name: str) -> bool:
    recipe = load_recipe(MODELS / name / "recipe.toml")
    with tempfile.TemporaryDirectory() as scratch:
        if name == PUBLISHED:
            write_example(Path(scratch, name))
            datasets = [load_dataset(Path(scratch, name))]
            parameters = published_parameters(name)
            by_model = verify_models(parameters, model_files(parameters), datasets, recipe, with_xyce=wants_xyce(None))
        else:
            result = build(MODELS / name / "recipe.toml", scratch, progress=progress_printer())
            parameters, by_model = result.parameters, result.verifications
    verifications = [verification for each in by_model.values() for verification in each]
    kept = {"parameters.json": format_parameters(parameters), "verification.json": verification_json(verifications)}
    write_files(MODELS / name, kept | with_runs_noted(parameters, model_files(parameters), by_model))
    problems = [f"{v.device.call}: {problem}" for v in verifications for problem in v.problems]
    print(f"{name}: {'FAILED' if problems else 'verified'}", *problems, sep="\n  ")
    return not problems


def in_order(names: list[str]) -> list[str]:
    """Put each model after the one whose temperature laws it borrows."""
    siblings = {name: load_recipe(MODELS / name / "recipe.toml").sibling_path for name in names}
    lenders = {name: [path.parent.name] if path else [] for name, path in siblings.items()}
    return [name for name in TopologicalSorter(lenders).static_order() if name in names]


if __name__ == "__main__":
    names = sys.argv[1:] or sorted(recipe.parent.name for recipe in MODELS.glob("*/recipe.toml"))
    sys.exit(0 if all(list(map(rebuild, in_order(names)))) else 1)
