"""Run ngspice through PySpice in a child process, so that a hang or a crash costs one analysis and no more.

>>> divider = "divider\\nv1 a 0 1\\nr1 a b 1\\nr2 b 0 1\\n.end"
>>> [result] = run(divider, [Job("op", ("v(b)",), commands=("alter v1 dc=3",))])
>>> result["v(b)"]
array([1.5])
"""

import atexit
import contextlib
import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from modelgen.errors import InputError, SetupError
from modelgen.simulators.jobs import Failure, Job, NetlistError, Result
from modelgen.simulators.ngspice.finding import LIBRARY_VARIABLE, ON_WINDOWS, System

FIRST_OSDI_0_4 = 44
INCLUDE = re.compile(r'^(\.include|\.lib) +"(.+)"( +\S+)? *$', re.IGNORECASE | re.MULTILINE)


def run(netlist: str, jobs: Sequence[Job], compiled: Sequence[Path] = (), mode: str | None = None) -> list[Result]:
    """Load `netlist` into a fresh simulator and return one result per job. Each analysis starts cold.

    Files are named as `include` writes them. `compiled` are OSDI modules, and `mode` a value of ngbehavior.
    A job that hangs or crashes is tried once in a fresh simulator.

    Raises
    ------
    NetlistError
        If ngspice does not accept the netlist.
    SetupError
        If its library is missing.
    """
    plain_jobs = [(tuple(job.commands), job.analysis, tuple(job.vectors), job.time_limit) for job in jobs]
    with tempfile.TemporaryDirectory(prefix="modelgen-") as folder:
        linked = INCLUDE.sub(lambda line: f"{line[1]} {_link(Path(line[2]), Path(folder))}{line[3] or ''}", netlist)
        setup = [f"osdi ./{_link(path, Path(folder))}" for path in compiled] + [f"set ngbehavior={mode}"] * bool(mode)
        (failure, _, log), outcomes = _server().ask((folder, (setup, linked), plain_jobs))
    if failure is not None:
        said = [line.strip() for line in log if line.strip() and not line.startswith("Note:")][:8]
        raise NetlistError("\n  ".join([f"ngspice did not load the circuit ({failure})", *said]))
    return [_result(*outcome) for outcome in outcomes]


def include(library: Path, section: str | None = None) -> str:
    """Return the netlist line that loads a file, or one section of it."""
    path = str(library.absolute())
    if not path.isprintable():
        raise InputError("the path holds a control character", repr(path))
    if section is None:
        return f'.include "{path}"'
    if not re.fullmatch(r"[\w.+-]+", section, re.ASCII):
        raise InputError(f"{section!r} is not the name of a section", library)
    return f'.lib "{path}" {section}'


def version() -> int:
    """Return the release of the library in use, such as 39."""
    return _server().version


def loads_compiled() -> bool:
    """Tell whether this ngspice has OSDI, in a release that reads what our OpenVAF writes."""
    if version() < FIRST_OSDI_0_4:
        return False
    [asked] = run("probe\nr1 a 0 1\n.end", [Job("osdi", ())])
    return not any("no such command" in line for line in asked.log)


def start() -> None:
    """Begin loading ngspice in the background, so that the first `run` need not wait for it."""
    _server()


def _link(path: Path, folder: Path) -> str:
    """Give a file a name that ngspice cannot misread: `.lib` splits paths at spaces, quoted or not."""
    path = path.absolute()
    if not path.is_file():
        raise NetlistError("no such file", path)
    alias = folder / f"d{len(list(folder.iterdir()))}"
    if re.fullmatch(r"[\w.+-]+", path.name, re.ASCII):
        alias.symlink_to(path.parent)
        return f"{alias.name}/{path.name}"
    alias.mkdir()
    for neighbour in path.parent.iterdir():  # the file may include these
        (alias / neighbour.name).symlink_to(neighbour)
    (alias / f"{folder.name}.lib".lower()).symlink_to(path)
    return f"{alias.name}/{folder.name}.lib".lower()


def _result(failure: str | None, raw: dict[str, tuple[bool, bytes]], log: list[str]) -> Result:
    if failure is not None:
        return Result(failure=Failure(failure), log=tuple(log))
    vectors = {name: np.frombuffer(data, complex if is_complex else float) for name, (is_complex, data) in raw.items()}
    if vectors and not np.isfinite(np.concatenate(list(vectors.values()))).all():
        return Result(failure=Failure.NOT_FINITE, log=tuple(log))
    return Result(vectors, log=tuple(log))


class _Server:
    """The parent's end of server.py, which leaves when its standard input closes."""

    def __init__(self, library: str | None) -> None:
        self.library, self.system = library, System.this()
        if self.system.platform == "win32":
            raise SetupError(ON_WINDOWS)
        self._version: int | None = None
        self._lock = threading.Lock()
        script = Path(__file__).with_name("server.py")
        self.process = subprocess.Popen(
            [sys.executable, "-P", script, *([library] if library else self.system.libraries)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )

    @property
    def version(self) -> int:
        with self._lock:
            if self._version is None:
                greeting = self._exchange(None)
                if isinstance(greeting, str):
                    self.close()
                    raise SetupError(f"ngspice's shared library did not load ({greeting}). {self.system.remedy}")
                self._version = int(greeting)
            return self._version

    def ask(self, request: object) -> Any:
        _ = self.version
        with self._lock:
            return self._exchange(request)

    def _exchange(self, request: object) -> Any:
        assert self.process.stdin is not None and self.process.stdout is not None
        try:
            if request is not None:
                data = pickle.dumps(request)
                self.process.stdin.write(len(data).to_bytes(8) + data)
                self.process.stdin.flush()
            return pickle.loads(self.process.stdout.read(int.from_bytes(self.process.stdout.read(8))))
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            self.close()
            raise SetupError(f"the process that holds ngspice ended unexpectedly. {self.system.remedy}") from None
        except BaseException:  # an interrupt: the reply still to come would be taken for the next one
            self.close()
            raise

    def close(self) -> None:
        if self.process.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            with contextlib.suppress(OSError):
                assert pipe is not None
                pipe.close()


_servers: dict[tuple[int, str | None], _Server] = {}  # by process too: a forked worker must not share its parent's
_servers_lock = threading.Lock()


def _server() -> _Server:
    key = (os.getpid(), os.environ.get(LIBRARY_VARIABLE) or None)
    with _servers_lock:
        if key not in _servers or _servers[key].process.poll() is not None:
            _servers[key] = _Server(key[1])
        return _servers[key]


@atexit.register
def _close_servers() -> None:
    for (owner, _), server in _servers.items():
        if owner == os.getpid():
            server.close()
