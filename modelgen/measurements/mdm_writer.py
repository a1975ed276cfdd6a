"""Save sweeps and dummies as IC-CAP .mdm text."""

from collections.abc import Mapping

import numpy as np

from modelgen.measurements.dataset import Drive, Dummy, Kind, Polarity, Sweep
from modelgen.measurements.record import groups
from modelgen.physics import ZERO_CELSIUS, Complexes, Floats

PORTS = ((1, 1), (1, 2), (2, 1), (2, 2))
Block = tuple[dict[str, float], dict[str, Floats]]  # its fixed variables and its columns


def format_mdm(
    data: Sweep | Dummy, remarks: str | Mapping[str, str] = "", *, raw: bool = False, polarity: Polarity = "npn"
) -> str:
    """Return the text of one file, with the emitter grounded.

    Parameters
    ----------
    remarks
        Header values by key, or one text that is saved as REMARKS.
    raw
        Whether a sweep's S-parameters still include pads and leads. They are saved as `S` if so, else as `S_deemb`.
    polarity
        For "pnp" the mirrored signs of the sweep are restored.
    """
    values = {"REMARKS": remarks} if isinstance(remarks, str) else dict(remarks)
    if isinstance(data, Dummy):
        inputs = [_source(name, "CON 0") for name in ("vb", "vc")] + [f"freq F {_list(1, data.frequency)}"]
        block = ({"vb": 0.0, "vc": 0.0}, {"freq": data.frequency} | _matrix("S", data.s))
        return _text(inputs, ["S S B C GROUND NWA M"], values, [block])
    if data.drive is Drive.IC or not len(data):
        raise ValueError("an .mdm file needs at least one point, with Vbe or Ib forced")
    sign = -1.0 if polarity == "pnp" else 1.0
    named = {"vb": data.vbe, "vc": data.vce, "vs": data.vse, "ib": data.ib, "ic": data.ic, "ie": data.ie}
    columns = {n: sign * c + 0.0 for n, c in named.items() if c is not None and np.isfinite(c).all()}
    columns["ve"] = np.zeros(len(data))
    base = "ib" if data.drive is Drive.IB else "vb"
    sources = [name for name in (base, "vc", "ve", "vs") if name in columns]
    outputs = [f"{n} {n[0].upper()} {n[1].upper()} GROUND SMU_{n[1].upper()} M" for n in columns if n not in sources]
    if data.s is None:
        inputs, blocks = _dc(data, columns, sources)
    else:
        matrix = "S" if raw else "S_deemb"
        inputs, blocks = _rf(data, columns, sources, matrix)
        outputs.append(f"{matrix} S B C GROUND NWA M")
    celsius = round(data.temperature - ZERO_CELSIUS, 6)
    return _text(inputs, outputs, values | {"TEMP": f"{celsius:g}" if celsius < 200 else f"{celsius:g} C"}, blocks)


def _dc(sweep: Sweep, columns: dict[str, Floats], sources: list[str]) -> tuple[list[str], list[Block]]:
    """One block per curve. The header lists the shortest curve's steps; the blocks hold every value."""
    curves = groups(sweep.curve)
    shortest = min(curves, key=len)
    on_collector = sweep.kind in (Kind.OUTPUT, Kind.REVERSE_OUTPUT)
    on_collector |= all(np.ptp(columns[sources[0]][points]) == 0 for points in curves)
    inner = "vc" if on_collector else sources[0]
    firsts = np.array([points[0] for points in curves])
    inputs, fixed, master = [_source(inner, _list(1, columns[inner][shortest]))], [], None
    for name in (name for name in sources if name != inner):
        column = columns[name]
        if any(np.ptp(column[points]) > 0 for points in curves):
            offset = column - columns[inner]
            follows = f"SYNC 1 {offset[0]:.9g} {inner}" if np.ptp(offset) < 1e-9 else _with(inner, column[shortest])
            inputs.append(_source(name, follows))
            continue
        fixed.append(name)
        if np.ptp(column) == 0:
            inputs.append(_source(name, f"CON {column[0]:.9g}"))
        else:
            inputs.append(_source(name, _with(master, column[firsts]) if master else _list(2, column[firsts])))
            master = master or name
    order = [inner, *(name for name in columns if name != inner and name not in fixed)]
    return inputs, [({n: columns[n][at[0]] for n in fixed}, {n: columns[n][at] for n in order}) for at in curves]


def _rf(sweep: Sweep, columns: dict[str, Floats], sources: list[str], matrix: str) -> tuple[list[str], list[Block]]:
    assert sweep.frequency is not None and sweep.s is not None
    inputs = [f"freq F {_list(1, sweep.frequency)}", _source(sources[0], _list(2, columns[sources[0]]))]
    for name in sources[1:]:
        column = columns[name]
        inputs.append(_source(name, _with(sources[0], column) if np.ptp(column) else f"CON {column[0]:.9g}"))
    blocks = []
    for point, s in enumerate(sweep.s):
        readings = {n: np.full(len(s), column[point]) for n, column in columns.items() if n not in sources}
        table = {"freq": sweep.frequency} | readings | _matrix(matrix, s)
        blocks.append(({name: columns[name][point] for name in sources}, table))
    return inputs, blocks


def _source(name: str, sweep: str) -> str:
    return f"{name} {name[0].upper()} {name[1].upper()} GROUND SMU_{name[1].upper()} 0 {sweep}"


def _list(order: int, values: Floats) -> str:
    return f"LIST {order} {len(values)} " + " ".join(f"{value:.12g}" for value in values)


def _with(master: str, values: Floats) -> str:
    return f"LSYNC {master} " + " ".join(f"{value:.9g}" for value in values)


def _matrix(name: str, s: Complexes) -> dict[str, Floats]:
    parts = (("R", s.real), ("I", s.imag))
    return {f"{part}:{name}({i},{j})": values[:, i - 1, j - 1] for i, j in PORTS for part, values in parts}


def _text(inputs: list[str], outputs: list[str], values: dict[str, str], blocks: list[Block]) -> str:
    lines = ["! VERSION = 6.00", "BEGIN_HEADER", " ICCAP_INPUTS", *(f"  {line}" for line in inputs)]
    lines += [" ICCAP_OUTPUTS", *(f"  {line}" for line in outputs), " ICCAP_VALUES"]
    for key, value in values.items():
        if value:
            lines.append(f'  {"_".join(key.split())} "{" ".join(value.replace(chr(34), chr(39)).split())}"')
    lines.append("END_HEADER")
    for fixed, table in blocks:
        lines += ["", "BEGIN_DB", *(f" ICCAP_VAR {name} {value:.9g}" for name, value in fixed.items())]
        lines += ["", " #" + " ".join(table)]
        lines += ["  " + " ".join(f"{value:.9g}" for value in row) for row in np.column_stack(list(table.values()))]
        lines.append("END_DB")
    return "\n".join(lines) + "\n"
