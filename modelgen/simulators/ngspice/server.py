"""The process that holds ngspice. `session` runs this file as a script.

It imports PySpice and loads the library once, then forks for each netlist. Every netlist so meets a simulator that
has never run, and a crash or a hang is replaced in milliseconds. Requests and replies are pickles of built-in
types on standard input and output.
"""

import ctypes
import gc
import os
import pickle
import re
import resource
import signal
import sys
from collections.abc import Iterator
from typing import Any, BinaryIO

LOAD_TIME_LIMIT = 60.0  # s; a foundry library can be large
WALL_FACTOR = 30  # limits count processor time, so a busy machine fails nothing; this catches a blocked process
TIMEOUTS_TO_GIVE_UP = 12
KEPT_LINES = 40
ERROR = re.compile(r"\s*(fatal )?error\b|.*\b(no such (device|parameter|command)|unknown subckt)", re.IGNORECASE)
PROBE = re.compile(r"(\w+\.)?([vi])\((.*)\)")
ABORTED = re.compile(r"simulation(\(s\))? (aborted|interrupted)|timestep too small", re.IGNORECASE)
BEYOND_REPAIR = "cannot recover and awaits"

Job = tuple[tuple[str, ...], str, tuple[str, ...], float]  # commands, analysis, vectors, time limit
Netlist = tuple[list[str], str]  # the commands that come before loading, and the text
Outcome = tuple[str | None, dict[str, tuple[bool, bytes]], list[str]]  # failure, (is complex, data) by name, log


def open_simulator(candidates: list[str]) -> Any:
    """Load the first library of `candidates` that opens."""
    from PySpice.Spice.NgSpice.Shared import NgSpiceShared, ffi

    class Simulator(NgSpiceShared):
        """PySpice takes any line on stderr for an error, notes on gmin stepping too. This only collects them."""

        library_path = first_loadable(candidates)

        @staticmethod
        def _send_char(message: Any, _id: int, handle: Any) -> int:
            self = ffi.from_handle(handle)
            stream, _, line = ffi.string(message).decode(errors="replace").partition(" ")
            if stream != "stderr":
                self._stdout.append(line)
            elif len(self._stderr) < 10_000:
                self._stderr.append(line)
            return 0

        @staticmethod
        def _send_stat(_message: Any, _id: int, _handle: Any) -> int:
            return 0

        def vector(self, name: str) -> tuple[bool, bytes] | None:
            info = self._ngspice_shared.ngGet_Vec_Info(plain_name(name).encode())
            if info == ffi.NULL or info.v_length == 0:
                return None
            if info.v_compdata == ffi.NULL:
                return False, ffi.buffer(info.v_realdata, 8 * info.v_length)[:]
            return True, ffi.buffer(info.v_compdata, 16 * info.v_length)[:]

    simulator = Simulator()
    simulator.exec_command("set num_threads=1")
    for c_type in ("char[]", "char *[]"):  # loading a circuit needs them, and each fork would parse them anew
        ffi.typeof(c_type)
    return simulator


def first_loadable(candidates: list[str]) -> str:
    errors = []
    for candidate in candidates:
        try:
            ctypes.CDLL(candidate).ngSpice_Init  # noqa: B018
        except (OSError, AttributeError) as error:
            errors.append(str(error))
        else:
            return candidate
    raise OSError(errors[0])


def plain_name(name: str) -> str:
    """Turn v(node) and i(source), with or without a plot in front, into the names that ngspice stores."""
    match = PROBE.fullmatch(name.lower())
    if match is None:
        return name.lower()
    return f"{match[1] or ''}{match[3]}{'#branch' if match[2] == 'i' else ''}"


def limit_time(seconds: float) -> None:
    """Have the kernel end this process, which works however stuck ngspice is and even if modelgen was killed."""
    signal.setitimer(signal.ITIMER_PROF, seconds)
    signal.setitimer(signal.ITIMER_REAL, WALL_FACTOR * seconds)


def command(simulator: Any, text: str) -> list[str]:
    """Run one command and return what it wrote to stderr."""
    try:
        simulator.exec_command(text, join_lines=False)
    except (NameError, ValueError) as error:  # PySpice derives its errors from NameError
        return [*simulator._stderr, f"Error: {error}"]
    return list(simulator._stderr)


def load(simulator: Any, netlist: Netlist) -> Outcome:
    limit_time(LOAD_TIME_LIMIT)
    for text in netlist[0]:
        command(simulator, text)
    try:
        simulator.load_circuit(netlist[1])
        refused = False
    except NameError:
        refused = True
    log = [*simulator._stderr, *(line for line in simulator._stdout if "error" in line.lower())]
    if not refused:
        # An unknown card parameter is reported as an error too, so ask whether a circuit came of it.
        refused = any(ERROR.match(line) for line in command(simulator, "option"))
    return ("refused" if refused else None), {}, log[:KEPT_LINES]


def run_job(simulator: Any, job: Job) -> Outcome:
    commands, analysis, names, seconds = job
    limit_time(seconds)
    log = [line for text in commands for line in command(simulator, text)]
    if any(ERROR.match(line) for line in log):
        return "refused", {}, log[-KEPT_LINES:]
    log += command(simulator, analysis)
    if any(BEYOND_REPAIR in line for line in log):  # as in a second analysis of HICUM in ngspice 39
        os._exit(1)  # a crash, so the job is tried again in a fresh simulator
    if not names:
        return None, {}, [*log, *simulator._stdout]
    aborted = any(ABORTED.search(line) for line in log)
    vectors = {} if aborted else {name: simulator.vector(name) for name in names}
    command(simulator, "destroy all")
    if aborted:
        return "no convergence", {}, log[-KEPT_LINES:]
    if missing := [name for name, vector in vectors.items() if vector is None]:
        return "refused", {}, [*log[-KEPT_LINES:], f"Error: no vector {', '.join(missing)}"]
    return None, vectors, log[-KEPT_LINES:]


def run_in_fork(
    simulator: Any, folder: str, netlist: Netlist, earlier: list[Job], jobs: list[Job]
) -> Iterator[Outcome]:
    """Yield the outcome of loading, then of each job. If the process dies, the last outcome says how."""
    read_end, write_end = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            os.close(read_end)
            os.chdir(folder)
            with os.fdopen(write_end, "wb") as pipe:
                send(pipe, loaded := load(simulator, netlist))
                if loaded[0] is None:
                    for text in {text.partition("=")[0]: text for job in earlier for text in job[0]}.values():
                        command(simulator, text)
                    done: tuple[str, ...] = ()
                    for commands, *rest in jobs:
                        # Along a sweep most sources keep their value, and each command has its price.
                        fresh = tuple(text for text in commands if not (text.startswith("alter ") and text in done))
                        send(pipe, outcome := run_job(simulator, (fresh, *rest)))  # type: ignore[arg-type]
                        done = commands if outcome[0] is None else ()
        finally:
            os._exit(0)
    os.close(write_end)
    outcomes = []
    with os.fdopen(read_end, "rb") as replies:
        data = replies.read()  # in one piece: waking for each job would cost more than the job
    status = os.waitpid(child, 0)[1]
    start = 0
    while start + 8 <= len(data) and (end := start + 8 + int.from_bytes(data[start : start + 8])) <= len(data):
        outcomes.append(pickle.loads(data[start + 8 : end]))
        start = end
    yield from outcomes
    if len(outcomes) <= len(jobs):
        ended_by = os.WTERMSIG(status) if os.WIFSIGNALED(status) else None
        if ended_by in (signal.SIGPROF, signal.SIGALRM):
            yield "time limit", {}, []
        else:
            yield "crash", {}, [signal.strsignal(ended_by) or ""] if ended_by else []


def run_deck(simulator: Any, folder: str, netlist: Netlist, jobs: list[Job]) -> tuple[Outcome, list[Outcome]]:
    """Run every job. One that kills a used simulator is tried again as the first job of a new one."""
    done: list[Outcome] = []
    while True:
        loaded, *outcomes = run_in_fork(simulator, folder, netlist, jobs[: len(done)], jobs[len(done) :])
        if loaded[0] is not None:
            return loaded, []
        if len(outcomes) > 1 and outcomes[-1][0] in ("time limit", "crash"):
            outcomes.pop()
        done += outcomes
        if sum(outcome[0] == "time limit" for outcome in done) >= TIMEOUTS_TO_GIVE_UP:
            reason = f"given up after {TIMEOUTS_TO_GIVE_UP} other analyses ran out of time"
            done += [("not run", {}, [reason])] * (len(jobs) - len(done))
        if len(done) == len(jobs):
            return loaded, done


def send(pipe: BinaryIO, message: object) -> None:
    data = pickle.dumps(message)
    pipe.write(len(data).to_bytes(8) + data)
    pipe.flush()


def serve(candidates: list[str]) -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):  # parts of ngspice print, or prompt, behind the callbacks' back
        os.dup2(nowhere, stream)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        simulator = open_simulator(candidates)
    except Exception as error:
        send(replies, f"{error}")
        return
    gc.freeze()  # a collection in a fork would copy every page that it visits
    send(replies, simulator.ngspice_version or 0)
    while size := requests.read(8):
        send(replies, run_deck(simulator, *pickle.loads(requests.read(int.from_bytes(size)))))


if __name__ == "__main__":
    serve(sys.argv[1:])
    os._exit(0)
