"""Run independent tasks on the machine's cores."""

import ctypes
import gc
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Protocol, TypeVar

from threadpoolctl import threadpool_limits

from modelgen.errors import InputError, SetupError

T = TypeVar("T")
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # of glibc


def job_count(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be 1 or more, not {jobs}")
    return jobs or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def _single_threaded(task: Callable[[], T]) -> T:
    # The matrices are small, and one thread also keeps the sums in one order, so results repeat exactly.
    with threadpool_limits(1):
        return task()


def _prepare_worker() -> None:
    gc.freeze()  # a collection would copy every page of the parent's that it visits
    library = ctypes.CDLL(None)
    library.prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG: end with the parent
    if hasattr(library, "mallopt"):  # or each large array of a fit is returned to the system, and faulted in again
        library.mallopt(M_MMAP_THRESHOLD, 32 << 20)
        library.mallopt(M_TRIM_THRESHOLD, 64 << 20)


class Submit(Protocol):
    def __call__(self, task: Callable[[], T]) -> Future[T]: ...


def _at_once(task: Callable[[], T]) -> Future[T]:
    future: Future[T] = Future()
    future.set_result(_single_threaded(task))
    return future


@contextmanager
def workers(count: int) -> Iterator[Submit]:
    """Yield a function that queues a task for `count` processes. Tasks start in the order given."""
    if count <= 1 or sys.platform != "linux" or multiprocessing.current_process().daemon:
        yield _at_once
        return
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _prepare_worker)
    try:
        yield lambda task: pool.submit(_single_threaded, task)
    except BrokenProcessPool:
        raise SetupError("a worker process was killed, perhaps for lack of memory; try --jobs 1") from None
    finally:
        pool.shutdown(cancel_futures=True)


def run_tasks(tasks: Sequence[Callable[[], T]], jobs: int | None = None) -> list[T]:
    """Return the results in order. Put the longest task first."""
    with workers(min(job_count(jobs), len(tasks))) as submit:
        return [future.result() for future in [submit(task) for task in tasks]]
