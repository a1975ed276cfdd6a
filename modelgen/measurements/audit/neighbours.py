"""Find the files of a grid in Vce and Ic that contradict their neighbours: mislabelled, or of another part.

S moves smoothly along each line of the grid, so a file lies near the chord between the files on either side, and a
file at a line's end near that line's continuation. One that does so along neither of its two lines is set aside.
"""

import numpy as np

from modelgen.measurements.bands import s_scale
from modelgen.measurements.dataset import Finding
from modelgen.measurements.record import Record, groups
from modelgen.physics import Complexes, Floats, Indices

# Distances are relative errors in S. Tuned on three Infineon parts, whose 409 sound files reach at most half of this.
SCATTER = 0.025
BEND = 0.25  # of the distance between the two neighbours
END_BEND = 2.0  # of the step that a line's last two files foretell; saturation sets in that fast
FREQUENCIES = 8
FEWEST = 5
MOST_DROPPED = 0.2  # share of the files; beyond it they are no grid of one transistor


def drop_contradicting(records: list[Record], findings: list[Finding]) -> list[Record]:
    """Return the records less those files, whose noise goes with them."""
    files = [r for r in records if r.s is not None and len(r) == 1 and np.isnan(r.get("vbe")[0]) and r.get("ic")[0] > 0]
    dropped = set()
    for members in groups(np.array([record.temperature for record in files])):
        grid = [files[k] for k in members]
        for index, distance in _outliers(grid) if len(grid) >= FEWEST else ():
            record = grid[index]
            message = (
                f"its S-parameters are {distance:.0%} away from what the files at the neighbouring Ic and Vce imply: "
                "it is mislabelled, or of another part"
            )
            findings.append(Finding(record.source, "contradicts-neighbours", "set aside", message))
            dropped.add(_identity(record))
    return [record for record in records if not (dropped and len(record) == 1 and _identity(record) in dropped)]


def _identity(record: Record) -> tuple[object, ...]:
    return record.path, record.get("vce").tobytes(), record.get("ic").tobytes()


def _sampled(records: list[Record]) -> Complexes | None:
    """Return each file's S (N, F, 2, 2) across the band that all of them cover."""
    grids = [record.frequency for record in records if record.frequency is not None]
    low, high = max(grid[0] for grid in grids), min(grid[-1] for grid in grids)
    frequency = low + (high - low) * np.linspace(0.1, 0.9, FREQUENCIES) ** 2
    entries = [record.s[0].reshape(-1, 4).T for record in records if record.s is not None]
    s = [[np.interp(frequency, grid, entry) for entry in four] for grid, four in zip(grids, entries, strict=True)]
    return np.array(s).swapaxes(1, 2).reshape(len(records), -1, 2, 2) if low <= high else None


def _outliers(records: list[Record]) -> list[tuple[int, float]]:
    """Take out the worst file and look again, since it also makes its neighbours look wrong."""
    s = _sampled(records)
    if s is None:
        return []
    bias = np.array([[record.get("ic")[0], max(record.get("vce")[0], 0.01)] for record in records])
    left, found = np.arange(len(records)), list[tuple[int, float]]()
    while len(found) <= MOST_DROPPED * len(records):
        excess, distance = surprise(s[left], np.log(bias[left]))
        suspects = np.flatnonzero(excess > 1)
        if not len(suspects):
            return found
        # The culprit is the one whose absence leaves the rest in the best order.
        suspects = suspects[np.argsort(-excess[suspects])[:3]]
        rests = [np.delete(left, k) for k in suspects]
        worst = suspects[np.argmin([np.sum(surprise(s[rest], np.log(bias[rest]))[0] ** 2) for rest in rests])]
        found.append((int(left[worst]), float(distance[worst])))
        left = np.delete(left, worst)
    return []


def surprise(s: Complexes, position: Floats) -> tuple[Floats, Floats]:
    """Return each file's distance from where its neighbours put it: over what is allowed, and as it is."""
    excess, distance = np.full(len(s), np.inf), np.zeros(len(s))
    for along in (0, 1):
        for line in groups(position[:, 1 - along].round(2)):
            if len(np.unique(x := position[line, along].round(3))) >= 3:
                off, allowed = _along(s, line, x)
                closer = off / allowed < excess[line]
                excess[line[closer]], distance[line[closer]] = (off / allowed)[closer], off[closer]
    return np.where(np.isfinite(excess), excess, 0.0), distance


def _along(s: Complexes, line: Indices, x: Floats) -> tuple[Floats, Floats]:
    _, steps, step = np.unique(x, return_index=True, return_inverse=True)  # two files may claim one bias
    first, second = np.arange(len(steps)) - 1, np.arange(len(steps)) + 1
    first[0], second[0], first[-1], second[-1] = 1, 2, len(steps) - 3, len(steps) - 2
    first, second = steps[first[step]], steps[second[step]]
    share = (x - x[first]) / (x[second] - x[first])
    start, chord = s[line[first]], s[line[second]] - s[line[first]]
    scale = s_scale(start + chord / 2)[:, None]

    def size(difference: Complexes) -> Floats:
        return np.sqrt(np.mean(np.abs(difference / scale) ** 2, axis=(1, 2, 3)))

    beyond = np.maximum(np.maximum(-share, share - 1), 0.0)
    bend = np.where(beyond > 0, END_BEND * beyond, BEND)
    return size(s[line] - start - share[:, None, None, None] * chord), SCATTER * (1 + beyond) + bend * size(chord)
