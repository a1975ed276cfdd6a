"""What the files' headers claim about the device. It is passed on as text and never used."""

import re

from modelgen.measurements.dataset import Finding
from modelgen.measurements.options import ReadOptions
from modelgen.measurements.record import Record

# Header keys, and the factor that brings the recipe's value to the header's customary unit.
CLAIMS = {
    "le": (("dev_geom_l", "length", "le"), 1e6),
    "we": (("dev_geom_w", "width", "we"), 1e6),
    "nx": (("nx", "nf_emitter"), 1),
    "copies": (("num_of_trans_rf",), 1),
}


def merged_metadata(records: list[Record]) -> dict[str, str]:
    """Return each header key with its first value."""
    return {key: value for record in reversed(records) for key, value in record.metadata.items()}


def check_geometry(records: list[Record], options: ReadOptions, findings: list[Finding]) -> None:
    claimed: dict[str, set[float]] = {}
    for record in records:
        header = {key.lower(): value for key, value in record.metadata.items()}
        if fingers := re.search(r"\bnx\s*=\s*(\d+)", header.get("remarks", ""), re.I):
            header["nx"] = fingers[1]
        for name, (keys, _) in CLAIMS.items():
            for key in keys:
                if re.fullmatch(r"\d+(\.\d*)?", header.get(key, "")):
                    claimed.setdefault(name, set()).add(float(header[key]))
    if not claimed:
        return

    def listed(names: list[str]) -> str:
        return ", ".join(f"{n} = {' or '.join(f'{v:g}' for v in sorted(claimed[n]))}" for n in names)

    if options.geometry is None:
        message = (
            f"they claim {listed(list(claimed))}. Headers are often wrong, so geometry is taken only from a recipe"
        )
        findings.append(Finding("headers", "header-geometry", "set aside", message))
        return
    given = vars(options.geometry) | {"copies": options.copies}
    wrong = [
        name
        for name, values in claimed.items()
        if given[name] and any(abs(value / (given[name] * CLAIMS[name][1]) - 1) > 0.01 for value in values)
    ]
    if wrong:
        message = f"they claim {listed(wrong)}, which is not what the recipe says; the recipe is used"
        findings.append(Finding("headers", "header-geometry", "corrected", message))
