"""The small-signal circuit at one bias, as a SPICE subcircuit and as a Touchstone file."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from modelgen.emit.rendering import render
from modelgen.errors import ExtractionError
from modelgen.physics import Z0, Complexes, Floats
from modelgen.version import __version__

LARGEST_RESISTANCE = 1e12  # ohm; a smaller conductance is left out


def _number(value: float) -> str:
    return f"{value:.8e}"


def _comments(remarks: Sequence[str]) -> list[str]:
    """Keep each remark on one line of ASCII, whatever a file name holds."""
    return [remark.encode("unicode_escape").decode("ascii") for remark in remarks]


def linear_subcircuit(name: str, values: Mapping[str, float], remarks: Sequence[str] = ()) -> str:
    """Return a subcircuit with pins c b e s. An element of zero is left out, and a negative one is written as it is."""
    if undetermined := [element for element, value in values.items() if not math.isfinite(value)]:
        raise ExtractionError(f"the data at this bias does not determine {', '.join(undetermined)}; choose another")
    parts: list[tuple[str, str, str, str]] = []

    def series(element: str, start: str, end: str) -> str:
        """Add an element, and return the node at its far end."""
        if not values.get(element):
            return start
        parts.append((element, start, end, _number(values[element])))
        return end

    def shunt(element: str, first: str, second: str) -> None:
        value = values.get(element, 0.0)
        if element.startswith("g"):
            element, value = "r" + element[1:], 1 / value if abs(value) * LARGEST_RESISTANCE > 1 else 0.0
        if value and first != second:
            parts.append((element, first, second, _number(value)))

    outer_base, emitter, collector = (series("r" + t, series("l" + t, t, t + "l"), t + "x") for t in "bec")
    base, bulk = series("rbi", outer_base, "bi"), series("rsub", "s", "sub")
    for elements, first, second in (
        (("cpc",), "c", "e"),
        (("csub1",), collector, bulk),
        (("csub2",), bulk, "s"),
        (("cbcx",), outer_base, collector),
        (("cbi",), outer_base, base),
        (("cbe", "gbe"), base, emitter),
        (("cbci", "gbci"), base, collector),
        (("cce", "gce"), collector, emitter),
    ):
        for element in elements:
            shunt(element, first, second)
    gm0, tau1, tau2 = (values.get(element, 0.0) for element in ("gm0", "tau1", "tau2"))
    return render(
        "ngspice/linear_circuit.lib.j2",
        name=name,
        version=__version__,
        remarks=_comments(remarks),
        parts=parts,
        base=base,
        emitter=emitter,
        collector=collector,
        gm0=gm0 and _number(gm0),
        tau1=tau1 and _number(abs(tau1)),
        advance=tau1 < 0,
        tau2=tau2 and _number(tau2),
    )


def touchstone(frequency: Floats, s: Complexes, remarks: Sequence[str] = ()) -> str:
    """Return a version 1 two-port file. Port 1 is the base and port 2 the collector."""
    columns = np.ascontiguousarray(np.swapaxes(s, 1, 2)).reshape(len(frequency), 4).view(np.float64)
    rows = (" ".join([f"{f:.12g}", *map(_number, row)]) for f, row in zip(frequency, columns, strict=True))
    heading = [f"! {line}" for line in _comments(remarks)]
    return "\n".join([*heading, f"# Hz S RI R {Z0:g}", *rows, ""])
