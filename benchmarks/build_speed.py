"""Time the default build of one folder beside that of an earlier commit.

python benchmarks/build_speed.py FOLDER [COMMIT] [PAIRS]

The two take turns, since a shared machine's speed drifts. Memory is the largest sum over all of a build's processes,
with shared pages counted once, and is read in a separate run. Needs Linux and git.
"""

import compileall
import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
RELEASE = "c489ec7"


def start(source: Path, folder: Path, out: str) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "modelgen", "build", str(folder), "--out", out]
    quiet, own = subprocess.DEVNULL, os.environ | {"PYTHONPATH": str(source)}
    return subprocess.Popen(command, cwd=source, env=own, stdout=quiet, stderr=quiet)


def seconds(source: Path, folder: Path) -> float:
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        if status := start(source, folder, out).wait():
            sys.exit(f"The build in {source} ended with status {status}.")
        return time.perf_counter() - began


def megabytes(process: int) -> float:
    with contextlib.suppress(OSError, IndexError):
        own = int(Path(f"/proc/{process}/smaps_rollup").read_text().split("Pss:")[1].split()[0]) / 1024
        lists = Path(f"/proc/{process}/task").glob("*/children")
        return own + sum(megabytes(int(child)) for listed in lists for child in listed.read_text().split())
    return 0.0


def peak_memory(folder: Path) -> float:
    with tempfile.TemporaryDirectory() as out:
        build, peak = start(ROOT, folder, out), 0.0
        while build.poll() is None:
            peak = max(peak, megabytes(build.pid))
            time.sleep(0.05)
        return peak


def main(folder: str, commit: str = RELEASE, pairs: str = "5") -> None:
    data = Path(folder).resolve()
    with tempfile.TemporaryDirectory() as earlier:
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "x", "-C", earlier], input=archive, check=True)
        for source in (Path(earlier), ROOT):
            compileall.compile_dir(source / "modelgen", quiet=1)
        times = [(seconds(Path(earlier), data), seconds(ROOT, data)) for _ in range(int(pairs))]
    ratios = sorted(now / then for then, now in times)
    then, now = map(statistics.median, zip(*times, strict=True))
    print(f"{commit}: {then:.1f} s; now: {now:.1f} s and {peak_memory(data):.0f} MB")
    print(f"median ratio {statistics.median(ratios):.2f}, from {ratios[0]:.2f} to {ratios[-1]:.2f}")


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
