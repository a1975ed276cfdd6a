import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent))


@pytest.fixture(scope="session")
def browser():
    from browser import Browser, find_browser

    if find_browser() is None:
        pytest.skip("no Chromium or Chrome on PATH")
    with Browser() as running:
        yield running
