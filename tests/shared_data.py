"""The public measurements and the independent referee, kept beside the checkout."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("MODELGEN_SHARED", ROOT.parent / "shared"))
DATA = SHARED / "data"

if os.environ.get("MODELGEN_REQUIRE_DATA") and not DATA.is_dir():
    raise RuntimeError(f"CI must run the tests on measured data, but {DATA} is missing")

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=f"the public measurements are not at {DATA}")


def device(key):
    return json.loads((DATA / "devices.json").read_text())[key]


def referee(lib, subcircuit, key, *extra, vbe=None, vce=None):
    """Score a subcircuit against the device `key` of devices.json."""
    entry = device(key)
    command = [sys.executable, SHARED / "referee/referee.py", lib, subcircuit, DATA / key, "--temp", entry["temp"]]
    command += ["--vbe", *(vbe or entry["vbe"]), "--vce", *(vce or entry["vce"]), *extra]
    return json.loads(subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True).stdout)


def part_referee(lib, subcircuit, part, *extra):
    """Score a packaged part's subcircuit against one of Infineon's folders."""
    command = [sys.executable, SHARED / "referee/part.py", lib, subcircuit, DATA / "infineon" / part, *extra]
    return json.loads(subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True).stdout)
