"""A subcircuit in Xyce."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from modelgen.errors import InputError
from modelgen.measurements.twoport import y_to_s
from modelgen.physics import Floats, Indices
from modelgen.simulators.bench import FIRST, Bench
from modelgen.simulators.biases import Biases
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.frequency_grid import FrequencyGrid
from modelgen.simulators.jobs import Failure, Job, NoSubcircuitError, Result
from modelgen.simulators.solution import SimulatedSweep
from modelgen.simulators.two_port import RISE_LIMITS, TwoPort
from modelgen.simulators.xyce import session

SHORT_CONDUCTANCE = 1e4  # S, of a bypass capacitor at the lowest frequency
INCLUDED = re.compile(r"""^\.(?:inc(?:lude)?|lib)\s+(?:"([^"]+)"|'([^']+)'|(\S+))""", re.IGNORECASE | re.MULTILINE)


def _include(library: Path, section: str | None = None) -> str:
    path = str(library.absolute())
    if not path.isprintable() or '"' in path:
        raise InputError("Xyce cannot read a path with a quote or a control character", repr(path))
    return f'.include "{path}"' if section is None else f'.lib "{path}" {section}'


def _header(library: Path, subcircuit: str, seen: frozenset[Path] = frozenset()) -> str | None:
    """Return what follows the subcircuit's name on its line, in the library or a file that it includes."""
    text = re.sub(r"\n\s*\+", " ", re.sub(r";.*", "", library.read_text(encoding="utf-8", errors="replace")))
    if found := re.search(rf"^\.subckt\s+{re.escape(subcircuit)}\s(.*)", text, re.IGNORECASE | re.MULTILINE):
        return found[1].lower()
    others = ((library.parent / "".join(names)).resolve() for names in INCLUDED.findall(text))
    headers = (_header(path, subcircuit, seen | {path}) for path in others if path.is_file() and path not in seen)
    return next(filter(None, headers), None)


class XyceBench(Bench):
    dialect = "xyce"

    def __init__(self, device: DeviceUnderTest) -> None:
        super().__init__(device)
        self.simulator = session.title()
        if (header := _header(device.library, device.subcircuit)) is None:
            raise NoSubcircuitError(f"there is no subcircuit {device.subcircuit}", device.library)
        self.pins = len(re.split(r"params:|\w+\s*=", header)[0].split())
        if self.pins not in (3, 4, 5):
            raise InputError(f"{device.subcircuit} must have the pins c b e s", device.library)
        self.parameters = frozenset(re.findall(r"(\w+)\s*=", header))
        self._refuse_unknown_parameters()
        self.rise_node = f"{FIRST}_rise" if self.pins == 5 else None

    def include(self, device: DeviceUnderTest) -> str:
        return _include(device.library, device.section)

    def run(
        self, template: str, temperature: float, jobs: Sequence[Job], steady: bool = False, **context: Any
    ) -> list[Result]:
        body = re.sub(r"(?m)^\.(tran|dc|ac|op|print|end)\b.*\n?", "", self.render(template, temperature, **context))
        return [self._analyse(body, job) for job in jobs]

    def _analyse(self, body: str, job: Job) -> Result:
        kind, *arguments = job.analysis.split()
        names = [name for name in job.vectors if name not in ("time", "frequency")]
        analysis = [".op", f".print dc file={session.TABLE} format=csv precision=12 {' '.join(names)}"]
        if kind != "op":
            analysis = [f".{job.analysis}", analysis[1].replace("print dc", f"print {kind}")]
        run = session.run("\n".join([body, *analysis, ".end", ""]), self.device.compiled, 10 * job.time_limit)
        expected = round((float(arguments[2]) - float(arguments[1])) / float(arguments[3])) + 1 if kind == "dc" else 1
        if run.failure or len(run.rows) < expected:
            return Result(failure=run.failure or Failure.NO_CONVERGENCE, log=tuple(run.log.splitlines()[-40:]))
        if not np.isfinite(run.rows).all():
            return Result(failure=Failure.NOT_FINITE)
        columns = run.rows.T
        values = columns[1::2] + 1j * columns[2::2] if kind == "ac" else columns[-len(names) :]
        return Result({"time": columns[0], "frequency": columns[0]} | dict(zip(names, values, strict=True)))

    def solve(self, port: TwoPort, biases: Biases, frequency: Floats | None) -> SimulatedSweep:
        solution, failures = SimulatedSweep.blank(len(biases), frequency), {}
        points = self._stepped(port, biases, np.arange(len(biases)), None)
        for k, rows in points.items():
            if isinstance(rows, Failure):
                failures[k] = str(rows)
                continue
            vbe, ib, ic, rise = rows[0]
            solution.vbe[k], solution.ic[k] = port.sign * vbe, -port.sign * port.copies * ic
            solution.ib[k] = biases.value[k] if biases.forced == "ib" else -port.sign * port.copies * ib
            solution.rise[k] = rise if self.rise_node else np.nan
            if not RISE_LIMITS[0] < rise < RISE_LIMITS[1]:
                failures[k] = "thermal runaway"
        if frequency is not None and solution.s is not None:
            grid = FrequencyGrid.covering(frequency)
            for k, rows in self._stepped(port, biases, np.setdiff1d(list(points), list(failures)), grid).items():
                if isinstance(rows, Failure):
                    failures[k] = f"{rows} in AC"
                else:
                    y = -port.copies * (rows[:, 1::2] + 1j * rows[:, 2::2]).reshape(1, -1, 2, 2)
                    solution.s[k] = grid.resample(rows[:, 0], y_to_s(y), frequency)[0]
        return solution.without(failures)

    def _stepped(
        self, port: TwoPort, biases: Biases, points: Indices, grid: FrequencyGrid | None
    ) -> dict[int, Floats | Failure]:
        """Return each point's printed rows. Where Xyce gives up at one, a new run goes on behind it."""
        found: dict[int, Floats | Failure] = {}
        base = port.sign * biases.value / (1 if biases.forced == "vbe" else port.copies)
        while left := [int(k) for k in points if k not in found]:
            netlist = self.render(
                "xyce/two_port",
                biases.temperature,
                drive=biases.forced,
                port=port,
                probe=port.probe.per_copy(port.copies),
                fixture=port.fixture and _include(port.fixture.library),
                points=[(k, base[k], port.sign * biases.vce[k], port.sign * biases.vse[k]) for k in left],
                grid=grid,
                short=grid and SHORT_CONDUCTANCE / (2 * np.pi * grid.start),
                rise=self.rise_node,
                table=session.TABLE,
            )
            run = session.run(netlist, self.device.compiled, port.time_limit * len(left))
            # The last column numbers the point.
            printed = {k: run.rows[run.rows[:, -1].round() == k, :-1] for k in left if len(run.rows)}
            full = max((len(rows) for rows in printed.values()), default=0)
            found |= {k: rows for k, rows in printed.items() if len(rows) == full and np.isfinite(rows).all()}
            reached = max((k for k in left if k in found), default=-1)
            lost = [k for k in left if k not in found and (k < reached or not run.failure)]
            lost += [k for k in left if k > reached][:1]
            found |= dict.fromkeys(lost, run.failure or Failure.NO_CONVERGENCE)
        return found
