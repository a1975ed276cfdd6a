"""The public measurements and the independent referee, kept beside the checkout."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BESIDE = ROOT.parent / "shared/data"
DATA = Path(os.environ.get("MODELGEN_DATA") or (BESIDE if BESIDE.is_dir() else ROOT / "data")).expanduser().resolve()
SHARED = DATA.parent  # holds the referee and the sample faults, if they are there at all

needs_data = pytest.mark.skipif(
    not ((DATA / "devices.json").is_file() and (SHARED / "referee").is_dir()),
    reason=f"the reference measurements and their independent scorer are not at {DATA} and beside it",
)


def device(key):
    return json.loads((DATA / "devices.json").read_text())[key]


def referee(lib, subcircuit, key, *extra, vbe=None, vce=None, script="referee"):
    """Score a subcircuit against the device `key` of devices.json."""
    entry = device(key)
    command = [sys.executable, SHARED / f"referee/{script}.py", lib, subcircuit, DATA / key, "--temp", entry["temp"]]
    command += ["--vbe", *(vbe or entry["vbe"]), "--vce", *(vce or entry["vce"]), *extra]
    return json.loads(subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True).stdout)


def published_drift(lib, subcircuit):
    """Score an eight-finger npn13g2 against IHP's curves from -40 to 125 C."""
    command = [sys.executable, SHARED / "referee/published.py", lib, subcircuit, DATA / "ihp_plots/npn13g2"]
    return json.loads(subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True).stdout)


def part_referee(lib, subcircuit, part, *extra):
    """Score a packaged part's subcircuit against one of Infineon's folders."""
    command = [sys.executable, SHARED / "referee/part.py", lib, subcircuit, DATA / "infineon" / part, *extra]
    return json.loads(subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True).stdout)
