"""The simulators that can load a subcircuit, by the name of their dialect."""

from modelgen.simulators.bench import Bench
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.ngspice.bench import NgspiceBench
from modelgen.simulators.xyce.bench import XyceBench

BENCHES: dict[str, type[Bench]] = {bench.dialect: bench for bench in (NgspiceBench, XyceBench)}


def load(device: DeviceUnderTest | Bench, dialect: str = NgspiceBench.dialect) -> Bench:
    """Load a subcircuit, unless it is loaded already."""
    return device if isinstance(device, Bench) else BENCHES[dialect](device)
