"""One transistor with numeric parameter values, and the bias points at which it is solved."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from modelgen.engine.graph import Graph, graph_of
from modelgen.formulas import package
from modelgen.formulas.parameter import Model
from modelgen.measurements.dataset import Drive, ProbeResistance, Sweep
from modelgen.physics import Floats, Indices, Mask

DRIVES = (Drive.VBE, Drive.IB, Drive.IC)


@dataclass(frozen=True)
class BiasPoints:
    """Bias points, each array of length N. What is not forced serves as a first guess, and may be NaN."""

    drive: Indices  # into DRIVES
    vbe: Floats
    vce: Floats
    vse: Floats
    ib: Floats
    ic: Floats
    temperature: Floats

    def __len__(self) -> int:
        return len(self.vce)

    def __getitem__(self, points: Mask | Indices | slice) -> "BiasPoints":
        return BiasPoints(*(getattr(self, field.name)[points] for field in fields(self)))

    @staticmethod
    def of(sweep: Sweep, probe: ProbeResistance | None = None) -> "BiasPoints":
        """Return a sweep's biases at the transistor: less the drop that its measured currents cause in `probe`."""
        probe = probe or ProbeResistance()
        ib, ic = np.nan_to_num(sweep.ib), np.nan_to_num(sweep.ic)
        emitter = (ib + ic) * probe.emitter
        return BiasPoints(
            np.full(len(sweep), DRIVES.index(sweep.drive)),
            sweep.vbe - ib * probe.base - emitter,
            sweep.vce - ic * probe.collector - emitter,
            np.nan_to_num(sweep.vse) - emitter,
            sweep.ib,
            sweep.ic,
            np.full(len(sweep), sweep.temperature),
        )

    @staticmethod
    def join(parts: Sequence["BiasPoints"]) -> "BiasPoints":
        columns = (np.concatenate([[], *(getattr(part, field.name) for part in parts)]) for field in fields(BiasPoints))
        return BiasPoints(next(columns).astype(np.int64), *columns)


@dataclass(frozen=True)
class Circuit:
    graph: Graph
    values: Floats  # in the order of graph.parameters
    tnom: float
    model: Model

    @staticmethod
    def of(model: Model, values: Mapping[str, float], tnom: float, varied: Iterable[str] = ()) -> "Circuit":
        """Compile `model`, leaving out whatever the zeros among `values` switch off, unless they are `varied`."""
        model = package.as_valued(model, values)
        zeros = frozenset(row.name for row in model.table if values[row.name] == 0) - set(varied)
        graph = graph_of(model, zeros)
        return Circuit(graph, np.array([values[name] for name in graph.parameters], dtype=float), tnom, model)

    @cached_property
    def package(self) -> dict[str, float]:
        """The package's elements that are present; none for a bare die."""
        return {n: value for n, value in zip(self.graph.parameters, self.values, strict=True) if n in package.NAMES}

    def inputs(self, unknowns: Floats, biases: BiasPoints) -> Floats:
        return np.column_stack([unknowns, biases.vse, biases.temperature, np.full(len(biases), self.tnom)])
