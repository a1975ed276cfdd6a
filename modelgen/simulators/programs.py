"""Run another program with a time limit."""

import os
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from modelgen.errors import SetupError


def call(command: Sequence[str | Path], folder: str | Path, time_limit: float, remedy: str) -> tuple[int | None, str]:
    """Return a program's exit status, None if it ran out of time, and what it printed."""
    try:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "NO_COLOR": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    except OSError as error:
        raise SetupError(f"{Path(command[0]).name} did not start ({error.strerror}). {remedy}") from None
    try:
        printed = process.communicate(timeout=time_limit)[0]
        return process.returncode, printed.decode(errors="replace")
    except subprocess.TimeoutExpired as expired:
        return None, (expired.stdout or b"").decode(errors="replace")
    finally:
        if process.poll() is None:  # with its children: Xyce is often a script around mpirun
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()
            process.communicate()
