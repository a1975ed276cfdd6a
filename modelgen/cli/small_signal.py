"""Extract the equivalent circuit at each bias in closed form, and export it for SPICE and as Touchstone."""

import argparse
import math
import sys
from pathlib import Path

QUANTITIES = ("vbe", "vce", "ib", "ic")


def _number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number; write SI values without a unit, such as 5e-3")
    return value


def _percent(text: str) -> float:
    if (value := _number(text)) <= 0:
        raise argparse.ArgumentTypeError(f"the limit must be positive, not {text}")
    return value


def _bias(text: str) -> dict[str, float]:
    bias = {}
    for part in text.split(","):
        name, equals, value = (word.strip().lower() for word in part.partition("="))
        if not equals or name not in QUANTITIES or name in bias:
            raise argparse.ArgumentTypeError(f"write {text!r} like vce=1.2,ic=5e-3, with {', '.join(QUANTITIES)}")
        bias[name] = _number(value)
    return bias


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT", help="a folder of measurements, or a recipe")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write the results")
    parser.add_argument("--name", help="what the exported subcircuits' names begin with")
    parser.add_argument(
        "--bias",
        type=_bias,
        action="append",
        default=[],
        help="export the measured point nearest this one, such as vce=1.2,ic=5e-3; may be repeated (default: peak fT)",
    )
    parser.add_argument("--temp", type=_number, metavar="C", help="which measured temperature (default: nearest 27)")
    parser.add_argument("--no-polish", action="store_true", help="stop at the closed forms")
    parser.add_argument("--ac-crowding", action="store_true", help="put a capacitance across the intrinsic base")
    parser.add_argument(
        "--limit", type=_percent, default=10.0, metavar="PERCENT", help="largest S error of an export (default: 10)"
    )


def run(arguments: argparse.Namespace) -> int:
    from modelgen.errors import InputError
    from modelgen.physics import ZERO_CELSIUS
    from modelgen.pipeline.reading import read_measurements
    from modelgen.pipeline.small_signal import small_signal, write_small_signal
    from modelgen.recipe.loading import load_recipe, model_name
    from modelgen.recipe.names import check_name, name_from
    from modelgen.report.exports.small_signal_tables import median_errors

    recipe = load_recipe(arguments.input)
    name = model_name(recipe) if arguments.name is None else check_name(arguments.name)
    every = read_measurements(recipe, lambda step: print(step, file=sys.stderr))
    datasets = [dataset for dataset in every if any(sweep.s is not None for sweep in dataset.sweeps)]
    if not datasets:
        raise InputError("there are no S-parameters to extract a small-signal circuit from", arguments.input)
    results = {}
    for number, dataset in enumerate(datasets, start=1):
        part = name_from(dataset.name).lower() if len(every) > 1 else ""
        part += f"_{number}" * (arguments.out / part in results)
        results[arguments.out / part] = small_signal(
            dataset,
            name=name_from(f"{name}_{part}") if part else name,
            biases=arguments.bias,
            temperature=None if arguments.temp is None else arguments.temp + ZERO_CELSIUS,
            polish=not arguments.no_polish,
            crowding=arguments.ac_crowding,
            limit=arguments.limit / 100,
        )
    for dataset in every:
        if dataset not in datasets:
            print(f"{dataset.name}: passed over, as it has no S-parameters")
    for folder, result in results.items():
        write_small_signal(result, folder)
        model = result.model
        count = sum(len(group.points) for group in model.circuits)
        print(f"{result.name}: {count} biases at {model.temperature - ZERO_CELSIUS:g} °C")
        for stage, error in median_errors(model).items():
            print(f"  median S error below peak fT, {stage.replace('_', ' ')}: {100 * error:.2f} %")
        if assumed := [element for element, estimate in model.summary.estimates.items() if estimate.assumed]:
            print(f"  assumed, as the data only bounds them: {', '.join(assumed)}")
        for export in result.exports:
            verdict = "verified" if export.problem is None else f"NOT verified: {export.problem}"
            print(f"  {export.name}.lib, .s2p: S error {100 * export.error:.2f} % in ngspice, {verdict}")
        print(f"  {folder / 'small_signal.html'}")
    return 0 if all(result.verified for result in results.values()) else 1
