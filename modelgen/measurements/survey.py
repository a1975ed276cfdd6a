"""Read a folder as far as guesses allow, for `modelgen init`."""

from dataclasses import dataclass, field
from pathlib import Path

from modelgen.errors import InputError
from modelgen.measurements import hints
from modelgen.measurements.audit.obstacles import too_cold
from modelgen.measurements.dataset import Dataset
from modelgen.measurements.loading import EMPTY, load_dataset
from modelgen.measurements.options import ReadOptions

MOST_ROUNDS = 6


@dataclass
class Survey:
    dataset: Dataset | None = None  # as read with the guesses
    guesses: hints.Settings = field(default_factory=dict)
    reasons: list[str] = field(default_factory=list)  # for the guesses
    questions: list[str] = field(default_factory=list)
    examples: hints.Settings = field(default_factory=dict)  # of the keys that would answer them


def survey(folder: Path) -> Survey:
    found = Survey()
    for _ in range(MOST_ROUNDS):
        found.dataset, messages = _attempt(folder, hints.applied(found.guesses, ReadOptions()))
        guesses = hints.merged([found.guesses, *map(hints.guesses_in, messages)])
        if guesses == found.guesses:
            break
        found.guesses = guesses
        found.reasons += [hints.without_hints(message) for message in messages if hints.guesses_in(message)]
    asked = [message for message in messages if found.dataset is None or hints.examples_in(message)]
    found.questions = list(dict.fromkeys(map(hints.without_hints, asked)))
    found.examples = hints.merged(map(hints.examples_in, asked))
    return found


def _attempt(folder: Path, options: ReadOptions) -> tuple[Dataset | None, list[str]]:
    try:
        dataset = load_dataset(folder, options)
    except InputError as error:
        if error.cause == EMPTY:
            raise
        message = str(error).replace(f"{folder}/", "")
        culprit = Path(str(error.path).partition(", sheet ")[0])
        if hints.without_hints(message) == message and culprit.is_file():
            message += f". Mend the file, or leave it out. {hints.example(exclude=[culprit.name])}"
        return None, [message]
    return dataset, [*(f"{finding.source}: {finding.message}" for finding in dataset.findings), *too_cold(dataset)]
