"""Find Xyce, run it on a netlist, and build its plugins."""

import os
import re
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from modelgen.errors import SetupError
from modelgen.simulators.jobs import Failure, NetlistError
from modelgen.simulators.programs import call

PROGRAM_VARIABLE = "MODELGEN_XYCE"
INSTALL = f"Put Xyce 7.9 or later on the PATH, or set {PROGRAM_VARIABLE} to the program's path."
PLUGIN_BUILDERS = ("buildxyceplugin", "buildxyceplugin.sh")
PLUGIN_TIME_LIMIT = 900.0
START_TIME = 20.0  # s, on top of each run's own limit
TABLE = "result.csv"  # the file that a netlist prints to
REFUSAL = re.compile(r"^Netlist error|There (was|were) .* MSG_ERROR", re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Run:
    rows: np.ndarray  # what was printed, without the header
    failure: Failure | None  # why the netlist did not run to its end
    log: str


def program() -> Path | None:
    """Return the Xyce that the variable names, or else the one on the PATH. An empty variable means none."""
    named = os.environ.get(PROGRAM_VARIABLE, "Xyce")
    found = shutil.which(named) if named else None
    if named and found is None and PROGRAM_VARIABLE in os.environ:
        raise SetupError(f"{PROGRAM_VARIABLE} names {named!r}, which is not a program")
    return Path(found).absolute() if found else None


def required() -> Path:
    if (found := program()) is None:
        raise SetupError(f"Xyce was not found. {INSTALL}")
    return found


def title() -> str:
    """Return the name and release, such as "Xyce 7.10"."""
    return _title(required())


@cache
def _title(path: Path) -> str:
    status, said = call([path, "-v"], tempfile.gettempdir(), START_TIME, INSTALL)
    if status != 0 or "Xyce" not in said:
        raise SetupError(f"{path} did not answer as Xyce does. {INSTALL}")
    release = re.search(r"\b\d+\.\d+\b", said)
    return f"Xyce {release[0]}" if release else "Xyce, development build"


def run(netlist: str, plugins: Sequence[Path] = (), time_limit: float = 60.0) -> Run:
    """Run a netlist that prints to `TABLE` in CSV."""
    with tempfile.TemporaryDirectory(prefix="modelgen-") as folder:
        Path(folder, "deck.cir").write_text(netlist, encoding="utf-8")
        failure, log = run_file(Path(folder, "deck.cir"), plugins, time_limit)
        return Run(read_table(Path(folder, TABLE)), failure, log)


def run_file(deck: Path, plugins: Sequence[Path] = (), time_limit: float = 60.0) -> tuple[Failure | None, str]:
    """Run a netlist in its own folder, and return why it stopped early and what Xyce printed."""
    loading = [word for plugin in plugins for word in ("-plugin", str(plugin.absolute()))]
    status, log = call([required(), "-quiet", *loading, deck.name], deck.parent, START_TIME + time_limit, INSTALL)
    if status and (refusal := REFUSAL.search(log)):
        said = [line.strip() for line in log[refusal.start() :].splitlines() if line.strip()][:6]
        raise NetlistError("\n  ".join(["Xyce did not load the circuit", *said]))
    if status is None:
        return Failure.TIME_LIMIT, log
    return (Failure.CRASH if status < 0 else Failure.NO_CONVERGENCE if status else None), log


def read_table(path: Path) -> np.ndarray:
    """Return the complete rows of numbers of a file that Xyce printed."""
    lines = path.read_text(errors="replace").splitlines() if path.is_file() else [""]
    rows = [re.split(r"[,\s]+", line.strip()) for line in lines[1:] if re.match(r"\s*[-+\d]", line)]
    rows = [row for row in rows if len(row) == len(rows[0])]
    return np.array(rows, dtype=float) if rows else np.empty((0, 0))


def plugin_builder() -> Path | None:
    """Return Xyce's script for plugins, if it and the ADMS compiler that it calls are installed."""
    beside = required().resolve().parent
    found = (shutil.which(name, path=f"{beside}{os.pathsep}{os.environ.get('PATH', '')}") for name in PLUGIN_BUILDERS)
    return next((Path(path) for path in found if path), None) if shutil.which("admsXml") else None


def _plugins_in(folder: Path) -> list[Path]:
    return [path for pattern in ("*.so", "*.dylib") for path in sorted(folder.glob(pattern))]


def build_plugin(source: str, module: str, folder: Path) -> Path:
    """Compile the text of a module in a folder of its own, unless that is done already, and return the plugin."""
    if built := _plugins_in(folder):
        return built[0]
    if (builder := plugin_builder()) is None:
        raise SetupError("Xyce's buildxyceplugin and admsXml are needed for a plugin, and were not both found")
    folder.mkdir(parents=True, exist_ok=True)
    Path(folder, f"{module}.va").write_text(source, encoding="utf-8")
    status, log = call([builder, "-o", module, f"{module}.va", "."], folder, PLUGIN_TIME_LIMIT, INSTALL)
    if status != 0 or not (built := _plugins_in(folder)):
        raise NetlistError(f"buildxyceplugin made no plugin of {module}.va:\n{log[-1500:]}")
    return built[0]
