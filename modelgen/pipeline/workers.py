"""Run independent tasks on the machine's cores."""

import multiprocessing
import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from threadpoolctl import threadpool_limits

from modelgen.errors import InputError, SetupError

T = TypeVar("T")


def job_count(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be 1 or more, not {jobs}")
    return jobs or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def _single_threaded(task: Callable[[], T]) -> T:
    # The matrices are small, and one thread also keeps the sums in one order, so results repeat exactly.
    with threadpool_limits(1):
        return task()


def _end_with_parent() -> None:
    if sys.platform == "linux":
        import ctypes
        import signal

        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG


def run_tasks(tasks: Sequence[Callable[[], T]], jobs: int | None = None) -> list[T]:
    """Return the results in order. Put the longest task first."""
    count = min(job_count(jobs), len(tasks))
    if jobs is None and 1 < count == len(tasks) - 1:  # queued, the last task would run with the other cores idle
        count += 1
    if count <= 1 or sys.platform != "linux" or multiprocessing.current_process().daemon:
        return [_single_threaded(task) for task in tasks]
    with ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _end_with_parent) as pool:
        try:
            return list(pool.map(_single_threaded, tasks))
        except BrokenProcessPool:
            raise SetupError("a worker process was killed, perhaps for lack of memory; try --jobs 1") from None
