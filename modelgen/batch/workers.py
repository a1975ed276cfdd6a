"""Run tasks in child processes, here or on a Dask cluster, so that a crash costs one task.

Dask workers use children too: their threads could not share the engine's compiled graphs.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from typing import Any

from modelgen.errors import SetupError
from modelgen.version import __version__

CONNECT_TIME = 15.0  # s
Task = Callable[[], Any]


@dataclass(frozen=True)
class Failure:
    cause: str


Runner = Callable[[Mapping[str, Task]], Iterator[tuple[str, Any]]]  # yields results or failures as they come


class Children:
    """As many children as there are tasks under way. They are kept between tasks, with all that they have loaded."""

    def __init__(self) -> None:
        self._idle: list[subprocess.Popen[bytes]] = []
        self._busy: set[subprocess.Popen[bytes]] = set()
        self._lock, self._closed = threading.Lock(), False

    def run(self, task: Task) -> Any:
        request = pickle.dumps(task)
        with self._lock:
            if self._closed:
                return Failure("the batch was interrupted")
            while self._idle and self._idle[-1].poll() is not None:
                _end(self._idle.pop())
            child = self._idle.pop() if self._idle else _start()
            self._busy.add(child)
        assert child.stdin is not None and child.stdout is not None
        try:
            child.stdin.write(len(request).to_bytes(8) + request)
            child.stdin.flush()
            done, result = pickle.loads(child.stdout.read(int.from_bytes(child.stdout.read(8))))
        except (EOFError, OSError, pickle.UnpicklingError):
            done, result = False, _cause_of_death(_end(child))
        with self._lock:
            self._busy.remove(child)
            self._idle.append(child)
        return result if done else Failure(result)

    def release_idle(self) -> None:
        with self._lock:
            while self._idle:
                _end(self._idle.pop())

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for child in self._busy:
                child.kill()


def _start() -> subprocess.Popen[bytes]:
    single = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "modelgen.batch.child"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | single | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        process_group=0,  # an interrupt goes to the parent alone; a new session would also escape `nice`
    )


def _end(child: subprocess.Popen[bytes]) -> int:
    for pipe in filter(None, (child.stdin, child.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()
    return child.wait()


def _cause_of_death(status: int) -> str:
    if status == -signal.SIGKILL:
        return "its process was killed, perhaps for lack of memory"
    return f"its process ended with {f'signal {-status}' if status < 0 else f'status {status}'}"


@contextlib.contextmanager
def local_runner(jobs: int) -> Iterator[Runner]:
    children, threads = Children(), ThreadPoolExecutor(jobs)

    def run(tasks: Mapping[str, Task]) -> Iterator[tuple[str, Any]]:
        futures = {threads.submit(children.run, task): name for name, task in tasks.items()}
        for future in as_completed(futures):
            yield futures[future], future.result()

    try:
        yield run
    finally:
        children.close()
        threads.shutdown(cancel_futures=True)
        children.release_idle()


_on_this_worker = Children()


def _run_on_worker(task: bytes, version: str) -> Any:
    if version != __version__:
        return Failure(f"the worker has modelgen {__version__}, not {version}")
    return _on_this_worker.run(pickle.loads(task))


def _release_on_worker() -> None:
    _on_this_worker.release_idle()


@contextlib.contextmanager
def dask_runner(address: str, progress: Callable[[str], None]) -> Iterator[Runner]:
    try:
        import distributed
    except ImportError:
        raise SetupError("a cluster needs Dask: pip install 'modelgen[dask]'") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_TIME, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SetupError(f"no Dask scheduler answers at {address}: {error}") from None

    def run(tasks: Mapping[str, Task]) -> Iterator[tuple[str, Any]]:
        futures = {
            client.submit(_run_on_worker, pickle.dumps(task), __version__, pure=False): name
            for name, task in tasks.items()
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                result = future.result()
            except Exception as error:  # Dask has already tried other workers
                result = Failure(f"the cluster lost it, {type(error).__name__}: {error}")
            yield futures[future], result

    with client:
        threads = sum(client.nthreads().values())
        progress(f"The cluster runs {threads} at once" if threads else "Waiting for the cluster to get a worker")
        yield run
        with contextlib.suppress(OSError):
            client.run(_release_on_worker, on_error="ignore")
