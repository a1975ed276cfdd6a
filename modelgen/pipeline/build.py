"""The whole job: measurements in, verified models and their evidence out."""

from collections.abc import Sequence
from pathlib import Path

from modelgen.pipeline.choices import Choices, Progress, Span, check_output, silent
from modelgen.pipeline.extract import plan_for
from modelgen.pipeline.generated_files import wants_xyce, with_runs_noted
from modelgen.pipeline.overlap import fit_and_verify
from modelgen.recipe.loading import load_recipe
from modelgen.release.output import input_digests, write_output
from modelgen.report.content import Build
from modelgen.report.exports.junit import junit_xml
from modelgen.report.exports.verification_json import verification_json
from modelgen.report.pages.build import build_report
from modelgen.simulators.ngspice import session as ngspice
from modelgen.simulators.xyce import session as xyce
from modelgen.stored.parameter_file import format_parameters


def build(
    input: Path | str,
    out: Path | str,
    *,
    name: str | None = None,
    models: Sequence[str] | None = None,
    vbe: Span | None = None,
    vce: Span | None = None,
    ic: Span | None = None,
    jobs: int | None = None,
    simulator: str | None = None,
    progress: Progress = silent,
) -> Build:
    """Extract, generate and verify, and write everything into `out` even if a limit is missed.

    ngspice gives the verdict. Xyce runs too if it is installed; `simulator` "xyce" demands it, and "ngspice" skips it.
    """
    choices = Choices(name, models, vbe, vce, ic)
    check_output(Path(out))
    recipe = load_recipe(Path(input))
    ngspice.start()
    plan = plan_for(recipe, choices, progress)
    read = [
        *filter(None, [recipe.path, recipe.sibling_path]),
        *(path for dataset in plan.request.datasets for path in dataset.files),
    ]
    inputs = input_digests(read, [recipe.root, recipe.folder] if recipe.path else [Path(input)])
    with_xyce = wants_xyce(simulator)  # a missing simulator is reported before the fit, not after
    simulators = f"ngspice {ngspice.version()}" + (f" and {xyce.title()}" if with_xyce else "")
    parameters, generated, verifications = fit_and_verify(recipe, plan, jobs, with_xyce, simulators, progress)
    datasets, direct = plan.request.datasets, plan.direct
    generated = with_runs_noted(parameters, generated, verifications)
    result = Build(parameters, datasets, verifications, direct.bench.dataset, direct.steps, direct.bench.small_signal)
    progress("Writing the report")
    files: dict[str, str | bytes] = {"parameters.json": format_parameters(parameters), **generated}
    files["verification.json"] = verification_json(result.all_verifications)
    files["report.html"] = build_report(result)
    files["junit.xml"] = junit_xml(result.all_verifications)
    for notice in write_output(Path(out), parameters, files, inputs, verifications):
        progress(notice)
    return result
