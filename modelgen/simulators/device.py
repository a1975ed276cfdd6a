"""Which subcircuit to simulate. Every name is checked here, so that none can add a line to a netlist."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from modelgen.errors import InputError

NAME = re.compile(r"\w[\w.+-]*", re.ASCII)
PARAMETER = re.compile(r"[A-Za-z_]\w*", re.ASCII)
NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)(meg|[tgkmunpf])?", re.IGNORECASE | re.ASCII)
SUFFIXES = {"t": 1e12, "g": 1e9, "meg": 1e6, "k": 1e3, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}


@dataclass(frozen=True)
class DeviceUnderTest:
    """A subcircuit with pins ``c b e s``. One without ``s`` is taken too, and a fifth pin is its temperature rise."""

    library: Path
    subcircuit: str
    section: str | None = None
    params: Mapping[str, float] = field(default_factory=dict)  # instance parameters
    thermal_subcircuit: str | None = None  # the same device, with a fifth pin that carries its temperature rise
    compiled: tuple[Path, ...] = ()  # Verilog-A that the library needs: OSDI modules, or a plugin of Xyce

    def __post_init__(self) -> None:
        object.__setattr__(self, "library", Path(self.library))
        for name in (self.subcircuit, self.section, self.thermal_subcircuit):
            if name is not None and not NAME.fullmatch(name):
                raise InputError(f"{name!r} is not the name of a subcircuit or section", self.library)
        for name, value in self.params.items():
            if not PARAMETER.fullmatch(name) or not math.isfinite(value):
                raise InputError(f"{name!r} = {value!r} is not an instance parameter with a finite value")
        object.__setattr__(self, "params", {name.lower(): float(value) for name, value in self.params.items()})

    @property
    def call(self) -> str:
        """What follows the nodes on an instance line."""
        return " ".join([self.subcircuit, *(f"{name}={value:.12g}" for name, value in self.params.items())])

    def with_params(self, **params: float) -> "DeviceUnderTest":
        return replace(self, params={**self.params, **params})


def parse_params(text: str) -> dict[str, float]:
    """Read instance parameters as a netlist writes them, such as ``nx=8 le=0.9u``."""
    params = {}
    for item in re.sub(r"\s*=\s*", "=", text).replace(",", " ").split():
        name, _, value = item.partition("=")
        number = NUMBER.fullmatch(value)
        if not PARAMETER.fullmatch(name) or number is None:
            raise InputError(f"{item!r} is not an instance parameter: write NAME=NUMBER, such as nx=8 or le=0.9u")
        params[name.lower()] = float(number[1]) * SUFFIXES.get((number[2] or "").lower(), 1.0)
    return params
